import numpy as np
import pytest

from core.clinical import (
    age_chart,
    compare_visits,
    consensus,
    interpret,
    pressure_class,
    reference_band,
    reference_source,
)
from core.inputs.subject import Subject

ADULT = Subject(age_years=45, sbp_mmhg=125, dbp_mmhg=78)


@pytest.mark.parametrize(
    ("sbp", "dbp", "name"),
    [
        (119, 79, "optimal"),
        (119.6, 70, "normal"),
        (110, 80, "normal"),
        (129, 84, "normal"),
        (130, 60, "high normal"),
        (118, 90, "grade I"),
        (159, 99, "grade I"),
        (160, 70, "grade II/III"),
        (135, 100, "grade II/III"),
        (None, 80, None),
    ],
)
def test_the_higher_pressure_decides_the_class(sbp, dbp, name):
    assert pressure_class(sbp, dbp) == name


@pytest.mark.parametrize(
    ("age", "median"), [(18, 6.4), (29.9, 6.4), (30, 6.7), (69, 9.3), (70, 11.1), (104, 11.1)]
)
def test_the_band_follows_the_age(age, median):
    assert reference_band(age, "normal").median_m_s == median


@pytest.mark.parametrize(("age", "name"), [(17.9, "normal"), (None, "normal"), (50, None)])
def test_no_band_for_a_child_or_an_unknown(age, name):
    assert reference_band(age, name) is None


def test_the_table_is_ordered_and_names_its_source():
    charts = [age_chart(pressure_class(sbp, 70)) for sbp in (110, 120, 130, 140, 160)]
    table = np.array([[(b.p10_m_s, b.median_m_s, b.p90_m_s) for b in chart] for chart in charts])
    assert table.shape == (5, 6, 3)
    assert (np.diff(table, axis=2) > 0).all()
    assert (np.diff(table[..., 1], axis=0) >= 0).all()
    assert (np.diff(table[..., 1], axis=1) >= 0).all()
    assert "Eur Heart J 2010" in reference_source()
    assert "Check against the paper" in reference_source()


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


@pytest.mark.parametrize(
    ("pwv", "line", "band"),
    [
        (6.1, "below", "below"),
        (9.04, "below", "within"),
        (10.04, "at", "above"),
        (11, "above", "above"),
    ],
)
def test_the_verdict_agrees_with_the_printed_value(pwv, line, band):
    text = interpret(pwv, ADULT)
    assert f"{pwv:.1f} m/s, {line} the 10 m/s" in text
    assert f"{band} the usual range for ages 40–49 with normal blood pressure (6.2–9.0" in text


@pytest.mark.parametrize(
    "text",
    [
        interpret(12, Subject(age_years=17, sbp_mmhg=120, dbp_mmhg=80)),
        interpret(12, Subject(sbp_mmhg=120, dbp_mmhg=80)),
        interpret(12, ADULT, segment="arm"),
        interpret(12, ADULT, segment="leg"),
        interpret(None, ADULT),
    ],
)
def test_no_verdict_where_there_is_no_reference(text):
    assert not any(word in text for word in ("above", "below", "within", "threshold"))


def test_caveats_appear_only_when_they_apply():
    text = interpret(8, ADULT, quality="poor", irregular=True, convention="subtracted")
    plain = interpret(8, ADULT, convention="direct")
    for word in ("poor", "irregular", "subtracted"):
        assert word in text
        assert word not in plain
    assert "needs a cuff pressure" in interpret(8, Subject(age_years=45))
