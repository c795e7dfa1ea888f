#!/usr/bin/env python3
"""A decoder for grey and RGB pictures of effort fast, following docs/format.md and nothing else.

reference_decoder.py IN.ortho OUT.pnm
reference_decoder.py --check FOLDER     every golden file that it covers has its checksum
"""

import bisect
import itertools
import math
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

Grid = list[list[int]]
Code = dict[tuple[int, int], tuple[int, int]]  # (length, word) -> (row, column)

JPEG_LUMA = """16 11 10 16 24 40 51 61  12 12 14 19 26 58 60 55  14 13 16 24 40 57 69 56
    14 17 22 29 51 87 80 62  18 22 37 56 68 109 103 77  24 35 55 64 81 104 113 92
    49 64 78 87 103 121 120 101  72 92 95 98 112 100 103 99"""
JPEG_CHROMA = "17 18 24 47 99 99 99 99  18 21 26 66 99 99 99 99  24 26 56 99 99 99 99 99  47 66" + " 99" * 38
CLASS_STARTS = (0, 1, 2, 3, 4, 6, 8, 12, 18, 28, 48, 128)


class NotCoveredError(Exception):
    """A valid file that is not a grey or RGB picture of effort fast, or has alpha."""


def ceil(a: int, b: int) -> int:
    return (a + b - 1) // b


def shift(a: int, n: int) -> int:
    return (a + (1 << n >> 1)) >> n


def clamp(a: int, low: int, high: int) -> int:
    return max(low, min(a, high))


def sat(a: int) -> int:
    return clamp(a, -32768, 32767)


def wrap(a: int, bits: int) -> int:
    return (a + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


class Fields:
    def __init__(self, data: bytes) -> None:
        self.data, self.position = data, 0

    def bits(self, count: int) -> int:
        value = 0
        for place in range(count):
            value |= (self.data[self.position >> 3] >> (self.position & 7) & 1) << place
            self.position += 1
        return value

    def number(self) -> int:
        width = self.bits(6)
        return width and (1 << width - 1) + self.bits(width - 1)

    def small(self) -> int:
        zeros = 0
        while not self.bits(1):
            zeros += 1
        return (1 << zeros) + self.bits(zeros) - 1

    def signed(self) -> int:
        folded = self.small()
        return ceil(folded, 2) if folded % 2 else -folded // 2

    def varint(self) -> int:
        byte = self.bits(8)
        return byte if byte < 128 else byte - 128 + (self.varint() << 7)

    def aligned(self, length: int) -> bytes:
        start = ceil(self.position, 8)
        self.position = 8 * (start + length)
        return self.data[start : start + length]

    def string(self) -> bytes:
        length = self.small()
        return self.aligned(self.number() if length == 255 else length)

    def symbol(self, code: Code) -> tuple[int, int | None]:
        """A count and a value, which is None for a skip."""
        length = word = 0
        while (length, word) not in code:
            length, word = length + 1, 2 * word + self.bits(1)
        row, column = code[length, word]
        extra = column // 2 - 1
        count = column if column < 4 else ((2 + column % 2) << extra) + self.bits(extra)
        if row < 2:
            return count, (0 if row else None)
        sign = -1 if self.bits(1) else 1
        return count, sign * ((1 << row - 2) + self.bits(row - 2))


def chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    if data[:5] != b"\x8aORT\x01":
        raise ValueError("not a file of version 1")
    fields = Fields(data[5:])
    while (start := fields.position // 8) < len(fields.data):
        tag = fields.aligned(4 if fields.data[start] in b"KE" else 1)
        body = fields.aligned(fields.varint())
        if zlib.crc32(fields.data[start : fields.position // 8]) != fields.bits(32):
            raise ValueError("a checksum does not match")
        if not tag.islower():
            yield tag, body


def generate(nodes: list[float], roots: list[float]) -> list[list[float]]:
    rows: list[list[float]] = []
    row = roots
    for _ in nodes:
        for passes in itertools.count(1):
            before = math.hypot(*row)
            for other in rows:
                share = math.fsum(a * b for a, b in zip(row, other, strict=True))
                row = [a - share * b for a, b in zip(row, other, strict=True)]
            after = math.hypot(*row)
            row = [a / after for a in row]
            if passes >= 2 and after > before / 2:
                break
        rows.append(row)
        row = [a * x for a, x in zip(row, nodes, strict=True)]
    return rows


def from_angles(angles: list[float], sine: float, cosine: float, gains: list[float]) -> list[list[float]]:
    roots = [
        math.sin(t) ** sine * math.cos(t) ** cosine * gain for t, gain in zip(angles, gains, strict=True)
    ]
    return generate([-math.cos(2 * t) for t in angles], roots)


def mirrored(values: list[int], n: int) -> list[list[float]]:
    half = [float(value) for value in values[: n // 2]]
    return generate(sorted([-value for value in half] + [0.0] * (n % 2) + half), [1.0] * n)


def family(index: int, n: int) -> list[list[float]]:
    places, ones = [float(j) for j in range(n)], [1.0] * n
    middles = [(2 * j + 1) * math.pi / (4 * n) for j in places]
    match index:
        case 0 | 7 | 8:
            return from_angles(middles, index == 7, index == 8, ones)
        case 1:
            return generate(places, ones)
        case 2:
            return mirrored(list(itertools.accumulate(range(1, n))), n)
        case 3:
            return mirrored([k for k in range(2, 200) if all(k % d for d in range(2, k))], n)
        case 4:
            values = [1, 2]
            while len(values) < n:
                values.append(values[-1] + values[-2])
            return mirrored(values, n)
        case 5:
            return from_angles([(j + 1) * math.pi / (2 * n + 1) for j in places], 1, 0, ones)
        case 6:
            return from_angles([(2 * j + 1) * math.pi / (4 * n + 2) for j in places], 0, 1, ones)
        case 9:
            rows = [[(-1) ** (k & j).bit_count() / math.sqrt(n) for j in range(n)] for k in range(n)]
            return sorted(rows, key=lambda row: sum(a != b for a, b in itertools.pairwise(row)))
        case 10:
            rows = [[1 / math.sqrt(n)] * n]
            for width in (n >> level for level in range(n.bit_length() - 1)):
                wavelet = [sign / math.sqrt(width) for sign in (1, -1) for _ in range(width // 2)]
                rows += [[0.0] * at + wavelet + [0.0] * (n - at - width) for at in range(0, n, width)]
            return rows
        case 11:
            return [[float(j == k) for j in range(n)] for k in range(n)]
        case 12:
            return generate(places, [math.sqrt(math.comb(n - 1, j)) for j in range(n)])
    raise ValueError("unknown family")


def shape(recipe: bytes, n: int) -> list[list[float]]:
    numbers = [wrap(byte, 8) for byte in recipe.ljust(4, b"\0")]
    a, b, c, d = (number / 32 for number in numbers[:4])

    def wave(first: int, place: float) -> float:
        terms = enumerate(numbers[first::2], start=1)
        return math.exp(sum(number / 64 * math.cos(m * math.pi * place / n) for m, number in terms))

    sums = list(itertools.accumulate((wave(4, j) for j in range(1, n)), initial=2**a / 2))
    angles = [u * (math.pi / 2) / (sums[-1] + 2**b / 2) for u in sums]
    return from_angles(angles, c, d, [wave(5, j + 0.5) for j in range(n)])


def rounded(real: float) -> int:
    return round(real + math.copysign(2**-20, real))


def read_matrix(fields: Fields, n: int) -> tuple[int, Grid]:
    """The scale and the entries."""
    recipe = b"\0"
    if not fields.bits(1):
        fields.string()
        fields.small()
        if not fields.bits(1):
            return fields.bits(4), [[wrap(fields.bits(16), 16) for _ in range(n)] for _ in range(n)]
        recipe = fields.string()
    real = family(recipe[0], n) if len(recipe) == 1 else shape(recipe, n)
    largest = max(abs(entry) for row in real for entry in row)
    scale = max(s for s in range(16) if rounded(largest * 2**s) <= 32767)
    return scale, [[rounded(entry * 2**scale) for entry in row] for row in real]


def read_weights(fields: Fields, n: int) -> list[Grid]:
    """For a block of each plane."""
    size = fields.small()
    if size == 0:
        size, tables = 1, [[64]] * 3
    elif size == 1:
        size, tables = (
            8,
            [[4 * int(word) for word in text.split()] for text in (JPEG_LUMA, *[JPEG_CHROMA] * 2)],
        )
    else:
        tables = [[fields.bits(16) for _ in range(size * size)]] * 3
    nearest = [min((f * size + n // 2) // n, size - 1) for f in range(n)]
    return [[[table[y * size + x] for x in nearest] for y in nearest] for table in tables]


@dataclass
class Header:
    width: int
    height: int
    planes: int
    depth: int
    halved: int
    side: int
    weights: list[Grid]
    scale: int
    matrix: Grid

    def plane_size(self, plane: int) -> tuple[int, int]:
        divisor = 2 if plane and self.halved else 1
        return ceil(self.width, divisor), ceil(self.height, divisor)


def read_header(body: bytes) -> Header:
    fields = Fields(body)
    width, height, layout, depth = fields.number(), fields.number(), fields.bits(3), fields.small() + 8
    if layout > 1 or fields.bits(1) or fields.bits(1) or fields.bits(2):
        raise NotCoveredError
    halved, side = fields.bits(1), fields.bits(6) + 1
    weights = read_weights(fields, side)
    return Header(width, height, 1 + 2 * layout, depth, halved, side, weights, *read_matrix(fields, side))


def read_code(fields: Fields) -> Code:
    longest, first, symbols = fields.bits(4), 0, []
    for row in range(fields.small()):
        length = first
        for column in range(fields.small()):
            length += fields.signed()
            first = first if column else length
            if length <= longest:
                symbols.append((length, row, column))
    code, word, previous = {}, 0, 0
    for length, row, column in sorted(symbols):
        word <<= length - previous
        code[length, word] = row, column
        word, previous = word + 1, length
    return code


def read_bands(fields: Fields, count: int) -> Iterator[tuple[list[Code], Fields]]:
    for first in range(0, count, 8):
        codes: list[Code] = []
        while len(codes) < 50:
            contexts = fields.small() + 1
            codes += [read_code(fields)] * contexts
        for length in [fields.number() for _ in range(min(8, count - first))]:
            yield codes, Fields(fields.aligned(length))


def class_of(count: int) -> int:
    return bisect.bisect_right(CLASS_STARTS, count) - 1


def read_heads(
    part: Fields, codes: list[Code], blocks: int, before: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Each block's count and first level, given those of the band's strip before, if any."""
    heads: list[tuple[int, int]] = []
    skip_end = -1
    for block in range(blocks):
        left = heads[-1] if heads else before[0] if before else (0, 0)
        above, corner = (before[block], before[max(block - 1, 0)]) if before else (left, left)
        count, value = 0, None
        if block >= skip_end:
            count, value = part.symbol(codes[0 if block == skip_end else 1 + class_of(left[0] + above[0])])
            if value is None:
                count, skip_end = 0, block + (count or blocks)
        prediction = clamp(wrap(left[1] + above[1] - corner[1], 32), *sorted((left[1], above[1])))
        heads.append((count, wrap(prediction + (value or 0), 32)))
    return heads


def reconstruct(header: Header, plane: int, step: int, levels: dict[tuple[int, int], int]) -> Grid:
    n, matrix = header.side, header.matrix
    headroom = next(h for h in itertools.count() if n <= 8 << h)
    rows: dict[int, list[tuple[int, int]]] = {}
    for (x, y), level in levels.items():
        weighted = clamp(step * header.weights[plane][y][x] // 64, 256, 1 << 26)
        rows.setdefault(y, []).append((x, sat(shift(level * weighted, 6 + headroom))))

    def finish(total: int, bits: int) -> int:
        return sat(wrap(total + (1 << bits >> 1), 32) >> bits)

    between = {
        y: [finish(sum(c * matrix[x][j] for x, c in row), header.scale) for j in range(n)]
        for y, row in rows.items()
    }
    second = max(header.scale - headroom, 0)
    return [
        [finish(sum(t[j] * matrix[y][i] for y, t in between.items()), second) for j in range(n)]
        for i in range(n)
    ]


def read_planes(header: Header, body: bytes) -> list[Grid]:
    fields, n = Fields(body), header.side
    code = fields.varint()
    step = (256 + code % 256) << code // 256
    zigzag = sorted(
        itertools.product(range(n), range(n)), key=lambda at: (sum(at), -at[0] if sum(at) % 2 else at[0])
    )
    stripe = n << header.halved
    band = stripe * ceil(max(32, ceil(header.height, ceil(header.width * header.height, 65536))), stripe)
    planes: list[Grid] = [[] for _ in range(header.planes)]
    for index, (codes, part) in enumerate(read_bands(fields, ceil(header.height, band))):
        heads: list[list[tuple[int, int]]] = [[] for _ in planes]
        for top in range(index * band, min((index + 1) * band, header.height), stripe):
            luma_strips = ceil(min(stripe, header.height - top), n)
            for plane in [0] * luma_strips + list(range(1, header.planes)):
                own = codes[24:] if plane else codes
                heads[plane] = read_heads(part, own, ceil(header.plane_size(plane)[0], n), heads[plane])
                blocks = []
                for count, first in heads[plane]:
                    levels, place = {(0, 0): first}, 0
                    for remaining in range(count, 0, -1):
                        zeros, level = part.symbol(own[12 + class_of(remaining)])
                        place += zeros + 1
                        levels[zigzag[place]] = level or 0
                    blocks.append(
                        reconstruct(header, plane, 5 * step // 8 if plane and header.halved else step, levels)
                    )
                planes[plane] += [[sample for block in blocks for sample in block[i]] for i in range(n)]
    return planes


def doubled(header: Header, plane: Grid) -> Grid:
    def neighbours(length: int) -> list[tuple[int, int]]:
        return [(i // 2, clamp(i // 2 + (1 if i % 2 else -1), 0, ceil(length, 2) - 1)) for i in range(length)]

    columns = neighbours(header.width)
    rows = [(plane[near], plane[far]) for near, far in neighbours(header.height)]
    return [[shift(9 * a[x] + 3 * a[far] + 3 * b[x] + b[far], 4) for x, far in columns] for a, b in rows]


def decode(data: bytes) -> tuple[Header, list[int]]:
    (_, first), *rest = chunks(data)
    header = read_header(first)
    planes = read_planes(header, dict(rest)[b"P"])
    if header.halved:
        planes = [[[clamp(sample, -4095, 4095) for sample in row] for row in plane] for plane in planes]
        planes[1:] = [doubled(header, plane) for plane in planes[1:]]
    scaled = []
    for y, x in itertools.product(range(header.height), range(header.width)):
        if header.planes == 1:
            scaled.append(16384 * planes[0][y][x])
        else:
            p0, p1, p2 = 9459 * planes[0][y][x], 11585 * planes[1][y][x], 6689 * planes[2][y][x]
            scaled += [p0 + p1 + p2, p0 - 2 * p2, p0 - p1 + p2]
    top = 1 << header.depth
    return header, [clamp(shift(value, 26 - header.depth) + top // 2, 0, top - 1) for value in scaled]


def check(folder: Path) -> None:
    """Golden files are named CASE.CHECKSUM.ortho, by the CRC-32 of their samples, lowest byte first."""
    covered = 0
    for path in sorted(folder.glob("*.ortho")):
        try:
            header, samples = decode(path.read_bytes())
        except NotCoveredError:
            continue
        stored = b"".join(sample.to_bytes(ceil(header.depth, 8), "little") for sample in samples)
        if f".{zlib.crc32(stored):08x}" != path.suffixes[-2]:
            sys.exit(f"{path}: the samples differ")
        covered += 1
    if not covered:
        sys.exit(f"{folder} has no file that this decoder covers")
    print(f"{covered} golden files give the same samples")


def main() -> None:
    match sys.argv[1:]:
        case ["--check", folder]:
            check(Path(folder))
        case [source, target]:
            header, samples = decode(Path(source).read_bytes())
            start = (
                f"P{5 if header.planes == 1 else 6}\n{header.width} {header.height}\n{2**header.depth - 1}\n"
            )
            stored = b"".join(sample.to_bytes(ceil(header.depth, 8), "big") for sample in samples)
            Path(target).write_bytes(start.encode() + stored)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
