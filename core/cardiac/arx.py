"""The arteries' impulse response from an ARX model, and its time constant."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.cardiac.pulse import Pulse, Unmeasurable
from core.cardiac.results import ImpulseResponse

# Past pressures and impulse terms, smallest model first. The impulse terms must span ejection.
ORDERS = ((5, 8), (6, 9), (7, 10), (8, 11))
STEP_S = 0.04
FEWEST_STEPS_A_BEAT = 14
LONGEST_MEMORY_S = STEP_S * (ORDERS[-1][0] + 1)
RIDGE = 0.01
ACCEPTABLE_RESIDUAL = 0.1
TAU_LIMITS_S = (0.15, 6.0)
REGION_A_TOLERANCE = 0.03
REGION_C_SHARE = 0.03
RESPONSE_S = 16.0


@dataclass(frozen=True, eq=False)
class Fit:
    response: ImpulseResponse
    spread: float


def fit_response(pulse: Pulse) -> Fit:
    step_s = min(STEP_S, float(np.median(pulse.lengths_s)) / FEWEST_STEPS_A_BEAT)
    y, x, rows = sample(pulse, step_s)
    na, nb = ORDERS[-1]
    change = np.diff(y, prepend=np.nan)
    table = np.column_stack(
        [
            y[rows - 1],
            change[rows[:, None] - np.arange(1, na)],
            x[rows[:, None] - np.arange(nb)],
            change[rows],
        ]
    )
    table = table[np.isfinite(table).all(axis=1)]
    gram = table.T @ table
    responses, residuals = [], []
    for a, b in ORDERS:
        terms = np.r_[:a, na : na + b]
        normal = gram[np.ix_(terms, terms)]
        ridge = np.full(a + b, 1e-9)
        ridge[1:a] = RIDGE
        theta = np.linalg.solve(normal + np.diag(ridge * gram[-1, -1]), gram[terms, -1])
        poly = np.convolve([1, -1], np.r_[1, -theta[1:a]])
        poly[1] -= theta[0]
        if response := _response(poly, theta[a:], step_s, float(pulse.lengths_s.mean())):
            responses.append(response)
            residuals.append(
                (gram[-1, -1] - 2 * theta @ gram[terms, -1] + theta @ normal @ theta) / gram[-1, -1]
            )
    if not responses:
        raise Unmeasurable("The pressure does not decay steadily between beats. Record again.")
    chosen = next(
        r
        for r, e in zip(responses, residuals, strict=True)
        if e <= min(residuals) + ACCEPTABLE_RESIDUAL**2
    )
    return Fit(chosen, float(np.std(np.log([r.tau_s for r in responses]))))


def sample(pulse: Pulse, step_s: float) -> tuple[Floats, Floats, Ints]:
    starts_s, ends_s = pulse.spans.starts_s, pulse.spans.ends_s
    grid_s = starts_s[0] + step_s * np.arange(-12, int((ends_s[-1] - starts_s[0]) / step_s))
    within_s = step_s * (np.arange(4) - 1.5) / 4
    y = np.interp(grid_s[:, None] + within_s, pulse.times_s, pulse.pressure, np.nan, np.nan).mean(
        axis=1
    )
    late, index = np.modf((starts_s - grid_s[0]) / step_s)
    x = np.zeros(grid_s.size + 2)
    x[index.astype(int)] += pulse.heights * (1 - late)
    x[index.astype(int) + 1] += pulse.heights * late
    beat = np.searchsorted(starts_s, grid_s + step_s, side="right") - 1
    return y, x, np.flatnonzero((beat >= 0) & (grid_s + step_s < ends_s[beat]))


def _response(poly: Floats, b: Floats, step_s: float, beat_s: float) -> ImpulseResponse | None:
    from scipy.signal import lfilter

    if np.abs(np.roots(poly)).max() >= 1:
        return None
    times_s = np.arange(0, RESPONSE_S, step_s)
    h = lfilter(b, poly, (times_s == 0).astype(float))
    end = int(np.flatnonzero(h >= REGION_C_SHARE * h.max())[-1]) + 1
    start = round(beat_s / step_s)
    keep = np.arange(start, end)
    keep = keep[h[keep] > 0]
    if keep.size < 4:
        return None
    slope, level = np.polyfit(times_s[keep], np.log(h[keep]), 1, w=h[keep])
    if not -1 / TAU_LIMITS_S[0] < slope < -1 / TAU_LIMITS_S[1]:
        return None
    shown = slice(int(1.2 * end))
    return ImpulseResponse(
        times_s[shown],
        h[shown],
        start * step_s,
        (end - 1) * step_s,
        float(np.exp(level)),
        float(-1 / slope),
        (poly.size - 1, b.size),
    )
