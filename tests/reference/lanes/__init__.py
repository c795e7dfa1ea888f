"""Lossless photographs, sixteen rows at a time: format-lanes.md."""
