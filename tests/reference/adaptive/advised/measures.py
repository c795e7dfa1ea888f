"""What the inputs are made of."""

from ...notation import lg, sign, towards_zero
from ..intra import SLOPES
from ..modes import DIAGONAL, HORIZONTAL, VERTICAL


def soft(v: int) -> int:
    u = min(v, 2**20) + 16
    return 128 * lg(u) + ((128 * u) >> lg(u)) - 640


def ssoft(v: int) -> int:
    return sign(v) * soft(abs(v))


def count(n: int) -> int:
    return soft(16 * n)


def coarse(step: int) -> int:
    return soft(step // 4) - 1024


def span(length: int) -> int:
    return 128 * (lg(length) - 4)


def marks(*conditions: object) -> list[int]:
    """The page's `{c}`, for each."""
    return [256 if condition else 0 for condition in conditions]


def heading(direction: int | None) -> tuple[int, int]:
    if direction is None:
        return 0, 0
    turn = HORIZONTAL - direction if direction < DIAGONAL else direction - VERTICAL
    slope = sign(turn) * SLOPES[abs(turn)]
    p, q = (32, -slope) if direction < DIAGONAL else (-slope, 32)
    return towards_zero(256 * (p * p - q * q), p * p + q * q), towards_zero(512 * p * q, p * p + q * q)
