"""Arrays as pictures and videos."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from ._native import LimitError, Picture


class _Image(Protocol):
    """Such as Pillow's."""

    @property
    def __array_interface__(self) -> object: ...


Pixels: TypeAlias = ArrayLike | _Image | Iterable[ArrayLike | _Image]

MAX_PIXELS = 1 << 28
FRAME_RATE = 25

# The modes of a Pillow image whose array is not of grey or RGB samples.
_OTHER_MODES = ("P", "PA", "CMYK", "YCbCr", "LAB", "HSV", "La", "RGBa", "RGBX")


class Video(NamedTuple):
    frames: list[Picture]
    rate: tuple[int, int]


def is_video(pixels: object) -> bool:
    return isinstance(pixels, Sequence | Iterator) or getattr(pixels, "ndim", 0) == 4


def picture(
    pixels: object, max_pixels: int, icc_profile: bytes | None = None, exif: bytes | None = None
) -> Picture:
    if (mode := getattr(pixels, "mode", None)) and str(mode) in _OTHER_MODES:
        raise ValueError(f"an image of mode {mode} is neither grey nor RGB; convert it first")
    array = np.asarray(pixels)
    if array.dtype.kind != "u" or array.dtype.itemsize > 2:
        raise TypeError(f"a picture is an array of uint8 or uint16, not of {array.dtype}")
    if array.ndim == 2:
        array = array[..., np.newaxis]
    if array.ndim != 3 or not 1 <= array.shape[2] <= 4:
        raise ValueError(
            f"a picture's shape is (height, width) or (height, width, 1 to 4 channels), not {array.shape}"
        )
    height, width, _ = array.shape
    if width * height > max_pixels:
        raise LimitError(f"{width} x {height} is more than max_pixels, which is {max_pixels}")
    return Picture(np.require(array, array.dtype.newbyteorder("="), ["C", "A"]), icc_profile, exif)


def video(
    pixels: object,
    max_pixels: int,
    frame_rate: float | Fraction = FRAME_RATE,
    icc_profile: bytes | None = None,
    exif: bytes | None = None,
) -> Video:
    """The first frame carries the metadata."""
    if not 0.001 <= frame_rate <= 1e6:
        raise ValueError(f"frame_rate must be from 0.001 to a million, not {frame_rate}")
    frames: list[Picture] = []
    for frame in cast(Iterable[object], pixels):
        frames.append(picture(frame, max_pixels) if frames else picture(frame, max_pixels, icc_profile, exif))
    if not frames:
        raise ValueError("the video has no frames")
    rate = frame_rate if isinstance(frame_rate, Fraction) else Fraction(float(frame_rate))
    return Video(frames, rate.limit_denominator(1001).as_integer_ratio())
