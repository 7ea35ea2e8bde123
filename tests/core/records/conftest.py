import pytest

from core.records import Records
from tests.core.records.examples import demo_patient, demo_visit, ramp


@pytest.fixture
def records():
    with Records() as opened:
        yield opened


@pytest.fixture
def patient(records):
    return records.patients.add(demo_patient(record_number="AB-0042"))


@pytest.fixture
def visit(records, patient):
    return records.visits.add(demo_visit(patient.id))


@pytest.fixture
def entry(records, visit):
    return records.recordings.add(visit.id, ramp(0, 1000))
