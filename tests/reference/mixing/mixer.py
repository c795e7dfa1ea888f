"""Hashes, logarithms and the mixer: "Mixer"."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..notation import Array, lg, wrap

# The two sides of each input that is not 0, by its number.
Ratios = dict[int, tuple[int, int]]


def scramble(*values: int) -> int:
    """The page's `hash`."""
    state = values[0]
    for value in values[1:]:
        product = (((state << 29 | state >> 35) ^ value) + 1) * 0x9E3779B97F4A7C15 % 2**64
        state = product ^ product >> 32
    return state


def log(a: int) -> int:
    fraction = (a << 8 >> lg(a)) - 256
    return 256 * lg(a) + fraction + (11 * fraction * (256 - fraction) >> 13)


def make_chances() -> list[int]:
    odds, chances = 2**32, []
    for _ in range(3841):
        chances.append(((odds << 16) // (odds + 2**32) + 1) // 2)
        odds = odds * 4283353945 >> 32
    return chances


CHANCES = make_chances()


@dataclass
class Set:
    weights: Array
    haste: int


@dataclass
class Decision:
    inputs: Array
    sets: list[Set]
    chance: int


class Mixer:
    def __init__(self, weights: list[int], rate: int, haste: int) -> None:
        self.rate = rate
        self.common: dict[int, Set] = defaultdict(lambda: Set(np.array(weights, np.int64), haste << 12))
        self.others: dict[Hashable, Set] = defaultdict(lambda: Set(np.zeros(16, np.int64), haste << 12))

    def mix(self, ratios: Ratios, common: int, second: Hashable, third: Hashable) -> Decision:
        inputs = np.zeros(16, np.int64)
        for index, (yes, no) in ratios.items():
            inputs[index] = log(yes) - log(no)
        sets = [self.common[common], self.others[2, common, second], self.others[3, common, third]]
        weights = wrap(sets[0].weights + sets[1].weights + sets[2].weights, 32) >> 8
        logit = wrap(int(weights @ inputs), 32) >> 12
        lesser = CHANCES[min(abs(logit), 3840)]
        return Decision(inputs, sets, lesser if logit < 0 else 32768 - lesser)

    def learn(self, decision: Decision, value: bool) -> None:
        error = (32767 if value else 1) - decision.chance
        for one in decision.sets:
            step = error * (self.rate + (one.haste >> 12)) >> 6
            one.haste -= one.haste >> 11
            one.weights += decision.inputs * step + 4096 >> 13
