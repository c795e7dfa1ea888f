"""Lossless frames with the tool `mixing`: format-mixing.md."""
