from dataclasses import replace
from datetime import date

import pytest

from core.clinical import Distances
from core.inputs.corrections import Correction
from core.inputs.settings import Settings
from core.records import CuffReading, Records
from core.records.recordings import Recordings
from core.results import catalogue
from tests.core.records.examples import DISTANCES, PDF, demo_visit, ramp, simulated


@pytest.fixture
def measured(records, visit):
    return records.recordings.add(visit.id, simulated(7.0))


def aortic(records, visit):
    return records.visit_result(visit.id).segments["aortic"].consensus


def test_a_summary_holds_the_analysis_and_spares_the_next(records, visit, measured, monkeypatch):
    analysis = records.recordings.analyze(measured.id)
    summary = records.recordings.save_summary(measured.id, analysis)
    for name, segment in analysis.segments.items():
        assert summary.segments[name].pwv_m_s == pytest.approx(segment.pwv_m_s, abs=1e-6)
        assert summary.segments[name].beats_used == segment.used.sum()
    assert summary.cardiac_output_l_min == pytest.approx(analysis.cardiac_output.l_min, abs=1e-6)
    monkeypatch.delattr(Recordings, "analyze")
    with Records(read_only=True) as beside:
        assert beside.recordings.get(measured.id).summary == summary
        assert aortic(beside, visit).pwv_m_s == pytest.approx(7, abs=0.2)


@pytest.mark.parametrize("change", ["tape", "cuff", "birth", "compliance", "method", "correction"])
def test_an_outdated_summary_is_never_given(records, patient, visit, measured, change):
    before = records.recordings.analyze(measured.id)
    records.recordings.save_summary(measured.id, before)
    records.patients.update(replace(patient, name="Demo Zoe"))
    assert records.recordings.get(measured.id).summary is not None
    {
        "tape": lambda: records.visits.update(replace(visit, distances=Distances())),
        "cuff": lambda: records.visits.update(replace(visit, cuff=[CuffReading(150, 90)])),
        "birth": lambda: records.patients.update(replace(patient, birth_date=date(1950, 1, 1))),
        "compliance": lambda: records.patients.update(replace(patient, compliance_ml_per_mmhg=1)),
        "method": lambda: records.recordings.set_settings(measured.id, Settings(method="tangent")),
        "correction": lambda: records.corrections.save(measured.id, [Correction("exclude", 2)]),
    }[change]()
    assert records.recordings.get(measured.id).summary is None
    fresh = records.recordings.summary(measured.id)
    records.recordings.save_summary(measured.id, before)
    assert records.recordings.get(measured.id).summary == fresh


def test_another_recordings_analysis_is_not_stored(records, visit, measured):
    other = records.recordings.add(visit.id, simulated(9.0))
    records.recordings.save_summary(other.id, records.recordings.analyze(measured.id))
    assert records.recordings.get(other.id).summary is None


def test_a_visit_follows_the_consensus_procedure(records, visit, measured):
    records.recordings.add(visit.id, replace(ramp(0, 100), simulated=True))
    assert "second" in aortic(records, visit).advice
    second = records.recordings.add(visit.id, simulated(9.0))
    assert "third" in aortic(records, visit).advice
    records.recordings.add(visit.id, simulated(7.3))
    assert aortic(records, visit).complete
    assert aortic(records, visit).pwv_m_s == pytest.approx(7.3, abs=0.1)
    records.recordings.set_counts(second.id, False)
    assert aortic(records, visit).pwv_m_s == pytest.approx(7.15, abs=0.1)


def test_a_simulated_recording_never_mixes_with_a_real_one(records, visit, measured):
    assert records.visit_result(visit.id).simulated
    real = records.recordings.add(visit.id, replace(simulated(9.0), simulated=False))
    result = records.visit_result(visit.id)
    assert (result.recording_ids, result.simulated) == ((real.id,), False)


def test_the_trend_calls_only_a_real_difference_a_change(records, patient):
    by_height = replace(DISTANCES, convention="height")
    for year, pwv_m_s, distances in (
        (2023, 11.0, DISTANCES),
        (2020, 7.0, DISTANCES),
        (2021, 7.8, DISTANCES),
        (2022, 7.8, Distances()),
        (2024, 7.0, by_height),
    ):
        visit = records.visits.add(
            demo_visit(patient.id, day=date(year, 1, 1), distances=distances)
        )
        records.recordings.add(visit.id, simulated(pwv_m_s))
    points = records.trend(patient.id)
    assert [point.result.visit.day.year for point in points] == [2020, 2021, 2023, 2024]
    assert [point.change.exceeds_variation for point in points[1:]] == [False, True, None]
    assert "another convention" in points[-1].change.text


def test_a_report_keeps_the_visit_as_it_was_at_issue(records, visit, measured):
    report = records.reports.issue(measured.id, PDF, {})
    at_issue = aortic(records, visit).pwv_m_s
    records.visits.update(replace(visit, cuff=(), distances=Distances(carotid_femoral_cm=70)))
    kept = records.reports.visit_figures(report.id)
    assert (kept["sbp_mmhg"], kept["consensus"]["aortic"]["pwv_m_s"]) == (126, at_issue)
    assert aortic(records, visit).pwv_m_s == pytest.approx(at_issue * 70 / 62.5)


def test_a_summary_has_every_result_and_each_reason_with_its_code(records, visit, measured):
    records.visits.update(replace(visit, distances=Distances()))
    figures = records.recordings.analyze(measured.id).to_json()
    records.recordings.summary(measured.id)
    stored = records.recordings.get(measured.id).summary
    assert stored.values == catalogue.all_values(figures)
    code = figures["segments"]["aortic"]["reason_code"]
    assert stored.reason_for("aortic_pwv_m_s").code == stored.segments["aortic"].reason.code == code


def test_a_summary_by_another_release_is_not_given(records, measured, monkeypatch):
    records.recordings.summary(measured.id)
    monkeypatch.setattr("core.records.summary.methods_in_use", lambda: "later")
    assert records.recordings.get(measured.id).summary is None


def test_a_poor_measurement_leaves_the_median_unless_it_is_kept(records, visit, measured):
    poor = records.recordings.add(visit.id, replace(simulated(9.0), rate_in_doubt=True))
    result = records.visit_result(visit.id)
    assert result.segments["aortic"].recording_ids == (measured.id,)
    assert result.sources["aortic_transit_ms"] == (measured.id,)
    assert result.measurements[1].why_out.code == "too_poor_for_median"
    records.recordings.set_counts(poor.id, True, keep_poor=True)
    kept = records.visit_result(visit.id).segments["aortic"]
    assert (kept.recording_ids, kept.quality) == ((measured.id, poor.id), "poor")


def test_an_output_from_the_ppg_is_not_pooled_with_one_from_a_pressure(records, visit, measured):
    summary = records.recordings.summary(measured.id)
    copy = simulated(7.0)
    second = records.recordings.add(visit.id, copy)
    rough = replace(summary, cardiac_output_l_min=9.9, output_from_ppg=True)
    inputs = (copy, records.visits.subject(visit.id), Settings(), ())
    records.recordings.keep_summary(second.id, rough, *inputs)
    assert records.visit_result(visit.id).cardiac_output_l_min == summary.cardiac_output_l_min
    records.recordings.set_counts(measured.id, False)
    assert records.visit_result(visit.id).cardiac_output_l_min == 9.9


def test_the_trend_says_when_the_path_explains_a_change(records, patient, visit, measured):
    longer = replace(DISTANCES, carotid_femoral_cm=82.5)
    later = records.visits.add(demo_visit(patient.id, day=date(2025, 1, 1), distances=longer))
    records.recordings.add(later.id, simulated(7.0))
    change = records.trend(patient.id)[1].change
    assert change.exceeds_variation is None
    assert "path changed" in change.text


def test_an_output_by_the_other_decay_fit_is_not_pooled(records, visit, measured):
    records.recordings.add(visit.id, simulated(7.0), Settings(decay_fit="two-pass"))
    own_l_min = records.recordings.summary(measured.id).cardiac_output_l_min
    assert records.visit_result(visit.id).cardiac_output_l_min == own_l_min


def test_cuff_readings_that_disagree_scale_nothing_until_confirmed(records, visit, measured):
    slipped = replace(visit, cuff=(CuffReading(142, 88), CuffReading(182, 90)))
    result = records.visit_result(records.visits.update(slipped).id)
    assert (result.cardiac_output_l_min, result.values["aortic_systolic_mmhg"]) == (None, None)
    assert result.segments["aortic"].consensus.pwv_m_s == pytest.approx(7, abs=0.2)
    records.visits.update(replace(slipped, confirmed=("cuff 142/88, 182/90",)))
    assert records.visit_result(visit.id).cardiac_output_l_min is not None
