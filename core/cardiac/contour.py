"""The average carotid beat and the indices of its shape."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from core.cardiac.compliance import PA_PER_MMHG
from core.cardiac.landmarks import systolic_peaks
from core.cardiac.pulse import (
    CUFF_HOLDS_S,
    SiteWave,
    cuff_mmhg,
    in_mmhg,
    read_pulse,
    site_channel,
)
from core.cardiac.results import Contour, Landmark, PressureBeat
from core.cardiac.spans import Unmeasurable, usable_spans
from core.reasons import cardiac as reasons
from core.results.catalogue import CONTOUR
from core.results.timing import Timing

CONTOUR_RATE_HZ = 500.0
CONTOUR_SMOOTHING_S = 0.003  # keeps noise out of the extremes, and the notch sharp
NOTCH_SCATTER_S = 0.04  # an automatic notch this far from the others is a mistake
EJECTION_LIMITS = (0.12, 0.8)  # as shares of the beat
EJECTION_AT_60_BPM_S = 0.31  # without a notch, the peaks are sought within this
AIX_PERCENT_PER_BPM = 0.39
AIX75_LIMITS_BPM = (40, 110)  # the straight-line correction is not trusted further from 75
BETA_BLOOD_KG_M3 = 1050.0  # the value that the index was published with

PRESSURES = ("systolic_mmhg", "diastolic_mmhg", "mean_mmhg", "pulse_pressure_mmhg")
AUGMENTATION = ("augmentation_mmhg", "aix_percent", "aix75_percent")


def pulse_contour(timing: Timing) -> Contour:
    """The carotid pulse's average beat, pressures and indices; what is absent has its reason.

    It averages the used beats of the first ten minutes. A sensor's wave is scaled to the cuff's
    diastolic and mean pressure; without a cuff reading only what needs no scale is given.
    """
    sheet = _Sheet()
    with sheet.entering("beta"):
        sheet.values["beta"] = _beta(timing)
    from_beat = [result.name for result in CONTOUR.results if result.name != "beta"]
    with sheet.entering("beat", *from_beat):
        _enter_carotid(sheet, timing)
    return Contour(**sheet.values, reason=sheet.reasons.pop("beat", None), reasons=sheet.reasons)


class _Sheet:
    """The values found so far, and the first reason for each that was refused."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.reasons: dict[str, str] = {}

    @contextmanager
    def entering(self, *names: str) -> Iterator[None]:
        try:
            yield
        except Unmeasurable as refusal:
            for name in names:
                if name not in self.values:
                    self.reasons.setdefault(name, refusal.reason)


def _enter_carotid(sheet: _Sheet, timing: Timing) -> None:
    pulse, scaled = _average(timing, "carotid")
    times_s = pulse.beat_times_s
    beat = pulse.beat
    values = sheet.values
    height = float(beat.max()) - pulse.diastolic
    marks = {"foot": Landmark(0.0, float(np.interp(0, times_s, beat)))}
    ejection_s = EJECTION_AT_60_BPM_S * min(pulse.period_s**0.5, 1.15)
    with sheet.entering("sevr_percent"):
        ejection_s = _ejection_s(timing, pulse)
        marks["notch"] = Landmark(ejection_s, float(np.interp(ejection_s, times_s, beat)))
    with sheet.entering(*AUGMENTATION):
        first, second = systolic_peaks(times_s, beat, ejection_s)
        marks |= {"first_peak": first, "second_peak": second}
        values["aix_percent"] = 100 * (second.pressure - first.pressure) / height
        if scaled:
            values["augmentation_mmhg"] = second.pressure - first.pressure
        values["aix75_percent"] = values["aix_percent"] + _to_75_bpm(timing, pulse)
    marks = dict(sorted(marks.items(), key=lambda item: item[1].time_s))
    values["beat"] = PressureBeat(times_s, beat, scaled, pulse.heights.size, marks)
    if not scaled:
        raise Unmeasurable(reasons.NEEDS_CUFF)
    pressures = (float(beat.max()), pulse.diastolic, pulse.mean, height)
    values.update(zip(PRESSURES, pressures, strict=True))
    if "notch" in marks:
        systole = beat[(times_s >= 0) & (times_s < ejection_s)]
        values["sevr_percent"] = float(100 * beat[times_s >= ejection_s].sum() / systole.sum())
    systolic, diastolic = _arm_mmhg(timing, ("brachial", "radial"))
    values["amplification"] = (systolic - diastolic) / height


def _average(timing: Timing, name: str) -> tuple[SiteWave, bool]:
    """The pulse with its average beat smoothed, and whether it is in mmHg or runs from 0 to 1."""
    from scipy.ndimage import gaussian_filter1d

    calibrated = site_channel(timing, name).calibrated
    spans = usable_spans(timing, name)
    pulse = read_pulse(
        timing, name, spans.between(0, spans.starts_s[0] + CUFF_HOLDS_S), CONTOUR_RATE_HZ
    )
    smooth = gaussian_filter1d(pulse.beat, CONTOUR_SMOOTHING_S * CONTOUR_RATE_HZ, mode="nearest")
    pulse = replace(pulse, beat=smooth)
    if calibrated or cuff_mmhg(timing.subject):
        return in_mmhg(pulse, timing, name), True
    return pulse.scaled(0, (pulse.mean - pulse.diastolic) / (smooth.max() - pulse.diastolic)), False


def _ejection_s(timing: Timing, pulse: SiteWave) -> float:
    """From the foot to the notch. A mark that the operator placed always counts."""
    heart = timing.heart
    numbers = pulse.spans.numbers
    times_s = heart.marks_s["notch"][numbers] - pulse.spans.starts_s
    known = np.isfinite(times_s)
    if known.any():
        times_s = times_s[known]
        moved = heart.moved["notch"][numbers][known]
        middle_s = np.sort(times_s)[times_s.size // 2]
        ejection_s = float(times_s[moved | (np.abs(times_s - middle_s) < NOTCH_SCATTER_S)].mean())
        if EJECTION_LIMITS[0] < ejection_s / pulse.period_s < EJECTION_LIMITS[1]:
            return ejection_s
    raise Unmeasurable(reasons.NO_DICROTIC_NOTCH)


def _to_75_bpm(timing: Timing, pulse: SiteWave) -> float:
    rate_bpm = timing.beats.heart_rate_bpm
    if rate_bpm is None or timing.recording.duration_s > CUFF_HOLDS_S:
        rate_bpm = 60 / pulse.period_s
    low, high = AIX75_LIMITS_BPM
    if not low <= rate_bpm <= high:
        raise Unmeasurable(reasons.RATE_FAR_FROM_75.filled(low=low, high=high))
    return AIX_PERCENT_PER_BPM * (rate_bpm - 75)


def _arm_mmhg(timing: Timing, lines: tuple[str, ...]) -> tuple[float, float]:
    """Systolic and diastolic from the cuff, or else from the first of `lines` that is in mmHg."""
    if cuff := cuff_mmhg(timing.subject):
        return cuff
    for name in lines:
        with suppress(Unmeasurable):
            if site_channel(timing, name).calibrated:
                pulse, _ = _average(timing, name)
                if pulse.diastolic > 0:
                    return float(pulse.beat.max()), pulse.diastolic
    raise Unmeasurable(reasons.NEEDS_ARM_PRESSURE)


def _beta(timing: Timing) -> float:
    pwv_m_s = timing.segments["aortic"].pwv_m_s
    if pwv_m_s is None:
        raise Unmeasurable(reasons.BETA_NEEDS_PWV)
    systolic, diastolic = _arm_mmhg(timing, ("brachial", "radial", "carotid"))
    pulse_pa = PA_PER_MMHG * (systolic - diastolic)
    return 2 * BETA_BLOOD_KG_M3 * pwv_m_s**2 * math.log(systolic / diastolic) / pulse_pa
