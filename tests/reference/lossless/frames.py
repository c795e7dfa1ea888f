"""Bands, parts and their guides: "Layout" and "Preamble"."""

import numpy as np

from ..container import Run
from ..fields import Fields
from ..header import Header, Layout
from ..notation import Array, Plane, ceil, clamp, pick, zeros
from .channels import Channel, ChannelModel
from .margins import Margined
from .prediction import TILE_HEIGHT, TILE_WIDTH
from .symbols import Distribution, Stream

PART_WIDTH = 1024


def read_levels(stream: Stream, depth: int) -> Array:
    """The sample of each rank. Without levels, that is the rank itself."""
    count = min(stream.number(Distribution(16)), 1 << depth)
    gaps, level, levels = Distribution(64), -1, []
    for _ in range(count):
        level = min(level + 1 + stream.number(gaps), (1 << depth) - 1)
        levels.append(level)
    return np.array(levels, np.int64) if levels else np.arange(1 << depth)


def read_vectors(stream: Stream, width: int, height: int) -> Array:
    """By row of tiles, column, and component."""
    rows, columns = ceil(height, TILE_HEIGHT), ceil(width, TILE_WIDTH)
    changes, vector, vectors = Distribution(8), [0, 0], []
    for _ in range(rows * columns):
        vector = [clamp(component + stream.signed(changes), -1024, 1024) for component in vector]
        vectors.append(vector)
    return np.array(vectors, np.int64).reshape(rows, columns, 2)


class LosslessDecoder:
    def __init__(self, header: Header) -> None:
        self.header = header
        count = max(min(2 * ceil(header.height, 512), header.width * header.height // 32768), 1)
        self.band_rows = 2 * ceil(ceil(header.height, count), 2)
        self.order = (1, 0, 2) if header.layout is Layout.RGB else range(header.planes)
        # By the band's first row, then by channel.
        self.models: dict[int, list[ChannelModel]] = {}
        self.previous: list[Plane] = []

    def decode(self, run: Run) -> list[list[Plane]]:
        header, fields, frames = self.header, Fields(run.payload), []
        if run.key:
            tops = range(0, header.height, self.band_rows)
            self.models = {top: [ChannelModel() for _ in self.order] for top in tops}
            self.previous = []
        for _ in range(run.frames):
            frame = [zeros(*header.plane_size(index)) for index in range(header.planes)]
            for top in self.models:
                band = Fields(fields.string())
                for left in range(0, header.width, PART_WIDTH):
                    self.read_part(band, frame, left, top)
            frames.append(frame)
            self.previous = frame
        return frames

    def read_part(self, band: Fields, frame: list[Plane], left: int, top: int) -> None:
        header, preamble = self.header, Stream(band.string())
        width, height = min(PART_WIDTH, header.width - left), min(self.band_rows, header.height - top)
        levels = read_levels(preamble, header.depth)
        vectors = read_vectors(preamble, width, height) if self.previous else None
        peak = len(levels) - 1

        earlier: list[Channel] = []
        for index in self.order:
            across, down = header.halving(index)
            x, y = np.arange(ceil(width, 1 << across)), np.arange(ceil(height, 1 << down))[:, None]
            frame_x, frame_y = (left >> across) + x, (top >> down) + y
            if peak == 0:
                frame[index][frame_y, frame_x] = levels[0]
                continue
            earlier = [other for other in earlier if other.samples.inside().shape == (len(y), len(x))]
            guides = [other.samples for other in earlier]
            if vectors is not None:
                own = vectors[(y << down) // TILE_HEIGHT, (x << across) // TILE_WIDTH]
                from_x, from_y = frame_x + (own[..., 0] >> across), frame_y + (own[..., 1] >> down)
                ranks = np.searchsorted(levels, pick(self.previous[index], from_x, from_y))
                guides.insert(0, Margined.around(np.minimum(ranks, peak)))
            channel = Channel(self.models[top][index], Stream(band.string()), len(x), len(y), peak)
            channel.read(guides[:2], earlier[-1].errors if earlier else None)
            frame[index][frame_y, frame_x] = levels[channel.samples.inside()]
            earlier.append(channel)
