"""From an analysed recording to an estimate."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze
from core.circulation import Baseline, from_analysis
from core.circulation.pulses import series_of_beats
from core.errors import InputError
from core.inputs.corrections import Correction
from core.inputs.recording import Recording
from core.inputs.subject import Subject
from core.results.quality import Quality
from device.simulator import SimulatedPerson, simulate

CUFF = Subject(sbp_mmhg=150, dbp_mmhg=92)


def recorded(seconds=20, roles=("ecg", "radial"), faults=None, **person):
    person = SimulatedPerson(sbp_mmhg=150, dbp_mmhg=92, heart_rate_bpm=75, **person)
    whole = simulate(person, seconds, rate_hz=500, faults=faults)
    return replace(whole, channels=tuple(whole.channel(role) for role in roles))


def with_radial(recording, change):
    ecg, radial = recording.channels
    return replace(recording, channels=(ecg, replace(radial, samples=change(radial.samples))))


def codes(estimate):
    return {flag.code for flag in estimate.flags}


def test_a_calibrated_channel_is_believed_over_the_cuff():
    recording = recorded(calibrated=True)
    estimate = from_analysis(analyze(recording, Subject(sbp_mmhg=110, dbp_mmhg=60)))
    beats = np.array_split(recording.channel("radial").samples, 22)
    expected = [np.mean([max(b) for b in beats]), np.mean([min(b) for b in beats]), 75]
    assert list(vars(estimate.measured).values()) == pytest.approx(expected, abs=2.5)
    assert list(vars(estimate.fit).values()) == pytest.approx(expected, abs=3)
    assert estimate.basis.endswith("beats of radial pressure")
    assert codes(estimate) == {"simulated"}


@pytest.mark.parametrize("roles", [("ecg", "radial"), ("femoral",)])
def test_a_tonometer_is_scaled_to_the_cuff(roles):
    estimate = from_analysis(analyze(recorded(10, roles), CUFF))
    assert list(vars(estimate.fit).values()) == pytest.approx([150, 92, 75], abs=3)
    assert "scaled_to_cuff" in codes(estimate)


def test_a_tonometers_drift_is_not_taken_for_pressure():
    ramp = np.linspace(0, 1, 60 * 500)
    drifting = with_radial(recorded(60), lambda wave: wave * (1 + ramp) + 2 * ramp)
    vitals = series_of_beats(analyze(drifting, CUFF), 0).vitals
    for part in np.array_split(vitals[:, :2], 3):
        assert np.nanmean(part, axis=0) == pytest.approx([150, 92], abs=3)


@pytest.mark.parametrize(
    ("options", "subject"),
    [({}, None), ({"roles": ("ecg",)}, CUFF), ({"faults": {"radial": "off"}}, CUFF)],
    ids=["no cuff", "no pulse channel", "sensor off"],
)
def test_without_a_pressure_only_the_rate_is_fitted(options, subject):
    estimate = from_analysis(analyze(recorded(**options), subject))
    assert estimate.regions == ()
    assert estimate.fit.sbp_mmhg is None
    assert estimate.fit.heart_rate_bpm == pytest.approx(75, abs=2)


def test_ectopic_beats_are_left_out():
    vitals = series_of_beats(analyze(recorded(60, ectopic_every=15), CUFF), 0).vitals
    assert np.isnan(vitals[:, 2]).sum() >= 8
    assert np.nanmax(np.abs(vitals[:, 2] - 75)) < 10


def test_a_gap_is_not_a_slow_beat():
    def gapped(channel):
        samples = channel.samples.copy()
        samples[4000:4600] = np.nan
        return replace(channel, samples=samples)

    recording = Recording(tuple(map(gapped, recorded(calibrated=True).channels)))
    vitals = series_of_beats(analyze(recording), 0).vitals
    assert np.nanmin(vitals[:, 2]) > 65
    assert np.nanmin(vitals[:, 1]) > 80


def test_an_irregular_rhythm_gives_no_index():
    estimate = from_analysis(analyze(recorded(30, irregular=True), CUFF))
    assert "irregular" in codes(estimate)
    assert "irregular" in estimate.fatigue.reason


def test_a_corrected_recording_joins_the_baseline_once():
    recording = recorded(40)
    first = analyze(recording, CUFF)
    baseline = Baseline().including(from_analysis(first))
    left_out = Correction(kind="exclude", beat_s=float(first.beats.times_s[20]))
    assert baseline.holds(from_analysis(analyze(recording, CUFF, corrections=[left_out])))
    assert not baseline.holds(from_analysis(analyze(recorded(40, seed=1), CUFF)))


@pytest.mark.parametrize(
    "options",
    [{"seconds": 3}, {"faults": {"ecg": "flat", "radial": "flat"}}],
    ids=["short", "flat"],
)
def test_too_few_beats_are_refused(options):
    with pytest.raises(InputError, match="the model needs 5"):
        from_analysis(analyze(recorded(**options), CUFF))


def test_the_low_beats_of_someone_in_shock_are_kept():
    shocked = with_radial(recorded(calibrated=True), lambda wave: wave * 0.3)
    estimate = from_analysis(analyze(shocked))
    assert estimate.measured.sbp_mmhg == pytest.approx(shocked.channels[1].samples.max(), abs=3)
    assert "clipped" in codes(estimate)


def test_a_poor_ecg_is_flagged_and_gives_no_index():
    timing = analyze(recorded(10), CUFF)
    poor = {**timing.channel_quality, "ecg": Quality("poor", "noisy: check the electrodes")}
    estimate = from_analysis(replace(timing, channel_quality=poor))
    assert "Poor ECG signal. Noisy: check the electrodes." in [f.text for f in estimate.flags]
    assert estimate.fatigue.reason == "The signal is too poor."
