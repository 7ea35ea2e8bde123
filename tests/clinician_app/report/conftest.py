import pytest

from clinician_app.widgets import messages
from clinician_app.workspace import Workspace
from core.records import Records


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
