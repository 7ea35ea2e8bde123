"""The pressures and augmentation of an average beat, whether the carotid's or the aorta's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from core.cardiac.results import Landmark, PressureBeat
from core.cardiac.wave.calibration import has_scale, in_mmhg
from core.cardiac.wave.landmarks import systolic_peaks
from core.cardiac.wave.reading import SiteWave
from core.cardiac.wave.sites import CUFF_HOLDS_S, opening_wave
from core.cardiac.wave.spans import Unmeasurable
from core.reasons import cardiac as reasons
from core.results.timing import Timing

NOTCH_SCATTER_S = 0.04  # an automatic notch this far from the others is a mistake
EJECTION_SHARE_LIMITS = (0.12, 0.8)  # of the beat
AIX_PERCENT_PER_BPM = 0.39
AIX75_LIMITS_BPM = (40, 110)  # the straight-line correction is not trusted further from 75


class ValueSheet:
    """The values found so far, and the first reason for each that was refused."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.reasons: dict[str, str] = {}

    @contextmanager
    def entering(self, *names: str) -> Iterator[None]:
        """A refusal inside explains those of `names` that have no value yet."""
        try:
            yield
        except Unmeasurable as refusal:
            for name in names:
                if name not in self.values:
                    self.reasons.setdefault(name, refusal.reason)


def scaled_wave(timing: Timing, name: str) -> tuple[SiteWave, bool]:
    """A site's opening wave, and whether it is in mmHg or else runs from 0 to 1."""
    wave = opening_wave(timing, name)
    if has_scale(timing, name):
        return in_mmhg(wave, timing, name), True
    return wave.scaled(0, wave.form_factor), False


def carotid_ejection_s(timing: Timing) -> float | None:
    """From the foot to the notch. A mark that the operator placed always counts."""
    try:
        wave = opening_wave(timing, "carotid")
    except Unmeasurable:
        return None
    numbers = wave.spans.numbers
    times_s = timing.heart.marks_s["notch"][numbers] - wave.spans.starts_s
    known = np.isfinite(times_s)
    if not known.any():
        return None
    times_s = times_s[known]
    moved = timing.heart.moved["notch"][numbers][known]
    middle_s = np.sort(times_s)[times_s.size // 2]
    ejection_s = float(times_s[moved | (np.abs(times_s - middle_s) < NOTCH_SCATTER_S)].mean())
    low, high = EJECTION_SHARE_LIMITS
    return ejection_s if low < ejection_s / wave.period_s < high else None


def enter_shape(
    sheet: ValueSheet,
    timing: Timing,
    wave: SiteWave,
    *,
    artery: str,
    scaled: bool,
    ejection_s: float | None,
) -> None:
    """Enter the beat with its landmarks, its augmentation and, if `scaled`, its pressures."""
    values = sheet.values
    marks = {"foot": _landmark(wave, 0.0)}
    if ejection_s is not None:
        marks["notch"] = _landmark(wave, ejection_s)
    with sheet.entering("augmentation_mmhg", "aix_percent", "aix75_percent"):
        peaks = systolic_peaks(
            wave.beat_times_s,
            wave.beat,
            ejection_s or wave.usual_ejection_s,
            filtered=artery == "aortic",
        )
        if peaks is None:
            raise Unmeasurable(reasons.ONE_SYSTOLIC_WAVE.filled(site=artery))
        marks["first_peak"], marks["second_peak"] = peaks
        augmentation = marks["second_peak"].pressure - marks["first_peak"].pressure
        values["aix_percent"] = 100 * augmentation / wave.height
        if scaled:
            values["augmentation_mmhg"] = augmentation
        else:
            sheet.reasons["augmentation_mmhg"] = reasons.NEEDS_CUFF
        values["aix75_percent"] = values["aix_percent"] + _to_75_bpm(timing, wave)
    marks = dict(sorted(marks.items(), key=lambda item: item[1].time_s))
    beats_used = 1 if timing.averaged_beat else wave.heights.size
    values["beat"] = PressureBeat(wave.beat_times_s, wave.beat, scaled, beats_used, marks)
    if scaled:
        values["systolic_mmhg"] = wave.systolic
        values["diastolic_mmhg"] = wave.diastolic
        values["mean_mmhg"] = wave.mean
        values["pulse_pressure_mmhg"] = wave.height


def _landmark(wave: SiteWave, time_s: float) -> Landmark:
    return Landmark(time_s, float(np.interp(time_s, wave.beat_times_s, wave.beat)))


def _to_75_bpm(timing: Timing, wave: SiteWave) -> float:
    rate_bpm = timing.beats.heart_rate_bpm
    if rate_bpm is None or timing.signals.duration_s > CUFF_HOLDS_S:
        rate_bpm = 60 / wave.period_s
    low, high = AIX75_LIMITS_BPM
    if not low <= rate_bpm <= high:
        raise Unmeasurable(reasons.RATE_FAR_FROM_75.filled(low=low, high=high))
    return AIX_PERCENT_PER_BPM * (rate_bpm - 75)
