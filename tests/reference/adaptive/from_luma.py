"""Fitted and scaled luma: "Chroma from luma"."""

from ..notation import Plane, clamp, lim, mul, shift, towards_zero, window
from .intra import Edges, edges_of
from .state import Area


def reduced(luma: Plane, halving: tuple[int, int], width: int, height: int) -> Plane:
    """Luma at chroma's width and height."""
    across, down = halving
    luma = window(luma, 0, 0, width << across, height << down)
    if not across:
        return luma
    pairs = luma[:, 0::2] + luma[:, 1::2]
    return shift(pairs[0::2] + pairs[1::2] if down else 2 * pairs, 2)


def fitted_slope(guide: Edges, own: Edges) -> int:
    dg, dc = (guide.beside - guide.mean) >> 2, (own.beside - own.mean) >> 2
    return clamp(towards_zero(8192 * int(dg @ dc), int(dg @ dg) + 16 * len(dg) + 1), -32767, 32767)


def predict(guide: Plane, edges: Edges, area: Area, slope: int | None) -> Plane:
    """Without a slope, one is fitted."""
    guide_edges = edges_of(guide, area)
    if slope is None:
        slope = fitted_slope(guide_edges, edges)
    detail = window(guide, area.x, area.y, area.w, area.h) - guide_edges.mean
    return lim(lim(mul(4 * detail, slope)) + edges.mean)
