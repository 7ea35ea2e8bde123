import csv
import json
import math
import shutil

import pytest
from pypdf import PdfReader

from clinician_app.cli import main
from core.records import Records, Study
from core.results import catalogue
from core.study.enrolling import import_folder
from tests.core.study.folders import write_folder
from tests.core.study.test_statistics import LARGE_METER, MINI_METER, RATINGS

RATING_ROWS = [(f"S{n}", value) for n, row in enumerate(RATINGS) for value in row]


@pytest.fixture
def study(capsys):
    def run(*words):
        status = main(["study", *map(str, words)])
        out, errors = capsys.readouterr()
        return status, json.loads(out) if "--json" in words and out else out, errors

    return run


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("study") / "clinic")


def table(tmp_path, header, rows, separator=","):
    lines = [header.replace(",", separator), *(separator.join(map(str, row)) for row in rows)]
    (tmp_path / "table.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "table.csv"


def meters(tmp_path):
    rows = [
        (f"S{n}", device, value)
        for device, meter in (("Large", LARGE_METER), ("Mini", MINI_METER))
        for n, readings in enumerate(meter)
        for value in readings
    ]
    return table(tmp_path, "subject,device,value", rows)


def test_repeatability_of_a_table_as_a_spreadsheet_saves_it(study, tmp_path):
    rows = [(subject, f"{value},0") for subject, value in RATING_ROWS] + [("S1", ""), ("S2", "NA")]
    path = table(tmp_path, "Subject,Value (m/s)", rows, ";")
    status, fields, _ = study("repeatability", path, "--json")
    assert status == 0
    assert fields["within_sd"] == pytest.approx(math.sqrt(6.264), abs=0.001)
    assert fields["icc"] == pytest.approx(0.166, abs=0.001)
    assert "2 rows, first row 26" in fields["notes"][0]
    assert "Within-subject SD, m/s" in study("repeatability", path)[1]


def test_agreement_is_the_other_device_minus_the_reference(study, tmp_path):
    fields = study("agreement", meters(tmp_path), "--reference", "mini", "--json")[1]
    assert (fields["device"], fields["subjects"]) == ("Large", 17)
    assert (fields["bias"], fields["sd"]) == pytest.approx((-6.03, 33.2), abs=0.01)
    assert (fields["artery"]["grade"], fields["artery"]["complete"]) == ("poor", False)


def test_only_aortic_pwv_gets_an_artery_grade(study, tmp_path):
    words = ("--reference", "Mini", "--quantity", "estimated_cardiac_output_l_min")
    text = study("agreement", meters(tmp_path), *words)[1]
    assert "Percentage error" in text
    assert "ARTERY" not in text


def test_two_instruments_are_never_pooled_as_repeats(study, tmp_path):
    status, _, errors = study("repeatability", meters(tmp_path))
    assert (status, "Choose one with --device" in errors) == (1, True)
    fields = study("repeatability", meters(tmp_path), "--device", "mini", "--json")[1]
    assert fields["within_sd"] == pytest.approx(28.2 / math.sqrt(2), abs=0.05)


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("name,pwv", ("a", 8), "columns 'subject' and 'value'"),
        ("subject,value", ("a", "eight"), "Row 2: 'eight'"),
        ("subject,value", ("a", 8, 5), "more cells than the header"),
        ("subject,value,age", ("a", 8, 999), "is not possible"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(study, tmp_path, header, row, words):
    status, _, errors = study("repeatability", table(tmp_path, header, [row]))
    assert (status, words in errors) == (1, True)


def test_too_few_people_are_a_result_with_a_reason(study, tmp_path):
    path = table(tmp_path, "subject,value", RATING_ROWS[:8])
    status, fields, _ = study("repeatability", path, "--json")
    assert (status, fields["icc"], fields["reason_code"]) == (0, None, "too_few_people")


def test_a_folder_its_own_table_and_the_records_give_one_answer(study, folder, tmp_path):
    fields = study("repeatability", folder, "--json")[1]
    assert (fields["subjects"], fields["subjects_repeated"]) == (6, 5)
    assert fields["within_sd"] == pytest.approx(0.6 / math.sqrt(2), abs=0.05)
    with Records() as records:
        import_folder(records, records.studies.add(Study(name="Demo")), folder)
    study("table", "--study", "demo", "--output", tmp_path / "own.csv")
    for source in (["--study", "Demo"], [tmp_path / "own.csv"]):
        again = study("repeatability", *source, "--json")[1]
        assert (again["icc"], again["components"]) == (fields["icc"], fields["components"])


def test_the_table_has_every_result_and_nothing_that_names_anyone(study, folder, tmp_path):
    study("table", folder, "--output", tmp_path / "own.csv")
    text = (tmp_path / "own.csv").read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(text.splitlines()))
    assert {column.name for column in catalogue.columns()} <= rows[0].keys()
    assert all(rows[0][name] for name in ("aortic_transit_ms", "aortic_systolic_mmhg"))
    assert [row["days_from_first_visit"] for row in rows[:2]] == ["0", "7"]
    assert rows[-1]["age"] == "90"
    assert not any(word in text for word in ("Demo", "2026-", ".edf"))


def test_visits_without_labels_are_numbered_and_never_dated(study, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    table = (copy / "subjects.csv").read_text().replace(",visit,", ",remark,")
    (copy / "subjects.csv").write_text(table.replace("2026-03-08", "2026-04-02", 2))
    with Records() as records:
        import_folder(records, records.studies.add(Study(name="Demo")), copy)
    for source in ([copy], ["--study", "Demo"]):
        (change,) = study("groups", *source, "--json")[1]["visits"]
        assert (change["first"], change["second"], change["first_subjects"]) == (
            "visit 1",
            "visit 2",
            5,
        )


def test_the_report_has_every_topic(study, folder, tmp_path):
    rows = [(f"S{n}", "before", "Demo cuff", 6 + 0.8 * n) for n in range(6)]
    readings = table(tmp_path, "subject,visit,device,value", rows)
    assert study("report", folder, "--readings", readings, "--output", tmp_path / "a.pdf")[0] == 0
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages)
    text = " ".join(text.split())
    for words in ("Within-subject SD", "second-derivative", "against Demo cuff", "“After” minus"):
        assert words in text


def test_a_file_without_a_subject_fails_and_the_rest_go_on(study, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    shutil.copy(copy / "Demo 0-0.edf", copy / "stranger.edf")
    status, fields, errors = study("groups", copy, "--json")
    assert (status, "stranger.edf: The subjects table gives no subject" in errors) == (1, True)
    assert fields["visits"][0]["difference"] == pytest.approx(-0.12, abs=0.1)
    assert fields["groups_reason_code"] == "one_group"
