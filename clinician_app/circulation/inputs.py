"""What a visit offers the circulation model. No Qt here, so a report can use it too."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from core import circulation
from core.circulation import Baseline, Estimate, Reading
from core.circulation.pulses import recording_flags
from core.circulation.readings import HEART_RATE_LIMITS_BPM
from core.circulation.series import UNTIMED_INTERVAL_S
from core.records.model import CuffReading
from core.results.timing import Timing

CUFF = "cuff"
BEATS = "beats"
DAY_S = 86_400


@dataclass(frozen=True)
class Inputs:
    cuff: tuple[CuffReading, ...] = ()
    timing: Timing | None = None

    @property
    def sources(self) -> list[str]:
        """Those that there are, the usual one first."""
        return [CUFF] * bool(self.cuff) + [BEATS] * (self.timing is not None)

    def identity(self, source: str) -> object:
        """Equal for two inputs when they would give the same fit from this source."""
        if source == BEATS:
            return self.timing
        return self.cuff, self._readings(0.0), self.timing and recording_flags(self.timing)

    def fit(
        self, source: str, tilt_deg: float = 0.0, progress: Callable[[float], object] | None = None
    ) -> Estimate:
        """Slow, and without a baseline. Raises InputError when the source cannot be used."""
        if source == BEATS and self.timing is not None:
            return circulation.from_analysis(self.timing, tilt_deg=tilt_deg, progress=progress)
        estimate = circulation.from_readings(self._readings(tilt_deg), progress=progress)
        if self.timing is None:
            return estimate
        borrowed = self._borrowed_rate_bpm() is not None
        # An irregular rhythm is the person's, whichever instrument counted the pulse.
        flags = [f for f in recording_flags(self.timing) if borrowed or f.code == "irregular"]
        basis = estimate.basis + " and the recording's heart rate" * borrowed
        return Baseline().compare(replace(estimate, basis=basis, flags=(*estimate.flags, *flags)))

    def _borrowed_rate_bpm(self) -> float | None:
        """The recording's heart rate, if a cuff reading has none of its own."""
        if self.timing is None or all(reading.heart_rate_bpm for reading in self.cuff):
            return None
        rate = self.timing.beats.heart_rate_bpm
        (low, high) = HEART_RATE_LIMITS_BPM
        return rate if rate is not None and low <= rate <= high else None

    def _readings(self, tilt_deg: float) -> list[Reading]:
        rate_bpm = self._borrowed_rate_bpm()
        day_s = None
        if rate_bpm is not None and self.timing is not None:
            # With a time, a baseline knows a reading again under another recording's heart rate.
            started_at = self.timing.recording.started_at
            day_s = DAY_S * started_at.toordinal() if started_at else 0
        return [
            Reading(
                reading.sbp_mmhg,
                reading.dbp_mmhg,
                reading.heart_rate_bpm or rate_bpm,
                tilt_deg,
                None if day_s is None else day_s + index * UNTIMED_INTERVAL_S,
            )
            for index, reading in enumerate(self.cuff)
        ]
