"""Breaks grounding off. It is the one part of a step that can take any time, and the protocol has no clock.

A join gives way only to a signal's handler, which Python runs on the main thread alone. The handler raises only while
a factor is being grounded: that changes nothing but its own tables, whereas other work might be left half done.
"""

import _thread
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_SIGNAL = signal.SIGURG  # programs seldom use it, and by default it is ignored
_POLL_SECONDS = 0.2
_GROUNDING = ("mabfws._grounding.grounder", "mabfws._grounding.reach")


class Interrupted(BaseException):
    """No `Exception`, which an agent would report as its model's fault. That agent must take no further step."""


def _is_grounding(frame: FrameType | None) -> bool:
    while frame and frame.f_globals.get("__name__") not in _GROUNDING:
        frame = frame.f_back
    return frame is not None


@contextmanager
def interruptible(is_due: Callable[[], object]) -> Iterator[None]:
    """Grounding in the block raises `Interrupted` soon after `is_due`, which must be safe on any thread.

    Off the main thread it does nothing.
    """
    earlier, ended = signal.getsignal(_SIGNAL), threading.Event()
    if threading.current_thread() is not threading.main_thread() or earlier is None:
        yield
        return

    def handle(_: int, frame: FrameType | None) -> None:
        if _is_grounding(frame) and is_due():
            raise Interrupted

    def watch() -> None:
        while not ended.wait(_POLL_SECONDS):
            if is_due():
                _thread.interrupt_main(_SIGNAL)

    signal.signal(_SIGNAL, handle)
    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
        signal.signal(_SIGNAL, earlier)
