"""From coded samples to those that are shown: format.md, "Reshaping"."""

from dataclasses import dataclass

import numpy as np

from .fields import Fields
from .notation import Plane, require


@dataclass(frozen=True)
class Reshaping:
    top: int
    knots: list[int]

    def shown(self, coded: Plane) -> Plane:
        knots = np.array([*self.knots, self.knots[-1]], np.int64)
        i, f = np.divmod(np.minimum(coded, self.top).astype(np.int64) * (len(self.knots) - 1), self.top)
        shown: Plane = knots[i] + ((knots[i + 1] - knots[i]) * f + self.top // 2) // self.top
        return shown


def read_reshaping(fields: Fields) -> Reshaping:
    top = fields.number()
    knots = [fields.bits(16) for _ in range(2 + fields.bits(5))]
    require(1 <= top <= 65535 and knots == sorted(knots), "the reshaping is invalid")
    return Reshaping(top, knots)


def with_outliers(colours: list[Plane], has_alpha: bool, depth: int, data: bytes) -> list[Plane]:
    pixels = np.dstack(colours + colours[:has_alpha])
    fields, end = Fields(data), 0
    while fields.position < 8 * len(data):
        start = end + fields.varint()
        end = start + fields.varint() + 1
        sample = fields.varint()
        require(end <= pixels.size and sample < 1 << depth, "an outlier is out of range")
        pixels.flat[start:end] = sample
    return [pixels[..., channel] for channel in range(len(colours))]
