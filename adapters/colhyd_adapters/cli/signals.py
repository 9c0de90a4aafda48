"""End a command in good order when the system terminates it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Windows has no SIGHUP. Only Windows has SIGBREAK, which Ctrl+Break sends.
_ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def termination_as_interrupt() -> Iterator[None]:
    """Treat being terminated, or the closing of the terminal, as Ctrl+C inside a ``with`` block.

    Temporary files are then removed, and a sweep shows what it has finished.
    """
    if threading.current_thread() is not threading.main_thread():
        yield  # Only the main thread may handle signals.
        return
    numbers = [getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name)]
    # A signal that is ignored, as under nohup, stays so.
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
