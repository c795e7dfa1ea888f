"""Orthogonal transforms generated from a few numbers, and a picture and video codec built on them.

Options have the names that they have in the `codec` command. Wherever a SPEC such as "dtt" goes, so does
an array of generating values, a square matrix, or the result of `approximate` or `learn`.
"""

from ._coding import Frame, decode, decode_jpeg, encode, encode_jpeg, frames, metrics
from ._inside import Explanation, apply, explain
from ._matrices import Approximation, analyze, approximate, matrix, program
from ._native import VERSION, FormatError, LimitError
from ._studies import Comparison, Learned, compare, learn, report

__version__ = VERSION

__all__ = [
    "Approximation",
    "Comparison",
    "Explanation",
    "FormatError",
    "Frame",
    "Learned",
    "LimitError",
    "analyze",
    "apply",
    "approximate",
    "compare",
    "decode",
    "decode_jpeg",
    "encode",
    "encode_jpeg",
    "explain",
    "frames",
    "learn",
    "matrix",
    "metrics",
    "program",
    "report",
]
