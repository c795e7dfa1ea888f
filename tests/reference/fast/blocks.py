"""A strip's levels and samples: "Blocks" and "Reconstruction"."""

import bisect
import itertools
from functools import cache
from typing import NamedTuple

import numpy as np

from ..container import Gop
from ..header import Header
from ..matrices import inverse_transform
from ..notation import Array, InvalidError, Plane, ceil, clamp, sat, shift, wrap, zeros
from .steps import BlockSteps
from .symbols import Line, Part

CLASS_STARTS = (0, 1, 2, 3, 4, 6, 8, 12, 18, 28, 48, 128)


class Head(NamedTuple):
    """How many of a block's later levels are not zero, and its first level."""

    others: int
    first: int


def class_of(count: int) -> int:
    return bisect.bisect_right(CLASS_STARTS, count) - 1


@cache
def zigzag(side: int) -> list[tuple[int, int]]:
    places = itertools.product(range(side), range(side))
    return sorted(places, key=lambda at: (sum(at), -at[0] if sum(at) % 2 else at[0]))


class StripReader:
    """Reads the strips of one plane of one slice, from the top."""

    def __init__(self, header: Header, gop: Gop, part: Part, plane: int) -> None:
        self.part, self.key, self.plane = part, gop.key, plane
        self.side = side = header.sides[0]
        self.matrix = header.matrices[side][0]
        self.base = 24 if plane else 0
        self.blocks = ceil(header.plane_size(plane)[0], side)
        self.headroom = next(h for h in itertools.count() if (side if gop.key else 2 * side) <= 8 << h)
        weights = header.step_weights(plane, self.matrix, self.matrix)
        self.steps = clamp(header.plane_step(plane, gop.step) * weights // 64, 256, 2**26)
        self.heads_above: list[Head] = []

    def read_strip(self, steps: BlockSteps) -> Plane:
        heads = self.read_heads()
        self.heads_above = heads
        scales = (steps.scale(self.plane, block) for block in range(self.blocks))
        return np.hstack([self.reconstruct(self.read_levels(head), next(scales)) for head in heads])

    def read_heads(self) -> list[Head]:
        line = Line(self.part, self.blocks, after_skip=self.base)
        heads: list[Head] = []
        for block in range(self.blocks):
            if self.heads_above:
                above, corner = self.heads_above[block], self.heads_above[max(block - 1, 0)]
                left = heads[-1] if heads else above
            else:
                left = above = corner = heads[-1] if heads else Head(0, 0)
            count, value = line.pair(self.base + 1 + class_of(left.others + above.others))
            if self.key:
                low, high = sorted((left.first, above.first))
                value += clamp(wrap(left.first + above.first - corner.first, 32), low, high)
            heads.append(Head(count, wrap(value, 32)))
        return heads

    def read_levels(self, head: Head) -> Array:
        levels, place = zeros(self.side, self.side), 0
        levels[0, 0] = head.first
        for remaining in range(head.others, 0, -1):
            passed, level = self.part.symbol(self.base + 12 + class_of(remaining))
            place += passed + 1
            if not level or place >= levels.size:
                raise InvalidError("a level is zero or outside its block")
            x, y = zigzag(self.side)[place]
            levels[y, x] = level
        return levels

    def reconstruct(self, levels: Array, scale: int) -> Plane:
        scaled = levels * scale
        scaled[0, 0] = levels[0, 0] * 16
        coefficients = sat(shift(scaled * self.steps, 10 + self.headroom))
        return inverse_transform(coefficients, self.matrix, self.matrix, self.headroom)
