"""Lets long work report how far it is, and be cancelled, without a callback in every signature."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[float], None] | None] = ContextVar("progress", default=None)


@contextmanager
def reporting_to(listener: Callable[[float], None]) -> Iterator[None]:
    """Send this thread's checkpoints to `listener`, which may raise to stop the work."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def as_part(index: int, count: int) -> Iterator[None]:
    """Count the checkpoints inside as those of one among `count` equal parts of the work."""
    whole = _listener.get() or (lambda fraction: None)
    with reporting_to(lambda fraction: whole((index + fraction) / count)):
        yield


def checkpoint(fraction: float) -> None:
    if (listener := _listener.get()) is not None:
        listener(fraction)
