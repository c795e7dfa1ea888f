"""Sizes and times of lossless files at each effort, beside PNG, WebP and JPEG XL.

    pip install imagecodecs numpy pillow
    cargo build --release
    python3 benches/lossless.py [--only NAME,...] PICTURE...

It needs `cwebp` and `dwebp` on the PATH. Pictures are taken as 8-bit RGB. Times are the
CPU time of whole processes that read or write PPM, but PNG and JPEG XL run within this one, on one thread.
"""

import argparse
import os
import resource
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
from PIL import Image

CODEC = Path(os.environ.get("CODEC", Path(__file__).resolve().parents[1] / "target/release/codec")).resolve()


def command(*words: object) -> Callable[[], object]:
    return partial(subprocess.run, [str(word) for word in words], capture_output=True, check=True)


def convert(source: str, target: str, kind: str) -> Callable[[], object]:
    return lambda: Image.open(source).save(target, kind)


def encode_jxl(effort: int) -> object:
    pixels, library = np.asarray(Image.open("in.ppm")), import_module("imagecodecs")
    return Path("coded").write_bytes(
        library.jpegxl_encode(pixels, lossless=True, effort=effort, numthreads=1)
    )


def decode_jxl() -> object:
    pixels = import_module("imagecodecs").jpegxl_decode(Path("coded").read_bytes(), numthreads=1)
    return Path("out.ppm").write_bytes(b"P6 %d %d 255\n" % pixels.shape[1::-1] + pixels.tobytes())


# How to encode `in.ppm` as the file, and how to decode that as `out.ppm`.
CODERS: dict[str, tuple[Callable[[], object], Callable[[], object]]] = {
    effort: (
        command(CODEC, "encode", "--lossless", "--effort", effort, "in.ppm", "coded"),
        command(CODEC, "decode", "coded", "out.ppm"),
    )
    for effort in ("fast", "quick", "normal", "best")
} | {
    "png": (convert("in.ppm", "coded", "PNG"), convert("coded", "out.ppm", "PPM")),
    "webp": (
        command("cwebp", "-lossless", "in.ppm", "-o", "coded"),
        command("dwebp", "coded", "-ppm", "-o", "out.ppm"),
    ),
    "jxl-3": (partial(encode_jxl, 3), decode_jxl),
    "jxl-7": (partial(encode_jxl, 7), decode_jxl),
}


def clock() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def seconds(task: Callable[[], object]) -> float:
    start = clock()
    task()
    return clock() - start


def measure(name: str, picture: Image.Image) -> tuple[float, float, float]:
    """Bits per pixel, and the seconds to encode and to decode."""
    encoding, decoding = map(seconds, CODERS[name])
    if Image.open("out.ppm").tobytes() != picture.tobytes():
        raise SystemExit(f"{name} changed a picture")
    bits = 8 * Path("coded").stat().st_size / (picture.width * picture.height)
    for file in ("coded", "out.ppm"):
        Path(file).unlink()
    return bits, encoding, decoding


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default=",".join(CODERS))
    parser.add_argument("pictures", nargs="+", type=lambda path: Path(path).resolve())
    arguments = parser.parse_args()
    results: dict[str, list[tuple[float, float, float]]] = {name: [] for name in arguments.only.split(",")}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for path in arguments.pictures:
            picture = Image.open(path).convert("RGB")
            picture.save("in.ppm")
            for name, rows in results.items():
                rows.append(measure(name, picture))
    print("| Coder | Bits per pixel | Encoding, ms | Decoding, ms |\n|---|---:|---:|---:|")
    for name, rows in results.items():
        bits, encoding, decoding = (sum(column) / len(rows) for column in zip(*rows, strict=True))
        print(f"| {name} | {bits:.3f} | {1000 * encoding:.0f} | {1000 * decoding:.0f} |")


if __name__ == "__main__":
    main()
