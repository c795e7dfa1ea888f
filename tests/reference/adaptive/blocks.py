"""The order of a block's parts: "Blocks"."""

from ..notation import clamp, mid
from .contexts import INTER, STEP
from .modes import read_chroma_mode, read_luma_mode
from .motion import read_motion
from .partitions import block_areas
from .prediction import Predictor
from .reconstruction import reconstruct
from .residuals import density, read_residuals
from .screen import read_screen_mode
from .state import Area, Block, Kind, Mode, Neighbours, Tree


def read_tree(tree: Tree) -> None:
    predictor = Predictor(tree)
    for area in block_areas(tree):
        near = tree.neighbours(area)
        block = Block(area, read_mode(tree, area, near, predictor))
        residuals = read_residuals(tree, block, near)
        block.density = density(area, residuals)
        block.step = read_step(tree, near, coded=any(residuals))
        samples = [
            reconstruct(tree.frame, plane, block, predictor.predict(plane, block), residual)
            for plane, residual in zip(tree.planes, residuals, strict=True)
        ]
        tree.add(block, samples)


def read_mode(tree: Tree, area: Area, near: Neighbours, predictor: Predictor) -> Mode:
    if tree.latest:
        inter_left, inter_above, inter_luma = (block.mode.kind is Kind.INTER for block in near)
        size = area.size // 3 + 3 * inter_luma if tree.luma else area.size
        if tree.stream.flag(INTER(tree.index, inter_left + inter_above, size)):
            return Mode(Kind.INTER) if tree.luma else read_motion(tree, area)
    if tree.frame.gop_switches.screen:
        guide = predictor.guide if tree.luma else None
        if mode := read_screen_mode(tree, area, near, guide):
            return mode
    return (read_chroma_mode if tree.luma else read_luma_mode)(tree.stream, area, near)


def read_step(tree: Tree, near: Neighbours, coded: bool) -> int:
    step = near.luma.step if tree.luma else mid(near.left.step, near.above.step)
    if coded and tree.frame.switches.varied_steps:
        context = STEP(2 if tree.luma else near.left.step == near.above.step)
        return clamp(step + tree.stream.signed(5, context), -12, 12)
    return step
