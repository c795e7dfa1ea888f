"""The coder of lossless files and of all alpha: format-lossless.md."""
