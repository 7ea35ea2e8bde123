from dataclasses import replace

import pytest

from core.cardiac.compliance import find_compliance
from core.cardiac.spans import Unmeasurable
from core.inputs.subject import Subject
from core.results.quality import Quality
from tests.core.cardiac.examples import box, entered

ADULT = {"age_years": 45, "sex": "m", "height_cm": 175, "weight_kg": 75}


def compliance(pwv_m_s=None, level="good", **known):
    aorta = replace(box().segments["aortic"], pwv_m_s=pwv_m_s, quality=Quality(level))
    return find_compliance(replace(box(), subject=Subject(**known), segments={"aortic": aorta}), 95)


def test_the_sources_in_order_with_widening_ranges():
    found = [
        compliance(8, compliance_ml_per_mmhg=1.1, compliance_from_reference=True, **ADULT),
        compliance(8, compliance_ml_per_mmhg=1.1, **ADULT),
        compliance(8, **ADULT),
        compliance(8, "poor", **ADULT),
        compliance(**ADULT),
    ]
    assert [k.source for k in found] == ["reference", "entered", "pwv", "pwv", "age"]
    assert found[0].ml_per_mmhg == found[1].ml_per_mmhg == 1.1
    assert found[0].log_sd < found[2].log_sd < found[3].log_sd < found[4].log_sd


def test_bramwell_and_hill():
    assert compliance(8, **ADULT).ml_per_mmhg == pytest.approx(1.2263, abs=1e-4)


def test_volume_goes_with_size_and_age():
    usual = compliance(8, **ADULT).ml_per_mmhg
    small = compliance(8, **ADULT | {"height_cm": 160, "weight_kg": 55})
    assert small.ml_per_mmhg / usual == pytest.approx(1.563 / 1.903 * 160 / 175, rel=1e-3)
    assert compliance(8, **ADULT | {"age_years": 70}).ml_per_mmhg / usual == pytest.approx(1.1)


def test_an_unknown_size_is_a_usual_one_and_less_sure():
    assert compliance(8).ml_per_mmhg == pytest.approx(compliance(8, **ADULT).ml_per_mmhg)
    assert compliance(8).log_sd > compliance(8, **ADULT).log_sd
    output = entered(box(), weight_kg=None).cardiac_output
    assert output.index_l_min_m2 is None
    assert "weight" in output.index_reason
    assert any("usual build" in note for note in output.notes)


@pytest.mark.parametrize(("sex", "expected"), [("m", 1.0930), ("f", 0.7283)])
def test_wesseling(sex, expected):
    assert compliance(**ADULT | {"sex": sex}).ml_per_mmhg == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("pwv_m_s", "known", "words"),
    [
        (None, {}, "compliance is unknown"),
        (None, {"age_years": 8, "height_cm": 128, "weight_kg": 26}, "cannot be taken from age"),
        (5, {"age_years": 8}, "height and weight"),
    ],
)
def test_what_cannot_be_guessed_is_refused(pwv_m_s, known, words):
    with pytest.raises(Unmeasurable, match=words):
        compliance(pwv_m_s, **known)
