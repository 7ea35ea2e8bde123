import os
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from core.results.quality import Quality
from device.emulators import Emulator
from device.simulator import SimulatedPerson, simulate
from tests.clinician_app.window.desk import CTRL

SPEED = 5


def measuring(desk, emulator, device="box", **options):
    desk.with_patient()
    desk.plug_in(emulator, device, **options)
    desk.key(Qt.Key.Key_2, CTRL)
    desk.key(Qt.Key.Key_Return)  # yes, this is the patient
    return desk.screen("Measure")


def in_median(desk):
    return any(
        each.in_median for each in desk.records.visit_result(desk.workspace.visit.id).measurements
    )


@pytest.mark.parametrize(
    ("device", "options"), [("box", {}), ("bitalino", {}), ("lines", {"rate_hz": 500})]
)
def test_two_measurements_are_kept_hands_free_from_each_device(desk, device, options):
    with Emulator(device, speed=SPEED, **options) as emulator:
        measuring(desk, emulator, device, **options)
        desk.until(lambda: desk.window.step == "Review")
    agreed = desk.records.visit_result(desk.workspace.visit.id).segments["aortic"].consensus
    assert agreed.values_m_s == pytest.approx([7, 7], abs=0.1)
    first, second = (desk.records.recordings.load(each.id) for each in desk.workspace.entries())
    assert (first.duration_s, second.duration_s) == (10, 10)
    assert second.channels[0].samples[:100].tobytes() not in first.channels[0].samples.tobytes()


def test_the_demo_button_starts_the_embedded_box(desk):
    desk.click(desk.screen("Patient").demo)
    measure = desk.screen("Measure")
    desk.until(lambda: measure.recorder.ready_s or measure.recorder.plan)
    assert desk.workspace.patient.name == "Demo"
    assert desk.window.header.badge.isVisible()
    assert "simulated box" in measure.status.text()


def test_a_sensor_off_its_artery_holds_capture_back_and_says_what_to_do(desk):
    with Emulator(speed=SPEED) as emulator:
        emulator.set_fault("femoral", "off")
        measure = measuring(desk, emulator)
        desk.until(
            lambda: measure.recorder.plan and measure.recorder.acquisition.sample_count > 30_000
        )
        desk.until(lambda: measure.lights.quality)
        assert "move the sensor" in measure.lights.quality["femoral"].reason
        assert "femoral" in measure.guide.text()
        assert desk.workspace.entries() == []
        emulator.set_fault("femoral", None)
        desk.until(lambda: desk.workspace.analysis)
    assert desk.workspace.analysis.segments["aortic"].used.sum() >= 9


def test_the_red_and_infrared_lights_follow_the_spo2(desk):
    desk.records.preferences.set("hands_free", False)
    with Emulator(speed=SPEED, ppg=True) as emulator:
        lights = measuring(desk, emulator).lights
        desk.until(lambda: lights.quality.get("red") == lights.quality.get("infrared") == Quality())
        emulator.set_fault("red", "flat")
        desk.until(lambda: lights.quality["red"].level == "poor")
        assert "reseat" in lights.quality["red"].reason
        assert lights.quality["carotid"].usable


def test_a_stream_off_its_stated_rate_stays_out_of_the_median(desk, monkeypatch):
    monkeypatch.setattr("device.timeline.Timeline.warning", "Samples arrive at about 1000 Hz.")
    with Emulator(speed=SPEED) as emulator:
        measure = measuring(desk, emulator)
        desk.until(lambda: desk.workspace.analysis)
        assert "1000 Hz" in measure.status.text()
    assert not in_median(desk)
    stored = desk.records.recordings.analyze(desk.workspace.entry.id)
    assert "check the rate" in stored.segments["aortic"].reason


def test_a_third_measurement_is_asked_for_when_two_disagree(desk):
    with Emulator(speed=SPEED) as emulator:
        desk.with_patient()
        stiff = simulate(SimulatedPerson(pwv_m_s={"aortic": 8}))
        desk.records.recordings.add(desk.workspace.visit.id, stiff)
        desk.plug_in(emulator)
        desk.key(Qt.Key.Key_2, CTRL)
        desk.key(Qt.Key.Key_Return)
        desk.until(lambda: desk.window.step == "Review")
    agreed = desk.records.visit_result(desk.workspace.visit.id).segments["aortic"].consensus
    assert agreed.values_m_s == pytest.approx([8, 7, 7], abs=0.1)
    assert agreed.pwv_m_s == pytest.approx(7, abs=0.1)


def test_sites_are_taken_in_turn(desk):
    desk.records.preferences.set("capture_mode", "in_turn")
    with Emulator(speed=2 * SPEED) as emulator:
        measure = measuring(desk, emulator)
        desk.until(lambda: "Site 2 of 4: femoral" in measure.guide.text())
        desk.until(lambda: desk.workspace.analysis)
    for name, pwv_m_s in (("aortic", 7), ("arm", 8.6), ("leg", 9.4)):
        segment = desk.workspace.analysis.segments[name]
        assert segment.in_turn
        assert segment.pwv_m_s == pytest.approx(pwv_m_s, abs=0.15)


def test_an_unplug_keeps_the_partial_recording_and_the_box_comes_back(desk):
    desk.records.preferences.set("capture_s", 60)
    desk.records.preferences.set("hands_free", False)
    with Emulator(speed=SPEED) as emulator:
        measure = measuring(desk, emulator)
        desk.until(lambda: measure.recorder.ready_s > 6)
        emulator.unplug()
        desk.until(lambda: desk.workspace.analysis)
        assert "unplugged" in measure.status.text()
        assert desk.workspace.analysis.recording.duration_s > 6
        assert not desk.workspace.entry.counts
        emulator.replug()
        desk.until(lambda: measure.recorder.live)
        assert "Receiving" in measure.status.text()


def test_a_missing_port_is_named(desk, tmp_path):
    desk.with_patient()
    port = str(tmp_path / "no-port") if os.name == "posix" else "COM255"
    desk.records.preferences.set("connection", {"device": "box", "port": port})
    desk.key(Qt.Key.Key_2, CTRL)
    desk.until(lambda: f"no serial port {port}" in desk.screen("Measure").status.text())
    assert not desk.screen("Measure").keep.isEnabled()


def test_the_device_is_detected_wired_and_remembered(desk):
    with Emulator("bitalino") as emulator:
        desk.menu("Device…")
        dialog = desk.dialog()
        desk.pick(dialog.device, "box")
        desk.type(dialog.port.lineEdit(), emulator.port)
        desk.click(dialog.detect)
        desk.until(lambda: dialog.device.currentData() == "bitalino")
        for role in ("carotid", "femoral"):
            desk.pick(dialog.inputs[role], "2")
        desk.answer("Use this device")
        assert "two sites" in dialog.message.text()
        desk.pick(dialog.inputs["femoral"], "1")
        desk.qtbot.keyClick(dialog.port, Qt.Key.Key_Return)  # must not turn the name into an entry
    desk.restart()
    stored = desk.records.preferences.get("connection")
    assert (stored["device"], stored["port"]) == ("bitalino", emulator.port)
    assert stored["channels"] == {"carotid": "2", "femoral": "1"}


def test_a_crash_while_measuring_is_offered_at_the_next_start(desk, monkeypatch):
    desk.records.preferences.set("hands_free", False)
    with Emulator(speed=SPEED) as emulator:
        measure = measuring(desk, emulator)
        desk.until(lambda: measure.recorder.ready_s == 10)
        monkeypatch.setattr(desk.records.captures, "discard", lambda _: None)  # no tidy end
        desk.restart()
    assert "Demo A" in desk.dialog().text.text()
    desk.answer("Keep it")
    desk.until(lambda: desk.window.step == "Review")
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.1)


def test_leaving_measure_tidily_leaves_nothing_to_recover(desk):
    with Emulator(speed=SPEED) as emulator:
        measure = measuring(desk, emulator)
        desk.until(lambda: measure.recorder.ready_s > 3)
        desk.restart()
    assert desk.dialogs() == []


def test_measure_without_a_patient_asks_for_one(desk):
    desk.key(Qt.Key.Key_2, CTRL)
    assert desk.window.step == "Patient"
    assert desk.dialog().windowTitle() == "Who is being measured?"


def test_a_poor_measurement_is_saved_but_does_not_complete_the_visit(desk):
    desk.records.preferences.set("hands_free", False)
    with Emulator(person=SimulatedPerson(pwv_m_s={"aortic": 3.2}), speed=SPEED) as emulator:
        measure = measuring(desk, emulator)
        desk.until(measure.keep.isEnabled)
        desk.key(Qt.Key.Key_Space)
        desk.until(lambda: desk.workspace.analysis)
    assert not in_median(desk)
    assert "poor and left out" in desk.window.statusBar().currentMessage()


def test_an_unfinished_round_of_sites_is_saved_on_leaving(desk):
    desk.records.preferences.set("capture_mode", "in_turn")
    with Emulator(speed=SPEED) as emulator:
        measure = measuring(desk, emulator)
        desk.until(lambda: measure.recorder.step >= 2)
        desk.key(Qt.Key.Key_1, CTRL)
        desk.until(lambda: desk.workspace.analysis)
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.15)
    desk.restart()
    assert desk.dialogs() == []


def test_in_turn_waits_until_the_sensor_has_been_lifted(desk):
    desk.records.preferences.set("capture_mode", "in_turn")
    with Emulator(speed=SPEED) as emulator:
        recorder = measuring(desk, emulator).recorder
        desk.until(lambda: recorder.step == 1)
        recorder.must_move, began = True, recorder.acquisition.sample_count  # as on a real box
        desk.until(lambda: recorder.acquisition.sample_count > began + 30_000)
        assert recorder.step == 1
        emulator.set_fault("femoral", "off")
        desk.until(lambda: not recorder.must_move)
        emulator.set_fault("femoral", None)
        desk.until(lambda: recorder.step == 2)


def test_hands_free_waits_until_the_patient_is_confirmed_by_birth_date_and_number(desk):
    with Emulator(speed=2 * SPEED) as emulator:
        patient = desk.with_patient()
        desk.workspace.save_patient(replace(patient, record_number="H1001"))
        desk.plug_in(emulator)
        desk.key(Qt.Key.Key_2, CTRL)
        measure = desk.screen("Measure")
        question = measure.identity.question.text()
        assert f"Demo A (born {patient.birth_date}, no. H1001)" in question
        desk.until(lambda: measure.recorder.live and measure.recorder.ready_s == 10)
        assert desk.workspace.entries() == []
        assert "Confirm the patient" in measure.guide.text()
        desk.click(measure.identity.yes)
        desk.until(lambda: desk.workspace.analysis)
        desk.key(Qt.Key.Key_1, CTRL)
        desk.with_patient()  # a namesake
        desk.key(Qt.Key.Key_2, CTRL)
        assert not measure.recorder.hands_free
        desk.click(measure.identity.no)
    assert desk.window.step == "Patient"


def test_a_site_in_turn_is_redone_and_others_are_skipped(desk):
    desk.records.preferences.set("capture_mode", "in_turn")
    desk.records.preferences.set("hands_free", False)
    with Emulator(speed=3 * SPEED) as emulator:
        emulator.set_fault("carotid", "off")
        measure = measuring(desk, emulator)
        carotid, femoral, radial, pedal, _ = measure.turns.rows
        desk.until(measure.keep.isEnabled)
        desk.key(Qt.Key.Key_Space)
        desk.until(lambda: carotid.state.startswith("Poor"))
        emulator.set_fault("carotid", None)
        desk.key(Qt.Key.Key_Space)
        desk.until(lambda: femoral.state.startswith("Good"))
        desk.click(radial.skip)
        desk.click(carotid.redo)
        assert [row.state for row in (carotid, radial, pedal)] == ["Now", "Skipped", "To come"]
        desk.key(Qt.Key.Key_Space)
        desk.until(lambda: carotid.state.startswith("Good"))
        desk.key(Qt.Key.Key_2)
        assert femoral.state == "Now"
        desk.key(Qt.Key.Key_S)  # keeps the take that there is
        assert pedal.state == "Now"
        desk.key(Qt.Key.Key_S)
        desk.until(lambda: desk.workspace.analysis)
    assert list(desk.workspace.analysis.sites) == ["carotid", "femoral"]
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.15)
    assert in_median(desk)
    desk.restart()
    assert desk.dialogs() == []


def test_a_long_recording_can_keep_only_the_ppgs_windows(desk):
    desk.records.preferences.set("hands_free", False)
    with Emulator(speed=3 * SPEED, ppg=True) as emulator:
        measure = measuring(desk, emulator)
        desk.until(measure.keep.isEnabled)
        assert not measure.windows_only.isVisible()
        desk.pick(measure.length, 60)
        desk.click(measure.windows_only, QPoint(10, 10))
        desk.key(Qt.Key.Key_Space)
        desk.until(lambda: desk.workspace.analysis)
    assert "windows are kept, which saves" in desk.window.statusBar().currentMessage()
    stored = desk.records.recordings.analyze(desk.workspace.entry.id)
    assert stored.recording.ppg_windows_only
    assert 0.5 < np.isnan(stored.recording.channel("infrared").samples).mean() < 0.9
    assert stored.ppg.spo2_percent == pytest.approx(97, abs=1)
    assert stored.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.1)


def test_the_stream_ends_when_the_window_turns_to_another_patient(desk):
    desk.click(desk.screen("Patient").demo)
    recorder = desk.screen("Measure").recorder
    desk.until(lambda: recorder.plan)
    desk.with_patient()  # as a worklist or a study may, from a window of its own
    assert (recorder.acquisition, desk.window.step) == (None, "Patient")


def test_a_sensor_on_the_vein_and_a_paced_rhythm_are_named(desk):
    with Emulator(person=SimulatedPerson(paced=True), speed=2 * SPEED) as emulator:
        emulator.set_fault("carotid", "vein")
        measure = measuring(desk, emulator)
        desk.until(lambda: "carotid sensor is on the vein" in measure.guide.text())
        assert "on the vein" in measure.lights.quality["carotid"].reason
        assert measure.heart_rate.detail == "paced"
        desk.until(lambda: measure.recorder.acquisition.sample_count > 30_000)
        assert desk.workspace.entries() == []
        emulator.set_fault("carotid", None)
        desk.until(lambda: desk.workspace.analysis)
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.1)
