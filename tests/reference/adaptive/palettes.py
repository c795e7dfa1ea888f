"""A block's few colours: format-screen.md, "Palettes"."""

import numpy as np

from ..notation import Array, Plane, lim
from . import contexts as ctx
from .indices import IndexReader
from .state import Area, Colour, Tree, in_front

RAMP_LENGTHS = (0, 1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 47, 63)


def read_palette(tree: Tree, area: Area, guide: Plane | None) -> Array:
    """The prediction of each of the tree's planes. Only chroma has a guide."""
    colours = read_colours(tree, area)
    tree.recent.colours = in_front(colours, tree.recent.colours)
    levels = colours + read_ramp(tree, colours)
    indices = IndexReader(tree, area, levels, len(colours), guide).read()
    return np.array(levels, np.int64).T[:, indices]


def read_colours(tree: Tree, area: Area) -> list[Colour]:
    stream, unused, colours = tree.stream, tree.recent.colours.copy(), []
    count = 1 + stream.unary(11, ctx.COLOURS(tree.index, area.size))
    for number in range(count):
        slot = min(number, 3)
        if unused and stream.flag(ctx.COLOUR_KNOWN(tree.index, slot, min(count - 1, 3))):
            colours.append(unused.pop(stream.place(len(unused), ctx.RECENT_COLOUR(tree.index, slot))))
        else:
            colours.append(read_new_colour(tree, slot))
    return colours


def read_new_colour(tree: Tree, slot: int) -> Colour:
    stream = tree.stream
    low_bits = 6 if stream.flag(ctx.COLOUR_FINE(tree.index, slot)) else 3
    return tuple(
        lim(512 * stream.binary(4, ctx.COLOUR(plane)) + (stream.bits(low_bits) << 9 - low_bits) - 4096)
        for plane in tree.planes
    )


def read_ramp(tree: Tree, colours: list[Colour]) -> list[Colour]:
    if tree.luma or len(colours) == 1:
        return []
    contexts = ctx.RAMP_BY_LAST(tree.recent.ramp), ctx.RAMP_BY_COLOURS(min(len(colours) - 2, 3))
    code = tree.stream.unary(13, *contexts)
    tree.recent.ramp = code or tree.recent.ramp
    length, (least,), (most,) = RAMP_LENGTHS[code], min(colours), max(colours)
    return [(least + (most - least) * i // (length + 1),) for i in range(1, length + 1)]
