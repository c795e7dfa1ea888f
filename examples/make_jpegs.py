#!/usr/bin/env python3
"""Makes JPEG files from lossless pictures, as cameras, phones and editors would, for `train jpeg` to learn from.

    examples/make_jpegs.py OUT_FOLDER PICTURE_FOLDER...

Needs Pillow, NumPy, SciPy, pyjpegli and ffmpeg. The encoders are libjpeg-turbo, jpegli and ffmpeg's.
"""

import io
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Pixels = NDArray[np.float32]

SIDE = 768
VERSIONS_OF_SMALL, VERSIONS_OF_LARGE = 2, 12


def blurred(pixels: Pixels, sigma: float) -> Pixels:
    return np.asarray(import_module("scipy.ndimage").gaussian_filter(pixels, (sigma, sigma, 0)), np.float32)


def photographed(picture: Image.Image, random: np.random.Generator) -> Image.Image:
    """Through a soft lens, a noisy sensor, noise reduction and sharpening."""
    zoom = random.uniform(1, 2.5)
    width, height = (min(side, SIDE / zoom) for side in picture.size)
    left, top = random.uniform(0, picture.width - width), random.uniform(0, picture.height - height)
    size, box = (int(width * zoom), int(height * zoom)), (left, top, left + width, top + height)
    pixels = np.asarray(picture.resize(size, Image.Resampling.LANCZOS, box), np.float32)
    noise = blurred(random.standard_normal(pixels.shape, np.float32), random.uniform(0.3, 1))
    noise += random.uniform(0, 2) * noise.mean(axis=2, keepdims=True)
    strength = np.exp(random.uniform(-1, 1.8))
    pixels = pixels + noise / noise.std() * strength * (
        0.4 + (pixels / 128 + 0.01) ** random.uniform(-0.2, 0.6) / 2
    )
    luma = pixels.mean(axis=2, keepdims=True)
    chroma = blurred(pixels - luma, random.uniform(0, 1.8))
    if random.random() < 0.6:
        smooth = blurred(luma, random.uniform(0.7, 2))
        energy = blurred((luma - smooth) ** 2, 1.5)
        luma = smooth + (luma - smooth) * (0.2 + 0.8 * energy / (energy + strength**2))
    luma += random.uniform(0, 1.5) * (luma - blurred(luma, random.uniform(0.6, 1.5)))
    return Image.fromarray((luma + chroma).round().clip(0, 255).astype(np.uint8))


def own_table(random: np.random.Generator, lowest: float) -> list[int]:
    """Makers use tables of their own, from flat to steep."""
    u, v = np.meshgrid(range(8), range(8))
    steps = lowest * (1 + random.uniform(0, 9) * ((u + v) / 14) ** random.uniform(1, 2.2))
    return [int(step) for step in (steps * random.uniform(0.9, 1.1, (8, 8))).round().clip(1, 255).flat]


def encoded(picture: Image.Image, random: np.random.Generator) -> bytes:
    quality, kind, file = round(100 - np.exp(random.uniform(0.3, 3.7))), random.random(), io.BytesIO()
    sampling = str(random.choice(["4:2:0", "4:2:2", "4:4:4"], p=[0.5, 0.35, 0.15]))
    if kind < 0.06:
        return bytes(import_module("pyjpegli").encode(picture.tobytes(), *picture.size, quality))
    if kind < 0.14:
        picture.save(file, "PPM")
        options = (
            f"-v error -i - -q:v {random.integers(2, 7)} -pix_fmt yuvj{sampling.replace(':', '')}p -f mjpeg -"
        )
        return subprocess.run(
            ["ffmpeg", *options.split()], input=file.getvalue(), capture_output=True, check=True
        ).stdout
    if kind < 0.5:
        lowest = np.exp(random.uniform(-0.2, 1.8))
        tables = [own_table(random, lowest), own_table(random, lowest * random.uniform(1, 2))]
        picture.save(file, "JPEG", qtables=tables, subsampling=sampling)
    else:
        picture.save(file, "JPEG", quality=quality, subsampling=sampling)
    return file.getvalue()


def main() -> None:
    out, random = Path(sys.argv[1]), np.random.default_rng(1)
    out.mkdir(parents=True, exist_ok=True)
    for path in sorted(path for folder in sys.argv[2:] for path in Path(folder).glob("*.png")):
        whole = Image.open(path).convert("RGB")
        for version in range(VERSIONS_OF_LARGE if min(whole.size) > SIDE else VERSIONS_OF_SMALL):
            picture = whole.transpose(Image.Transpose(int(random.integers(7))))
            left, top = (int(random.integers(max(side - SIDE, 0) + 1)) for side in picture.size)
            box = (left, top, min(left + SIDE, picture.width), min(top + SIDE, picture.height))
            picture = photographed(picture, random) if random.random() < 0.7 else picture.crop(box)
            (out / f"{path.stem}-{version}.jpg").write_bytes(encoded(picture, random))


if __name__ == "__main__":
    main()
