"""Flags, and the numbers that are made of them: "Decisions"."""

import math
from collections.abc import Callable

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


def chance(total: int) -> int:
    return CHANCES[((total >> 14) + 2048) % 4096]


def target(value: bool) -> int:
    return GREATEST_CHANCE if value else LEAST_CHANCE


def key_frame_weights(tools: Tools, screen: bool) -> list[int]:
    weights = [0] * tables.TABLES[-1].end
    later = source_tables.priors("perceptual") if tools.perceptual_priors else {}
    if tools.video_priors:
        later = later | source_tables.priors("video")
    if screen:
        later = later | source_tables.priors("screen")
    for name, stored in (source_tables.priors("version-1") | later).items():
        table = getattr(tables, name)
        assert len(stored) == table.end - table.start, f"the priors do not fit {name}"
        weights[table.start : table.end] = [weight << 14 for weight in stored]
    return weights


class Decisions(RangeDecoder):
    def __init__(self, data: bytes, weights: list[int]) -> None:
        super().__init__(data)
        self.weights = weights.copy()
        # While flags are advised, this reads them, given their contexts' sum and their contexts.
        self.adviser: Callable[[int, list[int]], bool] | None = None

    def flag(self, *contexts: int, index: int = 0) -> bool:
        total = wrap(sum(self.weights[context + index] for context in contexts), 32)
        if self.adviser:
            value = self.adviser(total, [context + index for context in contexts])
        else:
            value = self.decide(chance(total))
        error = target(value) - chance(total)
        for context in contexts:
            self.weights[context + index] += error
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
