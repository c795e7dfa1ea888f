"""A layer's bands and steps: "Bands" and "A step"."""

import numpy as np

from ..fields import Fields
from ..notation import Array, Plane, ceil, pick
from .learning import Fit, Scale, wrapped
from .symbols import LANES, Bell, Repeats, Streams

Offset = tuple[int, int]
W, N, NW, NE = (-1, 0), (0, -1), (-1, -1), (1, -1)
OWN, ERROR, MEAN = range(3)
# fmt: off
PAIRS = [
    (W, N), (NW, N), (NE, N), ((-2, 0), W), ((0, -2), N), ((1, -2), NE), ((-2, -1), NW), ((-1, -2), NW),
    ((2, -1), NE), ((-3, 0), (-2, 0)), ((0, -3), (0, -2)), ((2, -2), (1, -2)), ((-2, -2), (-1, -2)),
    ((-3, -1), (-2, -1)), ((1, -3), (1, -2)), ((-1, -3), (-1, -2)), ((-4, 0), (-3, 0)), ((0, -4), (0, -3)),
    ((2, -3), (2, -2)), ((-2, -3), (-2, -2)), ((3, -2), (2, -2)), ((-3, -2), (-2, -2)), ((3, -3), (2, -3)),
]
GUIDE_PAIRS = [
    ((0, 0), N), (W, N), ((1, 0), (0, 0)), ((0, 1), (0, 0)), (NW, N), (NE, N), ((1, 1), (0, 1)), ((-1, 1), (0, 1)),
]
# fmt: on


class LaneLayer:
    def __init__(self, tier: int, shape: tuple[int, int, int], peak: int, guides: list[Plane]) -> None:
        self.channels, self.height, self.width = shape
        self.peak, self.guides = peak, guides
        self.count = [[8, 12, 12], [16, 32, 32], [32, 32, 48]][tier - 1][self.channels - 1]
        self.span, self.tiles = [8, 4, 1][tier - 1], ceil(self.width + 64, 16)
        self.fit = Fit(self.channels, self.count, ceil(self.tiles, self.span))
        self.scales = [Scale(7 if tier == 1 else 16) for _ in range(self.channels)]
        self.repeats = [Repeats() for _ in range(self.channels) if tier == 3]
        # By kind, channel, step + 32 and lane + 4.
        self.cells = np.zeros((3, 3, 16 * self.tiles + 64, 4 + LANES), np.int64)
        self.step = self.top = 0

    def at(self, kind: int, channel: int, *offsets: Offset) -> Array:
        """The sum of some neighbours."""
        cells = self.cells[kind, channel]
        neighbours = [cells[self.step + 32 + x + 3 * y, 4 + y :][:LANES] for x, y in offsets]
        return np.array(np.sum(neighbours, axis=0), np.int64)

    def guide(self, channel: int, offset: Offset) -> Array:
        lanes = np.arange(LANES)
        return pick(self.guides[channel], self.step - 3 * lanes + offset[0], self.top + lanes + offset[1])

    def read(self, slice: Fields, is_rgb: bool) -> list[Plane]:
        if is_rgb and self.guides:
            self.guides = [self.guides[0], *(guide - self.guides[0] for guide in self.guides[1:])]
        samples = np.zeros((self.channels, self.height, self.width), np.int64)
        stream_rows = LANES * ceil(1 << 16, LANES * self.width)
        for first in range(0, self.height, stream_rows):
            streams = Streams(slice.string())
            for top in range(first, min(first + stream_rows, self.height), LANES):
                self.top = top
                self.read_band(streams, is_rgb, samples)
            streams.finish()
        return list(samples)

    def read_band(self, streams: Streams, is_rgb: bool, samples: Array) -> None:
        above, self.cells = self.cells[:, :, 16 + 48 :, LANES:], np.zeros_like(self.cells)
        self.cells[:, :, 16:-48, :4] = above
        steps = range(-16, 16 * self.tiles - 16)
        for span, first in enumerate(range(0, len(steps), 16 * self.span)):
            weights = self.fit.solve(span)
            for step in steps[first : first + 16 * self.span]:
                self.step = step
                self.read_step(streams, is_rgb, weights, samples)
            self.fit.finish(span)
            for scale in self.scales:
                scale.finish()
            for repeats in self.repeats:
                repeats.finish()

    def values(self) -> Array:
        values = [np.zeros(LANES, np.int64)] * self.channels
        for index, (a, b) in enumerate(PAIRS[: self.count]):
            values += [self.at(OWN, c, a) - self.at(OWN, c, b) for c in range(self.channels)]
            for a, b in GUIDE_PAIRS[index : index + 1]:
                values += [self.guide(c, a) - self.guide(c, b) for c in range(len(self.guides))]
        return np.array(values + [values[0]] * self.count)[: self.count]

    def clues(self, c: int, errors: Array, mean: Array) -> Array:
        w, n, nw, ne = (self.at(OWN, c, offset) for offset in (W, N, NW, NE))
        others, first = [(c + 1) % 3, (c + 2) % 3], self.at(OWN, 0, (0, 0))
        clues = [
            self.at(ERROR, c, W),
            self.at(ERROR, c, N),
            abs(w - self.guide(c, W)) + abs(n - self.guide(c, N)) << 3
            if self.guides
            else self.at(ERROR, c, NW, NE) >> 1,
            self.at(MEAN, c, W, (2, -1)) >> 1,
            np.full(LANES, 16),
            errors[0],
            errors[1],
            abs(w - nw) + abs(n - nw) + abs(n - ne) << 3,
            self.at(ERROR, c, (-2, 0), (0, -2)) >> 1,
            self.at(ERROR, c, (-2, -1), (2, -1), (-1, -2), (1, -2)) >> 2,
            *(self.at(ERROR, other, W, N) >> 1 for other in others),
            abs(mean - 64 * w) + abs(mean - 64 * n) >> 2,
            (abs(first - self.at(OWN, 0, W)) + abs(first - self.at(OWN, 0, N)) << 3) * (c > 0),
            *(self.at(MEAN, other, W, NE) >> 1 for other in others),
        ]
        return np.array(clues[: len(self.scales[c].weights)])

    def candidate(self, c: int, mean: Array) -> tuple[Array, Array]:
        def neighbours(c: int) -> Array:
            fourth = self.guide(c, (0, 0)) if self.guides else self.at(OWN, c, NW)
            w, n, ne, ww, nn = (self.at(OWN, c, offset) for offset in (W, N, NE, (-2, 0), (0, -2)))
            return np.array([w, n, ne, fourth, ww, nn])

        values = neighbours(c)
        same = neighbours(c - 1) == self.at(OWN, c - 1, (0, 0)) if c else np.zeros((6, LANES), bool)
        if self.guides and not c:
            same[3] = (values[0] == self.guide(0, W)) & (values[1] == self.guide(0, N))
        nearest = (abs(64 * values - mean) + (1 << 24) * ~same)[:4].argmin(axis=0)
        own = values[nearest, range(LANES)]
        equal = values == own
        likenesses = [
            *equal,
            same[:4].any(axis=0),
            (values[0] == values[3]) & equal[1] | (values[1] == values[3]) & equal[0],
            (equal & same)[:2].any(axis=0),
            (same & ~equal).any(axis=0),
            np.ones(LANES, bool),
        ]
        return own, np.array(likenesses, np.int64)

    def read_step(self, streams: Streams, is_rgb: bool, weights: Array, samples: Array) -> None:
        x, y = self.step - 3 * np.arange(LANES), self.top + np.arange(LANES)
        is_active = (x >= 0) & (x < self.width) & (y < self.height)
        values, errors = self.values(), np.zeros((3, LANES), np.int64)
        level, doubt, learns = np.zeros(LANES, np.int64), np.full(LANES, 64), self.step % self.span == 0
        for c in range(self.channels):
            base = self.at(OWN, c, W, N) + 2 * level
            if self.guides:
                base += 2 * self.guide(c, (0, 0)) - self.guide(c, W) - self.guide(c, N)
            mean = np.clip(32 * base + (wrapped(weights[c] @ values + 64) >> 7), 0, 64 * self.peak)
            clues = self.clues(c, errors, mean - 64 * level)
            scale = self.scales[c].estimate(clues)
            bell = Bell(mean, scale, self.peak)
            if self.repeats:
                own, likenesses = self.candidate(c, mean - 64 * level)
                sample = self.repeats[c].read(
                    streams, is_active, bell, np.clip(own + level, 0, self.peak), likenesses
                )
            else:
                sample = bell.read(streams, is_active, 0 * mean, 0 * mean)
            samples[c, y[is_active], x[is_active]] = sample[is_active]
            if learns:
                self.scales[c].observe(clues, scale, bell.slope(sample) * is_active)
            errors[c], values[c] = np.minimum(abs(64 * sample - mean), 1 << 20), 2 * sample - base
            doubt += scale
            for kind, own in enumerate([sample - level, errors[c], clues[3] + (errors[c] - clues[3] >> 2)]):
                outside = np.where(x < 0, self.at(kind, c, (2, -1)), self.at(kind, c, W))
                self.cells[kind, c, self.step + 32, 4:] = np.where(is_active, own, outside)
            if c == 0 and is_rgb:
                level = sample
        if learns:
            self.fit.observe(values, (1 << 24) // doubt * is_active)
        if self.top == 0:
            self.cells[:, :, self.step + 32, :4] = self.cells[:, :, self.step + 32, 4:5]
