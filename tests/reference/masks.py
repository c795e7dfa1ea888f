"""Which samples of lossy alpha are clear or opaque: format.md, "Lossy alpha"."""

from collections import defaultdict

from .lossless.symbols import Odds, Stream
from .notation import Plane

NEAR = [(0, -2), (-1, -1), (0, -1), (1, -1), (-2, 0), (-1, 0)]


class Mask:
    """One slice's, from the first frame of a key GOP on."""

    def __init__(self, depth: int) -> None:
        self.depth = depth
        self.odds: dict[object, Odds] = defaultdict(Odds)
        self.before: dict[tuple[int, int], int] = {}

    def apply(self, data: bytes, layer: Plane) -> Plane:
        stream, peak, repeats = Stream(data), (1 << self.depth) - 1, False
        kinds: dict[tuple[int, int], int] = {}
        alpha = layer.copy()
        for y, row in enumerate(layer.tolist()):
            repeats = stream.flag(self.odds["row", repeats])
            for x, s in enumerate(row):
                kind = guess = self.before[x, y] if self.before else kinds.get((x, y - 1), 0)
                distance = min(s, peak - s) >> self.depth - 8
                near = tuple(kinds.get((x + across, y + down), 0) for across, down in NEAR)
                context = guess, near, s > peak - s, sum(limit <= distance for limit in (2, 8, 32))
                if not repeats and stream.flag(self.odds["differs", context]):
                    kind = (guess + (1 if stream.flag(self.odds["next", context]) else 2)) % 3
                kinds[x, y] = kind
                alpha[y, x] = (0, min(max(s, 1), peak - 1), peak)[kind]
        self.before = kinds
        return alpha
