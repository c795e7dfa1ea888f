"""A slice's quads, and what the network is told of them: format-learned.md, "The learned filter"."""

from collections.abc import Callable

import numpy as np

from ..notation import Array, ceil, clamp, lg, shift, window
from .state import Block, Kind, Tree, coarser

INPUTS = 32


class Quads:
    """Those of one plane. Arrays are by row and column of quads, or broadcast to that."""

    def __init__(self, tree: Tree, plane: int) -> None:
        header = tree.frame.header
        across, down = header.halving(plane)
        self.samples = tree.samples(plane)
        # The page's `X` and `Y`, and `i` and `j`.
        self.x = np.arange(0, tree.width, 2 >> across)
        self.y = np.arange(0, tree.height, 2 >> down)[:, None]
        self.i = (1 - across) * (self.x + 1 < tree.width)
        self.j = (1 - down) * (self.y + 1 < tree.height)
        self.blocks = [[tree.block_at(x, y) for x in self.x.tolist()] for y in self.y[:, 0].tolist()]
        weight = int(header.tools.curves[plane][24]) if header.tools.curves else 64

        def unit(block: Block) -> int:
            return coarser(tree.frame.steps[plane], 2 * block.step) * weight // 64

        self.unit = self.of_blocks(unit)
        self.order = self.of_blocks(lambda block: lg(unit(block) ** 2))

    def of_blocks(self, number: Callable[[Block], int]) -> Array:
        return np.array([[number(block) for block in row] for row in self.blocks], np.int64)

    def measures(self) -> list[Array]:
        a, b, c, d = (self.samples[self.y + n * self.j, self.x + m * self.i] for n in (0, 1) for m in (0, 1))
        total = a + b + c + d
        rows, columns = total.shape
        right, below = window(total, 1, 0, columns, rows), window(total, 0, 1, columns, rows)
        differences = a - b + c - d, a + b - c - d, a - b - c + d, (total - right) >> 1, (total - below) >> 1
        return [clamp(shift(v * (2**29 // self.unit), 16), -4096, 4096) for v in differences]


def luma_inputs(luma: Quads, curves: bool) -> list[Array | int]:
    w, h = luma.of_blocks(lambda block: block.area.w), luma.of_blocks(lambda block: block.area.h)
    density = luma.of_blocks(lambda block: block.density)
    return [
        256 * (luma.x % w == 0),
        256 * ((luma.x + 2) % w == 0),
        256 * (luma.y % h == 0),
        256 * ((luma.y + 2) % h == 0),
        128 * luma.of_blocks(lambda block: lg(block.area.w) - 4),
        128 * luma.of_blocks(lambda block: lg(block.area.h) - 4),
        256 * (density > 0),
        16 * density,
        256 * luma.of_blocks(lambda block: block.mode.kind is Kind.DIRECTIONAL),
        64 * (luma.order - 28),
        256 * curves,
    ]


def chroma_inputs(chroma: Quads, luma: Quads, halved: int) -> list[Array | int]:
    return [
        256 * (chroma.x % chroma.of_blocks(lambda block: block.area.w) == 0),
        256 * (chroma.y % chroma.of_blocks(lambda block: block.area.h) == 0),
        64 * chroma.of_blocks(lambda block: lg(block.area.w) + lg(block.area.h) - 8),
        16 * chroma.of_blocks(lambda block: block.density),
        64 * (chroma.order - luma.order),
        256 * halved,
    ]


def quad_inputs(luma: Tree, planes: list[Quads]) -> Array:
    """By row, column and input."""
    header = luma.frame.header
    numbered: dict[int, Array | int] = {}
    for plane, quads in enumerate(planes):
        numbered.update(enumerate(quads.measures(), 5 * plane))
    numbered.update(enumerate(luma_inputs(planes[0], bool(header.tools.curves)), 15))
    if len(planes) > 1:
        numbered.update(enumerate(chroma_inputs(planes[1], planes[0], header.halving(1)[0]), 26))
    inputs = np.zeros((ceil(luma.height, 2), ceil(luma.width, 2), INPUTS), np.int64)
    for number, values in numbered.items():
        inputs[:, :, number] = values
    return inputs
