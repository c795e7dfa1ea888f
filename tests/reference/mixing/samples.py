"""A sample's scale and its decisions: "Scale" and "Sample"."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..lossless.symbols import Stream, square
from ..notation import Array, clamp, lg
from .mixer import Mixer, Ratios, log
from .window import NE, NW, N, W, Window

MASS = 2**23
TAILS = [
    odds * MASS // (odds + 2**30)
    for odds in (square(square(square((96 << 30) // (96 + i)))) for i in range(513))
]


def make_clues(window: Window, channel: int, errors: list[int], first: int, mean: int, dissent: int) -> Array:
    """`mean` is less the level."""

    def e(*offsets: tuple[int, int], turn: int = 0) -> int:
        return sum(window[offset].errors[(channel + turn) % 3] for offset in offsets) // len(offsets)

    w, n, nw, ne = (window[offset].values[channel] for offset in (W, N, NW, NE))
    clues = [e(W), e(N), e(NW, NE), e((-2, 0), (0, -2)), e((-2, -1), (2, -1), (-1, -2), (1, -2))]
    clues += [(window[W].means[channel] + window[NE].means[channel]) // 2, 32, errors[0], errors[1]]
    clues += [e(W, N, turn=1), e(W, N, turn=2), 8 * (abs(w - nw) + abs(n - nw) + abs(n - ne))]
    clues += [(abs(mean - 64 * w) + abs(mean - 64 * n)) // 4, 2 * dissent]
    clues.append(8 * sum(abs(first - window[offset].values[0]) for offset in (W, N)) if channel else 0)
    clues.append(16 * abs(window.guide_values((0, 0))[channel] - window.guide_values(N)[channel]))
    return np.array(clues, np.int64)


class Scale:
    def __init__(self) -> None:
        self.weights = np.array([8, 8, 8, 6, 6, 14, 4, 4, 4, 0, 0, 2, 2, 4, 2, 0], np.int64) << 14

    def estimate(self, clues: Array) -> int:
        return clamp(int(self.weights @ clues) >> 20, 4 + int(clues[5]) // 8, 2**22)

    def learn(self, clues: Array, scale: int, error: int) -> None:
        drop = max(lg(scale) - 8, 0)
        inverse = 65536 // ((scale >> drop) + 8)
        excess = (min(error, 4 * scale) - scale >> drop) * inverse >> 8
        shares = np.minimum(np.minimum(clues >> drop, 2**14) * inverse >> 8, 2048)
        self.weights = clamp(self.weights + (shares * excess + 128 >> 8), -(2**19), 2**21)


@dataclass
class Outlook:
    channel: int
    peak: int
    # Each a mean and a scale.
    curves: list[tuple[int, int]]
    rows: list[int]
    neighbours: list[int]
    refused: list[int]
    misses: tuple[bool, ...]

    def below(self, curve: tuple[int, int], edge: int) -> int:
        if not 0 < edge <= self.peak:
            return MASS if edge else 0
        distance = 64 * edge - 32 - curve[0]
        index, fraction = divmod(min(abs(distance) * (2**30 // curve[1]) >> 18, 2**17 - 1), 256)
        tail = TAILS[index] - ((TAILS[index] - TAILS[index + 1]) * fraction >> 8)
        return tail if distance < 0 else MASS - tail


class Samples:
    def __init__(self, bits: int) -> None:
        self.size = 4 << bits
        self.tallies: dict[int, int] = defaultdict(int)
        self.mixer = Mixer([3 << 18, 1 << 18] + [0] * 10 + [1 << 20, 0, 0, 0], 24, 200)

    def read(self, stream: Stream, outlook: Outlook) -> int:
        mean, scale = outlook.curves[0]
        size_class, stride = clamp(3 * (log(scale) - 768) // 512, 0, 15), max(3 * scale >> 7, 1)
        low, edge, high, kind, falls = 0, min(mean // 64 + 1, outlook.peak), outlook.peak + 1, 0, False
        while high - low > 1:
            ratios = self.weigh(outlook, low, edge, high, min(2 * stride, 16)) | {
                15: (1, 2) if falls else (2, 1)
            }
            decision = self.mixer.mix(ratios, outlook.channel, (kind, size_class), (kind, outlook.misses))
            is_below = stream.decide(decision.chance)
            self.mixer.learn(decision, is_below)
            low, high = (low, edge) if is_below else (edge, high)
            falls = is_below if kind == 0 else falls
            stride *= 2 if kind == 3 else 1
            if high - low <= max(stride, 2):
                edge, kind = (low + high) // 2, 4 + (high - low > 2)
            else:
                edge, kind = high - stride if falls else low + stride, min(kind + 1, 3)
        for row in outlook.rows:
            self.tallies[row % self.size + low] = min(self.tallies[row % self.size + low] + 1, 255)
        return low

    def weigh(self, outlook: Outlook, low: int, edge: int, high: int, look: int) -> Ratios:
        ratios = {}
        for index, curve in enumerate(outlook.curves):
            a, b, c = (outlook.below(curve, value) for value in (low, edge, high))
            ratios[index] = b - a + 1, c - b + 1
        under, over = range(max(low, edge - look), edge), range(edge, min(high, edge + look))
        for index, row in enumerate(outlook.rows):
            a, b = (sum(self.tallies[row % self.size + value] for value in side) for side in (under, over))
            ratios[4 + index] = (16 * a + 2 * len(under)) * len(over), (16 * b + 2 * len(over)) * len(under)
        for index, value in enumerate(outlook.neighbours):
            ratios[10 + index] = 1 + (value in under), 1 + (value in over)
        a, b = (any(value in side for value in outlook.refused) for side in (under, over))
        ratios[12] = 1 + 15 * (b and len(over) == 1), 1 + 15 * (a and len(under) == 1)
        ratios[13] = 1 + 3 * b, 1 + 3 * a
        return ratios
