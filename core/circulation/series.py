"""Measurements over time as arrays, the form in which the filter takes them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.circulation import layout
from core.circulation.readings import Reading
from core.circulation.result import Flag
from core.errors import InputError
from core.support.arrays import Floats
from core.support.words import counted

UNTIMED_INTERVAL_S = 60.0  # the usual wait between repeated cuff readings
# No cuff repeats this quickly, so a run of such rows holds single beats.
LONGEST_BEAT_ROW_S = 3.0
LEAST_MODEL_BEATS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """`vitals` has a row of SBP, DBP and HR for each time, with NaN for what is missing.

    `mean_mmhg` has the true mean pressure of each row, where a recorded pulse gave it. Cardiac
    output and compliance are those of a whole recording, and hold for every row with a pressure.
    """

    times_s: Floats
    vitals: Floats
    tilts_deg: Floats
    keys: Sequence[str]  # which measurement each row is, so that a baseline counts it once
    beat_by_beat: bool
    basis: str
    flags: tuple[Flag, ...] = ()
    mean_mmhg: Floats | None = None
    cardiac_output_l_min: float | None = None
    compliance_ml_per_mmhg: float | None = None
    surface_m2: float | None = None

    @cached_property
    def measurements(self) -> Floats:
        """A row for each time, as `layout` orders it."""
        rows = np.full((len(self.times_s), layout.MEASUREMENT_SIZE), np.nan)
        rows[:, layout.MEASURED_VITALS] = self.vitals
        with_pressure = np.isfinite(self.vitals[:, 0])
        if self.mean_mmhg is not None:
            rows[with_pressure, layout.MEASURED_MEAN] = self.mean_mmhg[with_pressure]
        if self.cardiac_output_l_min is not None:
            rows[with_pressure, layout.MEASURED_LOG_FLOW] = np.log(self.cardiac_output_l_min)
        if self.compliance_ml_per_mmhg is not None:
            log_compliance = np.log(self.compliance_ml_per_mmhg)
            rows[with_pressure, layout.MEASURED_LOG_COMPLIANCE] = log_compliance
        return rows

    @cached_property
    def intervals_s(self) -> Floats:
        """Since the row before; 0 for the first."""
        return np.diff(self.times_s, prepend=self.times_s[0])

    @cached_property
    def has_pressure(self) -> bool:
        return bool(np.isfinite(self.vitals[:, 0]).any())


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def series_of_readings(readings: Sequence[Reading]) -> Series:
    """In order of time, where the readings have one."""
    if not readings:
        raise InputError("There are no readings to fit the model to.")
    timed = {reading.time_s is not None for reading in readings}
    if len(timed) > 1:
        raise InputError("Give a time for every reading, or for none.")
    rows = np.array(
        [(r.time_s, r.sbp_mmhg, r.dbp_mmhg, r.tilt_deg, r.heart_rate_bpm) for r in readings], float
    )
    if timed == {False}:
        rows[:, 0] = UNTIMED_INTERVAL_S * np.arange(len(rows))
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    times_s = rows[:, 0] - rows[0, 0]
    vitals = rows[:, [1, 2, 4]]
    beat_by_beat = (
        len(rows) > LEAST_MODEL_BEATS and 0 < np.median(np.diff(times_s)) <= LONGEST_BEAT_ROW_S
    )
    has_pressure = np.isfinite(vitals[:, 0]).any()
    kind = "cuff reading" if has_pressure else "heart-rate reading"
    return Series(
        times_s=times_s,
        vitals=vitals,
        tilts_deg=rows[:, 3],
        keys=_keys(rows, clocked=timed == {True}),
        beat_by_beat=bool(beat_by_beat),
        basis=counted(len(rows), "beat" if beat_by_beat else kind),
    )


def _keys(rows: Floats, *, clocked: bool) -> list[str]:
    keys: list[str] = []
    seen: dict[str, int] = {}
    for row in rows:
        # A cuff reading stays the same one when its heart rate comes from another recording.
        identity = row[:4] if clocked and np.isfinite(row[1]) else row
        key = digest(repr(identity.round(3).tolist()).encode())
        seen[key] = seen.get(key, 0) + 1
        keys.append(f"{key}-{seen[key]}")
    return keys
