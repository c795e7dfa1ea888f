"""Prediction from a block's edges: "Intra prediction"."""

from dataclasses import dataclass

import numpy as np

from ..notation import Array, Plane, lim, mul, shift
from .modes import DIAGONAL, HORIZONTAL, VERTICAL
from .state import Area, Kind, Mode

SLOPES = (0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 29, 32)
# By size, the greatest slope whose taps are cubic.
CUBIC_UP_TO = (32, 32, 26, 26, 2, 2, 0, 0, 0)


@dataclass(frozen=True)
class Edges:
    # The page's `A` and `L`, from the corner to as far as any tap reaches.
    above: Array
    left: Array
    # The samples of the mean.
    beside: Array

    @property
    def mean(self) -> int:
        count = len(self.beside)
        return (int(self.beside.sum()) + count // 2) // count if count else 0


def edges_of(slice: Plane, area: Area) -> Edges:
    x, y, w, h = area.x, area.y, area.w, area.h
    above = slice[y - 1, x : x + min(w + area.above_right, w + h)].tolist() if y else []
    left = slice[y : y + min(h + area.below_left, w + h), x - 1].tolist() if x else []
    corner = int(slice[y - 1, x - 1]) if x and y else (above or left or [0])[0]

    def extended(taken: list[int]) -> Array:
        edge = [corner, *taken]
        return np.array(edge + edge[-1:] * (w + h + 3 - len(edge)), np.int64)

    a, b = extended(above), extended(left)
    return Edges(a, b, np.concatenate([a[1 : 1 + w] if y else a[:0], b[1 : 1 + h] if x else b[:0]]))


def pull(places: Array, size: int) -> Array:
    fading = (2 * places) >> ((size + 2) // 4)
    return np.where(fading > 5, 0, 16384 >> np.minimum(fading, 5))


def predict(edges: Edges, area: Area, mode: Mode) -> Plane:
    if mode.direction is None:
        return planar_or_flat(edges, area, mode.kind)
    if mode.direction >= DIAGONAL:
        return directional(edges.above, edges.left, area.w, area.h, area.size, mode.direction - VERTICAL)
    return directional(edges.left, edges.above, area.h, area.w, area.size, HORIZONTAL - mode.direction).T


def planar_or_flat(edges: Edges, area: Area, kind: Kind) -> Plane:
    w, h = area.w, area.h
    i, j = np.arange(w), np.arange(h)[:, None]
    above, left = edges.above[1 + i], edges.left[1 + j]
    if kind is Kind.PLANAR:
        down = above + mul(edges.left[1 + h] - above, (j + 1) * 32768 // h - 1)
        across = left + mul(edges.above[1 + w] - left, (i + 1) * 32768 // w - 1)
        base = (down + across) >> 1
    else:
        base = np.full((h, w), edges.mean, np.int64)
    return lim(base + mul(left - base, pull(i, area.size)) + mul(above - base, pull(j, area.size)))


def directional(above: Array, left: Array, w: int, h: int, size: int, turn: int) -> Plane:
    """Prediction from the edge above, `turn` directions away from the vertical."""
    i, j = np.arange(w), np.arange(h)[:, None]
    if turn == 0:
        return lim(above[1 + i] + mul(left[1 + j] - left[0], pull(i, size)))
    steepness = SLOPES[abs(turn)]
    slope = steepness if turn > 0 else -steepness
    if slope < 0:
        # These go at the end, which is where negative indices read.
        inverse = (16384 + steepness // 2) // steepness
        above = np.concatenate([above, left[np.minimum(shift(np.arange(h, 0, -1) * inverse, 9), h)]])
    n, t = 1 + i + (j + 1) * slope // 32, (j + 1) * slope % 32
    if steepness > CUBIC_UP_TO[size]:
        t0, t1, t2 = 8192 - 256 * t, 8192 + 256 * t, 256 * t
    else:
        t0, t1, t2 = -(t * (32 - t) ** 2 // 2), t * (512 + 64 * t - 3 * t**2 // 2), -(t**2 * (32 - t) // 2)
    b: Plane = above[n]
    return lim(b + mul(above[n - 1] - b, t0) + mul(above[n + 1] - b, t1) + mul(above[n + 2] - b, t2))
