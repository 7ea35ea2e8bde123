import pytest

from tests.clinician_app.window.desk import Desk
from tests.core.records.conftest import quick_password_hash

__all__ = ["quick_password_hash"]


@pytest.fixture
def desk(qtbot):
    desk = Desk(qtbot)
    yield desk
    desk.quit()


@pytest.fixture
def choose_file(monkeypatch):
    """Answers the system's file dialogs, which are not ours to test."""

    def answer(path):
        for name in ("ask_open_path", "ask_save_path"):
            monkeypatch.setattr(f"clinician_app.widgets.messages.{name}", lambda *_: path)
        return path

    return answer
