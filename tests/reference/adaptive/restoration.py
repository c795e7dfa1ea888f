"""The filters that the encoder fitted to a frame: "Adaptive loop filter"."""

import numpy as np

from ..notation import Array, Plane, ceil, clamp, lg, lim, sat, window
from .contexts import FILTER_FLAG, FILTER_OF_CLASS, FILTER_TAP
from .decisions import Decisions
from .from_luma import reduced
from .state import Frame

CLASSES = TAPS = 16
CELL = 4
Offset = tuple[int, int]
BEND_OFFSETS = ((1, 0), (0, 1), (1, 1), (-1, 1))
LOOSE_TAPS = ((1, 0), (0, 1), (1, 1), (-1, 1), (2, 0), (0, 2))
TIGHT_LUMA_TAPS = ((1, 0), (0, 1), (1, 1), (-1, 1), (2, 1), (-2, 1), (1, 2), (-1, 2), (3, 0), (0, 3))
TIGHT_CHROMA_TAPS = ((1, 0), (0, 1), (2, 2), (-2, 2), (3, 0), (0, 3))
TAPS_ON_LUMA = ((1, 0), (0, 1), (2, 0), (0, 2))


def read_filters(stream: Decisions, plane: int) -> Array | None:
    """The weights by class and tap, or None if the plane is left as it is."""
    if not stream.flag(FILTER_FLAG(plane, 0)):
        return None
    count, filter_of = 1, [0] * CLASSES
    if stream.flag(FILTER_FLAG(plane, 1)):
        for index in range(1, CLASSES):
            if stream.flag(FILTER_OF_CLASS(plane)):
                filter_of[index] = count
                count += 1
            else:
                filter_of[index] = min(stream.bits(lg(2 * count - 1)), count - 1)
    filters = [
        [read_weight(stream, FILTER_TAP(min(plane, 1), tap)) for tap in range(TAPS)] for _ in range(count)
    ]
    return np.array([filters[index] for index in filter_of], np.int64)


def read_weight(stream: Decisions, context: int) -> int:
    weight = min(stream.magnitude(6, context + 1), 63)
    return -weight if weight and stream.flag(context) else weight


def differences(plane: Plane, offset: Offset, start: int, width: int, height: int) -> tuple[Plane, Plane]:
    """Both, for each sample of the rectangle whose corner is `(start, start)`."""
    i, j = offset
    own = window(plane, start, start, width, height)
    ahead = window(plane, start + i, start + j, width, height)
    behind = window(plane, start - i, start - j, width, height)
    return ahead - own, behind - own


def cell_bends(plane: Plane, offset: Offset) -> Array:
    rows, columns = (ceil(length, CELL) for length in plane.shape)
    ahead, behind = differences(plane, offset, -1, CELL * columns + 2, CELL * rows + 2)
    bends = abs(ahead + behind)
    total = np.zeros((rows, columns), np.int64)
    for row in range(-1, 5):
        for column in range(-1, 3) if row % 2 else range(1, 5):
            total += bends[1 + row :: CELL, 1 + column :: CELL][:rows, :columns]
    return np.minimum(total, 32767) >> 2


def sample_classes(plane: Plane, z: int) -> Array:
    bends = np.stack([cell_bends(plane, offset) for offset in BEND_OFFSETS])
    degree = np.searchsorted([3 * z, 16 * z, 40 * z], 2 * (bends[0] + bends[1]), side="right")
    direction = np.where(bends.max(axis=0) > 2 * bends.min(axis=0), 1 + bends.argmin(axis=0), 0)
    classes: Array = np.where(degree == 0, 0, 5 * degree - 4 + direction)
    return classes[np.arange(plane.shape[0])[:, None] // CELL, np.arange(plane.shape[1]) // CELL]


def restored(samples: Plane, luma: Plane | None, step: int, weights: Array) -> Plane:
    """`luma` is given for a chroma plane, and has its size."""
    height, width = samples.shape
    k = clamp(lg(step // 64) - 6, 0, 6)
    z = clamp(step // 64 >> k, 4, 127)
    own = samples >> k
    taps = [(own, offset, min(4 * z, 255)) for offset in LOOSE_TAPS]
    if luma is None:
        taps += [(own, offset, 69 * z // 256) for offset in TIGHT_LUMA_TAPS]
    else:
        taps += [(own, offset, 69 * z // 256) for offset in TIGHT_CHROMA_TAPS]
        taps += [(luma >> k, offset, 2 * z) for offset in TAPS_ON_LUMA]
    classes = sample_classes(own, z)
    total = np.full(samples.shape, 1 << 6 - k, np.int64)
    for tap, (source, offset, most) in enumerate(taps):
        ahead, behind = differences(source, offset, 0, width, height)
        feature = clamp(ahead, -most, most) + clamp(behind, -most, most)
        total = sat(total + feature * weights[classes, tap])
    return lim(samples + (total >> 7 - k))


def restore(frame: Frame, filters: list[Array | None]) -> None:
    # From the canvas, as an odd width or height reads the margin; and before luma is restored.
    luma = reduced(frame.canvases[0], frame.header.halving(1), *frame.header.plane_size(1))
    for plane, weights in enumerate(filters):
        if weights is not None:
            samples = frame.planes[plane]
            samples[:] = restored(samples, luma if plane else None, frame.steps[plane], weights)
