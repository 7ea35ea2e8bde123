"""Corrections change what they name and nothing else."""

from dataclasses import replace

import numpy as np
import pytest

from core import Correction, InputError, Settings, analyze
from device.simulator import SimulatedPerson, simulate, truth
from tests.signals import PERSON, SUBJECT, edited, only, shaken, usual


@pytest.fixture(scope="module")
def automatic():
    return analyze(usual(), SUBJECT)


def corrected(*corrections, recording=None, **settings):
    return analyze(recording or usual(), SUBJECT, Settings(**settings), corrections)


def move(analysis, beat, role, by_s):
    new_s = analysis.sites[role].foot_s[beat] + by_s
    return Correction("move", analysis.beats.times_s[beat], role, (new_s,))


def test_a_moved_foot_changes_that_beat_alone_and_keeps_the_automatic_value(automatic):
    after = corrected(move(automatic, 3, "femoral", 0.011))
    site = after.sites["femoral"]
    count = automatic.segments["aortic"].used.sum()
    assert np.flatnonzero(site.foot_s != site.automatic_foot_s).tolist() == [3]
    assert np.flatnonzero(site.moved).tolist() == [3]
    assert np.isnan(site.slope_per_s[3])
    for name, change_ms in (("aortic", 11 / count), ("leg", -11 / count), ("arm", 0)):
        expected_ms = automatic.segments[name].transit_ms + change_ms
        assert after.segments[name].transit_ms == pytest.approx(expected_ms)


def test_a_far_move_is_not_thrown_out_as_a_stray(automatic):
    assert corrected(move(automatic, 3, "femoral", 0.04)).segments["aortic"].used[3]


def test_a_foot_moved_before_the_carotid_one_says_why_it_is_not_used(automatic):
    aortic = corrected(move(automatic, 3, "femoral", -0.09)).segments["aortic"]
    assert "not after the carotid" in aortic.reasons[3]


def test_a_refitted_line_gives_the_foot_by_intersection(automatic):
    site = automatic.sites["femoral"]
    channel = usual().channel("femoral")
    start_s = site.foot_s[3] + 0.005
    end_s = site.foot_s[3] + 0.07
    after = corrected(Correction("fit", automatic.beats.times_s[3], "femoral", (start_s, end_s)))
    index = np.arange(round(start_s * 2000), round(end_s * 2000) + 1)
    slope, level = np.polyfit(index / 2000, channel.samples[index], 1)
    expected_s = (site.baseline[3] - level) / slope
    assert after.sites["femoral"].foot_s[3] == pytest.approx(expected_s, abs=3e-4)
    assert abs(expected_s - site.foot_s[3]) > 1e-3


def test_a_line_on_the_downstroke_is_announced_and_not_used(automatic):
    foot_s = automatic.sites["femoral"].foot_s[3]
    wrong = Correction("fit", automatic.beats.times_s[3], "femoral", (foot_s + 0.5, foot_s + 0.6))
    after = corrected(wrong)
    assert after.unapplied == (wrong,)
    assert "not in use" in after.warnings[0]
    assert after.sites["femoral"].foot_s[3] == foot_s


def test_leaving_out_restoring_and_resetting(automatic):
    beat_s = automatic.beats.times_s[2]
    out = Correction("exclude", beat_s)
    assert not any(each.used[2] for each in corrected(out).segments.values())
    one_site = corrected(Correction("exclude", beat_s, "pedal")).segments
    assert [each.used[2] for each in one_site.values()] == [True, True, False]
    assert corrected(out, Correction("restore", beat_s)).segments["aortic"].used[2]
    reset = corrected(move(automatic, 2, "carotid", 0.01), out, Correction("reset", beat_s))
    assert reset.to_json()["segments"] == automatic.to_json()["segments"]


def test_restoring_overrides_the_detector_and_the_rhythm():
    for recording in (
        shaken(usual(), "femoral", truth(PERSON).feet_s["femoral"][4]),
        simulate(SimulatedPerson(ectopic_every=6)),
    ):
        before = analyze(recording)
        beat = int(np.flatnonzero(~before.segments["aortic"].used)[-1])
        after = corrected(Correction("restore", before.beats.times_s[beat]), recording=recording)
        assert after.segments["aortic"].used[beat]


def test_an_added_r_peak_gets_all_its_marks_and_moves_no_other(automatic):
    beat_s = automatic.beats.times_s[5]
    without = corrected(Correction("remove_beat", beat_s))
    assert without.beats.times_s.tolist() == np.delete(automatic.beats.times_s, 5).tolist()
    again = corrected(Correction("remove_beat", beat_s), Correction("add_beat", beat_s + 0.004))
    assert np.flatnonzero(again.beats.added).tolist() == [5]
    assert again.sites["pedal"].foot_s == pytest.approx(automatic.sites["pedal"].foot_s, abs=5e-5)
    for name, marks_s in automatic.heart.marks_s.items():
        assert again.heart.marks_s[name][5] == pytest.approx(marks_s[5], abs=0.004)


def test_a_beat_can_be_added_without_an_ecg():
    pulses = only(usual(), "carotid", "femoral")
    before = analyze(pulses)
    beat_s = before.beats.times_s[5]
    edits = Correction("remove_beat", beat_s), Correction("add_beat", beat_s + 0.02)
    after = corrected(*edits, recording=pulses)
    assert after.sites["femoral"].foot_s[5] == pytest.approx(
        before.sites["femoral"].foot_s[5], abs=1e-4
    )


def test_corrections_hold_when_the_method_changes(automatic):
    edit = move(automatic, 3, "femoral", 0.005)
    assert corrected(edit, method="minimum").sites["femoral"].foot_s[3] == edit.new_s[0]


def test_heart_timing_is_near_the_truth_and_follows_a_moved_notch(automatic):
    heart = automatic.heart
    true = truth(PERSON)
    assert heart.ejection_ms == pytest.approx(true.ejection_ms, abs=4)
    assert heart.heart_carotid_ms == pytest.approx(true.heart_carotid_ms, abs=6)
    assert heart.pre_ejection_ms == pytest.approx(true.pre_ejection_ms, abs=7)
    assert (
        heart.heart_femoral_ms == heart.heart_carotid_ms + automatic.segments["aortic"].transit_ms
    )
    notch_s = heart.marks_s["notch"][3] + 0.02
    after = corrected(Correction("move", automatic.beats.times_s[3], "notch", (notch_s,))).heart
    count = np.isfinite(heart.marks_s["notch"]).sum()
    assert after.ejection_ms - heart.ejection_ms == pytest.approx(20 / count, abs=0.1)


def test_heart_sounds_out_of_step_give_no_heart_to_carotid_time():
    late = edited(usual(), "pcg", lambda x, _: np.roll(x, 120))
    heart = analyze(late).heart
    assert heart.heart_carotid_ms is heart.pre_ejection_ms is None
    assert heart.reason


def test_analyze_is_a_pure_function(automatic):
    corrected(move(automatic, 3, "femoral", 0.01))
    assert analyze(usual(), SUBJECT).to_json() == analyze(replace(usual()), SUBJECT).to_json()
    with pytest.raises(ValueError, match="read-only"):
        usual().channels[0].samples[0] = 0


@pytest.mark.parametrize(
    "arguments",
    [("drag", 1.0), ("move", 1.0, "femoral"), ("move", 1.0, "ecg", (1.1,)), ("exclude", np.nan)],
)
def test_a_malformed_correction_is_refused(arguments):
    with pytest.raises(InputError):
        Correction(*arguments)


@pytest.mark.parametrize("fault", ["flat", "off"])
def test_feet_put_on_a_dead_channel_give_no_pwv(automatic, fault):
    edits = [
        Correction("move", at_s, "femoral", (at_s + 0.15,)) for at_s in automatic.beats.times_s
    ]
    after = corrected(*edits, recording=simulate(PERSON, faults={"femoral": fault}))
    assert after.segments["aortic"].pwv_m_s is None
    assert len(after.unapplied) == len(edits)
