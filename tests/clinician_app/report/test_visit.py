"""The report is of the visit, and its first page is for the physician."""

import json
from dataclasses import replace
from datetime import date
from statistics import median

import pytest

from clinician_app.figures.estimates import visit_output
from clinician_app.figures.measurements import Measurement
from clinician_app.report import report_pdf
from clinician_app.report.content import Content
from clinician_app.report.document import Report
from clinician_app.report.patient_sheet import PatientSheet
from clinician_app.report.stored_figures import stored_figures
from core.analysis import analyze
from core.inputs.settings import Settings
from core.records import CuffReading, Records
from device.simulator import SimulatedPerson, simulate
from tests.clinician_app.report.examples import (
    SUBJECT,
    add_patient,
    add_visit,
    analysis,
    later_feet,
    noise,
    only,
    pages,
    recording,
    visit_content,
)

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture
def records():
    with Records() as opened:
        yield opened


def content_of(records, *recordings, **entries):
    entry = add_visit(records, add_patient(records), *recordings, **entries)[0]
    return visit_content(records, entry.visit_id)


def texts(content):
    return pages(Report(content).pdf())


def test_page_one_stands_alone(records):
    records.preferences.set("operator", "Demo Zoë")
    patient = add_patient(records, record_number="A-17")
    add_visit(records, patient, recording(7.0), day=date(2020, 3, 4))
    context = {
        "referrer": "Demo Referrer",
        "medication": "Demo tablets",
        "smoking": "former",
        "posture": "supine",
        "side": "left",
        "notes": "Demo note",
        "conclusion": "Demo conclusion",
    }
    cuff = (CuffReading(128, 78), CuffReading(124, 74))
    entries = add_visit(records, patient, recording(9.4), recording(9.6), cuff=cuff, **context)
    content = visit_content(records, entries[0].visit_id, clinic="Demo Clinic")
    first, second, *_ = texts(content)
    analyses = [each.analysis for each in content.measurements]
    output = median(each.cardiac_output.l_min for each in analyses)
    central = median(each.central.systolic_mmhg for each in analyses)
    for text in (
        *("Demo Clinic", "Demo Zoë", "A-17", f"Visit {date.today()}", "Signature"),
        *context.values(),
        "126/76 mmHg, the mean of 128/78 and 124/74",
        "9.5 m/s median of measurements 1 and 2",
        "above the usual range for ages 40–49 at 120–129/80–84 mmHg",
        *("over 90th percentile", "Vascular age 60–70 years", "diastolic 9.8 m/s"),
        *("2.5 m/s higher", "2020-03-04, gave 7.0 m/s", "free of diabetes", "untreated"),
        "0.8 × carotid to femoral 62.5 cm",
        f"{output:.1f} L/min likely range",
        f"Systolic {central:.0f} mmHg",
    ):
        assert text in first
    for text in ("tau", "Compliance", "econd-hand", "normal blood", "Take a", "ectopic"):
        assert text not in first
    assert "second-hand" in second and "never checked against each other" in second


def test_the_report_is_the_same_whichever_measurement_is_open(records):
    entries = add_visit(records, add_patient(records), recording(), noise(), recording(seed=1))
    records.recordings.set_counts(entries[1].id, False)
    records.corrections.save(entries[2].id, later_feet(analysis(seed=1), [2], 0.001))
    content = visit_content(records, entries[0].visit_id)
    others = [replace(content, analysis=each.analysis) for each in content.measurements]
    assert len({Report(each).fingerprint for each in others}) == 1
    all_pages = texts(others[1])
    assert "7.0 m/s median of measurements 1 and 3" in all_pages[0]
    assert "could not be measured" not in all_pages[0]
    assert all("1 mark corrected in measurement 3" in page for page in all_pages)


def test_each_segment_names_its_own_measurements(records):
    arm = only(recording(seed=1), "ecg", "carotid", "radial")
    aorta = only(recording(), "ecg", "carotid", "femoral")
    first = texts(content_of(records, aorta, arm))[0]
    assert "7.0 m/s measurement 1" in first and "Provisional: 1 of 2" in first
    assert "Good 1 Arm" in first and "Good 2 Leg" in first


def test_a_left_out_measurement_is_listed_and_moves_nothing(records):
    entries = add_visit(records, add_patient(records), recording(), recording(11.0))
    records.recordings.set_counts(entries[1].id, False)
    first, second, *rest = texts(visit_content(records, entries[0].visit_id))
    assert "PWV is 7.0 m/s" in first and "11.0" not in first
    assert "(11.0" in second and "Measurement 2 is not in the aortic PWV" in second
    assert not any("Measurement 2" in page for page in rest)
    records.recordings.set_counts(entries[0].id, False)
    first = texts(visit_content(records, entries[0].visit_id))[0]
    assert "no aortic PWV to report" in first and "m/s" not in first


def test_the_operator_is_the_recordings_and_can_be_corrected(records):
    entries = add_visit(records, add_patient(records), recording(), recording(seed=1))
    for entry, name in zip(entries, ("Demo A", "Demo B"), strict=True):
        records.recordings.set_operator(entry.id, name)
    assert "Operator Demo A, Demo B" in texts(visit_content(records, entries[0].visit_id))[0]


def test_a_poor_measurement_is_reported_only_if_it_is_kept(records):
    (entry,) = add_visit(records, add_patient(records), replace(recording(), rate_in_doubt=True))
    first = texts(visit_content(records, entry.visit_id))[0]
    assert "no aortic PWV to report. Its quality was too poor" in first and "7.0" not in first
    records.recordings.set_counts(entry.id, True, keep_poor=True)
    first = texts(visit_content(records, entry.visit_id))[0]
    assert "PWV is 7.0 m/s" in first and "should not be relied on" in first
    assert "Vascular age –" in first


def test_cuff_readings_that_disagree_give_no_class_and_no_estimate(records):
    content = content_of(records, recording(), cuff=(CuffReading(142, 88), CuffReading(240, 90)))
    first = texts(content)[0]
    assert "The cuff readings disagree: 142/88, 240/90" in first and "below the 10 m/s" in first
    for text in ("160/100", "usual range", "L/min", "estimated from"):
        assert text not in first
    assert stored_figures(content)["visit"]["central"]["systolic_mmhg"] is None


def test_a_report_knows_nothing_of_later_visits(records):
    patient = add_patient(records)
    add_visit(records, patient, recording(7.0), day=date(2020, 3, 4))
    (entry,) = add_visit(records, patient, recording(7.0), day=date(2021, 3, 4))
    add_visit(records, patient, recording(11.0), day=date(2023, 3, 4))
    text = " ".join(texts(visit_content(records, entry.visit_id)))
    assert "Within normal variation" in text and "2023-03-04" not in text


def test_feet_that_the_reference_values_do_not_assume_get_no_verdict():
    first = pages(report_pdf(analyze(recording(), SUBJECT, Settings(method="minimum"))))[0]
    assert "It uses minimum feet" in first
    for text in ("threshold", "usual range", "Vascular age", "in Review"):
        assert text not in first


def test_frequent_ectopic_beats_are_reported():
    found = analyze(simulate(SimulatedPerson(ectopic_every=7), 20, rate_hz=500), SUBJECT)
    count = found.beats.reasons.count("ectopic beat")
    assert count >= 2
    assert f"Frequent ectopic beats: {count} of" in pages(report_pdf(found))[0]


def test_an_output_from_a_ppg_is_never_pooled_with_a_pressure_pulses():
    optical = analyze(only(recording(seconds=30, ppg=True), "ecg", "ppg"), SUBJECT)
    assert optical.cardiac_output.from_ppg and optical.cardiac_output.l_min
    visit = [Measurement(optical, 1), Measurement(analysis(), 2)]
    assert visit_output(visit, None).basis == "measurement 2"
    assert visit_output(visit[:1], None).basis == "measurement 1"


def test_long_notes_are_cut_on_page_one_and_whole_on_page_two(records):
    first, second, *_ = texts(content_of(records, recording(), notes="Demo note. " * 300 + "End."))
    assert "in full on page 2" in first and "End." not in first and "End." in second


def test_the_stored_figures_are_those_of_page_one(records):
    content = content_of(records, recording(7.0), recording(7.4), conclusion="Demo conclusion")
    visit = json.loads(json.dumps(stored_figures(content)))["visit"]
    first = texts(content)[0]
    assert f"PWV is {visit['segments']['aortic']['pwv_m_s']:.1f} m/s" in first
    printed_l_min = float(first.split(" L/min")[0].split()[-1])
    assert visit["cardiac_output"]["l_min"] == pytest.approx(printed_l_min, abs=0.051)
    assert visit["cardiac_output"]["measurements"] == [1, 2]
    assert visit["conclusion"] == "Demo conclusion"


def test_the_result_of_a_visit_can_be_given_with_one_analysis(records):
    result = content_of(
        records, recording(9.0), recording(11.0), recording(11.0, seed=1)
    ).visit_result
    first = pages(report_pdf(analysis(aortic_m_s=9.0), visit_result=result))[0]
    assert "11.0 m/s median of 3 measurements" in first and "above the 10 m/s" in first


@pytest.mark.parametrize(
    ("pwv_m_s", "words"), [(7.0, "within the usual range"), (11.0, "faster than the usual range")]
)
def test_the_sheet_is_one_page_of_plain_words(records, pwv_m_s, words):
    (sheet,) = pages(PatientSheet(content_of(records, recording(pwv_m_s))).pdf())
    assert f"{pwv_m_s} metres a second" in sheet and words in sheet
    assert "not a diagnosis" in sheet and "SIMULATED" in sheet and "not final" in sheet
    assert ("any speed over 10" in sheet) == (pwv_m_s > 10)
    for jargon in ("PWV", "percentile", "aortic", "m/s", "Vascular age", "risk", "disease"):
        assert jargon not in sheet


def test_the_sheet_gives_no_number_that_is_in_doubt():
    found = analysis()
    irregular = replace(found, beats=replace(found.beats, irregular=True))
    assert all(each.absent for each in Content(irregular).headline.indices)
    (sheet,) = pages(PatientSheet(Content(irregular)).pdf())
    assert "did not give a speed" in sheet and "7.0" not in sheet
