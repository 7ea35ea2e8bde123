"""Recognises the wave of an AC-coupled sensor, whose timing holds but whose shape does not.

Arterial pressure falls all through diastole, and is lowest just before the next upstroke. A
high-pass filter spends that fall early, so diastole lies flat at the level of the foot, or dips
below it and climbs back. The higher the corner, the lower diastole lies. A corner under about
0.2 Hz changes the wave less than people differ, and cannot be seen.
"""

from dataclasses import dataclass

from core.cardiac.wave.reading import SiteWave
from core.inputs.recording import Channel

# The limits below are for `Diastole.level`. Undistorted, it is 0.5 to 0.8 at the carotid, and from
# 0.35 at a limb, even in arterial lines under anaesthesia.
UNDERSHOOT_LEVEL = -0.1  # no artery does this, though a ringing bench loop comes near
FLAT_CAROTID_LEVEL = 0.3
FLAT_LIMB_LEVEL = 0.2
FLAT_LATE_FALL = 0.08  # with a larger one, the level is low because of a deep notch
# A signal that is centred on zero has most likely been through a high-pass, so less will do.
CENTRED_SHARE = 0.05  # its mean, in pulse heights
CENTRED_MARGIN = 1.5
BEFORE_UPSTROKE_S = 0.03


@dataclass(frozen=True)
class Diastole:
    """`level` is its mean height above the foot, as a share of the whole beat's mean height.

    `late_fall` is the drop from its middle third to its last, in pulse heights.
    """

    level: float
    late_fall: float

    @classmethod
    def of(cls, wave: SiteWave) -> "Diastole":
        times_s = wave.beat_times_s
        ending = times_s >= times_s[-1] - BEFORE_UPSTROKE_S
        foot = wave.beat[ending].mean()
        during = (times_s > wave.usual_ejection_s) & ~ending
        above = wave.beat[during] - foot
        third = max(above.size // 3, 1)
        late_fall = (above[-2 * third : -third].mean() - above[-third:].mean()) / wave.height
        if wave.mean <= foot:
            return cls(-1.0, float(late_fall))
        return cls(float(above.mean() / (wave.mean - foot)), float(late_fall))


def is_ac_coupled(wave: SiteWave, channel: Channel) -> bool:
    diastole = Diastole.of(wave)
    if diastole.level < UNDERSHOOT_LEVEL:
        return True
    if channel.role == "carotid":
        limit = FLAT_CAROTID_LEVEL
    elif channel.calibrated:
        return False  # a limb's diastole is truly flat in shock, where such lines are used
    else:
        limit = FLAT_LIMB_LEVEL
    margin = CENTRED_MARGIN if is_centred(wave) else 1.0
    return diastole.level < margin * limit and diastole.late_fall < margin * FLAT_LATE_FALL


def is_centred(wave: SiteWave) -> bool:
    return abs(wave.sensor_level) < CENTRED_SHARE
