"""The pieces of a skeleton, and the slices of each picture: "Payload"."""

import zlib

from ..fields import Fields
from ..header import Header
from ..notation import require
from .model import Slice
from .scans import rebuilt
from .skeleton import ZIGZAG, Image


def read_payload(header: Header, payload: bytes) -> Image:
    strength, fields = header.tools.jpeg[0] if header.tools.jpeg else 0, Fields(payload)
    require(strength, "a stored JPEG file has no picture")
    fields.number()
    pieces = Fields(zlib.decompress(fields.string(), -15))

    def literal() -> bytes:
        return pieces.aligned(pieces.varint())

    def with_levels(image: Image) -> Image:
        rows = fields.number()
        for one in image.components:
            for u, v in ZIGZAG if fields.flag() else ():
                one.earlier[v, u] = fields.bits(8)
        for first in range(0, image.rows, rows):
            Slice(strength, [fields.string(), fields.string()]).read(
                image, range(first, min(first + rows, image.rows))
            )
        return image

    quirks, skeleton = literal(), literal()
    while pieces.position < 8 * len(pieces.data):
        if length := pieces.varint():
            skeleton += header.metadata[pieces.varint() :][:length]
        else:
            skeleton += rebuilt(with_levels(Image(literal(), literal())))
        skeleton += literal()
    return with_levels(Image(skeleton, quirks))
