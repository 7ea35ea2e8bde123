"""The PPG results of a recording: its windows, and what they alone give."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.detection.qrs.pulses import SAME_PAIRING_S
from core.ppg import measures
from core.ppg.cutting import windows_of
from core.ppg.trend import PressureTrend, pressure_trend
from core.ppg.windows import PpgWindows, leading_role
from core.reasons import Reason, reason_json
from core.reasons.ppg import (
    DISTORTED_PULSE,
    NO_PPG_PULSE,
    NO_WINDOW_KEPT,
    OUTSIDE_WINDOW,
    PPG_CLIPPED,
    PPG_DELAY_CHANGED,
    PPG_DISTORTED,
    PPG_FLAT,
    PPG_GAPS,
    PPG_OUT_OF_STEP,
    PPG_OUTSIDE_WINDOWS,
    PPG_TOO_FEW_BEATS,
    PPG_TRANSIT_NEEDS_ECG,
    PPG_TRANSIT_OUTLIER,
    PPG_WINDOWS_MISSING,
    PPG_WITHOUT_BEATS,
    SPO2_NEEDS_RAW_LIGHT,
    SPO2_NEEDS_TWO_LIGHTS,
    SPO2_OUT_OF_RANGE,
    SPO2_UNSTEADY,
)
from core.reasons.timing import BEAT_CLIPPED, BEAT_FLAT, BEAT_IN_GAP
from core.results.catalogue import PPG
from core.results.quality import Level, Quality
from core.results.timing import Reasons, Timing
from core.support.arrays import Floats, robust_sd, rounded

LEAST_PPG_BEATS = 3
# The least share of beats with a transit time for each grade. Below the last, the few beats
# that pass are as likely to be chance.
GRADES: tuple[tuple[Level, float], ...] = (("good", 0.8), ("fair", 0.5), ("poor", 0.1))
SPO2_LIMITS_PERCENT = (50.0, 104.0)  # the line overshoots 100 a little in healthy people
SPO2_SCATTER_PERCENT = 5.0
# What is said of the channel, by the commonest fault among its beats.
PPG_ADVICE: dict[str, Reason] = {
    PPG_TRANSIT_OUTLIER: PPG_DELAY_CHANGED,
    NO_PPG_PULSE: PPG_OUT_OF_STEP,
    NO_WINDOW_KEPT: PPG_WINDOWS_MISSING,
    DISTORTED_PULSE: PPG_DISTORTED,
    OUTSIDE_WINDOW: PPG_OUTSIDE_WINDOWS,
    BEAT_CLIPPED: PPG_CLIPPED,
    BEAT_FLAT: PPG_FLAT,
    BEAT_IN_GAP: PPG_GAPS,
}


@dataclass(frozen=True, eq=False)
class PpgResult:
    """`beat_*` and `reasons` have an entry for each beat; `windows_s` has a row for each window.

    A beat without a transit time has NaN and a reason. Without a `transit_ms`, `reason` says why.
    With no ECG the beats are the pulse's own, which gives SpO2 but no transit time.
    """

    windows: PpgWindows
    role: str | None  # the channel that was timed
    windows_s: Floats
    kept_share: float | None
    beat_times_s: Floats
    beat_transit_ms: Floats
    reasons: Reasons
    transit_ms: float | None
    transit_sd_ms: float | None
    quality: Quality
    spo2_percent: float | None
    spo2_calibrated: bool
    spo2_reason: str | None
    trend: PressureTrend | None
    trend_reason: str | None

    @property
    def reason(self) -> str | None:
        """Of the quality, or else of a missing transit time."""
        if self.quality.reason is None and self.transit_ms is None:
            return PPG_TRANSIT_NEEDS_ECG
        return self.quality.reason

    def to_json(self) -> dict[str, Any]:
        beats = zip(self.beat_times_s, self.beat_transit_ms, self.reasons, strict=True)
        return {
            "channel": self.role,
            "window": self.windows.kind,
            "simulated": self.windows.simulated,
            "kept_share": rounded(self.kept_share, 4),
            **PPG.json_in(self),
            "quality": self.quality.level,
            **reason_json(self.reason),
            "spo2_calibrated": self.spo2_calibrated,
            **reason_json(self.spo2_reason, "spo2_reason"),
            "pressure_trend": None if self.trend is None else _trend_json(self.trend),
            **reason_json(self.trend_reason, "pressure_trend_reason"),
            "windows_s": self.windows_s.tolist(),
            "beats": [
                {
                    "time_s": rounded(time_s, 4),
                    "transit_ms": rounded(ms, 2),
                    "used": why is None,
                    **reason_json(why),
                }
                for time_s, ms, why in beats
            ],
        }


def analyze_ppg(timing: Timing) -> PpgResult:
    """Cut the windows at the corrected beats and measure them. Never raises on poor signal."""
    return measure_windows(windows_of(timing))


def measure_windows(windows: PpgWindows) -> PpgResult:
    """Everything that the windows give, whether fresh from a stream or read from a file."""
    role = leading_role(windows.rates_hz)
    beats = windows.beats
    times_s = np.array([beat.time_s for beat in beats])
    transit_ms, reasons = _transits(windows, role)
    used = np.isfinite(transit_ms)
    quality = Quality("none", windows.reason) if windows.reason else _grade(reasons)
    if not windows.from_ecg and quality.reason == PPG_OUT_OF_STEP:
        quality = Quality(quality.level, PPG_WITHOUT_BEATS)
    timed = quality.usable and windows.from_ecg
    spo2 = None
    spo2_reason = quality.reason
    trend = None
    trend_reason = quality.reason
    if quality.usable:
        spo2, spo2_reason = _spo2(windows)
        trend_reason = PPG_TRANSIT_NEEDS_ECG
    if timed:
        trend, trend_reason = pressure_trend(times_s[used], transit_ms[used], windows.cuff_readings)
    total = sum(windows.sample_counts.values())
    return PpgResult(
        windows=windows,
        role=role,
        windows_s=np.array([beat.window_s for beat in beats if beat.window_s]).reshape(-1, 2),
        kept_share=windows.kept_count / total if total else None,
        beat_times_s=times_s,
        beat_transit_ms=transit_ms if windows.from_ecg else np.full(times_s.size, np.nan),
        reasons=reasons,
        transit_ms=float(np.median(transit_ms[used])) if timed else None,
        transit_sd_ms=robust_sd(transit_ms[used]) if timed else None,
        quality=quality,
        spo2_percent=spo2,
        spo2_calibrated=windows.spo2_curve is not None,
        spo2_reason=spo2_reason,
        trend=trend,
        trend_reason=trend_reason,
    )


def _transits(windows: PpgWindows, role: str | None) -> tuple[Floats, Reasons]:
    transit_ms = np.full(len(windows.beats), np.nan)
    reasons = [beat.reason for beat in windows.beats]
    for index, beat in enumerate(windows.beats):
        if role and beat.reason is None:
            transit_ms[index] = measures.transit_ms(beat, role, windows.rates_hz[role])
            reasons[index] = NO_PPG_PULSE if np.isnan(transit_ms[index]) else None
    if None in reasons:
        usual_ms = np.nanquantile(transit_ms, 0.5, method="higher")
        for outlier in np.flatnonzero(np.abs(transit_ms - usual_ms) > 1000 * SAME_PAIRING_S):
            transit_ms[outlier] = np.nan
            reasons[outlier] = PPG_TRANSIT_OUTLIER
    return transit_ms, tuple(reasons)


def _grade(reasons: Reasons) -> Quality:
    """Judge the channel by the beats that the rhythm and the recording's ends leave it."""
    used = reasons.count(None)
    faults = Counter(reason for reason in reasons if reason in PPG_ADVICE)
    advice = PPG_ADVICE[faults.most_common(1)[0][0]] if faults else PPG_TOO_FEW_BEATS
    if used < LEAST_PPG_BEATS:
        return Quality("none", advice if faults.total() >= LEAST_PPG_BEATS else PPG_TOO_FEW_BEATS)
    share = used / (used + faults.total())
    level: Level = next((level for level, least in GRADES if share >= least), "none")
    return Quality() if level == "good" else Quality(level, advice)


def _spo2(windows: PpgWindows) -> tuple[float | None, str | None]:
    if not {"red", "infrared"} <= windows.rates_hz.keys():
        return None, SPO2_NEEDS_TWO_LIGHTS
    valid = [beat for beat in windows.beats if beat.reason is None]
    ratios = np.array([measures.ratio_of_ratios(beat, windows.rates_hz) for beat in valid])
    ratios = ratios[np.isfinite(ratios)]
    if ratios.size < max(LEAST_PPG_BEATS, len(valid) / 2):
        return None, SPO2_NEEDS_RAW_LIGHT
    intercept, slope = windows.spo2_curve or measures.TEXTBOOK_CURVE
    percent = intercept - slope * float(np.median(ratios))
    if not SPO2_LIMITS_PERCENT[0] <= percent <= SPO2_LIMITS_PERCENT[1]:
        return None, SPO2_OUT_OF_RANGE
    if slope * robust_sd(ratios) > SPO2_SCATTER_PERCENT:
        return None, SPO2_UNSTEADY
    return min(percent, 100.0), None


def _trend_json(trend: PressureTrend) -> dict[str, Any]:
    return {
        "estimate": True,
        "times_s": trend.times_s.tolist(),
        "sbp_mmhg": trend.sbp_mmhg.round(1).tolist(),
        "dbp_mmhg": None if trend.dbp_mmhg is None else trend.dbp_mmhg.round(1).tolist(),
        "slope_mmhg_per_ms": rounded(trend.slope_mmhg_per_ms, 3),
        "cuff_readings": trend.readings_used,
    }
