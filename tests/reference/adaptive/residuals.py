"""A block's coefficients and matrices: "Residuals"."""

import bisect
import itertools
from dataclasses import dataclass
from functools import cache

from ..matrices import Matrix
from ..notation import ceil, lg
from . import contexts as ctx
from .decisions import Decisions
from .state import SCREEN_KINDS, Area, Block, Kind, Neighbours, Tree, side

TEMPLATE_WEIGHTS = ((0, 7, 4, 2), (7, 4, 2, 1), (4, 2, 1, 1), (2, 1, 1, 0))
TEMPLATE_THRESHOLDS = (
    1, 2, 4, 6, 8, 11, 14, 17, 21, 25, 30, 36, 43, 52, 63, 77, 96, 124, 165, 230, 330, 500, 800, 1400, 2500,
)  # fmt: skip
# The page's `p` and `m`, where the kind settles them.
CODED_CLASSES = {
    Kind.PLANAR: 0, Kind.FLAT: 0, Kind.DIRECTIONAL: 1, Kind.INTER: 2,
    Kind.FITTED_LUMA: 3, Kind.SCALED_LUMA: 4, Kind.COPY: 2, Kind.PALETTE: 4,
}  # fmt: skip
MATRIX_CLASSES = {
    Kind.PLANAR: 9, Kind.FLAT: 10, Kind.INTER: 11,
    Kind.FITTED_LUMA: 12, Kind.SCALED_LUMA: 12, Kind.COPY: 11, Kind.PALETTE: 11,
}  # fmt: skip

Frequency = tuple[int, int]


@dataclass(frozen=True)
class Residual:
    end: int
    # By `(u, v)`, without the zeros.
    values: dict[Frequency, int]
    across: Matrix
    down: Matrix
    # Their places in their sides' lists.
    members: tuple[int, int]


@cache
def scan(w: int, h: int) -> list[Frequency]:
    return sorted(itertools.product(range(w), range(h)), key=lambda at: (at[0] * h + at[1] * w, at[0]))


def rank(i: int) -> int:
    return i if i < 4 else 2 * lg(i) + (i >> lg(i) - 1) % 2


def density(area: Area, residuals: list[Residual | None]) -> int:
    ends = [residual.end for residual in residuals if residual]
    return 1 + rank(max(ends)) + 16 - 2 * area.size if ends else 0


def read_residuals(tree: Tree, block: Block, near: Neighbours) -> list[Residual | None]:
    """One for each of the tree's planes."""
    if not tree.luma:
        return [read_residual(tree, block, near, int(block.mode.kind in (Kind.INTER, *SCREEN_KINDS)), None)]
    first = read_residual(tree, block, near, 2, None)
    return [first, read_residual(tree, block, near, 3, first)]


def read_residual(
    tree: Tree, block: Block, near: Neighbours, channel: int, first: Residual | None
) -> Residual | None:
    """`first` is the residual of plane 1, if this is plane 2."""
    if not read_coded(tree.stream, block, near, channel, first):
        return None
    end = read_end(tree, block, near, channel, first)
    levels, values = LevelReader(tree.stream, block.area, channel, end, first), {}
    for i in range(end, -1, -1):
        if magnitude := levels.read_magnitude(i):
            values[levels.scan[i]] = -magnitude if tree.stream.bits(1) else magnitude
    return Residual(end, values, *read_matrices(tree, block, channel, end))


def read_coded(
    stream: Decisions, block: Block, near: Neighbours, channel: int, first: Residual | None
) -> bool:
    mode_class = min(block.mode.candidate, 2) if block.mode.motion else CODED_CLASSES[block.mode.kind]
    guide = near.luma.density if channel == 2 else 1 + rank(first.end) if first else 0
    return stream.flag(
        ctx.CODED_BY_SIZE(channel, block.area.size, mode_class),
        ctx.CODED_BY_GUIDE(channel, guide),
        ctx.CODED_BY_DENSITY(channel, ceil(near.left.density, 4), ceil(near.above.density, 4)),
    )


def read_end(tree: Tree, block: Block, near: Neighbours, channel: int, first: Residual | None) -> int:
    area, total = block.area, near.left.density + near.above.density
    expected = ceil(total, 2) if near.left.density and near.above.density else 3 * total // 4
    if expected:
        expected = max(expected - 16 + 2 * area.size, 1)
    guide = 3 + rank(first.end) if first else 2 if tree.luma else block.mode.kind is Kind.DIRECTIONAL
    contexts = (
        ctx.END_BY_SIZE(channel, area.size),
        ctx.END_BY_NEIGHBOURS(tree.index, expected),
        ctx.END_BY_GUIDE(guide),
    )
    end_rank = min(tree.stream.binary(5, *contexts), 23)
    extra = end_rank // 2 - 1
    end = end_rank if end_rank < 4 else ((2 + end_rank % 2) << extra) + tree.stream.bits(extra)
    return min(end, area.w * area.h - 1)


def template_at(levels: list[list[int]], u: int, v: int) -> int:
    total = sum(
        weight * min(levels[v + j][u + i], 100)
        for j, weights in enumerate(TEMPLATE_WEIGHTS)
        for i, weight in enumerate(weights)
    )
    return bisect.bisect_right(TEMPLATE_THRESHOLDS, total)


class LevelReader:
    """For one residual, whose places must be read from `end` down."""

    def __init__(self, stream: Decisions, area: Area, channel: int, end: int, first: Residual | None) -> None:
        self.stream, self.area, self.channel, self.end, self.first = stream, area, channel, end, first
        self.scan = scan(area.w, area.h)
        # The template reaches three past the block.
        self.levels = [[0] * (area.w + 3) for _ in range(area.h + 3)]
        self.state = 0

    def read_magnitude(self, i: int) -> int:
        """That of the value at this place. Its sign is left to the caller."""
        stream, channel, levels, state = self.stream, self.channel, self.levels, self.state
        u, v = self.scan[i]
        template = template_at(levels, u, v)
        nearest = min(levels[v][u + 1], 3) + min(levels[v + 1][u], 3)
        if self.first and (u, v) in self.first.values:
            nearest += 8
        contexts = (
            ctx.LEVEL_BY_TEMPLATE(channel, template, 0 if state == 0 else 1 if state % 2 else 2),
            ctx.LEVEL_BY_ZONE(channel, self.area.size // 2, 2 * rank(i) + (u == 0 or v == 0)),
            ctx.LEVEL_BY_NEAREST(channel, min(rank(self.end) - rank(i), 7), nearest),
        )
        least = int(i == self.end)
        level = least + stream.unary(4 - least, *(context + least for context in contexts))
        if level == 4:
            level += stream.magnitude(16, ctx.EXCESS(template), ctx.EXCESS_BY_RANK(lg(min(rank(i) + 1, 7))))
        levels[v][u] = level
        self.state = (state >> 1) ^ (5 * (state % 2)) ^ (2 * (level % 2))
        return 2 * level - state % 2 if level else 0


def read_matrices(tree: Tree, block: Block, channel: int, end: int) -> tuple[Matrix, Matrix, tuple[int, int]]:
    """Those across and down, and which members they are."""
    mode, group = block.mode, min(channel, 2)
    mode_class = MATRIX_CLASSES[mode.kind] if mode.direction is None else (mode.direction + 5) // 8
    matrices = tree.frame.header.matrices

    def read_member(axis: int, length: int, other: int) -> int:
        return tree.stream.unary(
            len(matrices[length]) - 1,
            ctx.MATRIX_BY_SIDE(group, side(length), (end > 0) + (end > 9)),
            ctx.MATRIX_BY_MODE(axis, mode_class),
            ctx.MATRIX_BY_OTHER(group, other),
        )

    across = read_member(0, block.area.w, 8)
    down = read_member(1, block.area.h, across)
    return matrices[block.area.w][across], matrices[block.area.h][down], (across, down)
