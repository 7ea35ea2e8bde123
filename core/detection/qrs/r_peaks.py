"""R peaks in one ECG lead."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from core.detection.overflow import wrapped_steps
from core.detection.qrs.block import Block, find_beats
from core.detection.qrs.trace import SHORTEST_S, prepare
from core.errors import InputError
from core.results.quality import Quality
from core.support.arrays import Flags, Floats, median

LEAST_RATE_HZ = 50.0
BLOCK_S = 300.0  # bounds the memory, and lets the dominant shape change with posture
MARGIN_S = 8.0  # read on both sides of a block, so that its ends are like its middle
SAME_BEAT_S = 0.15
END_S = 0.02  # a tip closer than this to an end of the signal may lie beyond it
FIRST_WAVE_SHARE = 0.45  # R comes before S, so the first wave is taken unless it is much smaller
ABSENT_WAVE_SHARE = 0.2
GOOD_CLARITY = 60.0
FAIR_CLARITY = 36.0
PAUSE_S = 3.0
GOOD_COVER, FAIR_COVER = 0.85, 0.5  # the share of the time that lies outside pauses
CLIPPED_S = 0.012  # at the very same value in the average beat; a true tip is briefer
OVERFLOW_SMOOTHING_S = 0.03

TOO_SHORT = "The ECG is too short to hold a heartbeat: record for longer."
FLAT = "The ECG is flat or missing: check the electrodes and the lead cable."
NO_BEATS = "No heartbeats in the ECG: check that the electrodes stick well, and the lead cable."
FEW_BEATS = "Fewer than three heartbeats in the ECG: check the electrodes, or record for longer."
NOISY = "The ECG is noisy: ask the patient to lie still, and press the electrodes down."
PATCHY = "The ECG shows no heartbeats in places: check the electrodes and the lead cable."
CLIPPED = "The R waves are clipped: lower the ECG gain."
OVERFLOW = "The ECG overflows its range, so R peaks are approximate: lower the ECG gain."


@dataclass(frozen=True, eq=False)
class RPeaks:
    """`polarity` is -1 when the marks are on a downward wave, and None when there are none.

    `unusual` flags the beats whose shape differs from the dominant one.
    """

    times_s: Floats
    polarity: int | None
    unusual: Flags
    quality: Quality


def find_r_peaks(
    samples: Floats,
    rate_hz: float,
    *,
    polarity: int | None = None,
    pulse_times_s: Floats | None = None,
) -> RPeaks:
    """The R peaks of an ECG in any unit, with NaN for gaps, in seconds from its first sample.

    Lee and Im (2008) take peaks over 0.6 of the band-passed maximum, and check them against the
    radial pulse. Here every burst of energy in the QRS band is weighed by its size, its likeness
    to the dominant complex and the rhythm, and the best sequence is taken. Each normal beat is
    aligned with the dominant complex and marked at that complex's tip, so the mark never hops
    between R and S. `polarity` forces an upward (1) or downward (-1) tip.

    `pulse_times_s` are one channel's upstrokes, at any steady delay. They speak for faint
    complexes and against stray ones, but never make a peak where the ECG has none.

    A flat line, noise, hum or a rate under 50 Hz gives no peaks and the quality `none`.
    """
    if polarity not in (None, 1, -1):
        raise InputError(f"The ECG polarity must be 1 or -1, not {polarity}.")
    if not 0 < rate_hz < np.inf:
        raise InputError(f"The ECG's rate must be above 0 Hz, not {rate_hz}.")
    if rate_hz < LEAST_RATE_HZ:
        return _nothing(f"R peaks need a rate of {LEAST_RATE_HZ:g} Hz or more, not {rate_hz:g} Hz.")
    samples = np.asarray(samples)
    if samples.size < SHORTEST_S * rate_hz:
        return _nothing(TOO_SHORT)
    pulses_s = (
        None if pulse_times_s is None else np.unique(pulse_times_s[np.isfinite(pulse_times_s)])
    )
    peaks = _find(samples, rate_hz, polarity, pulses_s)
    if peaks.quality.level != "good" and (steps := wrapped_steps(samples, rate_hz)) is not None:
        # Too steep to be joined up again, but its speed still gives one bump for each complex.
        kernel = np.hanning(2 * round(OVERFLOW_SMOOTHING_S * rate_hz) + 1)
        speed = np.convolve(np.abs(np.nan_to_num(steps)), kernel, "same")
        bumps = _find(np.where(np.isnan(steps), np.nan, speed), rate_hz, 1, pulses_s)
        if bumps.quality.level in ("good", "fair"):
            return replace(bumps, polarity=polarity or 1, quality=Quality("poor", OVERFLOW))
    return peaks


def _find(samples: Floats, rate_hz: float, polarity: int | None, pulses_s: Floats | None) -> RPeaks:
    duration_s = samples.size / rate_hz
    borders_s = np.linspace(0, duration_s, max(round(duration_s / BLOCK_S), 1) + 1)
    blocks = []
    live = False
    for start_s, end_s in pairwise(borders_s):
        first = max(round((start_s - MARGIN_S) * rate_hz), 0)
        stop = round((end_s + MARGIN_S) * rate_hz)
        if (trace := prepare(samples[first:stop], rate_hz)) is None:
            continue
        live = True
        zero_s = first / rate_hz
        near_s = None
        if pulses_s is not None:
            near_s = (
                pulses_s[slice(*np.searchsorted(pulses_s, [zero_s, end_s + MARGIN_S]))] - zero_s
            )
        if block := find_beats(trace, near_s):
            blocks.append((start_s, end_s, replace(block, times_s=block.times_s + zero_s)))
    if not any(block.credible for *_, block in blocks):
        return _nothing(NO_BEATS if live else FLAT)
    votes = sum(_own_polarity(block) * block.times_s.size for *_, block in blocks)
    sign = polarity or (1 if votes >= 0 else -1)
    parts = []
    last_s = -np.inf
    for start_s, end_s, block in blocks:
        times_s = block.times_s + block.aligned * _tip_offset_s(block, sign, forced=bool(polarity))
        earliest_s = max(start_s - SAME_BEAT_S, last_s + SAME_BEAT_S, END_S)
        own = (times_s > earliest_s) & (times_s < min(end_s, duration_s - END_S))
        own &= np.diff(np.maximum.accumulate(times_s), prepend=-np.inf) > SAME_BEAT_S
        parts.append((times_s[own], block.unusual[own], block.clarity[own]))
        last_s = times_s[own].max(initial=last_s)
    times_s, unusual, clarity = map(np.concatenate, zip(*parts, strict=True))
    if not times_s.size:
        return _nothing(NO_BEATS)
    return RPeaks(times_s, sign, unusual, _grade(samples, rate_hz, times_s, sign, clarity))


def _own_polarity(block: Block) -> int:
    first = int(block.tip_offsets_s.argmin())
    stands = block.tip_sizes[first] > FIRST_WAVE_SHARE * block.tip_sizes[1 - first]
    return 1 if stands == (first == 0) else -1


def _tip_offset_s(block: Block, polarity: int, *, forced: bool) -> float:
    """The recording's polarity holds throughout, except where the shape has lost that wave."""
    side = int(polarity < 0)
    if not forced and block.tip_sizes[side] < ABSENT_WAVE_SHARE * block.tip_sizes[1 - side]:
        side = 1 - side
    return float(block.tip_offsets_s[side])


def _grade(
    samples: Floats, rate_hz: float, times_s: Floats, polarity: int, clarity: Floats
) -> Quality:
    if times_s.size < 3:
        return Quality("poor", FEW_BEATS)
    duration_s = samples.size / rate_hz
    intervals_s = np.diff(times_s, prepend=0, append=duration_s)
    cover = 1 - intervals_s[intervals_s > PAUSE_S].sum() / duration_s
    usual = median(clarity)
    if usual < FAIR_CLARITY or cover < FAIR_COVER:
        return Quality("poor", NOISY if usual < FAIR_CLARITY else PATCHY)
    if usual < GOOD_CLARITY or cover < GOOD_COVER:
        return Quality("fair", NOISY if usual < GOOD_CLARITY else PATCHY)
    reach = max(round(CLIPPED_S / 2 * rate_hz), 1)
    index = np.rint(times_s * rate_hz).astype(int)[:, None] + np.arange(-reach, reach + 1)
    tips = polarity * samples.take(index, mode="clip").astype(float)
    clipped = (tips == np.fmax.reduce(tips, axis=None)).all(axis=1).mean() > 0.5
    return Quality("fair", CLIPPED) if clipped else Quality()


def _nothing(reason: str) -> RPeaks:
    return RPeaks(np.empty(0), None, np.empty(0, bool), Quality("none", reason))
