"""Analyses many files in order, on all cores once that is quicker than going on alone."""

import argparse
import multiprocessing
import os
import signal
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

from clinician_app.cli import flags
from core.errors import InputError
from core.result_json import error_json

Result = dict[str, Any]
WORTH_A_POOL_S = 6.0  # of work left; each new process spends a second or two on imports
AHEAD_PER_WORKER = 4  # bounds the finished results that wait behind a slow file


def analyze_all(
    groups: Sequence[Sequence[str]], options: argparse.Namespace, subjects: flags.Subjects
) -> Iterator[Result]:
    """One result for each group of files: a single file, or several sites taken in turn."""
    waiting = deque(groups)
    workers = options.jobs or _cores()
    timed: list[float] = []
    while waiting:
        # The first file's time is mostly imports, so it says nothing about the others.
        left_s = sum(timed[1:]) / max(len(timed) - 1, 1) * len(waiting)
        if workers > 1 and len(waiting) > 1 and (options.jobs or left_s > WORTH_A_POOL_S):
            yield from _in_pool(waiting, min(workers, len(waiting)), options, subjects)
            workers = 1  # anything still waiting broke the pool
        else:
            started = time.perf_counter()
            result = _analyze(waiting.popleft(), options, subjects)
            timed.append(time.perf_counter() - started)
            yield result


def _in_pool(
    waiting: deque[Sequence[str]],
    workers: int,
    options: argparse.Namespace,
    subjects: flags.Subjects,
) -> Iterator[Result]:
    """Takes a group off `waiting` only once its result is in."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    pool = ProcessPoolExecutor(
        workers,
        multiprocessing.get_context("spawn"),
        signal.signal,
        (signal.SIGINT, signal.SIG_IGN),
    )
    running: deque[Future[Result]] = deque()
    try:
        while waiting:
            while len(running) < min(len(waiting), AHEAD_PER_WORKER * workers):
                running.append(pool.submit(_analyze, waiting[len(running)], options, subjects))
            yield running.popleft().result()
            waiting.popleft()
    except BrokenProcessPool:
        return
    finally:
        pool.shutdown(cancel_futures=True)


def _analyze(files: Sequence[str], options: argparse.Namespace, subjects: flags.Subjects) -> Result:
    name = " + ".join(files)
    try:
        paths = [Path(file) for file in files]
        result = flags.analyze_files(paths, options, subjects).to_json()
    except (InputError, OSError) as error:
        return error_json(name, str(error))
    except Exception as error:  # one file must never cost the rest of a batch
        return error_json(name, f"Upstroke failed on this file ({type(error).__name__}: {error}).")
    if subjects.lacks(paths[0]):
        result["warnings"].append("The subjects table has no row for this file.")
    return result | {"file": name}


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
