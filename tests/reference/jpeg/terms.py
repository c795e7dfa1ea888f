"""What is known of a coefficient: "Terms"."""

from collections import defaultdict
from dataclasses import dataclass, field

from ..notation import clamp, towards_zero

LEVEL, SLOPE = (128, 191, 216, 243, 256, 240, 188, 103), (0, 27, 98, 186, 256, 278, 237, 136)
# By `u` and `v`, and zero anywhere else.
Grid = defaultdict[tuple[int, int], int]


@dataclass
class Block:
    value: Grid = field(default_factory=lambda: defaultdict(int))
    error: Grid = field(default_factory=lambda: defaultdict(int))
    last: int = 0
    count: int = 0
    likeness: tuple[int, int] = (0, 0)

    def column(self, u: int, weights: tuple[int, ...], sign: int, first: int = 0) -> int:
        return sum(sign ** (v - first) * weights[v] * self.value[u, v] for v in range(first, 8))

    def row(self, v: int, weights: tuple[int, ...], sign: int, first: int = 0) -> int:
        return sum(sign ** (u - first) * weights[u] * self.value[u, v] for u in range(first, 8))


def pair(a: Block, b: Block, u: int, v: int) -> int:
    return a.error[u, v] + b.error[u, v]


def adjacent(a: Block, b: Block, u: int, v: int) -> int:
    return sum(pair(a, b, u + i, v + j) for i, j in ((0, -1), (-1, 0), (0, 1), (1, 0))) >> 3


class Terms:
    """Those of one block. `around` is the page's A, L, P, Q, G, Y and Z."""

    def __init__(self, around: list[Block], has_above: bool, has_left: bool) -> None:
        self.around, self.has = around, (has_above, has_left)
        above, left = around[:2]
        self.own, self.energies = Block(), (0, 0)
        self.own.likeness = (
            above.likeness[0] + left.likeness[0] >> 2,
            above.likeness[1] + left.likeness[1] >> 2,
        )
        self.base = above.value[0, 0] + left.value[0, 0] >> 1

    def near(self, block: Block, u: int, v: int) -> int:
        return block.value[u, v] - self.base * (u == v == 0)

    def guide(self, u: int, v: int) -> int:
        return self.around[4].value[u, v] * (u + v > 0)

    def signed(self, u: int, v: int) -> list[int]:
        (above, left, before, after), own, (top, side) = self.around[:4], self.own, self.has
        likeness = clamp(towards_zero(64 * own.likeness[0], own.likeness[1] + 64), -128, 128)
        return [
            top * (above.column(u, LEVEL, -1) - 128 * self.base * (u == 0) - own.column(u, LEVEL, 1) >> 7),
            side * (left.row(v, LEVEL, -1) - 128 * self.base * (v == 0) - own.row(v, LEVEL, 1) >> 7),
            top * (above.column(u, SLOPE, -1) + own.column(u, SLOPE, 1) >> 7),
            side * (left.row(v, SLOPE, -1) + own.row(v, SLOPE, 1) >> 7),
            own.column(u, SLOPE, 1) >> 7,
            own.row(v, SLOPE, 1) >> 7,
            *(self.near(above, u, v), self.near(left, u, v), own.value[u, v + 2], own.value[u + 2, v]),
            *(
                self.near(before, u, v),
                self.near(after, u, v),
                self.guide(u, v),
                self.guide(u, v) * likeness >> 6,
            ),
        ]

    def faded(self, u: int, v: int, across: int, down: int) -> int:
        total = 0
        for far in range(7, 1, -1):
            total = total + self.own.error[u + across * far, v + down * far] >> 1
        return total

    def magnitudes(self, u: int, v: int) -> list[int]:
        """From the third on."""
        (above, left, before, after, guide, first, last), error = self.around, self.own.error
        same, around = pair(above, left, u, v) >> 1, adjacent(above, left, u, v)
        return [
            error[u, v + 1] + error[u + 1, v] >> 1,
            self.faded(u, v, 0, 1) + self.faded(u, v, 1, 0) >> 1,
            same,
            around,
            (same + around) * min(64 * self.energies[0] // (self.energies[1] + 1), 256) >> 7,
            error[u, v + 2] + 2 * error[u + 1, v + 1] + error[u + 2, v] >> 2,
            error[u - 1, v + 2] + error[u + 2, v - 1] >> 1,
            self.faded(u, v, 0, 1),
            pair(before, after, u, v) >> 1,
            above.error[u, v],
            guide.error[u, v],
            (pair(first, last, u, v) >> 2) + (adjacent(first, last, u, v) >> 1),
        ]

    def others(self, u: int, v: int) -> list[int]:
        (above, left, before, after, guide), own = self.around[:5], self.own
        offsets = (
            (0, 1),
            (1, 0),
            (1, 1),
            (0, 3),
            (1, 2),
            (2, 1),
            (3, 0),
            (0, 4),
            (2, 2),
            (4, 0),
            (-1, 2),
            (2, -1),
        )
        nearby = (above, 0, -1), (left, -1, 0), (above, 0, 1), (left, 1, 0), (above, 1, 0), (left, 0, 1)
        return [
            *(own.value[u + i, v + j] for i, j in offsets),
            *(self.near(block, u + i, v + j) for block, i, j in nearby),
            *(guide.value[u, v + 1], guide.value[u + 1, v], own.error[u, v + 1], after.error[u, v]),
            *(adjacent(a, b, u, v) for a, b in ((before, after), (above, above), (guide, guide))),
            *(own.column(u, LEVEL, -1, v + 1) >> 7, own.row(v, LEVEL, -1, u + 1) >> 7),
            *(energy >> 4 for energy in self.energies),
        ]

    def finish_diagonal(self, places: list[tuple[int, int]]) -> None:
        own, (mine, theirs), (above, left) = self.own, self.energies, self.around[:2]
        self.energies = (
            mine - (mine >> 2) + sum(own.error[place] for place in places),
            theirs - (theirs >> 2) + (sum(pair(above, left, *place) for place in places) >> 1),
        )
        for place in places:
            guide, value = (
                clamp(number >> 2, -255, 255) for number in (self.guide(*place), own.value[place])
            )
            own.likeness = (own.likeness[0] + guide * value, own.likeness[1] + guide * guide)
