"""The Pillow plug-in."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import orthocodec.pillow
import pytest
from numpy.typing import NDArray
from PIL import ExifTags, Image


def reopened(image: Image.Image, **options: Any) -> Image.Image:
    file = io.BytesIO()
    image.save(file, "ORTHO", **options)
    return Image.open(file)


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA"])
def test_each_mode_comes_back(photo: NDArray[Any], mode: str) -> None:
    image = Image.fromarray(photo).convert(mode)
    back = reopened(image, lossless=True)
    assert (back.format, back.mode, back.tobytes()) == ("ORTHO", mode, image.tobytes())


def test_deep_grey_stays_deep_and_deep_colour_becomes_8_bits(photo: NDArray[Any]) -> None:
    deep = photo.astype(np.uint16) * 257
    assert np.array_equal(np.asarray(reopened(Image.fromarray(deep[..., 0]), lossless=True)), deep[..., 0])
    assert np.array_equal(np.asarray(Image.open(io.BytesIO(orthocodec.encode(deep, lossless=True)))), photo)


def test_a_palette_keeps_its_colours_and_its_transparency(photo: NDArray[Any]) -> None:
    image = Image.fromarray(photo).quantize(8)
    image.info["transparency"] = 2
    assert reopened(image, lossless=True).tobytes() == image.convert("RGBA").tobytes()
    with pytest.raises(ValueError, match="mode P"):
        orthocodec.encode(image)


def test_profile_and_exif_travel(photo: NDArray[Any], tmp_path: Path) -> None:
    exif = Image.Exif()
    exif[ExifTags.Base.Model] = "pinhole"
    Image.fromarray(photo).save(tmp_path / "a.ortho", quality=80, icc_profile=b"profile", exif=exif)
    with Image.open(tmp_path / "a.ortho") as image:
        again = reopened(image)
    assert (again.info["icc_profile"], again.getexif()[ExifTags.Base.Model]) == (b"profile", "pinhole")


def test_damage_and_other_modes_are_os_errors(photo: NDArray[Any]) -> None:
    with pytest.raises(OSError, match="cut short"):
        Image.open(io.BytesIO(orthocodec.encode(photo)[:-20])).load()
    with pytest.raises(OSError, match="CMYK"):
        reopened(Image.new("CMYK", (4, 4)))
