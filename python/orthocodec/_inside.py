"""One block step by step, and a matrix applied to any array."""

import html
import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _specs
from ._coding import encode
from ._job import Job
from ._pictures import MAX_PIXELS, Pixels, is_video, picture


class Explanation:
    """The result of `explain`. It prints as its tables, and in a notebook shows its page."""

    def __init__(self, text: str, numbers: str, page: str) -> None:
        self._text = text
        found = json.loads(numbers)
        sides = [[_with_arrays(plane) for plane in side["planes"]] for side in [found, *found["beside"]]]
        self.planes: list[dict[str, Any]] = sides[0]
        """Those of the first transform, under the keys of `codec explain --json`. Tables are arrays."""
        self.beside: list[list[dict[str, Any]]] = sides[1:]
        """The planes of each further transform."""
        self.html = page

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        # A frame keeps the page's style from the notebook's own.
        return f'<iframe srcdoc="{html.escape(self.html)}" style="width:100%;height:640px;border:0"></iframe>'


def _with_arrays(plane: dict[str, Any]) -> dict[str, Any]:
    return {
        key: np.array(value, int if key == "levels" else float)
        if isinstance(value, list) and isinstance(value[0], list)
        else value
        for key, value in plane.items()
    }


def explain(array: Pixels, at: tuple[int, int], *transforms: _specs.Spec, **options: Any) -> Explanation:
    """Follows the block at a pixel through the encoder, for each transform side by side.

    `at` is a column and a row, so the pixel is `array[at[1], at[0]]`. `options` are those of `encode`.
    """
    if is_video(array):
        raise ValueError("this is a video; explain one frame of it")
    if options.get("upright"):
        raise ValueError("turn the array upright first, so that `at` is a pixel of it")
    named = options.pop("transform", None)
    specs = [*transforms, named] if named is not None or not transforms else transforms
    files = [encode(array, transform=spec, **options) for spec in specs]
    original = picture(array, options.get("max_pixels", MAX_PIXELS))
    with Job("explain", options.get("threads"), quiet=True) as job:
        return Explanation(
            *_native.explain(original, files, {"at": tuple(at), "depth": options.get("depth")}, job)
        )


def apply(
    spec: _specs.Spec,
    data: ArrayLike,
    *,
    size: int | None = None,
    axes: int = 1,
    inverse: bool = False,
    threads: int | None = None,
) -> NDArray[np.float64]:
    """Transforms an array along its last `axes` axes, in blocks of `size` or else whole.

    Each coefficient is in its block's place. A shorter last block takes the family's matrix of its own
    size, or stays as it is if there is none. `inverse` gives the array back.
    """
    array = np.asarray(data)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"the data must be real numbers, not {array.dtype}")
    options = {"size": size, "axes": axes, "inverse": bool(inverse)}
    with Job("apply", threads) as job:
        results = _native.apply(_specs.transform(spec), np.ascontiguousarray(array, float), options, job)
    return results.reshape(array.shape)
