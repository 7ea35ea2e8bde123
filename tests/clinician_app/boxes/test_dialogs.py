from datetime import date

import pytest

from clinician_app.boxes.remembered import remember_connection, remembered_connection
from core.sensors.sensor import Sensor
from device.connection import Connection
from device.emulators import Emulator
from device.profiles import read_profile
from tests.core.sensors.distortions import distorted
from tests.device.benches import Bench
from tests.device.layouts import profile_of
from tests.signals import usual

FRAME = {"sync": "A5 5A", "counter": "u16le", "sample": "u12be", "samples_per_frame": 2}
CHECKED = {
    "carotid": Sensor(checked_on=date(2026, 1, 31)),
    "femoral": Sensor(delay_ms=-4.5, checked_on=date(2026, 1, 31)),
}


def device_dialog(desk):
    desk.menu("Device…")
    return desk.dialog("Device")


def test_a_box_is_learnt_named_saved_and_then_measured_with(desk, choose_file, tmp_path):
    true = profile_of(FRAME, start="53", stop="58", rate_hz=500)
    path = choose_file(tmp_path / "ward.toml")
    with Emulator("profile", profile=true) as emulator:
        device = device_dialog(desk)
        desk.pick(device.device, "profile")
        desk.type(device.port.lineEdit(), emulator.port)
        desk.type(device.baud, "230400")
        desk.answer("Learn a box…")
        learn = desk.dialog("Learn a box")
        desk.type(learn.start, "53")
        assert emulator.port in learn.message.text()
        desk.click(learn.listen)
        desk.until(lambda: learn.roles)
        assert "6 channels of u12be, 2 of each" in learn.found.text()
        for place, role in ((0, "ecg"), (1, "carotid"), (2, "carotid"), (3, "femoral")):
            desk.pick(learn.roles[place], role)
        desk.click(learn.save)
        assert "confirm" in learn.message.text() and not path.exists()
        learn.confirmed.click()
        desk.click(learn.save)
        desk.answer("Use this device")
        assert read_profile(path).frame == true.frame
        path.unlink()
        desk.with_patient()
        desk.window.go("Measure")
        recorder = desk.screen("Measure").recorder
        desk.until(lambda: recorder.plan)
    roles = [each.role for each in recorder.plan.layout.channels]
    assert roles == ["ecg", None, "carotid", "femoral", None, None]


def test_the_check_is_guided_and_kept_with_its_device_alone(desk):
    bench = Bench()
    with bench.emulator:
        desk.plug_in(bench.emulator, channels={"radial": "", "pedal": ""})
        device = device_dialog(desk)
        desk.answer("Check the sensors…")
        dialog = desk.dialog("Sensor check")
        desk.until(lambda: dialog.check)
        bench.tap("femoral")
        desk.answer("Begin")
        assert dialog.focusWidget() is not dialog.skip
        desk.until(lambda: "The taps come in on input 4 (femoral)" in dialog.message.text())
        while dialog.check.step:
            step = dialog.check.step
            bench.follow(step)
            dialog.next.click()
            desk.until(lambda step=step: dialog.check.step != step)
        desk.answer("Keep the result")
    assert str(date.today()) in device.summary.text()
    desk.pick(device.device, "bitalino")
    assert "never checked" in device.summary.text()
    desk.answer("Use this device")
    assert remembered_connection(desk.workspace).sensors == {}
    desk.pick(device_dialog(desk).device, "box")
    desk.answer("Use this device")
    femoral = remembered_connection(desk.workspace).sensors["femoral"]
    assert 5 < femoral.delay_ms < 8
    assert dict(femoral.crosstalk) == {"carotid": pytest.approx(0.1, abs=0.005)}


@pytest.mark.parametrize("change", ["nothing", "filter", "wiring"])
def test_other_filters_or_wiring_end_a_check(desk, change):
    remember_connection(desk.workspace, Connection(device="box", port="X").with_sensors(CHECKED))
    device = device_dialog(desk)
    if change == "wiring":
        desk.pick(device.inputs["femoral"], "5")
    desk.answer("Describe…")
    if change == "filter":
        desk.type(desk.dialog("Sensors").rows["carotid"].low_pass, "20")
    desk.answer("Use these sensors")
    desk.answer("Use this device")
    femoral = remembered_connection(desk.workspace).sensors["femoral"]
    assert femoral == (CHECKED["femoral"] if change == "nothing" else Sensor())


def test_an_opened_recording_is_given_its_sensors(desk):
    desk.review(distorted(usual(), "carotid", Sensor(low_pass_hz=10), stated=False))
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s > 7.8
    desk.menu("Sensors of this recording…")
    dialog = desk.dialog("Sensors")
    desk.type(dialog.rows["carotid"].low_pass, "0,1")
    desk.answer("Use these sensors")
    assert "Carotid: the low-pass must be 2 to" in dialog.message.text()
    desk.type(dialog.rows["carotid"].low_pass, "10")
    desk.answer("Use these sensors")
    desk.until(lambda: abs(desk.workspace.analysis.segments["aortic"].pwv_m_s - 7) < 0.07)
    assert desk.records.recordings.load(desk.workspace.entry.id).channel("carotid").sensor
