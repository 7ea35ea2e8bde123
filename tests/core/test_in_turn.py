"""One sensor, moved from site to site, with the R wave as the clock."""

from dataclasses import replace

import pytest

from core import InputError, analyze, join_in_turn
from device.simulator import SimulatedPerson, simulate
from tests.signals import SUBJECT, only, usual


def part(site, rate_hz=2000, **person):
    return only(simulate(SimulatedPerson(**person), rate_hz=rate_hz), "ecg", site)


@pytest.mark.parametrize("rate_hz", [2000, 600.615])
def test_transit_is_the_difference_of_the_arrival_times(rate_hz):
    parts = [part(site, rate_hz, seed=n) for n, site in enumerate(("femoral", "carotid", "pedal"))]
    analysis = analyze(join_in_turn(parts), SUBJECT)
    aortic = analysis.segments["aortic"]
    sites = analysis.sites
    assert (aortic.in_turn, aortic.quality.level) == (True, "good")
    assert aortic.transit_ms == pytest.approx(
        sites["femoral"].arrival_ms - sites["carotid"].arrival_ms
    )
    assert aortic.pwv_m_s == pytest.approx(7, abs=0.1)
    assert analysis.segments["leg"].pwv_m_s == pytest.approx(9.4, abs=0.1)
    assert not analysis.beats.irregular
    assert analysis.channel_quality["ecg"].level == "good"


def test_a_pulse_at_a_lower_rate_than_its_ecg_is_not_shifted():
    def mixed(site):
        channels = part(site, 999.56).channel("ecg"), part(site, 124.945).channel(site)
        return replace(usual(), channels=channels)

    analysis = analyze(join_in_turn([mixed("carotid"), mixed("femoral")]), SUBJECT)
    assert analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.1)


def test_a_change_of_heart_rate_is_warned_of():
    joined = join_in_turn([part("carotid"), part("femoral", heart_rate_bpm=74)])
    aortic = analyze(joined, SUBJECT).segments["aortic"]
    assert aortic.quality.level == "poor"
    assert "heart rate went from 6" in aortic.reason


def test_sites_recorded_together_are_never_taken_as_in_turn():
    assert not analyze(usual()).segments["aortic"].in_turn


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (lambda: [part("carotid")], "at least two"),
        (lambda: [part("carotid"), only(usual(), "femoral")], "no ECG"),
        (lambda: [part("carotid"), part("carotid")], "more than one recording"),
        (lambda: [part("carotid"), part("femoral", 500)], "differ in rate"),
    ],
)
def test_parts_that_cannot_be_joined_are_refused(parts, cause):
    with pytest.raises(InputError, match=cause):
        join_in_turn(parts())
