import numpy as np
import pytest
from scipy.signal import lfilter

from core.cardiac import arx
from core.cardiac.response import REGION_C_LEVEL, impulse_response
from core.cardiac.wave.reading import read_wave
from core.cardiac.wave.spans import Unmeasurable, usable_spans
from tests.core.cardiac.examples import box, line, windkessel


def pulse_of(analysis, site="carotid"):
    return read_wave(analysis, site, usable_spans(analysis, site), 100)


def model(a, b=(0.5, 0.5), residual=0.1, tau_s=1.0):
    return arx.Model(np.array(a), np.array(b), 0.04, residual, tau_s)


@pytest.mark.parametrize("tau_s", [0.7, 1.0, 1.5, 2.0, 2.5])
@pytest.mark.parametrize("bpm", [45, 70, 110])
@pytest.mark.parametrize(("seconds", "tolerance"), [(10, 0.10), (60, 0.05)])
def test_windkessel_tau_comes_back(tau_s, bpm, seconds, tolerance):
    output = line(windkessel(tau_s, seconds, bpm)).cardiac_output
    assert output.tau_s == pytest.approx(tau_s, rel=tolerance)
    assert output.sites["carotid"].tau_s == pytest.approx(tau_s, rel=tolerance)


@pytest.mark.parametrize(
    "changes",
    [{"jitter": 0}, {"jitter": 0.15}, {"impedance": 0}, {"bpm": 32}, {"bpm": 180}],
    ids=["paced", "irregular", "two elements", "slow", "fast"],
)
def test_tau_holds_for_any_rhythm(changes):
    output = line(windkessel(1.5, 20, **changes)).cardiac_output
    assert output.tau_s == pytest.approx(1.5, rel=0.05)


@pytest.mark.parametrize("rate_hz", [100, 125, 333.3, 10_000])
def test_tau_holds_at_any_sample_rate(rate_hz):
    output = line(windkessel(1.5, rate_hz=rate_hz), rate_hz=rate_hz).cardiac_output
    assert output.tau_s == pytest.approx(1.5, rel=0.05)


def test_every_order_matches_statsmodels():
    """The same weighted, ridged problem, solved one order at a time by another library."""
    from statsmodels.regression.linear_model import OLS, WLS

    pulse = pulse_of(box(calibrated=True), "radial")
    models = arx.fit_models(pulse)
    table, phases = arx.regressors(pulse, models[0].step_s)
    most_past = max(past for past, _ in arx.ORDERS)
    change = table[:, -1]
    impulses = table[:, most_past:-1]
    ejecting = phases < arx.EJECTION_STEPS
    by_phase = np.equal.outer(phases[~ejecting], np.unique(phases[~ejecting])).astype(float)
    for ours, (past, count) in zip(models, arx.ORDERS, strict=True):
        terms = np.hstack([table[:, :past], impulses[:, :count]])
        ridge = np.sqrt(arx.RIDGE * change @ change) * np.eye(past + count)[1:past]
        weights = np.r_[np.where(ejecting, arx.EJECTION_WEIGHT**2, 1), np.ones(past - 1)]
        fit = WLS(np.r_[change, np.zeros(past - 1)], np.vstack([terms, ridge]), weights).fit()
        pressures = table[:, :1] - np.cumsum(np.c_[0 * change, table[:, 1:past]], axis=1)
        predicted = pressures @ ours.a + impulses[:, :count] @ ours.b
        assert predicted == pytest.approx(table[:, 0] + terms @ fit.params, abs=1e-3)
        repeating = OLS(fit.resid[: change.size][~ejecting], by_phase).fit().fittedvalues
        residual = np.sqrt(np.mean(repeating**2) / np.mean(change**2))
        assert ours.residual == pytest.approx(residual, rel=1e-3)


def test_a_plain_decay_takes_the_smallest_orders_and_a_reflection_takes_more():
    assert line(windkessel()).cardiac_output.sites["carotid"].response.orders == arx.ORDERS[0]
    assert box().cardiac_output.sites["pedal"].response.orders[1] > arx.ORDERS[0][1]


def test_the_smallest_stable_model_that_fits_is_chosen():
    unstable = model([1.01], residual=0.01, tau_s=None)
    loose = model([0.9], residual=0.3)
    small = model([0.9], residual=0.11)
    large = model([0.9, 0], tau_s=1.2)
    assert arx.select_model([loose, small, large]) == (small, pytest.approx(np.log(1.2) / 2))
    chosen, spread = arx.select_model([unstable, small])
    assert chosen is small
    assert spread > 0.2
    for models in ([unstable], [model([0.9], residual=0.9)]):
        with pytest.raises(Unmeasurable, match="unstable"):
            arx.select_model(models)


def test_tau_passes_from_one_order_to_the_next_without_a_jump():
    large = model([np.exp(-0.04 / 1.2), 0], tau_s=1.2)
    smaller = (model([np.exp(-0.04)], residual=residual) for residual in np.linspace(0.1, 0.2, 50))
    taus_s = [arx.select_model([small, large])[0].tau_s for small in smaller]
    assert (taus_s[0], taus_s[-1]) == (1.0, 1.2)
    assert np.abs(np.diff(taus_s)).max() < 0.015


def test_the_second_pass_leaves_out_the_ringing_and_the_tail():
    ring = 0.85 * np.exp(0.9j)
    poles = np.poly([np.exp(-0.04 / 1.3), ring, ring.conjugate()]).real
    response = impulse_response(model(-poles[1:], b=[1, -0.7], tau_s=1.3))
    times_s = response.times_s
    h = response.h
    assert h == pytest.approx(lfilter([1, -0.7], poles, 1.0 * (times_s == 0)))
    assert response.tau_s == pytest.approx(1.3, rel=0.01)
    assert 0.3 < response.b_start_s < response.b_end_s < times_s[-1]
    misfit = np.abs(h - response.fitted) / h.max()
    assert misfit[times_s >= response.b_start_s].max() < 0.03 < misfit.max()
    assert h[times_s > response.b_end_s].max() < REGION_C_LEVEL * h.max()


@pytest.mark.parametrize("b", [(-1, -1), (0, 0)])
def test_a_response_that_does_not_rise_and_decay_is_refused(b):
    with pytest.raises(Unmeasurable, match="unstable"):
        impulse_response(model([0.96], b))
