from dataclasses import replace
from datetime import datetime
from unittest.mock import Mock

import numpy as np
import pytest

from core.clinical import Distances, FieldError
from core.errors import InputError
from core.exports.edf.writer import write_edf
from core.formats import read_recording
from core.inputs.corrections import Correction
from core.inputs.recording import Channel, Recording
from core.inputs.settings import Settings
from core.records import CuffReading, InstrumentReading, Participant, Patient, Study, Visit
from core.sensors.sensor import Sensor
from tests.core.records.examples import DAY, PDF, contents, demo_patient, demo_visit, fill, ramp

MOVED_FOOT = Correction("move", 1.0, "carotid", (1.101,))
LEFT_OUT = Correction("exclude", 2.0)


@pytest.fixture
def right(records):
    return records.patients.add(demo_patient("Demo 가나다"))


def methods(records, visit_id):
    return [entry.settings.method for entry in records.recordings.of_visit(visit_id)]


def test_a_visit_keeps_its_details(records, patient):
    visit = demo_visit(
        patient.id,
        label=" after\t",
        notes="one\r\ntwo\x00",
        smoking="former",
        posture="supine",
        side="left",
        conclusion="Demo 결론",
        confirmed=["path"],
        order={"accession": "A1"},
    )
    saved = records.visits.add(visit)
    assert saved == replace(visit, id=saved.id)
    assert (saved.label, saved.notes, saved.confirmed) == ("after", "one\ntwo", ("path",))
    for field, value in (("posture", "prone"), ("conclusion", "x" * 1001)):
        with pytest.raises(FieldError) as refusal:
            replace(visit, **{field: value})
        assert refusal.value.field == field


def test_a_visit_has_one_method_and_a_change_of_it_can_be_undone(records, visit, entry):
    records.corrections.save(entry.id, [MOVED_FOOT, LEFT_OUT])
    second = records.recordings.add(
        visit.id, ramp(0, 9), Settings(method="tangent"), corrections=[MOVED_FOOT, LEFT_OUT]
    )
    assert records.corrections.active(second.id) == (LEFT_OUT,)
    step = records.set_method(visit.id, "minimum")
    assert methods(records, visit.id) == ["minimum"] * 2
    assert records.corrections.active(entry.id) == (LEFT_OUT,)
    records.visits.update(replace(visit, notes="typed meanwhile"))
    redo = records.undo(step)
    assert methods(records, visit.id) == ["regression"] * 2
    assert records.corrections.active(entry.id) == (MOVED_FOOT, LEFT_OUT)
    step = records.undo(redo)
    records.recordings.add(visit.id, ramp(0, 8))
    with pytest.raises(InputError, match="no longer be undone"):
        records.undo(step)
    records.recordings.set_settings(entry.id, Settings(method="tangent"))
    assert methods(records, visit.id) == ["tangent"] * 3


def test_a_moved_visit_joins_that_of_the_day_with_its_entries(records, visit, entry, right):
    records.visits.update(
        replace(visit, order={"accession": "theirs"}, medication="Demo", conclusion="Stiff")
    )
    waiting = Visit(patient_id=right.id, day=DAY, weight_kg=60, referrer="Demo", order={"n": "1"})
    waiting = records.visits.add(waiting)
    step = records.move_visit(visit.id, right.id)
    (joined,) = records.visits.of_patient(right.id)
    assert (step.visit_id, step.overruled) == (waiting.id, ("weight_kg",))
    assert (joined.cuff, joined.weight_kg, joined.medication) == (visit.cuff, 75, "Demo")
    assert (joined.referrer, joined.order, joined.conclusion) == ("Demo", {"n": "1"}, "")
    left = records.visits.get(visit.id)
    assert (left.cuff, left.medication, left.order) == ((), "", {"accession": "theirs"})


def test_a_move_never_changes_the_path_or_method_of_the_targets_own_measurements(
    records, visit, entry, right
):
    own = Visit(patient_id=right.id, day=DAY, distances=Distances(carotid_femoral_cm=35))
    own = records.visits.add(own)
    records.recordings.add(own.id, ramp(0, 9), Settings(method="tangent"))
    step = records.move_visit(visit.id, right.id)
    assert records.visits.get(own.id).distances == own.distances
    assert step.overruled == ("distances", "height_cm")  # 35 cm cannot be, at 175
    assert methods(records, own.id) == ["tangent"] * 2
    assert records.visits.of_patient(visit.patient_id) == []


def test_before_and_after_stay_two_visits_when_moved(records, patient, right):
    ids = []
    for label, sbp in (("before", 150), ("after", 120)):
        visit = records.visits.add(demo_visit(patient.id, label=label, cuff=[CuffReading(sbp, 80)]))
        ids.append(records.recordings.add(visit.id, ramp(0, 9)).id)
    records.move(ids, right.id, with_entries=True)
    moved = [(each.label, each.cuff[0].sbp_mmhg) for each in records.visits.of_patient(right.id)]
    assert moved == [("before", 150), ("after", 120)]


@pytest.mark.parametrize("with_entries", [False, True])
@pytest.mark.parametrize("target", ["same day", "new patient", "own other visit"])
@pytest.mark.parametrize("chosen", [[1], [1, 3]])
def test_any_move_can_be_undone_and_redone(records, with_entries, target, chosen):
    fill(records)
    records.recordings.add(1, ramp(0, 9), corrections=[MOVED_FOOT])
    for capture_id in (1, 2):
        records.captures.discard(capture_id)
    other = records.visits.add(Visit(patient_id=1, label="after"))
    new = records.patients.add(demo_patient("Demo new"))
    patient_id, visit_id = {
        "same day": (2, None),
        "new patient": (new.id, None),
        "own other visit": (1, other.id),
    }[target]
    before = contents(records)
    step = records.move(chosen, patient_id, with_entries=with_entries, to_visit_id=visit_id)
    after = contents(records)
    assert {records.recordings.get(each).visit_id for each in chosen} == {step.visit_id}
    assert records.visits.get(other.id).label == "after"
    assert records.reports.get(1).status == ("superseded" if visit_id else "withdrawn")
    redo = records.undo(step)
    assert contents(records) == before
    records.undo(redo)
    assert contents(records) == after
    records.check()


def test_an_undo_never_takes_a_later_recording_with_it(records, visit, entry, right):
    step = records.move_visit(visit.id, right.id)
    records.recordings.add(step.visit_id, ramp(0, 9))
    with pytest.raises(InputError, match="no longer be undone"):
        records.undo(step)


def test_an_undo_never_brings_back_a_deleted_patient(records, visit, entry, right):
    step = records.move_visit(visit.id, right.id)
    records.patients.delete(visit.patient_id)
    with pytest.raises(InputError, match="deleted"):
        records.undo(step)
    assert records.recordings.get(entry.id).patient_id == right.id


@pytest.mark.parametrize("fate", ["deleted", "moved", "moved bare", "renamed"])
def test_a_placeholder_goes_with_its_last_recording(records, right, fate):
    placeholder = records.patients.add(Patient(name="File demo.edf", placeholder=True))
    visit = records.visits.add(demo_visit(placeholder.id))
    entry = records.recordings.add(visit.id, ramp(0, 9))
    if fate == "renamed":
        records.patients.update(replace(placeholder, name="Demo named"))
    if fate in ("deleted", "renamed"):
        records.recordings.delete(entry.id)
    else:
        step = records.move([entry.id], right.id, with_entries=fate == "moved")
        redo = records.undo(step)
        assert records.patients.get(placeholder.id) == placeholder
        assert records.visits.of_patient(placeholder.id) == [visit]
        records.undo(redo)
    assert records.patients.count() == (2 if fate == "renamed" else 1)
    records.check()


def test_the_operator_is_the_recordings_and_can_be_corrected(records, visit, entry):
    records.preferences.set("operator", "Demo later")
    second = records.recordings.add(visit.id, ramp(0, 9))
    assert (entry.operator, second.operator) == ("Demo operator", "Demo later")
    records.recordings.set_operator(entry.id, " Demo  right ")
    assert records.recordings.get(entry.id).operator == "Demo right"


def test_a_record_number_is_known_whatever_its_case(records, patient):
    assert records.patients.with_number(Patient(name="Demo", record_number="ab0042")) == patient
    assert records.patients.with_number(patient) is None
    assert records.patients.with_number(Patient(name="Demo")) is None


def test_an_export_is_known_again_and_another_recording_is_not(records, visit, tmp_path):
    def noise(seed):
        samples = np.random.default_rng(seed).normal(size=2500)
        return Recording((Channel("neck", samples, 500, "carotid"),))

    entry = records.recordings.add(visit.id, noise(0))
    write_edf(tmp_path / "a.edf", noise(0))
    assert records.recordings.find_copy(read_recording(tmp_path / "a.edf")) == [entry]
    assert records.recordings.find_copy(noise(1), visit.patient_id) == []


def test_a_copy_is_found_among_alike_recordings_without_loading_them_all(
    records, visit, tmp_path, monkeypatch
):
    samples = np.random.default_rng(0).normal(size=2500)

    def alike(number):
        channel = Channel("neck", np.roll(samples, number) * (1 + 5e-6 * number), 500, "carotid")
        return Recording((channel,), started_at=datetime(2000, 1, 1))

    entries = [records.recordings.add(visit.id, alike(number)) for number in range(20)]
    write_edf(tmp_path / "a.edf", alike(12))
    load = Mock(wraps=records.recordings.load)
    monkeypatch.setattr(records.recordings, "load", load)
    assert records.recordings.find_copy(read_recording(tmp_path / "a.edf")) == [entries[12]]
    assert load.call_count <= 4


@pytest.mark.parametrize(
    ("change", "status"),
    [
        (lambda r: r.patients.update(replace(r.patients.get(1), name="Demo Zoe")), "superseded"),
        (lambda r: r.visits.update(replace(r.visits.get(1), conclusion="Demo")), "superseded"),
        (lambda r: r.corrections.save(2, [LEFT_OUT]), "superseded"),
        (lambda r: r.recordings.set_counts(2, False), "superseded"),
        (lambda r: r.recordings.set_operator(2, "Demo other"), "superseded"),
        (lambda r: r.recordings.add(1, ramp(0, 9)), "superseded"),
        (lambda r: r.recordings.delete(2), "superseded"),
        (lambda r: r.set_method(1, "tangent"), "superseded"),
        (lambda r: r.recordings.delete(1), "withdrawn"),
        (lambda r: r.move([2], r.patients.add(demo_patient("Demo other")).id), "withdrawn"),
        (lambda r: r.undo(r.set_method(1, "tangent")), "current"),
        (lambda r: r.visits.add(demo_visit(1)), "current"),
        (lambda r: r.visits.update(replace(r.visits.get(1), order={"n": "1"})), "current"),
        (lambda r: r.patients.update(replace(r.patients.get(1), baseline={"a": 1})), "current"),
    ],
)
def test_a_reports_status_follows_its_visit(records, visit, entry, change, status):
    records.recordings.add(visit.id, ramp(0, 500))
    report = records.reports.issue(entry.id, PDF, {}, number=records.reports.next_number())
    change(records)
    assert records.reports.get(report.id).status == status
    assert records.reports.pdf(report.id) == PDF


def test_a_report_is_refused_under_a_number_that_is_not_the_next(records, entry):
    with pytest.raises(InputError, match="issued meanwhile"):
        records.reports.issue(entry.id, PDF, {}, number=2)
    with pytest.raises(InputError, match="physician"):
        records.reports.issue(entry.id, PDF, {}, signed=True)


def test_the_audit_trail_names_people_and_dates(records, visit, entry, right):
    records.move_visit(visit.id, right.id)
    described = [line.described for line in records.audit.entries(right.id)]
    assert described[0].endswith(
        "from Demo Zoë (born 1978-06-01, no. AB-0042) to Demo 가나다 (born 1978-06-01)"
    )
    assert "added the visit of 2024-03-15" in described
    records.patients.delete(visit.patient_id)
    assert "Zoë" not in str(records.audit.entries())


def test_a_study_locks_the_method_and_convention_of_its_visits(records, patient, visit, entry):
    study = records.studies.add(Study(name="Demo", method="tangent", convention="height"))
    participant = records.studies.enrol(
        Participant(study_id=study.id, patient_id=patient.id, code="P1")
    )
    records.studies.include_visit(participant.id, visit.id)
    records.studies.add_reading(
        InstrumentReading(visit_id=visit.id, device="D", quantity="q", value=1)
    )
    assert methods(records, visit.id) == ["tangent"]
    for attempt in (
        lambda: records.set_method(visit.id, "minimum"),
        lambda: records.visits.update(visit),
        lambda: records.studies.update(replace(study, method="minimum")),
    ):
        with pytest.raises(FieldError, match="locked"):
            attempt()
    records.patients.delete(patient.id)
    assert records.studies.participants(study.id) == records.studies.visits(study.id) == []
    assert records.studies.readings(visit.id) == []


def test_stating_the_sensors_outdates_all_that_rested_on_the_old_signal(records, visit, entry):
    records.corrections.save(entry.id, [MOVED_FOOT, LEFT_OUT])
    stale = records.recordings.analyze(entry.id)
    records.recordings.set_sensors(entry.id, [None, Sensor(delay_ms=5)])
    assert records.corrections.active(entry.id) == (LEFT_OUT,)
    records.corrections.save(entry.id, [MOVED_FOOT, LEFT_OUT])
    records.recordings.save_summary(entry.id, stale)
    assert records.recordings.get(entry.id).summary is None
    step = records.set_method(visit.id, "tangent")
    report = records.reports.issue(entry.id, PDF, {})
    records.recordings.set_sensors(entry.id, [None, Sensor(delay_ms=9)])
    assert records.recordings.load(entry.id).channels[1].sensor == Sensor(delay_ms=9)
    assert records.recordings.get(entry.id).summary is None
    assert records.reports.get(report.id).status == "superseded"
    with pytest.raises(InputError, match="no longer be undone"):
        records.undo(step)
