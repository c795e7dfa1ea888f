"""The weights of the tiles, and what they predict: "Prediction"."""

import numpy as np

from ..notation import Array, ceil, clamp
from .margins import Margined
from .symbols import Distribution, Odds, Stream

TILE_WIDTH, TILE_HEIGHT = 64, 32
NORTH = (0, -1)
OWN_TAPS = ((-1, 0), (-2, 0), (-1, -1), (1, -1), (0, -2), (-2, -1), (2, -1), (-1, -2), (1, -2))
GUIDE_TAPS = ((0, 0), (-1, 0), (-1, -1), (1, -1), (1, 0), (0, 1), (-1, 1), (1, 1), (-2, 0), (0, -2))


def fixed_weights(own: list[int], first_guide: list[int], guides: int) -> list[int]:
    count = len(OWN_TAPS) + guides * len(GUIDE_TAPS)
    return (own + [0] * (len(OWN_TAPS) - len(own)) + first_guide + [0] * count)[:count]


class WeightModel:
    def __init__(self) -> None:
        self.repeats = Odds()
        self.own, self.guide = Distribution(100), Distribution(100)

    def read_tiles(self, stream: Stream, width: int, height: int, guides: int) -> Array:
        """By row of tiles, column, and tap."""
        rows, columns = ceil(height, TILE_HEIGHT), ceil(width, TILE_WIDTH)
        weights, tiles = fixed_weights([48, 0, -32], [64, -48, 32], guides), []
        for _ in range(rows * columns):
            if not stream.flag(self.repeats):
                weights = [
                    clamp(weight + stream.signed(self.own if tap < len(OWN_TAPS) else self.guide), -512, 512)
                    for tap, weight in enumerate(weights)
                ]
            tiles.append(weights)
        return np.array(tiles, np.int64).reshape(rows, columns, -1)


def row_terms(tiles: Array, samples: Margined, guides: list[Margined], y: int) -> list[list[int]]:
    """For each sample of a row: the weights of the two to its left, and all the rest of its prediction.

    Only those two are unknown before the row is read. No sum reaches 2^31, so none wraps.
    """
    if y == 0:
        weights = np.array([fixed_weights([64], [64, -64], len(guides))] * samples.width, np.int64)
    else:
        weights = tiles[y // TILE_HEIGHT, np.arange(samples.width) // TILE_WIDTH]
    north = samples.row(y, NORTH)
    taps = [-north, -north] + [samples.row(y, tap) - north for tap in OWN_TAPS[2:]]
    taps += [guide.row(y, tap) - guide.row(y, NORTH) for guide in guides for tap in GUIDE_TAPS]
    rest = 64 * north + (weights * np.column_stack(taps)).sum(axis=1)
    terms: list[list[int]] = np.column_stack([weights[:, :2], rest]).tolist()
    return terms
