"""The order of a GOP's parts: "Strips and slices" and "Sections"."""

import numpy as np

from ..container import Gop
from ..fields import Fields
from ..header import Header
from ..notation import Plane, ceil, lim
from .blocks import StripReader
from .motion import predict, read_vectors
from .steps import BlockSteps
from .symbols import Part, read_section


class FastDecoder:
    def __init__(self, header: Header) -> None:
        self.header = header
        self.stripe_rows = header.sides[0] << header.halving(1)[1]
        wanted = header.tools.slices or ceil(header.width * header.height, 65536)
        least_rows = max(32, ceil(header.height, wanted))
        self.slice_rows = self.stripe_rows * ceil(least_rows, self.stripe_rows)
        self.previous: list[Plane] = []

    def decode(self, gop: Gop) -> list[list[Plane]]:
        header, fields = self.header, Fields(gop.payload)
        slices = ceil(header.height, self.slice_rows)
        if gop.key:
            sections = [read_section(fields, min(8, slices - first)) for first in range(0, slices, 8)]
            planes = self.read_slices(gop, [part for section in sections for part in section])
            self.previous = [lim(plane) for plane in planes] if header.video or header.halved else planes
            return [self.previous]

        frames = []
        parts = read_section(fields, gop.frames * (1 + slices))
        for first in range(0, len(parts), 1 + slices):
            vectors = read_vectors(header, parts[first])
            residuals = self.read_slices(gop, parts[first + 1 : first + 1 + slices])
            self.previous = [
                lim(predict(earlier, vectors, header.halving(plane)) + residuals[plane])
                for plane, earlier in enumerate(self.previous)
            ]
            frames.append(self.previous)
        return frames

    def read_slices(self, gop: Gop, parts: list[Part]) -> list[Plane]:
        header = self.header
        strips: list[list[Plane]] = [[] for _ in range(header.planes)]
        for slice, part in enumerate(parts):
            readers = [StripReader(header, gop, part, plane) for plane in range(header.planes)]
            steps = BlockSteps(header)
            bottom = min((slice + 1) * self.slice_rows, header.height)
            for top in range(slice * self.slice_rows, bottom, self.stripe_rows):
                luma_strips = ceil(min(self.stripe_rows, bottom - top), header.sides[0])
                for plane in [0] * luma_strips + list(range(1, header.planes)):
                    if plane == 0 and gop.key and header.tools.block_steps:
                        steps.read(part)
                    strips[plane].append(readers[plane].read_strip(steps))
        sizes = map(header.plane_size, range(header.planes))
        return [np.vstack(own)[:height, :width] for own, (width, height) in zip(strips, sizes, strict=True)]
