"""Prediction from the references: "Inter prediction"."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..notation import Plane, lim, mul, shift, window, zeros
from . import optical_flow
from .state import STILL, Area, Motion, Move, Tree, Vector

FILTERS = {
    1: (-330, 1120, -3103, 31868, 4209, -1438, 475, -33),
    2: (-493, 1817, -4991, 29275, 9263, -3004, 1031, -130),
    3: (-507, 2077, -5711, 25274, 14775, -4437, 1567, -270),
    4: (-414, 1958, -5440, 20281, 20279, -5440, 1958, -414),
    5: (-270, 1567, -4437, 14775, 25274, -5711, 2077, -507),
    6: (-130, 1031, -3004, 9263, 29275, -4991, 1817, -493),
    7: (-33, 475, -1438, 4209, 31868, -3103, 1120, -330),
}


def filter_rows(samples: Plane, fraction: int) -> Plane:
    """Each row loses the three samples at its start and the four at its end."""
    if fraction == 0:
        return samples[:, 3:-4]
    products = mul(sliding_window_view(samples, 8, axis=1), np.array(FILTERS[fraction], np.int64))
    sums: Plane = products.sum(axis=2)
    return lim(sums)


def moved(reference: Plane, x: int, y: int, w: int, h: int) -> Plane:
    """The rectangle at `(x, y)` eighths of a sample."""
    samples = window(reference, x // 8 - 3, y // 8 - 3, w + 7, h + 7)
    return filter_rows(filter_rows(samples, x % 8).T, y % 8).T


def fetch(
    tree: Tree,
    plane: int,
    area: Area,
    which: int,
    move: Move,
    more: Callable[[int, int], Vector] | None = None,
) -> Plane:
    """A plane of a luma block from one reference. `more` gives the eighths that are added in each tile."""
    assert tree.frame.references
    reference = tree.frame.references.planes[which][plane]
    across, down = tree.frame.header.halving(plane)
    left = 8 * (area.x >> across) + move.x * (2 >> across)
    top = 8 * (tree.rows.start + (area.y >> down)) + move.y * (2 >> down)
    if not (move.warped or more):
        return moved(reference, left, top, area.w >> across, area.h >> down)

    def tile(x: int, y: int) -> Plane:
        u, v = move.displacement(x + 4 - area.w // 2, y + 4 - area.h // 2, 6)
        du, dv = more(x, y) if more else (0, 0)
        place = left + 8 * (x >> across) + (u >> across) + du, top + 8 * (y >> down) + (v >> down) + dv
        return moved(reference, *place, 8 >> across, 8 >> down)

    return np.block([[tile(x, y) for x in range(0, area.w, 8)] for y in range(0, area.h, 8)])


def refined(tree: Tree, area: Area, moves: list[Move], predictions: list[Plane]) -> Plane:
    cells = optical_flow.moments(*predictions)

    def again(which: int) -> Plane:
        def more(x: int, y: int) -> Vector:
            u, v = optical_flow.tile_flow(cells, x, y)
            return (u, v) if which else (-u, -v)

        return fetch(tree, 0, area, which, moves[which], more)

    return optical_flow.join(again(0), again(1))


def predict(tree: Tree, plane: int, area: Area, motion: Motion) -> Plane:
    """A plane of the luma block that has this area."""
    assert tree.frame.references
    predictions = [fetch(tree, plane, area, which, move) for which, move in enumerate(motion) if move]
    if len(predictions) == 1:
        return predictions[0]
    past, future = tree.frame.references.distances
    if tree.frame.header.tools.optical_flow and plane == 0 and past != future and area.w > 4:
        return refined(tree, area, [move for move in motion if move], predictions)
    return shift(predictions[0] + predictions[1], 1)


def predict_chroma_slice(tree: Tree, plane: int) -> Plane:
    """Every sample, by the motion of the luma block that covers it."""
    assert tree.luma
    across, down = tree.frame.header.halving(plane)
    slice = zeros(tree.width, tree.height)
    for block in tree.luma.blocks:
        x, y = block.area.x >> across, block.area.y >> down
        w, h = min(block.area.w >> across, tree.width - x), min(block.area.h >> down, tree.height - y)
        slice[y : y + h, x : x + w] = predict(tree, plane, block.area, block.mode.motion or STILL)[:h, :w]
    return slice
