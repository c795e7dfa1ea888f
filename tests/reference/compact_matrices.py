"""Matrices as their values, their nodes or a short table: format-matrices.md."""

import itertools
import math
import struct
import sys

import numpy as np

from .fields import Fields
from .matrices import Matrix, Rows, to_integers
from .notation import InvalidError, require


def read_member(fields: Fields, n: int) -> bytes | Matrix:
    match fields.bits(2):
        case 0:
            return read_table(fields, n)
        case 1:
            return fields.string()
        case 2:
            values = read_reals(fields, n // 2)
            nodes = [-value for value in reversed(values)] + [0.0] * (n % 2) + values
            return to_integers(generate(nodes, [1.0] * n))
        case _:
            nodes = read_reals(fields, n)
            return to_integers(generate(nodes, read_reals(fields, n)))


def read_table(fields: Fields, n: int) -> Matrix:
    scale, count = fields.bits(4), fields.small()
    require(count <= n * n, "a table lists too many magnitudes")
    listed = [fields.bits(15) for _ in range(count)]

    def entry() -> int:
        magnitude = fields.bits((count - 1).bit_length() if count else 15)
        if count:
            require(magnitude < count, "an entry is not in the list")
            magnitude = listed[magnitude]
        return -magnitude if fields.flag() else magnitude

    rows = []
    for _ in range(n):
        require((symmetry := fields.bits(2)) < 3, "a row has an unknown symmetry")
        row = [entry() for _ in range((n + 1) // 2 if symmetry else n)]
        rows.append(row + [row[n - 1 - j] * (1 if symmetry == 1 else -1) for j in range(len(row), n)])
    return Matrix(scale, np.array(rows, np.int64))


def read_reals(fields: Fields, count: int) -> list[float]:
    require((width := fields.bits(6)) <= 52, "a number has too many bits")
    exponent, numbers = 1023, []
    for _ in range(count):
        sign = fields.bits(1)
        exponent += fields.signed()
        require(0 <= exponent < 2047, "a number is not finite")
        pattern = sign << 63 | exponent << 52 | fields.bits(width) << (52 - width)
        numbers.append(struct.unpack("<d", struct.pack("<Q", pattern))[0])
    return numbers


def dot(a: list[float], b: list[float]) -> float:
    whole, sums = len(a) // 4 * 4, [0.0] * 4
    for j in range(whole):
        sums[j % 4] += a[j] * b[j]
    total = (sums[0] + sums[2]) + (sums[1] + sums[3])
    for j in range(whole, len(a)):
        total += a[j] * b[j]
    return total


def normalised(row: list[float]) -> tuple[list[float], float]:
    largest = max(abs(entry) for entry in row)
    require(largest >= sys.float_info.min, "a row of a matrix vanishes")
    row = [entry / largest for entry in row]
    length = math.sqrt(dot(row, row))
    return [entry / length for entry in row], largest * length


def settled(row: list[float], earlier: Rows) -> list[float]:
    row, _ = normalised(row)
    for passes in range(1, 25):
        for other in earlier:
            share = dot(row, other)
            row = [a - share * b for a, b in zip(row, other, strict=True)]
        row, length = normalised(row)
        if passes >= 2 and length > 0.5:
            return row
    raise InvalidError("a row of a matrix does not settle")


def generate(nodes: list[float], roots: list[float]) -> Rows:
    apart = (b > a and b - a >= 1e-12 * max(abs(a), abs(b)) for a, b in itertools.pairwise(nodes))
    require(all(apart), "the nodes do not ascend")
    require(min(roots) > 0 and min(roots) / max(roots) >= sys.float_info.min, "a weight is out of range")
    is_symmetric = nodes == [-x for x in reversed(nodes)] and roots == roots[::-1]
    scaled = [x / max(abs(x) for x in nodes) for x in nodes]
    rows: Rows = []
    row, peaks = roots, [0.0] * len(nodes)
    for _ in nodes:
        rows.append(settled(row, rows[-2::-2] if is_symmetric else rows[::-1]))
        peaks = [max(peak, abs(entry)) for peak, entry in zip(peaks, rows[-1], strict=True)]
        triples = zip(rows[-1], scaled, peaks, strict=True)
        row = [0.0 if abs(entry) < 2e-15 * peak else entry * x for entry, x, peak in triples]
    return rows
