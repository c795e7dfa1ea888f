"""The cascade of least squares: "Prediction"."""

from collections import defaultdict

import numpy as np

from ..notation import Array, clamp, lg, towards_zero
from .window import Window

# fmt: off
OWN_PAIRS = (
    (-1, 0, 0, -1), (-1, -1, 0, -1), (1, -1, 0, -1), (-2, 0, -1, 0), (0, -2, 0, -1), (1, -2, 1, -1),
    (-2, -1, -1, -1), (-1, -2, -1, -1), (2, -1, 1, -1), (-3, 0, -2, 0), (0, -3, 0, -2), (2, -2, 1, -2),
    (-2, -2, -1, -2), (3, -1, 2, -1), (-3, -1, -2, -1), (1, -3, 1, -2), (-1, -3, -1, -2), (-4, 0, -3, 0),
    (0, -4, 0, -3), (2, -3, 2, -2), (-2, -3, -2, -2), (3, -2, 2, -2), (-3, -2, -2, -2),
)
GUIDE_PAIRS = (
    (0, 0, 0, -1), (-1, 0, 0, -1), (1, 0, 0, 0), (0, 1, 0, 0), (-1, -1, 0, -1), (1, -1, 0, -1), (1, 1, 0, 1),
    (-1, 1, 0, 1),
)
# fmt: on
# Size, span, memory, ridge and sweeps.
NORMAL = ((32, 16, 3, 4000, 1),)
BEST = ((48, 16, 4, 2000, 2), (32, 4, 3, 20000, 2), (16, 2, 2, 20000, 2))
LONG = ((48, 32, 4, 2000, 1), (32, 8, 3, 20000, 2), (16, 4, 2, 20000, 1))


def make_vector(window: Window, channels: int) -> Array:
    entries = [0] * channels
    for index, (ax, ay, bx, by) in enumerate(OWN_PAIRS):
        pairs = [(window[ax, ay].values, window[bx, by].values)]
        if window.guide and index < len(GUIDE_PAIRS):
            pairs.append(
                (window.guide_values(GUIDE_PAIRS[index][:2]), window.guide_values(GUIDE_PAIRS[index][2:]))
            )
        entries += [64 * (a[channel] - b[channel]) for a, b in pairs for channel in range(channels)]
    return np.array((entries + [0] * 48)[:48], np.int64)


class Fit:
    def __init__(self, shape: tuple[int, int, int, int, int], channels: int) -> None:
        size, self.span, self.memory, self.ridge, self.sweeps = shape
        self.sums: dict[int, Array] = defaultdict(lambda: np.zeros((size, size), np.int64))
        self.above: dict[int, Array] = defaultdict(lambda: np.zeros((channels, size), np.int64))
        self.weights = np.zeros((channels, size), np.int64)
        self.place: tuple[int, int] | None = None
        self.observed: list[Array] = []
        self.vector = np.zeros(size, np.int64)

    def start(self, window: Window, vector: Array) -> None:
        self.vector = vector[: len(self.vector)].copy()
        column = window.x // self.span
        if self.place == (column, window.y):
            return
        if self.place:
            sums, observed = self.sums[self.place[0]], np.array(self.observed)
            sums += observed.T @ observed - (sums >> self.memory)
        self.place, self.observed = (column, window.y), []
        a, b, c, d, e = (self.sums[column + across] for across in range(-2, 3))
        self.weights = self.weights + self.above[column] >> 1
        for _ in range(self.sweeps):
            self.sweep(((a + e >> 1) + b + d >> 1) + c)
        self.above[column] = self.weights

    def sweep(self, sums: Array) -> None:
        for channel, weights in enumerate(self.weights):
            for i in [*range(channel), *range(len(self.weights), len(sums))]:
                rest = int((sums[i, channel] << 16) - sums[i] @ weights - self.ridge * weights[i])
                weights[i] = clamp(
                    int(weights[i]) + towards_zero(rest, int(sums[i, i]) + self.ridge), -(2**19), 2**19
                )

    def predict(self, channel: int) -> int:
        return clamp(int(self.weights[channel] @ self.vector) >> 16, -(2**23), 2**23)

    def observe(self, scales: int) -> None:
        drop = max(lg(scales + 64) - 8, 0)
        gain = 2**21 // (scales + 64 >> drop)
        self.observed.append(
            clamp(clamp(self.vector >> drop, -32767, 32767) * gain + 8192 >> 14, -1023, 1023)
        )
