from tests.clinician_app.report.conftest import saved, workspace

__all__ = ["saved", "workspace"]
