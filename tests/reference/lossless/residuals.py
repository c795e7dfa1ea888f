"""What a sample differs by from its prediction: "Residual"."""

import numpy as np

from ..notation import lg, shift, unfold
from .margins import Margined
from .symbols import Distribution, Stream

ERRORS_ABOVE = {
    (-1, -2): 1, (0, -2): 3, (1, -2): 1,
    (-2, -1): 1, (-1, -1): 3, (0, -1): 6, (1, -1): 4, (2, -1): 2,
}  # fmt: skip
ERRORS_BEFORE = {(0, 0): 4, (1, 0): 1, (0, 1): 1}


def row_spreads(errors: Margined, before: Margined | None, y: int) -> list[int]:
    """The spread of each sample of a row, but for the two errors to its left."""
    terms = [multiple * errors.row(y, offset) for offset, multiple in ERRORS_ABOVE.items()]
    if before:
        terms += [multiple * before.row(y, offset) for offset, multiple in ERRORS_BEFORE.items()]
    spreads: list[int] = (32 + np.sum(terms, axis=0)).tolist()
    return spreads


class DistributionSet:
    def __init__(self) -> None:
        means = [((2 + c % 2) << 4 + c // 2) * 5 // 32 - 4 for c in range(16)]
        self.classes = [[Distribution(mean) for _ in range(4)] for mean in means]

    def read_sample(self, stream: Stream, prediction: int, spread: int) -> int:
        """The sample before its clamp."""
        nearest = shift(prediction, 6)
        fraction = prediction - 64 * nearest
        spread_class = 2 * (lg(spread) - 5) + (spread >> lg(spread) - 1) % 2
        if spread_class < 16:
            lean = 0 if spread_class >= 7 else (fraction if fraction >= 0 else -1 - fraction) >> 3
            folded = stream.number(self.classes[spread_class][lean])
        else:
            width = (spread_class - 16) // 2 + 1
            high = stream.number(self.classes[14 + spread_class % 2][0])
            folded = ((high << width) + stream.bits(width)) % 2**20
        return nearest + (unfold(folded) if fraction >= 0 else -unfold(folded))
