"""The samples: "Picture"."""

import numpy as np

from ..notation import Array, Plane, clamp, shift
from .skeleton import Component, Image

# By frequency, and then place.
BASIS = np.array(
    [[round(4096 * np.cos((2 * x + 1) * k * np.pi / 16)) if k else 2896 for x in range(8)] for k in range(8)]
)


def enlarged(plane: Plane, length: int, own: int, most: int) -> Plane:
    """To so many rows, in 64ths."""
    position = np.maximum(64 * (2 * np.arange(length) + 1) * own // (2 * most) - 32, 0)
    weight, upper = position[:, None] % 64, position // 64
    result: Plane = plane[upper] * (64 - weight) + plane[np.minimum(upper + 1, len(plane) - 1)] * weight
    return result


def samples(image: Image, one: Component) -> Plane:
    blocks = clamp(
        128 + shift(BASIS.T @ shift(clamp(one.levels * one.steps, -4095, 4095) @ BASIS, 11), 15), 0, 255
    )
    width, height = image.size(one)
    plane = blocks.transpose(0, 2, 1, 3).reshape(8 * len(blocks), -1)[:height, :width]
    return shift(
        enlarged(
            enlarged(plane, image.height, one.down, image.down).T, image.width, one.across, image.across
        ),
        12,
    ).T


def picture(image: Image, orientation: int) -> list[Plane]:
    planes: list[Array] = [samples(image, one) for one in image.components]
    if image.is_ycbcr and len(planes) > 1:
        luma, blue, red = planes[0], planes[1] - 128, planes[2] - 128
        offsets = 91881 * red, -22554 * blue - 46802 * red, 116130 * blue
        planes[:3] = [clamp(luma + shift(offset, 16), 0, 255) for offset in offsets]
    if len(planes) == 4:
        planes = [
            ((255 - plane if image.is_ycbcr else plane) * planes[3] + 127) // 255 for plane in planes[:3]
        ]
    across, down = -1 if orientation in (2, 3, 7, 8) else 1, -1 if orientation in (3, 4, 6, 7) else 1
    return [plane[::down, ::across].T if orientation > 4 else plane[::down, ::across] for plane in planes]
