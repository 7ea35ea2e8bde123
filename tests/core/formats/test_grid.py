"""Rounded times give the true rate, every true gap and no false one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.formats.timing.grid import fit_grid


def fit(indices, rate_hz, form, start_s=0):
    times = np.array([float(form % time) for time in start_s + indices / rate_hz])
    return fit_grid(times, np.arange(times.size) + 2)


@pytest.mark.parametrize("form", ["%.6g", "%.3f", "%.4f", "%.17g"])
@pytest.mark.parametrize("rate_hz", [100, 125, 128, 250, 360, 600.615, 900, 1000, 1024, 2000])
def test_the_rate_is_exact(rate_hz, form):
    indices = np.arange(round(10 * rate_hz))
    grid = fit(indices, rate_hz, form)
    assert grid.rate_hz(1) == rate_hz
    np.testing.assert_array_equal(grid.indices, indices)


@pytest.mark.parametrize("rate_hz", [999.412, 1000.5, 1000 / 3])
def test_a_rate_close_to_the_rounding_has_no_false_gaps(rate_hz):
    grid = fit(np.arange(10_000), rate_hz, "%.3f")
    assert grid.rate_hz(1) == pytest.approx(rate_hz, rel=2e-5)
    assert grid.indices[-1] == 9999


@pytest.mark.parametrize("start_s", [95, 995])
def test_six_digits_that_run_out_still_give_the_rate(start_s):
    grid = fit(np.arange(20_000), 2000, "%.6g", start_s)
    assert (grid.rate_hz(1), grid.indices[-1], grid.coarse) == (2000, 19_999, True)


def test_a_clock_of_whole_seconds_gives_the_rate():
    grid = fit(np.arange(137, 5000), 500, "%d")
    assert (grid.rate_hz(1), grid.indices[-1]) == (500, 4862)


def test_single_precision_times():
    times = (3000 + np.arange(20_000) / 2000).astype(np.float32).astype(float)
    grid = fit_grid(times, np.arange(times.size))
    assert (grid.rate_hz(1), grid.indices[-1]) == (2000, 19_999)


@pytest.mark.parametrize("lost", [[5000], [3333, 6666], [2500, 5000, 7500], [1], [9998]])
@pytest.mark.parametrize(
    ("rate_hz", "form"), [(1000, "%.3f"), (100, "%.6g"), (360, "%.3f"), (2000, "%.6g")]
)
def test_single_lost_rows_are_gaps(rate_hz, form, lost):
    indices = np.delete(np.arange(10_000), lost)
    grid = fit(indices, rate_hz, form)
    assert grid.rate_hz(1) == rate_hz
    np.testing.assert_array_equal(grid.indices, indices)


def test_a_loss_that_coarse_times_cannot_place_is_refused():
    with pytest.raises(InputError, match="at row"):
        fit(np.delete(np.arange(5000), np.arange(2600, 2650)), 500, "%d")


def test_slight_jitter_is_evened_out_and_more_is_refused():
    noise = np.random.default_rng(0).uniform(-1, 1, 5000)
    grid = fit(np.arange(5000) + 0.2 * noise, 250, "%.6f", 1)
    assert (grid.rate_hz(1), grid.indices[-1]) == (250, 4999)
    assert grid.jitter == pytest.approx(0.0008, rel=0.1)
    with pytest.raises(InputError, match="unevenly spaced"):
        fit(np.cumsum(1 + 0.9 * noise), 250, "%.6f")


@given(
    rate_hz=st.floats(50, 620),
    form=st.sampled_from(["%.3f", "%.4f", "%.7g", "%.9f"]),
    start_s=st.floats(0, 90),
    losses=st.lists(st.tuples(st.integers(300, 2500), st.integers(1, 200)), max_size=3),
)
def test_any_rate_with_any_gaps(rate_hz, form, start_s, losses):
    lost = [index for first, count in losses for index in range(first, first + count)]
    indices = np.delete(np.arange(3000), lost)
    grid = fit(indices, rate_hz, form, start_s)
    np.testing.assert_array_equal(grid.indices, indices)
    assert 3000 / grid.rate_hz(1) == pytest.approx(3000 / rate_hz, abs=1e-3)
