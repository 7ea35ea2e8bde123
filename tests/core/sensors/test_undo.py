from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis import analyze
from core.inputs.recording import Channel, Recording
from core.sensors.ecg_on_pulse import looks_like_ecg
from core.sensors.sensor import Sensor
from core.sensors.undo import undo_sensors
from core.sensors.wording import sensors_sentence
from device.simulator import SimulatedPerson, simulate
from tests.core.sensors.distortions import changed, distorted, through

PERSON = SimulatedPerson(pwv_m_s={"aortic": 12}, calibrated=True)
WHOLE_CHAIN = Sensor(kind="piezo", high_pass_hz=0.5, low_pass_hz=25, delay_ms=-3.3, skew_us=200)


@pytest.fixture(scope="module")
def ideal():
    recording = simulate(PERSON, 10, rate_hz=1000)
    kept = [each for each in recording.channels if each.role in ("ecg", "carotid", "femoral")]
    return replace(recording, channels=tuple(kept))


def aortic(recording):
    return analyze(recording, PERSON.subject()).segments["aortic"]


@pytest.mark.parametrize(
    "sensor",
    [Sensor(low_pass_hz=10), Sensor(high_pass_hz=2), Sensor(skew_us=900), WHOLE_CHAIN],
    ids=["low-pass", "high-pass", "skew", "all"],
)
def test_a_stated_sensor_leaves_the_pwv_and_the_wave_as_they_were(ideal, sensor):
    received = distorted(ideal, "carotid", sensor)
    analysis = analyze(received, PERSON.subject())
    assert analysis.recording is received
    assert analysis.segments["aortic"].pwv_m_s == pytest.approx(aortic(ideal).pwv_m_s, rel=0.003)
    waves = [each.channel("carotid").samples[2000:-100] for each in (analysis.signals, ideal)]
    assert np.corrcoef(waves)[0, 1] > 0.995


def test_a_lost_level_is_no_longer_calibrated_and_nothing_is_undone_twice(ideal):
    once = undo_sensors(distorted(ideal, "carotid", WHOLE_CHAIN))
    assert not once.channel("carotid").calibrated
    assert undo_sensors(distorted(ideal, "carotid", Sensor(low_pass_hz=20))).channels[1].calibrated
    twice = undo_sensors(once)
    np.testing.assert_array_equal(twice.channel("carotid").samples, once.channel("carotid").samples)


def test_gaps_stay_gaps_and_spoil_no_other_beat(ideal):
    samples = through(ideal.channel("carotid").samples, 1000, WHOLE_CHAIN) + 512
    samples[2500:2510] = np.nan
    samples[5000:5600] = np.nan
    received = changed(ideal, "carotid", samples=samples, sensor=WHOLE_CHAIN)
    restored = undo_sensors(received).channel("carotid").samples
    assert np.isnan(restored[[2507, 5300]]).all() and np.isnan(restored).sum() < 620
    assert aortic(received).pwv_m_s == pytest.approx(12, rel=0.01)


def test_undoing_does_not_hide_a_clipped_upstroke(ideal):
    sensor = Sensor(high_pass_hz=1)
    samples = through(ideal.channel("carotid").samples, 1000, sensor)
    clipped = np.maximum(samples, np.quantile(samples, 0.55))
    result = aortic(changed(ideal, "carotid", samples=clipped, sensor=sensor))
    assert result.quality.level in ("poor", "none")


@given(size=st.integers(0, 400), rate_hz=st.sampled_from([20, 50, 125]), gap=st.integers(0, 400))
def test_any_length_and_rate_is_undone_without_an_error(size, rate_hz, gap):
    samples = np.sin(np.arange(size) / 9)
    samples[gap : gap + 7] = np.nan
    recording = Recording((Channel("c", samples, rate_hz, "carotid", sensor=WHOLE_CHAIN),))
    assert undo_sensors(recording).channels[0].samples.size == size


def test_the_report_gives_the_checks_date_or_says_never(ideal):
    assert sensors_sentence(ideal) == "The sensors were never checked against each other."
    checked = Sensor(delay_ms=1.5, checked_on=date(2026, 1, 31))
    assert sensors_sentence(changed(ideal, "femoral", sensor=checked)) == (
        "The sensors were checked on one artery on 2026-01-31, but never the carotid. "
        "Corrected for femoral: delay 1.50 ms."
    )


@pytest.mark.parametrize("heart_rate_bpm", [48, 110])
def test_only_an_ecg_looks_like_one(heart_rate_bpm):
    for channel in simulate(SimulatedPerson(heart_rate_bpm=heart_rate_bpm), 6).channels:
        coarse = np.rint(-200 * channel.samples)
        assert looks_like_ecg(replace(channel, samples=coarse)) == (channel.role == "ecg")
        if channel.role not in ("ecg", "pcg"):
            assert not looks_like_ecg(replace(channel, samples=np.gradient(channel.samples)))


def test_an_ecg_on_the_femoral_input_is_named_and_gives_no_pwv(ideal):
    miswired = changed(ideal, "femoral", samples=ideal.channel("ecg").samples, unit="")
    analysis = analyze(miswired, PERSON.subject())
    assert analysis.channel_quality["femoral"].reason.code == "ecg_on_pulse"
    assert analysis.segments["aortic"].pwv_m_s is None
