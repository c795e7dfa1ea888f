"""What known samples say of a residual's frequencies: the spectra and seams of "A level's inputs"."""

from ...matrices import Matrix, finish
from ...notation import Array, Plane, sat, window, wrap, zeros
from ..reconstruction import headroom_for
from ..state import Area


def spectrum(samples: Plane, across: Matrix, down: Matrix) -> Array:
    centred = samples - int(samples.sum()) // samples.size
    headroom = headroom_for(int((centred**2).sum()))
    between = sat(finish(centred @ across.entries.T, across.scale + headroom))
    return finish(down.entries @ between, max(down.scale - headroom, 0))


def sources(band: Plane, guide: Plane | None, area: Area, prediction: Plane) -> list[Plane]:
    """The samples of the four spectra."""

    def block(plane: Plane | None, x: int, y: int) -> Plane:
        return (
            zeros(area.w, area.h) if plane is None or min(x, y) < 0 else window(plane, x, y, area.w, area.h)
        )

    x, y = area.x, area.y
    return [prediction, block(band, x, y - area.h), block(band, x - area.w, y), block(guide, x, y)]


class Seam:
    """The one above a block. The one to its left is this with everything transposed."""

    def __init__(self, band: Plane, x: int, y: int, prediction: Plane, across: Matrix, down: Matrix) -> None:
        h, w = prediction.shape
        gaps, feet = zeros(2, w), zeros(2, h)
        if y:
            along, away = ((1024 * matrix.entries) >> matrix.scale for matrix in (across, down))
            far, near = window(band, x, y - 2, w, 2)
            slope = (near - far) >> 1
            gaps[:, 0] = along @ (near - prediction[0] + slope)
            gaps[:, 1] = along @ (slope - (prediction[1] - prediction[0]))
            feet[:, 0], feet[:, 1] = away[:, 0], away[:, 1] - away[:, 0]
        self.gaps: list[list[int]] = (wrap(gaps, 32) >> 10).tolist()
        self.feet: list[list[int]] = feet.tolist()

    def pulls(self, u: int, v: int) -> list[int]:
        """The page's `pull`, before `fine`."""
        return [
            4 * (wrap(gap * foot, 32) >> 10) for gap, foot in zip(self.gaps[u], self.feet[v], strict=True)
        ]

    def close(self, u: int, v: int, coefficient: int) -> None:
        pairs = zip(self.gaps[u], self.feet[v], strict=True)
        self.gaps[u] = [wrap(gap - (wrap(coefficient * foot, 32) >> 10), 32) for gap, foot in pairs]
