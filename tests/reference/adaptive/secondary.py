"""Kernels that follow the first pair of matrices: format-secondary.md."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from .. import source_tables
from ..notation import Array, clamp, lg, mul, shift
from .intra import SLOPES
from .modes import DIAGONAL, HORIZONTAL, VERTICAL
from .state import SCREEN_KINDS, Block, Kind

# By class: the columns and rows of its corner, and its number of rotations.
CLASSES = [(4, 4, 40)] * 5 + [(4, 8, 80)] * 5 + [(8, 4, 80)] * 3 + [(8, 8, 144)] * 6


@dataclass(frozen=True)
class Class:
    number: int
    transposed: bool

    def corner(self) -> dict[tuple[int, int], int]:
        """The places, by `(u, v)`."""
        columns, rows, _ = CLASSES[self.number]
        return {
            (row, column) if self.transposed else (column, row): 8 * row + column
            for row in range(rows)
            for column in range(columns)
        }


def class_of(block: Block, chroma: bool) -> Class | None:
    if block.mode.kind in SCREEN_KINDS:
        return None
    w, h, direction = block.area.w, block.area.h, block.mode.direction
    transposed = w > h if direction is None else direction < DIAGONAL
    if transposed:
        w, h = h, w
    first = (0 if h == 4 else 5) if w == 4 else (10 if h == 4 else 13)
    if direction is None:
        added = 4 if chroma else 5 if block.mode.kind is Kind.INTER and w > 4 else 3
    else:
        turn = HORIZONTAL - direction if transposed else direction - VERTICAL
        slope = SLOPES[turn] if turn >= 0 else -SLOPES[-turn]
        added = (slope * h > -9 * w) + (slope * h >= 9 * w)
    return Class(first + added, transposed)


@cache
def kernel_matrix(number: int, kernel: int) -> Array:
    """The page's `K`."""
    start = sum(count for _, _, count in CLASSES[:number])
    stored = np.frombuffer(source_tables.rotations(), np.uint8).reshape(-1, 18)
    matrix = 2**14 * np.identity(64, np.int64)
    for p, q, *angles in reversed(stored[start : start + CLASSES[number][2]].tolist()):
        c, s = (round(32767 * part(math.tau * angles[kernel] / 128)) for part in (math.cos, math.sin))
        first, second = matrix[:, p], matrix[:, q]
        matrix[:, p], matrix[:, q] = mul(first, c) - mul(second, s), mul(second, c) + mul(first, s)
    return matrix


def undo_kernel(number: int, kernel: int, given: Array) -> Array:
    """From the page's `g` to its `t`."""
    dropped = max(lg(int(abs(given).sum())) - 15, 0)
    return clamp(shift((given >> dropped) @ kernel_matrix(number, kernel), 14) << dropped, -(2**20), 2**20)
