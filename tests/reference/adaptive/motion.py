"""The vectors of an inter luma block: "Motion"."""

from ..notation import clamp, lg, mid
from . import contexts as ctx
from .decisions import Decisions
from .state import STILL, Area, Kind, Mode, Motion, Tree, Vector

LONGEST = 8191
CANDIDATES = 6


def scale(vector: Vector, to: int, source: int) -> Vector:
    def scaled(component: int) -> int:
        magnitude = min((2 * abs(component * to) + abs(source)) // (2 * abs(source)), LONGEST)
        return -magnitude if component * to * source < 0 else magnitude

    return scaled(vector[0]), scaled(vector[1])


def rescale(motion: Motion, to: tuple[int, int], source: tuple[int, int]) -> tuple[Vector, Vector]:
    """Both vectors at other distances. With the same distances, this completes the motion."""

    def vector(i: int) -> Vector:
        j = i if motion[i] else 1 - i
        known = motion[j]
        assert known
        return scale(known, to[i], source[j])

    return vector(0), vector(1)


def candidates(tree: Tree, area: Area, distances: tuple[int, int]) -> list[Motion]:
    def at(x: int, y: int) -> Motion | None:
        return tree.block_at(x, y).mode.motion if 0 <= x < tree.width and 0 <= y < tree.height else None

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
    two, span = distances[1] > 0, min(lg(-distances[0]), 5)
    agreed = offers[0][0] == offers[1][0] or offers[1] == STILL
    merged = stream.flag(ctx.MERGE_BY_SIZE(two, area.size), ctx.MERGE_BY_SPAN(span, agreed))
    number = stream.unary(5, ctx.CANDIDATE(merged, agreed, area.size // 2), ctx.CANDIDATE_BY_SPAN(span))
    motion = base = offers[number]
    if not merged:
        base_uses = 0 if all(base) else 1 if base[0] else 2
        uses = stream.unary(2, ctx.REFERENCES(two, base_uses), ctx.REFERENCES_BY_SIZE(area.size))
        first, second = rescale(base, distances, distances)
        motion = read_changes(stream, (None if uses == 2 else first, None if uses == 1 else second), span)
    return Mode(Kind.INTER, motion=motion, candidate=number)


def read_changes(stream: Decisions, start: Motion, span: int) -> Motion:
    count = before = 0

    def changed(component: int) -> int:
        nonlocal count, before
        change = stream.signed(14, ctx.VECTOR(all(start), count, before), ctx.VECTOR_BY_SPAN(span))
        count, before = count + 1, max(before, min(lg(2 * abs(change) + 1), 3))
        return clamp(component + change, -LONGEST, LONGEST)

    first, second = ((changed(vector[0]), changed(vector[1])) if vector else None for vector in start)
    return first, second
