"""Long calls: other threads, Ctrl-C, progress and forks."""

import io
import multiprocessing
import signal
import sys
import threading
from typing import Any

import orthocodec
import pytest
from numpy.typing import NDArray
from orthocodec import _job


class Terminal(io.StringIO):
    def __init__(self) -> None:
        super().__init__()
        self.has_progress = threading.Event()

    def isatty(self) -> bool:
        return True

    def write(self, text: str) -> int:
        if "%" in text:
            self.has_progress.set()
        return super().write(text)


def test_long_work_shows_progress_and_another_thread_can_interrupt_it(
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(_job, "QUIET_SECONDS", 0)

    def press_ctrl_c() -> None:
        terminal.has_progress.wait()
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=press_ctrl_c, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        orthocodec.approximate("dst7", 64, max_entry=2)
    assert "approximate [" in terminal.getvalue() and "100%" not in terminal.getvalue()
    assert orthocodec.matrix("dct").shape == (8, 8)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_a_forked_child_gets_threads_of_its_own(photo: NDArray[Any]) -> None:
    file = orthocodec.encode(photo)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(orthocodec.encode, [photo]).get(timeout=60) == file
