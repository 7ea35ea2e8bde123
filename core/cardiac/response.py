"""A model's impulse response h(t), and the exponential that is fitted to it in two passes."""

import math

import numpy as np

from core.cardiac.arx import TAU_LIMITS_S, Model
from core.cardiac.results import ImpulseResponse
from core.cardiac.wave.spans import Unmeasurable
from core.reasons.cardiac import UNSTABLE_FIT
from core.support.arrays import Floats

# Both are shares of the peak of h.
REGION_A_TOLERANCE = 0.01
REGION_C_LEVEL = 0.03
LENGTH_TAUS = 6  # h is far below the level of region C by then
REGION_C_SHOWN = 0.2  # as a share of the time before it
FEWEST_POINTS = 4


def impulse_response(model: Model) -> ImpulseResponse:
    """Run the model on a unit impulse and fit A exp(-t / tau), after Korean patent 10-1901398.

    The second pass leaves out region A, where h departs from the first pass, and region C, where
    it is nearly spent. The patent fits one heart period, over which reflections still swamp the
    decay at a limb; here both passes run from the end of the impulse terms to region C. Refuses a
    response that does not decay.
    """
    steps = model.b.size + math.ceil(LENGTH_TAUS * (model.tau_s or TAU_LIMITS_S[1]) / model.step_s)
    times_s = model.step_s * np.arange(steps)
    h = run_on_impulse(model.a, model.b, steps)
    peak = h.max()
    ejected = model.b.size
    end = int(np.flatnonzero(h >= REGION_C_LEVEL * peak)[-1]) + 1
    amplitude, tau_s = fit_exponential(times_s[ejected:end], h[ejected:end])
    residuals = np.abs(h[:end] - amplitude * np.exp(-times_s[:end] / tau_s))
    outliers = np.flatnonzero(residuals > REGION_A_TOLERANCE * peak)
    # Region A holds the impulse terms, and leaves at least half of the rest to region B.
    start = min(max(int(outliers.max(initial=0)) + 1, ejected), (ejected + end) // 2)
    amplitude, tau_s = fit_exponential(times_s[start:end], h[start:end])
    if not TAU_LIMITS_S[0] <= tau_s <= TAU_LIMITS_S[1]:
        raise Unmeasurable(UNSTABLE_FIT)
    shown = slice(math.ceil((1 + REGION_C_SHOWN) * end))
    b_start_s = float(times_s[start])
    b_end_s = float(times_s[end - 1])
    orders = (model.a.size, model.b.size)
    return ImpulseResponse(times_s[shown], h[shown], b_start_s, b_end_s, amplitude, tau_s, orders)


def run_on_impulse(a: Floats, b: Floats, steps: int) -> Floats:
    """The response of an ARX model to a unit impulse. Refuses one that never rises."""
    from scipy.signal import lfilter

    impulse = np.zeros(steps)
    impulse[0] = 1
    h = lfilter(b, np.concatenate([[1], -a]), impulse)
    if not 0 < h.max() < np.inf:
        raise Unmeasurable(UNSTABLE_FIT)
    return h


def fit_exponential(times_s: Floats, h: Floats) -> tuple[float, float]:
    """Amplitude and tau from a line through log h, weighted so that errors count as in h."""
    times_s = times_s[h > 0]
    h = h[h > 0]
    if h.size < FEWEST_POINTS:
        raise Unmeasurable(UNSTABLE_FIT)
    weights = h**2 / (h @ h)
    logs = np.log(h)
    centre_s = weights @ times_s
    slope = (weights * (times_s - centre_s)) @ logs / (weights @ (times_s - centre_s) ** 2)
    if not -2 / TAU_LIMITS_S[0] < slope < 0:
        raise Unmeasurable(UNSTABLE_FIT)
    return float(np.exp(weights @ logs - slope * centre_s)), float(-1 / slope)
