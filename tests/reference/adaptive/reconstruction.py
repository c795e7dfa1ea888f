"""From a block's values to its samples: "Reconstruction"."""

from ..matrices import inverse_transform
from ..notation import Plane, ceil, clamp, lg, lim, sat, shift, zeros
from .residuals import Frequency, Residual
from .secondary import undo_kernel
from .state import Block, Frame, coarser

# The page's `O`.
OFFSETS = (0, 13, 5, 5, 3, 3, 3, 2)


def reconstruct(
    frame: Frame, plane: int, block: Block, prediction: Plane, residual: Residual | None
) -> Plane:
    if not residual:
        return prediction
    weights = frame.header.step_weights(plane, residual.across, residual.down)
    half = coarser(frame.steps[plane], 2 * block.step) * 5 // 8
    sizes = {
        at: (64 * abs(value) + OFFSETS[min(abs(value), 7)]) * half for at, value in residual.values.items()
    }
    signs = {at: -1 if value < 0 else 1 for at, value in residual.values.items()}
    # The page's `e`.
    corner: dict[Frequency, int] = {}
    if residual.kernel:
        own, kernel = residual.kernel
        places, given = own.corner(), zeros(64, 1)[0]
        for at in places.keys() & sizes.keys():
            given[places[at]] = min(shift(sizes.pop(at), 12), 2**20) * signs[at]
        turned = undo_kernel(own.number, kernel, given)
        for (u, v), place in places.items():
            corner[u, v] = clamp(shift(int(turned[place] * weights[v, u]), 6), -(2**20), 2**20)
    exact = {(u, v): size * int(weights[v, u]) // 64 for (u, v), size in sizes.items()}
    energy = sum(min(shift(magnitude, 12), 2**20) ** 2 for magnitude in exact.values())
    energy += sum(value**2 for value in corner.values())
    headroom = clamp(ceil(lg(energy + energy // 64) - 29, 2), 0, 8)
    coefficients = zeros(block.area.w, block.area.h)
    for (u, v), magnitude in exact.items():
        coefficients[v, u] = min(shift(magnitude, 12 + headroom), 32767) * signs[u, v]
    for (u, v), value in corner.items():
        coefficients[v, u] = sat(shift(value, headroom))
    return lim(sat(prediction + inverse_transform(coefficients, residual.across, residual.down, headroom)))
