"""Thirty minutes from the simulated box through a port, without a window, run fast."""

import time
import timeit
import tracemalloc

import numpy as np

from device.acquisition import Acquisition
from device.simulator.signals import Signals

MINUTES = 30
RATE_HZ = 2000
SPEED = 100
HALF_A_COUNT = 1e-4


def main():
    wanted = MINUTES * 60 * RATE_HZ
    true = Signals()
    checked = 0
    wrong = 0
    held = {}
    tracemalloc.start()
    with Acquisition(speed=SPEED) as acquisition:
        while checked < wanted:
            if acquisition.sample_count < checked + RATE_HZ:
                if acquisition.status.state not in ("connecting", "streaming"):
                    raise SystemExit(acquisition.status.message)
                time.sleep(0.01)
                continue
            got = acquisition.read(checked, checked + RATE_HZ)
            wrong += int((~(np.abs(got - true.read(RATE_HZ).T) < HALF_A_COUNT)).sum())
            checked += RATE_HZ
            if checked in (60 * RATE_HZ, wanted):
                held[checked] = tracemalloc.get_traced_memory()[0] / 1e6
    tracemalloc.stop()
    first_mb, last_mb = held.values()
    print(f"Values lost or changed in {MINUTES} min: {wrong} of {6 * wanted}")
    print(f"Memory after 1 and {MINUTES} min: {first_mb:.1f} and {last_mb:.1f} MB")
    end = acquisition.sample_count
    read_s = min(timeit.repeat(lambda: acquisition.read(end - 10 * RATE_HZ, end), number=1))
    print(f"Reading the last 10 s: {1000 * read_s:.2f} ms")
    with Acquisition():
        began_s = time.process_time()
        time.sleep(5)
        share = (time.process_time() - began_s) / 5
    print(f"Box and reader together in real time: {share:.0%} of one core")


if __name__ == "__main__":
    main()
