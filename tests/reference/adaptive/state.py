"""What the sections of the page share: areas, blocks, frames, and the tree that is being read."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, TypeVar

from ..header import FrameSwitches, GopSwitches, Header
from ..notation import Array, Plane, ceil, clamp, lg, shift, zeros
from .decisions import Decisions

UNIT = 64
# The side of the least block.
CELL = 4
EIGHTHS_OF_AN_OCTAVE = (4096, 4467, 4871, 5312, 5793, 6317, 6889, 7512)

Vector = tuple[int, int]


class Move(NamedTuple):
    """A vector, with the warp of format-motion.md."""

    x: int
    y: int
    zoom: int = 0
    turn: int = 0

    @property
    def warped(self) -> bool:
        return bool(self.zoom or self.turn)

    def displacement(self, x: int, y: int, bits: int) -> Vector:
        return shift(self.zoom * x + self.turn * y, bits), shift(self.zoom * y - self.turn * x, bits)


# One, or None, for each of the two references.
Motion = tuple[Move | None, Move | None]
STILL: Motion = (Move(0, 0), Move(0, 0))
NO_OFFSET: Vector = (0, 0)
# A sample for each plane of a tree.
Colour = tuple[int, ...]
Entry = TypeVar("Entry", Vector, Colour)


def side(length: int) -> int:
    return lg(length) - 2


def coarser(step: int, eighths: int) -> int:
    return clamp((step * EIGHTHS_OF_AN_OCTAVE[eighths % 8]) >> (12 - eighths // 8), 128, 2**21)


class Kind(IntEnum):
    PLANAR = 0
    FLAT = 1
    DIRECTIONAL = 2
    INTER = 3
    CCLM = 4
    CFL = 5
    COPY = 6
    PALETTE = 7

    @property
    def number(self) -> int:
        """The page's `kind`, which a copy and a palette share with others."""
        return {Kind.COPY: 3, Kind.PALETTE: 1}.get(self, self.value)


SCREEN_KINDS = Kind.COPY, Kind.PALETTE


@dataclass(frozen=True)
class Mode:
    kind: Kind
    # Only if directional.
    direction: int | None = None
    # Only for scaled luma: those of planes 1 and 2.
    slopes: tuple[int, int] = (0, 0)
    # Only for inter luma, with the number of the candidate that it came from.
    motion: Motion | None = None
    candidate: int = 0
    # Only for a luma copy.
    offset: Vector = NO_OFFSET
    # Only for a palette: the prediction of each of the tree's planes.
    samples: Array | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Area:
    """A rectangle in the coordinates of its slice."""

    x: int
    y: int
    w: int
    h: int
    # The page's `ar` and `bl`.
    above_right: int = 0
    below_left: int = 0

    @property
    def size(self) -> int:
        return side(self.w) + side(self.h)


@dataclass(eq=False)
class Block:
    area: Area
    mode: Mode
    density: int = 0
    step: int = 0


NO_BLOCK = Block(Area(0, 0, 32, 32), Mode(Kind.PLANAR))


class Neighbours(NamedTuple):
    left: Block
    above: Block
    # Only in the chroma tree.
    luma: Block


class Frame:
    def __init__(self, header: Header, gop_switches: GopSwitches, switches: FrameSwitches, step: int) -> None:
        self.header, self.gop_switches, self.switches = header, gop_switches, switches
        planes = range(header.planes)
        self.steps = [header.plane_step(plane, coarser(step, switches.step_offset)) for plane in planes]
        sizes = [header.plane_size(plane) for plane in planes]
        # Whole units, so that blocks can hang over.
        self.canvases = [zeros(UNIT * ceil(w, UNIT), UNIT * ceil(h, UNIT)) for w, h in sizes]
        # The part of each canvas that is the plane.
        self.planes = [canvas[:h, :w] for canvas, (w, h) in zip(self.canvases, sizes, strict=True)]
        # For each tree, by row and column of cells.
        self.cells = [
            [[NO_BLOCK] * (canvas.shape[1] // CELL) for _ in range(len(canvas) // CELL)]
            for canvas in self.canvases[:2]
        ]
        # A key frame has none.
        self.references: References | None = None
        # At the end of the first stream.
        self.weights: list[int] = []

    def block_at(self, tree: int, x: int, y: int) -> Block:
        return self.cells[tree][y // CELL][x // CELL]


@dataclass(frozen=True)
class References:
    # Planes and not frames, which would keep every earlier frame alive through their own references.
    planes: tuple[list[Plane], list[Plane]]
    distances: tuple[int, int]


@dataclass
class Recent:
    offsets: list[Vector] = field(default_factory=list)
    colours: list[Colour] = field(default_factory=list)
    # The page's `last`.
    ramp: int = 0


def in_front(new: list[Entry], recent: list[Entry]) -> list[Entry]:
    return list(dict.fromkeys(new + recent))[:48]


@dataclass
class Tree:
    """The luma or the chroma of one slice."""

    frame: Frame
    # The latest reference, unless this is a key frame.
    latest: Frame | None
    stream: Decisions
    # In the frame's luma or chroma.
    rows: range
    # The slice's luma tree, if this is its chroma tree.
    luma: "Tree | None" = None
    blocks: list[Block] = field(default_factory=list)
    recent: Recent = field(default_factory=Recent)

    @property
    def index(self) -> int:
        return 1 if self.luma else 0

    @property
    def planes(self) -> tuple[int, ...]:
        return (1, 2) if self.luma else (0,)

    @property
    def width(self) -> int:
        return self.frame.header.plane_size(self.index)[0]

    @property
    def height(self) -> int:
        return len(self.rows)

    def samples(self, plane: int) -> Plane:
        return self.frame.planes[plane][self.rows.start : self.rows.stop]

    def block_at(self, x: int, y: int) -> Block:
        """The position is clamped to the slice."""
        return self.frame.block_at(
            self.index, clamp(x, 0, self.width - 1), self.rows.start + clamp(y, 0, self.height - 1)
        )

    def neighbours(self, area: Area) -> Neighbours:
        middle_x, middle_y = area.x + area.w // 2, area.y + area.h // 2
        left = self.block_at(area.x - 1, middle_y) if area.x else None
        above = self.block_at(middle_x, area.y - 1) if area.y else None
        across, down = self.frame.header.halving(self.index)
        luma = self.luma.block_at(middle_x << across, middle_y << down) if self.luma else NO_BLOCK
        return Neighbours(left or above or NO_BLOCK, above or left or NO_BLOCK, luma)

    def add(self, block: Block, samples: list[Plane]) -> None:
        area = block.area
        left, right = area.x, area.x + area.w
        top, bottom = self.rows.start + area.y, self.rows.start + area.y + area.h
        self.blocks.append(block)
        for row in self.frame.cells[self.index][top // CELL : bottom // CELL]:
            row[left // CELL : right // CELL] = [block] * (area.w // CELL)
        for plane, own in zip(self.planes, samples, strict=True):
            self.frame.canvases[plane][top:bottom, left:right] = own
