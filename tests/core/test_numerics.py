"""The shared numerical helpers against numpy and scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.signal import butter, sosfiltfilt

from core.support.arrays import median, runs
from core.support.filters import PIECE_SAMPLES, band_pass, decimate

VALUES = st.floats(-1e6, 1e6) | st.just(np.nan)


@given(arrays(float, array_shapes(max_dims=2, max_side=9), elements=VALUES))
def test_median_is_numpys(values):
    np.testing.assert_allclose(median(values), np.median(values, axis=0))


@given(arrays(bool, st.integers(0, 30)))
def test_runs_cover_exactly_the_true_flags_and_never_touch(flags):
    found = runs(flags)
    rebuilt = np.zeros(flags.size, bool)
    for start, stop in found:
        rebuilt[start:stop] = True
    assert rebuilt.tolist() == flags.tolist()
    assert (np.diff(found.ravel()) > 0).all()


@pytest.mark.parametrize(
    ("band_hz", "kind"), [((None, 30), "lowpass"), ((0.5, 8), "bandpass"), ((5, None), "highpass")]
)
@pytest.mark.parametrize("piece_samples", [999, 100_000])
def test_the_filter_is_scipys_at_2_khz_away_from_the_ends(
    band_hz, kind, piece_samples, monkeypatch
):
    monkeypatch.setattr("core.support.filters.PIECE_SAMPLES", piece_samples)
    samples = 100 + np.random.default_rng(0).normal(size=80_000)
    edges_hz = np.squeeze([edge for edge in band_hz if edge])
    expected = sosfiltfilt(butter(4, edges_hz, kind, fs=2000, output="sos"), samples)
    middle = slice(35_000, 45_000)
    assert band_pass(samples, 2000, *band_hz, 4)[middle] == pytest.approx(
        expected[middle], abs=1e-5
    )


@given(arrays(float, st.integers(0, 60), elements=VALUES))
def test_a_filter_keeps_gaps_where_they_are(samples):
    assert np.isnan(band_pass(samples, 500, None, 30)).tolist() == np.isnan(samples).tolist()


@given(st.floats(100, 10_000), st.sampled_from([400, 9 * PIECE_SAMPLES + 1]))
def test_thinning_shifts_nothing(rate_hz, size):
    means, new_rate_hz, start_s = decimate(np.arange(size) / rate_hz, rate_hz, 500)
    np.testing.assert_allclose(means, start_s + np.arange(means.size) / new_rate_hz, atol=1e-12)
