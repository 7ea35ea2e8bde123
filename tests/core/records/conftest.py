import pytest

from core.records import Records
from core.records.protection import keyring
from tests.core.records.examples import QUICK_HASH, demo_patient, demo_visit, ramp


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


@pytest.fixture(autouse=True)
def quick_password_hash(monkeypatch):
    monkeypatch.setattr(keyring, "PASSWORD_COST", QUICK_HASH)
