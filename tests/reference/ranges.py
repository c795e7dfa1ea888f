"""The range decoder that the adaptive and the lossless coder share."""


class RangeDecoder:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0
        self.offset = self.next_word() << 32 | self.next_word()
        self.range = 2**64 - 1

    def next_word(self) -> int:
        self.position += 4
        return int.from_bytes(self.data[self.position - 4 : self.position].ljust(4, b"\0"), "big")

    def narrow(self, start: int, length: int) -> None:
        """Ends a step by keeping that part of the range."""
        self.offset -= start
        self.range = length
        if length < 2**32:
            self.offset = (self.offset << 32) % 2**64 + self.next_word()
            self.range <<= 32

    def bits(self, count: int) -> int:
        unit = self.range >> count
        value = min(self.offset // unit, (1 << count) - 1)
        self.narrow(value * unit, unit)
        return value

    def decide(self, chance: int) -> bool:
        """A flag that is 1 in `chance` of 32768 cases."""
        split = (self.range >> 15) * chance
        if self.offset < split:
            self.narrow(0, split)
            return True
        self.narrow(split, self.range - split)
        return False

    def choose(self, borders: list[int]) -> int:
        """A symbol, given where each starts among 65536 cases."""
        unit = self.range >> 16
        value = sum(border * unit <= self.offset for border in borders[1:-1])
        self.narrow(borders[value] * unit, (borders[value + 1] - borders[value]) * unit)
        return value
