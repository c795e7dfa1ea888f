"""Sizes of animations beside GIF, lossless WebP and AVIF.

    python3 benches/animations.py FILM

FILM is any filmed clip. A screen capture and a cartoon are drawn here. Each is kept without loss as it is and as a GIF, and
coded with loss for a BD-rate in RGB PSNR. It needs ffmpeg, NumPy, and a Pillow with WebP and AVIF. CODEC names the binary.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from lossless import CODEC
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont, ImageSequence

FRAMES, MILLISECONDS = 48, 80
STEPS, AVIF_QUALITIES = (3, 6, 12, 24, 48), (40, 55, 70, 85)


def screen_capture() -> list[Image.Image]:
    """Text is typed into a window and scrolls, and a pointer moves."""
    lines, font, frames = Path(__file__).read_text().splitlines(), ImageFont.load_default(13), []
    for frame in range(FRAMES):
        image = Image.new("RGB", (640, 400), "#dfe3e8")
        draw = ImageDraw.Draw(image)
        draw.rounded_rectangle((16, 12, 624, 388), 8, "#fff", "#889")
        draw.text((30, 20), "File   Edit   View   Help", "#345", font)
        last = 14 + frame // 3
        for row, number in enumerate(range(max(0, last - 19), last + 1)):
            text = lines[number][: 28 * (1 + frame % 3) if number == last else 84]
            draw.text((30, 46 + 16 * row), text, ("#222", "#05a", "#a31")[number % 5 % 3], font)
        x, y = 300 + 200 * np.sin(frame / 9), 200 + 120 * np.cos(frame / 7)
        draw.polygon([(x, y), (x, y + 17), (x + 12, y + 12)], "#000", "#fff")
        frames.append(image)
    return frames


def cartoon() -> list[Image.Image]:
    """Flat colours with smooth outlines: a figure hops while clouds drift."""
    frames = []
    for frame in range(FRAMES):
        image = Image.new("RGB", (1920, 1080), "#8fd0f0")
        draw = ImageDraw.Draw(image)
        for puff in range(12):
            x, y = (puff // 3 * 520 + puff % 3 * 90 - 5 * frame) % 2200 - 200, 90 + puff * 37 % 130
            draw.ellipse((x, y, x + 190, y + 120), "#fff")
        for hill in range(4):
            draw.ellipse((hill * 600 - 300, 640 + hill * 53 % 110, hill * 600 + 600, 1700), "#5b4", "#253", 9)
        x, y, swing = 200 + 29 * frame, 640 - 260 * abs(np.sin(frame / 4)), 90 * np.sin(frame / 2)
        for side in (-1, 1):
            draw.line((x + 50 * side, y + 100, x + 70 * side + swing * side, y + 260), "#321", 22)
        draw.ellipse((x - 150, y - 140, x + 150, y + 140), "#fb3", "#321", 11)
        for eye in (10, 80):
            draw.ellipse((x + eye - 26, y - 70, x + eye + 26, y - 5), "#fff", "#321", 8)
        draw.arc((x - 40, y - 20, x + 110, y + 85), 20, 160, "#a22", 12)
        frames.append(image.reduce(4))
    return frames


def filmed(film: str) -> list[Image.Image]:
    run(
        "ffmpeg",
        "-v",
        "error",
        "-i",
        film,
        "-vf",
        "fps=12.5,scale=320:-2",
        "-frames:v",
        FRAMES,
        "film%03d.png",
    )
    return [Image.open(path).convert("RGB") for path in sorted(Path().glob("film*.png"))]


def run(*words: object) -> None:
    subprocess.run(list(map(str, words)), check=True)


def save(frames: list[Image.Image], name: str, **options: object) -> int:
    frames[0].save(name, None, save_all=True, append_images=frames[1:], duration=MILLISECONDS, **options)
    return os.path.getsize(name)


def read(name: str) -> list[Image.Image]:
    return [frame.convert("RGB") for frame in ImageSequence.Iterator(Image.open(name))]


def encode(source: str, *flags: object) -> int:
    run(CODEC, "encode", "-q", *flags, source, "a.ortho")
    run(CODEC, "decode", "-q", "a.ortho", "back.png")
    return os.path.getsize("a.ortho")


def psnr(a: list[Image.Image], b: list[Image.Image]) -> float:
    error = np.mean([np.mean((np.asarray(x, float) - np.asarray(y)) ** 2) for x, y in zip(a, b, strict=True)])
    return float(10 * np.log10(255**2 / error)) if error else np.inf


def bd_rate(ours: NDArray[np.float64], theirs: NDArray[np.float64]) -> float:
    """Each has rows of bytes and PSNR."""
    levels = np.linspace(max(ours[:, 1].min(), theirs[:, 1].min()), min(ours[:, 1].max(), theirs[:, 1].max()))
    own, other = (
        np.interp(levels, np.sort(c[:, 1]), np.log(c[np.argsort(c[:, 1]), 0])) for c in (ours, theirs)
    )
    return float(np.exp(np.mean(own - other)) - 1)


def row(name: str, frames: list[Image.Image]) -> str:
    save(frames, "in.png")
    palette = "split[a][b];[a]palettegen[p];[b][p]paletteuse=diff_mode=rectangle"
    run("ffmpeg", "-v", "error", "-y", "-i", "in.png", "-vf", palette, "in.gif")
    cells = [name, f"{os.path.getsize('in.gif') / 1e3:.0f}"]
    for source in ("in.gif", "in.png"):
        given, ours = read(source), encode(source, "--lossless")
        assert psnr(given, read("back.png")) == np.inf
        webp = save(given, "a.webp", lossless=True, method=4, quality=100, minimize_size=True)
        cells += [f"{webp / 1e3:.0f}", f"{ours / 1e3:.0f}"]
    given = read("in.png")
    own = [(encode("in.png", "--step", step), psnr(given, read("back.png"))) for step in STEPS]
    options = {"speed": 6, "subsampling": "4:4:4", "advanced": {"tune": "psnr"}}
    avif = [
        (save(given, "a.avif", quality=q, **options), psnr(given, read("a.avif"))) for q in AVIF_QUALITIES
    ]
    return f"| {' | '.join(cells)} | {bd_rate(np.array(own), np.array(avif)):+.0%} |"


def main() -> None:
    film = str(Path(sys.argv[1]).resolve())
    contents = {"Screen capture": screen_capture(), "Cartoon": cartoon()}
    print("| kB | GIF | That as WebP | That as ours | The source as WebP | As ours | Lossy, against AVIF |")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, frames in (contents | {"Filmed clip": filmed(film)}).items():
            print(row(name, frames), flush=True)


if __name__ == "__main__":
    main()
