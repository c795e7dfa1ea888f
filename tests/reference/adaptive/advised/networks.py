"""The five networks, their rows, and how they read a flag."""

import io
import itertools
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from ... import source_tables
from ...notation import Array, clamp, shift, wrap
from .. import contexts as ctx
from ..decisions import Decisions, chance, target
from ..layers import Layer, read_layer

INPUTS, HIDDEN, FEATURES = 72, 48, 30


class Topic(IntEnum):
    SPLITS = 0
    MODES = 1
    RESIDUALS = 2
    LUMA_LEVELS = 3
    CHROMA_LEVELS = 4


# Each table comes with the indices that the page names.
LEVEL_ROWS = {ctx.LEVEL_BY_TEMPLATE: (2, 3), ctx.SIGN: (), ctx.EXCESS: (1,)}
ROWS: dict[Topic, dict[ctx.Table, tuple[int, ...]]] = {
    Topic.SPLITS: {ctx.SPLIT_BY_SHAPE: (0, 2)},
    Topic.MODES: {
        ctx.DIRECTIONAL: (), ctx.FLAT: (), ctx.LIKELY: (1,), ctx.DIRECTION: (1,),
        ctx.CHROMA_MODE: (2,), ctx.SLOPE: (0, 1),
    },
    Topic.RESIDUALS: {
        ctx.CODED_BY_SIZE: (0,), ctx.END_BY_SIZE: (2,), ctx.MATRIX_BY_MODE: (0, 2), ctx.STEP: (1,),
    },
    Topic.LUMA_LEVELS: LEVEL_ROWS,
    Topic.CHROMA_LEVELS: LEVEL_ROWS,
}  # fmt: skip


@dataclass(frozen=True)
class Network:
    first: Layer
    second: Layer
    # By row, the page's `R` at the start of a tree.
    start: Array
    # By context, for those that settle a row.
    rows: dict[int, int]


def number_rows(topic: Topic) -> dict[int, int]:
    rows: dict[int, int] = {}
    numbers: dict[tuple[int, ...], int] = {}
    for table, named in ROWS[topic].items():
        for indices in itertools.product(*map(range, table.shape)):
            name = table.start, *(indices[k] for k in named)
            rows[table(*indices)] = numbers.setdefault(name, len(numbers))
    return rows


@cache
def networks() -> list[Network]:
    file = io.BytesIO(source_tables.adviser_weights())

    def read_network(rows: dict[int, int]) -> Network:
        first, second = read_layer(file, INPUTS, HIDDEN), read_layer(file, HIDDEN, FEATURES)
        last = read_layer(file, FEATURES + 1, max(rows.values()) + 1)
        return Network(first, second, np.column_stack([256 * last.weights, 4096 * last.biases]), rows)

    return [read_network(number_rows(topic)) for topic in Topic]


class Advisers:
    """The networks, with what their rows have learned in one tree."""

    def __init__(self, stream: Decisions) -> None:
        self.stream = stream
        self.learned = [network.start.copy() for network in networks()]
        # The network that was last consulted, and the page's `f`.
        self.topic = Topic.SPLITS
        self.features = np.array([0] * (FEATURES + 1) + [256], np.int64)

    def consult(self, topic: Topic, inputs: list[int]) -> None:
        network, padded = networks()[topic], np.array(inputs + [0] * (INPUTS - len(inputs)), np.int64)
        self.topic = topic
        self.features[:FEATURES] = network.second.rectified(network.first.rectified(padded))

    def read_flag(self, plain: int, contexts: list[int]) -> bool:
        rows, features = networks()[self.topic].rows, self.features
        (row,) = (self.learned[self.topic][rows[context]] for context in contexts if context in rows)
        features[FEATURES] = clamp(plain, -(2**23), 2**23) >> 13
        logit = clamp(wrap(int((row >> 8) @ features), 32), -(2**23), 2**23)
        value = self.stream.decide(chance(logit))
        row[:] = wrap(row + shift((target(value) - chance(logit)) * features, 12), 32)
        return value
