"""Cuts the clips that the numbers for video are fitted on.

    python3 examples/cut_clips.py FOLDER MOVIES PHOTOGRAPH...

MOVIES holds Intel's sample videos `car-detection` and `one-by-one-person-detection`, and `flower` and
`tears-of-steel` from MDN's shared assets (all CC BY). Scaling down hides their earlier compression, and with
it their noise, so some get noise again. Each photograph is filmed by an unsteady camera. It needs ffmpeg.
"""

import subprocess
import sys
from pathlib import Path

# The movie, the second at which the clip starts, and the strength of its noise.
CUTS = (
    ("tears-of-steel", 2.7, 0),
    ("tears-of-steel", 13.0, 4),
    ("tears-of-steel", 21.0, 2),
    ("tears-of-steel", 41.0, 3),
    ("flower", 1.0, 2),
    ("car-detection", 5.0, 0),
    ("one-by-one-person-detection", 7.0, 3),
    ("tears-of-steel", 5.5, 3),
    ("tears-of-steel", 17.0, 0),
    ("tears-of-steel", 27.5, 2),
    ("tears-of-steel", 44.0, 0),
    ("tears-of-steel", 61.0, 5),
    ("tears-of-steel", 66.0, 0),
)
# Likewise, and filmed again by a camera in the hand.
SHAKEN = (
    ("tears-of-steel", 14.0, 4),
    ("flower", 2.0, 3),
    ("tears-of-steel", 22.0, 5),
    ("one-by-one-person-detection", 31.0, 4),
)


def shaken(seed: int) -> str:
    """Filters that sway, turn and zoom a movie."""

    def sway(size: float, period: float) -> str:
        return f"{size}*(sin(in/{period}+{seed})+sin(in/{period / 2.7:.2f}+{2 * seed})/4)"

    across, down, turn, zoom = sway(7, 6), sway(4, 4.3), sway(0.008, 5.1), sway(0.012, 11)
    corners = ":".join(
        f"'W/2+{across}+{x}*(1+{zoom})-{y}*{turn}':'H/2+{down}+{y}*(1+{zoom})+{x}*{turn}'"
        for x, y in (
            ("(-W*0.44)", "(-H*0.44)"),
            ("W*0.44", "(-H*0.44)"),
            ("(-W*0.44)", "H*0.44"),
            ("W*0.44", "H*0.44"),
        )
    )
    return f"format=yuv444p,perspective={corners}:cubic:eval=frame,scale=-2:240,crop=352:240"


def cut(target: Path, source: list[str], filters: str, noise: int) -> None:
    filters += f",format=yuv420p,noise=c0s={noise}:c1s={noise // 2}:c2s={noise // 2}:allf=t"
    subprocess.run(
        ["ffmpeg", "-v", "error", "-y", *source, "-vf", filters, "-frames:v", "60", target], check=True
    )


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    folder, movies = Path(sys.argv[1]), Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    for number, (name, start, noise) in enumerate(CUTS):
        source = ["-ss", str(start), "-i", str(next(movies.glob(f"{name}.*")))]
        cut(folder / f"{number:02}-{name}.y4m", source, "scale=-2:216,crop=352:216", noise)
    for number, photograph in enumerate(sys.argv[3:]):
        left, top = f"20+in*{0.3 + number % 3}+4*sin(in/5)", f"40+9*sin(in/{7 + number})"
        right, bottom = (
            f"{left}+W*(0.62-in/{1500 + 900 * number})",
            f"{top}+H*(0.42-in/{2200 + 1300 * number})",
        )
        corners = f"'{left}':'{top}':'{right}':'{top}':'{left}':'{bottom}':'{right}':'{bottom}+in/20'"
        filters = f"format=yuv444p,scale=800:800,perspective={corners}:cubic:eval=frame,scale=352:216"
        cut(
            folder / f"{len(CUTS) + number:02}-still.y4m",
            ["-loop", "1", "-i", photograph],
            filters,
            3 + number % 3,
        )
    for number, (name, start, noise) in enumerate(SHAKEN):
        source = ["-ss", str(start), "-i", str(next(movies.glob(f"{name}.*")))]
        cut(folder / f"shaken-{number}-{name}.y4m", source, shaken(number), noise)


if __name__ == "__main__":
    main()
