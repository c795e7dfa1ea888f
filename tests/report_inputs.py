"""The pictures that `report_page.py` makes for itself, and the reports of them."""

import struct
import subprocess
import zlib
from pathlib import Path

NAMES = ["<b>.pgm", "=1+1.pgm", "<!--<script>\"&'.pgm"]
TRANSFORMS = ["dct", "dtt", "haar"]


SAMPLES = Path(__file__).parent.parent / "assets"


def compare(codec: Path, folder: Path, name: str, *words: str | Path) -> Path:
    subprocess.run(
        [codec, "compare", "--quiet", *words, f"--html={name}.html"],
        cwd=folder,
        check=True,
        stdout=subprocess.PIPE,
    )
    return folder / f"{name}.html"


def rings(width: int, height: int, spacing: int) -> bytes:
    samples = bytes((x * x + 3 * y * y) // spacing % 256 for y in range(height) for x in range(width))
    return f"P5 {width} {height} 255\n".encode() + samples


def red_png(chunks: dict[bytes, bytes]) -> bytes:
    """The samples are 120, 60, 39 in the middle, and `chunks` say what colour that is."""
    rows = b"".join(
        b"\0" + b"".join(bytes([120 + (x * y % 61 if y < 4 else 0), 60, 39]) for x in range(64))
        for y in range(64)
    )
    header = struct.pack(">IIBBBBB", 64, 64, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in {b"IHDR": header, **chunks, b"IDAT": zlib.compress(rows), b"IEND": b""}.items()
    )


def prophoto_profile() -> bytes:
    """As the body of `iCCP`."""

    def xyz(*values: float) -> bytes:
        return b"XYZ \0\0\0\0" + struct.pack(">3i", *(round(65536 * value) for value in values))

    white, curve = xyz(0.9642, 1, 0.8249), b"curv\0\0\0\0" + struct.pack(">IH2x", 1, round(256 * 1.8))
    tags = {
        b"rXYZ": xyz(0.7977, 0.288, 0),
        b"gXYZ": xyz(0.1352, 0.7119, 0),
        b"bXYZ": xyz(0.0313, 0.0001, 0.8249),
    }
    tags |= {b"wtpt": white, b"rTRC": curve, b"gTRC": curve, b"bTRC": curve}
    table, data, start = struct.pack(">I", len(tags)), b"", 132 + 12 * len(tags)
    for name, body in tags.items():
        table, data = table + name + struct.pack(">II", start + len(data), len(body)), data + body
    header = struct.pack(
        ">I4xI12s12x4s28x12s48x", start + len(data), 2 << 24, b"mntrRGB XYZ ", b"acsp", white[8:]
    )
    return b"ProPhoto\0\0" + zlib.compress(header + table + data)


def plain_report(codec: Path, folder: Path) -> Path:
    for index, name in enumerate(NAMES):
        (folder / name).write_bytes(rings(224, 168, 150 << index))
    flags = [f"--transform={transform}" for transform in TRANSFORMS]
    return compare(codec, folder, "plain", *NAMES, *flags, "--metric=ssimulacra2")


def crowded_report(codec: Path, folder: Path) -> Path:
    """Twenty long names that differ only in their middles, on two tall pictures of one name."""
    for name, spacing in [("a", 150), ("b", 300)]:
        (folder / name).mkdir()
        (folder / name / "same.pgm").write_bytes(rings(48, 400, spacing))
    specs = [
        f"custom:1.00000000001,3.00000000001,6.{number},10.000000000000000001" for number in range(10, 30)
    ]
    return compare(
        codec, folder, "crowded", "a/same.pgm", "b/same.pgm", *(f"--transform={spec}" for spec in specs)
    )


def colour_report(codec: Path, folder: Path) -> Path:
    kinds = {
        "profile.png": {b"iCCP": prophoto_profile()},
        "gamma.png": {b"gAMA": struct.pack(">I", 100_000)},
        "hdr.png": {b"cICP": bytes([9, 16, 0, 1])},
    }
    for name, chunks in kinds.items():
        (folder / name).write_bytes(red_png(chunks))
    return compare(codec, folder, "colour", *kinds, "--transform=dct", "--peer=jpeg")


def video_report(codec: Path, folder: Path) -> Path:
    return compare(codec, folder, "video", SAMPLES / "sample.y4m", "--transform=dct", "--transform=dtt")
