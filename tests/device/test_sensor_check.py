from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from clinician_app.cli import main, sensor_check
from core.analysis import analyze
from core.errors import InputError
from core.exports.edf.writer import write_edf
from core.formats import read_recording
from core.inputs.recording import Channel, Recording
from core.sensors.sensor import Sensor
from device.layout import Input, Layout
from device.profiles import read_profile
from device.sensor_check import CheckStep, GuidedCheck
from device.simulator import SimulatedPerson, simulate
from tests.core.sensors.distortions import changed, distorted
from tests.device.benches import Bench, taps

PERSON = SimulatedPerson(pwv_m_s={"aortic": 10})
SLOW = Sensor(low_pass_hz=20)
ROLES = ("carotid", "femoral", "ecg")


@pytest.fixture(scope="module")
def person():
    return simulate(PERSON, 10, rate_hz=1000)


def pwv(recording):
    return analyze(recording, PERSON.subject()).segments["aortic"].pwv_m_s


def on_one_artery(person, sensor):
    pair = tuple(each for each in person.channels if each.role in ("carotid", "femoral"))
    same = changed(replace(person, channels=pair), "femoral", samples=pair[0].samples)
    return distorted(same, "femoral", sensor, stated=False)


def run_check(tmp_path, *recordings, flags=()):
    files = [tmp_path / f"{number}.edf" for number in range(len(recordings))]
    for file, recording in zip(files, recordings, strict=True):
        write_edf(file, recording)
    words = [*files, "--output", tmp_path / "measured.toml", *flags]
    return main(["sensor-check", *map(str, words)])


def test_a_lag_measured_on_one_artery_gives_the_true_pwv_again(person, tmp_path):
    nearer = on_one_artery(person, replace(SLOW, delay_ms=-2))
    farther = on_one_artery(person, replace(SLOW, delay_ms=2))
    assert run_check(tmp_path, nearer, farther) == 0
    profile = read_profile(tmp_path / "measured.toml")
    assert all(sensor.checked_on for sensor in profile.sensors.values())
    slow = distorted(person, "femoral", SLOW, stated=False)
    assert pwv(slow) < 9.2
    write_edf(tmp_path / "visit.edf", profile.applied_to(slow))
    carried = read_recording(tmp_path / "visit.edf")
    assert pwv(carried) == pytest.approx(10, rel=0.015)
    assert pwv(profile.applied_to(carried)) == pwv(carried)


def test_a_check_measures_only_what_the_profile_leaves(person, tmp_path):
    stated = tmp_path / "stated.toml"
    stated.write_text('[[channel]]\nrole = "femoral"\nlow_pass_hz = 20\ndelay_ms = 40')
    lagging = on_one_artery(person, replace(SLOW, delay_ms=43))
    assert run_check(tmp_path, lagging, flags=["--profile", stated]) == 0
    femoral = read_profile(tmp_path / "measured.toml").sensors["femoral"]
    assert (femoral.low_pass_hz, femoral.delay_ms) == (20, pytest.approx(43, abs=0.15))


@pytest.mark.parametrize("cause", ["cannot be on one artery", "no good pulse", "two pulse"])
def test_a_recording_that_is_no_check_is_refused(cause, person, tmp_path, capsys):
    recordings = {
        "cannot be on one artery": person,
        "no good pulse": changed(on_one_artery(person, SLOW), "femoral", samples=np.zeros(10_000)),
        "two pulse": replace(person, channels=person.channels[:3]),
    }
    assert run_check(tmp_path, recordings[cause]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "measured.toml").exists()


def judged(shares, echo=0.0):
    """The first step's verdict, when the inputs get these shares of the taps."""
    noise = np.random.default_rng(0).normal(0, 0.003, (3, 3000))
    hum = 0.02 * np.sin(2 * np.pi * 50 * np.arange(3000) / 1000)
    waves = np.outer(shares, taps(3)) + noise + hum
    waves[1] += echo * np.roll(taps(3), 6)
    inputs = tuple(Input(number, role, role) for number, role in enumerate(ROLES, 1))
    check = GuidedCheck(Layout(inputs, 1000, True, "Bench"))
    channels = (Channel(role, wave, 1000, role) for role, wave in zip(ROLES, waves, strict=True))
    return check.accept(check.judge(Recording(tuple(channels))))


def test_a_tap_proves_the_wiring_and_measures_the_crosstalk():
    assert judged([1, 0, 3]) == "Carotid: wired correctly. No crosstalk."
    assert "10.1% leaks into the femoral input, which will be subtracted" in judged([1, 0.1, 0])
    assert "cannot be undone" in judged([1, 0, 0], echo=0.1)


@pytest.mark.parametrize(
    ("shares", "cause"),
    [
        ([0, 0, 0], "No input answers"),
        ([0.1, 1, 0], r"input 2 \(femoral\)"),
        ([0, 0, 1], r"input 3 \(ecg\)"),
        ([1, 0.8, 0], "femoral input answers too"),
    ],
)
def test_a_tap_on_the_wrong_input_is_named(shares, cause):
    with pytest.raises(InputError, match=cause):
        judged(shares)


def test_the_guided_check_on_a_port_undoes_lag_and_crosstalk(person, tmp_path, monkeypatch):
    bench = Bench()
    steps = [CheckStep(role, "carotid") for role in ("carotid", "radial", "femoral")]
    steps += [None, None, CheckStep("femoral", "carotid", 1), CheckStep("femoral", "carotid", 2)]

    def user(question):
        step = steps.pop(0)
        if step is None:
            return "s"
        assert question.startswith(step.instruction)
        bench.follow(step)
        return ""

    monkeypatch.setattr(sensor_check, "ask", user)
    monkeypatch.setattr(sensor_check, "JUDGING_PAUSE_S", 0.05)
    output = tmp_path / "measured.toml"
    with bench.emulator:
        assert main(["sensor-check", "--port", bench.emulator.port, "--output", str(output)]) == 0
    profile = read_profile(output)
    assert set(profile.sensors) == {"carotid", "femoral"}
    assert profile.sensors["femoral"].checked_on == date.today()
    slow = distorted(person, "femoral", SLOW, stated=False)
    leaking = slow.channel("femoral").samples + 0.1 * slow.channel("carotid").samples
    measured = profile.applied_to(changed(slow, "femoral", samples=leaking))
    assert pwv(measured) == pytest.approx(10, rel=0.015)
