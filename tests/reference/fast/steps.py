"""The grades of the tool `block steps`: "Block steps"."""

from ..header import Header
from ..notation import ceil, clamp, require
from .symbols import Line, Part

SCALES = (16, 20, 25, 32, 40, 50, 64, 80)


class BlockSteps:
    """The last strip of luma in one slice."""

    def __init__(self, header: Header) -> None:
        self.halved = header.halving(1)[0]
        self.grades = [0] * ceil(header.width, header.sides[0])

    def read(self, part: Part) -> None:
        line, before, self.grades = Line(part, len(self.grades), after_skip=49), self.grades, []
        for block, above in enumerate(before):
            left, corner = (self.grades[-1], before[block - 1]) if block else (above, above)
            count, value = line.pair(48)
            self.grades.append(clamp(left + above - corner, min(left, above), max(left, above)) + value)
            require(count == 0 and 0 <= self.grades[-1] < len(SCALES), "a grade is invalid")

    def scale(self, plane: int, block: int) -> int:
        return SCALES[self.grades[block << self.halved] // 2 if plane else self.grades[block]]
