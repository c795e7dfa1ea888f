"""From the planes of the lossy coders to channels: format.md, "Planes"."""

import numpy as np

from .header import Header, Layout
from .notation import Plane, clamp, pick, shift


def doubled(plane: Plane, width: int, height: int) -> Plane:
    x, y = np.arange(width), np.arange(height)[:, None]
    near_x, near_y = x // 2, y // 2
    far_x, far_y = near_x + 2 * (x % 2) - 1, near_y + 2 * (y % 2) - 1
    sides = pick(plane, far_x, near_y) + pick(plane, near_x, far_y)
    return shift(9 * pick(plane, near_x, near_y) + 3 * sides + pick(plane, far_x, far_y), 4)


def to_channels(header: Header, planes: list[Plane]) -> list[Plane]:
    def out(values: Plane) -> Plane:
        return clamp(shift(values, 26 - header.depth) + (1 << header.depth - 1), 0, (1 << header.depth) - 1)

    if header.layout is not Layout.RGB:
        return [out(16384 * plane) for plane in planes]
    p0, p1, p2 = planes
    if header.halved:
        p1, p2 = (doubled(plane, header.width, header.height) for plane in (p1, p2))
    if header.tools.axes:
        return [out(9459 * p0 + 128 * (a * p1 + b * p2)) for a, b in zip(*header.tools.axes, strict=True)]
    return [
        out(9459 * p0 + 11585 * p1 + 6689 * p2),
        out(9459 * p0 - 2 * 6689 * p2),
        out(9459 * p0 - 11585 * p1 + 6689 * p2),
    ]
