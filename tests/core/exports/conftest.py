from dataclasses import replace
from datetime import date, datetime

import pytest

from core.analysis import analyze
from core.records import Records
from tests.core.records.examples import PDF, demo_patient, demo_visit, simulated


@pytest.fixture(scope="session")
def analysis():
    return analyze(simulated(7.0), demo_visit(1).subject(demo_patient()))


@pytest.fixture
def clinic():
    """Patient 1 has recordings 1 and 2, with report 1, then a later visit with none; patient 2
    has recording 3."""
    with Records() as records:
        records.preferences.set("clinic_name", "Demo 의원")
        records.patients.add(demo_patient("Demo 가나다", record_number="XQ-77"))
        records.patients.add(demo_patient("=Demo(1)", birth_date=date(1925, 1, 1)))
        records.visits.add(demo_visit(1))
        records.visits.add(demo_visit(1, day=date(2024, 4, 14), cuff=()))
        records.visits.add(demo_visit(2))
        for visit_id, pwv_m_s in ((1, 7.0), (1, 7.4), (3, 12.0)):
            recording = replace(simulated(pwv_m_s), started_at=datetime(2024, 3, 15, 9, 30))
            records.recordings.add(visit_id, recording)
        records.reports.issue(1, PDF, records.recordings.analyze(1).to_json())
        yield records
