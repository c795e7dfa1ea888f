"""Flags, and the numbers that are made of them: "Decisions"."""

import math

from .. import source_tables
from ..header import Tools
from ..notation import clamp, lg, wrap
from ..ranges import RangeDecoder
from . import contexts as tables

LEAST_CHANCE, GREATEST_CHANCE = 11, 32757
CHANCES = [
    clamp(round(32768 / (1 + math.exp((2047.5 - i) / 64))), LEAST_CHANCE, GREATEST_CHANCE)
    for i in range(4096)
]


def key_frame_weights(tools: Tools, screen: bool) -> list[int]:
    weights = [0] * tables.TABLES[-1].end
    wanted = {
        "screen": screen,
        "video": tools.video_priors,
        "perceptual": tools.perceptual_priors,
        "secondary": tools.secondary,
    }
    changes = [(file, 17) for file, is_wanted in wanted.items() if is_wanted][:1]
    for file, bits in [("version-1", 14), *changes]:
        for name, stored in source_tables.priors(file).items():
            table = getattr(tables, name)
            assert len(stored) == table.end - table.start, f"the priors do not fit {name}"
            for context, number in enumerate(stored, table.start):
                weights[context] += number << bits
    # The sums of the distributions follow the weights, and so are passed from frame to frame with them.
    odds = source_tables.symbol_priors() if tools.level_symbols else ()
    for at, own in enumerate(odds):
        rest = 65280 - weights[-1] if at % 4 else 65280
        weights.append(65280 - (rest * CHANCES[4 * own + 2048] >> 15))
    return weights


class Decisions(RangeDecoder):
    def __init__(self, data: bytes, weights: list[int]) -> None:
        super().__init__(data)
        self.weights = weights.copy()

    def flag(self, *contexts: int, index: int = 0) -> bool:
        total = wrap(sum(self.weights[context + index] for context in contexts), 32)
        chance = CHANCES[((total >> 14) + 2048) % 4096]
        value = self.decide(chance)
        for context in contexts:
            self.weights[context + index] += (GREATEST_CHANCE if value else LEAST_CHANCE) - chance
        return value

    def symbol(self, distribution: int) -> int:
        first = tables.TABLES[-1].end + 4 * distribution
        sums = self.weights[first : first + 4]
        value = self.choose([0, *(own + 16 * (at + 1) for at, own in enumerate(sums)), 65536])
        self.weights[first : first + 4] = [
            own - (own >> 7) + 510 * (at >= value) for at, own in enumerate(sums)
        ]
        return value

    def unary(self, most: int, *contexts: int) -> int:
        count = 0
        while count < most and self.flag(*contexts, index=count):
            count += 1
        return count

    def binary(self, width: int, *contexts: int) -> int:
        node = 1
        for _ in range(width):
            node = 2 * node + self.flag(*contexts, index=node)
        return node - (1 << width)

    def magnitude(self, most: int, *contexts: int) -> int:
        width = self.unary(most, *contexts)
        return (1 << width) + self.bits(width) - 1

    def place(self, length: int, *contexts: int) -> int:
        return min(self.magnitude(lg(length), *contexts), length - 1)

    def signed(self, most: int, *contexts: int) -> int:
        magnitude = self.magnitude(most, *contexts)
        return -magnitude if magnitude and self.bits(1) else magnitude
