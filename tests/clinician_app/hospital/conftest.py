from tests.clinician_app.report.conftest import saved
from tests.clinician_app.window.conftest import desk

__all__ = ["desk", "saved"]
