"""One sensor, moved from site to site, with the R wave as the clock."""

from dataclasses import replace

import numpy as np
import pytest

from core import InputError, analyze, join_in_turn
from device.simulator import SimulatedPerson, simulate
from tests.signals import SUBJECT, edited, only, usual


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


@pytest.mark.parametrize("rates_hz", [(1000.008, 1000.011), (2000, 250), (125, 360)])
def test_parts_join_at_any_rates(rates_hz):
    joined = join_in_turn([part("carotid", rates_hz[0]), part("femoral", rates_hz[1])])
    aortic = analyze(joined, SUBJECT).segments["aortic"]
    assert (aortic.pwv_m_s, aortic.quality.level) == (pytest.approx(7, abs=0.06), "good")


def test_each_site_has_its_own_beats_and_a_join_is_no_interval():
    analysis = analyze(join_in_turn([part("carotid"), part("femoral")]))
    first_part = analysis.beats.times_s < 10
    assert analysis.joins_s == pytest.approx(np.array([[10, 10.9]]), abs=0.001)
    assert analysis.sites["carotid"].recorded.tolist() == first_part.tolist()
    assert analysis.sites["femoral"].recorded.tolist() == (~first_part).tolist()
    assert np.nanmax(analysis.beats.intervals_s) < 1


def test_a_gap_in_every_channel_is_no_join():
    recording = only(usual(), "ecg", "carotid", "femoral")
    for role in ("ecg", "carotid", "femoral"):
        recording = edited(recording, role, lambda x, t: np.where(abs(t - 5) < 0.5, np.nan, x))
    analysis = analyze(recording)
    assert analysis.joins_s.size == 0
    assert analysis.sites["femoral"].recorded.all()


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
    ],
)
def test_parts_that_cannot_be_joined_are_refused(parts, cause):
    with pytest.raises(InputError, match=cause):
        join_in_turn(parts())
