"""Times of `codec` over those of current peers, on the same cores and at the same PSNR. For Linux.

    pip install pillow
    cargo build --release
    python3 benches/peers.py FOLDER [--clip CLIP.y4m] [--only jpeg,avif,svt,files]

The folder's pictures are tiled into one. `cjpeg`, `djpeg`, `SvtAv1EncApp` and `dav1d` come from the PATH, and
conda-forge has current ones. All of those and `codec` are timed as whole processes, with files in memory.
Pillow's libavif runs within this one, and so is spared starting and files. Each time is the best of its runs.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PIL import Image, features

CODEC = Path(os.environ.get("CODEC", Path(__file__).resolve().parents[1] / "target/release/codec")).resolve()
CORES = sorted(os.sched_getaffinity(0))
ACROSS = 6
# Each task is repeated for about so many seconds, and twice at least.
PATIENCE = 2.0

Task = Callable[[], object]


def run(line: str) -> str:
    words = [str(CODEC) if word == "codec" else word for word in line.split()]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    return done.stdout or done.stderr


@dataclass
class Peer:
    """`encode` writes the file `peer` from `source`, and `show` writes that as `shown`, with the same suffix."""

    name: str
    efforts: Sequence[str]
    source: str
    encode: Task
    decode: Task
    show: Task


def jpeg() -> Peer:
    decode = partial(run, "djpeg -outfile shown.ppm peer")
    encode = partial(run, "cjpeg -quality 85 -outfile peer source.ppm")
    return Peer(
        f"libjpeg-turbo {run('cjpeg -version').split()[2]}", ["fast"], "source.ppm", encode, decode, decode
    )


def avif() -> Peer:
    """Pillow gives it a thread for each core that this process may use."""
    picture = Image.open("source.ppm").copy()
    encode = partial(
        picture.save, "peer", "AVIF", quality=62, speed=6, subsampling="4:4:4", advanced={"tune": "psnr"}
    )
    return Peer(
        f"libavif {features.version('avif')}",
        ["quick", "normal"],
        "source.ppm",
        encode,
        lambda: Image.open("peer").load(),
        lambda: Image.open("peer").save("shown.ppm"),
    )


def svt() -> Peer:
    def decode() -> str:
        return run(f"dav1d --threads {len(os.sched_getaffinity(0))} -i peer -o shown.y4m")

    encode = partial(run, "SvtAv1EncApp --preset 6 --crf 32 --tune 1 --keyint 250 -i source.y4m -b peer")
    name = f"SVT-AV1 {run('SvtAv1EncApp --version').split()[1][1:]}, dav1d {run('dav1d --version').strip()}"
    return Peer(name, ["normal"], "source.y4m", encode, decode, decode)


def best_times(tasks: Sequence[Task], cores: int) -> list[float]:
    """The tasks take turns, so that a noisy machine slows them alike."""
    os.sched_setaffinity(0, CORES[:cores])
    least, rounds, end = [float("inf")] * len(tasks), 0, time.perf_counter() + PATIENCE * len(tasks)
    while rounds < 2 or time.perf_counter() < end:
        for number, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            least[number] = min(least[number], time.perf_counter() - start)
        rounds += 1
    os.sched_setaffinity(0, CORES)
    return least


def compare(peer: Peer, transform: str) -> None:
    peer.encode()
    peer.show()
    suffix = Path(peer.source).suffix
    psnr = json.loads(run(f"codec metrics --json - {peer.source} shown{suffix}"))["psnr"]
    encoders, decoders = [peer.encode], [peer.decode]
    for effort in peer.efforts:
        start = f"codec encode --effort {effort} --transform {transform} {peer.source} {effort}"
        run(f"{start} --psnr {psnr}")
        step = json.loads(run(f"codec info --json - {effort}"))["steps"][0]
        encoders.append(partial(run, f"{start} --step {step}"))
        decoders.append(partial(run, f"codec decode {effort} ours{suffix}"))
    for cores in sorted({1, len(CORES)}):
        times = best_times(encoders, cores), best_times(decoders, cores)
        for number, effort in enumerate(peer.efforts, 1):
            size = Path(effort).stat().st_size / Path("peer").stat().st_size
            cells = " | ".join(f"{own[number] / own[0]:.2f} of {1000 * own[0]:.0f} ms" for own in times)
            print(f"| `{effort}` | {peer.name} | {size:.2f} | {cores} | {cells} |", flush=True)


def time_files() -> None:
    """What people bring, as a large picture at `fast` and a small one by default."""
    picture = Image.open("source.ppm")
    picture.save("source.png")
    picture.save("source.jpg", quality=92)
    left, top = picture.width // 3, picture.height // 3
    picture.crop((left, top, left + 64, top + 64)).save("small.png")
    lines = [f"encode --effort fast source.{suffix} large" for suffix in ("ppm", "png", "jpg")]
    for line in (*lines, "encode small.png small", "decode small shown.png", "--version"):
        times = [best_times([partial(run, f"codec {line}")], cores)[0] for cores in (1, len(CORES))]
        print(f"codec {line}: {1000 * times[0]:.1f} ms on one core, {1000 * times[1]:.1f} on all")


def mosaic(folder: Path) -> Image.Image:
    """Whole rows of the pictures, turned to lie flat and cut to the size of the smallest."""
    opened = (Image.open(path).convert("RGB") for path in sorted(folder.glob("*.png")))
    tiles = [tile.rotate(90, expand=True) if tile.height > tile.width else tile for tile in opened]
    if not tiles:
        raise SystemExit(f"{folder} has no PNG files")
    width, height, across = min(t.width for t in tiles), min(t.height for t in tiles), min(len(tiles), ACROSS)
    whole = Image.new("RGB", (width * across, height * (len(tiles) // across)))
    for number, tile in enumerate(tiles):
        whole.paste(tile, (number % across * width, number // across * height))
    return whole


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--clip", type=Path, help="a Y4M file, for svt")
    parser.add_argument("--only", default="jpeg,avif,svt,files")
    parser.add_argument("--transform", default="auto")
    arguments = parser.parse_args()
    picture, clip, chosen = mosaic(arguments.folder), arguments.clip, arguments.only.split(",")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
        picture.save(Path(scratch, "source.ppm"))
        if clip:
            Path(scratch, "source.y4m").write_bytes(clip.read_bytes())
        os.chdir(scratch)
        print("| Effort | Peer | Bytes | Cores | Encoding | Decoding |\n|---|---|---:|---:|---|---|")
        for peer in (jpeg, avif, svt) if clip else (jpeg, avif):
            if peer.__name__ in chosen:
                compare(peer(), arguments.transform)
        if "files" in chosen:
            time_files()


if __name__ == "__main__":
    main()
