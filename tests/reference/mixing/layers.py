"""A layer's tiles and pixels: "Layer" and "Channels"."""

import numpy as np

from ..lossless.prediction import TILE_HEIGHT, TILE_WIDTH
from ..lossless.symbols import Odds, Stream
from ..notation import Plane, ceil, clamp, lg
from .fits import BEST, LONG, NORMAL, Fit, make_vector
from .guesses import Areas, Guesses, Setting
from .mixer import scramble
from .samples import Outlook, Samples, Scale, make_clues
from .window import NE, NW, N, W, Window, sample_of

GUESSED = (0, 0, 0, 0)


class LayerModel:
    def __init__(self, best: bool, long_spans: bool, pixels: int) -> None:
        bits = clamp(lg(pixels) + 1, 12, 21)
        self.best = best
        self.shapes = LONG if long_spans else BEST if best else NORMAL
        self.kept = [Odds(), Odds()]
        self.guesses, self.samples = Guesses(bits), Samples(bits)
        self.scales = [Scale() for _ in range(3)]


class Layer:
    def __init__(self, model: LayerModel, stream: Stream, channels: int, peak: int, window: Window) -> None:
        self.model, self.stream, self.channels, self.peak, self.window = model, stream, channels, peak, window
        self.areas = Areas(window.width)
        self.fits = [Fit(shape, channels) for shape in model.shapes]

    def read(self, height: int) -> list[Plane]:
        window, kept, rows = self.window, [False], []
        columns = ceil(window.width, TILE_WIDTH)
        for _ in range(columns * ceil(height, TILE_HEIGHT)):
            kept.append(bool(window.guide) and self.stream.flag(self.model.kept[kept[-1]]))
        for y in range(height):
            rows.append(
                [
                    self.read_pixel(kept[1 + y // TILE_HEIGHT * columns + x // TILE_WIDTH])
                    for x in range(window.width)
                ]
            )
            self.areas.finish_row(rows[-1])
        colours = np.array(rows, np.int64)
        return [np.minimum(colours >> 16 * channel & 0xFFFF, self.peak) for channel in range(self.channels)]

    def read_pixel(self, kept: bool) -> int:
        window, guesses = self.window, self.model.guesses
        self.areas.advance(window)
        colour = window.guide_colour((0, 0)) if kept else None
        if not kept and window[W].errors[3] == 0:
            colour = guesses.read_sure(self.stream, self.areas.key(0))
        errors: tuple[int, ...] = GUESSED
        if colour is None:
            w, n, nw, ne = (window[offset].colour for offset in (W, N, NW, NE))
            third, other = (
                (window.guide_colour((0, 0)), window.guide_colour(W))
                if window.guide
                else (ne, window[-2, 0].colour)
            )
            missed = window[W].means[3] + window[NE].means[3]
            misses = tuple(window[offset].errors[3] > 0 for offset in (W, N, NW, NE))
            setting = Setting(
                (w, n, third), misses, (w == nw, n == nw, n == ne, w == other), 1000 + 20 * missed
            )
            slot = guesses.slot(self.areas.key(1))
            if may_guess := missed < 450 or slot.run > 0:
                colour = guesses.read_round(self.stream, setting, self.areas.keys(window), 0, 0)
            else:
                guesses.noted.append((self.areas.key(1), slot))
            if colour is None:
                colour, errors = self.read_channels(setting, may_guess or guesses.telling > 2800)
                if not may_guess and self.channels > 1:
                    guesses.watch_palette(colour)
                if abs(sample_of(w, 0) - sample_of(n, 0)) > 8 and (colour, nw) in ((n, w), (w, n)):
                    errors = (*errors[:3], 0)
            guesses.finish_pixel(colour)
        window.finish_pixel(colour, errors)
        return colour

    def read_channels(self, setting: Setting, may_guess: bool) -> tuple[int, tuple[int, ...]]:
        window, model, (w, n, _) = self.window, self.model, setting.near
        vector = make_vector(window, self.channels)
        for fit in self.fits:
            fit.start(window, vector)
        known, guessed, errors, scales = 0, None, [0, 0, 0], 0
        for channel in range(self.channels):
            if may_guess and channel and guessed is None:
                k = scramble(4 + channel, known)
                keys = [scramble(k, w, n), scramble(k, w), scramble(2**64 - 1 - k, n), k]
                guessed = model.guesses.read_round(self.stream, setting, keys, channel, known)
            level = sample_of(known, 0) if window.rgb else 0
            neighbours = [window[offset].values[channel] + level for offset in (W, N)]
            stages = [32 * sum(neighbours)]
            for fit in self.fits:
                stages.append(stages[-1] + fit.predict(channel))
            means = [clamp(stage, 0, 64 * self.peak) for stage in stages[1:]]
            mean = means[-1]
            clues = make_clues(
                window, channel, errors, sample_of(known, 0), mean - 64 * level, abs(mean - means[0])
            )
            scale = model.scales[channel].estimate(clues)
            if guessed is None:
                curves = [(mean, scale), (means[0], (scale + int(clues[5])) // 2)]
                if model.best:
                    curves += [(means[1], 5 * scale // 8), (mean, (scale + int(clues[:3].sum())) // 4)]
                rows = self.tally_rows(channel, known, level, mean)
                refused = [
                    sample_of(colour, channel)
                    for colour in model.guesses.refused
                    if colour % 2 ** (16 * channel) == known
                ]
                sample = model.samples.read(
                    self.stream,
                    Outlook(channel, self.peak, curves, rows, neighbours, refused, setting.misses),
                )
                model.scales[channel].learn(clues, scale, abs(64 * sample - mean))
            else:
                sample = sample_of(guessed, channel)
            for fit, stage in zip(self.fits, stages, strict=False):
                fit.vector[channel] = 64 * sample - stage
            known, errors[channel], scales = (
                known | sample << 16 * channel,
                abs(64 * sample - mean),
                scales + scale,
            )
        for fit in self.fits:
            fit.observe(scales)
        return known, (*errors, 256)

    def tally_rows(self, channel: int, known: int, level: int, mean: int) -> list[int]:
        w, n = self.window[W].colour, self.window[N].colour
        second = (sample_of(known, 1) - level) % 2**32 if channel == 2 else 0
        contexts = [known if channel else scramble(w, n), second, scramble(w, known)]
        if self.model.best:
            contexts += [(w >> 16, 0, sample_of(known, 0))[channel], scramble(n, known), mean // 64]
        return [
            scramble(8 * channel + index, context) - level * (index == 1)
            for index, context in enumerate(contexts)
        ]
