"""Sixteen rANS states, and the samples that they hold: "Streams", "A sample" and "Repeats"."""

import numpy as np
from numpy.typing import NDArray

from ..notation import Array, require

Mask = NDArray[np.bool_]
LANES = 16
SLOTS = 32768
FAR = 1 << 24


def lg(values: Array) -> Array:
    return np.frexp(values)[1].astype(np.int64) - 1


class Streams:
    def __init__(self, data: bytes) -> None:
        require(len(data) >= 64 and len(data) % 2 == 0, "a stream has a wrong length")
        self.states = np.frombuffer(data[:64], "<i4").astype(np.int64)
        self.words = np.frombuffer(data[64:], "<u2").astype(np.int64)
        require(bool((self.states >= SLOTS).all()), "a state is out of range")

    def slots(self) -> Array:
        return self.states % SLOTS

    def take(self, first: Array, count: Array) -> None:
        self.states = (self.states >> 15) * count + self.slots() - first
        is_low = self.states < SLOTS
        needed = int(is_low.sum())
        require(needed <= len(self.words), "a stream is too short")
        self.states[is_low] = self.states[is_low] << 16 | self.words[:needed]
        self.words = self.words[needed:]

    def bits(self, counts: Array) -> Array:
        values = self.slots() >> 15 - counts
        self.take(values << 15 - counts, 1 << 15 - counts)
        return values

    def finish(self) -> None:
        require(not len(self.words) and bool((self.states == SLOTS).all()), "a stream does not end")


def halvings(z: Array) -> Array:
    z = abs(z)
    return np.minimum(np.maximum(z - (z >> 2), z - (3 << 16)), (z >> 1) + (1 << 21))


def tail(z: Array) -> Array:
    return (1 << 20) - halvings(z) % (1 << 19) >> 6 + (halvings(z) >> 19)


def slot(z: Array) -> Array:
    return np.where(z < 0, np.maximum(tail(z), 1), SLOTS - tail(z))


def drift(z: Array) -> Array:
    return np.sign(z) * tail(z) * (halvings(z) >> 15)


class Bell:
    def __init__(self, mean: Array, scale: Array, peak: int) -> None:
        self.shift, self.peak = np.maximum(lg(scale) - 10, 0), peak
        self.centre, self.width, self.last = mean + 32 >> self.shift, scale >> self.shift, peak >> self.shift

    def edges(self, bins: Array) -> tuple[Array, Array]:
        inverse = (1 << 24) // self.width
        low = np.clip(64 * bins - self.centre, -16 * self.width - 64, 16 * self.width) * inverse
        return np.where(bins == 0, -FAR, low >> 4), np.where(bins == self.last, FAR, low + 64 * inverse >> 4)

    def read(self, streams: Streams, is_active: Mask, excluded: Array, lost: Array) -> Array:
        """The `excluded` bin has `lost` its slots."""

        def spread(bins: Array, z: Array) -> Array:
            moved = (slot(z) - lost * (bins > excluded)) * ((1 << 24) // (SLOTS - lost)) >> 9
            return np.where((slot(z) == 1) | (slot(z) == SLOTS), slot(z), moved)

        # The last bin whose first slot is not above the lane's.
        bins = np.zeros(LANES, np.int64)
        for bit in reversed(range(self.peak.bit_length())):
            further = np.minimum(bins + (1 << bit), self.last)
            bins = np.where(spread(further, self.edges(further)[0]) <= streams.slots(), further, bins)
        low, high = self.edges(bins)
        low, high = spread(bins, low), spread(bins + 1, high)
        is_coded, is_escape = is_active & (streams.slots() > 0), is_active & (streams.slots() == 0)
        streams.take(low * is_coded, np.where(is_coded, high - low, np.where(is_escape, 1, SLOTS)))
        half = (self.peak.bit_length() - 1) // 2 + 1
        raw = self.shift * is_coded + half * is_escape
        low_bits = streams.bits(raw)
        bins = np.where(is_escape, streams.bits(half * is_escape), bins)
        return np.array(np.minimum(bins << raw | low_bits, self.peak), np.int64)

    def slope(self, samples: Array) -> Array:
        low, high = self.edges(samples >> self.shift)
        count = np.maximum(slot(high) - slot(low), 1)
        gained = np.minimum(drift(low) - drift(high), count << 7)
        return np.array(np.minimum((gained * ((1 << 24) // count >> 4) >> 16) * 3 >> 2, 1024), np.int64)


class Repeats:
    def __init__(self) -> None:
        self.weights, self.gradient = np.zeros(12, np.int64), np.zeros(12, np.int64)

    def read(
        self, streams: Streams, is_active: Mask, bell: Bell, candidate: Array, likenesses: Array
    ) -> Array:
        has_flag = is_active & (bell.shift == 0)
        low, high = bell.edges(candidate)
        count = (slot(high) - slot(low)) * has_flag
        less = np.maximum(np.minimum(count, SLOTS - count), 1)
        size = (15 - lg(less) << 23) - (less << 23 - lg(less)) >> 15
        odds = np.where(count < SLOTS // 2, -size, size)
        mixed = odds + ((odds * (self.weights[11] >> 2) >> 8) + self.weights[:11] @ likenesses >> 8)
        size = np.minimum(abs(mixed), 3328)
        less = 512 - size % 256 << 5 >> (size >> 8)
        chance = np.where(mixed < 0, less, SLOTS - less)
        repeats = has_flag & (streams.slots() < chance)
        start = chance * (has_flag & ~repeats)
        streams.take(start, np.where(repeats, chance, SLOTS - start))
        error = (SLOTS * repeats - chance) * has_flag
        self.gradient += [*likenesses @ error, (odds * error >> 10).sum()]
        return np.where(repeats, candidate, bell.read(streams, is_active & ~repeats, candidate, count))

    def finish(self) -> None:
        self.weights = np.clip(self.weights + (self.gradient >> 7), -(1 << 20), 1 << 20)
        self.gradient[:] = 0
