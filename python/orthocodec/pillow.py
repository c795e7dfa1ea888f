"""Importing this lets Pillow open and save `.ortho` files, with their metadata.

`Image.save` takes the options of `orthocodec.encode`. Of a video, the first frame is opened.
`draft` and `thumbnail` use the preview of a large picture.
"""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile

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
            reader = _reader(self.fd, *self.args)
            frame = reader.next_frame(job)
        if frame is None:
            raise OSError("the video has no frames")
        self.set_as_raw(_rescaled(frame[0], reader.depth, 16 if self.mode == "I;16" else 8).tobytes())
        return -1, 0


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


def _save(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    given = dict(image.encoderinfo)
    options = {key: given.pop(key) for key in encode.__kwdefaults__ or {} if key in given}
    if ignored := [key for key, value in given.items() if value is not None]:
        warnings.warn(f"{FORMAT} has no use for {', '.join(ignored)}", stacklevel=3)
    exif = options["exif"] if "exif" in options else _current_exif(image)
    exif = exif.tobytes() if isinstance(exif, Image.Exif) else exif or b""
    options["exif"] = exif.removeprefix(_EXIF_PREFIX) or None
    if image.mode in ("1", "P", "PA") or (image.mode in ("L", "RGB") and image.has_transparency_data):
        colour = "L" if image.mode in ("1", "L") else "RGB"
        image = image.convert(colour + "A" if image.has_transparency_data else colour)
    if image.mode not in _MODES and not image.mode.startswith("I;16"):
        raise OSError(f"cannot write mode {image.mode} as {FORMAT}")
    profile = options.get("icc_profile", image.info.get("icc_profile"))
    if profile and not _fits(profile, image.mode):
        warnings.warn(
            f"the ICC profile is left out, because it does not describe mode {image.mode}", stacklevel=3
        )
        profile = None
    options["icc_profile"] = profile or None
    options.setdefault("upright", True)
    file.write(encode(np.asarray(image), **options))


Image.register_open(FORMAT, OrthoImageFile, lambda start: start.startswith(_MAGIC))
Image.register_decoder(FORMAT, _Decoder)
Image.register_save(FORMAT, _save)
Image.register_extension(FORMAT, ".ortho")
