"""What `--lossless` saves of JPEG files at each effort, beside Lepton and JPEG XL, and the CPU time over Lepton's.

    pip install imagecodecs lepton_jpeg_python numpy pillow
    cargo build --release
    python3 benches/jpeg.py FILE.jpg...

Ours are whole processes, and the others run within this one. Each time is the least of three.
"""

import sys
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import numpy as np
from lossless import CODEC, command, seconds

Coder = tuple[Callable[[], object], Callable[[], object]]


def coders(jpeg: Path, coded: Path, again: Path) -> dict[str, Coder]:
    lepton, codecs = import_module("lepton_jpeg_python"), import_module("imagecodecs")

    def library(encode: Callable[[bytes], bytes], decode: Callable[[bytes], bytes]) -> Coder:
        return (
            lambda: coded.write_bytes(encode(jpeg.read_bytes())),
            lambda: again.write_bytes(decode(coded.read_bytes())),
        )

    return {
        "Lepton": library(lepton.compress_bytes, lepton.decompress_bytes),
        "JPEG XL": library(codecs.jpegxl_encode_jpeg, codecs.jpegxl_decode_jpeg),
    } | {
        effort: (
            command(CODEC, "encode", "--lossless", "--effort", effort, jpeg, coded),
            command(CODEC, "decode", coded, again),
        )
        for effort in ("fast", "normal", "best")
    }


def main() -> None:
    figures: dict[str, list[list[float]]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        coded, again = Path(scratch, "coded"), Path(scratch, "again.jpg")
        for jpeg in map(Path, sys.argv[1:]):
            for name, coder in coders(jpeg, coded, again).items():
                coded.unlink(missing_ok=True)
                times = [min(seconds(task) for _ in range(3)) for task in coder]
                if again.read_bytes() != jpeg.read_bytes():
                    sys.exit(f"{name} does not give back {jpeg}")
                figures.setdefault(name, []).append(
                    [100 - 100 * coded.stat().st_size / jpeg.stat().st_size, *times]
                )
    for name, rows in figures.items():
        savings, (_, encode, decode) = (
            np.array(rows)[:, 0],
            np.mean(np.divide(rows, figures["Lepton"]), axis=0),
        )
        print(
            f"{name:8} saves {savings.mean():.1f}%, at least {savings.min():.1f}%; time {encode:.2f} and {decode:.2f}"
        )


if __name__ == "__main__":
    main()
