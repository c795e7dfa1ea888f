"""Generating, analysing and approximating matrices."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._job import Job
from ._specs import Spec, transform


def matrix(
    spec: Spec, size: int | None = None, *, integer: bool = False, own_integers: bool = False
) -> NDArray[Any]:
    """The matrix whose row k gives coefficient k. A set has one more dimension, in front.

    `size` is by default the matrix's own, or 8. Rows are of length one, unless `integer` asks for the
    paper's form, round(M * 64 * sqrt(size)), or `own_integers` for those that the matrix is made of.
    """
    if integer and own_integers:
        raise ValueError("give integer or own_integers, not both")
    form = "integer" if integer else "own_integers" if own_integers else "real"
    with Job("matrix") as job:
        members = _native.matrices(transform(spec), size, form, job)
    return (members[0] if len(members) == 1 else members).astype(float if form == "real" else int)


def analyze(
    spec: Spec, size: int | None = None, *, reference: Spec = "dct", rho: float = 0.95
) -> dict[str, Any]:
    """A matrix's figures of merit, under the keys of `codec matrix --analyze --format json`."""
    with Job("analyze") as job:
        return dict(
            json.loads(_native.analyze(transform(spec), size, transform(reference), rho, job))["matrices"][0]
        )


def program(spec: Spec, size: int | None = None, *, lifting: bool = False, depth: int | None = None) -> str:
    """C source that multiplies by the matrix in integers, with only additions, subtractions and shifts.

    It also has the inverse, and the widths of the stages and test vectors for samples of `depth` bits, by
    default 8. With `lifting` it is made of lifting steps, and is exactly reversible.
    """
    with Job("program") as job:
        return _native.program(transform(spec), size, bool(lifting), depth, job)


@dataclass(frozen=True, eq=False)
class Approximation:
    """A matrix of small integers with orthogonal rows. It can be used as a SPEC, and as an array."""

    matrix: NDArray[np.int64]
    is_proven_best: bool
    proof: str
    """What is known of it, as a phrase."""

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.matrix, dtype) if copy else np.asarray(self.matrix, dtype)

    def __repr__(self) -> str:
        return f"{self.matrix}\n{self.proof}"


def approximate(
    spec: Spec, size: int | None = None, *, max_entry: int, aim: str = "error", quiet: bool = False
) -> Approximation:
    """Finds the best matrix of integers within `max_entry` whose rows are orthogonal.

    With `aim="error"` that is the nearest to `spec`, and with "gain" the one of the highest coding gain.
    """
    with Job("approximate", quiet=quiet) as job:
        rows, is_proven_best, proof = _native.approximate(transform(spec), size, max_entry, aim, job)
    return Approximation(np.array(rows, np.int64), is_proven_best, proof)
