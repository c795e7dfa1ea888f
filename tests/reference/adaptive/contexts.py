"""The tables of contexts: "Decisions". A context is its place among all the weights."""

import math


class Table:
    def __init__(self, start: int, shape: tuple[int, ...]) -> None:
        self.start, self.shape = start, shape
        self.end = start + math.prod(shape)

    def __call__(self, *indices: int) -> int:
        """The context at these indices. The last may be left out, and is then 0."""
        assert len(self.shape) - len(indices) in (0, 1)
        place = 0
        for length, index in zip(self.shape, (*indices, 0), strict=False):
            assert 0 <= index < length
            place = place * length + index
        return self.start + place


TABLES: list[Table] = []


def table(*shape: int) -> Table:
    """A table that follows all the earlier ones."""
    TABLES.append(Table(TABLES[-1].end if TABLES else 0, shape))
    return TABLES[-1]


SPLIT_BY_SHAPE = table(4, 25, 3)
SPLIT_BY_NEIGHBOURS = table(4, 5, 5, 3)
SPLIT_BY_DEPTH = table(4, 4, 4, 3)
SPLIT_BY_GUIDE = table(4, 5, 5, 3)
INTER = table(2, 3, 9)
DIRECTIONAL = table(6, 6)
DIRECTIONAL_BY_SIZE = table(9)
FLAT = table(6, 6)
FLAT_BY_SIZE = table(9)
LIKELY = table(4, 7)
LIKELY_BY_SIZE = table(9, 7)
DIRECTION = table(3, 64)
DIRECTION_BY_HINT = table(9, 64)
CHROMA_MODE = table(6, 6, 6)
CHROMA_MODE_BY_LUMA = table(4, 5, 6)
SLOPE = table(3, 6)
MERGE_BY_SIZE = table(2, 9)
MERGE_BY_SPAN = table(6, 2)
CANDIDATE = table(2, 2, 5, 5)
CANDIDATE_BY_SPAN = table(6, 5)
REFERENCES = table(2, 3, 2)
REFERENCES_BY_SIZE = table(9, 2)
VECTOR = table(2, 4, 4, 14)
VECTOR_BY_SPAN = table(6, 14)
CODED_BY_SIZE = table(4, 9, 6)
CODED_BY_DENSITY = table(4, 7, 7)
CODED_BY_GUIDE = table(4, 25)
STEP = table(3, 5)
END_BY_SIZE = table(4, 9, 32)
END_BY_NEIGHBOURS = table(2, 25, 32)
END_BY_GUIDE = table(27, 32)
MATRIX_BY_SIDE = table(3, 5, 3, 7)
MATRIX_BY_MODE = table(2, 13, 7)
MATRIX_BY_OTHER = table(3, 9, 7)
LEVEL_BY_TEMPLATE = table(4, 26, 3, 4)
LEVEL_BY_ZONE = table(4, 5, 48, 4)
LEVEL_BY_NEAREST = table(4, 8, 16, 4)
EXCESS = table(26, 16)
EXCESS_BY_RANK = table(4, 16)
FILTER_FLAG = table(3, 2)
FILTER_OF_CLASS = table(3)
FILTER_TAP = table(2, 16, 8)

# Those of format-screen.md.
SOURCE_BY_NEIGHBOURS = table(2, 3, 3, 2)
SOURCE_BY_SIZE = table(2, 9, 2)
SOURCE_BY_GUIDE = table(2, 2, 3, 7, 2)
COPY_KNOWN = table(4, 9)
COPY_CANDIDATE = table(4, 6)
COPY_CANDIDATE_BY_SIZE = table(9, 6)
COPY_ROW_KNOWN = table(9, 5)
COPY_ROW = table(4, 11)
COPY_NEAR = table(2)
COPY_LENGTH = table(4, 14)
COPY_SIGN = table(4, 15)
COLOURS = table(2, 9, 11)
COLOUR_KNOWN = table(2, 4, 4)
RECENT_COLOUR = table(2, 4, 6)
COLOUR_FINE = table(2, 4)
COLOUR = table(3, 16)
RAMP_BY_LAST = table(14, 13)
RAMP_BY_COLOURS = table(4, 13)
INDEX_BY_LIKE = table(3, 3, 64, 2)
INDEX_BY_ALIKE = table(3, 3, 32, 2)
INDEX_BY_USE = table(3, 6, 4, 8)
INDEX_BY_SLOPE = table(3, 7, 7, 2)
INDEX_BY_LUMA = table(3, 4, 3, 4, 4)
RAMP_BY_NEAREST = table(4, 8, 8)
RAMP_BY_CORNERS = table(4, 8, 8)
RAMP_BY_TREND = table(4, 8, 8)

# Those of format-secondary.md.
SECONDARY_BY_CLASS = table(2, 19)
SECONDARY_BY_END = table(2, 9, 24)
KERNEL = table(19, 3, 16)

# Those of format-motion.md.
WARPED = table(2, 9)
WARPED_BY_SPAN = table(6)
WARP = table(2, 4, 8)
