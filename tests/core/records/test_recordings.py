import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from core.errors import InputError
from core.inputs.corrections import Correction
from core.inputs.recording import Channel, Recording
from core.inputs.settings import Settings
from core.records import Records, codec
from tests.core.records.examples import PDF, bits, demo_patient, demo_visit, ramp

MOVE = Correction("move", 1.0, "carotid", (1.101,), (1.1,), "Demo operator", "2024-03-15T10:00:00")
EXCLUDE = Correction("exclude", 2.0)
FIT = Correction("fit", 3.0, "femoral", (3.1, 3.2))


def test_a_recording_comes_back_whole(records, visit):
    long = np.random.default_rng(0).normal(size=codec.BLOCK_SAMPLES + 5).astype(np.float32)
    long[100:200] = np.nan
    channels = (
        Channel("심전도", long, 999.412, "ecg", "mV"),
        Channel("spare", np.arange(7) / 3, 125),
        Channel("empty", [], 125),
    )
    recording = Recording(
        channels, "가.edf", True, datetime(2024, 3, 15, 9, 30), ("A note.",), True
    )
    settings = Settings(method="tangent", mains_hz=60, spo2_curve=(110, 25))
    entry = records.recordings.add(visit.id, recording, settings)
    loaded = records.recordings.load(entry.id)
    assert bits(loaded) == bits(recording)
    assert {**vars(loaded), "channels": ()} == {**vars(recording), "channels": ()}
    for new, old in zip(loaded.channels, channels, strict=True):
        assert {**vars(new), "samples": 0} == {**vars(old), "samples": 0}
    assert (entry.settings, entry.simulated, entry.summary) == (settings, True, None)
    assert records.recordings.of_visit(visit.id) == [entry]


def test_undo_and_redo_keep_the_history(records, entry):
    for state in ([MOVE], [MOVE, EXCLUDE], [MOVE], [MOVE, EXCLUDE], [MOVE, FIT], [], [FIT], [FIT]):
        records.corrections.save(entry.id, state)
        assert records.corrections.active(entry.id) == tuple(state)
    history = records.corrections.history(entry.id)
    assert [each for each, _ in history] == [MOVE, EXCLUDE, EXCLUDE, FIT, FIT]
    assert [undone is None for _, undone in history] == [False] * 4 + [True]
    details = [line.detail for line in records.audit.entries()]
    assert details.count("move carotid at 1.000 s: 1.1 → 1.101 s") == 2


def test_a_moved_recording_takes_its_corrections_but_not_the_wrong_entries(records, visit, entry):
    records.corrections.save(entry.id, [MOVE])
    report = records.reports.issue(entry.id, PDF, {})
    right = records.patients.add(demo_patient("Demo 가나다"))
    moved = records.recordings.move(entry.id, right.id)
    new_visit = records.visits.get(moved.visit_id)
    assert (moved.patient_id, new_visit.day, new_visit.cuff) == (right.id, visit.day, ())
    assert records.visits.subject(new_visit.id).paths_cm == {}
    assert records.recordings.of_visit(visit.id) == []
    assert records.reports.of_patient(visit.patient_id) == [replace(report, withdrawn=True)]
    assert records.reports.of_patient(right.id) == []
    records.patients.delete(visit.patient_id)
    assert records.corrections.active(entry.id) == (MOVE,)
    assert bits(records.recordings.load(entry.id)) == bits(ramp(0, 1000))


@pytest.mark.parametrize("with_entries", [False, True])
def test_recordings_moved_together_share_a_visit(records, visit, entry, with_entries):
    second = records.recordings.add(visit.id, ramp(0, 10))
    right = records.patients.add(demo_patient("Demo 가나다"))
    for each in (entry, second):
        records.recordings.move(each.id, right.id, with_entries=with_entries)
    (new_visit,) = records.visits.of_patient(right.id)
    assert len(records.recordings.of_visit(new_visit.id)) == 2
    assert (new_visit.distances == visit.distances) is with_entries


def test_a_failed_move_changes_nothing(records, entry):
    trail = records.audit.entries()
    for patient_id in (entry.patient_id, 99):
        with pytest.raises(InputError):
            records.recordings.move(entry.id, patient_id)
    assert (records.recordings.get(entry.id), records.audit.entries()) == (entry, trail)


def test_an_issued_report_outlives_every_later_change(records, visit, entry):
    figures = {"segments": {"aortic": {"pwv_m_s": 7.79}}, "name": "Demo 가나다"}
    report = records.reports.issue(entry.id, PDF, figures)
    records.recordings.delete(entry.id)
    records.visits.delete(visit.id)
    assert (records.reports.pdf(report.id), records.reports.figures(report.id)) == (PDF, figures)
    assert records.reports.get(report.id).withdrawn


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE reports SET figures = '{}'",
        "DELETE FROM reports",
        "UPDATE audit SET who = ''",
        "DELETE FROM audit",
        "UPDATE audit_details SET detail = ''",
        "DELETE FROM audit_details",
    ],
)
def test_the_database_itself_protects_reports_and_the_audit_trail(records, entry, sql):
    records.reports.issue(entry.id, PDF, {"a": 1})
    with closing(sqlite3.connect(records.path)) as raw, pytest.raises(sqlite3.IntegrityError):
        raw.execute(sql)


def test_an_interrupted_capture_is_offered_with_its_last_seconds():
    began = datetime(2024, 3, 15, 9, 30)
    with Records() as records:
        visit = records.visits.add(demo_visit(records.patients.add(demo_patient()).id))
        records.captures.begin(visit.id)
        capture_id = records.captures.begin(visit.id, Settings(mains_hz=60))
        for start in range(0, 1000, 100):
            chunk = replace(ramp(start, start + 100), started_at=began)
            records.captures.append(capture_id, chunk, keep_s=3)
        assert records.captures.interrupted() == []
    with Records() as records:
        (offered,) = records.captures.interrupted()
        assert (offered.patient_id, offered.duration_s) == (visit.patient_id, 3)
        assert offered.started_at == began + timedelta(seconds=7)
        entry = records.captures.finish(offered.id)
        recovered = records.recordings.load(entry.id)
        assert bits(recovered) == bits(ramp(700, 1000))
        assert recovered.notes == ("Recovered after an interruption.",)
        assert (entry.settings.mains_hz, entry.started_at) == (60, offered.started_at)
        assert records.captures.interrupted() == []


def test_a_capture_ends_once_with_the_recording_that_was_kept(records, visit):
    capture_id = records.captures.begin(visit.id)
    with pytest.raises(InputError, match="Nothing was recorded"):
        records.captures.finish(capture_id)
    records.captures.append(capture_id, ramp(0, 100))
    entry = records.captures.finish(capture_id, ramp(50, 120))
    assert bits(records.recordings.load(entry.id)) == bits(ramp(50, 120))
    records.captures.discard(capture_id)
    with pytest.raises(InputError, match="no capture"):
        records.captures.finish(capture_id)


def test_a_chunk_that_would_shift_one_channel_against_another_is_refused(records, visit):
    capture_id = records.captures.begin(visit.id)
    records.captures.append(capture_id, ramp(0, 100))
    uneven = Recording((ramp(0, 100).channels[0], ramp(0, 99).channels[1]))
    for chunk in (uneven, Recording(ramp(0, 100).channels[::-1])):
        with pytest.raises(InputError):
            records.captures.append(capture_id, chunk)
    assert bits(records.captures.load(capture_id)) == bits(ramp(0, 100))


def test_threads_read_write_and_back_up_at_once(records, visit, tmp_path):
    def work(number):
        entry = records.recordings.add(visit.id, ramp(number, number + 200))
        for count in range(1, 6):
            records.corrections.save(entry.id, [EXCLUDE] * count)
            records.recordings.of_visit(visit.id)
        records.back_up(tmp_path / f"{number}.sqlite3")
        return entry.id

    with ThreadPoolExecutor(4) as pool:
        for number, recording_id in enumerate(list(pool.map(work, range(8)))):
            assert bits(records.recordings.load(recording_id)) == bits(ramp(number, number + 200))
            assert records.corrections.active(recording_id) == (EXCLUDE,) * 5
