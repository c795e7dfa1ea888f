"""Weights that follow frequency: format.md, "Curves"."""

import math
from itertools import pairwise

import numpy as np

from .fields import Fields
from .matrices import Matrix
from .notation import Array

KNOTS = (0, 3, 6, 12, 24, 40, 64, 91)


def read_curves(fields: Fields) -> list[Array]:
    """For each of three planes, the weight at each distance."""

    def read_curve() -> Array:
        weights = [(16 + code % 16) << code // 16 for code in (fields.bits(7) for _ in KNOTS)]
        spans = zip(pairwise(KNOTS), pairwise(weights), strict=True)
        curve = [(u * (b - d) + v * (d - a)) // (b - a) for (a, b), (u, v) in spans for d in range(a, b)]
        return np.array(curve, np.int64)

    return [read_curve()] * 3 if fields.flag() else [read_curve() for _ in range(3)]


def frequencies(matrix: Matrix) -> Array:
    changes, energies = (np.diff(matrix.entries) ** 2).sum(axis=1), (matrix.entries**2).sum(axis=1)
    pairs = zip(changes.tolist(), energies.tolist(), strict=True)
    return np.array([(math.isqrt(4096 * change // max(energy, 1)) + 1) // 2 for change, energy in pairs])


def curve_weights(curve: Array, across: Matrix, down: Matrix) -> Array:
    squares = frequencies(down)[:, None] ** 2 + frequencies(across) ** 2
    weights: Array = curve[np.sqrt(squares).astype(np.int64)]
    return weights
