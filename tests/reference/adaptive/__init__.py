"""The coder of efforts normal and best: format-adaptive.md."""
