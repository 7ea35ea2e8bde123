"""The patent's chain as it is written: plain least squares, and two passes over one heart period.

It is offered for comparison. Near-identical beats leave its fit ill-conditioned, and within one
period reflections still swamp the decay at a limb. The patent gives no numbers but region C's 3%,
so the step, the orders and the tolerance are ours.
"""

import numpy as np

from core.cardiac.arx import TAU_LIMITS_S, sampled
from core.cardiac.response import REGION_C_LEVEL, fit_exponential, run_on_impulse
from core.cardiac.results import ImpulseResponse
from core.cardiac.wave.reading import SiteWave
from core.cardiac.wave.spans import Unmeasurable
from core.reasons.cardiac import UNSTABLE_FIT

TWO_PASS_STEP_S = 0.02
TWO_PASS_ORDER = 10  # of both the past pressures and the impulses
FIRST_PASS_TOLERANCE = 0.05  # of the peak of h


def two_pass_response(wave: SiteWave) -> ImpulseResponse:
    """h(t) over one heart period, and A exp(-t / tau) fitted twice from its peak on.

    The second pass leaves out region A, which ends where h first comes near the first pass, and
    region C, where h is nearly spent. Refuses a response that does not decay.
    """
    times_s = np.arange(0, wave.period_s, TWO_PASS_STEP_S)
    weights = _least_squares(wave)
    h = run_on_impulse(weights[:TWO_PASS_ORDER], weights[TWO_PASS_ORDER:], times_s.size)
    start = int(h.argmax())
    end = int(np.flatnonzero(h >= REGION_C_LEVEL * h.max())[-1]) + 1
    amplitude, tau_s = fit_exponential(times_s[start:end], h[start:end])
    residuals = np.abs(h - amplitude * np.exp(-times_s / tau_s))[start:end]
    start += int(np.argmax(residuals < FIRST_PASS_TOLERANCE * h.max()))
    amplitude, tau_s = fit_exponential(times_s[start:end], h[start:end])
    if not TAU_LIMITS_S[0] <= tau_s <= TAU_LIMITS_S[1]:
        raise Unmeasurable(UNSTABLE_FIT)
    b_start_s = float(times_s[start])
    b_end_s = float(times_s[end - 1])
    orders = (TWO_PASS_ORDER, TWO_PASS_ORDER)
    return ImpulseResponse(times_s, h, b_start_s, b_end_s, amplitude, tau_s, orders)


def _least_squares(wave: SiteWave) -> np.ndarray:
    """The weights of the past pressures, then those of the impulses."""
    y, x, rows, _ = sampled(wave, TWO_PASS_STEP_S)
    lags = rows[:, None] - np.arange(TWO_PASS_ORDER)
    table = np.column_stack([y[lags - 1], x[lags], y[rows]])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < 2 * table.shape[1]:
        raise Unmeasurable(UNSTABLE_FIT)
    return np.linalg.lstsq(table[:, :-1], table[:, -1])[0]
