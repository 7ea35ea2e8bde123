"""PPG windows on real recordings.

The folder holds `mimic` and `aarhus-ev1000`. Good beats and
their extremes are found here from the whole raw PPG, without R peaks or any of the product's
detectors, so a beat that the product misses counts against it.
"""

from dataclasses import replace

import numpy as np
from scipy.signal import find_peaks

from core import analyze
from core.detection.overflow import unwrapped
from core.detection.preparation import prepare_signals
from core.inputs.recording import Channel, Recording
from core.inputs.settings import Settings
from core.ppg import TimedCuff, WindowStream, analyze_ppg, measure_windows
from core.support.arrays import nearest
from tests.validation.r_peaks import AARHUS, bedside_recordings, print_table

ADDED_DELAYS_S = (0.15, 0.3, 0.45, 0.6, 0.8, 1.0)


def good_beats(ppg, rate_hz):
    """Sample indices of each good beat's onset trough, lowest point since the last peak, and peak.

    A good beat has no gap, lies within 20% of the local interval from both neighbours, and
    correlates at 0.9 or more with the mean of the 30 beats around it.
    """
    span = np.subtract(*np.nanpercentile(ppg, [95, 5]))
    filled = np.where(np.isnan(ppg), np.nanmedian(ppg), ppg)
    peaks = find_peaks(filled, prominence=0.25 * span, distance=0.3 * rate_hz)[0]
    rows = []
    for number in range(1, peaks.size - 1):
        before, peak, after = peaks[number - 1 : number + 2]
        around = peaks[max(number - 15, 0) : number + 15]
        usual = np.median(np.diff(around))
        shapes = ppg.take(around[:, None] + np.arange(-int(usual / 2), int(usual / 2)), mode="clip")
        if (
            np.isnan(ppg[before:after]).any()
            or np.abs(np.diff([before, peak, after]) / usual - 1).max() > 0.2
        ):
            continue
        if np.corrcoef(shapes[around == peak][0], np.nanmean(shapes, axis=0))[0, 1] >= 0.9:
            lowest = peak - ppg[before : peak + 1][::-1].argmin()
            steepest = lowest + np.diff(ppg[lowest : peak + 1]).argmax()
            onset = steepest - ppg[steepest - round(0.15 * rate_hz) : steepest + 1][::-1].argmin()
            rows.append((onset, lowest, peak))
    return np.array(rows)


def held(windows_s, first_s, last_s):
    """The share of beats for which one window holds both of these times."""
    if not windows_s.size:
        return 0.0
    window = windows_s[np.maximum(np.searchsorted(windows_s[:, 0], last_s) - 1, 0)]
    return np.mean((window[:, 0] <= first_s) & (last_s < window[:, 1]))


def whole_signal_halfway_s(ppg, rate_hz, beats):
    times_s = []
    for lowest, _, peak in beats:
        rise = ppg[lowest : peak + 1]
        level = (rise[0] + rise[-1]) / 2
        below = np.flatnonzero(rise <= level)[-1]
        times_s.append(
            (lowest + below + (level - rise[below]) / (rise[below + 1] - rise[below])) / rate_hz
        )
    return np.array(times_s)


def changed(recording, samples):
    ppg = Channel("ppg", samples, recording.channel("ppg").rate_hz, "ppg")
    return Recording((recording.channel("ecg"), ppg))


def ecg_readable(ecg, peaks_s):
    """Whether the 1.2 s of ECG before each peak is there, and within twice its usual range."""
    index = np.rint(peaks_s * ecg.rate_hz).astype(int)[:, None] - np.arange(
        round(1.2 * ecg.rate_hz)
    )
    ranges = np.ptp(np.r_[np.nan, ecg.samples].take(index + 1, mode="clip"), axis=1)
    return ranges < 2 * np.nanmedian(ranges)


def window_rows(name, recording):
    channel = recording.channel("ppg")
    timing = analyze(recording)
    ppg = unwrapped(channel.samples, channel.rate_hz)
    rate_hz = channel.rate_hz
    pulses = good_beats(ppg, rate_hz)
    beats = pulses[ecg_readable(recording.channel("ecg"), pulses[:, 2] / rate_hz)]
    onset_s, lowest_s, peak_s = beats.T / rate_hz
    result = timing.ppg
    fixed = analyze_ppg(replace(timing, settings=Settings(ppg_window="fixed")))
    shares = []
    for one in (result, fixed):
        shares += [
            one.kept_share,
            held(one.windows_s, onset_s, peak_s),
            held(one.windows_s, lowest_s, lowest_s),
        ]
    delayed = []
    recovered = 0
    for number, delay_s in enumerate(ADDED_DELAYS_S):
        lag = round(delay_s * rate_hz)
        samples = (-1) ** number * np.r_[np.full(lag, ppg[0]), ppg]
        late = analyze_ppg(
            replace(timing, signals=prepare_signals(changed(recording, samples)).signals)
        )
        recovered += abs(late.transit_ms - result.transit_ms - 1000 * delay_s) < 20
        delayed.append((late.kept_share, held(late.windows_s - lag / rate_hz, onset_s, peak_s)))
    kept, holding = np.transpose(delayed)
    others = [
        kept.max(),
        holding.min(),
        held(result.windows_s, *pulses[:, ::2].T / rate_hz),
        streamed(recording, result),
    ]
    return (
        [name, len(beats), *(f"{share:.1%}" for share in shares)],
        [
            name,
            f"{recovered} of {len(delayed)}",
            *(f"{share:.1%}" for share in others),
            *transit_cells(result, ppg, rate_hz, beats),
        ],
    )


def transit_cells(result, ppg, rate_hz, beats):
    used = np.isfinite(result.beat_transit_ms)
    ours_s = (result.beat_times_s + result.beat_transit_ms / 1000)[used]
    whole_s = whole_signal_halfway_s(ppg, rate_hz, beats)
    apart_ms = 1000 * (ours_s[nearest(ours_s, whole_s)] - whole_s)
    apart_ms = apart_ms[np.abs(apart_ms) < 200]  # the rest are beats that gave no transit time
    return (
        f"{result.transit_ms:.0f}",
        f"{np.median(apart_ms):+.1f}",
        f"{np.percentile(np.abs(apart_ms), 95):.1f}",
    )


def streamed(recording, result):
    """The share of the whole file's windows that a live stream, with its own R peaks, repeats."""
    ecg = recording.channel("ecg")
    ppg = recording.channel("ppg")
    stream = WindowStream({"ecg": ecg.rate_hz, "ppg": ppg.rate_hz})
    beats = stream.push({"ecg": ecg.samples, "ppg": unwrapped(ppg.samples, ppg.rate_hz)})
    live = {beat.window_s for beat in beats + stream.finish()}
    return np.mean([tuple(window) in live for window in result.windows_s.tolist()])


def trend_rows(name, recording):
    """The arterial line stands in for the cuff, over the 40 s around each reading."""
    line = recording.channel("radial")
    windows = analyze(recording).ppg.windows
    filled = np.nan_to_num(line.samples)
    peaks = find_peaks(filled, prominence=10, distance=0.4 * line.rate_hz)[0]

    def systolic(time_s, reach_s):
        return float(np.median(filled[peaks[np.abs(peaks / line.rate_hz - time_s) < reach_s]]))

    for label, every_s in (("at the start", line.duration_s), ("every 5 min", 300)):
        cuffs = [
            TimedCuff(time_s, systolic(time_s, 20))
            for time_s in np.arange(20, line.duration_s, every_s)
        ]
        errors = []
        for count, cuff in enumerate(cuffs, 1):  # each stretch knows only the readings before it
            trend = measure_windows(replace(windows, cuff_readings=tuple(cuffs[:count]))).trend
            for time_s, estimate in zip(trend.times_s, trend.sbp_mmhg, strict=True):
                if cuff.time_s + 20 < time_s < cuff.time_s + every_s - 20:
                    errors.append((estimate, cuff.sbp_mmhg, systolic(time_s, 5)))
        estimate, constant, truth = np.transpose(errors)
        rms = [f"{np.sqrt(np.mean((guess - truth) ** 2)):.1f}" for guess in (estimate, constant)]
        yield [
            name,
            label,
            f"{truth.min():.0f}-{truth.max():.0f}",
            *rms,
            f"{np.corrcoef(estimate, truth)[0, 1]:.2f}",
        ]


def main(folder):
    recordings = {name: one for name, one in bedside_recordings(folder) if one.channel("ppg")}
    windows, others = zip(*(window_rows(*item) for item in recordings.items()), strict=True)
    columns = ["kept", "onset and peak inside", "lowest point kept"]
    print_table(
        [
            "Record",
            "Good beats",
            *(f"{kind}: {c}" for kind in ("Adaptive", "Fixed") for c in columns),
        ],
        windows,
    )
    print_table(
        [
            "Record",
            "Added delay recovered",
            "Delayed: most kept",
            "Delayed: fewest inside",
            "Inside, whatever the ECG",
            "Same window live",
            "Transit, ms",
            "Less the whole signal's, median ms",
            "95% of beats within, ms",
        ],
        others,
    )
    print_table(
        [
            "Record",
            "Calibrated",
            "True systolic",
            "Trend, RMS error",
            "Last reading, RMS error",
            "Correlation",
        ],
        [row for name in AARHUS for row in trend_rows(name, recordings[name])],
    )
