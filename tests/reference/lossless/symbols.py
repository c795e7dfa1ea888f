"""Odds, distributions and the streams that they read: "Symbols"."""

import bisect

from ..notation import lg, unfold
from ..ranges import RangeDecoder

# The page's `T`: what is left to share out once each symbol has its least chance.
SHARED = (2**15 - 32) * 2**15


def least(symbol: int) -> int:
    return symbol if symbol < 16 else (4 + symbol % 4) << symbol // 4 - 2


def square(a: int) -> int:
    return a * a >> 30


class Odds:
    def __init__(self) -> None:
        self.chance = 2**29
        self.seen = 2

    def learn(self, value: bool) -> None:
        self.chance += (value * (2**30 - 1) - self.chance) >> lg(self.seen)
        self.seen = min(self.seen + 1, 256)


class Distribution:
    def __init__(self, mean: int) -> None:
        tails = [square(square(square((mean << 30) // (mean + 2 * least(s))))) for s in range(32)]
        self.starts = [(s << 15) + max(SHARED - tail, 0) for s, tail in enumerate(tails)] + [2**30]
        self.seen = 64

    def learn(self, value: int) -> None:
        rate, starts = lg(self.seen), self.starts
        for s in range(32):
            starts[s] += ((s << 15) + (SHARED if s > value else 0) - starts[s]) >> rate
        self.seen = min(self.seen + 1, 1024)


class Stream(RangeDecoder):
    """The page's `raw` is `bits`."""

    def flag(self, odds: Odds) -> bool:
        value = self.decide(odds.chance >> 15 | 1)
        odds.learn(value)
        return value

    def symbol(self, distribution: Distribution) -> int:
        unit, starts = self.range >> 15, distribution.starts
        target = min(self.offset // unit, 2**15 - 1)
        value = bisect.bisect_right(starts, target, key=lambda start: start >> 15) - 1
        low, high = starts[value] >> 15, starts[value + 1] >> 15
        self.narrow(unit * low, unit * (high - low))
        distribution.learn(value)
        return value

    def number(self, distribution: Distribution) -> int:
        symbol = self.symbol(distribution)
        if symbol < 16:
            return symbol
        if symbol < 31:
            return least(symbol) + self.bits(symbol // 4 - 2)
        width = self.bits(4)
        high = self.bits(width)
        return 16 * ((1 << width) + high) + self.bits(4)

    def signed(self, distribution: Distribution) -> int:
        return unfold(self.number(distribution))
