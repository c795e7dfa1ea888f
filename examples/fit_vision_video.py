"""Compares values of the `video_` numbers in src/encode/vision.rs, by size against the tuning `psnr`.

    cargo build --release --features internals
    python3 examples/fit_vision_video.py CLIPS "video_chroma=0" "video_chroma=0.5 video_masking=0.3" ...

It needs NumPy, and an ffmpeg with libvmaf, which `FFMPEG` may name. Clips are scaled down, which hides
their earlier compression. VMAF sees only luma, so choose with an eye on the other measures too.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

CODEC = os.environ.get("CODEC", Path(__file__).resolve().parents[1] / "target/release/codec")
FFMPEG = (os.environ.get("FFMPEG", "ffmpeg"), "-v", "error", "-y")
STEPS = (5, 10, 20)
MEASURES = ("vmaf", "float_ms_ssim", "psnr_y", "psnr_cb", "psnr_cr")
SCORE = "libvmaf=model=version=vmaf_v0.6.1neg:feature=name=psnr|name=float_ms_ssim:n_subsample=3"


def run(*command: object, changes: str = "") -> None:
    subprocess.run([str(word) for word in command], env=os.environ | {"CODEC_VISION": changes}, check=True)


def point(clip: Path, step: int, tune: str, changes: str) -> list[float]:
    """The logarithm of the size, and then each measure on a scale that is nearly straight against it."""
    coded, decoded, log = (clip.with_suffix(suffix) for suffix in (".ortho", ".decoded.y4m", ".json"))
    run(CODEC, "encode", "-q", "--tune", tune, "--step", step, clip, coded, changes=changes)
    run(CODEC, "decode", "-q", coded, decoded)
    run(
        *FFMPEG,
        "-i",
        decoded,
        "-i",
        clip,
        "-lavfi",
        f"{SCORE}:log_fmt=json:log_path={log}",
        "-f",
        "null",
        "-",
    )
    vmaf, ssim, *rest = (json.loads(log.read_text())["pooled_metrics"][name]["mean"] for name in MEASURES)
    return [np.log(coded.stat().st_size), -np.log(100 - vmaf), -np.log(1 - ssim), *rest]


def rates(anchor: list[list[float]], test: list[list[float]]) -> list[float]:
    """How much larger `test` is at the anchor's middle point, in percent, by each measure."""
    qualities = anchor[len(anchor) // 2][1:]
    sizes, *columns = np.array(test).T
    lines = (np.polyfit(column, sizes, 1) for column in columns)
    own = (np.polyfit(column, np.array(anchor)[:, 0], 1) for column in np.array(anchor).T[1:])
    gaps = (np.polyval(a - b, quality) for a, b, quality in zip(lines, own, qualities, strict=True))
    return [100 * float(np.expm1(gap)) for gap in gaps]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        clips = []
        for number, source in enumerate(sorted(Path(sys.argv[1]).iterdir())):
            clips.append(Path(scratch, f"{number}.y4m"))
            small = ("-vf", "scale=352:198", "-frames:v", 33, "-pix_fmt", "yuv420p")
            run(*FFMPEG, "-ss", 3 if number % 2 else 5, "-i", source, *small, clips[-1])
        anchors = [[point(clip, step, "psnr", "") for step in STEPS] for clip in clips]
        for changes in sys.argv[2:]:
            curves = ([point(clip, step, "perceptual", changes) for step in STEPS] for clip in clips)
            means = np.mean([rates(*pair) for pair in zip(anchors, curves, strict=True)], axis=0)
            print(
                changes,
                *(f"{name} {mean:+.1f}%" for name, mean in zip(MEASURES, means, strict=True)),
                flush=True,
            )


if __name__ == "__main__":
    main()
