"""A picture's marker segments: "Skeleton"."""

from dataclasses import dataclass, field

import numpy as np

from ..notation import Array, ceil, clamp, require

# Each frequency across and down, in zigzag order.
ZIGZAG = sorted(((u, v) for u in range(8) for v in range(8)), key=lambda p: (sum(p), p[sum(p) % 2]))
# Each symbol's code, as text.
Codes = dict[int, str]


@dataclass
class Component:
    name: int
    across: int
    down: int
    table: int
    # By `v` and `u`; and by a block's row and column before those.
    steps: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    earlier: Array = field(default_factory=lambda: np.zeros((8, 8), np.int64))
    levels: Array = field(default_factory=lambda: np.zeros(0, np.int64))


@dataclass
class Scan:
    # Where its data belongs in the skeleton.
    at: int
    components: list[tuple[Component, Codes, Codes]]
    band: range
    refines: bool
    low: int
    interval: int


class Image:
    def __init__(self, skeleton: bytes, quirks: bytes) -> None:
        self.skeleton, self.quirks = skeleton, quirks
        self.components: list[Component] = []
        self.scans: list[Scan] = []
        self.steps: dict[int, Array] = {}
        self.codes: dict[int, Codes] = {}
        self.interval, at, jfif, adobe = 0, 0, False, None
        while (
            (at := skeleton.find(b"\xff", at) + 1) and at < len(skeleton) and (marker := skeleton[at]) != 0xD9
        ):
            if marker in (0, 1, 0xFF, *range(0xD0, 0xD9)):
                continue
            end = at + 1 + int.from_bytes(skeleton[at + 1 : at + 3], "big")
            body, at = skeleton[at + 3 : end], end
            jfif |= marker == 0xE0 and body.startswith(b"JFIF\0")
            if marker == 0xEE and body.startswith(b"Adobe"):
                adobe = body[11] if len(body) > 11 else None
            self.take(marker, body, at)
        if len(self.components) == 3 and (jfif or adobe is None):
            self.is_ycbcr = jfif or bytes(one.name for one in self.components) != b"RGB"
        else:
            self.is_ycbcr = bool(adobe)

    def take(self, marker: int, body: bytes, end: int) -> None:
        if marker in (0xC0, 0xC1, 0xC2):
            self.take_frame(body)
            self.is_progressive = marker == 0xC2
        elif marker == 0xDD:
            self.interval = int.from_bytes(body[:2], "big")
        elif marker == 0xDA:
            self.take_scan(body, end)
        while marker == 0xDB and body:
            size, steps = 1 + body[0] // 16, np.zeros((8, 8), np.int64)
            for place, (u, v) in enumerate(ZIGZAG):
                steps[v, u] = clamp(int.from_bytes(body[1 + place * size :][:size], "big"), 1, 32767)
            self.steps[body[0] % 16], body = steps, body[1 + 64 * size :]
        while marker == 0xC4 and body:
            codes, code, at = {}, 0, 17
            for length in range(1, 17):
                for _ in range(body[length]):
                    codes[body[at]], code, at = f"{code:0{length}b}", code + 1, at + 1
                code *= 2
            self.codes[body[0]], body = codes, body[at:]

    def take_frame(self, body: bytes) -> None:
        require(body[0] == 8 and body[5] in (1, 3, 4), "the frame is not one that can be modelled")
        self.height, self.width = int.from_bytes(body[1:3], "big"), int.from_bytes(body[3:5], "big")
        for name, sampling, table in (body[6 + 3 * n : 9 + 3 * n] for n in range(body[5])):
            across, down = divmod(sampling, 16) if body[5] > 1 else (1, 1)
            self.components.append(Component(name, across, down, table))
        self.across, self.down = (
            max(one.across for one in self.components),
            max(one.down for one in self.components),
        )
        self.columns, self.rows = ceil(self.width, 8 * self.across), ceil(self.height, 8 * self.down)
        for one in self.components:
            one.levels = np.zeros((self.rows * one.down, self.columns * one.across, 8, 8), np.int64)

    def take_scan(self, body: bytes, end: int) -> None:
        named: list[tuple[Component, Codes, Codes]] = []
        for name, tables in (body[1 + 2 * n : 3 + 2 * n] for n in range(body[0])):
            one = next(
                one for one in self.components if one.name == name and all(one is not t[0] for t in named)
            )
            if not one.steps.size:
                one.steps = self.steps[one.table]
            named.append((one, self.codes.get(tables // 16 % 4, {}), self.codes.get(16 + tables % 4, {})))
        first, last, bits = body[-3:] if self.is_progressive else (0, 63, 0)
        self.scans.append(Scan(end, named, range(first, last + 1), bits > 15, bits % 16, self.interval))

    def size(self, one: Component) -> tuple[int, int]:
        return ceil(self.width * one.across, self.across), ceil(self.height * one.down, self.down)
