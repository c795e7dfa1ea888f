"""A slice's levels: "Blocks", "Forecast" and "Network"."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..mixing.mixer import log
from ..notation import Array, clamp, lg, shift, towards_zero, wrap
from ..ranges import RangeDecoder
from ..source_tables import jpeg_priors
from .skeleton import ZIGZAG, Component, Image
from .symbols import Histogram, exp, sigmoid
from .terms import Block, Terms

LIMIT = 8191


def places(d: int) -> list[tuple[int, int]]:
    return [(u, d - u) for u in range(max(d - 7, 0), min(d, 7) + 1)]


@dataclass
class Forecast:
    signed: Array
    magnitudes: Array
    # In 64ths.
    mean: int
    error: int
    spread: int
    # In 256ths of a step, and of an octave.
    position: int
    scale: int
    units: Array | None = None


def weigh(weights: Array, terms: Array) -> int:
    return clamp(wrap(int((weights >> 8) @ terms), 32) >> 8, -16 * LIMIT, 16 * LIMIT)


def nudge(weights: Array, terms: Array, miss: int, spread: int, slowness: int) -> None:
    inverse = 2**23 // spread
    gradient = wrap((wrap(miss * inverse, 32) >> 15) * inverse, 32) >> 8
    weights[:] = wrap(weights + (wrap(gradient * terms + (1 << slowness - 1), 32) >> slowness), 32)


class Slice:
    def __init__(self, strength: int, streams: list[bytes]) -> None:
        self.strength, self.streams = strength, [RangeDecoder(stream) for stream in streams]
        self.blocks = 0
        self.histograms: dict[Hashable, Histogram] = {}
        self.signed, self.magnitudes = (2, 6) if strength == 1 else (14, 14)
        numbers = iter(
            np.frombuffer(jpeg_priors(), np.int8)[0 if strength == 1 else 3840 :].astype(np.int64) << 14
        )
        self.weights: dict[tuple[int, int, int], Array] = {}
        for kind, d in (divmod(at, 15) for at in range(45)):
            rows = np.array(
                [[next(numbers) for _ in places(d)] for _ in range(self.signed + 3 * self.magnitudes)]
            )
            self.weights.update({(kind, u, v): rows[:, at].copy() for at, (u, v) in enumerate(places(d))})
        network = np.frombuffer(jpeg_priors()[14592:], "<i2").astype(np.int64)
        first, second, last = np.split(network, [97 * 128, 97 * 128 + 129 * 32])
        self.first, self.second = first.reshape(97, 128), second.reshape(129, 32)
        self.outputs = np.tile(last.reshape(33, 2) << 16, (3, 15, 1, 1))

    def read(self, image: Image, rows: range) -> None:
        blocks: dict[tuple[int, int, int], Block] = {}
        for row in range(len(rows)):
            for number, one in enumerate(image.components):
                for y in range(row * one.down, (row + 1) * one.down):
                    for x in range(image.columns * one.across):
                        own_above, own_left = blocks.get((number, x, y - 1)), blocks.get((number, x - 1, y))
                        above = own_above or own_left or Block()
                        around = [
                            above,
                            own_left or above,
                            *(blocks.get((number, x + i, y - 1), above) for i in (-1, 1)),
                        ]
                        for other, end in ((number - 1, 0), (0, 0), (0, 1)):
                            theirs = image.components[other]
                            across, down = (
                                ((x + end) * theirs.across - end) // one.across,
                                ((y + end) * theirs.down - end) // one.down,
                            )
                            around.append(blocks[other, across, down] if number else Block())
                        terms = Terms(around, own_above is not None, own_left is not None)
                        self.read_block(
                            min(number, 2),
                            terms,
                            np.where(one.earlier, one.earlier, np.minimum(one.steps, 255)),
                            one.levels[rows.start * one.down + y, x],
                        )
                        blocks[number, x, y] = terms.own
                    for levels in one.levels[rows.start * one.down + y]:
                        self.read_remainders(min(number, 2), one, levels)

    def read_remainders(self, kind: int, one: Component, levels: Array) -> None:
        misses = 0
        for u, v in (place for place in ZIGZAG if one.earlier[place[::-1]]):
            level, step = int(levels[v, u]), int(one.steps[v, u])
            histogram = self.histograms.setdefault(
                ("remainder", kind, u, v, level == 0, min(misses, 3)), Histogram(3840, 1536, 8)
            )
            rest = self.escaped(histogram.read(self.streams[0]) - 15)
            size = (abs(level) * int(one.earlier[v, u]) + step // 2) // step + rest
            levels[v, u], misses = wrap(-size if level < 0 else size, 16), misses + (rest != 0)

    def read_block(self, kind: int, terms: Terms, steps: Array, levels: Array) -> None:
        (above, left, before, after, guide), own = terms.around[:5], terms.own
        reach = 3 * (above.last + left.last) + before.last + after.last + 2 >> 2
        count = 3 * (above.count + left.count) + before.count + after.count
        busyness = min(guide.last if kind == 2 else lg(count * count // 64 + 1), 11)
        prior = Histogram(128 * reach, 16384 // (40 + 2 * min(reach, 14)), 8)
        own.last = min(
            self.histograms.setdefault(("last", kind, reach, busyness), prior).read(self.streams[1]), 14
        )
        self.blocks += 1
        for d in range(own.last, -1, -1):
            forecasts = {(u, v): self.forecast(kind, terms, (u, v), int(steps[v, u])) for u, v in places(d)}
            for (u, v), level in zip(forecasts, self.read_levels(d, own.last, forecasts), strict=True):
                levels[v, u], step, forecast = level, int(steps[v, u]), forecasts[u, v]
                own.value[u, v] = clamp(4 * level * step, -LIMIT, LIMIT)
                miss = 16 * own.value[u, v] - forecast.mean
                own.error[u, v], own.count = min(abs(miss) >> 4, LIMIT), own.count + (level != 0)
                if self.strength == 3 or (self.strength == 2 and self.blocks % 3 == 0):
                    of_mean, of_scale = self.weights_at(kind, (u, v), own.last)
                    spread = forecast.spread + 48 * step
                    nudge(
                        of_mean,
                        forecast.signed,
                        clamp(miss, -spread, spread),
                        max(spread, 2 * int(abs(forecast.signed).max())),
                        9,
                    )
                    excess = clamp(abs(miss) - forecast.error, -4 * spread, 4 * spread)
                    nudge(
                        of_scale,
                        forecast.magnitudes,
                        excess,
                        max(spread, 8 * int(forecast.magnitudes[2:].max())),
                        8,
                    )
                self.learn_outputs(self.outputs[kind, d], forecast, level)
            terms.finish_diagonal(places(d))

    def weights_at(self, kind: int, place: tuple[int, int], last: int) -> tuple[Array, Array]:
        weights, gap = self.weights[kind, place[0], place[1]], min(last - sum(place), 2)
        return weights[: self.signed], weights[self.signed + gap * self.magnitudes :][: self.magnitudes]

    def forecast(self, kind: int, terms: Terms, place: tuple[int, int], step: int) -> Forecast:
        (above, left, _, _, guide), own, d = terms.around[:5], terms.own, sum(place)
        (of_mean, of_scale), signed = (
            self.weights_at(kind, place, own.last),
            np.array(terms.signed(*place)[: self.signed]),
        )
        deviation = weigh(of_mean, signed) if self.strength > 1 or d < 3 else 0
        magnitudes = np.array([4 * step, abs(deviation) >> 4, *terms.magnitudes(*place)][: self.magnitudes])
        error, mean = weigh(of_scale, magnitudes), deviation + 16 * terms.base * (d == 0)
        spread = max(error, 0) + 9 * step
        scale = log(spread) - log(64 * step)
        if self.strength < 3:
            return Forecast(signed, magnitudes, mean, error, spread, towards_zero(4 * mean, step), scale)
        inputs = clamp(
            np.array([*signed, *magnitudes[2:], *terms.others(*place), deviation >> 4]), -LIMIT, LIMIT
        )
        figures = [
            scale >> 1,
            (log(step) >> 1) - 256,
            64 * min(own.last - d, 6) - 192,
            32 * (above.last + left.last - 2 * own.last),
        ]
        figures += [
            8 * (2 * own.count - above.count - left.count),
            16 * own.count,
            32 * guide.last,
            (terms.base >> 4) * (kind == 0),
        ]
        inputs = np.array([*clamp(inputs * (2**23 // (spread + 16 * step) >> 2) >> 9, -2047, 2047), *figures])
        biases = self.first[8 * kind + place[0]] + self.first[24 + place[1]] + self.first[32]
        hidden = clamp(256 * biases + inputs @ self.first[33:] >> 10, 0, LIMIT)
        units = clamp(256 * self.second[0] + hidden @ self.second[1:] >> 10, 0, LIMIT)
        outputs = self.outputs[kind, d]
        move, widening = map(int, wrap((outputs[0] >> 8) + units @ (outputs[1:] >> 16), 32) >> 10)
        position = towards_zero(4 * (mean + (clamp(move, -2047, 2047) * spread >> 8)), step)
        return Forecast(
            signed, magnitudes, mean, error, spread, position, clamp(scale + widening, -1024, 2816), units
        )

    def learn_outputs(self, outputs: Array, forecast: Forecast, level: int) -> None:
        if forecast.units is None:
            return
        slope = exp(3328 - forecast.scale)
        middle, half = (
            clamp(clamp(256 * level - forecast.position, -16383, 16383) * slope >> 12, -4095, 4095),
            slope >> 5,
        )
        low, high = middle - half, middle + half
        below, above = sigmoid(low), sigmoid(-high)
        widening = min((low * below - high * above >> 15) - max(369 - (half >> 1), 0) ** 2 // 369, 1024)
        outputs[:] = wrap(outputs + np.outer([256, *forecast.units], [below - above >> 7, widening >> 2]), 32)

    def read_levels(self, d: int, last: int, forecasts: dict[tuple[int, int], Forecast]) -> list[int]:
        bits = {u: max(forecast.scale - 128 >> 8, 0) for (u, _), forecast in forecasts.items()}
        centres = {
            u: shift(forecast.position - (128 << bits[u]) + 128, 8) for (u, _), forecast in forecasts.items()
        }
        is_plain, stage, found = not any(bits.values()) and not any(centres.values()), "waiting", []
        for (u, _), forecast in forecasts.items():
            coarse = forecast.scale - 256 * bits[u]
            fraction = forecast.position - (128 << bits[u]) + 128 - 256 * centres[u] >> bits[u]
            offset = min(shift((abs(fraction) * exp(2048 - coarse) >> 8) * 73, 12), 7)
            if self.strength == 1 and d >= 3:
                fraction, offset = 0, 0
            own = "dc" if d == 0 else "inner" if d < last else stage
            own = "due" if own == "waiting" and is_plain and u == min(d, 7) else own
            width = (coarse + 1024) * 6 >> 8
            if (own, width, offset) not in self.histograms:
                slope = (7732, 6889, 6137, 5468, 4871, 4340)[width % 6] >> width // 6
                prior = Histogram(
                    3840 + min(offset * 28672 // slope, 128), slope, 64, 15 if own == "due" else None
                )
                self.histograms[own, width, offset] = prior
            rest = self.histograms[own, width, offset].read(self.streams[u % 2]) - 15
            stage = "begun" if rest else stage
            found.append((u, rest, -1 if fraction < 0 else 1))
        return [
            wrap((sign * self.escaped(rest) << bits[u]) + self.streams[0].bits(bits[u]) + centres[u], 16)
            for u, rest, sign in found
        ]

    def escaped(self, rest: int) -> int:
        if abs(rest) < 15:
            return rest
        width = next((width for width in range(16) if self.streams[0].bits(1)), 16)
        return rest + (1 if rest > 0 else -1) * ((1 << width) + self.streams[0].bits(width) - 1)
