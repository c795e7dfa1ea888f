"""Codes, parts and lines: "Sections" and "Symbols"."""

from ..fields import Fields
from ..notation import InvalidError, require

CONTEXTS = 50
# From a word's length and value to its symbol's row and column.
Code = dict[tuple[int, int], tuple[int, int]]


class Part:
    def __init__(self, codes: list[Code], data: bytes) -> None:
        self.codes = codes
        self.fields = Fields(data)

    def word(self, context: int) -> tuple[int, int]:
        code, word = self.codes[context], 0
        for length in range(1, 16):
            word = 2 * word + self.fields.bits(1)
            if (length, word) in code:
                return code[length, word]
        raise InvalidError("a word is not in its code")

    def symbol(self, context: int) -> tuple[int, int | None]:
        """A count and a value, which is None for a skip."""
        row, column = self.word(context)
        extra = column // 2 - 1
        count = column if column < 4 else ((2 + column % 2) << extra) + self.fields.bits(extra)
        if row < 2:
            return count, (0 if row else None)
        sign = -1 if self.fields.flag() else 1
        return count, sign * ((1 << row - 2) + self.fields.bits(row - 2))


class Line:
    def __init__(self, part: Part, length: int, after_skip: int) -> None:
        self.part, self.length, self.after_skip = part, length, after_skip
        self.place = -1
        self.skip_end = -1

    def pair(self, context: int) -> tuple[int, int]:
        """The next count and value."""
        self.place += 1
        if self.place < self.skip_end:
            return 0, 0
        count, value = self.part.symbol(self.after_skip if self.place == self.skip_end else context)
        if value is None:
            self.skip_end = self.place + (count or self.length)
            return 0, 0
        return count, value


def read_code(fields: Fields) -> Code:
    longest, first, symbols = fields.bits(4), 0, []
    for row in range(fields.small()):
        length = first
        for column in range(fields.small()):
            length += fields.signed()
            require(row < 21 and column < 24 and 1 <= length <= longest + 1, "a code is out of range")
            if column == 0:
                first = length
            if length <= longest:
                symbols.append((length, row, column))
    code, word, previous = {}, 0, 0
    for length, row, column in sorted(symbols):
        word <<= length - previous
        require(word < 1 << length, "a code has too many words")
        code[length, word] = row, column
        word, previous = word + 1, length
    return code


def read_section(fields: Fields, parts: int) -> list[Part]:
    codes: list[Code] = []
    while len(codes) < CONTEXTS:
        served = fields.small() + 1
        codes += [read_code(fields)] * served
    require(len(codes) == CONTEXTS, "a code serves too many contexts")
    lengths = [fields.number() for _ in range(parts)]
    return [Part(codes, fields.aligned(length)) for length in lengths]
