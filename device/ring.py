"""The latest samples in flat memory, addressed by their place in the whole stream."""

import threading

import numpy as np

from core.support.arrays import Floats


class Ring:
    """One thread writes and any may read. `count` is how many samples were ever written."""

    def __init__(self, width: int, capacity: int) -> None:
        self._rows = np.full((width, capacity), np.nan, dtype=np.float32)
        self._lock = threading.Lock()
        self.capacity = capacity
        self.count = 0

    def append(self, samples: Floats) -> None:
        """`samples` has one sample a row."""
        kept = samples[-self.capacity :].T
        with self._lock:
            self.count += len(samples)
            head, tail = self._parts(self.count - kept.shape[1], self.count)
            head[:] = kept[:, : head.shape[1]]
            tail[:] = kept[:, head.shape[1] :]

    def append_gap(self, size: int) -> None:
        self.append(np.broadcast_to(np.float32("nan"), (size, len(self._rows))))

    def read(self, start: int, stop: int) -> Floats:
        """A copy with one channel a row, and NaN for samples that are gone or still to come."""
        rows = np.full((len(self._rows), max(stop - start, 0)), np.nan, dtype=np.float32)
        with self._lock:
            first = max(start, self.count - self.capacity, 0)
            last = min(stop, self.count)
            if first < last:
                np.concatenate(
                    self._parts(first, last), axis=1, out=rows[:, first - start : last - start]
                )
        return rows

    def _parts(self, start: int, stop: int) -> tuple[Floats, Floats]:
        begin = start % self.capacity
        end = begin + stop - start
        return self._rows[:, begin:end], self._rows[:, : max(end - self.capacity, 0)]
