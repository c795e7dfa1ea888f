"""The network that corrects a slice: format-learned.md, "The learned filter"."""

import io
import itertools
from functools import cache

import numpy as np

from .. import source_tables
from ..notation import Array, lim, sat, shift
from .decisions import Decisions
from .layers import Layer, read_layer
from .quads import INPUTS, Quads, quad_inputs
from .state import SCREEN_KINDS, Tree

CHANNELS, STAGES = 32, 7
# The channels that a stage takes from a quad, by how many of its coordinates differ.
TAKEN = slice(0, 32), slice(0, 16), slice(16, 24)

Gains = tuple[int, int]


def read_gains(stream: Decisions, planes: int) -> list[Gains] | None:
    """None if the slice is left as it is."""
    return [(stream.bits(4), stream.bits(4)) for _ in range(planes)] if stream.bits(1) else None


@cache
def network() -> tuple[Layer, list[tuple[Layer, Layer]], Layer]:
    file = io.BytesIO(source_tables.filter_weights())
    first = read_layer(file, INPUTS, CHANNELS)
    stages = [(read_layer(file, 128, 32), read_layer(file, 32, CHANNELS)) for _ in range(STAGES)]
    return first, stages, read_layer(file, CHANNELS, 12)


def surroundings(channels: Array) -> Array:
    """The 128 inputs of a stage, for each quad."""
    rows, columns, _ = channels.shape
    padded = np.pad(channels, ((1, 1), (1, 1), (0, 0)))
    parts = [
        padded[1 + j : 1 + j + rows, 1 + i : 1 + i + columns, TAKEN[abs(i) + abs(j)]]
        for j, i in itertools.product((-1, 0, 1), repeat=2)
    ]
    return np.concatenate(parts, axis=2)


def outputs_for(inputs: Array) -> Array:
    first, stages, last = network()
    channels = first(inputs)
    for gather, spread in stages:
        channels = sat(channels + spread(gather.rectified(surroundings(channels))))
    return last(channels)


def correct(trees: list[Tree], gains: list[Gains]) -> None:
    planes = [Quads(tree, plane) for tree in trees for plane in tree.planes]
    outputs = outputs_for(quad_inputs(trees[0], planes))
    for plane, quads in enumerate(planes):
        correct_plane(quads, [outputs[:, :, 4 * plane + k] for k in range(4)], gains[plane])


def correct_plane(quads: Quads, o: list[Array], gains: Gains) -> None:
    screen = quads.of_blocks(lambda block: block.mode.kind in SCREEN_KINDS)
    x, y = np.broadcast_arrays(quads.x, quads.y)
    for m, n in itertools.product((0, 1), repeat=2):
        across, down = quads.i * (1 - 2 * m), quads.j * (1 - 2 * n)
        e = gains[0] * o[0] + gains[1] * (across * o[1] + down * o[2] + across * down * o[3])
        chosen = (screen == 0) & (m <= quads.i) & (n <= quads.j)
        at = y[chosen] + n, x[chosen] + m
        quads.samples[at] = lim(quads.samples[at] + shift(e * quads.unit, 21)[chosen])
