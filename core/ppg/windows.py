"""What is kept of a PPG: one window of samples for each heartbeat."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from core.errors import InputError
from core.inputs.subject import Subject
from core.support.arrays import Floats

LEADING_ROLES = ("ppg", "infrared", "red")  # the first that a recording has places the windows
LEAST_PPG_RATE_HZ = 20.0  # an upstroke lasts little more than a tenth of a second


@dataclass(frozen=True, eq=False)
class GatedBeat:
    """One R peak and the samples kept for it, by role: those from the window's start to its end.

    A beat with a `reason` gives no values, and may have no window. `polarity` is -1 where the
    pulse points down, as it does in raw transmitted light.
    """

    time_s: float
    reason: str | None = None
    window_s: tuple[float, float] | None = None
    polarity: int = 1
    samples: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class TimedCuff:
    """A blood pressure taken `time_s` seconds into the recording."""

    time_s: float
    sbp_mmhg: float
    dbp_mmhg: float | None = None

    def __post_init__(self) -> None:
        Subject(sbp_mmhg=self.sbp_mmhg, dbp_mmhg=self.dbp_mmhg)
        if not 0 <= self.time_s < math.inf:
            raise InputError(f"A cuff reading's time must be 0 s or later, not {self.time_s:g}.")


@dataclass(frozen=True, eq=False, kw_only=True)
class PpgWindows:
    """All that the PPG results are computed from, and all that a windows file holds.

    `sample_counts` are those of the whole channels. `reason` says why there are no beats.
    """

    beats: tuple[GatedBeat, ...]
    rates_hz: Mapping[str, float]
    sample_counts: Mapping[str, int]
    kind: str = "adaptive"
    spo2_curve: tuple[float, float] | None = None
    cuff_readings: tuple[TimedCuff, ...] = ()
    simulated: bool = False
    from_ecg: bool = True  # otherwise each beat's time is that of its pulse
    reason: str | None = None

    @property
    def kept_count(self) -> int:
        return sum(samples.size for beat in self.beats for samples in beat.samples.values())


def leading_role(roles: Iterable[str]) -> str | None:
    """The optical channel on which the windows are placed and the transit time is measured."""
    present = set(roles)
    return next((role for role in LEADING_ROLES if role in present), None)


def sample_at(time_s: float, rate_hz: float) -> int:
    """The index of the first sample at or after this time, whatever the rounding of the two."""
    return math.ceil(time_s * rate_hz - 1e-6)


def smoothing_width(rate_hz: float) -> int:
    """An odd number of samples that spans about 40 ms: two cycles of mains, a third of a rise."""
    return int(0.04 * rate_hz) // 2 * 2 + 1


def smooth(samples: Floats, rate_hz: float) -> Floats:
    """The moving average, only where it is whole, so that it needs nothing outside `samples`."""
    width = smoothing_width(rate_hz)
    if samples.size <= width:
        return samples[:0]
    sums = (samples.astype(float) - samples[0]).cumsum()
    return (sums[width:] - sums[:-width]) / width + float(samples[0])
