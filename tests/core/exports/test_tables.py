import csv
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis import analyze
from core.errors import InputError
from core.exports.beats import write_beats
from core.exports.clinic import Selection, write_beat_table, write_visit_table
from core.exports.summary import summary_row, write_summary
from core.exports.table import cell, write_table
from core.inputs.corrections import Correction
from core.inputs.recording import Recording
from core.results.as_json import error_json
from core.support.progress import reporting_to


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_table_is_plain_utf8_that_excel_recognises(out):
    row = {"a": 'Demo "가", 나', "b": -0.00001, "c": np.True_, "d": np.nan, "e": np.int64(-3)}
    assert write_table(out, "abcdef", [row]) == 1
    expected = '\ufeffa,b,c,d,e,f\r\n"Demo ""가"", 나",-0.00001,true,,-3,\r\n'
    assert out.read_bytes() == expected.encode()
    with pytest.raises(InputError, match="already exists"):
        write_table(out, "a", [])


@given(st.text('=+-@＝;\t\r\n "\0a1', max_size=8))
def test_no_text_is_a_formula_whatever_the_separator(text):
    written = cell(text)
    assert written.replace("'", "") == text.replace("\0", "")
    for part in re.split(r"[;\t\r\n]", written):
        assert not part.lstrip(' "').startswith(tuple("=+-@＝"))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_read_back_exactly(number):
    assert float(cell(number)) == number


def test_the_beats_add_up_to_the_result_and_show_corrections(out, analysis):
    beats_s = analysis.beats.times_s
    foot_s = analysis.sites["femoral"].foot_s[4]
    edits = [
        Correction("exclude", beats_s[3]),
        Correction("move", beats_s[4], "femoral", (foot_s + 0.002,)),
    ]
    corrected = analyze(analysis.recording, analysis.subject, corrections=edits)
    assert write_beats(out, corrected) == beats_s.size
    rows = read(out)
    transits_ms = [float(row["aortic_transit_ms"]) for row in rows if row["aortic_used"] == "true"]
    assert np.mean(transits_ms) == pytest.approx(corrected.segments["aortic"].transit_ms, abs=1e-3)
    assert (rows[3]["aortic_pwv_m_s"], rows[3]["simulated"]) == ("", "true")
    assert rows[3]["aortic_reason"]
    assert rows[4]["femoral_corrected"] == "true"
    assert float(rows[4]["femoral_foot_s"]) == pytest.approx(foot_s + 0.002, abs=1e-6)
    expected = 500 / float(rows[4]["aortic_transit_ms"])
    assert float(rows[4]["aortic_pwv_m_s"]) == pytest.approx(expected, abs=1e-3)


def test_a_summary_has_a_row_for_every_file_good_or_bad(out, analysis):
    ecg_alone = analyze(Recording((analysis.recording.channel("ecg"),), source="ecg.csv"))
    results = [
        analysis.to_json(),
        error_json("=bad\udcff.csv", "It is empty."),
        ecg_alone.to_json(),
    ]
    write_summary(out, map(summary_row, results))
    good, bad, partial = read(out)
    assert float(good["aortic_pwv_m_s"]) == results[0]["segments"]["aortic"]["pwv_m_s"]
    may_be_empty = ("error", "reason", "warnings", "brachial_arrival_ms", "ppg_arrival_ms")
    may_be_empty += ("ppg_transit_ms", "spo2_percent", "spo2_calibrated", "alarm_code", "warning")
    assert [
        key for key, value in good.items() if not value and not key.endswith(may_be_empty)
    ] == []
    assert [value for value in bad.values() if value] == ["'=bad\\udcff.csv", "It is empty."]
    assert partial["aortic_pwv_m_s"] == ""
    assert "carotid" in partial["aortic_reason"]


def test_the_visit_table_gives_each_visits_consensus(out, clinic):
    write_visit_table(out, clinic, Selection())
    first, empty, other = read(out)
    assert (first["name"], first["date"], other["name"]) == (
        "Demo 가나다",
        "2024-03-15",
        "'=Demo(1)",
    )
    assert float(first["aortic_pwv_m_s"]) == pytest.approx(7.2, abs=0.1)
    assert (first["aortic_measurements"], first["aortic_complete"]) == ("2", "true")
    assert (empty["aortic_pwv_m_s"], empty["days_from_first_visit"]) == ("", "30")
    assert (other["age"], other["aortic_complete"], other["simulated"]) == ("99", "false", "true")


@pytest.mark.parametrize(
    ("selection", "recordings"),
    [(Selection(), "123"), (Selection(patient_id=1), "12"), (Selection(recording_id=2), "2")],
)
def test_the_beat_table_covers_what_was_selected(out, clinic, selection, recordings):
    write_beat_table(out, clinic, selection)
    assert {row["recording"] for row in read(out)} == set(recordings)


@pytest.mark.parametrize("write", [write_visit_table, write_beat_table])
def test_an_anonymised_table_names_nobody(out, clinic, write):
    clinic.visits.update(replace(clinic.visits.get(1), notes="Demo", referrer="Demo"))
    write(out, clinic, Selection(anonymised=True))
    assert not re.search(r"Demo|가나다|XQ|\d{4}-\d\d", out.read_text(encoding="utf-8"))
    assert {row["age"] for row in read(out)} == {"45", "90"}


def test_the_visit_table_has_the_visits_entries_and_its_medians(out, clinic):
    clinic.visits.update(replace(clinic.visits.get(1), label="before", medication="=none"))
    write_visit_table(out, clinic, Selection(patient_id=1))
    row = read(out)[0]
    assert (row["label"], row["medication"]) == ("before", "'=none")
    transit_ms = clinic.visit_result(1).values["aortic_transit_ms"]
    assert float(row["aortic_transit_ms"]) == pytest.approx(transit_ms, abs=0.001)


def test_a_cancelled_or_refused_export_leaves_no_file(out, clinic):
    def cancel(fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    with reporting_to(cancel), pytest.raises(KeyboardInterrupt):
        write_beat_table(out, clinic, Selection())
    for selection in (Selection(patient_id=9), Selection(patient_id=2, recording_id=1)):
        with pytest.raises(InputError):
            write_visit_table(out, clinic, selection)
    with pytest.raises(InputError, match="records in use"):
        write_visit_table(clinic.path, clinic, Selection(), overwrite=True)
    assert list(out.parent.iterdir()) == []
