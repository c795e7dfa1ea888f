"""A residual's values, and what the networks for levels are told: "A level's inputs"."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...curves import frequencies
from ...notation import Array, Plane, clamp, sign, window
from ..contexts import SIGN
from ..reconstruction import half_step
from ..residuals import Frequency, LevelReader, Residual
from ..state import Block, Kind, Tree
from .measures import coarse, count, heading, marks, soft, span, ssoft
from .networks import Advisers, Topic
from .spectra import Seam, sources, spectrum

BESIDE = (-1, 0), (1, 0), (0, -1), (0, 1)
NEAR = (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (1, -1), (2, -1), (-1, 2)
REST = (2, 1), (1, 2), (2, 2), (3, 0), (0, 3), (3, 1), (1, 3), (4, 0), (0, 4)


class Place(NamedTuple):
    i: int
    u: int
    v: int
    weight: int
    unit: int

    def fine(self, a: int) -> int:
        return clamp((a * (2**26 // self.unit)) >> 16, -(2**20), 2**20)

    def around(self, values: dict[Frequency, int], offsets: tuple[Frequency, ...]) -> list[int]:
        return [values.get((self.u + i, self.v + j), 0) for i, j in offsets]


def clamped(value: int) -> int:
    """The page's `V`."""
    return clamp(value, -4095, 4095)


def sums_beside(magnitudes: Array) -> Array:
    h, w = magnitudes.shape
    sums: Array = np.sum([window(magnitudes, i, j, w, h) for i, j in BESIDE], axis=0)
    return sums


def block_inputs(
    tree: Tree, plane: int, block: Block, residual: Residual, partner: Residual | None
) -> list[int]:
    """The first 16, which all places share."""
    area, kind, near = block.area, block.mode.kind, tree.neighbours(block.area)
    return [
        span(area.w), span(area.h), count(residual.end) - 512, coarse(half_step(tree.frame, plane, block)),
        *heading(block.mode.direction),
        32 * near.left.density, 32 * near.above.density, *marks(*residual.members),
        *marks(kind is Kind.DIRECTIONAL, kind in (Kind.FITTED_LUMA, Kind.SCALED_LUMA)),
        *marks(tree.frame.header.tools.curves, plane == 2, partner and partner.members == residual.members),
        32 * near.luma.density,
    ]  # fmt: skip


class ValueReader:
    """For one residual, which has all but its values."""

    def __init__(
        self,
        tree: Tree,
        plane: int,
        block: Block,
        residual: Residual,
        partner: Residual | None,
        prediction: Plane,
        guide: Plane | None,
    ) -> None:
        area, band, across, down = block.area, tree.samples(plane), residual.across, residual.down
        self.stream, self.plane, self.end = tree.stream, plane, residual.end
        self.levels = LevelReader(tree.stream, area, plane + (plane > 0), residual.end, partner)
        self.shared = block_inputs(tree, plane, block, residual, partner)
        self.half = half_step(tree.frame, plane, block)
        self.weights = tree.frame.header.step_weights(plane, across, down)
        self.frequencies = frequencies(across).tolist(), frequencies(down).tolist()
        self.spectra = [spectrum(samples, across, down) for samples in sources(band, guide, area, prediction)]
        self.beside = [sums_beside(np.minimum(abs(own), 2**20)) for own in self.spectra]
        self.above = Seam(band, area.x, area.y, prediction, across, down)
        self.left = Seam(band.T, area.y, area.x, prediction.T, down, across)
        # The page's `V` and `V'`, without the zeros.
        self.known: dict[Frequency, int] = {}
        self.partner = {at: clamped(value) for at, value in partner.values.items()} if partner else {}
        # The magnitudes of `V`, added up by `u` and by `v`.
        self.columns: Counter[int] = Counter()
        self.rows: Counter[int] = Counter()
        self.lately = 0

    def read(self, advisers: Advisers, agreements: dict[int, int]) -> dict[Frequency, int]:
        """The plane's agreements are by `k`, and are changed in place."""
        values = {}
        for i in range(self.end, -1, -1):
            u, v = self.levels.scan[i]
            weight = int(self.weights[v, u])
            place = Place(i, u, v, weight, clamp(self.half * weight // 64, 1, 2**26))
            pulls = [place.fine(pull) for pull in self.above.pulls(u, v) + self.left.pulls(v, u)]
            turn = -1 if pulls[0] + pulls[2] < 0 else 1
            g = [ssoft(place.fine(int(own[v, u]))) for own in self.spectra]
            g.append(ssoft(16 * self.partner.get((u, v), 0)))
            n = [ssoft(16 * value) for value in place.around(self.known, NEAR)]
            signed = [*map(ssoft, pulls), *g, *((g[k] * a) >> 8 for k, a in agreements.items()), *n[:5]]
            inputs = self.shared + [turn * number for number in signed] + self.unsigned_inputs(place, g, n)
            advisers.consult(Topic.CHROMA_LEVELS if self.plane else Topic.LUMA_LEVELS, inputs)
            magnitude = self.levels.read_magnitude(i)
            self.lately += 32 * clamped(magnitude) - self.lately // 16
            if magnitude:
                values[u, v] = value = magnitude * (-turn if self.stream.flag(SIGN(self.plane)) else turn)
                self.note(place, clamped(value))
                for k, agreement in agreements.items():
                    if abs(g[k]) >= 64:
                        agreements[k] += (256 * sign(g[k] * value) - agreement) >> 3
        return values

    def unsigned_inputs(self, place: Place, g: list[int], n: list[int]) -> list[int]:
        """Those from 33 on, which `turn` leaves as they are."""
        i, u, v, state = place.i, place.u, place.v, self.levels.state
        rest = sum(map(abs, place.around(self.known, REST)))
        return [
            *map(abs, n),
            *map(soft, (4 * rest, 8 * self.columns[u], 8 * self.rows[v], self.lately // 8)),
            *map(abs, g),
            *(soft(place.fine(int(sums[v, u])) // 2) for sums in self.beside),
            soft(8 * sum(map(abs, place.around(self.partner, BESIDE)))),
            *(soft(abs(place.fine(gaps[0]))) for gaps in (self.above.gaps[u], self.left.gaps[v])),
            *(min(abs(feet[0]), 1024) // 2 for feet in (self.above.feet[v], self.left.feet[u])),
            *map(count, (u, v, i, self.end - i)),
            8 * self.frequencies[0][u],
            8 * self.frequencies[1][v],
            *marks(u == 0, v == 0, i == self.end, state == 0, state % 2, state // 2 % 2),
            soft(place.weight) - 256,
        ]

    def note(self, place: Place, value: int) -> None:
        u, v = place.u, place.v
        self.known[u, v] = value
        self.columns[u] += abs(value)
        self.rows[v] += abs(value)
        coefficient = clamp((value * place.unit) >> 6, -(2**19), 2**19)
        self.above.close(u, v, coefficient)
        self.left.close(v, u, coefficient)
