"""The two systolic peaks of an average carotid beat."""

import numpy as np

from core.arrays import Floats
from core.cardiac.results import Landmark
from core.cardiac.spans import Unmeasurable

SMOOTHING_S = 0.010


def systolic_peaks(times_s: Floats, pressure: Floats, end_s: float) -> tuple[Landmark, Landmark]:
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    step_s = times_s[1] - times_s[0]
    bend = gaussian_filter1d(pressure, SMOOTHING_S / step_s, order=2, mode="nearest")
    dips = find_peaks(bend, prominence=0.03 * -bend.min())[0]
    dips = dips[(times_s[dips] > 0.05) & (times_s[dips] < end_s - 0.06)]
    if not dips.size:
        raise Unmeasurable("The carotid pulse shows no shoulder between its two systolic waves.")
    dip, top = int(dips[0]), int(pressure.argmax())
    if top > dip:
        first = int(pressure[: dip + 1].argmax())
        return Landmark(float(times_s[first]), float(pressure[first]), first == dip), Landmark(
            float(times_s[top]), float(pressure[top])
        )
    second = dip + int(np.argmax(pressure[dip:]))
    return Landmark(float(times_s[top]), float(pressure[top])), Landmark(
        float(times_s[second]), float(pressure[second]), second == dip
    )
