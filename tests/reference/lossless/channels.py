"""One channel of one part: "Channel"."""

from functools import partial

from ..notation import clamp, shift
from .margins import Margined
from .patterns import Patterns, row_surroundings
from .prediction import WeightModel, row_terms
from .residuals import DistributionSet, row_spreads
from .symbols import Odds, Stream


class ChannelModel:
    """What a slice keeps of a channel from part to part, and from frame to frame."""

    def __init__(self) -> None:
        self.weights = WeightModel()
        # By whether the row above was a repeat.
        self.row_repeats = (Odds(), Odds())
        self.main_set, self.second_set = DistributionSet(), DistributionSet()
        self.patterns = Patterns()


class Channel:
    def __init__(self, model: ChannelModel, stream: Stream, width: int, height: int, peak: int) -> None:
        self.model, self.stream, self.peak = model, stream, peak
        self.samples, self.errors = Margined(width, height), Margined(width, height)

    def read(self, guides: list[Margined], errors_before: Margined | None) -> None:
        model, stream, samples = self.model, self.stream, self.samples
        uses_patterns = stream.bits(1)
        tiles = model.weights.read_tiles(stream, samples.width, samples.height, len(guides))
        repeats = False
        for y in range(samples.height):
            repeats = y > 0 and stream.flag(model.row_repeats[repeats])
            if repeats:
                samples.set_row(y, samples.row(y - 1))
                self.errors.set_row(y, [0] * samples.width)
            else:
                terms = row_terms(tiles, samples, guides, y)
                spreads = row_spreads(self.errors, errors_before, y)
                surroundings = row_surroundings(samples, guides, y) if uses_patterns and y else None
                self.read_row(y, terms, spreads, surroundings)

    def read_row(
        self, y: int, terms: list[list[int]], spreads: list[int], surroundings: list[tuple[int, ...]] | None
    ) -> None:
        row, errors = [self.samples.left_of(y)] * 2, [self.errors.left_of(y)] * 2
        for x, (west_weight, far_west_weight, rest) in enumerate(terms):
            west, far_west = row[-1], row[-2]
            prediction = clamp(rest + west_weight * west + far_west_weight * far_west, 0, 64 * self.peak)
            spread = spreads[x] + (7 * errors[-1] + 4 * errors[-2]) * (1 if y else 3)
            read_residual = partial(self.read_residual, prediction, spread)
            if surroundings:
                sample = self.model.patterns.read_sample(
                    self.stream, surroundings[x], west, far_west, shift(prediction, 6), read_residual
                )
            else:
                sample = read_residual(False)
            row.append(clamp(sample, 0, self.peak))
            errors.append(abs(64 * row[-1] - prediction) >> 3)
        self.samples.set_row(y, row[2:])
        self.errors.set_row(y, errors[2:])

    def read_residual(self, prediction: int, spread: int, refused_nearest: bool) -> int:
        distributions = self.model.second_set if refused_nearest else self.model.main_set
        return distributions.read_sample(self.stream, prediction, spread)
