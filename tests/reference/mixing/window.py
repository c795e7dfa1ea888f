"""What is kept of each pixel, and its margins: "Cells"."""

from dataclasses import dataclass

Offset = tuple[int, int]
W, N, NW, NE = (-1, 0), (0, -1), (-1, -1), (1, -1)


def sample_of(colour: int, channel: int) -> int:
    return colour >> 16 * channel & 0xFFFF


def values_of(colour: int, rgb: bool) -> tuple[int, ...]:
    first, second, third = (sample_of(colour, channel) for channel in range(3))
    return (first, second - first, third - first) if rgb else (first, second, third)


@dataclass(frozen=True)
class Cell:
    colour: int = 0
    values: tuple[int, ...] = (0, 0, 0)
    # For each channel, and then the miss.
    errors: tuple[int, ...] = (0, 0, 0, 0)
    means: tuple[int, ...] = (0, 0, 0, 0)


class Window:
    def __init__(self, width: int, rgb: bool, guide: list[list[int]]) -> None:
        self.width, self.rgb, self.guide = width, rgb, guide
        self.cells: dict[Offset, Cell] = {}
        self.x = self.y = 0

    def __getitem__(self, offset: Offset) -> Cell:
        return self.cells.get((self.x + offset[0], self.y + offset[1]), Cell())

    def guide_colour(self, offset: Offset) -> int:
        if not self.guide:
            return 0
        row = self.guide[max(0, min(self.y + offset[1], len(self.guide) - 1))]
        return row[max(0, min(self.x + offset[0], self.width - 1))]

    def guide_values(self, offset: Offset) -> tuple[int, ...]:
        return values_of(self.guide_colour(offset), self.rgb)

    def finish_pixel(self, colour: int, errors: tuple[int, ...]) -> None:
        around = zip(self[W].means, self[N].means, self[2, -1].means, errors, strict=True)
        means = tuple(3 * west + 2 * north + 2 * ahead + error >> 3 for west, north, ahead, error in around)
        x, y, cell = self.x, self.y, Cell(colour, values_of(colour, self.rgb), errors, means)
        self.cells[x, y] = cell
        if y == 0:
            self.cells.update({(x + across, -up): cell for across in range(5) for up in range(1, 5)})
        self.x += 1
        if self.x == self.width:
            for distance in range(1, 5):
                self.cells[x + distance, y], self.cells[-distance, y + 1] = cell, self.cells[0, y]
            self.x, self.y = 0, y + 1
