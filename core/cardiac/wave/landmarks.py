"""The two systolic waves of a carotid or aortic beat: the ejected one and the reflected one."""

import numpy as np

from core.cardiac.results import Landmark
from core.support.arrays import Floats, robust_sd

# Times are shares of the ejection time.
SMOOTHING = 0.033  # about 10 ms
FIRST_BEND = (0.15, 0.5)  # ejection peaks in here; an earlier bend is only the valve opening
LATEST_FILTERED_PEAK = 0.6
BEND_LASTS = 0.3
CLEAR_OF_NOTCH = 0.92
LEAST_APART = 0.1  # two waves closer than this are one
# At a shoulder the rise stops slowing. The last of that change is too gradual to time.
SHOULDER_EASED = 0.8
LEAST_EASING = 0.3  # of the sharpest bend
LEAST_LATE_WAVE = 0.005  # the change in slope that it makes, as a share of the upstroke's
PLATEAU_SLOPE = 0.08  # as a share of the upstroke's
LEAST_PLATEAU = 0.25
NOISE_MARGIN = 3.0  # SDs


def systolic_peaks(
    times_s: Floats, pressure: Floats, ejection_s: float, *, filtered: bool = False
) -> tuple[Landmark, Landmark] | None:
    """The first and second systolic peak, or the shoulder that stands in for either.

    Time 0 is the foot. In young arteries the first wave is the peak, and the second is a later
    peak or the flattest point of the fall. In stiff ones the second is the peak, and the first
    is a shoulder on the rise. None for a pulse with a single hump, or with one lost in noise.

    A beat that was `filtered` by a transfer function rises more slowly, and what ripples in its
    diastole comes from the cut-off and not from noise.
    """
    beat = _Systole(times_s, pressure, ejection_s, filtered)
    pair = beat.early_peak_and_late_wave(beat.late) or beat.shoulder_and_peak()
    if pair is None and filtered:
        return beat.early_peak_and_late_wave(beat.index(LATEST_FILTERED_PEAK))
    return pair


class _Systole:
    def __init__(
        self, times_s: Floats, pressure: Floats, ejection_s: float, filtered: bool
    ) -> None:
        from scipy.ndimage import gaussian_filter1d

        self.times_s = times_s
        self.pressure = pressure
        self.steps = ejection_s / (times_s[1] - times_s[0])
        self.foot = int(times_s.searchsorted(0))
        width = SMOOTHING * self.steps
        self.slope = np.gradient(gaussian_filter1d(pressure, width, mode="nearest"))
        self.bend = np.gradient(self.slope)
        # Late diastole is nearly straight, so what bends there is noise.
        self.bend_noise = NOISE_MARGIN * robust_sd(self.bend[-pressure.size // 3 :])
        if filtered:
            self.bend_noise /= NOISE_MARGIN
        self.slope_noise = self.bend_noise * width
        self.early = self.index(FIRST_BEND[0])
        self.late = self.index(FIRST_BEND[1])
        self.end = self.index(CLEAR_OF_NOTCH)

    def index(self, share: float) -> int:
        return min(self.foot + round(share * self.steps), self.pressure.size - 1)

    def mark(self, index: int, *, shoulder: bool = False) -> Landmark:
        return Landmark(float(self.times_s[index]), float(self.pressure[index]), shoulder)

    def top(self, start: int, stop: int) -> int:
        return start + int(self.pressure[start : stop + 1].argmax())

    def early_peak_and_late_wave(self, latest: int) -> tuple[Landmark, Landmark] | None:
        from scipy.signal import find_peaks

        falling = np.flatnonzero(self.slope[self.early : latest] <= 0)
        if not falling.size:
            return None
        turn = self.early + int(falling[0])
        least = max(LEAST_LATE_WAVE * self.slope.max(), self.slope_noise)
        waves = turn + find_peaks(self.slope[turn : self.end + 1], prominence=least)[0]
        first = self.mark(self.top(self.foot, turn))
        if waves.size:
            flattest = waves[self.slope[waves].argmax()]
            if self.slope[flattest] > 0:
                return first, self.mark(self.top(flattest, self.end))
            return first, self.mark(flattest, shoulder=True)
        # Two waves of one height merge into a plateau, whose far edge is the second.
        level = int(np.argmin(self.slope[turn : self.end + 1] > -PLATEAU_SLOPE * self.slope.max()))
        if level < LEAST_PLATEAU * self.steps:
            return None
        return first, self.mark(turn + level, shoulder=True)

    def shoulder_and_peak(self) -> tuple[Landmark, Landmark] | None:
        peak = self.top(self.foot, self.end)
        sharpest = self.early + int(self.bend[self.early : self.late + 1].argmin())
        after = self.bend[sharpest : min(sharpest + round(BEND_LASTS * self.steps), peak)]
        if not after.size:
            return None
        easing = min(after.max(), 0) - after[0]
        if easing <= max(LEAST_EASING * -after[0], self.bend_noise):
            return None
        shoulder = sharpest + int(np.argmax(after >= after[0] + SHOULDER_EASED * easing))
        if peak - shoulder < LEAST_APART * self.steps:
            return None
        return self.mark(shoulder, shoulder=True), self.mark(peak)
