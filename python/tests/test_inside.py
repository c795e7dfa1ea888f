"""`explain`, `apply`, moments, lifting and the report's maps."""

from pathlib import Path

import numpy as np
import orthocodec
import pytest
from numpy.typing import NDArray


def test_explain_gives_the_block_as_arrays(photo: NDArray[np.uint8]) -> None:
    grey, rows = photo[..., 0], orthocodec.matrix([1, 3, 6, 10])
    found = orthocodec.explain(grey, (20, 9), [1, 3, 6, 10], "dct", effort="fast", step=10)
    block = grey[8:16, 16:24]
    assert np.array_equal(found.planes[0]["samples"], block)
    assert np.allclose(found.planes[0]["coefficients"], rows @ (block - 128.0) @ rows.T, atol=0.1)
    decoded = orthocodec.decode(orthocodec.encode(grey, transform="dct", effort="fast", step=10))
    assert np.array_equal(found.beside[0][0]["rebuilt"], decoded[8:16, 16:24])
    assert "Levels" in repr(found) and "<table" in found.html
    assert len(orthocodec.explain(photo, (0, 0)).planes) == 3
    with pytest.raises(ValueError, match="outside"):
        orthocodec.explain(grey, (96, 0), effort="fast")


@pytest.mark.parametrize("kind", ["f2", ">f4", "g", "i1", ">u8", "?"])
def test_apply_takes_any_real_array(kind: str) -> None:
    data = np.random.default_rng(1).uniform(0, 100, (8, 5, 4)).astype(kind).transpose(1, 2, 0)
    rows = orthocodec.matrix("dtt", 4)
    found = orthocodec.apply("dtt", data, size=4, axes=2)
    assert np.allclose(found[2, :, 4:], rows @ data[2, :, 4:].astype(float) @ rows.T)
    assert np.allclose(orthocodec.apply("dtt", found, size=4, axes=2, inverse=True), data.astype(float))


def test_apply_refuses_what_is_not_real_numbers() -> None:
    with pytest.raises(TypeError, match="real"):
        orthocodec.apply("dct", [1j, 2])
    with pytest.raises(ValueError, match="NaN"):
        orthocodec.apply("dct", [np.nan, 2])


def test_moments_and_maps_are_made_of_arrays(photo: NDArray[np.uint8], tmp_path: Path) -> None:
    grey = photo[..., 0]
    found = orthocodec.compare(grey, ["hahn:2,2", "dct"], order=12, html=tmp_path / "report.html")
    down, across = (orthocodec.matrix("hahn:2,2", side)[:12] for side in grey.shape)
    rebuilt = (down.T @ down @ grey @ across.T @ across).round().clip(0, 255).astype(np.uint8)
    assert found.moments[0]["points"][0]["psnr"] == pytest.approx(orthocodec.metrics(grey, rebuilt)["psnr"])
    assert [point["order"] for point in found.points if point["order"]] == [12, 12]
    page = (tmp_path / "report.html").read_text()
    assert 'alt="Where each wins"' in page and ">KLT<" in page


def test_a_program_can_be_of_lifting_steps() -> None:
    assert "within 1023 of zero" in orthocodec.program("dtt", lifting=True, depth=10)
