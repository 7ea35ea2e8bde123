"""R peaks in one ECG lead."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from core.detection.overflow import wrapped_steps
from core.detection.qrs.block import QrsBlock, find_beats
from core.detection.qrs.pacing import blanked, find_spikes_s, is_paced
from core.detection.qrs.trace import SHORTEST_S, prepare
from core.errors import InputError
from core.reasons.signals import (
    ECG_CLIPPED,
    ECG_FEW_BEATS,
    ECG_FLAT,
    ECG_NOISY,
    ECG_OVERFLOWS,
    ECG_PATCHY,
    ECG_TOO_SHORT,
    ECG_TOO_SLOW,
    ECG_WITHOUT_BEATS,
)
from core.results.quality import Quality
from core.support.arrays import Flags, Floats, median, nearest

LEAST_ECG_RATE_HZ = 50.0
ECG_BLOCK_S = 300.0  # bounds the memory, and lets the dominant shape change with posture
ECG_MARGIN_S = 8.0  # read on both sides of a block, so that its ends are like its middle
SAME_PEAK_S = 0.15
SAME_PACED_BEAT_S = 0.34  # from an atrial spike to its complex, at the most
END_S = 0.02  # a tip closer than this to an end of the signal may lie beyond it
FIRST_WAVE_SHARE = 0.45  # R comes before S, so the first wave is taken unless it is much smaller
ABSENT_WAVE_SHARE = 0.2
GOOD_CLARITY = 60.0
FAIR_CLARITY = 36.0
ECG_PAUSE_S = 3.0
# The share of the time that lies outside pauses.
GOOD_COVER = 0.85
FAIR_COVER = 0.5
CLIPPED_S = 0.012  # at the very same value in the average beat; a true tip is briefer
OVERFLOW_SMOOTHING_S = 0.03


@dataclass(frozen=True, eq=False)
class RPeaks:
    """`polarity` is -1 when the marks are on a downward wave, and None when there are none.

    `unusual` flags the beats whose shape differs from the dominant one.
    """

    times_s: Floats
    polarity: int | None
    unusual: Flags
    quality: Quality
    width_s: float = 0.0  # of the dominant complex
    paced: bool = False


def find_r_peaks(
    samples: Floats,
    rate_hz: float,
    *,
    polarity: int | None = None,
    pulse_times_s: Floats | None = None,
) -> RPeaks:
    """The R peaks of an ECG in any unit, with NaN for gaps, in seconds from its first sample.

    Lee and Im (2008) take peaks over 0.6 of the band-passed maximum, and check them against the
    radial pulse. Here every burst of energy in the QRS band is weighed by its size, its correlation
    with the dominant complex and the rhythm, and the best sequence is taken. Each normal beat is
    aligned with the dominant complex and marked at that complex's tip, so the mark never hops
    between R and S. `polarity` forces an upward (1) or downward (-1) tip.

    `pulse_times_s` are one channel's upstrokes, at any steady delay. They speak for faint
    complexes and against false ones, but never make a peak where the ECG has none.

    Pacing spikes are blanked first, so the mark is on the complex that follows them.

    A flat line, noise, hum or a rate under 50 Hz gives no peaks and the quality `none`.
    """
    if polarity not in (None, 1, -1):
        raise InputError(f"The ECG polarity must be 1 or -1, not {polarity}.")
    if not 0 < rate_hz < np.inf:
        raise InputError(f"The ECG's rate must be above 0 Hz, not {rate_hz}.")
    if rate_hz < LEAST_ECG_RATE_HZ:
        return _nothing(ECG_TOO_SLOW.filled(least_hz=LEAST_ECG_RATE_HZ, rate_hz=rate_hz))
    samples = np.asarray(samples)
    if samples.size < SHORTEST_S * rate_hz:
        return _nothing(ECG_TOO_SHORT)
    pulses_s = None
    if pulse_times_s is not None:
        pulses_s = np.unique(pulse_times_s[np.isfinite(pulse_times_s)])
    peaks = _find(samples, rate_hz, polarity, pulses_s)
    spikes_s = find_spikes_s(samples, rate_hz)
    if spikes_s.size:
        behind = _find(blanked(samples, rate_hz, spikes_s), rate_hz, polarity, pulses_s)
        if is_paced(behind.times_s, behind.width_s, spikes_s):
            return _paced(behind, peaks.times_s, samples.size / rate_hz)
    if peaks.quality.level == "good":
        return peaks
    steps = wrapped_steps(samples, rate_hz)
    if steps is not None:
        # Too steep to be joined up again, but its speed still gives one bump for each complex.
        kernel = np.hanning(2 * round(OVERFLOW_SMOOTHING_S * rate_hz) + 1)
        speed = np.convolve(np.abs(np.nan_to_num(steps)), kernel, "same")
        bumps = _find(np.where(np.isnan(steps), np.nan, speed), rate_hz, 1, pulses_s)
        if bumps.quality.level in ("good", "fair"):
            return replace(bumps, polarity=polarity or 1, quality=Quality("poor", ECG_OVERFLOWS))
    return peaks


def _paced(behind: RPeaks, unblanked_s: Floats, duration_s: float) -> RPeaks:
    """A paced complex is slow, and lost in noise sooner than its spike. Such a beat still counts
    for the rhythm, and is flagged so that nothing is timed from it."""
    offsets_s = behind.times_s[nearest(behind.times_s, unblanked_s)] - unblanked_s
    paired = np.abs(offsets_s) < SAME_PACED_BEAT_S
    lost_s = unblanked_s[~paired] + (median(offsets_s[paired]) if paired.any() else 0)
    lost_s = lost_s[(lost_s > END_S) & (lost_s < duration_s - END_S)]
    lost_s = lost_s[
        np.abs(behind.times_s[nearest(behind.times_s, lost_s)] - lost_s) > SAME_PACED_BEAT_S
    ]
    times_s = np.append(behind.times_s, lost_s)
    unusual = np.append(behind.unusual, np.ones(lost_s.size, bool))
    order = times_s.argsort()
    return replace(behind, times_s=times_s[order], unusual=unusual[order], paced=True)


def _find(samples: Floats, rate_hz: float, polarity: int | None, pulses_s: Floats | None) -> RPeaks:
    duration_s = samples.size / rate_hz
    borders_s = np.linspace(0, duration_s, max(round(duration_s / ECG_BLOCK_S), 1) + 1)
    blocks = []
    live = False
    for start_s, end_s in pairwise(borders_s):
        first = max(round((start_s - ECG_MARGIN_S) * rate_hz), 0)
        stop = round((end_s + ECG_MARGIN_S) * rate_hz)
        trace = prepare(samples[first:stop], rate_hz)
        if trace is None:
            continue
        live = True
        zero_s = first / rate_hz
        near_s = None
        if pulses_s is not None:
            low, high = np.searchsorted(pulses_s, [zero_s, end_s + ECG_MARGIN_S])
            near_s = pulses_s[low:high] - zero_s
        block = find_beats(trace, near_s)
        if block is not None:
            blocks.append((start_s, end_s, replace(block, times_s=block.times_s + zero_s)))
    if not any(block.credible for *_, block in blocks):
        return _nothing(ECG_WITHOUT_BEATS if live else ECG_FLAT)
    votes = sum(_own_polarity(block) * block.times_s.size for *_, block in blocks)
    sign = polarity or (1 if votes >= 0 else -1)
    parts = []
    last_s = -np.inf
    for start_s, end_s, block in blocks:
        tip_s = _tip_offset_s(block, sign, forced=polarity is not None)
        times_s = block.times_s + np.where(block.aligned, tip_s, 0)
        earliest_s = max(start_s - SAME_PEAK_S, last_s + SAME_PEAK_S, END_S)
        own = (times_s > earliest_s) & (times_s < min(end_s, duration_s - END_S))
        own &= np.diff(np.maximum.accumulate(times_s), prepend=-np.inf) > SAME_PEAK_S
        parts.append((times_s[own], block.unusual[own], block.clarity[own]))
        last_s = times_s[own].max(initial=last_s)
    times_s, unusual, clarity = map(np.concatenate, zip(*parts, strict=True))
    if not times_s.size:
        return _nothing(ECG_WITHOUT_BEATS)
    quality = _grade(samples, rate_hz, times_s, sign, clarity)
    width_s = float(median(np.array([block.width_s for *_, block in blocks])))
    return RPeaks(times_s, sign, unusual, quality, width_s)


def _own_polarity(block: QrsBlock) -> int:
    up_s, down_s = block.tip_offsets_s
    up, down = block.tip_sizes
    if up_s <= down_s:
        return 1 if up > FIRST_WAVE_SHARE * down else -1
    return -1 if down > FIRST_WAVE_SHARE * up else 1


def _tip_offset_s(block: QrsBlock, polarity: int, *, forced: bool) -> float:
    """The recording's polarity holds throughout, except where the shape has lost that wave."""
    side = int(polarity < 0)
    if not forced and block.tip_sizes[side] < ABSENT_WAVE_SHARE * block.tip_sizes[1 - side]:
        side = 1 - side
    return float(block.tip_offsets_s[side])


def _grade(
    samples: Floats, rate_hz: float, times_s: Floats, polarity: int, clarity: Floats
) -> Quality:
    if times_s.size < 3:
        return Quality("poor", ECG_FEW_BEATS)
    duration_s = samples.size / rate_hz
    intervals_s = np.diff(times_s, prepend=0, append=duration_s)
    cover = 1 - intervals_s[intervals_s > ECG_PAUSE_S].sum() / duration_s
    usual = median(clarity)
    if usual < FAIR_CLARITY or cover < FAIR_COVER:
        return Quality("poor", ECG_NOISY if usual < FAIR_CLARITY else ECG_PATCHY)
    if usual < GOOD_CLARITY or cover < GOOD_COVER:
        return Quality("fair", ECG_NOISY if usual < GOOD_CLARITY else ECG_PATCHY)
    reach = max(round(CLIPPED_S / 2 * rate_hz), 1)
    index = np.rint(times_s * rate_hz).astype(int)[:, None] + np.arange(-reach, reach + 1)
    tips = polarity * samples.take(index, mode="clip").astype(float)
    clipped = (tips == np.fmax.reduce(tips, axis=None)).all(axis=1).mean() > 0.5
    return Quality("fair", ECG_CLIPPED) if clipped else Quality()


def _nothing(reason: str) -> RPeaks:
    return RPeaks(np.empty(0), None, np.empty(0, bool), Quality("none", reason))
