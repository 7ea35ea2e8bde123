from dataclasses import replace

import numpy as np
import pytest

from core.cardiac.compliance import find_compliance, usual_pwv_m_s
from core.cardiac.wave.spans import Unmeasurable
from core.inputs.subject import Subject
from core.results.quality import Quality
from tests.core.cardiac.examples import OUTPATIENTS, box, entered

ADULT = {"age_years": 45, "sex": "m", "height_cm": 175, "weight_kg": 75}


def compliance(pwv_m_s=None, level="good", mean_mmhg=95, **known):
    aorta = replace(box().segments["aortic"], pwv_m_s=pwv_m_s, quality=Quality(level))
    timing = replace(box(), subject=Subject(**known), segments={"aortic": aorta})
    return find_compliance(timing, mean_mmhg)


def test_the_sources_in_order_with_widening_ranges():
    found = [
        compliance(8, compliance_ml_per_mmhg=1.1, compliance_from_reference=True, **ADULT),
        compliance(8, compliance_ml_per_mmhg=1.1, **ADULT),
        compliance(8, **ADULT),
        compliance(**ADULT),
    ]
    assert [k.source for k in found] == ["reference", "entered", "pwv", "age"]
    assert found[0].ml_per_mmhg == found[1].ml_per_mmhg == 1.1
    assert [k.log_sd for k in found] == sorted(k.log_sd for k in found)
    assert compliance(8, "poor", **ADULT).log_sd > found[2].log_sd


@pytest.mark.parametrize("band", OUTPATIENTS)
def test_k_is_the_one_that_gave_the_doppler_output(band):
    person = {"age_years": band.age, "height_cm": band.height_cm, "weight_kg": band.weight_kg}
    for pwv_m_s in (None, band.usual_pwv_m_s):
        k = compliance(pwv_m_s, mean_mmhg=band.mean_mmhg, **person).ml_per_mmhg
        assert k == pytest.approx(band.k, rel=0.15)


def test_a_pwv_moves_k_by_how_far_it_is_from_the_usual():
    usual_m_s = usual_pwv_m_s(45, 95)
    usual = compliance(**ADULT).ml_per_mmhg
    assert compliance(usual_m_s, **ADULT).ml_per_mmhg == pytest.approx(usual)
    assert compliance(1.5 * usual_m_s, **ADULT).ml_per_mmhg == pytest.approx(usual / 2, rel=0.03)
    assert usual_pwv_m_s(45, 96) == 7.4 < usual_pwv_m_s(45, 115) < usual_pwv_m_s(70, 115)


def test_k_makes_no_jump_with_age_or_pressure():
    by_age = [compliance(9, **ADULT | {"age_years": age}).ml_per_mmhg for age in range(18, 100)]
    by_mean = [compliance(mean_mmhg=mean, **ADULT).ml_per_mmhg for mean in range(40, 180)]
    for values in (by_age, by_mean):
        assert np.abs(np.diff(np.log(values))).max() < 0.035


def test_without_an_age_a_stiff_aorta_is_taken_for_an_old_one():
    old = compliance(11, **ADULT | {"age_years": 75}).ml_per_mmhg
    assert compliance(11, **ADULT | {"age_years": None}).ml_per_mmhg == pytest.approx(old, rel=0.05)


def test_an_unknown_size_is_a_usual_one_and_less_sure():
    assert compliance(8, age_years=45).ml_per_mmhg == compliance(8, **ADULT).ml_per_mmhg
    assert compliance(8).log_sd > compliance(8, **ADULT).log_sd
    output = entered(box(), weight_kg=None).cardiac_output
    assert output.index_l_min_m2 is None
    assert "weight" in output.index_reason
    assert any("usual build" in note for note in output.notes)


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
