"""A person's rested baseline, and the fatigue index against it.

The index is this project's own and is not validated. With k the log parameters,
    z = ((kT_rested - kT) + (kP - kP_rested)) / 0.2, or (kT_rested - kT) / 0.1 from rate alone
    index = 100 / (1 + exp(-z))
There is none without enough rested measurements in a like posture, or from a doubtful fit.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any, Self

from core.circulation.readings import TILT_LIMITS_DEG, describe_posture
from core.circulation.result import Estimate, Fatigue, Step
from core.errors import InputError
from core.reasons.circulation import (
    BASELINE_IN_OTHER_POSTURE,
    BASELINE_TOO_SMALL,
    FATIGUE_OBSTACLES,
    NO_RESTED_BASELINE,
)
from core.support.files import atomic_write
from core.support.words import counted

BASELINE_FORMAT = "upstroke-rested-baseline"
BASELINE_VERSION = 1
LEAST_READINGS = 3
LEAST_BEATS_S = 180.0
READING_WORTH_S = LEAST_BEATS_S / LEAST_READINGS
# Tilting alone moves the index by 10 to 15 in someone unlike the reference adult.
LIKE_POSTURE_DEG = 10.0
SCALE = 0.1  # a parameter's change that is worth z = 1
LARGEST_FILE_BYTES = 50_000_000  # months of beats


@dataclass(frozen=True)
class Sample:
    """One rested cuff reading, or, with `beats_s`, one stretch of beats."""

    key: str
    tilt_deg: float
    beat_length: float
    pressure_level: float | None
    beats_s: float | None


@dataclass(frozen=True)
class Baseline:
    """Rested measurements, which may build up over visits. `Baseline()` is an empty one.

    The fatigue index needs 3 readings or 3 minutes of beats in it, in a like posture.

    >>> from upstroke.circulation import Baseline, Reading, from_readings
    >>> baseline = Baseline().including(from_readings([Reading(120, 80, 60)] * 3))
    >>> from_readings([Reading(133, 89, 67)], baseline=baseline).fatigue.index > 60
    True
    """

    samples: tuple[Sample, ...] = ()

    def including(self, estimate: Estimate) -> "Baseline":
        """With these measurements added. One that is already there is not counted twice."""
        if reason := obstacle(estimate):
            raise InputError(f"This cannot serve as a rested baseline. {reason}")
        samples = {sample.key: sample for sample in (*self.samples, *_samples(estimate))}
        return Baseline(tuple(samples.values()))

    def holds(self, estimate: Estimate) -> bool:
        """Whether all of these measurements are part of the baseline."""
        keys = {sample.key for sample in _samples(estimate)}
        return bool(keys) and keys <= {sample.key for sample in self.samples}

    def compare(self, estimate: Estimate) -> Estimate:
        """The estimate with its fatigue index against this baseline, or the reason for none."""
        reason = obstacle(estimate)
        if reason:
            course = tuple(replace(step, fatigue_index=None) for step in estimate.course)
            return replace(estimate, course=course, fatigue=Fatigue(reason=reason))
        # Steps share a few postures, and a day of beats has thousands of steps and samples.
        postures = {round(step.tilt_deg) for step in estimate.course}
        rested = {tilt: _Rested(self.samples, tilt) for tilt in postures}
        course = tuple(
            replace(step, fatigue_index=rested[round(step.tilt_deg)].index(step))
            for step in estimate.course
        )
        last = course[-1]
        return replace(estimate, course=course, fatigue=rested[round(last.tilt_deg)].fatigue(last))

    def describe(self) -> str:
        """Such as '2 cuff readings and 40 s of beats'."""
        return _amount(self.samples)

    def to_json(self) -> dict[str, Any]:
        """Plain values, with a format version."""
        samples = [asdict(sample) for sample in self.samples]
        return {"format": BASELINE_FORMAT, "version": BASELINE_VERSION, "samples": samples}

    @classmethod
    def from_json(cls, stored: object) -> Self:
        """From what `to_json` gave; None is an empty baseline."""
        if stored is None:
            return cls()
        if not isinstance(stored, dict) or stored.get("format") != BASELINE_FORMAT:
            raise InputError("This is not a rested baseline saved by Upstroke.")
        version = stored.get("version")
        if isinstance(version, int) and version > BASELINE_VERSION:
            raise InputError("The rested baseline was saved by a newer Upstroke. Update to use it.")
        try:
            samples = tuple(Sample(**fields) for fields in stored["samples"])
            if version == BASELINE_VERSION and all(map(_possible, samples)):
                return cls(samples)
        except (KeyError, TypeError):
            pass
        raise InputError("The rested baseline is damaged. Restore it, or start a new one.")

    @classmethod
    def read(cls, path: Path | str) -> Self:
        """From a file that `write` made. Raises InputError for any other."""
        path = Path(path)
        try:
            small = path.stat().st_size <= LARGEST_FILE_BYTES
            stored = json.loads(path.read_bytes()) if small else None
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
        except (ValueError, RecursionError):
            stored = None
        try:
            return cls.from_json(stored or {})
        except InputError as error:
            raise InputError(f"{path}: {error}") from error

    def write(self, path: Path | str, *, overwrite: bool = False) -> None:
        """Store it as JSON, whole or not at all."""
        with atomic_write(Path(path), overwrite=overwrite) as scratch:
            scratch.write_text(json.dumps(self.to_json(), indent=1) + "\n", encoding="utf-8")


def obstacle(estimate: Estimate) -> str | None:
    """Why this estimate can neither get an index nor join a baseline, if anything."""
    codes = {flag.code for flag in estimate.flags}
    return next((reason for code, reason in FATIGUE_OBSTACLES.items() if code in codes), None)


class _Rested:
    """The mean rested parameters for one posture, each None while there is too little."""

    def __init__(self, samples: Sequence[Sample], tilt_deg: float) -> None:
        self._any = bool(samples)
        self._posture = describe_posture(tilt_deg)
        self._alike = [one for one in samples if abs(one.tilt_deg - tilt_deg) <= LIKE_POSTURE_DEG]
        self._beat_length = _mean(self._alike, "beat_length")
        self._pressure_level = _mean(self._alike, "pressure_level")

    def index(self, step: Step) -> float | None:
        now = step.parameters
        if self._beat_length is None or now.beat_length is None:
            return None
        changes = [self._beat_length - now.beat_length]
        if self._pressure_level is not None and step.cuff_level is not None:
            changes.append(step.cuff_level - self._pressure_level)
        return 100 / (1 + math.exp(-fmean(changes) / SCALE))

    def fatigue(self, step: Step) -> Fatigue:
        if (index := self.index(step)) is None:
            return Fatigue(reason=self._shortfall())
        rate_alone = self._pressure_level is None or step.cuff_level is None
        basis = f"Against {_amount(self._alike)} at rest, {self._posture}"
        if any(sample.key == step.key for sample in self._alike):
            basis += ", this measurement among them"
        return Fatigue(index, basis=basis + ("; by heart rate alone." if rate_alone else "."))

    def _shortfall(self) -> str:
        needs = f"{LEAST_READINGS} cuff readings or {LEAST_BEATS_S / 60:g} minutes of beats"
        if not self._any:
            return NO_RESTED_BASELINE.filled(needs=needs)
        if not self._alike:
            return BASELINE_IN_OTHER_POSTURE.filled(needs=needs, posture=self._posture)
        return BASELINE_TOO_SMALL.filled(held=_amount(self._alike), needs=needs)


def _samples(estimate: Estimate) -> list[Sample]:
    return [
        Sample(step.key, step.tilt_deg, length, step.cuff_level, step.beats_s)
        for step in estimate.course
        if (length := step.parameters.beat_length) is not None and step.beats_s != 0
    ]


def _totals(samples: Sequence[Sample]) -> tuple[int, float]:
    return sum(one.beats_s is None for one in samples), sum(one.beats_s or 0 for one in samples)


def _mean(samples: Sequence[Sample], parameter: str) -> float | None:
    known = [sample for sample in samples if getattr(sample, parameter) is not None]
    readings, beats_s = _totals(known)
    if readings < LEAST_READINGS and round(beats_s) < LEAST_BEATS_S:
        return None
    weights = [sample.beats_s or READING_WORTH_S for sample in known]
    return fmean([getattr(sample, parameter) for sample in known], weights)


def _amount(samples: Sequence[Sample]) -> str:
    readings, beats_s = _totals(samples)
    parts = []
    if readings:
        parts.append(counted(readings, "cuff reading"))
    if beats_s >= LEAST_BEATS_S:
        parts.append(f"{beats_s / 60:.0f} min of beats")
    elif beats_s:
        parts.append(f"{beats_s:.0f} s of beats")
    return " and ".join(parts)


def _possible(sample: Sample) -> bool:
    return (
        isinstance(sample.key, str)
        and TILT_LIMITS_DEG[0] <= sample.tilt_deg <= TILT_LIMITS_DEG[1]
        and abs(sample.beat_length) <= 1
        and (sample.pressure_level is None or abs(sample.pressure_level) <= 1)
        and (sample.beats_s is None or 0 < sample.beats_s < 86_400)
    )
