"""Chunks and GOPs: format.md, "Container"."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from .fields import Fields
from .header import Coder, Header, read_header
from .notation import clamp, require

SIGNATURE = b"\x8aORT"


@dataclass(frozen=True)
class Gop:
    key: bool
    frames: int
    step: int
    outliers: bytes
    alpha: bytes
    payload: bytes


def read_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The tag and body of each chunk."""
    fields = Fields(data)
    while (start := fields.position // 8) < len(data):
        tag = fields.aligned(4 if data[start] in b"KE" else 1)
        body = fields.aligned(fields.varint())
        checksum = zlib.crc32(data[start : fields.position // 8])
        require(fields.bits(32) == checksum, "a chunk's checksum does not match")
        if len(tag) == 1 and tag.islower():
            require(0 < start and fields.position < 8 * len(data), "a skippable chunk is first or last")
        yield tag, body


def step_of(code: int) -> int:
    require(0 <= code <= 2816, "a step is out of range")
    return (256 + code % 256) << code // 256


def read_gop(header: Header, tag: bytes, body: bytes, first: int) -> Gop:
    fields = Fields(body)
    if tag != b"P":
        require(fields.varint() == first, "the GOPs leave a gap")
    leading = tag == b"KEY!" and header.tools.leading_frames and header.coder is Coder.ADAPTIVE
    frames = fields.varint() if tag == b"R" or leading else 1
    require(1 <= frames <= clamp(2**28 // (header.width * header.height), 1, 32), "a GOP's length is wrong")
    step = step_of(fields.varint())
    outliers = fields.aligned(fields.varint()) if header.tools.outliers else b""
    alpha = fields.aligned(fields.varint()) if header.alpha else b""
    return Gop(tag != b"R", frames, step, outliers, alpha, fields.rest())


def check_sound(body: bytes) -> None:
    """Its packets must fill it."""
    fields = Fields(body)
    while fields.position < 8 * len(body):
        track, has_padding = divmod(fields.varint(), 2)
        require(track < 125, "a packet has no track")
        for _ in range(1 + has_padding):
            fields.varint()
        fields.aligned(fields.varint())


def read_container(data: bytes) -> tuple[Header, list[Gop], bytes | None]:
    """The last is a picture's preview."""
    fields = Fields(data)
    require(fields.aligned(4) == SIGNATURE, "not an orthocodec file")
    version = fields.bits(8)
    chunks = list(read_chunks(fields.rest()))
    preview = next((body for tag, body in chunks[1:2] if tag == b"p"), None)
    for tag, body in chunks:
        if tag == b"s":
            check_sound(body)
    chunks = [(tag, body) for tag, body in chunks if not tag.islower()]
    tags = [tag for tag, _ in chunks]
    require(tags[:1] == [b"H"], "the header is missing")
    header = read_header(version, chunks[0][1])
    if not header.video:
        require(tags == [b"H", b"P"], "the chunks are not those of a picture")
        return header, [read_gop(header, *chunks[1], first=0)], preview

    in_order = tags[1:2] == [b"KEY!"] and set(tags[2:-1]) <= {b"KEY!", b"R"} and tags[-1] == b"END!"
    require(in_order, "the chunks are not those of a video")
    gops, frames = [], 0
    for tag, body in chunks[1:-1]:
        gops.append(read_gop(header, tag, body, first=frames))
        frames += gops[-1].frames
    require(Fields(chunks[-1][1]).varint() == frames, "the number of frames is wrong")
    return header, gops, None
