"""Guesses from exact repeats: "Patterns"."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from .margins import Margined
from .symbols import Odds, Stream

ABOVE = ((0, -1), (-1, -1), (1, -1), (0, -2))


def mix(hashed: int, *values: int) -> int:
    for value in values:
        rotated = (hashed << 13 | hashed >> 19) & 0xFFFFFFFF
        hashed = ((rotated ^ value) + 1) * 0x9E3779B1 & 0xFFFFFFFF
    return hashed


def row_surroundings(samples: Margined, guides: list[Margined], y: int) -> list[tuple[int, ...]]:
    """For each sample of a row, its neighbours at the offsets `ABOVE` and then each guide's (0,0)."""
    rows = [samples.row(y, offset) for offset in ABOVE] + [guide.row(y) for guide in guides]
    return list(zip(*(row.tolist() for row in rows), strict=True))


@dataclass(slots=True)
class Slot:
    check: int = 0
    run: int = 0
    guess: int = 0


class Patterns:
    def __init__(self) -> None:
        self.tables: list[dict[int, Slot]] = [defaultdict(Slot) for _ in range(3)]
        self.odds: dict[tuple[object, ...], Odds] = defaultdict(Odds)
        # For the last two samples, whether no flag was 1.
        self.misses = (False, False)

    def read_sample(
        self,
        stream: Stream,
        surroundings: tuple[int, ...],
        west: int,
        far_west: int,
        nearest: int,
        read_residual: Callable[[bool], int],
    ) -> int:
        """The sample before its clamp. `read_residual` is told whether a flag refused `nearest`."""
        north, north_west, north_east, far_north, *guides = surroundings
        guided = mix(0, *guides)
        near = mix(guided, north, west)
        hashes = (
            mix(near, north_west, north_east, far_north, far_west),
            near,
            mix(guided, 0 if guides else west),
        )
        slots = [table[hashed >> 18] for table, hashed in zip(self.tables, hashes, strict=True)]
        checks = [(hashed >> 10) % 256 for hashed in hashes]
        guesses = [
            slot.guess if slot.run and slot.check == check else None
            for slot, check in zip(slots, checks, strict=True)
        ]

        sample, refused_nearest, watched = None, False, []
        for table, guess in enumerate(guesses):
            if guess is None or guess in guesses[:table]:
                continue
            run = slots[table].run
            odds = self.odds[
                tuple(other == guess for other in guesses),
                any(other is not None for other in guesses[:table]),
                (run > 1) + (run > 2) + (run > 7),
                (guess != nearest) + (abs(guess - nearest) > 8),
                self.misses,
                (north == west, north == north_east),
            ]
            if odds.chance >> 15 < 2048:
                watched.append((odds, guess))
            elif stream.flag(odds):
                sample = guess
                break
            else:
                refused_nearest |= guess == nearest
        self.misses = (sample is None, self.misses[0])
        if sample is None:
            sample = read_residual(refused_nearest)

        for odds, guess in watched:
            odds.learn(guess == sample)
        for slot, check, guess in zip(slots, checks, guesses, strict=True):
            slot.run = min(slot.run + 1, 255) if guess == sample else 1
            slot.check, slot.guess = check, sample % 2**16
        return sample
