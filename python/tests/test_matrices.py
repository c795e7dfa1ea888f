"""`matrix`, `analyze`, `program` and `approximate`."""

import numpy as np
import orthocodec
import pytest


def test_the_dct_is_the_textbooks_with_odd_rows_negated() -> None:
    k, j = np.mgrid[:6, :6]
    textbook = np.cos((2 * j + 1) * k * np.pi / 12) * np.sqrt(np.where(k, 2, 1) / 6)
    assert np.allclose(orthocodec.matrix("dct", 6), textbook * (-1) ** k)


def test_a_matrix_comes_in_each_form() -> None:
    assert orthocodec.matrix("dtt", 4, integer=True)[1].tolist() == [-86, -29, 29, 86]
    assert orthocodec.matrix(np.array([[1, 0.5], [1, -2]]), own_integers=True).tolist() == [[2, 1], [1, -2]]
    assert orthocodec.matrix("dct+dst7", 4).shape == (2, 4, 4)


def test_an_approximation_is_an_array_and_a_spec() -> None:
    found = orthocodec.approximate("dct", 8, max_entry=1)
    assert found.is_proven_best
    assert np.array_equal(abs(np.asarray(found)), abs(orthocodec.matrix("rdct", own_integers=True)))
    figures = orthocodec.analyze(found)
    assert (figures["additions"], figures["total_error_energy"]) == (22, pytest.approx(1.7945, abs=1e-4))
    assert "void forward(" in orthocodec.program(found)
