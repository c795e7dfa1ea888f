"""Matrices from their recipes, and the inverse transform: format.md, "Matrices"."""

import itertools
import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from .notation import Array, InvalidError, Plane, require, sat, wrap

# By the byte of their recipe.
FAMILIES = (
    "dct", "dtt", "triangular", "prime", "fibonacci", "dst7", "dct8", "dst4", "dct4",
    "hadamard", "haar", "identity", "krawtchouk",
)  # fmt: skip

Rows = list[list[float]]


@dataclass(frozen=True)
class Matrix:
    scale: int
    entries: Array


def inverse_transform(coefficients: Array, across: Matrix, down: Matrix, headroom: int) -> Plane:
    """The samples of coefficients that were divided by `2^headroom`. Both lossy coders end with this."""

    def finish(sums: Array, bits: int) -> Array:
        return sat(wrap(sums + (1 << bits >> 1), 32) >> bits)

    between = finish(coefficients @ across.entries, across.scale)
    return finish(down.entries.T @ between, max(down.scale - headroom, 0))


@cache
def from_recipe(recipe: bytes, n: int) -> Matrix:
    require(len(recipe) > 1 or (recipe and recipe[0] < len(FAMILIES)), "a recipe is unknown")
    return to_integers(family(FAMILIES[recipe[0]], n) if len(recipe) == 1 else shape(recipe, n))


def to_integers(rows: Rows) -> Matrix:
    def rounded(real: float) -> int:
        return round(real + math.copysign(2**-20, real))

    largest = max(abs(entry) for row in rows for entry in row)
    scale = max(s for s in range(16) if rounded(largest * 2**s) <= 32767)
    return Matrix(scale, np.array([[rounded(entry * 2**scale) for entry in row] for row in rows], np.int64))


def orthonormal(row: list[float], earlier: Rows) -> list[float]:
    for passes in range(1, 25):
        before = math.hypot(*row)
        for other in earlier:
            share = math.fsum(a * b for a, b in zip(row, other, strict=True))
            row = [a - share * b for a, b in zip(row, other, strict=True)]
        after = math.hypot(*row)
        require(after > 0, "a row of a matrix vanishes")
        row = [a / after for a in row]
        if passes >= 2 and after > before / 2:
            return row
    raise InvalidError("a row of a matrix does not settle")


def generate(nodes: list[float], roots: list[float]) -> Rows:
    rows = [orthonormal(roots, [])]
    while len(rows) < len(nodes):
        rows.append(orthonormal([a * x for a, x in zip(rows[-1], nodes, strict=True)], rows))
    return rows


def from_angles(angles: list[float], sine: float, cosine: float, gains: list[float]) -> Rows:
    roots = [
        math.sin(t) ** sine * math.cos(t) ** cosine * gain for t, gain in zip(angles, gains, strict=True)
    ]
    return generate([-math.cos(2 * t) for t in angles], roots)


def mirrored(values: list[int], n: int) -> Rows:
    half = [float(value) for value in values[: n // 2]]
    return generate(sorted([-value for value in half] + [0.0] * (n % 2) + half), [1.0] * n)


def family(name: str, n: int) -> Rows:
    places, ones = [float(j) for j in range(n)], [1.0] * n
    match name:
        case "dct" | "dst4" | "dct4":
            angles = [(2 * j + 1) * math.pi / (4 * n) for j in places]
            return from_angles(angles, name == "dst4", name == "dct4", ones)
        case "dtt":
            return generate(places, ones)
        case "triangular":
            return mirrored(list(itertools.accumulate(range(1, n))), n)
        case "prime":
            return mirrored([k for k in range(2, 200) if all(k % d for d in range(2, k))], n)
        case "fibonacci":
            values = [1, 2]
            while len(values) < n:
                values.append(values[-1] + values[-2])
            return mirrored(values, n)
        case "dst7":
            return from_angles([(j + 1) * math.pi / (2 * n + 1) for j in places], 1, 0, ones)
        case "dct8":
            return from_angles([(2 * j + 1) * math.pi / (4 * n + 2) for j in places], 0, 1, ones)
        case "hadamard" if n.bit_count() == 1:
            rows = [[(-1) ** (k & j).bit_count() / math.sqrt(n) for j in range(n)] for k in range(n)]
            return sorted(rows, key=lambda row: sum(a != b for a, b in itertools.pairwise(row)))
        case "haar" if n.bit_count() == 1:
            rows = [[1 / math.sqrt(n)] * n]
            for width in (n >> level for level in range(n.bit_length() - 1)):
                wavelet = [sign / math.sqrt(width) for sign in (1, -1) for _ in range(width // 2)]
                rows += [[0.0] * at + wavelet + [0.0] * (n - at - width) for at in range(0, n, width)]
            return rows
        case "identity":
            return [[float(j == k) for j in range(n)] for k in range(n)]
        case "krawtchouk":
            return generate(places, [math.sqrt(math.comb(n - 1, j)) for j in range(n)])
    raise InvalidError(f"{name} has no matrix of side {n}")


def shape(recipe: bytes, n: int) -> Rows:
    numbers = [wrap(byte, 8) for byte in recipe.ljust(4, b"\0")]
    a, b, c, d = (number / 32 for number in numbers[:4])

    def wave(first: int, place: float) -> float:
        terms = enumerate(numbers[first::2], start=1)
        return math.exp(sum(number / 64 * math.cos(m * math.pi * place / n) for m, number in terms))

    sums = list(itertools.accumulate((wave(4, j) for j in range(1, n)), initial=2**a / 2))
    angles = [u * (math.pi / 2) / (sums[-1] + 2**b / 2) for u in sums]
    return from_angles(angles, c, d, [wave(5, j + 0.5) for j in range(n)])
