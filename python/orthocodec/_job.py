"""How a call runs: its threads, and the line that shows its progress."""

import sys
import time
from typing import Self

QUIET_SECONDS = 1.0
SECONDS_BETWEEN_LINES = 0.25
BAR = 24
MOST_THREADS = 1024


class Job:
    """The native module reads `threads`, and calls `show` while it waits."""

    def __init__(self, name: str, threads: int | None = None, quiet: bool = False) -> None:
        if threads is not None and threads not in range(1, MOST_THREADS + 1):
            raise ValueError(f"threads must be from 1 to {MOST_THREADS}, not {threads!r}")
        self.threads = threads
        self._name = name
        self._quiet = quiet
        self._start = time.monotonic()
        self._due = QUIET_SECONDS
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)

    def show(self, done: int, total: int) -> None:
        """Redraws the line, on a terminal or in a notebook. A total of 0 is unknown."""
        seconds = time.monotonic() - self._start
        if seconds < self._due or self._quiet or not _is_watched():
            return
        self._due = seconds + SECONDS_BETWEEN_LINES
        bar = f" [{'#' * (BAR * done // total):{BAR}}] {done / total:4.0%}" if total else ""
        line = f"{self._name}{bar} {seconds:.0f} s"
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
