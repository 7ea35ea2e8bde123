"""What a visit offers the circulation model. No Qt here, so a report can use it too."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from core import circulation
from core.analysis import Analysis
from core.circulation import Baseline, Estimate, Reading
from core.circulation.pulses import recording_flags
from core.circulation.readings import HEART_RATE_LIMITS_BPM
from core.circulation.result import Haemodynamics
from core.circulation.series import UNTIMED_INTERVAL_S
from core.formats.table.cells import DAY_S
from core.inputs.subject import Subject
from core.records.model import CuffReading

CUFF = "cuff"
BEATS = "beats"


@dataclass(frozen=True)
class Inputs:
    cuff: tuple[CuffReading, ...] = ()
    analysis: Analysis | None = None
    subject: Subject | None = None

    @property
    def sources(self) -> list[str]:
        """Those that there are, the usual one first."""
        offered = {CUFF: bool(self.cuff), BEATS: self.analysis is not None}
        return [source for source, there in offered.items() if there]

    def identity(self, source: str) -> object:
        """Equal for two inputs when they would give the same fit from this source."""
        if source == BEATS:
            return self.analysis
        return self.cuff, self.subject, self.analysis

    def fit(
        self, source: str, tilt_deg: float = 0.0, progress: Callable[[float], object] | None = None
    ) -> Estimate:
        """Slow, and without a baseline. Raises InputError when the source cannot be used."""
        if source == BEATS and self.analysis is not None:
            return circulation.from_analysis(self.analysis, tilt_deg=tilt_deg, progress=progress)
        estimate = circulation.from_readings(
            self._readings(tilt_deg),
            subject=self.subject,
            analysis=self.analysis,
            progress=progress,
        )
        if self.analysis is None:
            return estimate
        borrowed = self._borrowed_rate_bpm() is not None
        # An irregular rhythm is the person's, whichever instrument counted the pulse.
        flags = [f for f in recording_flags(self.analysis) if borrowed or f.code == "irregular"]
        basis = estimate.basis
        if estimate.recorded != Haemodynamics():
            basis += " and the recording"
        elif borrowed:
            basis += " and the recording's heart rate"
        return Baseline().compare(replace(estimate, basis=basis, flags=(*estimate.flags, *flags)))

    def _borrowed_rate_bpm(self) -> float | None:
        """The recording's heart rate, if a cuff reading has none of its own."""
        if self.analysis is None or all(reading.heart_rate_bpm for reading in self.cuff):
            return None
        rate = self.analysis.beats.heart_rate_bpm
        low, high = HEART_RATE_LIMITS_BPM
        return rate if rate is not None and low <= rate <= high else None

    def _readings(self, tilt_deg: float) -> list[Reading]:
        rate_bpm = self._borrowed_rate_bpm()
        day_s = None
        if rate_bpm is not None and self.analysis is not None:
            # With a time, a baseline knows a reading again under another recording's heart rate.
            started_at = self.analysis.recording.started_at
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
