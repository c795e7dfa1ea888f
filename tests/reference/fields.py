"""Bit fields and varints: format.md, "Fields"."""

from .notation import InvalidError, ceil, require, unfold


class Fields:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def bits(self, count: int) -> int:
        start, self.position = self.position, self.position + count
        require(self.position <= 8 * len(self.data), "the data ends early")
        covering = int.from_bytes(self.data[start // 8 : ceil(self.position, 8)], "little")
        return (covering >> start % 8) % (1 << count)

    def flag(self) -> bool:
        return self.bits(1) == 1

    def number(self) -> int:
        width = self.bits(6)
        return (1 << width - 1) + self.bits(width - 1) if width else 0

    def small(self) -> int:
        for zeros in range(16):
            if self.flag():
                return (1 << zeros) + self.bits(zeros) - 1
        raise InvalidError("a small number is too long")

    def signed(self) -> int:
        return unfold(self.small())

    def varint(self) -> int:
        value = 0
        for place in range(9):
            value += self.bits(7) << 7 * place
            if not self.flag():
                return value
        raise InvalidError("a varint is too long")

    def aligned(self, length: int) -> bytes:
        """So many bytes from the next byte boundary."""
        start = ceil(self.position, 8)
        require(start + length <= len(self.data), "the data ends early")
        self.position = 8 * (start + length)
        return self.data[start : start + length]

    def string(self) -> bytes:
        """The field that the page calls `bytes`."""
        length = self.small()
        return self.aligned(self.number() if length == 255 else length)

    def rest(self) -> bytes:
        return self.aligned(len(self.data) - ceil(self.position, 8))
