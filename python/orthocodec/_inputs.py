"""The inputs of `compare` and `learn`, by name."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ._native import Picture
from ._pictures import Pixels, Video, is_video, picture, video

FilePath: TypeAlias = str | os.PathLike[str]
Sources: TypeAlias = FilePath | Pixels | Iterable[FilePath | Pixels] | Mapping[str, Pixels]

_SUFFIXES = re.compile(r"\.(png|jpe?g|webp|tiff?|bmp|gif|p[bgpna]m|tga|qoi|y4m)", re.IGNORECASE)


class Inputs(NamedTuple):
    named: dict[str, Picture | Video | None]
    """None stands for the file of that name."""
    frames: int | None
    max_pixels: int


def gather(sources: Sources, frames: int | None, max_pixels: int) -> Inputs:
    def held(pixels: object) -> Picture | Video:
        return video(pixels, max_pixels) if is_video(pixels) else picture(pixels, max_pixels)

    if frames is not None and frames < 1:
        raise ValueError(f"frames must be positive, not {frames}")
    named: dict[str, Picture | Video | None] = {}
    if isinstance(sources, Mapping):
        named.update((str(name), held(pixels)) for name, pixels in sources.items())
    else:
        is_many = isinstance(sources, Sequence | Iterator) and not isinstance(sources, str)
        listed: list[object] = list(sources) if is_many and isinstance(sources, Iterable) else [sources]
        for index, source in enumerate(listed):
            if isinstance(source, str | os.PathLike):
                named.update((str(path), None) for path in _files(Path(source)))
            else:
                named[f"array {index:0{len(str(len(listed) - 1))}}"] = held(source)
    if not named:
        raise ValueError("there are no pictures or videos among the inputs")
    return Inputs(named, frames, max_pixels)


def _files(path: Path) -> list[Path]:
    """A file, or the pictures and videos under a folder that are not hidden."""
    if not path.is_dir():
        path.stat()
        return [path]
    found = (file for file in path.rglob("*") if _SUFFIXES.fullmatch(file.suffix) and file.is_file())
    return [file for file in found if not any(part.startswith(".") for part in file.relative_to(path).parts)]
