"""ARX models from the train of heartbeats to the pressure wave.

y(t) = sum a_k y(t-k) + sum b_k x(t-k) + e(t), as in Korean patent 10-1901398. Near-identical
beats leave that fit ill-conditioned, so it departs from the patent in four ways. The step is
long, about 40 ms. The past pressures enter as the last one and its changes, and a ridge on the
changes damps ringing without touching the decay. Ejection counts for less than the rest.
And a model counts only if it is stable.
"""

from dataclasses import dataclass, replace

import numpy as np

from core.cardiac.wave.reading import SiteWave
from core.cardiac.wave.sites import DECAY_RATE_HZ
from core.cardiac.wave.spans import Unmeasurable
from core.reasons.cardiac import UNSTABLE_FIT
from core.support.arrays import Floats, Ints
from core.support.filters import decimate

# Past pressures and impulse terms, smallest model first. The impulse terms have to span
# ejection and the reflections that follow it.
ORDERS = ((5, 8), (7, 8), (7, 9), (7, 10), (7, 11))
STEP_AT_60_BPM_S = 0.048  # like ejection, the step goes with the root of the heart period
FEWEST_STEPS_A_BEAT = 15  # so that some diastole is always left after the impulse terms
RIDGE = 0.05  # as a share of the power in the pressure's changes
# Ejection is too quick for the step and says nothing of the decay, so its rows count for
# less in the fit, and for nothing in the choice of orders.
EJECTION_STEPS = 7
EJECTION_WEIGHT = 1 / 3
# A residual is acceptable up to the first of these times the least of any order, and not at all
# beyond the second. Extra terms always gain a little, by taking up ringing that belongs to the
# past pressures, so they have to gain much.
ACCEPTABLE_RESIDUAL = (1.25, 1.7)
NEGLIGIBLE_RESIDUAL = 0.005  # of the pressure's changes, as is the next
WORST_RESIDUAL = 0.5  # above this the beats do not explain the wave
UNSTABLE_SPREAD = 0.3  # an unstable order counts as if its log tau had differed by this much
# From a failing circulation to the slowest decay that a few seconds of beats can show.
TAU_LIMITS_S = (0.15, 6.0)

_MOST_PAST, _MOST_IMPULSES = np.max(ORDERS, axis=0)
_PAST_LAGS = np.arange(_MOST_PAST)
_IMPULSE_LAGS = np.arange(_MOST_IMPULSES)
_TERMS = np.array([np.r_[past > _PAST_LAGS, count > _IMPULSE_LAGS] for past, count in ORDERS])
_RIDGES = np.diag(np.r_[np.where(_PAST_LAGS > 0, RIDGE, 0), np.zeros(_MOST_IMPULSES)] + 1e-9)


@dataclass(frozen=True, eq=False)
class Model:
    """`a` weighs the pressure 1, 2, ... steps ago, and `b` the impulses 0, 1, ... steps ago.

    `residual` is the error that repeats in every beat, as a share of the pressure's changes.
    `tau_s` is that of the slowest pole, or None for a model that is unstable, that rings for
    longer than it decays, or whose tau is absurd.
    """

    a: Floats
    b: Floats
    step_s: float
    residual: float
    tau_s: float | None


def fit_models(wave: SiteWave) -> list[Model]:
    """One model for each of `ORDERS`, all fitted to the same samples."""
    step_s = min(STEP_AT_60_BPM_S * wave.period_s**0.5, wave.period_s / FEWEST_STEPS_A_BEAT)
    table, phases = regressors(wave, step_s)
    if len(table) < 2 * table.shape[1]:
        raise Unmeasurable(UNSTABLE_FIT)
    table /= np.sqrt(table[:, -1] @ table[:, -1])
    ejecting = phases < EJECTION_STEPS
    ejection = table[ejecting]
    rest = table[~ejecting]
    gram = rest.T @ rest + EJECTION_WEIGHT**2 * ejection.T @ ejection
    normal = gram[:-1, :-1]
    target = gram[:-1, -1]
    # Each order is the largest one with some terms held at zero, so all are solved at once.
    normals = normal * (_TERMS[:, :, None] & _TERMS[:, None, :]) + _RIDGES
    weights = np.linalg.solve(normals, (target * _TERMS)[:, :, None])[:, :, 0]
    errors = rest[:, -1:] - rest[:, :-1] @ weights.T
    residuals = _repeating(errors, phases[~ejecting]) * np.sqrt(len(table))
    # Back from the last pressure and its changes to plain past pressures.
    changes = weights[:, 1:_MOST_PAST]
    a = np.zeros((len(ORDERS), _MOST_PAST))
    a[:, 0] = 1 + weights[:, 0]
    a[:, :-1] += changes
    a[:, 1:] -= changes
    return [
        Model(a[i, :past], weights[i, _MOST_PAST:][:count], step_s, float(residuals[i]), tau_s)
        for i, ((past, count), tau_s) in enumerate(zip(ORDERS, _taus_s(a, step_s), strict=True))
    ]


def select_model(models: list[Model]) -> tuple[Model, float]:
    """The smallest stable model whose residual is acceptable, and the doubt in its tau.

    A borderline model is mixed with the next, so that a trace of noise cannot make tau jump.
    The doubt is the SD of log tau over all the orders that the data cannot tell apart.
    """
    stable = [model for model in models if model.tau_s and model.residual < WORST_RESIDUAL]
    if not stable:
        raise Unmeasurable(UNSTABLE_FIT)
    residuals = np.hypot([model.residual for model in stable], NEGLIGIBLE_RESIDUAL)
    merits = np.interp(residuals / residuals.min(), ACCEPTABLE_RESIDUAL, (1, 0))
    logs = np.log(np.array([model.tau_s for model in stable]))
    variance = merits @ (logs - merits @ logs / merits.sum()) ** 2 / merits.sum()
    spread = float(np.sqrt(variance + UNSTABLE_SPREAD**2 * (1 - len(stable) / len(models))))
    chosen = int(merits.argmax())
    model = stable[chosen]
    for smaller, merit in zip(stable[:chosen][::-1], merits[:chosen][::-1], strict=True):
        if merit:
            model = _mixed(smaller, model, merit)
    return model, spread


def _mixed(smaller: Model, larger: Model, share: float) -> Model:
    a = (1 - share) * larger.a
    b = (1 - share) * larger.b
    a[: smaller.a.size] += share * smaller.a
    b[: smaller.b.size] += share * smaller.b
    (tau_s,) = _taus_s(a[None], larger.step_s)
    return replace(larger, a=a, b=b, tau_s=tau_s) if tau_s else larger


def regressors(wave: SiteWave, step_s: float) -> tuple[Floats, Ints]:
    """A row for each step of a used beat: last pressure, its changes, impulses, and next change.

    Also gives each row's phase, in steps from its beat's impulse.
    """
    y, x, steps, phases = sampled(wave, step_s)
    rows = steps[:, None]
    change = np.concatenate([[np.nan], y[1:] - y[:-1]])
    table = np.hstack(
        [y[rows - 1], change[rows - _PAST_LAGS[1:]], x[rows - _IMPULSE_LAGS], change[rows]]
    )
    known = np.isfinite(table).all(axis=1)
    return table[known], phases[known]


def sampled(wave: SiteWave, step_s: float) -> tuple[Floats, Floats, Ints, Ints]:
    """Pressure y and impulses x at even steps; which steps lie in a used beat, and their phases.

    A model looks back less than a beat, so a beat that is left out needs no impulse: its blood is
    in the past pressures.
    """
    starts_s = wave.spans.starts_s
    ends_s = wave.spans.ends_s
    steps = np.arange(-_MOST_IMPULSES - 1, int((ends_s[-1] - starts_s[0]) / step_s) + 1)
    grid_s = starts_s[0] + step_s * steps
    # The mean over each step keeps noise and hum from folding down.
    rate_hz = 1 / (wave.times_s[1] - wave.times_s[0])
    pressure, rate_hz, offset_s = decimate(wave.wave, rate_hz, DECAY_RATE_HZ)
    times_s = wave.times_s[0] + offset_s + np.arange(pressure.size) / rate_hz
    within_s = grid_s[:, None] + step_s * np.array([-3, -1, 1, 3]) / 8
    y = np.interp(within_s, times_s, pressure, left=np.nan, right=np.nan).sum(axis=1) / 4
    # An impulse between two steps is shared between them, which keeps its time.
    late, before = np.modf((starts_s - grid_s[0]) / step_s)
    x = np.zeros(grid_s.size + 1)
    x[before.astype(int)] += wave.heights * (1 - late)
    x[before.astype(int) + 1] += wave.heights * late
    # A step feels the next upstroke before it has come, so each beat's rows start one early.
    beat = starts_s.searchsorted(grid_s + step_s) - 1
    rows = np.flatnonzero((beat >= 0) & (grid_s + step_s < ends_s[beat]))
    return y, x, rows, (rows - before[beat[rows]]).astype(int).clip(0)


def _repeating(errors: Floats, phases: Ints) -> Floats:
    """For each column, the RMS of the part that repeats in every beat; noise averages out."""
    member = phases == np.unique(phases)[:, None]
    return np.sqrt(1 / member.sum(axis=1) @ (member @ errors) ** 2 / phases.size)


def _taus_s(a: Floats, step_s: float) -> list[float | None]:
    companions = np.tile(np.eye(a.shape[1], k=-1), (len(a), 1, 1))
    companions[:, 0] = a
    poles = np.linalg.eigvals(companions)
    slowest = poles[np.arange(len(a)), np.abs(poles).argmax(axis=1)]
    low, high = np.exp(-step_s / np.array(TAU_LIMITS_S))
    return [
        float(-step_s / np.log(pole.real)) if pole.imag == 0 and low < pole.real < high else None
        for pole in slowest
    ]
