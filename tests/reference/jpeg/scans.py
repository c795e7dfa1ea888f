"""The JPEG file's own bytes: "Scans"."""

from ..fields import Fields
from ..notation import ceil, lg, wrap
from .skeleton import ZIGZAG, Codes, Image, Scan


class Quirks(Fields):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.usual: int | None = None

    def is_usual(self) -> bool:
        if self.usual is None:
            self.usual = self.varint() if self.position < 8 * len(self.data) else 2**64
        self.usual = self.usual - 1 if self.usual else None
        return self.usual is not None


def coded(codes: Codes, run: int, value: int) -> str:
    size = abs(value).bit_length()
    return codes[16 * run + size] + (f"{(value - (value < 0)) % 2**size:0{size}b}" if size else "")


class Interval:
    def __init__(self, scan: Scan, quirks: Quirks) -> None:
        self.scan, self.quirks, self.bits = scan, quirks, ""
        self.run, self.held, self.predictions = 0, "", [0] * 4

    def block(self, slot: int, levels: list[int]) -> None:
        scan, (_, dc, ac) = self.scan, self.scan.components[slot]
        if scan.band.start:
            return self.band(ac, [levels[place] for place in scan.band])
        value = levels[0] >> scan.low
        self.bits += (
            str(value % 2) if scan.refines else coded(dc, 0, wrap(value - self.predictions[slot], 16))
        )
        self.predictions[slot], zeros = value, 0
        for level in levels[1 : scan.band.stop]:
            if level:
                self.bits += (ac[0xF0] * (zeros // 16) if zeros > 15 else "") + coded(ac, zeros % 16, level)
            zeros = 0 if level else zeros + 1
        self.bits += ac[0] if zeros else ""
        return None

    def band(self, codes: Codes, levels: list[int]) -> None:
        sizes = [abs(level) >> self.scan.low for level in levels]
        news = [size == 1 if self.scan.refines else size > 0 for size in sizes]
        if any(news) or (self.run and not self.quirks.is_usual()):
            self.end_run(codes)
        zeros = 0
        for place, size in enumerate(sizes):
            while size and zeros > 15 and any(news[place:]):
                self.bits, self.held, zeros = self.bits + codes[0xF0] + self.held, "", zeros - 16
            if news[place]:
                self.bits += coded(codes, zeros, size if levels[place] > 0 else -size) + self.held
                self.held, zeros = "", 0
            elif size:
                self.held += str(size % 2)
            else:
                zeros += 1
        self.run += not news[-1]

    def end_run(self, codes: Codes) -> None:
        if self.run:
            self.bits += codes[16 * lg(self.run)] + f"{self.run:b}"[1:] + self.held
            self.run, self.held = 0, ""


def scan_data(image: Image, scan: Scan, quirks: Quirks) -> bytes:
    columns, rows, alone = image.columns, image.rows, len(scan.components) == 1
    if alone:
        columns, rows = (ceil(side, 8) for side in image.size(scan.components[0][0]))
    data, total = b"", columns * rows
    for number, first in enumerate(range(0, total, each := scan.interval or total)):
        interval = Interval(scan, quirks)
        for row, column in (divmod(mcu, columns) for mcu in range(first, min(first + each, total))):
            for slot, (one, _, _) in enumerate(scan.components):
                across, down = (1, 1) if alone else (one.across, one.down)
                for y, x in (divmod(at, across) for at in range(across * down)):
                    block = one.levels[row * down + y, column * across + x]
                    interval.block(slot, [int(block[v, u]) for u, v in ZIGZAG])
        interval.end_run(scan.components[0][2])
        padding, gap = 255, bytes([255, 0xD0 + number % 8]) if first + each < total else b""
        if not quirks.is_usual():
            padding, gap = quirks.bits(8), quirks.aligned(quirks.varint())
        bits = interval.bits + f"{padding:08b}"[8 - -len(interval.bits) % 8 :]
        data += int(bits, 2).to_bytes(len(bits) // 8, "big").replace(b"\xff", b"\xff\0") + gap
    return data


def rebuilt(image: Image) -> bytes:
    file, done, quirks = b"", 0, Quirks(image.quirks)
    for scan in image.scans:
        file, done = file + image.skeleton[done : scan.at] + scan_data(image, scan, quirks), scan.at
    return file + image.skeleton[done:]
