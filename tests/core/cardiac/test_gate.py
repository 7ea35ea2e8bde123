import math

import pytest

from core.cardiac import CardiacOutput, Contour
from core.results.catalogue import CARDIAC_OUTPUT, CONTOUR
from core.results.gate import gated


def test_possible_values_pass_untouched():
    contour = Contour(systolic_mmhg=230, aix_percent=-35, beta=4)
    assert gated(CONTOUR, contour) is contour


@pytest.mark.parametrize("systolic_mmhg", [1458, -3, math.nan, math.inf])
def test_one_impossible_value_takes_its_group_with_it(systolic_mmhg):
    contour = Contour(
        beat=object(), systolic_mmhg=systolic_mmhg, aix_percent=12, reasons={"beta": "no PWV"}
    )
    passed = gated(CONTOUR, contour, beat=None)
    assert (passed.systolic_mmhg, passed.aix_percent, passed.beat) == (None, None, None)
    assert passed.reason.code == "impossible_value"
    assert "carotid systolic" in passed.reasons["aix_percent"]
    assert passed.reasons["beta"] == "no PWV"


def test_a_value_that_fails_alone_leaves_the_rest():
    passed = gated(CONTOUR, Contour(systolic_mmhg=120, beta=900))
    assert (passed.systolic_mmhg, passed.beta, passed.reason) == (120, None, None)
    assert list(passed.reasons) == ["beta"]


def test_the_reason_goes_to_each_results_own_field():
    passed = gated(CARDIAC_OUTPUT, CardiacOutput(l_min=9, index_l_min_m2=14))
    assert (passed.l_min, passed.index_l_min_m2) == (None, None)
    assert passed.reason.code == passed.index_reason.code == "impossible_value"
