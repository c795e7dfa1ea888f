"""Whether a block is a copy or a palette: format-screen.md, "Blocks"."""

from ..notation import Plane, ceil
from . import contexts as ctx
from .copies import read_offset
from .palettes import read_palette
from .state import SCREEN_KINDS, Area, Kind, Mode, Neighbours, Tree, in_front

CLASSES = {Kind.COPY: 1, Kind.PALETTE: 2}


def read_screen_mode(tree: Tree, area: Area, near: Neighbours, guide: Plane | None) -> Mode | None:
    """None if the block is neither."""
    kind = read_kind(tree, area, near)
    if kind is Kind.PALETTE:
        return Mode(kind, samples=read_palette(tree, area, guide))
    if kind is Kind.COPY and not tree.luma:
        offset = read_offset(tree, area)
        tree.recent.offsets = in_front([offset], tree.recent.offsets)
        return Mode(kind, offset=offset)
    return None if kind is None else Mode(kind)


def read_kind(tree: Tree, area: Area, near: Neighbours) -> Kind | None:
    left, above, luma = (CLASSES.get(block.mode.kind, 0) for block in near)
    density = ceil(max(near.left.density, near.above.density), 4)
    contexts = (
        ctx.SOURCE_BY_NEIGHBOURS(tree.index, left, above),
        ctx.SOURCE_BY_SIZE(tree.index, area.size),
        ctx.SOURCE_BY_GUIDE(tree.index, tree.latest is not None, luma, density),
    )
    for question, kind in enumerate(SCREEN_KINDS):
        if tree.stream.flag(*contexts, index=question):
            return kind
    return None
