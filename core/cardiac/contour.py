"""The average carotid beat and the indices of its shape."""

import math

from core.cardiac.results import Contour
from core.cardiac.wave.calibration import ARM_SITES, Pressures, cuff_calibration, site_pressures
from core.cardiac.wave.shape import ValueSheet, carotid_ejection_s, enter_shape, scaled_wave
from core.cardiac.wave.spans import Unmeasurable
from core.reasons import cardiac as reasons
from core.results.catalogue import CONTOUR
from core.results.gate import gated
from core.results.timing import Timing

BETA_BLOOD_KG_M3 = 1050.0  # the value that the index was published with
PASCALS_IN_MMHG = 133.322


def pulse_contour(timing: Timing) -> Contour:
    """The carotid pulse's average beat, pressures and indices; what is absent has its reason.

    It averages the used beats of the first ten minutes. Without a cuff reading or a channel in
    mmHg, only what needs no scale is given.
    """
    sheet = ValueSheet()
    with sheet.entering("beta"):
        sheet.values["beta"] = _beta(timing)
    from_beat = [result.name for result in CONTOUR.results if result.name != "beta"]
    with sheet.entering("beat", *from_beat):
        _enter_carotid(sheet, timing)
    reason = sheet.reasons.pop("beat", None)
    return gated(CONTOUR, Contour(**sheet.values, reason=reason, reasons=sheet.reasons), beat=None)


def _enter_carotid(sheet: ValueSheet, timing: Timing) -> None:
    wave, scaled = scaled_wave(timing, "carotid")
    ejection_s = carotid_ejection_s(timing)
    enter_shape(sheet, timing, wave, artery="carotid", scaled=scaled, ejection_s=ejection_s)
    if ejection_s is None:
        sheet.reasons["sevr_percent"] = reasons.NO_DICROTIC_NOTCH
    if not scaled:
        raise Unmeasurable(reasons.NEEDS_CUFF)
    if ejection_s is not None:
        times_s = wave.beat_times_s
        systole = wave.beat[(times_s >= 0) & (times_s < ejection_s)]
        diastole = wave.beat[times_s >= ejection_s]
        sheet.values["sevr_percent"] = float(100 * diastole.sum() / systole.sum())
    arm = _cuff_or_line(timing, ARM_SITES)
    sheet.values["amplification"] = (arm.systolic_mmhg - arm.diastolic_mmhg) / wave.height


def _cuff_or_line(timing: Timing, lines: tuple[str, ...]) -> Pressures:
    """The cuff's reading, or else the first of `lines` that is in mmHg."""
    if cuff := cuff_calibration(timing):
        return cuff
    for name in lines:
        pressures = site_pressures(timing, name)
        if pressures and pressures.diastolic_mmhg > 0:
            return pressures
    raise Unmeasurable(reasons.NEEDS_ARM_PRESSURE)


def _beta(timing: Timing) -> float:
    pwv_m_s = timing.segments["aortic"].pwv_m_s
    if pwv_m_s is None:
        raise Unmeasurable(reasons.BETA_NEEDS_PWV)
    arm = _cuff_or_line(timing, (*ARM_SITES, "carotid"))
    pulse_pa = PASCALS_IN_MMHG * (arm.systolic_mmhg - arm.diastolic_mmhg)
    log_ratio = math.log(arm.systolic_mmhg / arm.diastolic_mmhg)
    return 2 * BETA_BLOOD_KG_M3 * pwv_m_s**2 * log_ratio / pulse_pa
