"""How an intra block is predicted: "Luma modes" and "Chroma modes"."""

from . import contexts as ctx
from .decisions import Decisions
from .state import SCREEN_KINDS, Area, Kind, Mode, Neighbours

HORIZONTAL, DIAGONAL, VERTICAL = 15, 31, 47


def likely_directions(area: Area, near: Neighbours) -> tuple[int, list[int]]:
    """The agreement, and seven directions."""
    blocks = (near.above, near.left) if area.w > area.h else (near.left, near.above)
    known = [block.mode.direction for block in blocks if block.mode.direction is not None]
    if not known:
        return 0, [47, 15, 46, 48, 14, 16, 31]
    a, b = known[0], known[-1]
    if a == b:
        agreement, offers = len(known), [a, a - 1, a + 1, a - 2, a + 2, VERTICAL, HORIZONTAL, a - 3, a + 3]
    else:
        agreement, offers = 3, [a, b, a - 1, a + 1, b - 1, b + 1, a - 2, a + 2, VERTICAL]
    distinct = list(dict.fromkeys(offer % 64 for offer in offers))
    return agreement, (distinct + [VERTICAL] * 7)[:7]


def read_luma_mode(stream: Decisions, area: Area, near: Neighbours) -> Mode:
    kinds = near.left.mode.kind.number, near.above.mode.kind.number
    if not stream.flag(ctx.DIRECTIONAL(*kinds), ctx.DIRECTIONAL_BY_SIZE(area.size)):
        return Mode(Kind.FLAT if stream.flag(ctx.FLAT(*kinds), ctx.FLAT_BY_SIZE(area.size)) else Kind.PLANAR)
    agreement, likely = likely_directions(area, near)
    if stream.flag(ctx.LIKELY(agreement, 0), ctx.LIKELY_BY_SIZE(area.size, 0)):
        direction = likely[stream.unary(6, ctx.LIKELY(agreement, 1), ctx.LIKELY_BY_SIZE(area.size, 1))]
    else:
        shape = 1 + (area.h > area.w) - (area.h < area.w)
        hint = likely[0] // 8 if agreement else 8
        direction = stream.binary(6, ctx.DIRECTION(shape), ctx.DIRECTION_BY_HINT(hint))
    return Mode(Kind.DIRECTIONAL, direction)


def read_chroma_mode(stream: Decisions, area: Area, near: Neighbours) -> Mode:
    inherited = Mode(Kind.PLANAR) if near.luma.mode.kind in (Kind.INTER, *SCREEN_KINDS) else near.luma.mode
    plain = [
        Mode(Kind.PLANAR),
        Mode(Kind.FLAT),
        Mode(Kind.DIRECTIONAL, HORIZONTAL),
        Mode(Kind.DIRECTIONAL, VERTICAL),
    ]
    modes = [Mode(Kind.CCLM), Mode(Kind.CFL), inherited]
    modes += [Mode(Kind.DIRECTIONAL, DIAGONAL) if mode == inherited else mode for mode in plain]
    contexts = (
        ctx.CHROMA_MODE(near.left.mode.kind.number, near.above.mode.kind.number),
        ctx.CHROMA_MODE_BY_LUMA(near.luma.mode.kind.number, area.size // 2),
    )
    mode = modes[stream.unary(6, *contexts)]
    if mode.kind is not Kind.CFL:
        return mode
    first = stream.signed(5, ctx.SLOPE(0))
    second = stream.signed(5, ctx.SLOPE(1 + (abs(first) > 2)))
    return Mode(Kind.CFL, slopes=(first, second))
