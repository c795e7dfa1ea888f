"""What the networks for splits, modes and residuals are told: "An area's inputs"."""

from ...notation import Plane, window
from ..blocks import expected_step
from ..modes import likely_directions
from ..residuals import Residual, scan
from ..state import Area, Block, Kind, Mode, Tree, coarser
from .grain import grain_of
from .measures import coarse, count, heading, marks, soft, span


class AreaInputs:
    def __init__(self, tree: Tree, area: Area, guide: Plane | None) -> None:
        self.tree, self.area, self.near = tree, area, tree.neighbours(area)
        self.expected = expected_step(tree, self.near)
        # The page's `S`.
        self.step = coarser(tree.frame.steps[tree.index], 2 * self.expected)
        x, y, w, h, samples = area.x, area.y, area.w, area.h, tree.samples(tree.index)
        halves = (
            grain_of(samples, x, y - 3, w // 2 + 1, 3),
            grain_of(samples, x + w // 2, y - 3, w // 2, 3),
            grain_of(samples, x - 3, y, 3, h // 2 + 1),
            grain_of(samples, x - 3, y + h // 2, 3, h // 2),
        )
        self.above, self.left = halves[0] + halves[1], halves[2] + halves[3]
        # The 45 that all three networks start with.
        self.for_split = [
            *marks(tree.luma), span(w), span(h), 128 * area.halvings, coarse(self.step),
            *marks(tree.frame.header.tools.curves, x == 0, y == 0, tree.frame.header.halving(tree.index)[0]),
            *(number for block in self.blocks_beside() for number in self.of_block(block)),
            *(half.strength(self.step) for half in halves), *self.above.bearing(), *self.left.bearing(),
            *([0, 0, 0] if guide is None else self.wide_grain(guide, x, y)),
        ]  # fmt: skip

    def blocks_beside(self) -> list[Block | None]:
        x, y, w, h = self.area.x, self.area.y, self.area.w, self.area.h
        places = (x - 1, y), (x - 1, y + h - 1), (x, y - 1), (x + w - 1, y - 1)
        beside = [self.tree.block_at(i, j) if i >= 0 and j >= 0 else None for i, j in places]
        return [*beside, self.near.luma if self.tree.luma else None]

    def of_block(self, block: Block | None) -> list[int]:
        if not block:
            return [0] * 5
        return [
            span(block.area.w), span(block.area.h), 32 * block.density,
            *marks(block.mode.kind is Kind.DIRECTIONAL), 128 * (block.step - self.expected),
        ]  # fmt: skip

    def wide_grain(self, plane: Plane, x: int, y: int) -> list[int]:
        w, h = self.area.w, self.area.h
        grain = grain_of(plane, x, y, w, h, spacing=4 if w * h > 256 else 2)
        return [grain.strength(self.step), *grain.bearing()]

    def misfits(self, direction: int | None) -> list[int]:
        return [grain.misfit(heading(direction)) for grain in (self.above, self.left)]

    def for_mode(self) -> list[int]:
        near = self.near
        seven = [near.luma.mode.direction] * 7 if self.tree.luma else likely_directions(self.area, near)[1]
        kinds = near.left.mode.kind, near.above.mode.kind
        return [
            *self.for_split,
            *marks(*(kind is asked for kind in kinds for asked in (Kind.PLANAR, Kind.FITTED_LUMA))),
            *heading(seven[0]), *heading(seven[1]),
            *(misfit for direction in seven for misfit in self.misfits(direction)),
        ]  # fmt: skip

    def jumps(self, plane: int, prediction: Plane) -> list[int]:
        """How far the prediction's first row and column are from the samples beside them."""
        x, y, w, h, samples = self.area.x, self.area.y, self.area.w, self.area.h, self.tree.samples(plane)
        above = int(abs(prediction[:1] - window(samples, x, y - 1, w, 1)).sum()) if y else 0
        left = int(abs(prediction[:, :1] - window(samples, x - 1, y, 1, h)).sum()) if x else 0
        return [soft(8192 * above // (w * self.step)), soft(8192 * left // (h * self.step))]

    def for_residual(self, plane: int, mode: Mode, prediction: Plane, partner: Residual | None) -> list[int]:
        kinds = Kind.PLANAR, Kind.FLAT, Kind.FITTED_LUMA, Kind.SCALED_LUMA
        return [
            *self.for_split,
            *marks(*(mode.kind is kind for kind in kinds), plane == 2),
            *heading(mode.direction), *self.misfits(mode.direction),
            *self.wide_grain(prediction, 0, 0),
            *self.jumps(plane, prediction),
            count(len(partner.values) if partner else 0), *marks(self.tree.frame.header.auto),
            *([*marks(*partner.members), count(partner.end + 1)] if partner else [0, 0, 0]),
        ]  # fmt: skip

    def for_end(self, end: int) -> list[int]:
        """What the second consultation adds to `for_residual`."""
        return [256, count(end), *map(count, scan(self.area.w, self.area.h)[end])]
