"""How work deep inside a calculation tells of its progress, without each caller passing a function down to it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Display = Callable[[str], AbstractContextManager[Callable[[float], None]]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    """Within this, long work reports to `display`, which takes its description and yields a function of the
    share done.
    """
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


def long_work(description: str) -> AbstractContextManager[Callable[[float], None]]:
    display = _display.get()
    return display(description) if display else nullcontext(lambda share: None)
