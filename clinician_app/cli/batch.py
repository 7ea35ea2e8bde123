"""Analyses many files in order, on all cores once that is quicker than going on alone."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any

from clinician_app.cli.inputs import Inputs
from core.errors import InputError
from core.results.as_json import error_json

Result = dict[str, Any]
WORTH_A_POOL_S = 6.0  # of work left; each new process spends a second or two on imports
MOST_WORKERS_ON_WINDOWS = 61  # a process can wait on no more there
AHEAD_PER_WORKER = 4  # bounds the finished results that wait behind a slow file

# Handed to each worker once: a large subjects table is too slow to send with every file.
_worker: dict[str, Inputs] = {}
# Held by a worker between files, since the pool would wait for ever on half a result.
_sending = threading.Lock()


def analyze_all(
    groups: Sequence[Sequence[str]], inputs: Inputs, jobs: int | None
) -> Generator[Result, None, None]:
    """One result for each group of files: a single file, or several sites taken in turn."""
    waiting = deque(groups)
    workers = jobs or _cores()
    if sys.platform == "win32":
        workers = min(workers, MOST_WORKERS_ON_WINDOWS)
    timed: list[float] = []
    while waiting:
        # The first file's time is mostly imports, so it says nothing about the others.
        left_s = sum(timed[1:]) / max(len(timed) - 1, 1) * len(waiting)
        if workers > 1 and len(waiting) > 1 and (jobs or left_s > WORTH_A_POOL_S):
            yield from _in_pool(waiting, min(workers, len(waiting)), inputs)
            workers = 1  # anything still waiting broke the pool
        else:
            started = time.perf_counter()
            result = _analyze(waiting.popleft(), inputs)
            timed.append(time.perf_counter() - started)
            yield result


def _in_pool(waiting: deque[Sequence[str]], workers: int, inputs: Inputs) -> Iterator[Result]:
    """Takes a group off `waiting` only once its result is in."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (lifeline, inputs))
    running: deque[Future[Result]] = deque()
    try:
        while waiting:
            while len(running) < min(len(waiting), AHEAD_PER_WORKER * workers):
                with _interrupts_held():
                    running.append(pool.submit(_analyze_in_worker, waiting[len(running)]))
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


def _start_worker(lifeline: Any, inputs: Inputs) -> None:
    """The worker ends at once, mid-file too, when the command lets go of the pipe or is killed."""

    def watch() -> None:
        wait([lifeline])
        parent = multiprocessing.parent_process()
        while not _sending.acquire(timeout=0.1) and parent is not None and parent.is_alive():
            pass
        os._exit(1)

    _worker["inputs"] = inputs
    _sending.acquire()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _analyze_in_worker(files: Sequence[str]) -> Result:
    _sending.release()
    try:
        return _analyze(files, _worker["inputs"])
    finally:
        _sending.acquire()


def _analyze(files: Sequence[str], inputs: Inputs) -> Result:
    name = " + ".join(files)
    try:
        return inputs.analyze(files).to_json() | {"file": name}
    except (InputError, OSError) as error:
        return error_json(name, str(error))
    except Exception as error:  # one file must never cost the rest of a batch
        return error_json(name, f"Upstroke failed on this file ({type(error).__name__}: {error}).")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
