"""Cuts windows out of a PPG as it arrives, holding only some seconds of it at a time."""

from collections.abc import Mapping

import numpy as np

from core.detection.qrs.pulses import SAME_PAIRING_S
from core.detection.qrs.r_peaks import find_r_peaks
from core.detection.rhythm import judge_rhythm
from core.errors import InputError
from core.inputs.recording import OPTICAL_ROLES, Channel
from core.inputs.settings import Settings
from core.ppg.gating import DELAYS_S, DELAYS_WITHOUT_ECG_S, Lock, Rise, find_rises
from core.ppg.windows import LEAST_PPG_RATE_HZ, GatedBeat, leading_role, sample_at
from core.reasons.ppg import (
    CROWDED_PULSE,
    NEAR_THE_END,
    NO_INTERVAL,
    OUTSIDE_WINDOW,
    PPG_RATE_TOO_LOW,
)
from core.reasons.timing import BEAT_IN_GAP
from core.results.timing import Beats
from core.support.arrays import Floats

STREAM_STEP_S = 8.0
BEFORE_S = 8.0  # enough earlier beats to find the delay
AFTER_S = 4.0  # the longest delay, that pulse's rise, and the next pulse
MOST_LEAD_S = 120.0  # one channel may run this far ahead of another
BORDER_S = 0.15  # an R peak on the border of two steps may be found in both
LONGEST_INTERVAL_S = 2.4  # a longer one spans a pause or missed beats


class WindowStream:
    """Takes chunks of samples by role, and hands back each beat 4 to 12 s after its R peak.

    The signal is worked through in steps that are fixed on its own time axis, so the result
    never depends on how it was cut into chunks. R peaks are found in the `ecg` channel, unless
    `beats` (internal) gives them. Every channel starts at time 0; send NaN for lost samples.

    While the rhythm is too even to show which R peak a pulse belongs to, the delay nearest to
    `delay_s` is assumed. `paired_anew` says that a later stretch has proved that wrong.

    Args:
        rates_hz: The sample rate of `ecg`, and of `ppg`, `red` or `infrared`; 20 Hz or more.
        settings: The kind of window and the ECG's polarity.
        delay_s: The delay to expect from the R peak to the pulse's steepest rise.

    Each beat has its R peak's `time_s`, a `window_s`, its `samples` by role, the pulse's
    `polarity`, and a `reason` if it gives no values.

    >>> import upstroke
    >>> recording = upstroke.simulate(seconds=20, rate_hz=500, ppg=True)
    >>> stream = upstroke.WindowStream({"ecg": 500, "ppg": 500})
    >>> beats = stream.push({role: recording.channel(role).samples for role in ("ecg", "ppg")})
    >>> beats += stream.finish()
    >>> sum(beat.window_s is not None for beat in beats) > 15
    True
    """

    def __init__(
        self,
        rates_hz: Mapping[str, float],
        settings: Settings | None = None,
        *,
        beats: Beats | None = None,
        delay_s: float = 0.0,
    ) -> None:
        leader = leading_role(rates_hz)
        if leader is None or (beats is None and "ecg" not in rates_hz):
            raise InputError("PPG windows need an ECG and a ppg, red or infrared channel.")
        if not 0 <= delay_s < np.inf:
            raise InputError(f"The PPG's delay must be 0 s or more, not {delay_s:g}.")
        roles = OPTICAL_ROLES if beats is not None else ("ecg", *OPTICAL_ROLES)
        self._buffers = {role: _Buffer(role, rates_hz[role]) for role in roles if role in rates_hz}
        self._leader = leader
        self._beats = beats
        self._delays_s = DELAYS_S if beats is None or beats.from_ecg else DELAYS_WITHOUT_ECG_S
        self._settings = settings or Settings()
        self._ecg_polarity = self._settings.ecg_polarity
        self._lock = Lock(delay_s)
        self._step_s = 0.0
        self._last_beat_s = -np.inf
        self._last_end_s = 0.0
        self._finished = False
        self.paired_anew = False

    @property
    def delay_s(self) -> float:
        """From the R peak to the steepest rise, as last seen."""
        return self._lock.delay_s

    def push(self, chunks: Mapping[str, Floats]) -> list[GatedBeat]:
        """Add the next samples of any of the channels; returns the beats that they complete."""
        if self._finished:
            raise InputError("This PPG stream has finished. Start a new one.")
        arrays = {role: np.asarray(chunks.get(role, ()), float) for role in self._buffers}
        if any(samples.ndim != 1 for samples in arrays.values()):
            raise InputError("Each chunk must be one row of samples.")
        ends_s = {
            role: (b.stop + arrays[role].size) / b.rate_hz for role, b in self._buffers.items()
        }
        if max(ends_s.values()) - min(ends_s.values()) > MOST_LEAD_S:
            raise InputError(
                f"The {min(ends_s, key=ends_s.__getitem__)} channel is over {MOST_LEAD_S:g} s "
                "behind the others. Send NaN for its missing samples."
            )
        for role, samples in arrays.items():
            self._buffers[role].add(samples)
        gated = []
        while all(
            b.reaches(self._step_s + STREAM_STEP_S + AFTER_S) for b in self._buffers.values()
        ):
            gated += self._step()
        return gated

    def finish(self) -> list[GatedBeat]:
        """The beats that were still waiting for later samples."""
        self._finished = True
        gated = []
        while any(buffer.reaches(self._step_s) for buffer in self._buffers.values()):
            gated += self._step()
        return gated

    def _step(self) -> list[GatedBeat]:
        start_s = max(self._step_s - BEFORE_S, 0)
        end_s = self._step_s + STREAM_STEP_S + AFTER_S
        times_s, reasons = self._r_peaks(start_s, end_s)
        earliest_s = max(self._step_s - BORDER_S, self._last_beat_s + BORDER_S)
        if self._beats is not None:
            earliest_s = self._step_s
        wanted = range(*np.searchsorted(times_s, [earliest_s, self._step_s + STREAM_STEP_S]))
        gated = []
        if wanted:
            channel, zero_s = self._buffers[self._leader].channel(start_s, end_s)
            rises, lock = find_rises(channel, times_s - zero_s, wanted, self._lock, self._delays_s)
            if self.delay_s > 0 and abs(lock.delay_s - self.delay_s) > SAME_PAIRING_S:
                self.paired_anew = True
            self._lock = lock
            for index, rise in zip(wanted, rises, strict=True):
                gated.append(self._gate(float(times_s[index]), reasons[index], rise, zero_s))
        self._step_s += STREAM_STEP_S
        for buffer in self._buffers.values():
            buffer.forget(self._step_s - BEFORE_S)
        return gated

    def _r_peaks(self, start_s: float, end_s: float) -> tuple[Floats, tuple[str | None, ...]]:
        if self._beats is not None:
            within = slice(*np.searchsorted(self._beats.times_s, [start_s, end_s]))
            return self._beats.times_s[within], self._beats.reasons[within]
        ecg, zero_s = self._buffers["ecg"].channel(start_s, end_s)
        peaks = find_r_peaks(ecg.samples, ecg.rate_hz, polarity=self._ecg_polarity)
        if peaks.quality.level == "good":
            self._ecg_polarity = peaks.polarity
        lost = np.searchsorted(np.flatnonzero(np.isnan(ecg.samples)), peaks.times_s * ecg.rate_hz)
        rhythm = judge_rhythm(peaks.times_s, peaks.unusual, np.diff(lost, prepend=0) > 0)
        return peaks.times_s + zero_s, rhythm.reasons

    def _gate(self, time_s: float, reason: str | None, rise: Rise, zero_s: float) -> GatedBeat:
        """The rise's times count from `zero_s`. The rhythm's `reason` comes before the pulse's."""
        interval_s = time_s - self._last_beat_s
        self._last_beat_s = time_s
        reason = reason or rise.reason
        fixed = self._settings.ppg_window == "fixed"
        if fixed and interval_s > LONGEST_INTERVAL_S:
            return GatedBeat(time_s, reason or NO_INTERVAL)
        if fixed:
            start_s = time_s
            end_s = time_s + interval_s / 2
        elif rise.window_s is not None:
            start_s, end_s = (rise.window_s + zero_s).tolist()
        else:
            return GatedBeat(time_s, reason)
        start_s = max(start_s, self._last_end_s)
        if rise.span_s is not None:
            foot_s, top_s = rise.span_s + zero_s
            if not start_s <= foot_s < top_s <= end_s:
                reason = reason or (OUTSIDE_WINDOW if fixed else CROWDED_PULSE)
        return self._cut(time_s, (start_s, end_s), reason)

    def _cut(self, time_s: float, span_s: tuple[float, float], reason: str | None) -> GatedBeat:
        # Whole tenths of a millisecond survive JSON, so the samples can be found from it.
        start_s = round(span_s[0], 4)
        end_s = round(span_s[1], 4)
        samples = {
            role: buffer.cut(start_s, end_s)
            for role, buffer in self._buffers.items()
            if role != "ecg"
        }
        if start_s >= end_s or not self._buffers[self._leader].reaches(end_s):
            return GatedBeat(time_s, reason or NEAR_THE_END)
        if np.isnan(samples[self._leader]).any():
            return GatedBeat(time_s, reason or BEAT_IN_GAP)
        self._last_end_s = end_s
        return GatedBeat(time_s, reason, (start_s, end_s), self._lock.polarity, samples)


class _Buffer:
    """The samples of one channel from index `first` up to `stop`."""

    def __init__(self, role: str, rate_hz: float) -> None:
        if not LEAST_PPG_RATE_HZ <= rate_hz < np.inf:
            raise InputError(
                PPG_RATE_TOO_LOW.filled(least_hz=LEAST_PPG_RATE_HZ, role=role, rate_hz=rate_hz)
            )
        self.rate_hz = rate_hz
        self.first = 0
        self.stop = 0
        self._chunks: list[Floats] = [np.empty(0)]

    def add(self, samples: Floats) -> None:
        if samples.size:
            self._chunks.append(np.where(np.isfinite(samples), samples, np.nan))
            self.stop += samples.size

    def reaches(self, time_s: float) -> bool:
        return self.stop >= sample_at(time_s, self.rate_hz)

    def cut(self, start_s: float, end_s: float) -> Floats:
        """A copy of the samples in this span, with NaN for those past the channel's end."""
        first = sample_at(start_s, self.rate_hz) - self.first
        stop = sample_at(end_s, self.rate_hz) - self.first
        held = self._joined()[first:stop]
        return np.concatenate([held, np.full(max(stop - first - held.size, 0), np.nan)])

    def channel(self, start_s: float, end_s: float) -> tuple[Channel, float]:
        """The samples that there are in this span, and the time of the first."""
        first = sample_at(start_s, self.rate_hz)
        stop = sample_at(end_s, self.rate_hz)
        samples = self._joined()[first - self.first : stop - self.first]
        return Channel("", samples, self.rate_hz), first / self.rate_hz

    def forget(self, before_s: float) -> None:
        first = min(max(sample_at(before_s, self.rate_hz), self.first), self.stop)
        self._chunks = [self._joined()[first - self.first :]]
        self.first = first

    def _joined(self) -> Floats:
        if len(self._chunks) > 1:
            self._chunks = [np.concatenate(self._chunks)]
        return self._chunks[0]
