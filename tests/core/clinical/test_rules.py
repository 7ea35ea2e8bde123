import numpy as np
import pytest

from core.clinical import compare_visits, consensus


@pytest.mark.parametrize(
    ("values", "median", "complete", "advice"),
    [
        ([], None, False, "first"),
        ([None, float("nan"), 8], 8, False, "second"),
        ([7.8, 8.3], 8.05, True, "agree"),
        ([8.0, 8.51], 8.255, False, "0.51 m/s. Take a third"),
        ([8.0, 9.0, 8.2], 8.2, True, "median of 3"),
        ([8.0, 8.1, 12, 8.3], 8.2, True, "median of 4"),
    ],
)
def test_the_consensus_procedure(values, median, complete, advice):
    result = consensus(values)
    assert result.pwv_m_s == pytest.approx(median)
    assert result.complete is complete
    assert advice in result.advice


def test_normal_variation_is_called_change_one_time_in_twenty():
    pairs = 8 * np.exp(np.random.default_rng(0).normal(0, 0.08, (4000, 2)))
    called = [compare_visits(*pair).exceeds_variation for pair in pairs]
    assert np.mean(called) == pytest.approx(0.05, abs=0.01)


def test_a_change_is_worded_with_its_size_and_direction():
    assert compare_visits(8, 9).text.startswith("1.0 m/s higher")
    assert "within" in compare_visits(8, 9).text
    assert "lower than at the earlier visit, which is more than" in compare_visits(11, 8).text
    assert "same" in compare_visits(8, 8.01).text
    assert compare_visits(8, 14, obstacle="one is simulated").exceeds_variation is None
