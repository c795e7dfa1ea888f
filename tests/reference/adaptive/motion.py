"""The vectors of an inter luma block: "Motion"."""

from ..notation import clamp, lg, mid
from . import contexts as ctx
from .decisions import Decisions
from .state import STILL, Area, Kind, Mode, Motion, Move, Tree

LONGEST = 8191
CANDIDATES = 6


def scale(move: Move, to: int, source: int) -> Move:
    def scaled(component: int, most: int) -> int:
        magnitude = min((2 * abs(component * to) + abs(source)) // (2 * abs(source)), most)
        return -magnitude if component * to * source < 0 else magnitude

    return Move(*map(scaled, move, (LONGEST, LONGEST, 127, 127)))


def carried(move: Move | None, source: Area, to: Area) -> Move | None:
    if not move:
        return None
    x, y = move.displacement(
        to.x + to.w // 2 - source.x - source.w // 2, to.y + to.h // 2 - source.y - source.h // 2, 7
    )
    return move._replace(x=clamp(move.x + x, -LONGEST, LONGEST), y=clamp(move.y + y, -LONGEST, LONGEST))


def rescale(motion: Motion, to: tuple[int, int], source: tuple[int, int]) -> tuple[Move, Move]:
    """Both vectors at other distances. With the same distances, this completes the motion."""

    def vector(i: int) -> Move:
        j = i if motion[i] else 1 - i
        known = motion[j]
        assert known
        return scale(known, to[i], source[j])

    return vector(0), vector(1)


def candidates(tree: Tree, area: Area, distances: tuple[int, int]) -> list[Motion]:
    def at(x: int, y: int) -> Motion | None:
        block = tree.block_at(x, y)
        if not (0 <= x < tree.width and 0 <= y < tree.height and block.mode.motion):
            return None
        first, second = (carried(move, block.area, area) for move in block.mode.motion)
        return first, second

    def from_latest(x: int, y: int) -> Motion | None:
        assert tree.latest
        motion = tree.latest.block_at(0, x, tree.rows.start + y).mode.motion
        references = tree.latest.references
        return rescale(motion, distances, references.distances) if motion and references else None

    x, y = area.x, area.y
    right, bottom = min(x + area.w, tree.width), min(y + area.h, tree.height)
    offers = [
        at(x - 1, bottom - 1),
        at(right - 1, y - 1),
        at(right, y - 1) if area.above_right else None,
        at(x - 1, bottom) if area.below_left else None,
        from_latest(mid(x, right), mid(y, bottom)),
        at(x - 1, y - 1),
        STILL,
    ]
    found = [offer for offer in offers if offer]
    completed = rescale(found[0], distances, distances)
    found += [completed, (completed[0], None), (None, completed[1])]
    return (list(dict.fromkeys(found)) + [STILL] * CANDIDATES)[:CANDIDATES]


def read_motion(tree: Tree, area: Area) -> Mode:
    assert tree.frame.references
    stream, distances = tree.stream, tree.frame.references.distances
    offers = candidates(tree, area, distances)
    two, span = distances[0] != distances[1], min(lg(abs(distances[0])), 5)
    first_vectors = [offer[0] and offer[0][:2] for offer in offers[:2]]
    agreed = first_vectors[0] == first_vectors[1] or offers[1] == STILL
    merged = stream.flag(ctx.MERGE_BY_SIZE(two, area.size), ctx.MERGE_BY_SPAN(span, agreed))
    number = stream.unary(5, ctx.CANDIDATE(merged, agreed, area.size // 2), ctx.CANDIDATE_BY_SPAN(span))
    motion = base = offers[number]
    if not merged:
        base_uses = 0 if all(base) else 1 if base[0] else 2
        uses = stream.unary(2, ctx.REFERENCES(two, base_uses), ctx.REFERENCES_BY_SIZE(area.size))
        first, second = rescale(base, distances, distances)
        start = (None if uses == 2 else first, None if uses == 1 else second)
        motion = read_changes(stream, start, span)
        if tree.frame.header.tools.warps and min(area.w, area.h) >= 16:
            motion = read_warps(stream, area, span, start, motion)
    return Mode(Kind.INTER, motion=motion, candidate=number)


def read_changes(stream: Decisions, start: Motion, span: int) -> Motion:
    count = before = 0

    def changed(component: int) -> int:
        nonlocal count, before
        change = stream.signed(14, ctx.VECTOR(all(start), count, before), ctx.VECTOR_BY_SPAN(span))
        count, before = count + 1, max(before, min(lg(2 * abs(change) + 1), 3))
        return clamp(component + change, -LONGEST, LONGEST)

    first, second = (Move(changed(move.x), changed(move.y)) if move else None for move in start)
    return first, second


def read_warps(stream: Decisions, area: Area, span: int, start: Motion, rigid: Motion) -> Motion:
    expected, before = any(move and move.warped for move in start), 0
    if not stream.flag(ctx.WARPED(expected, area.size), ctx.WARPED_BY_SPAN(span)):
        return rigid

    def changed(part: int) -> int:
        nonlocal before
        change = stream.signed(8, ctx.WARP(expected, before))
        before = max(before, min(lg(2 * abs(change) + 1), 3))
        return clamp(part + change * (64 // max(area.w, area.h)), -127, 127)

    first, second = (
        own._replace(zoom=changed(base.zoom), turn=changed(base.turn)) if own and base else None
        for own, base in zip(rigid, start, strict=True)
    )
    return first, second
