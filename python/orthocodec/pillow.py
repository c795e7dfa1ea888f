"""Importing this lets Pillow open and save `.ortho` files, with their ICC profile and EXIF.

`Image.save` takes the options of `orthocodec.encode`. Of a video, the first frame is opened.
"""

from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile

from . import FormatError, LimitError, _native, encode
from ._job import Job

FORMAT = "ORTHO"

_MAGIC = b"\x8aORT"
# Pillow keeps this in front of EXIF, as JPEG does.
_EXIF_PREFIX = b"Exif\0\0"
_MODES = ("L", "LA", "RGB", "RGBA")
# Pillow has a limit of its own.
_ANY_PIXELS = 1 << 62


class OrthoImageFile(ImageFile.ImageFile):
    """Grey of more than 8 bits opens as I;16. Other deep pictures become 8 bits, as a PNG does."""

    format = FORMAT
    format_description = "orthocodec"

    def _open(self) -> None:
        assert self.fp is not None
        try:
            reader = _native.Reader([self.fp.read()], _ANY_PIXELS)
        except (FormatError, LimitError) as error:
            raise OSError(str(error)) from error
        height, width, channels = reader.shape
        self._size = (width, height)
        self._mode = "I;16" if channels == 1 and reader.depth > 8 else _MODES[channels - 1]
        if reader.icc_profile:
            self.info["icc_profile"] = reader.icc_profile
        if reader.exif:
            self.info["exif"] = _EXIF_PREFIX + reader.exif
        self.tile = [ImageFile._Tile(FORMAT, (0, 0, width, height), 0, None)]


class _Decoder(ImageFile.PyDecoder):
    _pulls_fd = True

    def decode(self, buffer: object) -> tuple[int, int]:
        assert self.fd is not None
        try:
            reader = _native.Reader([self.fd.read()], _ANY_PIXELS)
            with Job("decode") as job:
                frame = reader.next_frame(job)
        except (FormatError, LimitError) as error:
            raise OSError(str(error)) from error
        if frame is None:
            raise OSError("the video has no frames")
        self.set_as_raw(_rescaled(frame[0], reader.depth, 16 if self.mode == "I;16" else 8).tobytes())
        return -1, 0


def _rescaled(samples: NDArray[Any], depth: int, to_depth: int) -> NDArray[Any]:
    peak, to_peak = (1 << depth) - 1, (1 << to_depth) - 1
    if depth != to_depth:
        samples = (samples.astype(np.uint32) * to_peak + peak // 2) // peak
    return samples.astype(f"<u{to_depth // 8}", copy=False)


def _save(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    given = {key: image.info[key] for key in ("icc_profile", "exif") if key in image.info} | image.encoderinfo
    options = {key: value for key, value in given.items() if key in (encode.__kwdefaults__ or {})}
    exif = options.get("exif") or b""
    options["exif"] = (exif.tobytes() if isinstance(exif, Image.Exif) else exif).removeprefix(
        _EXIF_PREFIX
    ) or None
    if image.mode in ("1", "P", "PA") or (image.mode in ("L", "RGB") and image.has_transparency_data):
        colour = "L" if image.mode in ("1", "L") else "RGB"
        image = image.convert(colour + "A" if image.has_transparency_data else colour)
    if image.mode not in _MODES and not image.mode.startswith("I;16"):
        raise OSError(f"cannot write mode {image.mode} as {FORMAT}")
    file.write(encode(np.asarray(image), **options))


Image.register_open(FORMAT, OrthoImageFile, lambda start: start.startswith(_MAGIC))
Image.register_decoder(FORMAT, _Decoder)
Image.register_save(FORMAT, _save)
Image.register_extension(FORMAT, ".ortho")
