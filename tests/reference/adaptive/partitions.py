"""How a tree is cut into blocks: "Partitions"."""

from collections.abc import Iterator

from ..notation import ceil, clamp
from .contexts import SPLIT_BY_DEPTH, SPLIT_BY_GUIDE, SPLIT_BY_NEIGHBOURS, SPLIT_BY_SHAPE
from .state import UNIT, Area, Tree, side


def block_areas(tree: Tree) -> Iterator[Area]:
    """Each area's block must be added to the tree before the next is asked for."""
    for y in range(0, tree.height, UNIT):
        for x in range(0, tree.width, UNIT):
            yield from partition(tree, Area(x, y, UNIT, UNIT, above_right=UNIT), halvings=0)


def side_limits(tree: Tree) -> tuple[int, int]:
    sides = tree.frame.header.sides
    if len(sides) == 1:
        return sides[0], sides[0]
    return (8 if tree.latest and not tree.luma else 4), 64


def partition(tree: Tree, area: Area, halvings: int) -> Iterator[Area]:
    least, greatest = side_limits(tree)
    halve_w = area.w > least and (area.w > greatest or area.x + area.w // 2 >= tree.width)
    halve_h = area.h > least and (area.h > greatest or area.y + area.h // 2 >= tree.height)
    if not (halve_w or halve_h):
        halve_w, halve_h = read_split(tree, area, halvings, least)
        halvings += halve_w != halve_h
    if not (halve_w or halve_h):
        yield area
        return
    for part in parts(area, area.w >> halve_w, area.h >> halve_h):
        if part.x < tree.width and part.y < tree.height:
            yield from partition(tree, part, halvings)


def parts(parent: Area, w: int, h: int) -> Iterator[Area]:
    for y in range(0, parent.h, h):
        for x in range(0, parent.w, w):
            above_right = parent.w - x - w + (parent.above_right if y == 0 else 0)
            below_left = parent.h - y - h + parent.below_left if x == 0 else 0
            yield Area(parent.x + x, parent.y + y, w, h, above_right, below_left)


def read_split(tree: Tree, area: Area, halvings: int, least: int) -> tuple[bool, bool]:
    """Whether the width is halved, and whether the height is."""
    may_quarter = area.w > least and area.h > least and halvings == 0
    may_halve = halvings < tree.frame.gop_switches.halving_limit
    may_halve_w, may_halve_h = may_halve and area.w > least, may_halve and area.h > least
    contexts = split_contexts(tree, area, halvings)

    def ask(question: int, may_be_yes: bool, may_be_no: bool) -> bool:
        return tree.stream.flag(*contexts, index=question) if may_be_yes and may_be_no else may_be_yes

    if not ask(0, may_quarter or may_halve_w or may_halve_h, True):
        return False, False
    if ask(1, may_quarter, may_halve_w or may_halve_h):
        return True, True
    halve_w = ask(2, may_halve_w, may_halve_h)
    return halve_w, not halve_w


def split_contexts(tree: Tree, area: Area, halvings: int) -> tuple[int, ...]:
    def rel(a: int, b: int) -> int:
        return clamp(side(a) - side(b) + 2, 0, 4)

    left, above, luma = tree.neighbours(area)
    if tree.luma:
        across, down = tree.frame.header.halving(1)
        guides = rel(luma.area.w, area.w << across), rel(luma.area.h, area.h << down)
    else:
        guides = ceil(left.density, 6), ceil(above.density, 6)
    k = 2 * (tree.latest is not None) + tree.index
    return (
        SPLIT_BY_SHAPE(k, 5 * side(area.w) + side(area.h)),
        SPLIT_BY_NEIGHBOURS(k, rel(left.area.h, area.h), rel(above.area.w, area.w)),
        SPLIT_BY_DEPTH(k, tree.frame.gop_switches.halving_limit, halvings),
        SPLIT_BY_GUIDE(k, *guides),
    )
