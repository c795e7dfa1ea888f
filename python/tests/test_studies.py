"""`compare` and `learn`."""

import importlib
import math
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import orthocodec
import pytest
from numpy.typing import NDArray
from PIL import Image


def test_a_point_is_a_real_file_from_an_array_or_a_path(photo: NDArray[Any], tmp_path: Path) -> None:
    Image.fromarray(photo).save(tmp_path / "photo.png")
    file = orthocodec.encode(photo, transform="dtt", effort="fast", step=12)
    points = orthocodec.compare([photo, tmp_path], "dtt", step=12).points
    assert {point["image"] for point in points} == {"array 0", str(tmp_path / "photo.png")}
    for point in points:
        assert (point["bytes"], point["block"], point["ssimulacra2"]) == (len(file), 8, None)
        assert point["psnr"] == pytest.approx(orthocodec.metrics(photo, orthocodec.decode(file))["psnr"])


def test_points_load_into_pandas(photo: NDArray[Any]) -> None:
    result = orthocodec.compare({"a": photo, "b": photo[::2]}, ["dct", "haar"], step=[8, 30], keep=3)
    table = importlib.import_module("pandas").DataFrame(result.points)
    assert table.groupby("transform").bpp.mean().idxmin() == "dct"
    assert table[table.keep == 3].psnr.iloc[::2].mean() == pytest.approx(result.zonal[0]["points"][0]["psnr"])


def test_matrices_are_ranked_under_their_names(photo: NDArray[Any], tmp_path: Path) -> None:
    transforms = {"<cosine>": "dct", "copy": orthocodec.matrix("dct")}
    result = orthocodec.compare(photo, transforms, plot=tmp_path / "p.svg", html=tmp_path / "p.html")
    assert [curve["label"] for curve in result.curves] == ["<cosine>", "copy"]
    assert result.curves[1]["coding_gain"] == pytest.approx(8.8259, abs=1e-4)
    assert ElementTree.parse(tmp_path / "p.svg").getroot().tag.endswith("svg")
    assert "Basis of copy" in (tmp_path / "p.html").read_text()
    assert result.svg in result._repr_html_() and "<cosine>" not in result._repr_html_()


def test_videos_are_compared(photo: NDArray[Any]) -> None:
    (point,) = orthocodec.compare([[photo] * 3], "dct", step=10, frames=2).points
    assert point["frames"] == 2 and point["psnr_y"] > 35


def test_an_unreadable_file_is_a_warning_and_a_missing_one_an_error(
    photo: NDArray[Any], tmp_path: Path
) -> None:
    broken = tmp_path / "broken.png"
    broken.write_text("not a picture")
    with pytest.warns(UserWarning, match="broken.png"):
        assert len(orthocodec.compare([broken, photo], "dct", step=9).points) == 1
    with pytest.raises(FileNotFoundError):
        orthocodec.compare(tmp_path / "missing.png")
    with pytest.raises(ValueError, match="is an input"):
        orthocodec.compare(tmp_path, csv=broken)


def test_what_is_learned_is_a_spec(photo: NDArray[Any], tmp_path: Path) -> None:
    learned = orthocodec.learn([photo, photo[::-1]], size=4, out=tmp_path / "m.json")
    assert learned.matrix() == pytest.approx(orthocodec.matrix(f"file:{tmp_path}/m.json"))
    assert learned.bd_rate is not None and "Fitted to 1 picture" in repr(learned)
    decoded = orthocodec.decode(orthocodec.encode(photo, transform=learned, step=2))
    assert orthocodec.metrics(photo, decoded, ssimulacra2=False)["psnr"] > 45


def test_a_sweep_ties_with_its_twin_and_is_ranked_again_without_coding(
    photo: NDArray[Any], tmp_path: Path
) -> None:
    transforms = {"dtt": "dtt", "rows": orthocodec.matrix("dtt"), "mine": "values((2*k+1)^p)"}
    result = orthocodec.compare(photo, transforms, sweep={"p": [1, 2]}, rounding=0.5, csv=tmp_path / "p.csv")
    assert [curve["bd_rate"] for curve in result.curves[:3]] == [0, 0, 0]
    assert [curve["label"] for curve in result.curves[2:]] == ["mine, p=1", "mine, p=2"]
    assert result.sweeps[0]["best"]["parameters"] == {"p": 1}
    assert (result.points[-1]["parameters"], result.points[-1]["rounding"]) == ("p=2", 0.5)
    assert orthocodec.report(result, count_matrix=True).curves[1]["bd_rate"] > 0.1
    assert orthocodec.report(tmp_path / "p.csv", anchor="mine, p=2").curves[1]["bd_rate"] < 0
    assert len(orthocodec.compare(photo, "charlier:a", sweep={"a": "1:3:1"}, step=9).curves) == 3
    with pytest.raises(ValueError, match="SVG"):
        orthocodec.compare(photo, plot=tmp_path / "p.png")


def test_twelve_bits_in_sixteen_are_measured_as_twelve(photo: NDArray[Any]) -> None:
    wide = photo.astype("uint16") * 16
    with pytest.warns(UserWarning, match="depth=12"):
        orthocodec.compare(wide, "dct", step=8)
    (point,) = orthocodec.compare(wide, "dct", step=8, depth=12).points
    file = orthocodec.encode(wide, transform="dct", effort="fast", step=8, depth=12)
    decoded = orthocodec.decode(file)
    expected = 10 * math.log10(4095**2 / ((wide.astype(float) - decoded) ** 2).mean())
    assert point["psnr"] == pytest.approx(expected)
    assert orthocodec.metrics(wide, decoded, depth=12, ssimulacra2=False)["psnr"] == pytest.approx(expected)
