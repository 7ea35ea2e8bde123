"""Recognises the wave of an AC-coupled sensor, whose timing holds but whose shape does not.

Arterial pressure falls all through diastole, and is lowest just before the next upstroke. A
high-pass filter spends that fall early, so diastole lies flat at the level of the foot, or dips
below it and climbs back. The higher the corner, the lower diastole lies. A corner under about
0.3 Hz changes the wave less than people differ, and cannot be seen; with a very full diastole,
nor can one of 0.5 Hz.
"""

from dataclasses import dataclass

from core.cardiac.wave.reading import SiteWave
from core.inputs.recording import Channel

# Undistorted, `Diastole.level` is 0.5 to 0.8 at the carotid, and from 0.35 at a limb, even in
# arterial lines under anaesthesia.
UNDERSHOOT_LEVEL = -0.1  # no artery does this, though a ringing bench loop comes near
# Diastole is too flat when its level and its late fall both lie under these. The fall tells a
# filter from a deep notch, which also lowers the level.
FLAT_DIASTOLE = {"carotid": (0.4, 0.08), "limb": (0.2, 0.08)}
# Less will do where a filter is likely already: see `is_ac_coupled`.
SUSPECT_DIASTOLE = {"carotid": (0.48, 0.12), "limb": (0.3, 0.12)}
# A channel in mmHg is seldom filtered, and in shock a limb's diastole is truly flat.
FLAT_LINE_DIASTOLE = {"carotid": (0.3, 0.08), "limb": (UNDERSHOOT_LEVEL, 0.08)}
# A filtered signal's mean rests on zero, or on the middle of a converter of 10 to 24 bits.
RESTING_LEVELS = (0, 2**9, 2**11, 2**13, 2**15, 2**23)
CENTRED_SHARE = 0.05  # of the pulse's height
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


def is_ac_coupled(wave: SiteWave, channel: Channel, *, beside_one: bool = False) -> bool:
    """A filter is likely if the signal is centred, or is `beside_one` that is coupled.

    Both together settle it: one amplifier serves all sensors, and its filter shows more plainly
    at some sites than at others.
    """
    off_centre = min(abs(abs(wave.sensor_level) - level) for level in RESTING_LEVELS)
    centred = off_centre < CENTRED_SHARE * wave.height and not channel.calibrated
    if centred and beside_one:
        return True
    if channel.calibrated:
        limits = FLAT_LINE_DIASTOLE
    elif centred or beside_one:
        limits = SUSPECT_DIASTOLE
    else:
        limits = FLAT_DIASTOLE
    level, late_fall = limits["carotid" if channel.role == "carotid" else "limb"]
    diastole = Diastole.of(wave)
    is_flat = diastole.level < level and diastole.late_fall < late_fall
    return is_flat or diastole.level < UNDERSHOOT_LEVEL
