"""Hands a file's GOPs to its coders."""

from dataclasses import replace

from .adaptive.frames import AdaptiveDecoder
from .colour import to_channels
from .container import read_container
from .fast.frames import FastDecoder
from .header import Coder, Header, Layout
from .lossless.frames import LosslessDecoder
from .notation import Plane


def decode(data: bytes) -> tuple[Header, list[list[Plane]]]:
    """The header and each frame's channels: grey; R, G, B; or Y, U, V; and then any alpha."""
    header, gops = read_container(data)
    if header.coder is Coder.LOSSLESS:
        lossless = LosslessDecoder(header)
        frames = [channels for gop in gops for channels in lossless.decode(gop)]
    else:
        lossy = FastDecoder(header) if header.coder is Coder.FAST else AdaptiveDecoder(header)
        frames = [to_channels(header, planes) for gop in gops for planes in lossy.decode(gop)]
    if header.alpha:
        grey = LosslessDecoder(replace(header, layout=Layout.GREY, halved=False))
        alphas = [alpha for gop in gops for alpha in grey.decode(replace(gop, payload=gop.alpha))]
        frames = [channels + alpha for channels, alpha in zip(frames, alphas, strict=True)]
    return header, frames
