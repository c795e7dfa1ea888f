"""From a block's values to its samples: "Reconstruction"."""

from ..matrices import inverse_transform
from ..notation import Plane, ceil, clamp, lg, lim, sat, shift, zeros
from .residuals import Residual
from .state import Block, Frame, coarser

# The page's `O`.
OFFSETS = (0, 13, 5, 5, 3, 3, 3, 2)


def half_step(frame: Frame, plane: int, block: Block) -> int:
    return coarser(frame.steps[plane], 2 * block.step) * 5 // 8


def headroom_for(energy: int) -> int:
    return clamp(ceil(lg(energy + energy // 64) - 29, 2), 0, 8)


def reconstruct(
    frame: Frame, plane: int, block: Block, prediction: Plane, residual: Residual | None
) -> Plane:
    if not residual:
        return prediction
    weights = frame.header.step_weights(plane, residual.across, residual.down)
    half = half_step(frame, plane, block)
    exact = {
        (u, v): (64 * abs(value) + OFFSETS[min(abs(value), 7)]) * half * int(weights[v, u]) // 64
        for (u, v), value in residual.values.items()
    }
    energy = sum(min(shift(magnitude, 12), 2**20) ** 2 for magnitude in exact.values())
    headroom = headroom_for(energy)
    coefficients = zeros(block.area.w, block.area.h)
    for (u, v), value in residual.values.items():
        coefficients[v, u] = min(shift(exact[u, v], 12 + headroom), 32767) * (-1 if value < 0 else 1)
    return lim(sat(prediction + inverse_transform(coefficients, residual.across, residual.down, headroom)))
