"""The Settings dialog. Each page has a `save` that raises InputError for a wrong entry."""

from PySide6.QtWidgets import QTabWidget, QWidget

from clinician_app.hospital.settings import HospitalSettings
from clinician_app.report.reference_settings import ReferenceSettings
from clinician_app.shell.clinic_settings import ClinicSettings
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, described, label, say
from clinician_app.workspace import Workspace
from core.errors import InputError


class SettingsDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Settings")
        self._workspace = workspace
        self.clinic = ClinicSettings(workspace)
        self.reference = ReferenceSettings(workspace)
        self.hospital = HospitalSettings(workspace)
        self._pages: dict[str, ClinicSettings | ReferenceSettings | HospitalSettings] = {
            "Clinic and display": self.clinic
        }
        if workspace.records.may("administer"):
            self._pages |= {"Reference values": self.reference, "Hospital": self.hospital}
        self.tabs = QTabWidget()
        described(self.tabs.tabBar(), "Kind of setting")
        for title, page in self._pages.items():
            self.tabs.addTab(page, title)
        self.problem = label(kind="problem", wrap=True)
        self.problem.hide()
        save = button("Save", "Keep these settings", self._save, "primary")
        self.lay_out(self.tabs, self.problem, buttons=(self.cancel_button(), save), width=560)

    def _save(self) -> None:
        for page in self._pages.values():
            try:
                page.save()
            except InputError as error:
                self.tabs.setCurrentWidget(page)
                say(self.problem, str(error))
                break
        else:
            self.accept()
        self._workspace.preferences_changed.emit()
