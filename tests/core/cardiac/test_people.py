"""Stand-ins for real adults, built from the medians that k was fitted to, and the other inputs."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze
from core.cardiac import compliance_for_reference
from core.errors import InputError
from core.inputs.recording import Channel, Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject
from device.simulator import simulate
from tests.core.cardiac.examples import OUTPATIENTS, adult_beat, box, entered, line, windkessel


def person_of(band, **more):
    return Subject(age_years=band.age, height_cm=band.height_cm, weight_kg=band.weight_kg, **more)


def beat_of(band, site="carotid", rate_hz=500):
    return adult_beat(band.bpm, band.pulse_mmhg, band.mean_mmhg, band.tau_s, site, rate_hz)


@pytest.mark.parametrize("band", OUTPATIENTS)
def test_the_usual_outpatient_reads_near_doppler_by_both_routes(band):
    beat = beat_of(band)
    waves = {"carotid": beat, "femoral": np.roll(beat, 25)}
    recording = Recording([Channel(n, np.tile(w, 12), 500, n, "mmHg") for n, w in waves.items()])
    for source, paths_cm in (("age", {}), ("pwv", {"aortic": 5 * band.usual_pwv_m_s})):
        output = analyze(recording, person_of(band, paths_cm=paths_cm)).cardiac_output
        assert output.compliance.source == source
        assert 0.8 < output.l_min / band.doppler_l_min < 1.15
        assert output.range_l_min[0] < 0.65 * band.doppler_l_min
        assert output.range_l_min[1] > 1.5 * band.doppler_l_min


@pytest.mark.parametrize("about", [np.min, np.mean])
def test_half_the_pulse_pressure_is_about_half_the_output_and_alarms(about):
    band = OUTPATIENTS[1]
    wave = np.tile(beat_of(band), 12)
    whole = line(wave, person_of(band), rate_hz=500).cardiac_output
    half = line((wave + about(wave)) / 2, person_of(band), rate_hz=500).cardiac_output
    assert half.l_min / whole.l_min == pytest.approx(0.5, abs=0.07)
    assert whole.alarm is None
    assert half.notes[0] == half.alarm
    assert half.to_json()["alarm_code"] == "output_below_usual"
    assert "estimate" in half.alarm.for_reader and "Check" in half.alarm.for_reader


def test_a_high_value_alarms_too():
    assert (
        entered(box(), compliance_ml_per_mmhg=3).cardiac_output.alarm.code == "output_above_usual"
    )


@pytest.mark.parametrize("rate_hz", [128, 1000])
@pytest.mark.parametrize("lead_s", [0, 0.08])
@pytest.mark.parametrize("seam_mmhg", [0, 2])
def test_one_averaged_beat_gives_what_its_repeats_give_and_says_so(rate_hz, lead_s, seam_mmhg):
    band = OUTPATIENTS[2]
    beat = np.roll(beat_of(band, rate_hz=rate_hz), round(lead_s * rate_hz))
    many = line(np.tile(beat, 12), person_of(band), rate_hz=rate_hz)
    one = line(beat + np.linspace(0, seam_mmhg, beat.size), person_of(band), rate_hz=rate_hz)
    assert one.averaged_beat and not many.averaged_beat
    assert "one averaged beat" in one.warnings[0]
    assert one.beats.heart_rate_bpm == pytest.approx(band.bpm, abs=0.6)
    assert one.central.systolic_mmhg == pytest.approx(many.central.systolic_mmhg, abs=0.8)
    assert one.cardiac_output.l_min == pytest.approx(many.cardiac_output.l_min, rel=0.06)
    assert one.central.beat.beats_used == one.cardiac_output.sites["carotid"].beats_used == 1


def test_copies_of_one_beat_earn_a_pwv_no_grade_and_no_spread():
    beat = beat_of(OUTPATIENTS[0])
    waves = {"carotid": beat, "femoral": np.roll(beat, 35)}
    recording = Recording([Channel(name, wave, 500, name) for name, wave in waves.items()])
    aortic = analyze(recording, Subject(paths_cm={"aortic": 49})).segments["aortic"]
    assert aortic.pwv_m_s == pytest.approx(7, abs=0.05)
    assert (aortic.pwv_sd_m_s, aortic.quality.level) == (None, "fair")


@pytest.mark.parametrize(("start", "beats"), [(0, 0.5), (0.3, 1), (0, 1.2), (0, 1.95)])
def test_a_scrap_of_a_recording_is_not_one_beat(start, beats):
    beat = beat_of(OUTPATIENTS[2])
    scrap = np.tile(beat, 3)[round(start * beat.size) : round((start + beats) * beat.size)]
    analysis = line(scrap, rate_hz=500)
    assert not analysis.averaged_beat
    assert analysis.cardiac_output.l_min is None


def with_ppg(*roles):
    channels = [c for c in simulate(rate_hz=250, ppg=True).channels if c.role in (*roles, "ppg")]
    return Recording(channels)


def test_a_ppg_and_a_cuff_give_a_rougher_estimate_that_says_so():
    subject = replace(box().subject, paths_cm={})
    optical = analyze(with_ppg("ecg"), subject)
    output = optical.cardiac_output
    pressure = analyze(with_ppg("ecg", "radial"), subject).cardiac_output
    assert output.from_ppg and output.tau_s is None
    assert output.l_min == pytest.approx(pressure.l_min, rel=0.2)
    assert output.range_l_min[1] / output.l_min > 1.1 * pressure.range_l_min[1] / pressure.l_min
    assert "from_ppg" in [note.code for note in output.notes]
    assert entered(optical, sbp_mmhg=None).cardiac_output.reason.code == "needs_cuff"
    assert optical.central.reason.code == "no_upper_pulse"
    with pytest.raises(InputError, match="PPG cannot"):
        compliance_for_reference(optical, 5)


def test_an_oximeters_lights_serve_as_the_ppg():
    channels = simulate(rate_hz=250, ppg=True).channels
    lights = Recording([c for c in channels if c.role in ("ecg", "red", "infrared")])
    output = analyze(lights, box().subject).cardiac_output
    plain = analyze(with_ppg("ecg"), box().subject).cardiac_output
    assert output.from_ppg and output.l_min == pytest.approx(plain.l_min, rel=0.02)


def test_a_ppg_is_never_pooled_with_a_pressure_pulse():
    both = with_ppg("ecg", "radial")
    output = analyze(both, box().subject).cardiac_output
    alone = analyze(Recording([both.channel("ecg"), both.channel("radial")]), box().subject)
    assert (output.from_ppg, list(output.sites)) == (False, ["radial"])
    assert output.l_min == alone.cardiac_output.l_min


@pytest.mark.parametrize("tau_s", [0.8, 1.5])
def test_the_two_pass_fit_keeps_to_one_heart_period_and_finds_a_plain_decay(tau_s):
    ours = line(windkessel(tau_s, 30, impedance=0))
    theirs = analyze(ours.recording, ours.subject, Settings(decay_fit="two-pass"))
    output = theirs.cardiac_output
    assert output.tau_s == pytest.approx(tau_s, rel=0.3)
    assert output.tau_s == pytest.approx(output.sites["carotid"].response.tau_s)
    assert output.sites["carotid"].response.times_s[-1] < 60 / 70 * 1.02
    assert output.to_json()["decay_fit"] == "two-pass"
    assert "two_pass_fit" in [note.code for note in output.notes]
    with pytest.raises(InputError, match="comparison"):
        compliance_for_reference(theirs, 5)
