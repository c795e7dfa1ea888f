"""Whatever may stand for a SPEC, as a transform."""

from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ._native import Transform


@runtime_checkable
class Named(Protocol):
    """A result that can be used as a transform."""

    @property
    def _transform(self) -> Transform: ...


Spec: TypeAlias = str | ArrayLike | Named


def transform(spec: Spec, matrix_name: str = "matrix") -> Transform:
    """A list of values is `custom:` with those values. A square matrix has no name but the one given."""
    if isinstance(spec, str):
        return Transform(spec)
    if isinstance(spec, Named):
        return spec._transform
    array = np.asarray(spec)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"a transform is a SPEC or an array of real numbers, not {spec!r:.60}")
    if array.ndim == 1:
        return Transform("custom:" + ",".join(repr(float(value)).removesuffix(".0") for value in array))
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(f"a transform is one row of values or a square matrix, not of shape {array.shape}")
    return Transform.from_rows(matrix_name, len(array), array.astype(float).ravel().tolist())
