"""Hands a file's GOPs to its coders."""

from dataclasses import replace
from math import isqrt

import numpy as np

from .adaptive.frames import AdaptiveDecoder
from .colour import to_channels
from .container import Gop, read_container
from .fast.frames import FastDecoder
from .header import Coder, Header, Layout
from .jpeg.payload import read_payload
from .jpeg.picture import picture
from .lossless.frames import LosslessDecoder
from .notation import Plane, ceil
from .reshaping import with_outliers


def decode(data: bytes) -> tuple[Header, list[list[Plane]]]:
    """The header and each frame's channels: grey; R, G, B; or Y, U, V; and then any alpha."""
    header, gops = read_container(data)
    if header.tools.jpeg:
        return header, [picture(read_payload(header, gops[0].payload), header.tools.jpeg[1] + 1)]
    if not header.tools.folded:
        return header, decode_gops(header, gops)
    longer, shorter = max(header.width, header.height), min(header.width, header.height)
    pieces = isqrt(longer // shorter)
    length = ceil(longer, pieces)
    if header.width < header.height:
        frames = decode_gops(replace(header, width=pieces * shorter, height=length), gops)
        return header, [[np.vstack(np.hsplit(one, pieces))[:longer] for one in frame] for frame in frames]
    frames = decode_gops(replace(header, width=length, height=pieces * shorter), gops)
    return header, [[np.hstack(np.vsplit(one, pieces))[:, :longer] for one in frame] for frame in frames]


def decode_gops(header: Header, gops: list[Gop]) -> list[list[Plane]]:
    if header.coder is Coder.LOSSLESS:
        lossless = LosslessDecoder(header)
        frames = [channels for gop in gops for channels in lossless.decode(gop)]
    else:
        lossy = FastDecoder(header) if header.coder is Coder.FAST else AdaptiveDecoder(header)
        frames = [to_channels(header, planes) for gop in gops for planes in lossy.decode(gop)]
    if reshaping := header.tools.reshaping:
        frames = [[reshaping.shown(channel) for channel in channels] for channels in frames]
    if header.tools.outliers:
        frames = [with_outliers(frames[0], header.alpha, header.depth, gops[0].outliers)]
    if header.alpha:
        grey = LosslessDecoder(replace(header, layout=Layout.GREY, halved=False))
        alphas = [alpha for gop in gops for alpha in grey.decode(replace(gop, payload=gop.alpha))]
        frames = [channels + alpha for channels, alpha in zip(frames, alphas, strict=True)]
    return frames
