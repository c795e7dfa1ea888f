"""Chooses among the ways to predict a block."""

from functools import cached_property

from ..notation import Plane, window
from . import copies, from_luma, inter, intra
from .state import Block, Kind, Tree


class Predictor:
    """Holds what all the chroma blocks of a slice take from its luma."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree

    @cached_property
    def guide(self) -> Plane:
        assert self.tree.luma
        halving = self.tree.frame.header.halving(1)
        return from_luma.reduced(self.tree.luma.samples(0), halving, self.tree.width, self.tree.height)

    @cached_property
    def moved_chroma(self) -> dict[int, Plane]:
        return {plane: inter.predict_chroma_slice(self.tree, plane) for plane in self.tree.planes}

    def predict(self, plane: int, block: Block) -> Plane:
        tree, area, mode = self.tree, block.area, block.mode
        if mode.motion:
            return inter.predict(tree, plane, area, mode.motion)
        if mode.kind is Kind.INTER:
            return window(self.moved_chroma[plane], area.x, area.y, area.w, area.h)
        if mode.samples is not None:
            return mode.samples[tree.planes.index(plane), :, :]
        if mode.kind is Kind.COPY and not tree.luma:
            return copies.predict_luma(tree, area, mode.offset)
        edges = intra.edges_of(tree.samples(plane), area)
        if mode.kind is Kind.COPY:
            fitted = from_luma.predict(self.guide, edges, area, slope=None)
            return copies.predict_chroma(tree, plane, area, fitted)
        if mode.kind is Kind.CCLM:
            return from_luma.predict(self.guide, edges, area, slope=None)
        if mode.kind is Kind.CFL:
            return from_luma.predict(self.guide, edges, area, slope=512 * mode.slopes[plane - 1])
        return intra.predict(edges, area, mode)
