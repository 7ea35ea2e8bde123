"""Ending a long command in good order on Ctrl-C, a kill or a closed terminal."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """Yield a list that gathers the signals, so that they interrupt nothing, not even saving."""
    requests: list[int] = []
    earlier = {}
    if threading.current_thread() is threading.main_thread():
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            # nohup asks for a closed terminal to be ignored.
            if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
                earlier[number] = signal.signal(number, lambda caught, _: requests.append(caught))
    try:
        yield requests
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
