import pytest

from clinician_app.report.screen import ReportScreen
from clinician_app.widgets import messages
from clinician_app.workspace import Workspace
from core.records import Records
from tests.clinician_app.report.examples import (
    add_patient,
    add_visit,
    open_entry,
    recording,
    settle,
)


@pytest.fixture
def workspace(qtbot):
    """`refusals` collects what the window would show in a dialog."""
    with Records() as records:
        made = Workspace(records)
        made.refusals = []
        made.refused.connect(made.refusals.append)
        yield made
        made.close()


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """Answers each save dialog with the name that it offers, and lists the paths given."""
    paths = []

    def answer(parent, title, name, kinds):
        paths.append(tmp_path / f"{len(paths)} {name}")
        return paths[-1]

    monkeypatch.setattr(messages, "ask_save_path", answer)
    return paths


@pytest.fixture
def screen(qtbot, workspace):
    made = ReportScreen(workspace)
    qtbot.addWidget(made)
    patient = add_patient(workspace.records, name="Demo <i>Zoë</i>/..")
    open_entry(workspace, add_visit(workspace.records, patient, recording())[0])
    made.resize(1180, 540)
    made.show()
    settle(qtbot, workspace)
    return made
