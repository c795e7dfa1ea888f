"""Sixteen rANS states, and the samples that they hold: "Streams" and "A sample"."""

import numpy as np

from ..notation import Array, require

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


def read_samples(streams: Streams, is_active: Array, mean: Array, scale: Array, peak: int) -> tuple[Array, Array]:
    """Each lane's sample and slope."""
    shift = np.maximum(lg(scale) - 10, 0)
    centre, width, last = mean + 32 >> shift, scale >> shift, peak >> shift

    def edges(bins: Array) -> tuple[Array, Array]:
        inverse = (1 << 24) // width
        low = np.clip(64 * bins - centre, -16 * width - 64, 16 * width) * inverse
        return (
            np.where(bins == 0, -FAR, np.maximum(low >> 4, -FAR)),
            np.where(bins == last, FAR, np.minimum(low + 64 * inverse >> 4, FAR)),
        )

    # The last bin whose first slot is not above the lane's.
    bins = np.zeros(LANES, np.int64)
    for bit in reversed(range(peak.bit_length())):
        further = bins + (1 << bit)
        bins = np.where((further <= last) & (slot(edges(further)[0]) <= streams.slots()), further, bins)
    low, high = edges(bins)
    is_coded, is_escape = is_active & (streams.slots() > 0), is_active & (streams.slots() == 0)
    count = np.select([is_coded, is_escape], [slot(high) - slot(low), 1], SLOTS)
    streams.take(slot(low) * is_coded, count)
    half = (peak.bit_length() - 1) // 2 + 1
    raw = shift * is_coded + half * is_escape
    low_bits = streams.bits(raw)
    bins = np.where(is_escape, streams.bits(half * is_escape), bins)
    gained = np.minimum(drift(low) - drift(high), count << 7)
    slope = np.minimum((gained * ((1 << 24) // count >> 4) >> 16) * 3 >> 2, 1024)
    return np.minimum(bins << raw | low_bits, peak), slope * is_coded
