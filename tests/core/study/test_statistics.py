"""Against published worked examples, and simulated studies whose truth is known."""

import json
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.study.statistics import components
from core.study.statistics.agreement import agreement
from core.study.statistics.artery import artery_grade
from core.study.statistics.contrasts import between_groups, change_between_visits
from core.study.statistics.repeatability import between_visits, of_all_readings
from core.study.statistics.steadiness import steadiness_by_method
from core.study.statistics.values import StudyValue
from tests.core.study import examples
from tests.core.study.examples import values_of
from tests.validation import studies

# The worked example of Shrout and Fleiss 1979: six targets, four ratings of each.
RATINGS = [(9, 2, 5, 8), (6, 1, 3, 2), (8, 4, 6, 8), (7, 1, 2, 6), (10, 5, 6, 9), (6, 2, 4, 7)]
# The worked example of Bland and Altman 1986: two readings with each of two peak flow meters.
LARGE_METER = np.transpose(
    [
        [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427],
        [490, 397, 512, 401, 470, 611, 415, 431, 638, 429, 420, 633, 275, 492, 165, 372, 421],
    ]
)
MINI_METER = np.transpose(
    [
        [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451],
        [525, 415, 508, 444, 500, 625, 460, 390, 642, 432, 420, 605, 227, 467, 268, 370, 443],
    ]
)


def random(seed=0):
    return np.random.default_rng(seed)


def meters(readings):
    large = values_of(LARGE_METER[:, :readings], device="large")
    return agreement(large + values_of(MINI_METER[:, :readings], device="mini"), "large", "mini")


def test_the_icc_of_shrout_and_fleiss():
    found = of_all_readings(values_of(RATINGS))
    assert astuple(found.icc) == pytest.approx((0.17, -0.13, 0.72), abs=0.005)
    assert found.within_sd.value**2 == pytest.approx(6.26, abs=0.005)


def test_the_repeatability_of_bland_and_altman():
    found = of_all_readings(values_of(MINI_METER))
    assert found.coefficient.value == pytest.approx(1.96 * 28.2, abs=0.1)


def test_the_agreement_of_bland_and_altman():
    once = meters(1)
    assert astuple(once.bias) == pytest.approx((-2.1, -22.0, 17.8), abs=0.06)
    assert once.limits.sd.value == pytest.approx(38.8, abs=0.05)
    assert astuple(once.single_limits.upper) == pytest.approx(astuple(once.limits.upper))
    twice = meters(2)
    assert twice.limits.sd.value == pytest.approx(33.2, abs=0.05)
    assert twice.single_limits.sd.value == pytest.approx(37.7, abs=0.1)


@pytest.mark.parametrize(
    "cases", [studies.repeatability_cases, studies.agreement_cases, studies.contrast_cases]
)
def test_intervals_hold_the_truth_19_times_in_20(cases):
    # So few studies leave 1.1 points of chance; the validation runs ten times as many.
    for name, percent in studies.coverage_percent(cases, 400).items():
        assert 92 <= percent <= 98, name


def test_the_mixed_model_finds_each_source():
    found = components.variance_components(examples.crossed(random(), 80))
    truth = {"beats": 0.6, "measurements": 0.25, "operators": 0.3, "days": 0.5, "people": 1.5}
    assert found.sds == pytest.approx(truth, rel=0.2)


def test_a_source_without_variance_is_near_zero_and_no_failure():
    found = components.variance_components(examples.crossed(random(), 20, operator_sd=0))
    assert found.sds["operators"] < 0.1


@pytest.mark.parametrize("seed", range(3))
def test_a_balanced_study_gives_the_analysis_of_variance(seed):
    values = examples.crossed(random(seed), 15)
    found = components.variance_components([replace(each, beats=None) for each in values])
    cube = np.reshape([each.value for each in values], (15, 2, 2, 2))
    cube -= cube.mean(axis=(1, 2, 3), keepdims=True)
    days = cube.mean(axis=(2, 3), keepdims=True)
    operators = cube.mean(axis=(1, 3), keepdims=True)
    residual = np.sum((cube - days - operators) ** 2) / (15 * 5)
    assert found.sds["measurements"] ** 2 == pytest.approx(residual, rel=0.02)
    assert found.sds["days"] ** 2 == pytest.approx(np.sum(days**2) / 15 - residual / 4, rel=0.02)


def test_an_operator_who_comes_with_the_day_is_not_told_from_it():
    values = [replace(each, operator=each.visit) for each in examples.crossed(random(), 10)]
    found = components.variance_components(values)
    assert found.to_json()["operators"]["reason_code"] == "confounded"
    assert "days" in found.sds


def test_one_reading_a_day_leaves_no_model():
    found = components.variance_components(examples.before_and_after(random()))
    assert (found.sds, found.reason.code) == ({}, "too_few_people")


def test_a_model_that_does_not_converge_gives_no_number(monkeypatch):
    from statsmodels.regression.mixed_linear_model import MixedLM

    fit = MixedLM.fit
    monkeypatch.setattr(MixedLM, "fit", lambda model, method: fit(model, method="bfgs", maxiter=1))
    fields = components.variance_components(examples.crossed(random(), 10)).to_json()
    assert (fields["days"]["sd"], fields["days"]["reason_code"]) == (None, "not_converged")


def test_between_visits_compares_the_visits_medians():
    values = examples.crossed(random(), 150, operator_sd=0, measurement_sd=0.1, beat_sd=0.1)
    found = between_visits(values)
    assert found.readings == 300
    assert found.within_sd.value == pytest.approx(0.5, rel=0.12)


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([], "no_values"),
        ([[8], [9], [7], [6], [8], [9]], "one_reading_each"),
        ([[8, 9], [9, 7], [7], [6], [8], [9]], "too_few_people"),
        ([[x, x] for x in range(5, 11)], "no_variation"),
    ],
)
def test_too_little_gives_a_reason_and_no_number(rows, code):
    fields = of_all_readings(values_of(rows)).to_json()
    assert (fields["within_sd"], fields["icc"], fields["reason_code"]) == (None, None, code)


def test_values_that_cross_zero_have_no_coefficient_of_variation():
    found = of_all_readings(values_of(np.array(RATINGS) - 4))
    assert (found.cv_percent, found.cv_reason.code) == (None, "not_positive")
    assert found.icc.value == pytest.approx(0.17, abs=0.005)


def test_proportional_bias_is_found():
    theirs = random().normal(9, 2, (40, 1))
    ours = 1.2 * theirs + random(1).normal(0, 0.2, theirs.shape)
    found = agreement(values_of(ours, device="a") + values_of(theirs, device="b"), "a", "b")
    assert found.slope.value == pytest.approx(0.2 / 1.1, abs=0.04)
    assert found.slope_p < 0.001


def test_readings_of_different_visits_are_never_paired():
    ours = values_of(LARGE_METER, device="a", visit="first")
    found = agreement(ours + values_of(MINI_METER, device="b", visit="second"), "a", "b")
    assert (found.bias, found.reason.code) == (None, "too_few_people")


@pytest.mark.parametrize(
    ("bias", "own_sd", "grade"),
    [(0.2, 0.3, "excellent"), (-0.8, 0.3, "acceptable"), (0, 1.1, "acceptable"), (0, 2, "poor")],
)
def test_the_artery_grade_and_its_quotas(bias, own_sd, grade):
    values = examples.two_instruments(random(), [3] * 90, bias, own_sd)
    ages = (29, 60, 61)
    aged = [replace(each, age_years=ages[int(each.participant[1:]) % 3]) for each in values]
    full = artery_grade(agreement(aged, "ours", "theirs"))
    assert (full.grade, full.complete) == (grade, True)
    assert [quota.people for quota in full.quotas] == [90, 30, 30, 30]
    ageless = artery_grade(agreement(values[1:], "ours", "theirs"))
    assert (ageless.grade, ageless.complete) == (grade, False)
    assert [quota.people for quota in ageless.quotas] == [89, 0, 0, 0]


def test_adjusting_removes_what_age_and_pressure_explain():
    groups = between_groups(examples.two_groups(random(), (300, 300)))[0]
    assert groups.crude.difference.value == pytest.approx(2.0, abs=0.25)
    assert groups.adjusted.difference.value == pytest.approx(0.5, abs=0.2)
    change = change_between_visits(examples.before_and_after(random(), 300))[0]
    assert change.crude.difference.value == pytest.approx(-0.8, abs=0.1)
    assert change.adjusted.difference.value == pytest.approx(-0.3, abs=0.1)


@pytest.mark.parametrize(
    ("age_of", "code"),
    [(lambda value: None, "missing_covariates"), (lambda value: ord(value.group), "confounded")],
)
def test_without_usable_covariates_only_the_crude_difference_is_given(age_of, code):
    values = [replace(each, age_years=age_of(each)) for each in examples.two_groups(random())]
    found = between_groups(values)[0]
    assert found.crude is not None
    assert (found.adjusted, found.adjusted_reason.code) == (None, code)


def test_methods_are_tested_person_by_person():
    own = random().uniform(0.2, 0.4, 40)
    worse = own + random(1).normal(0.9, 0.05, 40)
    sds = {"own": own, "worse": worse, "silent": np.full(40, np.nan)}
    first, second, silent = steadiness_by_method([f"P{n % 10}" for n in range(40)], sds, "own")
    assert (first.unsteady, second.unsteady) == (0, np.sum(worse >= 1))
    assert second.excess_sd_m_s.value == pytest.approx(0.9, abs=0.03)
    assert second.unsteady_p == pytest.approx(2 * 0.5**10)  # of ten people, not forty recordings
    assert (silent.mean_sd_m_s, silent.reason.code) == (None, "no_values")


LABELS = st.sampled_from("ab")
ANY_VALUE = st.builds(
    StudyValue,
    participant=st.sampled_from("ABCDEFGHIJKLMNOP"),
    value=st.sampled_from([-1.0, 0.0, 8.0, 8.5]),
    visit=LABELS,
    device=LABELS,
    group=LABELS,
    age_years=st.sampled_from([None, 50.0, 70.0, 90.0]),
    mean_mmhg=st.just(90.0),
    heart_rate_bpm=st.sampled_from([60.0, 70.0]),
)


@given(st.lists(ANY_VALUE, min_size=40, max_size=70))
def test_any_table_gives_finite_numbers_or_a_reason(values):
    for found, field in (
        (of_all_readings(values), "within_sd"),
        (agreement(values, "a", "b"), "bias"),
        *((each, "difference") for each in between_groups(values) + change_between_visits(values)),
    ):
        fields = json.loads(json.dumps(found.to_json(), allow_nan=False))
        assert (fields[field] is None) == (fields["reason"] is not None)
