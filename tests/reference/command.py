"""A second decoder, which follows the format pages and nothing else.

python3 tests/reference IN.ortho OUT      writes PNM; or PAM if there is alpha, or Y4M for YUV
python3 tests/reference --check FOLDER    every CASE.CHECKSUM.ortho must decode to its checksum
"""

import sys
import zlib
from pathlib import Path

from .container import read_container
from .decoder import decode
from .jpeg.payload import read_payload
from .jpeg.scans import rebuilt
from .notation import InvalidError
from .output import picture_file, sample_bytes


def fault_of(path: Path) -> str | None:
    """A golden file is named by the CRC-32 of its samples, lowest byte first, and before that by its JPEG file's or its preview's."""
    try:
        header, frames = decode(path.read_bytes())
    except InvalidError as error:
        return str(error)
    if header.tools.jpeg:
        jpeg = rebuilt(read_payload(header, read_container(path.read_bytes())[1][0].payload))
        if f"-{zlib.crc32(jpeg):08x}." not in path.name:
            return f"the JPEG file's checksum is {zlib.crc32(jpeg):08x}"
    if preview := read_container(path.read_bytes())[2]:
        small, [channels] = decode(preview)
        if f"-{zlib.crc32(sample_bytes(small, channels, '<')):08x}." not in path.name:
            return "the preview's checksum differs"
    checksum = zlib.crc32(b"".join(sample_bytes(header, frame, "<") for frame in frames))
    return None if path.stem.endswith(f".{checksum:08x}") else f"the samples' checksum is {checksum:08x}"


def check(folder: Path) -> None:
    paths = sorted(folder.glob("*.ortho"))
    if not paths:
        sys.exit(f"{folder} has no .ortho file")
    failures = 0
    for path in paths:
        if fault := fault_of(path):
            print(f"{path}: {fault}", file=sys.stderr)
            failures += 1
    if failures:
        sys.exit(f"{failures} of {len(paths)} files fail")
    print(f"all {len(paths)} files give the same samples")


def main() -> None:
    try:
        match sys.argv[1:]:
            case ["--check", folder]:
                check(Path(folder))
            case [source, target]:
                Path(target).write_bytes(picture_file(*decode(Path(source).read_bytes())))
            case _:
                sys.exit(__doc__)
    except (InvalidError, OSError) as error:
        sys.exit(str(error))
