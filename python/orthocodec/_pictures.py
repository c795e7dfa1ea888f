"""Arrays as pictures and videos."""

import struct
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


ICC, EXIF, XMP, RESOLUTION = b"ICCP", b"EXIF", b"XMP ", b"pHYs"
# Pixels in a metre across and down, and whether that unit holds.
RESOLUTION_FORM = struct.Struct(">II?")
METRES_PER_INCH = 0.0254


class Metadata(NamedTuple):
    """The options of `encode` by the same names."""

    icc_profile: bytes | None = None
    exif: bytes | None = None
    xmp: bytes | str | None = None
    dpi: float | tuple[float, float] | None = None
    upright: bool = False

    def pieces(self) -> list[tuple[bytes, bytes]]:
        xmp = self.xmp.encode() if isinstance(self.xmp, str) else self.xmp
        pieces = [(ICC, self.icc_profile), (EXIF, self.exif), (XMP, xmp or None)]
        if self.dpi is not None:
            sides = np.array(self.dpi, float) / METRES_PER_INCH
            if sides.shape not in ((), (2,)) or not np.all((sides >= 1) & (sides < 1 << 31)):
                raise ValueError(f"dpi must be a positive number, or two, not {self.dpi}")
            pieces.append((RESOLUTION, RESOLUTION_FORM.pack(*map(round, np.broadcast_to(sides, 2)), True)))
        return [(tag, body) for tag, body in pieces if body is not None]


NO_METADATA = Metadata()


class Video(NamedTuple):
    frames: list[Picture]
    rate: tuple[int, int]


def is_video(pixels: object) -> bool:
    return isinstance(pixels, Sequence | Iterator) or getattr(pixels, "ndim", 0) == 4


def picture(pixels: object, max_pixels: int, metadata: Metadata = NO_METADATA) -> Picture:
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
    return Picture(
        np.require(array, array.dtype.newbyteorder("="), ["C", "A"]), metadata.pieces(), metadata.upright
    )


def video(
    pixels: object,
    max_pixels: int,
    frame_rate: float | Fraction = FRAME_RATE,
    metadata: Metadata = NO_METADATA,
) -> Video:
    """The first frame carries the metadata."""
    if not 0.001 <= frame_rate <= 1e6:
        raise ValueError(f"frame_rate must be from 0.001 to a million, not {frame_rate}")
    frames: list[Picture] = []
    for frame in cast(Iterable[object], pixels):
        frames.append(
            picture(frame, max_pixels, NO_METADATA if frames and not metadata.upright else metadata)
        )
    if not frames:
        raise ValueError("the video has no frames")
    rate = frame_rate if isinstance(frame_rate, Fraction) else Fraction(float(frame_rate))
    return Video(frames, rate.limit_denominator(1001).as_integer_ratio())
