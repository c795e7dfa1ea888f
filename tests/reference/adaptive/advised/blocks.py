"""The order of a block's parts, and when each network is consulted."""

from dataclasses import replace

from ...notation import Plane
from ..blocks import read_mode, read_step
from ..partitions import block_areas, read_split
from ..prediction import Predictor
from ..reconstruction import reconstruct
from ..residuals import Residual, density, read_coded, read_end, read_matrices
from ..state import Area, Block, Tree
from .areas import AreaInputs
from .levels import ValueReader
from .networks import Advisers, Topic


def read_advised_tree(tree: Tree) -> None:
    reader = TreeReader(tree)
    tree.stream.adviser = reader.advisers.read_flag
    for area in block_areas(tree, reader.read_split):
        reader.read_block(area)
    tree.stream.adviser = None


class TreeReader:
    def __init__(self, tree: Tree) -> None:
        self.tree, self.predictor, self.advisers = tree, Predictor(tree), Advisers(tree.stream)
        self.guide = self.predictor.guide if tree.luma else None
        self.agreements = {plane: {0: 0, 3: 0, 4: 0} for plane in tree.planes}

    def read_split(self, tree: Tree, area: Area) -> tuple[bool, bool]:
        self.advisers.consult(Topic.SPLITS, AreaInputs(tree, area, self.guide).for_split)
        return read_split(tree, area)

    def read_block(self, area: Area) -> None:
        tree, inputs = self.tree, AreaInputs(self.tree, area, self.guide)
        self.advisers.consult(Topic.MODES, inputs.for_mode())
        block = Block(area, read_mode(tree, area, inputs.near, self.predictor), step=inputs.expected)
        residuals: list[Residual | None] = []
        samples = []
        for plane in tree.planes:
            prediction = self.predictor.predict(plane, block)
            partner = residuals[0] if residuals else None
            residuals.append(self.read_residual(plane, block, inputs, prediction, partner))
            samples.append(reconstruct(tree.frame, plane, block, prediction, residuals[-1]))
        block.density = density(area, residuals)
        tree.add(block, samples)

    def read_residual(
        self, plane: int, block: Block, inputs: AreaInputs, prediction: Plane, partner: Residual | None
    ) -> Residual | None:
        """The block's first residual also gives it its step."""
        tree, near, channel = self.tree, inputs.near, plane + (plane > 0)
        before_end = inputs.for_residual(plane, block.mode, prediction, partner)
        self.advisers.consult(Topic.RESIDUALS, before_end)
        if not read_coded(tree.stream, block, near, channel, partner):
            return None
        end = read_end(tree, block, near, channel, partner)
        self.advisers.consult(Topic.RESIDUALS, before_end + inputs.for_end(end))
        residual = Residual(end, {}, *read_matrices(tree, block, channel, end))
        if not partner:
            block.step = read_step(tree, near, coded=True)
        reader = ValueReader(tree, plane, block, residual, partner, prediction, self.guide)
        return replace(residual, values=reader.read(self.advisers, self.agreements[plane]))
