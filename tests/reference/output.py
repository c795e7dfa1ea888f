"""Decoded frames as bytes."""

from typing import Literal

import numpy as np

from .header import Header, Layout
from .notation import Plane, ceil


def sample_bytes(header: Header, channels: list[Plane], byte_order: Literal["<", ">"]) -> bytes:
    """YUV comes plane after plane, and the other layouts pixel after pixel."""
    arrays = channels if header.is_yuv else [np.dstack(channels)]
    return b"".join(array.astype(f"{byte_order}u{ceil(header.depth, 8)}").tobytes() for array in arrays)


def y4m_file(header: Header, frames: list[list[Plane]]) -> bytes:
    count, seconds = header.rate if header.rate and all(header.rate) else (25, 1)
    colour = header.layout.name.removeprefix("YUV") + (f"p{header.depth}" if header.depth > 8 else "")
    start = f"YUV4MPEG2 W{header.width} H{header.height} F{count}:{seconds} C{colour}\n"
    return start.encode() + b"".join(b"FRAME\n" + sample_bytes(header, frame, "<") for frame in frames)


def netpbm_file(header: Header, frames: list[list[Plane]]) -> bytes:
    grey, most = header.layout is Layout.GREY, 2**header.depth - 1
    if header.alpha:
        start = (
            f"P7\nWIDTH {header.width}\nHEIGHT {header.height}\nDEPTH {header.planes + 1}\nMAXVAL {most}\n"
            f"TUPLTYPE {'GRAYSCALE' if grey else 'RGB'}_ALPHA\nENDHDR\n"
        )
    else:
        start = f"P{5 if grey else 6}\n{header.width} {header.height}\n{most}\n"
    return b"".join(start.encode() + sample_bytes(header, frame, ">") for frame in frames)


def picture_file(header: Header, frames: list[list[Plane]]) -> bytes:
    return y4m_file(header, frames) if header.is_yuv else netpbm_file(header, frames)
