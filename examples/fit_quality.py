"""Finds the perceptual steps in src/encode/quality.rs: those that match JPEG's mean SSIMULACRA 2.

    cargo build --release
    python3 examples/fit_quality.py PICTURE...

It needs NumPy and Pillow, whose libjpeg is the yardstick.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

CODEC = os.environ.get("CODEC", Path(__file__).resolve().parents[1] / "target/release/codec")
QUALITIES = (25, 50, 75, 85, 90, 95)
STEPS = (3, 6, 12, 24, 48, 128)
TRIAL_STEP = 12

Array = NDArray[np.float64]


def codec(*words: object) -> bytes:
    return subprocess.run([str(word) for word in (CODEC, *words)], capture_output=True, check=True).stdout


def measure(path: str) -> tuple[float, list[float], list[float], list[float]]:
    """The bits per pixel of the trial, and the scores of JPEG, of effort fast and of effort normal."""
    with tempfile.TemporaryDirectory() as scratch:
        source, coded, decoded, jpeg = (Path(scratch, name) for name in ("a.ppm", "a", "b.ppm", "b.jpg"))
        picture = Image.open(path).convert("RGB")
        picture.save(source)

        def score() -> float:
            return float(json.loads(codec("metrics", "--json", "-", source, decoded))["ssimulacra2"])

        def theirs(quality: int) -> float:
            picture.save(jpeg, quality=quality)
            Image.open(jpeg).save(decoded)
            return score()

        def encode(effort: str, step: float) -> int:
            codec("encode", "--tune", "perceptual", "--effort", effort, "--step", step, source, coded)
            return coded.stat().st_size

        def ours(effort: str, step: float) -> float:
            encode(effort, step)
            codec("decode", coded, decoded)
            return score()

        bits = 8 * encode("fast", TRIAL_STEP) / (picture.width * picture.height)
        fast, normal = ([ours(effort, step) for step in STEPS] for effort in ("fast", "normal"))
        return bits, [theirs(quality) for quality in QUALITIES], fast, normal


def octave_for(score: float, scores: Array) -> float:
    return float(np.interp(np.log(100 - score), np.log(100 - scores), np.log2(STEPS)))


def main() -> None:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        bits, jpeg, fast, normal = map(np.array, zip(*pool.map(measure, sys.argv[1:]), strict=True))
    for effort, scores in (("fast", fast), ("normal", normal)):
        steps = (2 ** octave_for(score, scores.mean(axis=0)) for score in jpeg.mean(axis=0))
        print(
            effort, *(f"({quality}.0, {step:.1f})," for quality, step in zip(QUALITIES, steps, strict=True))
        )
    needed = np.array([octave_for(75, scores) for scores in normal]) - octave_for(75, normal.mean(axis=0))
    power, offset = np.polyfit(np.log2(bits), needed, 1)
    left = needed - offset - power * np.log2(bits)
    print(f"USUAL_BITS {2 ** (-offset / power):.2f}, POWER {power:.2f}")
    print(f"the steps for a score of 75 spread by {needed.std():.2f} octaves, and then by {left.std():.2f}")
    print("JPEG's scores:", *jpeg.mean(axis=0).round(1))


if __name__ == "__main__":
    main()
