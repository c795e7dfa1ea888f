"""Keys, slots and rounds of guesses: "Guesses"."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace

from ..lossless.symbols import Odds, Stream
from ..notation import lg
from .mixer import Decision, Mixer, scramble
from .window import NE, NW, N, W, Window

# For each area: the shifts of a column, of the columns and of the pixels to the left, and the reach.
AREAS = ((8, 6, 6, 5), (22, 11, 16, 2))


class Areas:
    def __init__(self, width: int) -> None:
        self.columns = [[0, 0] for _ in range(width + 5)]
        self.above, self.left = [0, 0], [0, 0]

    def advance(self, window: Window) -> None:
        for area, (_, above, left, reach) in enumerate(AREAS):
            column = self.columns[window.x + reach][area]
            self.above[area] = ((self.above[area] << above) + scramble(0, column)) % 2**64
            self.left[area] = ((self.left[area] << left) + scramble(0, window[W].colour)) % 2**64

    def finish_row(self, colours: list[int]) -> None:
        for column, colour in zip(self.columns, colours, strict=False):
            for area, (down, *_) in enumerate(AREAS):
                column[area] = ((column[area] << down) + scramble(0, colour)) % 2**64
        self.above, self.left = [0, 0], [0, 0]

    def key(self, area: int) -> int:
        return scramble(self.above[area], self.left[area])

    def keys(self, window: Window) -> list[int]:
        w, n, nw, ne = (window[offset].colour for offset in (W, N, NW, NE))
        lines = [scramble(2, self.columns[window.x][0]), scramble(3, self.left[1])]
        slopes = [(window[at].colour - n) % 2**64 for at in (W, NW, NE, (-2, 0), (0, -2), (2, -1))]
        lines.append(scramble(7, *slopes))
        return [
            self.key(0),
            self.key(1),
            *lines,
            scramble(1, w, n, nw, ne),
            scramble(1, w, n),
            scramble(4, w),
        ]


@dataclass(frozen=True)
class Slot:
    check: int = 0
    colours: tuple[int, int] = (0, 0)
    counts: tuple[int, int] = (0, 0)
    run: int = 0
    origin: int = 0

    def around(self, origin: int) -> "Slot":
        """The same with its colours counted from another origin."""
        first, second = ((colour - self.origin + origin) % 2**48 for colour in self.colours)
        return replace(self, colours=(first, second), origin=origin)

    def held(self) -> list[int]:
        return [colour for colour, count in zip(self.colours, self.counts, strict=True) if count]

    def after(self, key: int, colour: int) -> "Slot":
        (first, second), (most, other) = self.colours, self.counts
        if most and colour == first:
            return Slot(
                key % 256, self.colours, (min(most + 1, 15), other), min(self.run + 1, 255), self.origin
            )
        return Slot(
            key % 256, (colour, first), (min(other + 1, 15) if colour == second else 1, most), 1, self.origin
        )


def rank(count: int) -> int:
    return count if count < 4 else min(lg(count) + 2, 7)


@dataclass(frozen=True)
class Setting:
    near: tuple[int, int, int]
    misses: tuple[bool, ...]
    likenesses: tuple[bool, ...]
    least: int


class Guesses:
    def __init__(self, bits: int) -> None:
        self.size = 1 << bits
        self.slots: dict[int, Slot] = {}
        self.sure = Odds()
        self.telling = 0
        self.odds: dict[Hashable, Odds] = defaultdict(Odds)
        self.mixer = Mixer([2**17] * 15 + [0], 80, 150)
        # Of this pixel so far.
        self.noted: list[tuple[int, Slot]] = []
        self.watched: list[tuple[int, Decision, list[Odds]]] = []
        self.refused: list[int] = []

    def slot(self, key: int) -> Slot:
        slot = self.slots.get((key >> 8) % self.size, Slot())
        return slot if slot.check == key % 256 else Slot()

    def read_sure(self, stream: Stream, key: int) -> int | None:
        slot = self.slot(key)
        if slot.run >= 32:
            if stream.flag(self.sure):
                return slot.colours[0]
            self.refused.append(slot.colours[0])
        return None

    def watch_palette(self, colour: int) -> None:
        key = scramble(5, colour & 0xFFFF)
        self.telling += 4096 * (colour in self.slot(key).colours) - self.telling >> 7
        self.noted.append((key, self.slot(key)))

    def read_round(
        self, stream: Stream, setting: Setting, keys: list[int], channel: int, known: int
    ) -> int | None:
        slots = [self.slot(key).around(setting.near[1] * (index == 4)) for index, key in enumerate(keys)]
        self.noted += zip(keys, slots, strict=True)
        offered = dict.fromkeys([colour for slot in slots for colour in slot.held()] + list(setting.near))
        guesses = [
            guess for guess in offered if guess not in self.refused and guess % 2 ** (16 * channel) == known
        ]
        earlier = len(self.refused) if channel else 0
        for guess in guesses[:5]:
            group = 3 * channel + min(len(self.refused) - earlier, 2)
            decision, odds = self.weigh(setting, keys, slots, group, guess)
            if decision.chance < setting.least:
                self.watched.append((guess, decision, odds))
                continue
            right = stream.decide(decision.chance)
            self.judge(decision, odds, right)
            if right:
                return guess
            self.refused.append(guess)
        return None

    def weigh(
        self, setting: Setting, keys: list[int], slots: list[Slot], group: int, guess: int
    ) -> tuple[Decision, list[Odds]]:
        names: list[Hashable] = []
        for index, slot in enumerate(slots):
            which = slot.held().index(guess) if guess in slot.held() else None
            run = 0 if slot.colours[0] in self.refused else rank(slot.run)
            names.append(
                ("slot", group, index, which, run, max(rank(slot.counts[0]), 2), min(slot.counts[1], 3))
            )
        agreed = tuple(index for index, slot in enumerate(slots) if guess in slot.held())
        live = sum(slot.run > 0 for slot in slots)
        place = tuple(guess == colour for colour in setting.near), setting.misses
        names += [("agreed", group, agreed, live), ("place", group, place, setting.likenesses)]
        names += [scramble(key ^ group, guess) % 65536 for key in (0, keys[-1], keys[-3])]
        odds = [self.odds[name] for name in names]
        chances = [one.chance >> 15 | 1 for one in odds]
        ratios = {index: (chance, 32768 - chance) for index, chance in enumerate(chances)} | {15: (2, 1)}
        return self.mixer.mix(ratios, group, (agreed[:1], live), place), odds

    def judge(self, decision: Decision, odds: list[Odds], right: bool) -> None:
        self.mixer.learn(decision, right)
        for one in odds:
            one.learn(right)

    def finish_pixel(self, colour: int) -> None:
        for key, slot in self.noted:
            self.slots[(key >> 8) % self.size] = slot.after(key, colour).around(0)
        for guess, decision, odds in self.watched:
            self.judge(decision, odds, guess == colour)
        self.noted, self.watched, self.refused = [], [], []
