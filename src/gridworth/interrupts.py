"""Ctrl-C for the command: it ends at once, with status 130 and no file half-written.

KeyboardInterrupt cannot do that. Python raises it only between its own steps, so not in a kernel or in HiGHS, and
inside Numba's compiler it is swallowed or turns into another error. So the process just ends, unless a file is being
written or the work has a result so far. A thread ends it where the main one is too busy to.
"""

import os
import shutil
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

INTERRUPTED = 130
_GRACE_SECONDS = 0.8  # for the main thread to undo a write, or for a server to close
_RESULT_SECONDS = 0.9  # more, to give a result so far
_CLEAR_LINE_AND_SHOW_CURSOR = b"\r\x1b[2K\x1b[?25h"  # a progress bar hides the cursor

_scratch_folders: list[Path] = []
_interrupted, _stoppable = threading.Event(), threading.Event()
_leaving = threading.Lock()


def exit_on_interrupt() -> None:
    """Take over Ctrl-C for the rest of the process, unless its parent has asked that Ctrl-C be ignored."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        return
    signal.signal(signal.SIGINT, _on_signal)
    # The interpreter writes a signal's number here the moment it comes. Windows takes only a socket for that.
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)
    threading.Thread(target=_watch, args=(receiver,), name="interrupts", daemon=True).start()


def exit_if_interrupted() -> None:
    if _interrupted.is_set():
        _leave()


@contextmanager
def removed_on_interrupt(folder: Path) -> Iterator[None]:
    """Within the block Ctrl-C raises KeyboardInterrupt, so that it can undo its work. `folder` goes in any case."""
    is_result_so_far = _interrupted.is_set()
    _scratch_folders.append(folder)
    try:
        yield
    finally:
        if not is_result_so_far:
            exit_if_interrupted()
        _scratch_folders.remove(folder)


@contextmanager
def result_so_far() -> Iterator[None]:
    """For work that answers KeyboardInterrupt with a result. The command gets a moment to give it before it ends."""
    _stoppable.set()
    try:
        yield
    except BaseException:
        exit_if_interrupted()
        raise
    finally:
        if not _interrupted.is_set():
            _stoppable.clear()


def _on_signal(number: int, frame: object) -> None:
    if _interrupted.is_set():  # a second Ctrl-C must not break off the undoing
        return
    _interrupted.set()
    if not _scratch_folders and not _stoppable.is_set():
        _leave()
    sys.unraisablehook = lambda unraisable: None
    raise KeyboardInterrupt


def _watch(receiver: socket.socket) -> None:
    while received := receiver.recv(64):
        if signal.SIGINT in received:
            time.sleep(_GRACE_SECONDS + _RESULT_SECONDS * _stoppable.is_set())
            _leave()


def _leave() -> None:
    _interrupted.set()
    with _leaving:
        with suppress(OSError):
            os.write(2, _CLEAR_LINE_AND_SHOW_CURSOR * os.isatty(2) + b"Interrupted.\n")
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # other threads may yet trip over the missing folders
        for folder in list(_scratch_folders):
            with suppress(OSError):  # renamed first, so that no thread can move a half-removed study into place
                folder = folder.rename(f"{folder}-removed")
            shutil.rmtree(folder, ignore_errors=True)
        os._exit(INTERRUPTED)
