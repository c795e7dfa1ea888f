"""The coder of the efforts above fast: format-adaptive.md."""
