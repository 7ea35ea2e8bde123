"""What is known about the person at the time of a recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from core.errors import InputError, check_range
from core.inputs.recording import SEGMENTS

# Name, lowest, highest, unit. Wide enough for any child or adult, narrow enough to catch a
# value typed in another unit.
LIMITS = {
    "age_years": ("Age", 0, 120, "years"),
    "height_cm": ("Height", 40, 250, "cm"),
    "weight_kg": ("Weight", 2, 400, "kg"),
    "sbp_mmhg": ("Systolic pressure", 50, 300, "mmHg"),
    "dbp_mmhg": ("Diastolic pressure", 20, 200, "mmHg"),
    "compliance_ml_per_mmhg": ("Compliance", 0.05, 10, "mL/mmHg"),
}
PATH_LIMITS_CM = (10, 200)
LEAST_PULSE_PRESSURE_MMHG = 10


@dataclass(frozen=True, kw_only=True)
class Subject:
    """Any value may be absent; a result that needs it is then absent too, with the reason.

    Args:
        age_years, height_cm, weight_kg: For reference values and cardiac output.
        sex: `f` or `m`.
        sbp_mmhg, dbp_mmhg: The cuff pressure, which gives uncalibrated pulses their scale.
        paths_cm: The effective path of `aortic`, `arm` or `leg`, which is used as it is.
        compliance_ml_per_mmhg: Sets k for cardiac output.
        compliance_from_reference: That k came from a reference cardiac output.

    Raises:
        InputError: A value is not plausible, as when it is in another unit.

    >>> import upstroke
    >>> upstroke.Subject(age_years=60, paths_cm={"aortic": 48}).paths_cm
    {'aortic': 48}
    """

    age_years: float | None = None
    sex: str | None = None
    height_cm: float | None = None
    weight_kg: float | None = None
    sbp_mmhg: float | None = None
    dbp_mmhg: float | None = None
    paths_cm: Mapping[str, float] = field(default_factory=dict)
    compliance_ml_per_mmhg: float | None = None
    compliance_from_reference: bool = False

    def __post_init__(self) -> None:
        for attribute, (name, low, high, unit) in LIMITS.items():
            check_range(name, getattr(self, attribute), low, high, unit)
        if self.sex not in (None, "f", "m"):
            raise InputError(f"Sex must be f or m, not '{self.sex}'.")
        sbp = self.sbp_mmhg
        dbp = self.dbp_mmhg
        if sbp is not None and dbp is not None and sbp - dbp < LEAST_PULSE_PRESSURE_MMHG:
            raise InputError(
                f"Systolic pressure ({sbp:g}) must be at least {LEAST_PULSE_PRESSURE_MMHG} mmHg "
                f"above diastolic ({dbp:g})."
            )
        for segment, path_cm in self.paths_cm.items():
            if segment not in SEGMENTS:
                raise InputError(f"'{segment}' is not a segment. Use {', '.join(SEGMENTS)}.")
            check_range(f"The {segment} path", path_cm, *PATH_LIMITS_CM, "cm")
        object.__setattr__(self, "paths_cm", dict(self.paths_cm))


def overridden(base: Subject, by: Subject) -> Subject:
    """`base` with every value that `by` states. A typed compliance is from no reference."""
    stated = {name: value for name, value in vars(by).items() if value is not None}
    stated["paths_cm"] = {**base.paths_cm, **by.paths_cm}
    if by.compliance_ml_per_mmhg is None:
        del stated["compliance_from_reference"]
    return replace(base, **stated)
