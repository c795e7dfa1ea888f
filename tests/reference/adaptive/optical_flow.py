"""The flow between a block's two predictions: format-motion.md, "Optical flow"."""

import itertools

import numpy as np

from ..notation import Array, Plane, lim, shift, window


def gradients(block: Plane) -> tuple[Plane, Plane]:
    across, down = block[:, 2:] - block[:, :-2], block[2:] - block[:-2]
    return np.pad(across, ((0, 0), (1, 1)), "edge"), np.pad(down, ((1, 1), (0, 0)), "edge")


def moments(a: Plane, b: Plane) -> list[Array]:
    x, y = (shift(gradient, 3) for gradient in gradients(a + b))
    d, (h, w) = shift(a - b, 2), a.shape
    products = x * x, x * y, y * y, x * d, y * d, d * d
    return [product.reshape(h // 4, 4, w // 4, 4).sum(axis=(1, 3)) >> 4 for product in products]


def flow(cells: list[Array], i: int, j: int, weights: list[int], parts: int, most: int) -> tuple[int, int]:
    square, n = np.outer(weights, weights), len(weights)
    xx, xy, yy, xd, yd, dd = (int((window(kind, i - 1, j - 1, n, n) * square).sum()) for kind in cells)
    xx, yy = xx + dd // 4 + 128, yy + dd // 4 + 128
    determinant = xx * yy - xy * xy

    def quotient(product: int) -> int:
        size = min((parts * abs(product) + determinant // 2) // determinant, most)
        return -size if product < 0 else size

    return quotient(xd * yy - yd * xy), quotient(yd * xx - xd * xy)


def tile_flow(cells: list[Array], x: int, y: int) -> tuple[int, int]:
    return flow(cells, x // 4, y // 4, [1, 2, 2, 1], 8, 12)


def join(a: Plane, b: Plane) -> Plane:
    cells, (across, down), joined = moments(a, b), gradients(a - b), 128 * (a + b)
    for j, i in itertools.product(range(len(a) // 4), range(a.shape[1] // 4)):
        u, v = flow(cells, i, j, [1, 2, 1], 64, 64)
        cell = np.s_[4 * j : 4 * j + 4, 4 * i : 4 * i + 4]
        joined[cell] -= u * across[cell] + v * down[cell]
    return lim(shift(joined, 8))
