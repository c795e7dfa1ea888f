"""Compressing, expanding and measuring."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native, _specs
from ._job import Job
from ._pictures import FRAME_RATE, MAX_PIXELS, Metadata, Pixels, is_video, picture, video

Bytes = bytes | bytearray | memoryview

Crop = tuple[int, int, int, int]
Fit = int | tuple[int, int]

PIECE_BYTES = 1 << 20
_ANY_HEIGHT = 1 << 30


def _framing(crop: Crop | None, fit: Fit | None) -> dict[str, object]:
    return {"crop": crop, "fit": (fit, _ANY_HEIGHT) if isinstance(fit, (int, np.integer)) else fit}


def open_reader(
    pieces: Iterable[bytes],
    max_pixels: int,
    crop: Crop | None = None,
    fit: Fit | None = None,
    preview: bool = False,
    srgb: bool = False,
    from_time: float | None = None,
    to_time: float | None = None,
) -> _native.Reader:
    options = {"max_pixels": max_pixels, "preview": bool(preview), "srgb": bool(srgb)}
    return _native.Reader(
        pieces, {**options, "from_time": from_time, "to_time": to_time, **_framing(crop, fit)}
    )


def encode(
    array: Pixels,
    *,
    transform: _specs.Spec | None = None,
    block: int | str | None = None,
    effort: str | None = None,
    quant: str | os.PathLike[str] | None = None,
    rounding: float | None = None,
    chroma: int | str | None = None,
    tune: str | None = None,
    keyint: int | None = None,
    low_delay: bool = False,
    quality: int | None = None,
    step: float | None = None,
    psnr: float | None = None,
    ssimulacra2: float | None = None,
    size: int | None = None,
    bitrate: int | None = None,
    lossless: bool = False,
    alpha_quality: int | None = None,
    preview: bool = True,
    crop: Crop | None = None,
    fit: Fit | None = None,
    depth: int | None = None,
    frame_rate: float | Fraction = FRAME_RATE,
    durations: Sequence[float] | None = None,
    loop: int | None = None,
    icc_profile: bytes | None = None,
    exif: bytes | None = None,
    xmp: bytes | str | None = None,
    dpi: float | tuple[float, float] | None = None,
    upright: bool = False,
    strip_private: bool = False,
    srgb: bool = False,
    max_pixels: int = MAX_PIXELS,
    threads: int | None = None,
    quiet: bool = False,
) -> bytes:
    """Compresses a picture or a video, to the bytes that `codec encode` would write.

    A picture is an array of uint8 or uint16, of shape (height, width) or (height, width, channels). One to
    four channels are grey, grey with alpha, RGB and RGB with alpha. A video is a sequence or an iterator of
    pictures, or an array of four dimensions.

    Give at most one target: `quality`, `step`, `psnr`, `ssimulacra2`, `size` in bytes, `bitrate` in bits
    per second, or `lossless`. `depth` says that samples of uint16 use only so many of their low bits.

    `durations`, in seconds for each frame, or `loop`, the number of plays with 0 for ever, make a video an animation.

    Alpha is exact, unless there is an `alpha_quality`. A large picture starts with a small copy of itself,
    unless `preview` is false. `crop` and `fit` are as for `decode`, and come before the coding.

    `icc_profile`, `exif`, `xmp` and `dpi` are stored as they are. With `upright`, the picture is first turned
    as `exif` asks, and they are made to agree with it. `strip_private` keeps only colour, dates and the
    camera's model and settings of those, and `srgb` converts the picture by its profile. Neither is for video.
    """
    for name, number in (("quality", quality), ("quality of alpha", alpha_quality)):
        if number is not None and not 1 <= number <= 100:
            raise ValueError(f"the {name} must be from 1 to 100, not {number}")
    options = {
        "transform": None if transform is None else _specs.transform(transform),
        "block": block,
        "effort": effort,
        "quant": quant,
        "rounding": rounding,
        "depth": depth,
        "chroma": chroma,
        "tune": tune,
        "keyint": keyint,
        "low_delay": bool(low_delay),
        "quality": quality,
        "step": step,
        "psnr": psnr,
        "ssimulacra2": ssimulacra2,
        "size": size,
        "bitrate": bitrate,
        "lossless": bool(lossless),
        "strip_private": bool(strip_private),
        "srgb": bool(srgb),
        "alpha_quality": alpha_quality,
        "preview": bool(preview),
        **_framing(crop, fit),
    }
    metadata = Metadata(icc_profile, exif, xmp, dpi, bool(upright))
    with Job("encode", threads, quiet) as job:
        if is_video(array):
            if strip_private or srgb:
                raise ValueError("strip_private and srgb are for pictures, not for video")
            clip = video(array, max_pixels, frame_rate, metadata)
            if durations is None and loop is not None:
                durations = [1 / float(frame_rate)] * len(clip.frames)
            if durations is not None and len(durations) != len(clip.frames):
                raise ValueError(f"there are {len(clip.frames)} frames, but {len(durations)} durations")
            timing = {"durations": None if durations is None else list(durations), "loop": loop or 0}
            return _native.encode_video(clip, options | timing, job)
        return _native.encode(picture(array, max_pixels, metadata), options, job)


def encode_jpeg(
    data: Bytes,
    *,
    effort: str | None = None,
    preview: bool = True,
    strip_private: bool = False,
    max_pixels: int = MAX_PIXELS,
    threads: int | None = None,
    quiet: bool = False,
) -> bytes:
    """Compresses a JPEG file, so that `decode_jpeg` gives its very bytes and `decode` its upright picture.

    A rare or damaged one is stored as it is, with a warning, and has no picture.
    """
    options = {
        "effort": effort,
        "preview": bool(preview),
        "strip_private": bool(strip_private),
        "max_pixels": max_pixels,
    }
    with Job("encode", threads, quiet) as job:
        file, remarks = _native.encode_jpeg(_as_bytes(data), options, job)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return file


def decode_jpeg(
    data: Bytes, *, max_pixels: int = MAX_PIXELS, threads: int | None = None, quiet: bool = False
) -> bytes:
    """The JPEG file that `encode_jpeg` or `codec encode --lossless` was given."""
    with Job("decode", threads, quiet) as job:
        return _native.decode_jpeg(_as_bytes(data), max_pixels, job)


def decode(
    data: Bytes,
    *,
    crop: Crop | None = None,
    fit: Fit | None = None,
    preview: bool = False,
    srgb: bool = False,
    from_time: float | None = None,
    to_time: float | None = None,
    max_pixels: int = MAX_PIXELS,
    threads: int | None = None,
    quiet: bool = False,
) -> NDArray[Any]:
    """Expands a compressed file to an array of uint8, or of uint16 for 9 to 16 bits.

    A picture's shape is (height, width) if it is grey, and otherwise (height, width, channels). A video's is
    always (frames, height, width, channels), and YUV becomes RGB.

    `crop` keeps (left, top, width, height). `fit` then shrinks that to lie within (width, height), or within
    a width. With `preview`, a large picture's small copy stands in for it, and the start of the file is enough.

    `srgb` converts colours by the file's tags, or by its profile's curves and matrix, and tone-maps HDR. `from_time`
    and `to_time`, in seconds, keep a video's frames from the first at or after one to before the other.
    """
    reader = open_reader([_as_bytes(data)], max_pixels, crop, fit, preview, srgb, from_time, to_time)
    arrays = []
    with Job("decode", threads, quiet) as job:
        while frame := reader.next_frame(job):
            arrays.append(frame[0])
            job.show(0, 0)
            if Frame(*frame).is_preview:
                break
    if not arrays:
        raise _native.FormatError("the video has no frames")
    if reader.is_video:
        return np.stack(arrays)
    return arrays[0][..., 0] if arrays[0].shape[2] == 1 else arrays[0]


class Frame(NamedTuple):
    """A decoded picture, with all that it takes to show it."""

    array: NDArray[Any]
    """Of shape (height, width, channels). YUV becomes RGB."""
    time: float
    """When it is shown, in seconds from the first frame."""
    duration: float | None
    """For how many seconds. A still picture has none."""
    primaries: int
    """Its colour primaries, by their number in ITU-T H.273, where 2 is unspecified."""
    transfer: int
    """Its transfer characteristics, likewise: 16 is PQ, and 18 HLG."""
    pixel_aspect: float
    """A pixel's width over its height."""
    is_preview: bool
    """Whether it is the small copy that a large picture's file starts with."""


def frames(
    source: Bytes | BinaryIO | Iterable[Bytes],
    *,
    crop: Crop | None = None,
    fit: Fit | None = None,
    preview: bool = False,
    srgb: bool = False,
    from_time: float | None = None,
    to_time: float | None = None,
    max_pixels: int = MAX_PIXELS,
    threads: int | None = None,
) -> Iterator[Frame]:
    """Each frame of a compressed file in turn, as soon as its bytes are in. A still picture has one.

    `source` is the file's bytes, a file that is open for reading bytes, or pieces of any size, as from a download.
    The options are those of `decode`. With `preview`, a large picture's small copy comes before it.
    """
    if isinstance(source, (str, os.PathLike)):
        raise TypeError("give the file's bytes, or open it with open(path, 'rb')")
    if isinstance(source, (bytes, bytearray, memoryview)):
        source = [source]
    elif read := getattr(source, "read1", None) or getattr(source, "read", None):
        source = iter(lambda: read(PIECE_BYTES), b"")
    reader = open_reader(map(_as_bytes, source), max_pixels, crop, fit, preview, srgb, from_time, to_time)
    while frame := reader.next_frame(Job("decode", threads, quiet=True)):
        yield Frame(*frame)


def _as_bytes(data: Bytes) -> bytes:
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


def metrics(
    a: Pixels,
    b: Pixels,
    *,
    ssimulacra2: bool | None = None,
    depth: int | None = None,
    max_pixels: int = MAX_PIXELS,
    threads: int | None = None,
    quiet: bool = False,
) -> dict[str, Any]:
    """The `psnr`, `ssim`, `ms_ssim` and `ssimulacra2` of `b` against the original `a`.

    A measure is None if the pictures are too small for it. SSIMULACRA 2 is slow, so by default it is
    measured for pictures and not for videos. `depth` says that samples of uint16 use only so many bits.
    """
    if is_video(a) != is_video(b):
        raise ValueError("a picture cannot be compared with a video")
    original, other = (video(side if is_video(side) else [side], max_pixels) for side in (a, b))
    options = {"ssimulacra2": not is_video(a) if ssimulacra2 is None else ssimulacra2, "depth": depth}
    with Job("metrics", threads, quiet) as job:
        return dict(_native.metrics(original, other, options, job))
