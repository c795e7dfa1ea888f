"""Fits the numbers in src/encode/vision.rs to folders of photographs.

    cargo build --release --features internals
    python3 examples/fit_vision.py --effort normal --trials 3000 FOLDER...

It needs Pillow, and libjxl's `butteraugli_main` on the PATH. No one measure is trusted: the loss is the
size at equal SSIMULACRA 2, Butteraugli and MS-SSIM, mixed. Each trial moves every number at random, codes
one crop both ways, and steps downhill (SPSA). The numbers are printed as they settle.
"""

import argparse
import json
import math
import os
import random
import re
import subprocess
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
# Each crop is coded at a SSIMULACRA 2 between these.
SCORES = (60.0, 85.0)
# Of SSIMULACRA 2, Butteraugli's 3-norm and MS-SSIM.
SHARES = (0.6, 0.3, 0.1)
# How far a number is moved, by the first of these that its name holds: about what costs half a percent.
PROBES = {"_skew": 0.08, "red_share": 0.05, "blue_share": 0.04, "share": 0.9, "floor": 0.7, "_in_": 0.6}
PROBES |= {"dark": 0.5, "bright": 0.5, "stickiness": 0.4, "alf": 0.8, "slope_trend": 0.2}
PROBES |= {"chroma_trend": 0.2, "trend": 0.1, "chroma_masking": 0.15, "masking": 0.07, "pooling": 0.1}
PROBES |= {"luma_knee": 0.07, "knee": 0.15, "texture": 0.05, "luma_slope": 0.25}
PROBES |= {"slope": 0.5, "chroma_fidelity": 0.4, "": 0.25}

Numbers = dict[str, float]


@dataclass(frozen=True)
class Coder:
    codec: Path
    effort: str

    def measure(self, crop: Path, step: float, numbers: Numbers) -> list[float]:
        """The logarithms of the size, and of the error in each measure."""

        def run(*command: object) -> str:
            words = [str(word) for word in command]
            return subprocess.run(words, env=environment, capture_output=True, text=True, check=True).stdout

        changes = " ".join(f"{name}={value}" for name, value in numbers.items())
        environment = os.environ | {"CODEC_VISION": changes, "RAYON_NUM_THREADS": "1"}
        coded, decoded = crop.with_suffix(".ortho"), crop.with_suffix(".decoded.ppm")
        settings = ("--tune", "perceptual", "--effort", self.effort, "--step", f"{step:.3f}")
        run(self.codec, "encode", *settings, crop, coded)
        run(self.codec, "decode", coded, decoded)
        found = json.loads(run(self.codec, "metrics", "--json", "-", crop, decoded))
        norm = run("butteraugli_main", crop, decoded, "--pnorm", 3).split("3-norm:")[1].split()[0]
        values = coded.stat().st_size, 100 - found["ssimulacra2"], float(norm), 1 - found["ms_ssim"]
        return [math.log(max(value, 1e-9)) for value in values]


class Case:
    """A crop, at the step that gives it a score."""

    def __init__(self, coder: Coder, crop: Path, score: float, numbers: Numbers) -> None:
        self.coder, self.crop = coder, crop
        guess = 22 * ((100 - score) / 25) ** 1.4
        fine, coarse = (coder.measure(crop, guess * factor, numbers) for factor in (2**-0.5, 2**0.5))
        rises = [max(b - a, 0.1) for a, b in zip(fine[1:], coarse[1:], strict=True)]
        # How fast the size falls as each error grows.
        self.slopes = [(fine[0] - coarse[0]) / rise for rise in rises]
        self.step = guess * 2 ** (min(max((math.log(100 - score) - fine[1]) / rises[0], -0.3), 1.3) - 0.5)
        # Large files count for more, as they do in anyone's total.
        self.weight = math.sqrt(math.exp(fine[0]) / 7000)

    def loss(self, numbers: Numbers) -> float:
        """In percent, from an arbitrary zero."""
        size, *errors = self.coder.measure(self.crop, self.step, numbers)
        return 100 * (size + sum(map(math.prod, zip(SHARES, self.slopes, errors, strict=True))))


def descend(cases: Sequence[Case], numbers: Numbers, names: Sequence[str], rates: Sequence[float]) -> None:
    """One trial at each rate, in batches that share the cores. No batch has a crop twice."""
    chance = random.Random(len(rates))
    probes = {name: next(probe for part, probe in PROBES.items() if part in name) for name in names}

    def slope(case: Case, moves: Numbers) -> float:
        up, down = (case.loss(numbers | {n: numbers[n] + way * moves[n] for n in names}) for way in (1, -1))
        return min(max(case.weight * (up - down) / 2, -12), 12)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for first in range(0, len(rates), 10):
            batch = [
                {name: chance.choice((-probe, probe)) for name, probe in probes.items()} for _ in range(10)
            ]
            for moves, found in zip(
                batch, list(pool.map(slope, chance.sample(cases, 10), batch)), strict=True
            ):
                for name in names:
                    numbers[name] -= rates[first] * found * moves[name]
            if first % 100 == 90:
                print(first + 10, *(f"{name}={value:.2f}" for name, value in numbers.items()), flush=True)


def cut_crops(folders: Sequence[Path], count: int, side: int, seed: int, scratch: Path) -> list[Path]:
    """From each picture at most once, or a large one a few times."""
    chance, places = random.Random(seed), []
    for path in sorted(path for folder in folders for path in folder.glob("*.png")):
        with Image.open(path) as picture:
            places += [path] * max(1, picture.width * picture.height // 500_000)
    crops: list[Path] = []
    for number, path in enumerate(chance.sample(places, min(2 * count, len(places)))):
        colour = Image.open(path).convert("RGB")
        x, y = (chance.randrange(length - side + 1) for length in colour.size)
        crop = colour.crop((x, y, x + side, y + side))
        # A blank crop is perfect at any step, and says nothing.
        if len(crops) < count and crop.convert("L").entropy() > 3:
            crops.append(scratch / f"{number}.ppm")
            crop.save(crops[-1])
    return crops


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--codec", type=Path, default=ROOT / "target/release/codec")
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--trials", type=int, default=3000)
    parser.add_argument("--rate", type=float, default=0.015, help="at first; it falls to a tenth")
    parser.add_argument("--crops", type=int, default=120)
    parser.add_argument("--side", type=int, default=256)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default=".", help="a pattern for the names to fit")
    parser.add_argument("--start", default="", help="other numbers to start from, as NAME=VALUE ...")
    arguments = parser.parse_args()

    table = re.findall(r"    (\w+): \[(\S+), (\S+)\],", (ROOT / "src/encode/vision.rs").read_text())
    column = 1 if arguments.effort == "fast" else 2
    numbers = {
        row[0]: float(row[column]) for row in table if "video" not in row[0] and row[column] != "UNUSED"
    }
    numbers |= {name: float(value) for name, value in re.findall(r"(\w+)=(\S+)", arguments.start)}
    names = [name for name in numbers if re.search(arguments.only, name)]
    coder, chance, trials = (
        Coder(arguments.codec, arguments.effort),
        random.Random(arguments.seed),
        arguments.trials,
    )
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        crops = cut_crops(arguments.folders, arguments.crops, arguments.side, arguments.seed, Path(scratch))
        scores = [chance.uniform(*SCORES) for _ in crops]
        cases = list(pool.map(lambda crop, score: Case(coder, crop, score, numbers), crops, scores))
        descend(cases, numbers, names, [arguments.rate / (1 + 9 * (n / trials) ** 2) for n in range(trials)])


if __name__ == "__main__":
    main()
