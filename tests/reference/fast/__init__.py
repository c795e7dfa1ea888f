"""The coder of effort fast: format.md, "The fast coder"."""
