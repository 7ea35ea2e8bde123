from dataclasses import replace
from datetime import date, timedelta

import pytest
from PySide6.QtCore import Qt

from core.records import Patient
from tests.clinician_app.window.desk import CTRL
from tests.signals import usual


@pytest.fixture
def screen(desk):
    desk.workspace.show_patient(desk.records.patients.add(Patient(name="Demo 가나다")))
    return desk.screen("Patient")


def test_metres_are_caught_where_they_are_typed_and_block_the_way(desk, screen):
    desk.type(screen.form.body.height, "1.75")
    assert screen.form.body.height.property("invalid")
    assert "type 175" in screen.form.problem.text()
    desk.click(screen.measure)
    assert desk.window.step == "Patient"
    desk.type(screen.form.body.height, "175")
    assert not screen.form.problem.isVisible()
    assert desk.records.visits.get(desk.workspace.visit.id).height_cm == 175


def test_diastolic_over_systolic_and_half_a_reading_are_caught(desk, screen):
    systolic, diastolic, _ = screen.form.body.cuff[0]
    desk.type(systolic, "80")
    assert not screen.form.problem.isVisible()
    assert not screen.may_leave()
    desk.type(diastolic, "120")
    assert diastolic.property("invalid")
    assert desk.workspace.visit.cuff == ()


def test_each_convention_gives_its_own_path(desk, screen):
    form = screen.form
    desk.type(form.body.height, "180")
    desk.type(form.distances.tapes["carotid_femoral_cm"], "65")
    assert desk.workspace.visit.distances.paths_cm == {"aortic": 52}
    desk.pick(form.distances.convention, "subtracted")
    desk.type(form.distances.tapes["notch_femoral_cm"], "58")
    desk.type(form.distances.tapes["notch_carotid_cm"], "9")
    assert desk.workspace.visit.distances.paths_cm == {"aortic": 49}
    desk.pick(form.distances.convention, "height")
    assert desk.workspace.visit.distances.paths_cm == {"aortic": 52.2}


def test_a_changed_distance_is_queried_and_then_changes_the_open_result(desk):
    desk.review()
    desk.key(Qt.Key.Key_1, CTRL)
    desk.type(desk.screen("Patient").form.distances.tapes["carotid_femoral_cm"], "75")
    desk.key(Qt.Key.Key_3, CTRL)
    assert "was 62.5 cm when measured" in desk.dialog().text.text()
    desk.answer("It is right")
    assert float(desk.screen("Review").figures.slots[0].value) == pytest.approx(8.4, abs=0.05)


def test_a_new_day_keeps_the_tape_lengths_but_not_the_pressure(desk):
    patient = desk.with_patient()
    old = desk.records.visits.update(
        replace(desk.workspace.visit, day=date.today() - timedelta(90))
    )
    desk.workspace.show_patient(patient, old)
    desk.key(Qt.Key.Key_2, CTRL)
    visit = desk.workspace.visit
    assert (visit.day, visit.distances, visit.cuff) == (date.today(), old.distances, ())


def test_a_likely_duplicate_is_warned_of(desk, screen):
    desk.click(screen.new)
    desk.type(desk.dialog().name, "demo  가나다")
    desk.type(desk.dialog().birth, "05/06/70")
    desk.answer("Save")
    assert "not a date" in desk.dialog().problem.text()
    desk.type(desk.dialog().birth, "")
    desk.answer("Save")
    assert "record already" in desk.dialog().problem.text()
    desk.answer("Open that patient")
    assert desk.records.patients.count() == 1


def test_search_edit_and_delete(desk, screen):
    other = desk.records.patients.add(Patient(name="Demo Zoë'; DROP TABLE patients"))
    desk.type(screen.finder.search, "zoe")
    desk.click_row(screen.finder.table, 0)
    assert desk.workspace.patient == other
    desk.click(screen.edit)
    desk.type(desk.dialog().number, "A-17")
    desk.answer("Save")
    assert "A-17" in desk.window.header.details.text
    screen.delete_patient.trigger()
    desk.answer("Cancel")
    assert desk.records.patients.count() == 2
    screen.delete_patient.trigger()
    desk.answer("Delete")
    assert [each.name for each in desk.records.patients.search()] == ["Demo 가나다"]


def test_a_recording_is_moved_to_the_right_patient_and_then_deleted(desk, screen):
    right = desk.workspace.patient
    desk.with_patient()
    entry = desk.records.recordings.add(desk.workspace.visit.id, usual())
    screen.recordings.refresh()
    desk.click(screen.recordings.move_to)
    desk.type(desk.dialog().finder.search, "가나다")
    desk.click_row(desk.dialog().finder.table, 0)
    desk.answer("Move")
    assert desk.records.recordings.get(entry.id).patient_id == right.id == desk.workspace.patient.id
    desk.click(screen.recordings.delete)
    desk.answer("Delete")
    assert desk.workspace.entries() == []


def test_an_earlier_visit_is_locked_until_it_is_asked_for(desk, screen):
    patient = desk.with_patient()
    old = desk.records.visits.update(replace(desk.workspace.visit, day=date(2020, 1, 1)))
    desk.workspace.show_patient(patient, old)
    assert not screen.form.body.cuff[0][0].isEnabled()
    desk.click(screen.unlock)
    desk.type(screen.form.body.weight, "80")
    assert desk.records.visits.get(old.id).weight_kg == 80


def test_unsaved_entries_are_not_lost_by_turning_to_another_patient_or_quitting(desk, screen):
    patient = desk.with_patient()
    desk.type(screen.form.body.height, "1.75")
    desk.click_row(screen.finder.table, 1)
    assert desk.workspace.patient == patient
    desk.until(lambda: screen.finder.table.chosen == 0)
    assert not desk.window.close()
    assert "not saved" in desk.dialog().text.text()


def test_a_renamed_demo_patient_is_no_demo(desk, screen):
    desk.workspace.show_patient(desk.records.patients.add(Patient(name="Demo", demo=True)))
    desk.click(screen.edit)
    desk.type(desk.dialog().name, "Demo B")
    desk.answer("Save")
    assert not desk.workspace.patient.demo
