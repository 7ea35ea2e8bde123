"""The full analysis and the R-peak detector, beside NeuroKit2 and sleepecg."""

import warnings
from dataclasses import replace

import numpy as np

from core import analyze
from core.detection.qrs.r_peaks import find_r_peaks
from core.inputs.recording import SITES
from device.simulator import SimulatedPerson, simulate
from tests.benchmarks.timing import report, times_ms


def medians_ms(*works):
    """Taken in turns, so that a slow spell of the machine falls on all alike."""
    return np.median([[times_ms(work, 3)[1:].mean() for work in works] for _ in range(9)], axis=0)


def main():
    import neurokit2
    import sleepecg

    warnings.simplefilter("ignore")
    recording = simulate()
    subject = SimulatedPerson().subject()
    pulses = [each.samples for each in recording.channels if each.role in SITES]

    def theirs(_):
        neurokit2.ecg_process(recording.channel("ecg").samples.copy(), sampling_rate=2000)
        for pulse in pulses:
            neurokit2.ppg_process(pulse.copy(), sampling_rate=2000)

    # A copy each time, since the marks of a recording that was seen before are kept.
    ours_ms, theirs_ms = medians_ms(
        lambda _: analyze(replace(recording), subject).to_json(), theirs
    )
    figure = (
        f"{ours_ms:.1f} ms against NeuroKit2's {theirs_ms:.0f} ms, {theirs_ms / ours_ms:.1f} times"
    )
    report("Full analysis of 10 s", figure, "10 times", theirs_ms >= 10 * ours_ms)

    ecg = simulate(SimulatedPerson(noise=5), 1800, rate_hz=360).channel("ecg").samples.astype(float)
    ours_ms, theirs_ms, sleep_ms = medians_ms(
        lambda _: find_r_peaks(ecg, 360),
        lambda _: neurokit2.ecg_peaks(neurokit2.ecg_clean(ecg, 360), 360),
        lambda _: sleepecg.detect_heartbeats(ecg, 360),
    )
    figure = f"{ours_ms:.0f} ms against NeuroKit2's {theirs_ms:.0f} and sleepecg's {sleep_ms:.0f}"
    report("R peaks in 30 min", figure, "1.5 times sleepecg", ours_ms <= 1.5 * sleep_ms)


if __name__ == "__main__":
    main()
