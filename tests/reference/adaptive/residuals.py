"""A block's coefficients and matrices: "Residuals"."""

import bisect
import itertools
from dataclasses import dataclass
from functools import cache

from ..matrices import Matrix
from ..notation import ceil, lg
from . import contexts as ctx
from .decisions import Decisions
from .secondary import Class, class_of
from .state import SCREEN_KINDS, Area, Block, Kind, Neighbours, Tree, side

TEMPLATE_WEIGHTS = ((0, 7, 4, 2), (7, 4, 2, 1), (4, 2, 1, 1), (2, 1, 1, 0))
TEMPLATE_THRESHOLDS = (
    1, 2, 4, 6, 8, 11, 14, 17, 21, 25, 30, 36, 43, 52, 63, 77, 96, 124, 165, 230, 330, 500, 800, 1400, 2500,
)  # fmt: skip
# The page's `p` and `m`, where the kind settles them.
CODED_CLASSES = {
    Kind.PLANAR: 0, Kind.FLAT: 0, Kind.DIRECTIONAL: 1, Kind.INTER: 2,
    Kind.CCLM: 3, Kind.CFL: 4, Kind.COPY: 2, Kind.PALETTE: 4,
}  # fmt: skip
MATRIX_CLASSES = {
    Kind.PLANAR: 9, Kind.FLAT: 10, Kind.INTER: 11,
    Kind.CCLM: 12, Kind.CFL: 12, Kind.COPY: 11, Kind.PALETTE: 11,
}  # fmt: skip

Frequency = tuple[int, int]


@dataclass(frozen=True)
class Residual:
    end: int
    # By `(u, v)`, without the zeros.
    values: dict[Frequency, int]
    across: Matrix
    down: Matrix
    kernel: tuple[Class, int] | None = None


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
    if tree.frame.header.tools.level_symbols:
        values = read_symbols(tree.stream, block.area, channel, end)
    else:
        values = read_values(tree.stream, block.area, channel, end, first)
    if kernel := read_kernel(tree, block, end):
        matrices = tree.frame.header.matrices
        return Residual(end, values, matrices[block.area.w][0], matrices[block.area.h][0], kernel)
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


def read_values(
    stream: Decisions, area: Area, channel: int, end: int, first: Residual | None
) -> dict[Frequency, int]:
    # The template reaches three past the block.
    levels = [[0] * (area.w + 3) for _ in range(area.h + 3)]
    values, state = {}, 0
    for i in range(end, -1, -1):
        u, v = scan(area.w, area.h)[i]
        template = template_at(levels, u, v)
        nearest = min(levels[v][u + 1], 3) + min(levels[v + 1][u], 3)
        if first and (u, v) in first.values:
            nearest += 8
        contexts = (
            ctx.LEVEL_BY_TEMPLATE(channel, template, 0 if state == 0 else 1 if state % 2 else 2),
            ctx.LEVEL_BY_ZONE(channel, area.size // 2, 2 * rank(i) + (u == 0 or v == 0)),
            ctx.LEVEL_BY_NEAREST(channel, min(rank(end) - rank(i), 7), nearest),
        )
        least = int(i == end)
        level = least + stream.unary(4 - least, *(context + least for context in contexts))
        if level == 4:
            level += stream.magnitude(16, ctx.EXCESS(template), ctx.EXCESS_BY_RANK(lg(min(rank(i) + 1, 7))))
        if level:
            levels[v][u] = level
            values[u, v] = (2 * level - state % 2) * (-1 if stream.bits(1) else 1)
        state = (state >> 1) ^ (5 * (state % 2)) ^ (2 * (level % 2))
    return values


def read_symbols(stream: Decisions, area: Area, channel: int, end: int) -> dict[Frequency, int]:
    rows, columns, values, state = [0] * area.h, [0] * area.w, {}, 0
    for i in range(end, -1, -1):
        u, v = scan(area.w, area.h)[i]
        template = bisect.bisect_right(TEMPLATE_THRESHOLDS, rows[v] + columns[u])
        zone = 6 * (2 * channel + (area.w * area.h > 64)) + bisect.bisect_right((1, 3, 6, 9, 13), rank(i))
        level = stream.symbol(2 * (14 * zone + (13 if i == end else template // 2)) + state % 2)
        level = max(level, int(i == end))
        if level == 4:
            level += stream.magnitude(16, ctx.EXCESS(template), ctx.EXCESS_BY_RANK(lg(min(rank(i) + 1, 7))))
        if level:
            values[u, v] = 2 * level - state % 2
        shared = 32 * min(level, 60) + rows[v] + columns[u]
        rows[v], columns[u] = shared + rows[v] >> 2, shared + columns[u] >> 2
        state = (state >> 1) ^ (5 * (state % 2)) ^ (2 * (level % 2))
    places = list(values)
    for first in range(0, len(places), 16):
        signs = stream.bits(len(places[first : first + 16]))
        for bit, place in enumerate(places[first : first + 16]):
            values[place] *= -1 if signs >> bit & 1 else 1
    return values


def read_kernel(tree: Tree, block: Block, end: int) -> tuple[Class, int] | None:
    own = class_of(block, chroma=bool(tree.luma)) if tree.frame.header.tools.secondary else None
    if own and tree.stream.flag(
        ctx.SECONDARY_BY_CLASS(tree.index, own.number),
        ctx.SECONDARY_BY_END(tree.index, block.area.size, rank(end)),
    ):
        return own, tree.stream.binary(4, ctx.KERNEL(own.number, (end > 0) + (end > 9)))
    return None


def read_matrices(tree: Tree, block: Block, channel: int, end: int) -> tuple[Matrix, Matrix]:
    mode, group = block.mode, min(channel, 2)
    mode_class = MATRIX_CLASSES[mode.kind] if mode.direction is None else (mode.direction + 5) // 8
    chosen, member = [], 8
    for axis, length in enumerate((block.area.w, block.area.h)):
        members = tree.frame.header.matrices[length]
        member = tree.stream.unary(
            len(members) - 1,
            ctx.MATRIX_BY_SIDE(group, side(length), (end > 0) + (end > 9)),
            ctx.MATRIX_BY_MODE(axis, mode_class),
            ctx.MATRIX_BY_OTHER(group, member),
        )
        chosen.append(members[member])
    return chosen[0], chosen[1]
