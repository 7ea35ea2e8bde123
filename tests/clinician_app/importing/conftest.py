import pytest
from PySide6.QtCore import Qt

from clinician_app.importing import ImportDialog
from tests.clinician_app.importing.hands import settle


@pytest.fixture
def opened(qtbot):
    dialogs = []

    def open_dialog(path, remembered=None, wait=True, kind=ImportDialog, patient=None):
        dialog = kind(path, remembered or {}, None, patient)
        dialogs.append(dialog)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        qtbot.addWidget(dialog)
        dialog.show()
        if wait:
            settle(qtbot, dialog)
        return dialog

    return open_dialog
