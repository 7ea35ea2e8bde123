"""R peaks in one ECG lead."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats
from core.detection import qrs_choice, qrs_shape
from core.detection.qrs_trace import find_bursts, prepare, rolling_median
from core.errors import InputError
from core.quality import Quality

LEAST_RATE_HZ = 60.0
SHORTEST_S = 0.4
BLOCK_S = 300.0
MARGIN_S = 8.0
FIRST_WAVE_SHARE = 0.6
NO_SIGNAL = Quality("none", "The ECG is flat: check the electrodes and the lead cable.")
NO_BEATS = Quality("none", "No heartbeats in the ECG: check that the electrodes stick well.")


@dataclass(frozen=True, eq=False)
class RPeaks:
    times_s: Floats
    polarity: int | None
    unusual: Flags
    quality: Quality


@dataclass(frozen=True, eq=False)
class _Block:
    times_s: Floats
    unusual: Flags
    contrast: Floats
    repeat: Floats
    tip_offsets_s: Floats
    tip_sizes: Floats


def find_r_peaks(
    samples: Floats,
    rate_hz: float,
    *,
    polarity: int | None = None,
    pulse_times_s: Floats | None = None,
) -> RPeaks:
    """R peaks, in seconds."""
    if polarity not in (None, 1, -1):
        raise InputError(f"The ECG polarity must be 1 or -1, not {polarity}.")
    duration_s = samples.size / rate_hz
    blocks = []
    count = max(round(duration_s / BLOCK_S), 1)
    pulses_s = None if pulse_times_s is None else np.sort(pulse_times_s[np.isfinite(pulse_times_s)])
    for number in range(count if duration_s >= SHORTEST_S and rate_hz >= LEAST_RATE_HZ else 0):
        start_s, end_s = duration_s * number / count, duration_s * (number + 1) / count
        first = max(round((start_s - MARGIN_S) * rate_hz), 0)
        piece = samples[first : round((end_s + MARGIN_S) * rate_hz)]
        block = _detect(piece, rate_hz, None if pulses_s is None else pulses_s - first / rate_hz)
        if block is not None:
            blocks.append((first / rate_hz, start_s, end_s, block))
    if not blocks:
        return RPeaks(np.empty(0), None, np.empty(0, bool), NO_BEATS)
    if polarity is None:
        vote = 0
        for *_, block in blocks:
            early = block.tip_offsets_s.argmin()
            side = (
                early
                if block.tip_sizes[early] > FIRST_WAVE_SHARE * block.tip_sizes[1 - early]
                else 1 - early
            )
            vote += (1 - 2 * side) * block.times_s.size
        polarity = 1 if vote >= 0 else -1
    times, unusual, last_s = [], [], -1.0
    for offset_s, start_s, end_s, block in blocks:
        times_s = offset_s + block.times_s + ~block.unusual * block.tip_offsets_s[int(polarity < 0)]
        own = (times_s > max(start_s - 0.2, last_s + 0.15, 0)) & (times_s < end_s)
        times.append(times_s[own])
        unusual.append(block.unusual[own])
        last_s = times_s[own].max(initial=last_s)
    return RPeaks(np.concatenate(times), polarity, np.concatenate(unusual), Quality())


def _detect(samples: Floats, rate_hz: float, pulses_s: Floats | None) -> _Block | None:
    trace = prepare(samples, rate_hz)
    if trace is None:
        return None
    bursts = find_bursts(trace)
    times_s = trace.start_s + bursts.index / trace.rate_hz
    likely = qrs_choice.likely(times_s, bursts)
    if not likely.any():
        return None
    shape = qrs_shape.dominant_shape(trace, bursts.index[likely])
    position, likeness = qrs_shape.align(trace, bursts.index, shape)
    beats = qrs_choice.choose(times_s, bursts, likeness, pulses_s)
    if not beats.size or np.median(bursts.contrast[beats]) < 2.5 - (
        np.median(likeness[beats]) > 0.95
    ):
        return None
    position = position[beats]
    outlines = qrs_shape.outlines(trace, position)
    typical = likeness[beats] >= np.median(likeness[beats])
    average = outlines[typical].mean(axis=0)
    fit = outlines @ average / np.linalg.norm(average)
    unusual = (fit < 0.8) & ~typical
    position[unusual] = qrs_shape.own_tips(trace, bursts.index[beats[unusual]])
    times_s = trace.start_s + position / trace.rate_hz
    return _Block(
        times_s,
        unusual,
        bursts.contrast[beats],
        rolling_median(likeness[beats], 9),
        *qrs_shape.tips(trace, times_s[typical]),
    )
