"""Everything that says how a file is coded: the header, and the switches of an adaptive payload.

See format.md, "Header", and format-adaptive.md, "GOPs, frames and slices".
"""

import zlib
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from . import source_tables
from .compact_matrices import read_member
from .curves import curve_weights, read_curves
from .fields import Fields
from .matrices import FAMILIES, Matrix, from_recipe
from .notation import Array, ceil, require, wrap
from .reshaping import Reshaping, read_reshaping
from .weights import block_weights, read_weights

SIDES = (4, 8, 16, 32, 64)


class Layout(Enum):
    GREY = 0
    RGB = 1
    YUV420 = 2
    YUV422 = 3
    YUV444 = 4


class Coder(Enum):
    FAST = 0
    ADAPTIVE = 1
    LOSSLESS = 2
    JPEG = 3


@dataclass(frozen=True)
class Tools:
    """What a file uses beyond version 1."""

    slices: int | None = None
    # What planes 1 and 2 add to red, green and blue.
    axes: list[list[int]] | None = None
    curves: list[Array] | None = None
    block_steps: bool = False
    perceptual_priors: bool = False
    screens: bool = False
    mixing: bool = False
    best_mixing: bool = False
    video_priors: bool = False
    learned_filter: bool = False
    secondary: bool = False
    leading_frames: bool = False
    optical_flow: bool = False
    warps: bool = False
    compact_matrices: bool = False
    reshaping: Reshaping | None = None
    outliers: bool = False
    folded: bool = False
    lanes: bool = False
    level_symbols: bool = False
    long_spans: bool = False
    # The strength, the orientation less 1, and whether there is a profile of inks.
    jpeg: tuple[int, int, bool] | None = None
    lossy_alpha: bool = False


@dataclass(frozen=True)
class Header:
    tools: Tools
    width: int
    height: int
    layout: Layout
    depth: int
    alpha: bool
    # So many frames in so many seconds, or None for a still picture.
    rate: tuple[int, int] | None
    coder: Coder
    halved: bool
    # The sides that blocks can have, from the least.
    sides: tuple[int, ...]
    # A square table for each plane.
    weights: list[Array]
    # By side.
    matrices: dict[int, list[Matrix]]
    # The bytes of each entry, in the order of their names.
    metadata: bytes
    is_auto: bool = False

    @property
    def video(self) -> bool:
        return self.rate is not None

    @property
    def is_yuv(self) -> bool:
        return self.layout not in (Layout.GREY, Layout.RGB)

    @property
    def planes(self) -> int:
        return 1 if self.layout is Layout.GREY else 3

    def halving(self, plane: int) -> tuple[int, int]:
        """Across and down: 1 where the plane has half the picture's samples, else 0."""
        if plane and (self.halved or self.layout is Layout.YUV420):
            return 1, 1
        return (1, 0) if plane and self.layout is Layout.YUV422 else (0, 0)

    def plane_size(self, plane: int) -> tuple[int, int]:
        across, down = self.halving(plane)
        return ceil(self.width, 1 << across), ceil(self.height, 1 << down)

    def step_weights(self, plane: int, across: Matrix, down: Matrix) -> Array:
        if self.tools.curves:
            return curve_weights(self.tools.curves[plane], across, down)
        return block_weights(self.weights[plane], len(across.entries), len(down.entries))

    def plane_step(self, plane: int, step: int) -> int:
        return 5 * step // 8 if plane and self.halved else step


@dataclass(frozen=True)
class GopSwitches:
    halving_limit: int
    deblocking: bool
    screen: bool
    # The bits in which the last frame's limit on halvings differs.
    last_change: int

    def of_last(self) -> "GopSwitches":
        return replace(self, halving_limit=self.halving_limit ^ self.last_change)


@dataclass(frozen=True)
class FrameSwitches:
    step_offset: int
    parted: bool
    varied_steps: bool


def read_tools(version: int, fields: Fields) -> Tools:
    require(version in (1, 2, 3), f"version {version} is unknown")
    if version == 1:
        return Tools()
    mask = fields.number()
    require(0 < mask < 16384 if version == 2 else 16384 <= mask < 8388608, "the set of tools is unknown")
    require(not mask & 2097152 or mask == 2097152, "a JPEG file has other tools")
    require(mask & 1048704 != 1048576, "long spans need best mixing")
    return Tools(
        slices=fields.small() + 1 if mask & 1 else None,
        axes=[[wrap(fields.bits(8), 8) for _ in range(3)] for _ in range(2)] if mask & 2 else None,
        curves=read_curves(fields) if mask & 4 else None,
        block_steps=bool(mask & 8),
        perceptual_priors=bool(mask & 16),
        screens=bool(mask & 32),
        mixing=bool(mask & 192),
        best_mixing=bool(mask & 128),
        video_priors=bool(mask & 256),
        learned_filter=bool(mask & 512),
        secondary=bool(mask & 1024),
        leading_frames=bool(mask & 2048),
        optical_flow=bool(mask & 4096),
        warps=bool(mask & 8192),
        compact_matrices=bool(mask & 16384),
        reshaping=read_reshaping(fields) if mask & 32768 else None,
        outliers=bool(mask & 65536),
        folded=bool(mask & 131072),
        lanes=bool(mask & 262144),
        level_symbols=bool(mask & 524288),
        long_spans=bool(mask & 1048576),
        jpeg=(fields.bits(2), fields.bits(3), fields.flag()) if mask & 2097152 else None,
        lossy_alpha=bool(mask & 4194304),
    )


def read_header(version: int, body: bytes) -> Header:
    fields = Fields(body)
    tools = read_tools(version, fields)
    width, height = fields.number(), fields.number()
    require(1 <= width <= 2**18 and 1 <= height <= 2**18, "the size is out of range")
    require((number := fields.bits(3)) < len(Layout), "the layout is unknown")
    layout = Layout(number)
    require(not tools.axes or layout is Layout.RGB, "only RGB has axes")
    depth = 8 + fields.small()
    require(depth <= 16, "the depth is out of range")
    alpha = fields.flag()
    require(not alpha or layout in (Layout.GREY, Layout.RGB), "YUV has alpha")
    rate = (fields.number(), fields.number()) if fields.flag() else None
    require(not tools.reshaping or tools.reshaping.knots[-1] < 1 << depth, "a knot is too great")
    may_list = tools.reshaping and not rate and layout in (Layout.GREY, Layout.RGB)
    require(not tools.outliers or may_list, "this file cannot have outliers")
    require(not tools.folded or layout in (Layout.GREY, Layout.RGB), "YUV is folded")
    coder = Coder.JPEG if tools.jpeg else Coder(fields.bits(2))
    require(coder is not Coder.JPEG or tools.jpeg is not None, "the coder is unknown")
    is_lossy = coder in (Coder.FAST, Coder.ADAPTIVE)
    require(not tools.lossy_alpha or (alpha and is_lossy), "this file cannot have lossy alpha")
    if not is_lossy:
        return Header(
            tools, width, height, layout, depth, alpha, rate, coder, False, (), [], {}, read_metadata(fields)
        )

    halved = fields.flag()
    require(not halved or layout is Layout.RGB, "only RGB can be halved")
    block = fields.bits(6)
    sides = (block + 1,) if block else SIDES
    weights = read_weights(fields)
    require(not tools.curves or weights[0].size == 1, "there are both curves and a table")
    is_auto = fields.flag()
    matrices = auto_matrices(coder, sides) if is_auto else read_matrices(fields, sides, tools)
    if coder is Coder.FAST:
        require(len(sides) == len(matrices[sides[0]]) == 1, "the fast coder needs one side and one matrix")
    else:
        require(set(sides) <= set(SIDES), "the adaptive coder lacks that side")
    metadata = read_metadata(fields)
    return Header(
        tools,
        width,
        height,
        layout,
        depth,
        alpha,
        rate,
        coder,
        halved,
        sides,
        weights,
        matrices,
        metadata,
        is_auto,
    )


def read_gop_switches(fields: Fields, tools: Tools) -> GopSwitches:
    switches = GopSwitches(fields.bits(2), fields.flag(), fields.flag(), last_change=fields.bits(2))
    known = (tools.screens or not switches.screen) and (tools.leading_frames or not switches.last_change)
    require(fields.bits(2) == 0 and known, "a payload has an unknown switch")
    return switches


def read_frame_switches(fields: Fields) -> FrameSwitches:
    return FrameSwitches(step_offset=fields.bits(6) - 16, parted=fields.flag(), varied_steps=fields.flag())


def auto_matrices(coder: Coder, sides: tuple[int, ...]) -> dict[int, list[Matrix]]:
    if coder is Coder.FAST:
        return {side: [from_recipe(bytes([FAMILIES.index("dct")]), side)] for side in sides}
    recipes = source_tables.auto_recipes()
    return {side: [from_recipe(recipe, side) for recipe in recipes.get(side, [])] for side in sides}


def read_matrices(fields: Fields, sides: tuple[int, ...], tools: Tools) -> dict[int, list[Matrix]]:
    fields.string()  # The name is only for showing.
    matrices = {}
    members: list[bytes | Matrix] = []
    for side in sides:
        count = fields.small()
        require(count <= 8, "a side has too many matrices")
        if count and tools.compact_matrices:
            members = [read_member(fields, side) for _ in range(count)]
        elif count:
            members = [fields.string() if fields.flag() else read_entries(fields, side) for _ in range(count)]
        else:
            require(members and all(isinstance(m, bytes) for m in members), "only recipes can be repeated")
        matrices[side] = [from_recipe(m, side) if isinstance(m, bytes) else m for m in members]
    return matrices


def read_entries(fields: Fields, side: int) -> Matrix:
    scale = fields.bits(4)
    entries = [wrap(fields.bits(16), 16) for _ in range(side * side)]
    require(-32768 not in entries, "a matrix has an entry out of range")
    return Matrix(scale, np.array(entries, np.int64).reshape(side, side))


def read_metadata(fields: Fields) -> bytes:
    count, entries = fields.small(), {}
    require(count <= 255, "there is too much metadata")
    for _ in range(count):
        name = fields.bits(32).to_bytes(4, "little")
        if fields.flag():
            fields.number()
            entries[name] = zlib.decompress(fields.string(), -15)
            if name == b"ICCP":
                entries[name] = with_srgb_curves(entries[name])
        else:
            entries[name] = fields.string()
    return b"".join(entries[name] for name in sorted(entries))


def with_srgb_curves(packed: bytes) -> bytes:
    profile, at = bytearray(packed), 0
    while (found := profile.find(b"curv\0\0\0\0", at)) >= 0 and (at := found + 12) <= len(profile):
        count = int.from_bytes(profile[at - 4 : at], "big")
        if 2 <= count <= (len(profile) - at) // 2:
            for value in (index / (count - 1) for index in range(count)):
                light = value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4
                entry = int.from_bytes(profile[at : at + 2], "big") + int(65535 * light + 0.5)
                profile[at : at + 2] = (entry % 65536).to_bytes(2, "big")
                at += 2
    return bytes(profile)
