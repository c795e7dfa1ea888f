"""Which of a palette's levels each sample has: format-screen.md, "Indices"."""

import itertools
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ..notation import Plane, clamp, lg, mid, zeros
from . import contexts as ctx
from .state import Area, Colour, Tree

STEPS_TO_NEIGHBOURS = (-1, 0), (0, -1), (-1, -1), (1, -1), (-2, 0), (0, -2)


class Around(NamedTuple):
    """The indices around a sample, or their levels."""

    w: int
    n: int
    nw: int
    ne: int
    ww: int
    nn: int


def octave(a: int, most: int) -> int:
    return min(lg(a) + 1, most)


def binary_digits(digits: Iterable[bool]) -> int:
    number = 0
    for digit in digits:
        number = 2 * number + digit
    return number


class IndexReader:
    """For one block, whose first `count` levels are colours. Positions are the slice's."""

    def __init__(self, tree: Tree, area: Area, levels: list[Colour], count: int, guide: Plane | None) -> None:
        self.tree, self.area, self.levels, self.count, self.guide = tree, area, levels, count, guide
        # The page's `V`.
        self.values = [level[0] for level in levels]
        self.scale = 65536 // (1 + max(self.values) - min(self.values))
        self.by_position: dict[tuple[int, int], int] = {}
        self.by_tone: dict[int, int] = {}
        self.uses: Counter[int] = Counter()

    def read(self) -> Plane:
        area, indices = self.area, zeros(self.area.w, self.area.h)
        if len(self.levels) == 1:
            return indices
        columns, rows = range(area.x, area.x + area.w), range(area.y, area.y + area.h)
        for x, y in [(x, area.y - 1) for x in (area.x - 1, *columns)] + [(area.x - 1, y) for y in rows]:
            if x < 0 or y < 0:
                self.by_position[x, y] = 0
            else:
                self.note(x, y, self.nearest_level(x, y))
        for y, x in itertools.product(rows, columns):
            indices[y - area.y, x - area.x] = index = self.read_index(x, y)
            self.note(x, y, index)
            self.uses[index] += 1
        return indices

    def nearest_level(self, x: int, y: int) -> int:
        tree = self.tree
        at = min(y, tree.height - 1), min(x, tree.width - 1)
        colour = [int(tree.samples(plane)[at]) for plane in tree.planes]
        distances = [sum((a - b) ** 2 for a, b in zip(level, colour, strict=True)) for level in self.levels]
        return distances.index(min(distances))

    def note(self, x: int, y: int, index: int) -> None:
        self.by_position[x, y] = index
        if self.tree.luma:
            self.by_tone[self.tone(x, y)] = index

    def tone(self, x: int, y: int) -> int:
        assert self.guide is not None
        return int(self.guide[clamp(y, 0, self.tree.height - 1), clamp(x, 0, self.tree.width - 1)]) >> 6

    def around(self, x: int, y: int) -> Around:
        left, right, top = self.area.x - 1, self.area.x + self.area.w - 1, self.area.y - 1
        positions = ((clamp(x + i, left, right), max(y + j, top)) for i, j in STEPS_TO_NEIGHBOURS)
        return Around(*(self.by_position[position] for position in positions))

    def read_index(self, x: int, y: int) -> int:
        near = self.around(x, y)
        first = (near.w, near.n) if near.n == near.nw else (near.n, near.w)
        for refused, guess in enumerate(dict.fromkeys((*first, *range(self.count)))):
            question = 0 if refused == 0 else 1 if guess in first else 2
            if refused == len(self.levels) - 1 or self.read_is_guess(x, y, near, question, guess):
                return guess
        return self.read_in_ramp(self.values_of(near))

    def values_of(self, near: Around) -> Around:
        return Around(*(self.values[index] for index in near))

    def read_is_guess(self, x: int, y: int, near: Around, question: int, guess: int) -> bool:
        k = 2 if self.tree.luma else len(self.levels) > self.count
        role, used = (min(guess, 2), octave(self.uses[guess], 6)) if guess < self.count else (3, 7)
        like = binary_digits(index == guess for index in near)
        w, n, nw, ne, ww, nn = near
        alike = binary_digits((n == nn, w == nw, n == nw, n == ne, w == ww))
        if self.tree.luma:
            last = ctx.INDEX_BY_LUMA(question, like // 16, *self.luma_hints(x, y, guess))
        else:
            last = ctx.INDEX_BY_SLOPE(question, *self.slope_hints(self.values_of(near), guess), role // 3)
        return self.tree.stream.flag(
            ctx.INDEX_BY_LIKE(k, question, like, role // 3),
            ctx.INDEX_BY_ALIKE(k, question, alike, w == n),
            ctx.INDEX_BY_USE(question, octave(len(self.levels) - 2, 5), role, used),
            last,
        )

    def slope_hints(self, v: Around, guess: int) -> list[int]:
        expected = v.w + v.n - v.nw, v.ne
        return [octave((abs(self.values[guess] - value) * self.scale) >> 11, 6) for value in expected]

    def luma_hints(self, x: int, y: int, guess: int) -> list[int]:
        """The page's `seen`, and its two edges."""
        tone = self.tone(x, y)
        seen = 1 + (self.by_tone[tone] == guess) if tone in self.by_tone else 0
        return [seen, *(octave(abs(tone - self.tone(*at)) // 2, 3) for at in ((x - 1, y), (x, y - 1)))]

    def read_in_ramp(self, v: Around) -> int:
        def at(value: int, threshold: int) -> int:
            far = octave((abs(value - threshold) * self.scale) >> 12, 3)
            return 4 + far if value > threshold else 3 - far

        low, high, depth = self.count, len(self.levels) - 1, 0
        while low < high:
            middle = (low + high) // 2
            t = mid(self.values[middle], self.values[middle + 1])
            if self.tree.stream.flag(
                ctx.RAMP_BY_NEAREST(depth, at(v.w, t), at(v.n, t)),
                ctx.RAMP_BY_CORNERS(depth, at(v.w + v.n - v.nw, t), at(v.ne, t)),
                ctx.RAMP_BY_TREND(depth, at(2 * v.w - v.ww, t), at(2 * v.n - v.nn, t)),
            ):
                low = middle + 1
            else:
                high = middle
            depth = min(depth + 1, 3)
        return low
