"""Slices, parts and their guides: "Layout" and "Preamble"."""

from collections import defaultdict

import numpy as np

from ..container import Gop
from ..fields import Fields
from ..header import Header, Layout
from ..lanes.layers import LaneLayer
from ..mixing.layers import Layer, LayerModel
from ..mixing.window import Window
from ..notation import Array, Plane, ceil, clamp, pick, require, zeros
from .channels import Channel, ChannelModel
from .margins import Margined
from .prediction import TILE_HEIGHT, TILE_WIDTH
from .symbols import Distribution, Stream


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
        self.slice_rows = self.part_width = self.tier = 0
        self.order = (1, 0, 2) if header.layout is Layout.RGB else range(header.planes)
        # By the slice's first row, and the plane or the layer's first plane.
        self.models: dict[tuple[int, int], ChannelModel] = {}
        self.layer_models: dict[tuple[int, int], LayerModel] = {}
        self.previous: list[Plane] = []

    def decode(self, gop: Gop) -> list[list[Plane]]:
        header, fields, frames = self.header, Fields(gop.payload), []
        if gop.key:
            pixels = header.width * header.height
            self.tier = fields.bits(2) if header.tools.lanes else 0
            self.part_width = 4096 if self.tier or header.tools.mixing else 1024
            if self.tier:
                count = ceil(pixels, 1 << 16 + fields.bits(3))
            elif header.tools.mixing:
                count = ceil(pixels, 1 << 18 + fields.bits(3))
            else:
                count = max(min(2 * ceil(header.height, 512), pixels // 32768), 1)
            unit = 32 if self.tier else 2
            self.slice_rows = unit * ceil(ceil(header.height, count), unit)
            self.models, self.layer_models, self.previous = defaultdict(ChannelModel), {}, []
        for _ in range(gop.frames):
            frame = [zeros(*header.plane_size(index)) for index in range(header.planes)]
            for top in range(0, header.height, self.slice_rows):
                slice = Fields(fields.string())
                for left in range(0, header.width, self.part_width):
                    self.read_part(slice, frame, left, top)
            frames.append(frame)
            self.previous = frame
        return frames

    def read_part(self, slice: Fields, frame: list[Plane], left: int, top: int) -> None:
        header, preamble = self.header, Stream(slice.string())
        width, height = min(self.part_width, header.width - left), min(self.slice_rows, header.height - top)
        levels = read_levels(preamble, header.depth)
        vectors = read_vectors(preamble, width, height) if self.previous else None

        # Each plane's ranks, where they go, and those of the previous frame.
        ranks, places, moved = {}, {}, {}
        for index in self.order:
            across, down = header.halving(index)
            x, y = np.arange(ceil(width, 1 << across)), np.arange(ceil(height, 1 << down))[:, None]
            frame_x, frame_y = (left >> across) + x, (top >> down) + y
            ranks[index], places[index] = zeros(len(x), len(y)), (frame_y, frame_x)
            if vectors is not None:
                own = vectors[(y << down) // TILE_HEIGHT, (x << across) // TILE_WIDTH]
                from_x, from_y = frame_x + (own[..., 0] >> across), frame_y + (own[..., 1] >> down)
                found = np.searchsorted(levels, pick(self.previous[index], from_x, from_y))
                moved[index] = np.minimum(found, len(levels) - 1)
        if len(levels) > 1 and self.tier:
            for planes in self.layers():
                height, width = ranks[planes[0]].shape
                guides = [moved[index] for index in planes if moved]
                layer = LaneLayer(self.tier, (len(planes), height, width), len(levels) - 1, guides)
                ranks.update(zip(planes, layer.read(slice, header.layout is Layout.RGB), strict=True))
        elif len(levels) > 1 and header.tools.mixing:
            self.read_layers(preamble, top, len(levels) - 1, moved, ranks)
        elif len(levels) > 1:
            self.read_channels(slice, top, len(levels) - 1, moved, ranks)
        overrun = preamble.position - len(preamble.data)
        require(self.tier or not header.tools.mixing or overrun <= 8, "a stream is shorter than its pixels")
        for index, place in places.items():
            frame[index][place] = levels[ranks[index]]

    def read_channels(
        self, slice: Fields, top: int, peak: int, moved: dict[int, Plane], ranks: dict[int, Plane]
    ) -> None:
        earlier: list[Channel] = []
        for index in self.order:
            height, width = ranks[index].shape
            earlier = [other for other in earlier if other.samples.inside().shape == (height, width)]
            guides = ([Margined.around(moved[index])] if moved else []) + [other.samples for other in earlier]
            channel = Channel(self.models[top, index], Stream(slice.string()), width, height, peak)
            channel.read(guides[:2], earlier[-1].errors if earlier else None)
            ranks[index] = channel.samples.inside()
            earlier.append(channel)

    def layers(self) -> list[list[int]]:
        return [[0], [1, 2]] if self.header.layout in (Layout.YUV420, Layout.YUV422) else [list(self.order)]

    def read_layers(
        self, stream: Stream, top: int, peak: int, moved: dict[int, Plane], ranks: dict[int, Plane]
    ) -> None:
        header = self.header
        for planes in self.layers():
            height, width = ranks[planes[0]].shape
            fresh = LayerModel(
                header.tools.best_mixing, header.tools.long_spans, header.plane_size(planes[0])[0] * height
            )
            model = self.layer_models.setdefault((top, planes[0]), fresh)
            guide = (
                np.sum([moved[index] << 16 * at for at, index in enumerate(planes)], 0).tolist()
                if moved
                else []
            )
            layer = Layer(model, stream, len(planes), peak, Window(width, header.layout is Layout.RGB, guide))
            ranks.update(zip(planes, layer.read(height), strict=True))
