"""Every mark in a recording and the times between them.

Each per-beat array has one entry for each of `Beats.times_s`, and NaN where there is no mark.
Times are seconds from the start of the recording. A value that is None has its reason nearby.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from core.inputs.corrections import Correction
from core.inputs.one_beat import is_one_beat
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject
from core.results.quality import Quality
from core.support.arrays import Flags, Floats

Reasons = tuple[str | None, ...]


@dataclass(frozen=True, eq=False)
class Beats:
    """The heartbeats: R peaks when `from_ecg`, otherwise each beat's first foot."""

    times_s: Floats
    from_ecg: bool
    reasons: Reasons  # why a beat is left out at every site, such as being ectopic
    added: Flags  # by the operator
    heart_rate_bpm: float | None
    irregular: bool
    ecg_polarity: int | None
    intervals_s: Floats  # since the beat before; NaN for the first, and across a gap or a join
    paced: bool = False


@dataclass(frozen=True, eq=False)
class SiteAverage:
    """The average beat that gave the feet of the beats from `first_s` to `last_s`.

    `wave` is upright, in the channel's unit about an arbitrary level, and lies on `times_s`, which
    are seconds from its foot. They run from about -0.3 to 1 s, so it may show the next beat too.
    """

    times_s: Floats
    wave: Floats
    beat_count: int
    first_s: float
    last_s: float


@dataclass(frozen=True, eq=False)
class Site:
    """The feet at one artery.

    A beat's line passes through `(foot_s, baseline)` with `slope_per_s`, in the channel's own
    units, and was fitted from `fit_start_s` to `fit_end_s`. Methods without a line give NaN.
    """

    foot_s: Floats
    automatic_foot_s: Floats
    baseline: Floats
    slope_per_s: Floats
    fit_start_s: Floats
    fit_end_s: Floats
    used: Flags
    doubtful: Flags  # worth a look, whether used or not
    moved: Flags  # by the operator
    reasons: Reasons
    arrival_ms: float | None  # R peak to foot
    inverted: bool  # the channel's samples fall where the pulse rises
    clipped: bool  # the peaks are cut off: the feet hold, the heights do not
    quality: Quality
    recorded: Flags  # False for the beats of other sites' parts, after sites in turn
    averages: tuple[SiteAverage, ...]  # one for about every 60 beats; none without a pulse
    form_factor: float | None = None  # the beat's mean above its foot, as a share of its height
    from_slope: bool = False  # the sensor gave the slope, and `Timing.signals` has its integral
    venous: bool = False  # the wave is a vein's, or has a vein's in it

    @property
    def average(self) -> SiteAverage | None:
        """The one of `averages` that was made of the most beats."""
        return max(self.averages, key=lambda average: average.beat_count, default=None)


@dataclass(frozen=True, eq=False)
class Segment:
    """Transit between two sites. `in_turn` marks sites that were not recorded together."""

    transit_ms: float | None
    transit_sd_ms: float | None
    path_cm: float | None
    pwv_m_s: float | None
    pwv_sd_m_s: float | None
    beat_transit_ms: Floats
    used: Flags
    reasons: Reasons
    in_turn: bool
    quality: Quality
    reason: str | None  # of the quality, or else of a missing PWV
    doubtful: Flags  # corrected beats whose transit is far from the others', used or not

    @property
    def beats_used(self) -> int:
        return int(self.used.sum())


@dataclass(frozen=True, eq=False)
class HeartTiming:
    """Heart sounds, the carotid dicrotic notch and the intervals that they give."""

    marks_s: Mapping[str, Floats]  # by `corrections.HEART_MARKS`; all three are always there
    moved: Mapping[str, Flags]
    heart_carotid_ms: float | None
    heart_femoral_ms: float | None
    ejection_ms: float | None
    pre_ejection_ms: float | None
    reason: str | None


@dataclass(frozen=True, eq=False)
class Timing:
    """The marks of one recording after corrections, with what they were made from.

    `recording` is exactly as received. `signals` is the same made ready for analysis: the marks
    lie on it, and every later stage and plot reads it. Its channels may have other rates.
    `joins_s` has a row of start and end for each pause between sites that were taken in turn.
    """

    recording: Recording
    subject: Subject
    settings: Settings
    corrections: tuple[Correction, ...]
    beats: Beats
    sites: Mapping[str, Site]  # those of `recording.PULSE_ROLES` present; "ppg" is no pressure
    segments: Mapping[str, Segment]  # always all of `recording.SEGMENTS`
    heart: HeartTiming
    channel_quality: Mapping[str, Quality]  # by role
    warnings: tuple[str, ...]
    unapplied: tuple[Correction, ...] = ()  # the corrections that fit no mark
    signals: Recording = field(kw_only=True)
    joins_s: Floats = field(kw_only=True)

    @property
    def averaged_beat(self) -> bool:
        """Whether the recording is one averaged beat, which `signals` repeats."""
        return is_one_beat(self.recording)
