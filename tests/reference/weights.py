"""The weights of a block's frequencies: format.md, "Weights"."""

import numpy as np

from .fields import Fields
from .notation import Array, require

JPEG_LUMA = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
]
JPEG_CHROMA = [
    [17, 18, 24, 47, 99, 99, 99, 99],
    [18, 21, 26, 66, 99, 99, 99, 99],
    [24, 26, 56, 99, 99, 99, 99, 99],
    [47, 66, 99, 99, 99, 99, 99, 99],
    *[[99] * 8] * 4,
]


def read_weights(fields: Fields) -> list[Array]:
    """A table for each of three planes."""
    kind = fields.small()
    require(kind <= 64, "the table of weights is too large")
    if kind == 0:
        return [np.array([[64]], np.int64)] * 3
    if kind == 1:
        return [4 * np.array(table, np.int64) for table in (JPEG_LUMA, JPEG_CHROMA, JPEG_CHROMA)]
    weights = [fields.bits(16) for _ in range(kind * kind)]
    require(all(weights), "a weight is zero")
    return [np.array(weights, np.int64).reshape(kind, kind)] * 3


def block_weights(table: Array, width: int, height: int) -> Array:
    def entries(side: int) -> Array:
        return np.minimum((np.arange(side) * len(table) + side // 2) // side, len(table) - 1)

    return table[entries(height)[:, None], entries(width)]
