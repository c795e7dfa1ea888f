"""Sizes at equal SSIMULACRA 2, Butteraugli and PSNR, against peers in their own perceptual modes.

    pip install numpy pillow imagecodecs pyjpegli
    cargo build --release
    python3 benches/eye.py PICTURE...

It needs libjxl's `butteraugli_main` on the PATH. The peers come from Python wheels, which are newer than
most systems' programs. Each figure is a BD-rate between mean curves, at the qualities in `RANGES`.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

CODEC = os.environ.get("CODEC", Path(__file__).resolve().parents[1] / "target/release/codec")
# Butteraugli's 3-norm is negated, so that more is better in all three.
RANGES = {"SSIMULACRA 2": (60, 85), "Butteraugli": (-1.5, -0.75), "PSNR": (35, 40)}

Array = NDArray[np.float64]
# From the source and a setting to the size, leaving the decoded picture beside the source.
Coder = Callable[[Path, float], int]


def run(*command: object) -> str:
    return subprocess.run([str(word) for word in command], capture_output=True, text=True, check=True).stdout


def ours(effort: str, source: Path, quality: float) -> int:
    run(CODEC, "encode", "--effort", effort, "--quality", quality, source, source.with_name("coded"))
    run(CODEC, "decode", source.with_name("coded"), source.with_name("decoded.ppm"))
    return source.with_name("coded").stat().st_size


def peer(name: str, source: Path, setting: float) -> int:
    picture, file = Image.open(source), io.BytesIO()
    if name == "JPEG XL":
        library = import_module("imagecodecs")
        size = file.write(
            library.jpegxl_encode(np.asarray(picture), distance=setting, lossless=False, effort=7)
        )
        decoded = Image.fromarray(library.jpegxl_decode(file.getvalue()))
    elif name == "jpegli":
        library = import_module("pyjpegli")
        size = file.write(library.encode(picture.tobytes(), *picture.size, setting))
        decoded = Image.frombytes("RGB", picture.size, library.decode(file.getvalue())[0])
    else:
        picture.save(file, "AVIF", quality=setting, speed=6, subsampling="4:4:4", advanced={"tune": "iq"})
        size, decoded = file.tell(), Image.open(file).convert("RGB")
    decoded.save(source.with_name("decoded.ppm"))
    return size


def curve(code: Coder, settings: Sequence[float]) -> Array:
    """For each setting, the mean bits per pixel and the mean of each measure."""

    def point(setting: float, path: str) -> list[float]:
        with tempfile.TemporaryDirectory() as scratch:
            pair, picture = (Path(scratch, "source.ppm"), Path(scratch, "decoded.ppm")), Image.open(path)
            picture.convert("RGB").save(pair[0])
            bits = 8 * code(pair[0], setting) / (picture.width * picture.height)
            found = json.loads(run(CODEC, "metrics", "--json", "-", *pair))
            norm = float(run("butteraugli_main", *pair, "--pnorm", 3).split("3-norm:")[1].split()[0])
            return [bits, found["ssimulacra2"], -norm, found["psnr"]]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return np.array(
            [np.mean(list(pool.map(partial(point, at), sys.argv[1:])), axis=0) for at in settings]
        )


def bd_rates(test: Array, anchor: Array) -> str:
    cells = []
    for column, (low, high) in enumerate(RANGES.values(), 1):
        shared = max(low, test[0, column], anchor[0, column]), min(high, test[-1, column], anchor[-1, column])
        cubics = [np.polyfit(points[:, column], np.log(points[:, 0]), 3) for points in (test, anchor)]
        gap = np.polyval(cubics[0] - cubics[1], np.linspace(*shared, 50)).mean()
        cells.append(f"{100 * np.expm1(gap):+.0f}%")
    return " | ".join(cells)


def main() -> None:
    settings = {"jpegli": (35, 65, 82, 91), "JPEG XL": (5, 3.2, 2, 1.2), "AVIF": (40, 55, 68, 80)}
    peers = {name: curve(partial(peer, name), values) for name, values in settings.items()}
    print("| Effort | Against |", " | ".join(RANGES), "|\n|---|---|---:|---:|---:|")
    for effort in ("fast", "normal", "best"):
        own = curve(partial(ours, effort), (40, 65, 82, 91))
        for name, anchor in peers.items():
            print(f"| `{effort}` | {name} | {bd_rates(own, anchor)} |", flush=True)


if __name__ == "__main__":
    main()
