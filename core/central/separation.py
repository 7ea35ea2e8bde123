"""Forward and backward waves from pressure alone, after Westerhof et al. 2006.

Flow is not measured, so a triangle over the ejection stands in for it. Its height cancels out.
"""

import numpy as np

from core.central.results import SeparatedWaves
from core.support.arrays import Floats

PEAK_FLOW_AT = 0.3  # of the ejection time
EARLY_FLOW_SHARE = 0.95  # of its peak; until then, no reflection has come back


def separate_waves(times_s: Floats, pressure: Floats, ejection_s: float) -> SeparatedWaves:
    """(P ± Zc Q) / 2, with Zc the early rise in pressure over that in flow. Time 0 is the foot."""
    peak_s = PEAK_FLOW_AT * ejection_s
    flow = np.interp(times_s, [0, peak_s, ejection_s], [0, 1, 0])
    at_foot, early = np.interp([0, EARLY_FLOW_SHARE * peak_s], times_s, pressure)
    impedance = (early - at_foot) / EARLY_FLOW_SHARE
    return SeparatedWaves((pressure + impedance * flow) / 2, (pressure - impedance * flow) / 2)
