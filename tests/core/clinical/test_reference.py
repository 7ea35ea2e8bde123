from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.clinical import pressure_class, published_reference, reference_band, reference_in
from core.clinical.indices import percentile_range, pwv_at_pressure, vascular_age
from core.clinical.interpretation import place, verdict
from core.clinical.reference import Band, PressureClass
from core.inputs.subject import Subject

ADULT = Subject(age_years=45, sbp_mmhg=125, dbp_mmhg=78)
TABLE = published_reference()
NORMAL = TABLE.classes[1]


@pytest.mark.parametrize(
    ("sbp", "dbp", "name", "pressures"),
    [
        (119, 79, "optimal", "under 120/80 mmHg"),
        (119.6, 70, "normal", "120–129/80–84 mmHg"),
        (110, 80, "normal", "120–129/80–84 mmHg"),
        (129, 84, "normal", "120–129/80–84 mmHg"),
        (130, 60, "high normal", "130–139/85–89 mmHg"),
        (118, 90, "grade I", "140–159/90–99 mmHg"),
        (159, 99, "grade I", "140–159/90–99 mmHg"),
        (160, 70, "grade II/III", "160/100 mmHg or more"),
        (135, 100, "grade II/III", "160/100 mmHg or more"),
    ],
)
def test_the_higher_pressure_decides_the_class(sbp, dbp, name, pressures):
    assert pressure_class(sbp, dbp) == name
    assert TABLE.pressures_of(TABLE.class_of(sbp, dbp)) == pressures


@pytest.mark.parametrize(
    ("age", "median"), [(18, 6.4), (29.9, 6.4), (30, 6.7), (69, 9.3), (70, 11.1), (104, 11.1)]
)
def test_the_band_follows_the_age(age, median):
    assert reference_band(age, "normal").median_m_s == median


@pytest.mark.parametrize(
    ("age", "name"), [(17.9, "normal"), (None, "normal"), (50, pressure_class(None, 80))]
)
def test_no_band_for_a_child_or_an_unknown(age, name):
    assert reference_band(age, name) is None


def test_the_table_is_ordered_and_says_where_it_is_from():
    table = np.array(
        [[(b.p10_m_s, b.median_m_s, b.p90_m_s) for b in each.bands] for each in TABLE.classes]
    )
    assert table.shape == (5, 6, 3)
    assert (np.diff(table, axis=2) > 0).all()
    assert (np.diff(table[..., 1], axis=0) >= 0).all()
    assert (np.diff(table[..., 1], axis=1) >= 0).all()
    for words in ("Eur Heart J 2010", "second-hand", "has not recorded a check"):
        assert words in TABLE.provenance


def test_a_check_holds_only_for_the_table_that_was_checked():
    check = {"by": "Demo", "on": "2024-01-02", "digest": TABLE.digest}
    assert "by Demo on 2024-01-02" in reference_in({"reference_check": check}).provenance
    own = replace(TABLE, classes=TABLE.classes[:2])
    assert reference_in({"reference_check": check, "reference_table": own.to_json()}) == own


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
    text = verdict(pwv, place(pwv, ADULT, TABLE))
    assert f"{pwv:.1f} m/s, {line} the 10 m/s" in text
    assert f"{band} the usual range for ages 40–49 at 120–129/80–84 mmHg (6.2–9.0" in text
    assert "normal" not in text


@pytest.mark.parametrize(
    ("subject", "methods", "code"),
    [
        (replace(ADULT, age_years=17), (), "reference_not_for_children"),
        (replace(ADULT, age_years=None), (), "reference_needs_age"),
        (ADULT, ("minimum",), "feet_without_reference"),
    ],
)
def test_no_verdict_where_there_is_no_reference(subject, methods, code):
    placing = place(12, subject, TABLE, methods=methods)
    assert verdict(12, placing) == "Aortic PWV is 12.0 m/s."
    assert placing.reason.code == code


def test_without_a_trusted_cuff_pressure_only_the_threshold_applies():
    for placing in (
        place(8, Subject(age_years=45), TABLE),
        place(8, ADULT, TABLE, cuff_in_doubt=True),
    ):
        assert verdict(8, placing).endswith(
            "below the 10 m/s threshold for raised aortic stiffness."
        )
        assert "cuff" in placing.reason


@pytest.mark.parametrize(
    ("pwv", "text"),
    [
        (6.1, "under 10th"),
        (6.2, "10th–50th"),
        (7.4, "50th"),
        (9.0, "50th–90th"),
        (9.1, "over 90th"),
    ],
)
def test_the_place_for_age(pwv, text):
    assert percentile_range(pwv, NORMAL.band_at(45)) == text


@pytest.mark.parametrize(
    ("pwv", "text"),
    [(4, "under 30"), (6.4, "under 40"), (8.1, "45–60"), (9.3, "60–70"), (20, "over 70")],
)
def test_vascular_age_is_a_range_within_the_table(pwv, text):
    assert str(vascular_age(pwv, NORMAL)) == text


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sampled_from(TABLE.classes), st.floats(3, 20), st.floats(0, 3))
def test_a_faster_pulse_never_gives_a_younger_vascular_age(people, pwv, more):
    slower = vascular_age(pwv, people)
    faster = vascular_age(pwv + more, people)
    assert (slower.from_years or 0) <= (faster.from_years or 0)
    assert (slower.to_years or 999) <= (faster.to_years or 999)


def test_medians_that_tell_no_age_give_none():
    young = Band(18, 50, 5, 7.0, 9)
    for median in (6.0, 7.1):
        assert vascular_age(7, PressureClass(0, 0, (young, Band(50, None, 5, median, 9)))) is None


def test_pwv_at_a_standard_pressure():
    assert pwv_at_pressure(7, 80, 100) == pytest.approx(7.92, abs=0.005)
    assert pwv_at_pressure(pwv_at_pressure(7, 80, 100), 100) == pytest.approx(7)
    assert pwv_at_pressure(2, 200) is None
