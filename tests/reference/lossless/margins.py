"""Samples, guides and errors with their margin: "Channel"."""

from ..notation import Array, Plane, zeros

# No offset reaches further.
REACH = 2


class Margined:
    """A plane that is filled row by row. What is not yet filled is 0."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.values = zeros(width + 2 * REACH, height + 2 * REACH)

    @staticmethod
    def around(plane: Plane) -> "Margined":
        margined = Margined(plane.shape[1], plane.shape[0])
        for y, row in enumerate(plane):
            margined.set_row(y, row)
        return margined

    def inside(self) -> Plane:
        return self.values[REACH:-REACH, REACH:-REACH]

    def row(self, y: int, offset: tuple[int, int] = (0, 0)) -> Array:
        """For each place in row `y`, the value at that offset from it."""
        across, down = offset
        return self.values[REACH + y + down, REACH + across : REACH + across + self.width]

    def left_of(self, y: int) -> int:
        return int(self.values[REACH + y, 0])

    def set_row(self, y: int, row: Array | list[int]) -> None:
        own = self.values[REACH + y]
        own[REACH:-REACH] = row
        own[-REACH:] = row[-1]
        if y == 0:
            self.values[:REACH] = own
        if y == self.height - 1:
            self.values[-REACH:] = own
        else:
            self.values[REACH + y + 1, :REACH] = row[0]
