"""The tables that the format pages leave in the source. No other module knows where they are."""

import re
import struct
from functools import cache
from pathlib import Path

from .matrices import FAMILIES

SOURCE = Path(__file__).resolve().parents[2] / "src"


@cache
def priors(name: str) -> dict[str, tuple[int, ...]]:
    """The tables in a file of priors, by name."""
    data, tables = (SOURCE / f"format/adaptive/priors/{name}.bin").read_bytes(), {}
    while data:
        table, data = data[1 : 1 + data[0]].decode(), data[1 + data[0] :]
        (count,) = struct.unpack_from("<H", data)
        numbers = struct.Struct(f"<{count}{'h' if name == 'version-1' else 'b'}")
        tables[table], data = numbers.unpack_from(data, 2), data[2 + numbers.size :]
    return tables


def symbol_priors() -> memoryview:
    return memoryview((SOURCE / "format/adaptive/priors/symbols.bin").read_bytes()).cast("b")


def filter_weights() -> bytes:
    return (SOURCE / "decode/adaptive/learned/weights.bin").read_bytes()


def rotations() -> bytes:
    return (SOURCE / "matrix/secondary.bin").read_bytes()


@cache
def auto_recipes() -> dict[int, list[bytes]]:
    """The recipes of the set `auto`, by side."""
    members = (SOURCE / "matrix/auto.rs").read_text().split("const MEMBERS")[1].split("\n];")[0]
    recipes: dict[int, list[bytes]] = {side: [] for side in (4, 8, 16, 32, 64)}
    for member in members.split("Member::")[1:]:
        if family := re.match(r"Fixed\(Family::(\w+)\)", member):
            by_side = [bytes([FAMILIES.index(family[1].lower())])] * len(recipes)
        else:
            shapes = re.findall(r"&\[(.*?)\]", member, re.DOTALL)
            by_side = [bytes(int(word) % 256 for word in re.findall(r"-?\d+", shape)) for shape in shapes]
        for side, recipe in zip(recipes, by_side, strict=True):
            recipes[side].append(recipe)
    return recipes


def jpeg_priors() -> bytes:
    return (SOURCE / "format/jpeg/model/priors.bin").read_bytes()
