"""`encode`, `decode` and `metrics`."""

import io
from collections.abc import Callable
from operator import length_hint
from typing import Any

import numpy as np
import orthocodec
import pytest
from numpy.typing import NDArray
from PIL import Image, ImageCms


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2"])
@pytest.mark.parametrize("channels", [(), (2,), (3,), (4,)])
def test_lossless_keeps_every_sample(dtype: str, channels: tuple[int, ...]) -> None:
    array = np.random.default_rng(0).integers(0, 1 << 16, (9, 13, *channels)).astype(dtype)
    decoded = orthocodec.decode(orthocodec.encode(array, lossless=True))
    assert decoded.itemsize == array.itemsize and decoded.flags.writeable
    assert np.array_equal(decoded, array)


def test_strides_make_no_difference(photo: NDArray[Any]) -> None:
    unaligned = np.frombuffer(b"\0" + photo.astype("u2").tobytes(), "u2", offset=1).reshape(photo.shape)
    repeated = np.broadcast_to(photo[0], photo.shape)
    for view in (photo[::-2, 5::3, ::-1], np.asfortranarray(photo), photo[..., 1].T, repeated, unaligned):
        assert np.array_equal(orthocodec.decode(orthocodec.encode(view, lossless=True)), view)


def test_targets_are_met(photo: NDArray[Any]) -> None:
    decoded = orthocodec.decode(bytearray(orthocodec.encode(photo, psnr=38, effort="fast", transform="dtt")))
    psnr = 10 * np.log10(255**2 / np.mean((decoded - photo.astype(float)) ** 2))
    assert 38 <= psnr < 38.2
    assert orthocodec.metrics(photo, decoded)["psnr"] == pytest.approx(psnr)
    assert 900 < len(orthocodec.encode(photo, size=1000, block=16, chroma=420)) <= 1000


def test_values_and_matrices_stand_for_a_spec(photo: NDArray[Any]) -> None:
    def coded(transform: Any) -> NDArray[Any]:
        return orthocodec.decode(orthocodec.encode(photo, transform=transform, effort="fast", step=9))

    named = coded("custom:1,3,6,10")
    assert np.array_equal(coded(np.array([1, 3, 6, 10])), named)
    assert np.array_equal(coded(orthocodec.matrix([1, 3, 6, 10])), named)
    assert not np.array_equal(coded("dct"), named)


def test_a_video_is_a_sequence_of_frames(photo: NDArray[Any]) -> None:
    frames = [np.roll(photo, shift, axis=1) for shift in range(4)]
    file = orthocodec.encode(frames, step=4, effort="fast", frame_rate=29.97)
    assert file == orthocodec.encode(iter(frames), step=4, effort="fast", frame_rate=29.97, threads=1)
    decoded = orthocodec.decode(file)
    assert decoded.shape == (4, *photo.shape)
    measured = orthocodec.metrics(frames, decoded)
    assert measured["psnr"] > 40 and measured["ssimulacra2"] is None

    grey = np.stack(frames)[..., :1]
    assert np.array_equal(orthocodec.decode(orthocodec.encode(grey, lossless=True)), grey)


def test_identical_pictures_measure_as_perfect(photo: NDArray[Any]) -> None:
    expected = {"psnr": np.inf, "ssim": pytest.approx(1), "ms_ssim": None, "ssimulacra2": 100}
    assert orthocodec.metrics(photo, photo) == expected


GREY = np.zeros((8, 8), np.uint8)
MISTAKES: dict[str, tuple[type[Exception], Callable[[], object]]] = {
    "not of float64": (TypeError, lambda: orthocodec.encode(np.zeros((8, 8)))),
    "1 to 4 channels": (ValueError, lambda: orthocodec.encode(np.zeros((8, 8, 5), np.uint8))),
    "cannot be 8 x 0": (ValueError, lambda: orthocodec.encode(GREY[:0])),
    "max_pixels": (
        orthocodec.LimitError,
        lambda: orthocodec.encode(np.broadcast_to(np.uint8(0), (10**6,) * 2)),
    ),
    "not both": (ValueError, lambda: orthocodec.encode(GREY, quality=50, step=3)),
    "size: ": (ValueError, lambda: orthocodec.encode(GREY, size=-1)),
    "1 to 100": (ValueError, lambda: orthocodec.encode(GREY, quality=300)),
    "appears twice": (ValueError, lambda: orthocodec.encode(GREY, transform=[1, 1])),
    "singular": (ValueError, lambda: orthocodec.encode(GREY, transform=np.ones((4, 4)))),
    "missing.txt": (FileNotFoundError, lambda: orthocodec.encode(GREY, transform="file:missing.txt")),
    "frame 1": (ValueError, lambda: orthocodec.encode([GREY, GREY[:4]])),
    "no frames": (ValueError, lambda: orthocodec.encode([])),
    "threads": (ValueError, lambda: orthocodec.encode(GREY, threads=10**5)),
    "cut short": (orthocodec.FormatError, lambda: orthocodec.decode(orthocodec.encode(GREY)[:-5])),
    "limit of 9": (orthocodec.LimitError, lambda: orthocodec.decode(orthocodec.encode(GREY), max_pixels=9)),
    "cannot be compared": (ValueError, lambda: orthocodec.metrics(GREY, GREY[:4])),
}


@pytest.mark.parametrize("phrase", MISTAKES)
def test_a_mistake_is_an_ordinary_exception(phrase: str) -> None:
    kind, call = MISTAKES[phrase]
    with pytest.raises(kind, match=phrase):
        call()


def test_frames_come_with_their_times_as_the_bytes_arrive() -> None:
    clip = np.random.default_rng(0).integers(0, 256, (3, 8, 8, 3), dtype=np.uint8)
    file = orthocodec.encode(clip, lossless=True, frame_rate=4)
    pieces = iter([file[at : at + 7] for at in range(0, len(file), 7)])
    frames = orthocodec.frames(pieces)
    assert np.array_equal(next(frames).array, clip[0]) and length_hint(pieces) > 0
    assert [(frame.time, frame.duration) for frame in frames] == [(0.25, 0.25), (0.5, 0.25)]
    for source in (file, io.BytesIO(file)):
        assert np.array_equal([frame.array for frame in orthocodec.frames(source)], clip)
    with pytest.raises(orthocodec.FormatError, match="cut short"):
        list(orthocodec.frames(file[:-1]))


def test_a_piece_of_a_video_by_time() -> None:
    clip = np.random.default_rng(0).integers(0, 256, (6, 8, 8, 3), dtype=np.uint8)
    file = orthocodec.encode(clip, lossless=True, frame_rate=4)
    assert np.array_equal(orthocodec.decode(file, from_time=0.3, to_time=1), clip[2:4])
    assert [frame.time for frame in orthocodec.frames(file, from_time=1)] == [1, 1.25]
    with pytest.raises(ValueError, match="no frame starts"):
        orthocodec.decode(file, from_time=1, to_time=0.5)


def test_colours_are_converted_to_srgb_when_asked() -> None:
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    red, green = profile.index(b"rXYZ"), profile.index(b"gXYZ")
    profile[red : red + 1], profile[green : green + 1] = b"g", b"r"
    file = orthocodec.encode(
        np.full((2, 2, 3), (200, 0, 0), np.uint8), lossless=True, icc_profile=bytes(profile)
    )
    assert orthocodec.decode(file)[0, 0].tolist() == [200, 0, 0]
    assert np.abs(orthocodec.decode(file, srgb=True)[0, 0] - np.array([0, 200, 0])).max() <= 1


def test_a_jpeg_file_comes_back_and_is_a_picture(photo: NDArray[Any]) -> None:
    exif, jpeg = Image.Exif(), io.BytesIO()
    exif.update({0x0112: 6, 0x013B: "An artist"})
    Image.fromarray(photo).save(jpeg, "JPEG", quality=90, exif=exif, progressive=True)
    file = orthocodec.encode_jpeg(jpeg.getvalue())
    assert len(file) < len(jpeg.getvalue()) and orthocodec.decode_jpeg(file) == jpeg.getvalue()
    assert np.abs(orthocodec.decode(file) - np.rot90(np.asarray(Image.open(jpeg), int), -1)).max() <= 4
    shared = orthocodec.encode_jpeg(jpeg.getvalue(), strip_private=True, effort="fast")
    assert dict(Image.open(io.BytesIO(orthocodec.decode_jpeg(shared))).getexif()) == {0x0112: 6}
    with pytest.warns(UserWarning, match="cut short"):
        assert orthocodec.decode_jpeg(orthocodec.encode_jpeg(jpeg.getvalue()[:-99])) == jpeg.getvalue()[:-99]
    with pytest.raises(orthocodec.FormatError, match="not made from a JPEG"):
        orthocodec.decode_jpeg(orthocodec.encode(photo))


def test_options_for_sharing_reach_the_metadata(photo: NDArray[Any]) -> None:
    private = orthocodec.encode(photo, xmp="<x>Somewhere</x>", strip_private=True, effort="fast")
    assert private == orthocodec.encode(photo, effort="fast")
    with pytest.raises(orthocodec.FormatError, match="cannot be converted"):
        orthocodec.encode(photo, icc_profile=bytes(200), srgb=True)


def test_parts_and_sizes_are_the_same_before_and_after_lossless_coding(photo: NDArray[Any]) -> None:
    file = orthocodec.encode(photo, lossless=True, effort="fast")
    assert np.array_equal(orthocodec.decode(file, crop=(5, 7, 20, 10)), photo[7:17, 5:25])
    small = orthocodec.decode(file, crop=(5, 7, 20, 10), fit=10)
    assert small.shape == (5, 10, 3)
    video = orthocodec.encode([photo] * 2, lossless=True, effort="fast", crop=(5, 7, 20, 10), fit=(10, 10))
    assert np.array_equal(orthocodec.decode(video)[1], small)
    with pytest.raises(ValueError, match="does not lie within"):
        orthocodec.decode(file, crop=(0, 0, 9000, 1))


def test_a_preview_needs_only_the_start_of_a_file(large: NDArray[Any]) -> None:
    file = orthocodec.encode(large, effort="fast", quality=90)
    assert orthocodec.decode(file[: len(file) // 40], preview=True).shape == (128, 256, 3)
    assert [frame.is_preview for frame in orthocodec.frames(file, preview=True)] == [True, False]
    plain = orthocodec.encode(large, effort="fast", quality=90, preview=False)
    assert orthocodec.decode(plain, preview=True).shape == large.shape


def test_alpha_may_be_lossy() -> None:
    y, x = np.mgrid[:120, :160]
    alpha = np.clip(300 - 4.3 * np.hypot(x - 80, y - 60), 0, 255).astype(np.uint8)
    picture = np.dstack([np.zeros_like(alpha), alpha])
    found = orthocodec.decode(orthocodec.encode(picture, alpha_quality=75, effort="fast"))[..., 1]
    assert 0 < np.abs(found - alpha.astype(int)).mean() < 2
    assert np.array_equal(found == 0, alpha == 0)
