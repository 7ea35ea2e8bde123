import unicodedata
from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.clinical import Distances, FieldError
from core.errors import InputError
from core.inputs.corrections import Correction
from core.records import CuffReading, Patient, Records, Visit, names
from tests.core.records.examples import DAY, PDF, demo_patient, demo_visit, ramp

NAMES = [
    "Demo Zoë O'Neill-Straße",
    "Demo 가나다",
    "Demo 임",
    "Demo Łøİ",
    "Demo ΟΔΟΣ",
    "Demo 100%_'; DROP TABLE patients;-- <b>",
]


def test_a_patient_is_there_after_a_restart():
    wanted = demo_patient(NAMES[-1], compliance_ml_per_mmhg=1.4, baseline={"state": [1.5, 2]})
    with Records() as records:
        saved = records.patients.add(wanted)
    with Records() as records:
        assert records.patients.get(saved.id) == replace(wanted, id=saved.id)
        assert records.patients.count() == 1


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("zoe", [0]),
        ("ZOË demo", [0]),
        ("oneill strasse", [0]),
        ("o’neill", [0]),
        ("ｚｏｅ", [0]),
        (unicodedata.normalize("NFD", "가나"), [1]),
        ("나다", [1]),
        ("이", []),
        ("loi", [3]),
        ("οδος", [4]),
        ("%", [5]),
        ("'; drop", [5]),
        ("n-003", [3]),
        ("1978-06-02", [1]),
        ("zoe 가나다", []),
        ("", [5, 4, 3, 2, 1, 0]),
    ],
)
def test_search_ignores_case_accents_and_normal_form(records, typed, found):
    for index, name in enumerate(NAMES):
        born = date(1978, 6, 1 + index)
        records.patients.add(demo_patient(name, record_number=f"N00{index}", birth_date=born))
    assert [each.name for each in records.patients.search(typed)] == [NAMES[i] for i in found]


def test_an_exact_record_number_comes_first(records):
    for number in ("12", "112", "120"):
        records.patients.add(demo_patient(record_number=number))
    assert [each.record_number for each in records.patients.search("12", limit=2)] == ["12", "120"]


@given(st.text(max_size=30))
def test_folding_does_not_depend_on_the_normal_form(text):
    forms = {names.fold(unicodedata.normalize(form, text)) for form in ("NFC", "NFD", "NFKC")}
    assert len(forms) == 1


@pytest.mark.parametrize(
    ("name", "born", "number", "likely"),
    [
        ("zoe, DEMO", date(1978, 6, 1), "", True),
        ("Demo Zoë", None, "", True),
        ("Demo Zoë", date(1978, 1, 6), "", True),
        ("Demo Zoë", date(1987, 6, 1), "", True),
        ("Demo Zoey", date(1978, 6, 1), "", True),
        ("Demo Second Zoë", date(1978, 6, 1), "", True),
        ("Demo 가나다", None, "ab 0042", True),
        ("Demo Zoë", date(1950, 2, 3), "", False),
        ("Demo 가나다", date(1978, 6, 1), "", False),
    ],
)
def test_likely_duplicates(records, patient, name, born, number, likely):
    typed = Patient(name=name, birth_date=born, record_number=number)
    assert records.patients.likely_duplicates(typed) == [patient] * likely
    assert records.patients.likely_duplicates(patient) == []


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: Patient(name=" \n"), "name"),
        (lambda: Patient(name="x" * 201), "name"),
        (lambda: Patient(name="Demo", sex="x"), "sex"),
        (lambda: CuffReading(80, 120), "dbp_mmhg"),
        (lambda: CuffReading(12, 8), "sbp_mmhg"),
        (lambda: CuffReading(120, 80, 700), "heart_rate_bpm"),
        (lambda: Visit(patient_id=1, height_cm=1.75), "height_cm"),
        (lambda: Visit(patient_id=1, weight_kg=float("nan")), "weight_kg"),
    ],
)
def test_implausible_entries_name_their_field(make, field):
    with pytest.raises(FieldError) as refusal:
        make()
    assert refusal.value.field == field


def test_no_visit_comes_before_the_birth(records, patient, visit):
    with pytest.raises(FieldError, match="is after"):
        records.patients.add(demo_patient(birth_date=date.today() + timedelta(days=2)))
    with pytest.raises(FieldError, match="is after"):
        records.patients.update(replace(patient, birth_date=DAY + timedelta(days=1)))
    with pytest.raises(FieldError, match="is after"):
        records.visits.update(replace(visit, day=date(1970, 1, 1)))
    with pytest.raises(FieldError, match="cannot have been"):
        records.visits.add(replace(visit, day=date.today() + timedelta(days=30)))
    assert records.patients.search() == [patient]


def test_the_subject_is_the_patient_on_the_day_of_the_visit(records, patient, visit):
    records.patients.update(replace(patient, compliance_ml_per_mmhg=1.2))
    subject = records.visits.subject(visit.id)
    assert (subject.age_years, subject.sex, subject.height_cm) == (45, "f", 175)
    assert (subject.sbp_mmhg, subject.dbp_mmhg) == (126, 76)
    assert subject.paths_cm == {"aortic": 50, "arm": 60, "leg": 85}
    assert (subject.compliance_ml_per_mmhg, subject.compliance_from_reference) == (1.2, True)
    assert patient.age_on(date(2024, 6, 1)) == 46


def test_a_path_from_height_follows_the_visits_height(records, visit):
    edited = replace(visit, height_cm=160, distances=Distances(convention="height"))
    assert records.visits.update(edited) == edited
    assert records.visits.subject(visit.id).paths_cm == {"aortic": 46.4}


def test_the_audit_trail_says_who_changed_what(records, patient, visit):
    records.preferences.set("operator", "Demo 간호사")
    records.patients.update(replace(patient, name="Demo Zoe"))
    records.visits.update(replace(visit, height_cm=176, cuff=(CuffReading(130, 85),)))
    records.visits.update(records.visits.get(visit.id))
    latest, earlier = records.audit.entries(patient.id, limit=2)
    assert (earlier.who, earlier.detail) == ("Demo 간호사", "name: Demo Zoë → Demo Zoe")
    assert latest.detail == "height_cm: 175 → 176; cuff: 128/78/66, 124/74 → 130/85"


def test_deleting_a_patient_leaves_no_trace_in_any_file(records, data_folder):
    other = records.patients.add(demo_patient("Demo 가나다", birth_date=None))
    gone = records.patients.add(demo_patient("Demo Earlier", record_number="XQ77123"))
    gone = records.patients.update(replace(gone, name="Demo Vanishing"))
    visit = records.visits.add(demo_visit(gone.id))
    entry = records.recordings.add(visit.id, replace(ramp(0, 500), source="vanishing.csv"))
    records.corrections.save(entry.id, [Correction("exclude", 1.234567)])
    records.reports.issue(entry.id, PDF + b"Vanishing" * 2000, {"name": "Vanishing"})
    records.captures.append(
        records.captures.begin(visit.id), replace(ramp(0, 9), source="vanishing")
    )
    traces = (b"vanishing", b"earlier", b"xq77123", b"1978-06-01", b"1.234567", b"128/78")

    def on_disk():
        everything = b"".join(
            p.read_bytes() for p in data_folder.glob("*sqlite3*") if p.suffix != ".sqlite3-shm"
        )
        return [trace for trace in traces if trace in everything.lower()]

    assert on_disk() == list(traces)
    records.patients.delete(gone.id)
    assert on_disk() == []
    assert records.patients.search() == [other]
    trail = records.audit.entries(gone.id)
    assert trail[0].action == f"deleted patient {gone.id}"
    assert len(trail) == 7
    assert records.patients.add(demo_patient()).id > gone.id
    with pytest.raises(InputError, match="may have been deleted"):
        records.recordings.load(entry.id)


def test_preferences_hold_json_and_bytes(records):
    values = {
        "clinic": "Demo 의원",
        "logo": b"\x89PNG\0",
        "inputs": {"1": "ecg"},
        "on": False,
        "n": "7",
    }
    for key, value in values.items():
        records.preferences.set(key, value)
    assert {key: records.preferences.get(key) for key in values} == values
    records.preferences.set("logo", None)
    records.preferences.set("size", [1, 2], audit=False)
    assert records.preferences.get("logo", "absent") == "absent"
    assert records.audit.entries(limit=1)[0].detail == "(5 bytes) → none"
    with pytest.raises(InputError, match="cannot be stored"):
        records.preferences.set("n", float("nan"))
