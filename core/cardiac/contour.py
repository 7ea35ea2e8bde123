"""The average carotid beat and the indices of its shape."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from core.arrays import Floats
from core.cardiac.compliance import PA_PER_MMHG
from core.cardiac.landmarks import systolic_peaks
from core.cardiac.pulse import (
    CUFF_HOLDS_S,
    NEEDS_CUFF,
    Pulse,
    cuff_mmhg,
    in_mmhg,
    read_pulse,
    site_channel,
)
from core.cardiac.results import CONTOUR_VALUES, AverageBeat, Contour, Landmark
from core.cardiac.spans import Unmeasurable, usable_spans
from core.timing import Timing

RATE_HZ = 500.0
LEAD_S = 0.06
AIX_PERCENT_PER_BPM = 0.39
BETA_BLOOD_KG_M3 = 1050.0


def pulse_contour(timing: Timing) -> Contour:
    """The carotid pulse's average beat, pressures and indices; what is absent has its reason."""
    shape = _Shape(timing)
    values, reasons = {}, {}
    for name in ("beat", *CONTOUR_VALUES):
        try:
            values[name] = getattr(shape, name)()
        except Unmeasurable as refusal:
            reasons[name] = str(refusal)
    return Contour(**values, reason=reasons.pop("beat", None), reasons=reasons)


class _Shape:
    def __init__(self, timing: Timing) -> None:
        self.timing = timing

    @cached_property
    def wave(self) -> tuple[Floats, Floats, bool, Pulse]:
        timing = self.timing
        channel = site_channel(timing, "carotid")
        pulse = read_pulse(
            timing, "carotid", usable_spans(timing, "carotid").between(0, CUFF_HOLDS_S), RATE_HZ
        )
        scaled = channel.calibrated or cuff_mmhg(timing.subject) is not None
        if scaled:
            pulse = in_mmhg(pulse, timing, "carotid")
        return pulse.beat_times_s, pulse.beat, scaled, pulse

    @cached_property
    def notch(self) -> Landmark:
        times_s, pressure, _, pulse = self.wave
        after_s = self.timing.heart.marks_s["notch"][pulse.spans.numbers] - pulse.spans.starts_s
        if not np.isfinite(after_s).any():
            raise Unmeasurable("The dicrotic notch was not found. Mark it in Review.")
        time_s = float(np.nanmean(after_s))
        return Landmark(time_s, float(np.interp(time_s, times_s, pressure)))

    @cached_property
    def peaks(self) -> tuple[Landmark, Landmark]:
        return systolic_peaks(*self.wave[:2], 0.3)

    def mmhg(self) -> Floats:
        if not self.wave[2]:
            raise Unmeasurable(NEEDS_CUFF)
        return self.wave[1][self.wave[0] >= 0]

    def beat(self) -> AverageBeat:
        times_s, pressure, scaled, pulse = self.wave
        marks = {"foot": Landmark(0.0, float(np.interp(0, times_s, pressure)))}
        with suppress(Unmeasurable):
            marks["first_peak"], marks["second_peak"] = self.peaks
        with suppress(Unmeasurable):
            marks["notch"] = self.notch
        return AverageBeat(times_s, pressure, scaled, pulse.heights.size, marks)

    def systolic_mmhg(self) -> float:
        return float(self.mmhg().max())

    def diastolic_mmhg(self) -> float:
        return float(self.mmhg().min())

    def mean_mmhg(self) -> float:
        return float(self.mmhg().mean())

    def pulse_pressure_mmhg(self) -> float:
        return float(np.ptp(self.mmhg()))

    def aix_percent(self) -> float:
        return float(100 * (self.peaks[1].pressure - self.peaks[0].pressure) / np.ptp(self.wave[1]))

    def augmentation_mmhg(self) -> float:
        return self.pulse_pressure_mmhg() * self.aix_percent() / 100

    def aix75_percent(self) -> float:
        return self.aix_percent() + AIX_PERCENT_PER_BPM * (60 / float(self.wave[0][-1]) - 75)

    def sevr_percent(self) -> float:
        pressure, notch = self.mmhg(), round(self.notch.time_s * RATE_HZ)
        return float(100 * pressure[notch:].sum() / pressure[:notch].sum())

    def cuff(self) -> tuple[float, float]:
        subject = self.timing.subject
        if subject.sbp_mmhg is None or subject.dbp_mmhg is None:
            raise Unmeasurable("Enter the cuff pressure.")
        return subject.sbp_mmhg, subject.dbp_mmhg

    def amplification(self) -> float:
        return (self.cuff()[0] - self.cuff()[1]) / self.pulse_pressure_mmhg()

    def beta(self) -> float:
        aorta = self.timing.segments["aortic"]
        if aorta.pwv_m_s is None:
            raise Unmeasurable("Beta needs the aortic PWV.")
        high, low = self.cuff()
        return (
            2
            * BETA_BLOOD_KG_M3
            * aorta.pwv_m_s**2
            * math.log(high / low)
            / ((high - low) * PA_PER_MMHG)
        )
