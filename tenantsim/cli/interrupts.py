"""Ctrl-C ends the program promptly, whatever it is doing.

It raises KeyboardInterrupt as usual, so that a report being written is undone. But the compiler cannot be
interrupted, and Python waits for it, so a thread ends the process if it is still there a second later.
"""

import os
import signal
import socket
import sys
import time
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Lock, Thread, Timer
from typing import Any, NoReturn

INTERRUPTED = 130
_SECONDS_TO_TIDY_UP = 1.0
_CLEAR_BAR = b"\r\x1b[2K\x1b[?25h"  # erases the line, and shows the cursor again
_leaving = Lock()


def _leave() -> NoReturn:
    with _leaving:
        try:
            os.write(2, _CLEAR_BAR * os.isatty(2) + b"Stopped.\n")
        finally:
            os._exit(INTERRUPTED)


def _watch(signals: socket.socket) -> None:
    """The socket hears of a signal at once, where a handler must wait for the main thread."""
    while number := signals.recv(1):
        if number[0] == signal.SIGINT:
            time.sleep(_SECONDS_TO_TIDY_UP)
            _leave()


def _try_again(lost: Any) -> None:
    """An interrupt that lands in a finaliser or a callback from C is dropped."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        Timer(0.05, interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


@contextmanager
def ending_the_process() -> Iterator[None]:
    """For the real program only: it takes the signal over for good."""
    pressed = Event()

    def interrupt(*_: object) -> None:
        pressed.set()
        if not isinstance(sys.exception(), KeyboardInterrupt):  # a second press must not spoil tidying up
            raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
        reader, writer = socket.socketpair()
        writer.setblocking(False)
        signal.set_wakeup_fd(writer.detach())
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = _try_again
        sys.warnoptions.append("ignore:resource_tracker")  # or it remarks on tidying up after a local cluster
        Thread(target=_watch, args=(reader,), daemon=True).start()
    try:
        yield
    finally:
        if pressed.is_set():  # libraries may have turned the interrupt into any other error
            _leave()
