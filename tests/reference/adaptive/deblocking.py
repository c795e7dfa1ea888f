"""The filter across the edges between blocks: "Deblocking"."""

from collections.abc import Iterable

import numpy as np

from ..notation import Array, Plane, lg, lim, mid, shift, window
from .state import SCREEN_KINDS, Block, Frame, Kind, Tree, coarser

STRETCH = 8
RAMPS = np.array(
    [
        [0, 0, 0, 0, 0, 0, 0, 0],
        [17, 5, 0, 0, 0, 0, 0, 0],
        [23, 16, 9, 3, 0, 0, 0, 0],
        [29, 25, 21, 17, 13, 9, 5, 2],
    ],
    np.int64,
)
NONE, SHORT, MIDDLE, LONG = range(4)
LG_OF_LENGTH = np.array([0, lg(2), lg(4), lg(8)], np.int64)


def fill_luma_margin(frame: Frame) -> None:
    height, width = frame.canvases[0].shape
    frame.canvases[0][:] = window(frame.planes[0], 0, 0, width, height)


def deblock_within(tree: Tree) -> None:
    """The edges inside a slice, which all come before its borders."""
    rows = tree.rows
    for plane in tree.planes:
        filter_edges(tree.frame, plane, range(STRETCH, tree.width, STRETCH), rows, vertical=True)
        edges = range(rows.start + STRETCH, rows.stop, STRETCH)
        filter_edges(tree.frame, plane, edges, range(tree.width), vertical=False)


def deblock_border(tree: Tree) -> None:
    """The edge between a slice and the one above it."""
    for plane in tree.planes:
        filter_edges(tree.frame, plane, [tree.rows.start], range(tree.width), vertical=False)


def is_passed_over(p: Block, q: Block) -> bool:
    # Chroma blocks have no motion of their own, so theirs never differs.
    bare = all(block.mode.kind is Kind.INTER and block.density == 0 for block in (p, q))
    screen = any(block.mode.kind in SCREEN_KINDS for block in (p, q))
    return p is q or screen or (bare and p.mode.motion == q.mode.motion)


def filter_edges(frame: Frame, plane: int, edges: Iterable[int], lines: range, vertical: bool) -> None:
    tree = min(plane, 1)
    # Either way, a line is a row of `canvas`.
    canvas = frame.canvases[plane] if vertical else frame.canvases[plane].T
    for edge in edges:
        for line in lines[::STRETCH]:
            if vertical:
                p, q = frame.block_at(tree, edge - 1, line), frame.block_at(tree, edge, line)
            else:
                p, q = frame.block_at(tree, line, edge - 1), frame.block_at(tree, line, edge)
            if not is_passed_over(p, q):
                # Two blocks that differ both end at the edge, so each reaches as far as its side.
                reach = min(block.area.w if vertical else block.area.h for block in (p, q))
                step = coarser(frame.steps[plane], 2 * mid(p.step, q.step)) // 64
                filter_stretch(canvas[line : line + STRETCH, edge - 8 : edge + 8], step, wide=reach >= 16)


def filter_stretch(lines: Plane, s: int, wide: bool) -> None:
    """Each row has eight samples on either side of the edge, and is changed in place."""
    p, q = lines.T[7::-1], lines.T[8:]

    def bend(n: int) -> Array:
        total: Array = abs(p[0] - 2 * p[n] + p[2 * n]) + abs(q[0] - 2 * q[n] + q[2 * n])
        return total

    choice = np.select(
        [bend(1) >= s * 192 // 256, bend(1) >= s * 38 // 256, wide & (bend(3) < s * 46 // 256)],
        [NONE, SHORT, LONG],
        MIDDLE,
    )
    most = min(s * 20 // 256, 330) * LG_OF_LENGTH[choice]
    jump = q[0] - p[0] - shift(p[0] - p[2] + q[2] - q[0], 2)
    bound = np.maximum(most - np.maximum((abs(jump) - 4 * most) >> 2, 0), 0)
    changes = np.clip(jump, -bound, bound) * RAMPS[choice].T
    p[:] = lim(p + shift(changes, 6))
    q[:] = lim(q + shift(-changes, 6))
