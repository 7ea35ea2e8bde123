"""Works through many items in order, on all cores once that is quicker than going on alone."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any, TypeVar

from core.support.progress import as_part

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

WORTH_A_POOL_S = 6.0  # of work left; each new process spends a second or two on imports
MOST_WORKERS_ON_WINDOWS = 61  # a process can wait on no more there
AHEAD_PER_WORKER = 4  # bounds the finished results that wait behind a slow item

# Handed to each worker once: it may hold a table that is too slow to send with every item.
_worker: dict[str, Callable[[Any], Any]] = {}
# Held by a worker between items, since the pool would wait for ever on half a result.
_sending = threading.Lock()


def map_in_order(
    work: Callable[[Any], Outcome],
    items: Sequence[Item],
    jobs: int | None = None,
    load: Callable[[Item], Any] | None = None,
) -> Generator[Outcome, None, None]:
    """`work` on each item, in `jobs` processes or as many as pay. Closing this stops them.

    `work` and what it takes and gives must be fit to pickle. `load` runs in this process, just
    before an item's turn, and gives what `work` takes in its place.
    """
    load = load or (lambda item: item)
    waiting = deque(items)
    workers = jobs or _cores()
    if sys.platform == "win32":
        workers = min(workers, MOST_WORKERS_ON_WINDOWS)
    timed: list[float] = []
    while waiting:
        # The first item's time is mostly imports, so it says nothing about the others.
        left_s = sum(timed[1:]) / max(len(timed) - 1, 1) * len(waiting)
        if workers > 1 and len(waiting) > 1 and (jobs or left_s > WORTH_A_POOL_S):
            yield from _in_pool(waiting, min(workers, len(waiting)), work, load)
            workers = 1  # anything still waiting broke the pool
        else:
            started = time.perf_counter()
            with as_part(len(items) - len(waiting), len(items)):
                result = work(load(waiting.popleft()))
            timed.append(time.perf_counter() - started)
            yield result


def _in_pool(
    waiting: deque[Item], workers: int, work: Callable[[Any], Outcome], load: Callable[[Item], Any]
) -> Iterator[Outcome]:
    """Takes an item off `waiting` only once its result is in."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (lifeline, work))
    running: deque[Future[Outcome]] = deque()
    try:
        while waiting:
            while len(running) < min(len(waiting), AHEAD_PER_WORKER * workers):
                loaded = load(waiting[len(running)])
                with _interrupts_held():
                    running.append(pool.submit(_work_in_worker, loaded))
            yield running.popleft().result()
            waiting.popleft()
    except BrokenProcessPool:
        return
    finally:
        if waiting:
            held.close()
        pool.shutdown(cancel_futures=True)
        held.close()
        lifeline.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker started now inherits the mask, so Ctrl-C cannot break into its imports."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(lifeline: Any, work: Callable[[Any], Any]) -> None:
    """The worker ends at once, mid-item too, when its parent lets go of the pipe or is killed."""

    def watch() -> None:
        wait([lifeline])
        parent = multiprocessing.parent_process()
        while not _sending.acquire(timeout=0.1) and parent is not None and parent.is_alive():
            pass
        os._exit(1)

    _worker["work"] = work
    _sending.acquire()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _work_in_worker(item: Any) -> Any:
    _sending.release()
    try:
        return _worker["work"](item)
    finally:
        _sending.acquire()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
