"""The order of a run's parts: "Strips and bands" and "Sections"."""

import numpy as np

from ..container import Run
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
        wanted = header.tools.bands or ceil(header.width * header.height, 65536)
        least_rows = max(32, ceil(header.height, wanted))
        self.band_rows = self.stripe_rows * ceil(least_rows, self.stripe_rows)
        self.previous: list[Plane] = []

    def decode(self, run: Run) -> list[list[Plane]]:
        header, fields = self.header, Fields(run.payload)
        bands = ceil(header.height, self.band_rows)
        if run.key:
            sections = [read_section(fields, min(8, bands - first)) for first in range(0, bands, 8)]
            planes = self.read_bands(run, [part for section in sections for part in section])
            self.previous = [lim(plane) for plane in planes] if header.video or header.halved else planes
            return [self.previous]

        frames = []
        parts = read_section(fields, run.frames * (1 + bands))
        for first in range(0, len(parts), 1 + bands):
            vectors = read_vectors(header, parts[first])
            residuals = self.read_bands(run, parts[first + 1 : first + 1 + bands])
            self.previous = [
                lim(predict(earlier, vectors, header.halving(plane)) + residuals[plane])
                for plane, earlier in enumerate(self.previous)
            ]
            frames.append(self.previous)
        return frames

    def read_bands(self, run: Run, parts: list[Part]) -> list[Plane]:
        header = self.header
        strips: list[list[Plane]] = [[] for _ in range(header.planes)]
        for band, part in enumerate(parts):
            readers = [StripReader(header, run, part, plane) for plane in range(header.planes)]
            steps = BlockSteps(header)
            bottom = min((band + 1) * self.band_rows, header.height)
            for top in range(band * self.band_rows, bottom, self.stripe_rows):
                luma_strips = ceil(min(self.stripe_rows, bottom - top), header.sides[0])
                for plane in [0] * luma_strips + list(range(1, header.planes)):
                    if plane == 0 and run.key and header.tools.block_steps:
                        steps.read(part)
                    strips[plane].append(readers[plane].read_strip(steps))
        sizes = map(header.plane_size, range(header.planes))
        return [np.vstack(own)[:height, :width] for own, (width, height) in zip(strips, sizes, strict=True)]
