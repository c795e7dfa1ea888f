"""JPEG files: format-jpeg.md."""
