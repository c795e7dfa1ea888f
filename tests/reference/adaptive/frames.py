"""The order of a payload, and of its decoding: "GOPs, frames and slices"."""

from collections.abc import Iterator

from ..container import Gop
from ..fields import Fields
from ..header import Header, read_frame_switches, read_gop_switches
from ..notation import Plane, ceil
from .blocks import read_tree
from .deblocking import deblock_border, deblock_within, fill_luma_margin
from .decisions import Decisions, key_frame_weights
from .learned_filter import Gains, correct, read_gains
from .restoration import read_filters, restore
from .state import UNIT, Frame, References, Tree

# A slice's luma rows and its stream.
Slice = tuple[range, bytes]


def slice_rows(header: Header, parted: bool) -> list[range]:
    unit, height = UNIT << header.halving(1)[1], header.height
    wanted = header.tools.slices or 2 * ceil(header.width * height, 1200000)
    count = min(wanted if parted else 1, ceil(height, unit))
    starts = {(slice * height // count + unit // 2) // unit * unit for slice in range(count)}
    tops = sorted(start for start in starts if start < height)
    return [range(top, bottom) for top, bottom in zip(tops, [*tops[1:], height], strict=True)]


def split_payload(header: Header, gop: Gop) -> Iterator[tuple[Frame, list[Slice]]]:
    """Each frame, still empty, in display order."""
    fields = Fields(gop.payload)
    gop_switches = read_gop_switches(fields, header.tools)
    for number in range(gop.frames):
        switches = read_frame_switches(fields)
        slices = []
        for rows in slice_rows(header, switches.parted):
            last = number == gop.frames - 1 and rows.stop == header.height
            slices.append((rows, fields.rest() if last else fields.aligned(fields.varint())))
        own = gop_switches.of_last() if number == gop.frames - 1 else gop_switches
        yield Frame(header, own, switches, gop.step), slices


def stretch_order(before: int, after: int, latest: int) -> Iterator[tuple[int, int, int, int]]:
    """The frames between two, in the order of decoding, each with its references and the latest of them."""
    if undecoded := after - before - 1:
        number = before + 1 + undecoded // 2
        yield number, before, after, latest
        yield from stretch_order(before, number, number)
        yield from stretch_order(number, after, number)


def leading_order(after: int) -> Iterator[tuple[int, int, int, int]]:
    """The same for the frames of a key GOP before a decoded one: format-motion.md, "Leading frames"."""
    if after:
        number = after // 4
        yield number, after, after, after
        yield from stretch_order(number, after, number)
        yield from leading_order(number)


def read_trees(frame: Frame, latest: Frame | None, stream: Decisions, rows: range) -> list[Tree]:
    header = frame.header
    trees = [Tree(frame, latest, stream, rows)]
    if header.planes > 1:
        down = header.halving(1)[1]
        trees.append(
            Tree(frame, latest, stream, range(rows.start >> down, ceil(rows.stop, 1 << down)), trees[0])
        )
    for tree in trees:
        read_tree(tree)
    return trees


def decode_frame(frame: Frame, slices: list[Slice], latest: Frame | None) -> None:
    header = frame.header
    weights = latest.weights if latest else key_frame_weights(header.tools, frame.gop_switches.screen)
    decoded, filters = [], []
    for rows, data in slices:
        stream = Decisions(data, weights)
        trees = read_trees(frame, latest, stream, rows)
        gains = read_gains(stream, header.planes) if header.tools.learned_filter and not latest else None
        decoded.append((trees, gains))
        if rows.start == 0:
            filters = [read_filters(stream, plane) for plane in range(header.planes)]
            frame.weights = stream.weights
    fill_luma_margin(frame)
    for trees, gains in decoded:
        filter_slice(trees, gains, frame.gop_switches.deblocking)
    restore(frame, filters)


def filter_slice(trees: list[Tree], gains: list[Gains] | None, deblocking: bool) -> None:
    """The slices above must have been filtered."""
    if deblocking:
        for tree in trees:
            deblock_within(tree)
    if gains:
        correct(trees, gains)
    if deblocking and trees[0].rows.start:
        for tree in trees:
            deblock_border(tree)


class AdaptiveDecoder:
    def __init__(self, header: Header) -> None:
        self.header = header
        self.previous: Frame

    def decode(self, gop: Gop) -> list[list[Plane]]:
        coded = list(split_payload(self.header, gop))
        last = gop.frames - 1
        frames = {number: frame for number, (frame, _) in enumerate(coded)}
        if gop.key:
            decode_frame(*coded[last], latest=None)
            order = list(leading_order(last))
        else:
            frames[-1] = self.previous
            order = [(last, -1, -1, -1), *stretch_order(-1, last, last)]
        for number, before, after, latest in order:
            planes = (frames[before].planes, frames[after].planes)
            frames[number].references = References(planes, (before - number, after - number))
            decode_frame(*coded[number], latest=frames[latest])
        self.previous = coded[last][0]
        return [frame.planes for frame, _ in coded]
