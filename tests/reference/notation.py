"""The pages' notation, for numbers and for arrays of them."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

# 64 bits hold every sum of the format, so nothing wraps unless `wrap` says so.
Array = NDArray[np.int64]
# Indexed by row, then column.
Plane = Array
Number = TypeVar("Number", int, Array)


class InvalidError(Exception):
    """The file breaks a rule of the format."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise InvalidError(fault)


def ceil(a: int, b: int) -> int:
    return (a + b - 1) // b


def shift(a: Number, n: int) -> Number:
    return (a + (1 << n >> 1)) >> n


def clamp(a: Number, low: int, high: int) -> Number:
    if isinstance(a, int):
        return max(low, min(a, high))
    return np.minimum(np.maximum(a, low), high)


def sat(a: Number) -> Number:
    return clamp(a, -32768, 32767)


def lim(a: Number) -> Number:
    return clamp(a, -4095, 4095)


def wrap(a: Number, bits: int) -> Number:
    half = 1 << bits - 1
    return (a + half) % (2 * half) - half


def lg(a: int) -> int:
    return a.bit_length() - 1


def mul(a: Array, b: Array | int) -> Array:
    return shift(a * b, 15)


def towards_zero(a: int, b: int) -> int:
    """The quotient by a positive `b`."""
    return a // b if a >= 0 else -(-a // b)


def mid(a: int, b: int) -> int:
    return towards_zero(a + b, 2)


def unfold(a: int) -> int:
    return (a + 1) // 2 if a % 2 else -a // 2


def zeros(width: int, height: int) -> Plane:
    return np.zeros((height, width), np.int64)


def pick(plane: Plane, x: Array, y: Array) -> Plane:
    """The samples at these places, where the nearest stands in for any outside the plane."""
    height, width = plane.shape
    return plane[clamp(y, 0, height - 1), clamp(x, 0, width - 1)]


def window(plane: Plane, x: int, y: int, width: int, height: int) -> Plane:
    """A copy of a rectangle of the plane, whose borders are repeated outwards."""
    return pick(plane, np.arange(x, x + width), np.arange(y, y + height)[:, None])
