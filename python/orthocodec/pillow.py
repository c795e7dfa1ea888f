"""Importing this lets Pillow open and save `.ortho` files, with their metadata.

`Image.save` takes the options of `orthocodec.encode`. With `save_all` or `append_images` it writes an animation, and
`seek` goes through that or any video.
`draft` and `thumbnail` use the preview of a large picture.
"""

import struct
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile, ImageSequence

from . import FormatError, LimitError, _native, _pictures, encode
from ._coding import open_reader
from ._job import Job

FORMAT = "ORTHO"

_MAGIC = b"\x8aORT"
# Pillow keeps this in front of EXIF, as JPEG does.
_EXIF_PREFIX = b"Exif\0\0"
_MODES = ("L", "LA", "RGB", "RGBA")
# Pillow has a limit of its own.
_ANY_PIXELS = 1 << 62
_PIECE_BYTES = 1 << 18


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except (FormatError, LimitError) as error:
        raise OSError(str(error)) from error


def _reader(file: IO[bytes], preview: bool = False) -> _native.Reader:
    """It reads no further than it must."""
    return open_reader(iter(lambda: file.read(_PIECE_BYTES), b""), _ANY_PIXELS, preview=preview)


class OrthoImageFile(ImageFile.ImageFile):
    """Grey of more than 8 bits opens as I;16. Other deep pictures become 8 bits, as a PNG does."""

    format = FORMAT
    format_description = "orthocodec"

    def _open(self) -> None:
        assert self.fp is not None
        with _as_os_error():
            reader = _reader(self.fp)
        height, width, channels = reader.shape
        self._size = (width, height)
        self._mode = "I;16" if channels == 1 and reader.depth > 8 else _MODES[channels - 1]
        if profile := reader.metadata(_pictures.ICC):
            self.info["icc_profile"] = profile
        if exif := reader.metadata(_pictures.EXIF):
            self.info["exif"] = _EXIF_PREFIX + exif
        if xmp := reader.metadata(_pictures.XMP):
            self.info["xmp"] = xmp
        if len(resolution := reader.metadata(_pictures.RESOLUTION) or b"") == _pictures.RESOLUTION_FORM.size:
            *sides, is_per_metre = _pictures.RESOLUTION_FORM.unpack(resolution)
            if is_per_metre:
                self.info["dpi"] = tuple(side * _pictures.METRES_PER_INCH for side in sides)
        self.tile = [ImageFile._Tile(FORMAT, (0, 0, width, height), 0, (False,))]
        self._video, self._frame = b"", 0
        # With the number of the frame that it gives next.
        self._player: tuple[_native.Reader, int] | None = None
        if reader.is_video:
            self.fp.seek(0)
            self._video = self.fp.read()
            self.info["duration"] = round(1000 * reader.duration, 3)
        if reader.plays is not None:
            self.info["loop"] = reader.plays

    @cached_property
    def n_frames(self) -> int:
        with _as_os_error():
            return _native.count_frames(self._video, _ANY_PIXELS) if self._video else 1

    @property
    def is_animated(self) -> bool:
        return self.n_frames > 1

    def tell(self) -> int:
        return self._frame

    def seek(self, frame: int) -> None:
        if frame == self._frame:
            return
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"there is no frame {frame}")
        player, self._player = self._player, None
        with _as_os_error(), Job("decode") as job:
            reader, start = (
                player if player and player[1] <= frame else (open_reader([self._video], _ANY_PIXELS), 0)
            )
            for _ in range(start, frame):
                reader.next_frame(job)
            samples = _next_samples(reader, self.mode, job)
        self._size, self.tile = (reader.shape[1], reader.shape[0]), []
        self.im = Image.frombytes(self.mode, self.size, samples).im
        self._player, self._frame = (reader, frame + 1), frame
        self.info["duration"] = round(1000 * reader.duration, 3)

    def draft(
        self, mode: str | None, size: tuple[int, int] | None
    ) -> tuple[str, tuple[int, int, float, float]] | None:
        """Takes the preview in the picture's place, if it is at least of that size."""
        small = self._preview_size() if size else None
        if size is None or small is None or small[0] < size[0] or small[1] < size[1]:
            return None
        self._size = small
        self.tile = [ImageFile._Tile(FORMAT, (0, 0, *small), 0, (True,))]
        return self.mode, (0, 0, *small)

    def thumbnail(
        self,
        size: tuple[float, float],
        resample: Image.Resampling = Image.Resampling.BICUBIC,
        reducing_gap: float | None = 2.0,
    ) -> None:
        """Pillow asks `draft` for twice the size both ways, which few previews have. The thumbnail's own will do."""
        scale = min(size[0] / self.width, size[1] / self.height)
        if reducing_gap is not None and scale < 1:
            self.draft(None, (round(scale * self.width), round(scale * self.height)))
        super().thumbnail(size, resample, reducing_gap)

    def _preview_size(self) -> tuple[int, int] | None:
        if not self.tile or self.fp is None:
            return None
        self.fp.seek(0)
        with _as_os_error():
            return _reader(self.fp).preview_size()


class _Decoder(ImageFile.PyDecoder):
    _pulls_fd = True

    def decode(self, buffer: object) -> tuple[int, int]:
        assert self.fd is not None
        with _as_os_error(), Job("decode") as job:
            self.set_as_raw(_next_samples(_reader(self.fd, *self.args), self.mode, job))
        return -1, 0


def _next_samples(reader: _native.Reader, mode: str, job: Job) -> bytes:
    frame = reader.next_frame(job)
    if frame is None:
        raise OSError("the video has no frames")
    return _rescaled(frame[0], reader.depth, 16 if mode == "I;16" else 8).tobytes()


def _rescaled(samples: NDArray[Any], depth: int, to_depth: int) -> NDArray[Any]:
    peak, to_peak = (1 << depth) - 1, (1 << to_depth) - 1
    if depth != to_depth:
        samples = (samples.astype(np.uint32) * to_peak + peak // 2) // peak
    return samples.astype(f"<u{to_depth // 8}", copy=False)


def _current_exif(image: Image.Image) -> bytes:
    """As `getexif()` has it now. Unless that was edited, the file's own bytes are taken, whose maker note still reads."""
    stored: bytes = image.info.get("exif") or b""
    if isinstance(stored, Image.Exif):
        stored = stored.tobytes()
    if image.format == "TIFF":
        # There `getexif()` holds the layout of the file.
        return stored
    current, unedited = image.getexif(), Image.Exif()
    unedited.load(stored)
    try:
        return stored if current.tobytes() == unedited.tobytes() else current.tobytes() if current else b""
    except (TypeError, ValueError, AttributeError, struct.error) as error:
        warnings.warn(f"EXIF is left out, because Pillow cannot write it: {error}", stacklevel=4)
        return b""


def _fits(profile: bytes, mode: str) -> bool:
    """`convert()` leaves the old profile in `info`, whatever it describes."""
    space = profile[16:20]
    return profile[36:40] != b"acsp" or space == (b"RGB " if mode.startswith("RGB") else b"GRAY")


def _plain(image: Image.Image) -> Image.Image:
    """In a mode that can be coded."""
    if image.mode in ("1", "P", "PA") or (image.mode in ("L", "RGB") and image.has_transparency_data):
        colour = "L" if image.mode in ("1", "L") else "RGB"
        image = image.convert(colour + "A" if image.has_transparency_data else colour)
    if image.mode not in _MODES and not image.mode.startswith("I;16"):
        raise OSError(f"cannot write mode {image.mode} as {FORMAT}")
    return image


def _all_frames(image: Image.Image, appended: Iterable[Image.Image]) -> list[Image.Image]:
    """Copies in one mode. Each image is left at the frame that it was at."""
    frames = []
    for source in [image, *appended]:
        place = source.tell()
        frames += [_plain(frame.copy()) for frame in ImageSequence.Iterator(source)]
        source.seek(place)
    modes = {frame.mode for frame in frames}
    colour = "RGB" if modes & {"RGB", "RGBA"} else "L"
    mode = colour + "A" * bool(modes & {"LA", "RGBA"})
    return frames if len(modes) == 1 else [frame.convert(mode) for frame in frames]


def _plays(image: Image.Image) -> int:
    """A GIF counts the plays after the first, and without a count has only that."""
    loop: int | None = image.info.get("loop")
    if image.format != "GIF":
        return loop or 0
    return 1 if loop is None else loop and loop + 1


def _save(image: Image.Image, file: IO[bytes], _name: str | bytes, save_all: bool = False) -> None:
    given = dict(image.encoderinfo)
    appended, duration = given.pop("append_images", None) or [], given.pop("duration", None)
    options = {key: given.pop(key) for key in encode.__kwdefaults__ or {} if key in given}
    if ignored := [key for key, value in given.items() if value is not None]:
        warnings.warn(f"{FORMAT} has no use for {', '.join(ignored)}", stacklevel=3)
    exif = options["exif"] if "exif" in options else _current_exif(image)
    exif = exif.tobytes() if isinstance(exif, Image.Exif) else exif or b""
    options["exif"] = exif.removeprefix(_EXIF_PREFIX) or None
    plays = _plays(image)
    frames = _all_frames(image, appended) if save_all or appended else [_plain(image)]
    image = frames[0]
    profile = options.get("icc_profile", image.info.get("icc_profile"))
    if profile and not _fits(profile, image.mode):
        warnings.warn(
            f"the ICC profile is left out, because it does not describe mode {image.mode}", stacklevel=3
        )
        profile = None
    options["icc_profile"] = profile or None
    options.setdefault("upright", True)
    if len(frames) > 1 and "frame_rate" not in options:
        if not isinstance(duration, (list, tuple)):
            duration = [duration or frame.info.get("duration") for frame in frames]
        options.setdefault("durations", [(milliseconds or 100) / 1000 for milliseconds in duration])
        options.setdefault("loop", plays)
    file.write(
        encode([np.asarray(frame) for frame in frames] if len(frames) > 1 else np.asarray(image), **options)
    )


Image.register_open(FORMAT, OrthoImageFile, lambda start: start.startswith(_MAGIC))
Image.register_decoder(FORMAT, _Decoder)
Image.register_save(FORMAT, _save)
Image.register_save_all(FORMAT, partial(_save, save_all=True))
Image.register_extension(FORMAT, ".ortho")
