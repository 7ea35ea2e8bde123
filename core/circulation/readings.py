"""What the model is fitted to: pressure, heart rate and posture at one moment."""

import math
from dataclasses import dataclass

from core.errors import InputError, check_range
from core.inputs.subject import Subject

HEART_RATE_LIMITS_BPM = (20, 250)
TILT_LIMITS_DEG = (-10, 90)
# Sitting as 30° is a rough convention: the thighs stay level, so less blood pools.
POSTURES_DEG = {"lying": 0.0, "sitting": 30.0, "standing": 90.0}


@dataclass(frozen=True)
class Reading:
    """Both pressures, a heart rate, or all three. Impossible values raise InputError.

    Args:
        sbp_mmhg, dbp_mmhg: The cuff's systolic and diastolic pressure.
        heart_rate_bpm: The pulse.
        tilt_deg: The posture, from 0 for lying to 90 for standing.
        time_s: On any clock that the readings share. Without it they are a minute apart.

    >>> from upstroke.circulation import Reading
    >>> Reading(132, 84, 72, tilt_deg=90).sbp_mmhg
    132
    """

    sbp_mmhg: float | None = None
    dbp_mmhg: float | None = None
    heart_rate_bpm: float | None = None
    tilt_deg: float = 0.0
    time_s: float | None = None

    def __post_init__(self) -> None:
        if (self.sbp_mmhg is None) != (self.dbp_mmhg is None):
            raise InputError("Give both systolic and diastolic pressure, or neither.")
        if self.sbp_mmhg is None and self.heart_rate_bpm is None:
            raise InputError("A reading needs a blood pressure or a heart rate.")
        Subject(sbp_mmhg=self.sbp_mmhg, dbp_mmhg=self.dbp_mmhg)  # one set of pressure limits
        check_range("Heart rate", self.heart_rate_bpm, *HEART_RATE_LIMITS_BPM, "bpm")
        check_tilt(self.tilt_deg)
        if self.time_s is not None and not math.isfinite(self.time_s):
            raise InputError(f"The time of a reading must be a number, not {self.time_s}.")


def check_tilt(tilt_deg: float) -> None:
    check_range("Tilt", tilt_deg, *TILT_LIMITS_DEG, "degrees")


def describe_posture(tilt_deg: float) -> str:
    """Such as 'lying' or 'tilted 70°', to follow 'measured' or 'if'."""
    named = (name for name, angle in POSTURES_DEG.items() if angle == round(tilt_deg))
    return next(named, f"tilted {round(tilt_deg)}°")
