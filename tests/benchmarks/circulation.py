"""Speed of the circulation model and its filter after compilation, in CPU time on one core."""

import time
from collections.abc import Callable

import numpy as np

from core.circulation import Reading, from_readings, layout

SECONDS = 300
REPEATS = 7


def cpu_s(work: Callable[[], object]) -> float:
    """The median of several runs."""
    times_s = []
    for _ in range(REPEATS):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return float(np.median(times_s))


def main() -> None:
    start_s = time.process_time()
    from core.circulation import model

    print(f"Loading numba and the model: {time.process_time() - start_s:.1f} s")
    person = np.zeros(3)

    def simulate():
        return model.run(model.start_state(person), person, SECONDS, breathing=True)

    outputs = simulate()
    noisy = outputs[:, layout.VITALS] + np.random.default_rng(0).normal(0, 2, (len(outputs), 3))
    times_s = np.cumsum(outputs[:, layout.LENGTH])
    beats = [Reading(*row, time_s=time_s) for row, time_s in zip(noisy, times_s, strict=True)]
    print(f"Model: {SECONDS / cpu_s(simulate):,.0f} times real time (bar: 5,000 or more)")
    speed = SECONDS / cpu_s(lambda: from_readings(beats))
    print(f"Beat mode, start-up included: {speed:,.0f} times real time (bar: 500 or more)")
    for posture, tilt_deg in (("lying", 0), ("standing", 90)):
        reading = [Reading(160, 100, 80, tilt_deg)]
        taken_s = cpu_s(lambda reading=reading: from_readings(reading))
        print(f"One cuff reading, {posture}: {taken_s:.2f} s (bar: 0.5 s or less)")


if __name__ == "__main__":
    main()
