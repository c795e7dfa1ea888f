"""The Pillow plug-in."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import orthocodec.pillow
import pytest
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageCms, ImageOps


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


def from_jpeg(photo: NDArray[Any], exif: Image.Exif) -> Image.Image:
    file = io.BytesIO()
    Image.fromarray(photo[:24, :40]).save(file, "JPEG", exif=exif)
    return Image.open(file)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_turned_photo_is_stored_upright(photo: NDArray[Any], orientation: int) -> None:
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    back = reopened(from_jpeg(photo, exif), lossless=True)
    assert np.array_equal(np.asarray(back), np.asarray(ImageOps.exif_transpose(from_jpeg(photo, exif))))
    assert back.getexif()[ExifTags.Base.Orientation] == 1


def test_a_deleted_tag_stays_deleted(photo: NDArray[Any]) -> None:
    exif = Image.Exif()
    exif[ExifTags.Base.Model] = "pinhole"
    exif.get_ifd(ExifTags.IFD.GPSInfo).update({1: "N", 2: (1.0, 2.0, 3.0)})
    whole, without_gps, without_latitude = (from_jpeg(photo, exif) for _ in range(3))
    del without_gps.getexif()[ExifTags.IFD.GPSInfo]
    del without_latitude.getexif().get_ifd(ExifTags.IFD.GPSInfo)[2]
    assert reopened(whole).info["exif"] == whole.info["exif"]
    assert dict(reopened(without_gps).getexif()) == {ExifTags.Base.Model: "pinhole"}
    assert reopened(without_latitude).getexif().get_ifd(ExifTags.IFD.GPSInfo) == {1: "N"}


def test_a_profile_of_other_channels_is_left_out(photo: NDArray[Any]) -> None:
    image = Image.fromarray(photo)
    image.info["icc_profile"] = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    assert "icc_profile" in reopened(image).info
    with pytest.warns(UserWarning, match="profile"):
        assert "icc_profile" not in reopened(image.convert("L")).info


def test_options_are_obeyed_or_named(photo: NDArray[Any]) -> None:
    back = reopened(Image.fromarray(photo), dpi=(300, 150), xmp="<x/>")
    assert (back.info["dpi"], back.info["xmp"]) == (pytest.approx((300, 150), abs=0.02), b"<x/>")
    with pytest.warns(UserWarning, match="optimize"):
        reopened(back, optimize=True)
    with pytest.raises(ValueError, match="dpi"):
        reopened(back, dpi=(300, -1))


def test_draft_and_thumbnail_take_the_preview_if_it_is_large_enough(large: NDArray[Any]) -> None:
    file = orthocodec.encode(large, effort="fast", quality=90)
    # Only the preview can be decoded from this.
    start = file[: len(file) // 40]
    image = Image.open(io.BytesIO(start))
    assert image.draft("RGB", (300, 100)) is None
    assert image.draft("RGB", (200, 100)) is not None
    assert np.asarray(image).shape == (128, 256, 3)
    for data, side in [(start, 200), (file, 600)]:
        image, expected = Image.open(io.BytesIO(data)), Image.fromarray(large)
        image.thumbnail((side, side))
        expected.thumbnail((side, side))
        assert np.abs(np.asarray(image) - np.asarray(expected).astype(int)).mean() < 8


def test_an_animation_keeps_its_frames_times_and_loop(photo: NDArray[Any], tmp_path: Path) -> None:
    first, *rest = frames = [Image.fromarray(np.roll(photo, 5 * frame, 1)).quantize(16) for frame in range(4)]
    first.save(tmp_path / "a.gif", append_images=rest, save_all=True, duration=[40, 100, 30, 700], loop=2)
    Image.open(tmp_path / "a.gif").save(tmp_path / "a.ortho", save_all=True, lossless=True)
    with Image.open(tmp_path / "a.ortho") as image:
        assert (getattr(image, "n_frames", 1), image.info["loop"]) == (4, 3)
        for frame, duration in [(0, 40), (2, 30), (3, 700), (1, 100), (0, 40)]:
            image.seek(frame)
            assert (image.tell(), image.info["duration"]) == (frame, duration)
            assert image.convert("RGB").tobytes() == frames[frame].convert("RGB").tobytes()
        with pytest.raises(EOFError):
            image.seek(4)
    again = reopened(first, append_images=rest, duration=25)
    assert (getattr(again, "n_frames", 1), again.info["duration"], again.info["loop"]) == (4, 25, 0)
    assert getattr(reopened(Image.open(tmp_path / "a.gif")), "n_frames", 0) == 1
    with pytest.raises(ValueError, match="4 frames"):
        reopened(first, append_images=rest, duration=[1, 2])
