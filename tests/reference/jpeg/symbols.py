"""Histograms, and the functions that the model shares: "Symbols"."""

import bisect
from itertools import accumulate, pairwise

from ..mixing.mixer import CHANCES
from ..notation import clamp
from ..ranges import RangeDecoder


def sigmoid(logit: int) -> int:
    lesser = CHANCES[min(abs(logit), 3840)]
    return lesser if logit < 0 else 32768 - lesser


def exp(a: int) -> int:
    straight = a - (11 * (a % 256) * (256 - a % 256) >> 13)
    return (256 + straight % 256) << straight // 256 >> 8


class Histogram:
    def __init__(self, mean: int, slope: int, strength: int, impossible: int | None = None) -> None:
        logits = ((256 * symbol - 128 - mean) * slope >> 8 for symbol in range(1, 32))
        below = [0, *(15 * sigmoid(logit) + sigmoid(logit >> 1) for logit in logits), 2**19]
        shares = (
            0 if symbol == impossible else high - low for symbol, (low, high) in enumerate(pairwise(below))
        )
        self.counts, self.left = [1 + (share * strength >> 11) for share in shares], 0

    def read(self, stream: RangeDecoder) -> int:
        if not self.left:
            total, sums = sum(self.counts), accumulate(self.counts[:31], initial=0)
            factor = (32736 << 32) // total
            self.starts = [*((below * factor >> 32) + symbol for symbol, below in enumerate(sums)), 32768]
            self.counts = [count - (count >> 1) * (total >= 2**21) for count in self.counts]
            self.left = clamp(total >> 11, 4, 512)
        unit = stream.range >> 15
        symbol = bisect.bisect_right(self.starts, min(stream.offset // unit, 32767)) - 1
        stream.narrow(unit * self.starts[symbol], unit * (self.starts[symbol + 1] - self.starts[symbol]))
        self.counts[symbol] += 256
        self.left -= 1
        return symbol
