"""Blocks that repeat another part of their slice: format-screen.md, "Copies"."""

import itertools

from ..notation import Plane, lg, window, wrap, zeros
from . import contexts as ctx
from .decisions import Decisions
from .state import NO_OFFSET, UNIT, Area, Tree, Vector

ROWS = 12


def is_ready(tree: Tree, area: Area, i: int, j: int) -> bool:
    unit_x, unit_y = area.x // UNIT * UNIT, area.y // UNIT * UNIT
    return (0 <= i < tree.width and 0 <= j < tree.height) and (
        j < unit_y
        or (j < unit_y + UNIT and i < unit_x)
        or (j < area.y and i < area.x + area.w)
        or (i < area.x and j < area.y + area.h)
    )


def ends(tree: Tree, area: Area) -> tuple[int, int]:
    """The page's `r` and `b`."""
    return min(area.x + area.w, tree.width), min(area.y + area.h, tree.height)


def is_valid(tree: Tree, area: Area, offset: Vector) -> bool:
    (right, bottom), (dx, dy) = ends(tree, area), offset
    return all(is_ready(tree, area, i + dx, j + dy) for i, j in ((area.x, area.y), (right - 1, bottom - 1)))


def candidates(tree: Tree, area: Area) -> tuple[list[Vector], int]:
    """With them comes the page's `a`."""

    def distinct_valid(offsets: list[Vector]) -> list[Vector]:
        return [offset for offset in dict.fromkeys(offsets) if is_valid(tree, area, offset)]

    x, y, (right, bottom) = area.x, area.y, ends(tree, area)
    places = (x - 1, bottom - 1), (right - 1, y - 1), (x - 1, y), (x, y - 1)
    beside = distinct_valid([tree.block_at(i, j).mode.offset for i, j in places if i >= 0 and j >= 0])
    return distinct_valid(beside + tree.recent.offsets), min(len(beside), 3)


def rows_of(offers: list[Vector]) -> list[Vector]:
    rows = {0: NO_OFFSET}
    for offset in offers:
        rows.setdefault(offset[1], offset)
    return list(rows.values())[:ROWS]


def read_offset(tree: Tree, area: Area) -> Vector:
    stream, (offers, beside) = tree.stream, candidates(tree, area)
    if offers and stream.flag(ctx.COPY_KNOWN(beside, area.size)):
        return offers[
            stream.place(len(offers), ctx.COPY_CANDIDATE(beside), ctx.COPY_CANDIDATE_BY_SIZE(area.size))
        ]
    rows = rows_of(offers)
    if stream.flag(ctx.COPY_ROW_KNOWN(area.size, len(rows) // 3)):
        dx, dy = rows[stream.unary(len(rows) - 1, ctx.COPY_ROW(beside))]
        if dy and stream.flag(ctx.COPY_NEAR((dx, dy) == offers[0])):
            return wrap(dx + read_component(stream, 1), 16), dy
    else:
        dy = read_component(stream, 0)
    return read_component(stream, 2 + (dy == 0)), dy


def read_component(stream: Decisions, k: int) -> int:
    magnitude = stream.magnitude(14, ctx.COPY_LENGTH(k))
    return -magnitude if magnitude and stream.flag(ctx.COPY_SIGN(k, lg(magnitude + 1))) else magnitude


def predict_luma(tree: Tree, area: Area, offset: Vector) -> Plane:
    if not is_valid(tree, area, offset):
        return zeros(area.w, area.h)
    return window(tree.samples(0), area.x + offset[0], area.y + offset[1], area.w, area.h)


def predict_chroma(tree: Tree, plane: int, area: Area, fitted: Plane) -> Plane:
    assert tree.luma
    (across, down), (right, bottom) = tree.frame.header.halving(plane), ends(tree, area)
    samples, prediction = tree.samples(plane), fitted.copy()
    for y, x in itertools.product(range(area.y, bottom), range(area.x, right)):
        dx, dy = tree.luma.block_at(x << across, y << down).mode.offset
        i, j = x + (dx >> across), y + (dy >> down)
        if is_ready(tree, area, i, j):
            prediction[y - area.y, x - area.x] = samples[j, i]
        elif area.x <= i < right and area.y <= j and (j, i) < (y, x):
            prediction[y - area.y, x - area.x] = prediction[j - area.y, i - area.x]
    return prediction
