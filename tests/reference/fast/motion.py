"""Vectors and what they predict: "Predicted frames"."""

import numpy as np

from ..header import Header
from ..notation import Array, Plane, ceil, pick, require, shift, unfold
from .symbols import Line, Part

AREA = 16


def read_vectors(header: Header, part: Part) -> Array:
    """By row of areas, column, and component."""
    rows, columns = ceil(header.height, AREA), ceil(header.width, AREA)
    vectors = np.zeros((rows, columns, 2), np.int64)
    for row in range(rows):
        line = Line(part, columns, after_skip=49)
        vector = vectors[row - 1, 0] if row else np.zeros(2, np.int64)
        for column in range(columns):
            count, value = line.pair(48)
            vectors[row, column] = vector = vector + (unfold(count), value)
    require(np.abs(vectors).max() <= 1023, "a vector is too long")
    return vectors


def predict(earlier: Plane, vectors: Array, halving: tuple[int, int]) -> Plane:
    def mix(a: Plane, b: Plane, eighths: Array) -> Plane:
        return shift(a * (8 - eighths) + b * eighths, 3)

    def row(at: Array) -> Plane:
        return mix(pick(earlier, from_x >> 3, at), pick(earlier, (from_x >> 3) + 1, at), from_x % 8)

    across, down = halving
    x, y = np.arange(earlier.shape[1]), np.arange(earlier.shape[0])[:, None]
    own = vectors[y // (AREA >> down), x // (AREA >> across)]
    from_x = 8 * x + own[..., 0] * (2 >> across)
    from_y = 8 * y + own[..., 1] * (2 >> down)
    return mix(row(from_y >> 3), row((from_y >> 3) + 1), from_y % 8)
