"""Renders screenshots to fit on: documentation, code, terminals, charts, chats and forms.

    python3 examples/draw_screens.py FOLDER COUNT [PHOTOGRAPH...]

It needs Chromium and Pillow. Pages are seeded by their number, and vary in font, size, theme, pixel density
and smoothing; they use whichever of the fonts are installed. The words are this project's own.
"""

import html
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
WIDTH, HEIGHT = 1024, 768
PROSE = (
    "DejaVu Sans",
    "Liberation Sans",
    "Liberation Serif",
    "Noto Sans",
    "Noto Serif",
    "Roboto",
    "Open Sans",
)
MONO = ("DejaVu Sans Mono", "Liberation Mono", "Fira Code")
# Paper, ink and panel.
THEMES = (
    ("#fff", "#111", "#f1f3f5"),
    ("#1b1b1d", "#e3e3e3", "#2c2d31"),
    ("#fdf6e3", "#37474f", "#eee8d5"),
    ("#0d1830", "#d6e2f5", "#1c2b4d"),
    ("#c0c0c0", "#000", "#fff"),
)
SMOOTHING = {
    "grey": '<edit name="rgba"><const>none</const></edit>',
    "subpixel": '<edit name="rgba"><const>rgb</const></edit>',
    "none": '<edit name="antialias"><bool>false</bool></edit>',
}


class Page:
    def __init__(self, seed: int, photographs: list[Path]) -> None:
        self.random = Random(seed)
        self.photographs = photographs
        self.paper, self.ink, self.panel = self.random.choice(THEMES)
        self.words = re.findall(r"[\w,.']+", self.random.choice(sorted(ROOT.glob("docs/*.md"))).read_text())

    def colour(self) -> str:
        return (
            f"hsl({self.random.randrange(360)} {self.random.randint(45, 95)}% {self.random.randint(38, 62)}%)"
        )

    def text(self, least: int, most: int) -> str:
        start = self.random.randrange(len(self.words) - most)
        return html.escape(" ".join(self.words[start : start + self.random.randint(least, most)]))

    def photograph(self, width: int) -> str:
        if not self.photographs:
            return ""
        source = self.random.choice(self.photographs).resolve().as_uri()
        return f'<img src="{source}" style="width:{width}px;border-radius:8px;float:right;margin:8px">'

    def code(self) -> str:
        source = self.random.choice(sorted(ROOT.glob("src/*/*.rs"))).read_text()[:5000]
        colours = [self.ink, self.ink, *(self.colour() for _ in range(4))]
        spans = (
            f'<span style="color:{colours[len(word) % 6]}">{html.escape(word)}</span>'
            for word in re.split(r"(\w+)", source)
        )
        return f"<pre style=\"font-family:'{self.random.choice(MONO)}';margin:8px\">{''.join(spans)}</pre>"

    def documentation(self) -> str:
        link = self.colour()
        menu = "".join(f"<p>{self.text(1, 3)}</p>" for _ in range(20))
        body = "".join(
            f'<h2>{self.text(2, 5)}</h2><p>{self.text(10, 50)} <u style="color:{link}">{self.text(1, 4)}</u> '
            f"<b>{self.text(1, 3)}</b> {self.text(5, 40)}</p>"
            for _ in range(8)
        )
        picture = self.photograph(self.random.randint(120, 300)) if self.random.random() < 0.6 else ""
        return (
            f'<div style="background:{link};color:#fff;padding:10px;box-shadow:0 2px 8px #0008">{self.text(3, 6)}</div>'
            f'<div style="display:flex;gap:20px"><nav style="background:{self.panel};padding:12px;flex:0 0 18%">'
            f"{menu}</nav><main>{picture}{body}</main></div>"
        )

    def terminal(self) -> str:
        glass = self.random.choice((self.paper, f"linear-gradient(130deg,{self.paper},{self.panel})"))
        return (
            f'<div style="padding:30px;background:linear-gradient({self.colour()},{self.colour()})">'
            f'<div style="background:{glass};border-radius:10px;box-shadow:0 10px 30px #000a;overflow:hidden">'
            f'<div style="background:{self.panel};padding:6px">&#9679; &#9679; {self.text(2, 4)}</div>'
            f"{self.code()}</div></div>"
        )

    def chart(self) -> str:
        marks = []
        for i in range(11):
            x, y = 50 + 55 * i, 20 + 36 * i
            marks.append(f'<path d="M{x} 20V380M50 {y}H600" stroke="#8885"/>')
            marks.append(
                f'<text x="{x - 8}" y="398">{i * 25}</text><text x="14" y="{y + 4}">{90 - 7.5 * i}</text>'
            )
        for series in range(self.random.randint(2, 6)):
            colour, bend, noise = self.colour(), self.random.uniform(1, 9), self.random.choice((0, 3, 25))
            heights = [
                60 + 20 * series + 200 * math.exp(-i / bend) + self.random.gauss(0, noise) for i in range(22)
            ]
            points = " ".join(f"{55 + 25 * i},{y:.1f}" for i, y in enumerate(heights))
            marks.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
            marks += [
                f'<circle cx="{55 + 25 * i}" cy="{y:.1f}" r="3" fill="{colour}"/>'
                for i, y in enumerate(heights)
            ]
            marks.append(f'<text x="440" y="{300 + 15 * series}" fill="{colour}">{self.text(1, 3)}</text>')
        return f'<h3>{self.text(3, 8)}</h3><svg viewBox="0 0 620 410" font-size="10" fill="{self.ink}">{"".join(marks)}'

    def chat(self) -> str:
        own = self.colour()
        bubbles = (
            f'<div style="margin:8px;margin-{side}:30%;padding:9px 14px;border-radius:18px;overflow:hidden;{style}">'
            f"{self.photograph(90) if self.random.random() < 0.15 else ''}{self.text(2, 25)}</div>"
            for side, style in self.random.choices(
                (("left", f"background:{own};color:#fff"), ("right", f"background:{self.panel}")), k=20
            )
        )
        return "".join(bubbles)

    def form(self) -> str:
        def window() -> str:
            rows = "".join(
                f'<tr><td>{self.text(1, 2)}<td><input size="9" value="{self.random.randrange(10**6)}">'
                f'<td><input type="checkbox" {self.random.choice(("", "checked"))}><button>{self.text(1, 1)}</button>'
                for _ in range(self.random.randint(3, 9))
            )
            place = f"left:{self.random.randint(0, 65)}%;top:{self.random.randint(0, 70)}%"
            return (
                f'<div style="position:absolute;{place};background:{self.paper};border:3px outset #ddd">'
                f'<div style="background:{self.colour()};color:#fff"><b>{self.text(2, 4)}</b></div>'
                f'<table border="{self.random.randint(0, 1)}">{rows}</table></div>'
            )

        weave = f"repeating-conic-gradient({self.colour()} 0 25%,{self.panel} 0 50%) 0 0/2px 2px"
        desktop = self.random.choice((self.colour(), weave))
        return f'<div style="height:100vh;background:{desktop}">{"".join(window() for _ in range(7))}</div>'


KINDS: tuple[Callable[[Page], str], ...] = (
    Page.documentation,
    Page.terminal,
    Page.chart,
    Page.chat,
    Page.form,
)


def render(seed: int, folder: Path, photographs: list[Path]) -> None:
    page, kind = Page(seed, photographs), KINDS[seed % len(KINDS)]
    density = (1, 2, 1, 1.5, 2, 3)[seed % 6]
    smoothing = page.random.choice(("grey", "subpixel", "none")) if density == 1 else "grey"
    font = f"{page.random.randint(11, 17)}px '{page.random.choice(PROSE)}'"
    style = f"margin:0;overflow:hidden;background:{page.paper};color:{page.ink};font:{font}"
    target = folder / f"{seed:02}-{kind.__name__}.png"
    with tempfile.TemporaryDirectory() as scratch:
        source, fonts = Path(scratch, "page.html"), Path(scratch, "fonts.conf")
        source.write_text(f'<!doctype html><meta charset="utf-8"><body style="{style}">{kind(page)}')
        rule = f'<match target="font">{SMOOTHING[smoothing]}</match>'
        fonts.write_text(f"<fontconfig><include>/etc/fonts/fonts.conf</include>{rule}</fontconfig>")
        command = [
            "chromium",
            "--headless",
            "--disable-gpu",
            "--disable-background-networking",
            "--hide-scrollbars",
        ]
        command += ["--no-sandbox"] if os.geteuid() == 0 else []
        command += [
            f"--user-data-dir={scratch}",
            f"--force-device-scale-factor={density}",
            f"--screenshot={target}",
        ]
        command += [
            f"--window-size={round(WIDTH / density)},{round(HEIGHT / density) + 150}",
            source.as_uri(),
        ]
        subprocess.run(
            command, env={**os.environ, "FONTCONFIG_FILE": str(fonts)}, capture_output=True, check=True
        )
    Image.open(target).convert("RGB").crop((0, 0, WIDTH - 2, HEIGHT)).save(target)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(int(sys.argv[2])):
        render(seed, folder, [Path(name) for name in sys.argv[3:]])


if __name__ == "__main__":
    main()
