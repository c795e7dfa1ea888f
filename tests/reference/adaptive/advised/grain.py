"""How strongly, and which way, the samples of a rectangle vary: "An area's inputs"."""

import math
from dataclasses import dataclass

from ...notation import Plane, towards_zero
from .measures import soft


@dataclass(frozen=True)
class Grain:
    # The page's `n`, `E`, `C` and `D`.
    squares: int
    energy: int
    straight: int
    diagonal: int

    def __add__(self, other: "Grain") -> "Grain":
        return Grain(
            self.squares + other.squares,
            self.energy + other.energy,
            self.straight + other.straight,
            self.diagonal + other.diagonal,
        )

    def strength(self, step: int) -> int:
        return soft(math.isqrt(self.energy // max(self.squares, 1)) * 4096 // step)

    def bearing(self) -> list[int]:
        return [towards_zero(256 * total, self.energy + 1) for total in (self.straight, self.diagonal)]

    def misfit(self, heading: tuple[int, int]) -> int:
        along = 256 * self.energy + self.straight * heading[0] + self.diagonal * heading[1]
        return soft((max(along, 0) + 256) // (self.energy + 1)) - 512


def grain_of(plane: Plane, x: int, y: int, w: int, h: int, spacing: int = 1) -> Grain:
    """The rectangle is first cut to the plane."""
    samples = plane[max(y, 0) : y + h, max(x, 0) : x + w]
    upper, lower = samples[:-1:spacing], samples[1::spacing]
    a, b, c, d = upper[:, :-1:spacing], upper[:, 1::spacing], lower[:, :-1:spacing], lower[:, 1::spacing]
    gx, gy = (b + d - a - c).ravel(), (c + d - a - b).ravel()
    return Grain(len(gx), int(gx @ gx + gy @ gy), int(gx @ gx - gy @ gy), 2 * int(gx @ gy))
