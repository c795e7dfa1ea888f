"""Hands a file's GOPs to its coders."""

from dataclasses import replace
from math import isqrt

import numpy as np

from .adaptive.frames import AdaptiveDecoder
from .colour import to_channels
from .container import Gop, read_container, step_of
from .fast.frames import FastDecoder
from .fields import Fields
from .header import SIDES, Coder, Header, Layout, auto_matrices
from .jpeg.payload import read_payload
from .jpeg.picture import picture
from .lossless.frames import LosslessDecoder
from .masks import Mask
from .notation import Plane, ceil, require
from .reshaping import with_outliers


def decode(data: bytes) -> tuple[Header, list[list[Plane]]]:
    """The header and each frame's channels: grey; R, G, B; or Y, U, V; and then any alpha."""
    header, gops, preview = read_container(data)
    if preview is not None:
        small, _ = decode(preview)
        require(not small.video and small.coder is not Coder.JPEG, "the preview is of the wrong kind")
        kinds = [(one.layout, one.depth, one.alpha) for one in (small, header)]
        require(kinds[0] == kinds[1], "the preview's samples are unlike the picture's")
        require(small.width <= header.width and small.height <= header.height, "the preview is too large")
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


def decode_alpha(header: Header, gops: list[Gop]) -> list[list[Plane]]:
    tools = replace(
        header.tools,
        axes=None,
        curves=None,
        block_steps=False,
        perceptual_priors=False,
        reshaping=None,
        outliers=False,
    )
    grey = replace(header, tools=tools, layout=Layout.GREY, alpha=False, halved=False)
    if not tools.lossy_alpha or (gops[0].alpha[:1] == b"\0" and not header.video):
        exact = [replace(gop, payload=gop.alpha[int(tools.lossy_alpha) :]) for gop in gops]
        return decode_gops(replace(grey, coder=Coder.LOSSLESS), exact)
    if header.coder is Coder.FAST and header.is_auto:
        grey = replace(grey, coder=Coder.ADAPTIVE, sides=SIDES, matrices=auto_matrices(Coder.ADAPTIVE, SIDES))
    layers, streams, rows = [], [], ceil(2**20, header.width)
    tops = range(0, header.height, rows)
    for gop in gops:
        fields = Fields(gop.alpha)
        step = step_of(fields.varint() - 1)
        for frame in range(gop.frames):
            streams.append((gop.key and frame == 0, [fields.aligned(fields.varint()) for _ in tops]))
        layers.append(replace(gop, step=step, payload=fields.rest()))
    alphas, masks = [], []
    for [layer], (starts, slices) in zip(decode_gops(grey, layers), streams, strict=True):
        if starts:
            masks = [Mask(header.depth) for _ in tops]
        parts = zip(masks, slices, tops, strict=True)
        alphas.append(
            [np.vstack([mask.apply(stream, layer[top : top + rows]) for mask, stream, top in parts])]
        )
    return alphas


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
        alphas = decode_alpha(header, gops)
        frames = [channels + alpha for channels, alpha in zip(frames, alphas, strict=True)]
    return frames
