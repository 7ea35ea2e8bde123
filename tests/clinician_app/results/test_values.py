import pytest

from clinician_app.figures.cardiac import LEANS_ON_PULSE, site_notes
from core.cardiac import CardiacOutput, SiteOutput


@pytest.mark.parametrize(("tau_s", "told"), [(1.9, False), (1.5, True)])
def test_an_overall_tau_unlike_the_sites_is_explained_even_without_a_flow(tau_s, told):
    site = SiteOutput(tau_s=1.9, mean_mmhg=90, weight=1, from_cuff=False)
    output = CardiacOutput(tau_s=tau_s, mean_mmhg=90, sites={"radial": site})
    assert (LEANS_ON_PULSE in site_notes(output)) == told
