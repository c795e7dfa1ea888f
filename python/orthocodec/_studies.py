"""Comparing transforms by real encodes, and learning new ones."""

import csv
import html
import io
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._inputs import FilePath, Inputs, Sources, gather
from ._job import Job
from ._matrices import matrix
from ._pictures import MAX_PIXELS
from ._specs import Spec, transform

FAMILIES = ("dct", "dtt", "triangular", "prime", "fibonacci")

_TEXT_COLUMNS = ("image", "transform", "effort", "quant", "chroma", "tune", "tool", "label", "parameters")
_WHOLE_COLUMNS = (
    "block",
    "bytes",
    "frames",
    "curve",
    "keep",
    "order",
    "matrix_bytes",
    "metadata_bytes",
    "depth",
)


class _Ranking:
    """Prints as its table, and in a notebook draws its curves too."""

    def __init__(self, documents: dict[str, str]) -> None:
        self._text = documents["text"]
        summary = json.loads(documents["json"])
        self.curves: list[dict[str, Any]] = summary["curves"]
        """Each curve from the anchor on, under the keys of `codec compare --json`."""
        self.zonal: list[dict[str, Any]] = summary["zonal"]
        """Each curve of the zonal test, if `keep` asked for one."""
        self.moments: list[dict[str, Any]] = summary["moments"]
        """Each curve of moments, if `order` asked for them."""
        self.sweeps: list[dict[str, Any]] = summary["sweeps"]
        """The `label` and the `best` curve of each SPEC that was swept."""
        self.svg = documents["plot"]
        self.latex = documents["latex"]
        self.markdown = documents["markdown"]

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>\n{self.svg}"


class Comparison(_Ranking):
    """The result of `compare` or `report`."""

    def __init__(self, documents: dict[str, str]) -> None:
        super().__init__(documents)
        self._csv = documents["csv"]
        rows = csv.DictReader(io.StringIO(documents["csv"], newline=""))
        self.points = [{column: _typed(column, cell) for column, cell in row.items()} for row in rows]
        """Every point, under the columns of `codec compare --csv`. An empty cell is None."""


class Learned(_Ranking):
    """The result of `learn`, with its evidence. It can be used as a SPEC."""

    def __init__(self, learned: _native.Transform, documents: dict[str, str]) -> None:
        super().__init__(documents)
        self._transform = learned
        self.bd_rate: float | None = self.curves[1]["bd_rate"]
        """Against the DCT on the inputs that were held out, in percent; negative is smaller."""

    def matrix(self, size: int | None = None) -> NDArray[np.float64]:
        """As `orthocodec.matrix` gives it."""
        return matrix(self, size)


def compare(
    inputs: Sources,
    transforms: str | Iterable[Spec] | Mapping[str, Spec] = FAMILIES,
    *,
    sweep: Mapping[str, str | float | Iterable[float]] | None = None,
    block: int | str | Iterable[int | str] = (),
    effort: str | Iterable[str] = "fast",
    step: float | Iterable[float] = (),
    quant: FilePath | Iterable[FilePath] = "flat",
    rounding: float | Iterable[float] = (),
    chroma: int | str = 444,
    tune: str | Iterable[str] = "psnr",
    peer: str | Iterable[str] = (),
    keep: int | Iterable[int] = (),
    order: int | Iterable[int] = (),
    metric: str = "psnr",
    count_matrix: bool = False,
    csv: FilePath | None = None,
    json: FilePath | None = None,
    plot: FilePath | None = None,
    html: FilePath | None = None,
    latex: FilePath | None = None,
    markdown: FilePath | None = None,
    frames: int | None = None,
    depth: int | None = None,
    max_pixels: int = MAX_PIXELS,
    threads: int | None = None,
    quiet: bool = False,
) -> Comparison:
    """Ranks transforms, and other codecs, by real encodes. The first transform is the anchor.

    `inputs` is a file, a folder or an array, a list of those, or a dict of arrays by name. A file that
    cannot be read is left out with a warning. `transforms` is a list, or a dict that names them. `sweep`
    gives one or two names in their SPECs a list of values each, or a range such as "0.5:1.5:0.1". The
    options from `csv` to `markdown` are files to write.
    """
    options = {
        "transforms": _transforms(transforms, is_swept=bool(sweep)),
        "sweep": [f"{name}={','.join(map(str, _listed(values)))}" for name, values in (sweep or {}).items()],
        "block": _listed(block),
        "effort": _listed(effort),
        "step": _listed(step),
        "quant": _listed(quant),
        "rounding": _listed(rounding),
        "depth": depth,
        "chroma": chroma,
        "tune": _listed(tune),
        "peer": _listed(peer),
        "keep": _listed(keep),
        "order": _listed(order),
        "metric": metric,
        "count_matrix": bool(count_matrix),
        "html": html is not None,
    }
    gathered = gather(inputs, frames, max_pixels)
    paths = {"csv": csv, "json": json, "plot": plot, "html": html, "latex": latex, "markdown": markdown}
    outputs = _checked(paths, gathered)
    with Job("compare", threads, quiet) as job:
        documents = _native.compare(gathered, options, job)
    _write(outputs, documents)
    return Comparison(documents)


def report(
    results: Comparison | FilePath | Iterable[Comparison | FilePath],
    *,
    anchor: str | None = None,
    metric: str = "psnr",
    count_matrix: bool = False,
    csv: FilePath | None = None,
    json: FilePath | None = None,
    plot: FilePath | None = None,
    html: FilePath | None = None,
    latex: FilePath | None = None,
    markdown: FilePath | None = None,
    max_pixels: int = MAX_PIXELS,
    threads: int | None = None,
    quiet: bool = False,
) -> Comparison:
    """Merges comparisons, or the CSV files that they wrote, and ranks them again without coding.

    `anchor` is a curve's name in the table, its label or its SPEC. The other options are as for `compare`.
    """
    given = _listed(results)
    tables = [
        ("a comparison", each._csv.encode())
        if isinstance(each, Comparison)
        else (str(each), Path(each).read_bytes())
        for each in given
    ]
    inputs = Inputs({str(each): None for each in given if not isinstance(each, Comparison)}, None, max_pixels)
    options = {
        "anchor": anchor,
        "metric": metric,
        "count_matrix": bool(count_matrix),
        "html": html is not None,
    }
    paths = {"csv": csv, "json": json, "plot": plot, "html": html, "latex": latex, "markdown": markdown}
    outputs = _checked(paths, inputs)
    with Job("report", threads, quiet) as job:
        documents = _native.report(tables, inputs, options, job)
    _write(outputs, documents)
    return Comparison(documents)


def learn(
    inputs: Sources,
    *,
    size: int | None = None,
    count: int = 1,
    space: str = "weighted",
    effort: str | None = None,
    seed: int = 0,
    out: FilePath | None = None,
    frames: int | None = None,
    depth: int | None = None,
    max_pixels: int = MAX_PIXELS,
    threads: int | None = None,
    quiet: bool = False,
) -> Learned:
    """Fits a matrix, or a set of `count`, to some inputs, and judges it by real encodes of the others.

    `inputs` is as for `compare`. `out` is a file to write, which the SPEC `file:PATH` reads.
    """
    options = {"size": size, "count": count, "space": space, "effort": effort, "seed": seed, "depth": depth}
    gathered = gather(inputs, frames, max_pixels)
    outputs = _checked({"out": out}, gathered)
    with Job("learn", threads, quiet) as job:
        learned, documents = _native.learn(gathered, options, job)
    _write(outputs, documents)
    return Learned(learned, documents)


def _listed(values: object) -> list[Any]:
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def _transforms(
    specs: str | Iterable[Spec] | Mapping[str, Spec], is_swept: bool
) -> list[str | _native.Transform]:
    """Text stays text, for the sweep to fill in; a name of it is then a label."""
    named: list[str | _native.Transform]
    if isinstance(specs, Mapping):
        named = [
            f"{name}={spec}" if is_swept and isinstance(spec, str) else transform(spec).renamed(name)
            for name, spec in specs.items()
        ]
    elif getattr(specs, "ndim", 3) < 3:
        raise TypeError("transforms is a list; put one array in brackets")
    else:
        named = [
            spec if isinstance(spec, str) else transform(spec, f"matrix {index}")
            for index, spec in enumerate(_listed(specs))
        ]
    # A study knows its curves by name, so of two that share one only the first would be measured.
    names = [str(each) for each in named]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"two transforms are called {repeated[0]}; name them in a dict")
    if not named:
        raise ValueError("there are no transforms to compare")
    return named


def _typed(column: str, cell: str) -> Any:
    if not cell or column in _TEXT_COLUMNS or cell == "auto":
        return cell or None
    return int(cell) if column in _WHOLE_COLUMNS else float(cell)


def _checked(paths: Mapping[str, FilePath | None], inputs: Inputs) -> dict[str, Path]:
    """Makes a bad name fail before the work."""
    outputs = {kind: Path(path).resolve() for kind, path in paths.items() if path is not None}
    if "plot" in outputs:
        _native.check_plot_path(outputs["plot"])
    taken = {Path(name).resolve() for name, held in inputs.named.items() if held is None and outputs}
    for path in outputs.values():
        if path in taken:
            raise ValueError(f"{path} is an input, or another output")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise OSError(f"{path} cannot be written")
        taken.add(path)
    return outputs


def _write(outputs: Mapping[str, Path], documents: Mapping[str, str]) -> None:
    for kind, path in outputs.items():
        path.write_bytes(documents[kind].encode())
