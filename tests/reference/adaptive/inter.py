"""Prediction from the references: "Inter prediction"."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..notation import Plane, lim, mul, shift, window, zeros
from .state import STILL, Area, Motion, Tree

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


def predict(tree: Tree, plane: int, area: Area, motion: Motion) -> Plane:
    assert tree.frame.references
    across, down = tree.frame.header.halving(plane)
    x, y = 8 * area.x, 8 * (tree.rows.start + area.y)
    predictions = [
        moved(planes[plane], x + vector[0] * (2 >> across), y + vector[1] * (2 >> down), area.w, area.h)
        for planes, vector in zip(tree.frame.references.planes, motion, strict=True)
        if vector
    ]
    return shift(predictions[0] + predictions[1], 1) if len(predictions) == 2 else predictions[0]


def predict_chroma_band(tree: Tree, plane: int) -> Plane:
    """Every sample, by the motion of the luma block that covers it."""
    assert tree.luma
    across, down = tree.frame.header.halving(plane)
    band = zeros(tree.width, tree.height)
    for block in tree.luma.blocks:
        x, y = block.area.x >> across, block.area.y >> down
        w, h = min(block.area.w >> across, tree.width - x), min(block.area.h >> down, tree.height - y)
        band[y : y + h, x : x + w] = predict(tree, plane, Area(x, y, w, h), block.mode.motion or STILL)
    return band
