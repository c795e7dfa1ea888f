"""Lets `python3 tests/reference` run the folder as a package."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.dont_write_bytecode = True
    sys.path[0] = str(Path(__file__).resolve().parent.parent)
    from reference.command import main

    main()
