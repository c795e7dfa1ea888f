"""The weights of predictions and of scales: "Learning"."""

import numpy as np

from ..notation import Array


def wrapped(values: Array) -> Array:
    return values.astype(np.int32).astype(np.int64)


class Fit:
    def __init__(self, channels: int, values: int, spans: int) -> None:
        self.columns = np.zeros((spans + 4, values, values), np.int64)
        self.weights = np.zeros((channels, values), np.int64)
        self.above: dict[int, Array] = {}
        self.seen: list[Array] = []

    def solve(self, span: int) -> Array:
        """Gives the weights that predict."""
        channels, values = self.weights.shape
        if span in self.above:
            self.weights = self.weights + self.above[span] >> 1
        a, b, c, d, e = self.columns[span : span + 5]
        sums = ((a + e >> 1) + b + d >> 1) + c
        for value in 2 * [*range(values)]:
            for channel in range(value + 1 if value < channels else 0, channels):
                weights = self.weights[channel]
                rest = int((sums[value, channel] << 16) - sums[value] @ weights - 3000 * weights[value])
                change = abs(rest) // int(sums[value, value] + 3000) * (-1 if rest < 0 else 1)
                weights[value] = np.clip(weights[value] + change, -(1 << 19), 1 << 19)
        self.above[span] = self.weights.copy()
        return self.weights + 8 >> 4

    def observe(self, values: Array, gain: Array) -> None:
        self.seen.append(np.clip(wrapped(values * gain + 2048) >> 12, -1023, 1023))

    def finish(self, span: int) -> None:
        seen, self.seen = np.hstack(self.seen), []
        self.columns[span + 2] = (self.columns[span + 2] >> 1) + (seen @ seen.T >> 2)


class Scale:
    def __init__(self, count: int) -> None:
        self.weights = 12288 * np.array([8, 8, 10, 30, 4, 4, 4, 2, 6, 6, 1, 1, 2, 2, 1, 1][:count])
        self.gradient = np.zeros(count, np.int64)

    def estimate(self, clues: Array) -> Array:
        scale = wrapped((self.weights >> 10) @ clues + 512) >> 10
        return scale.clip((clues[3] >> 3) + 2, 1 << 21)

    def observe(self, clues: Array, scale: Array, slope: Array) -> None:
        factor = ((1 << 24) // (scale + 8) >> 4) * slope >> 2
        self.gradient += (wrapped(np.minimum(clues, 4 * (scale + 8)) * factor) >> 14).sum(axis=1)

    def finish(self) -> None:
        growth = np.clip(self.gradient >> 10, -256, 256)
        self.weights = np.clip(self.weights + ((self.weights + 2048) * growth >> 10), 0, 1 << 21)
        self.gradient[:] = 0
