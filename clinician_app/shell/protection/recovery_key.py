"""Showing and printing the recovery key."""

from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QTextDocument
from PySide6.QtWidgets import QCheckBox, QWidget

from clinician_app.widgets.basics import button, described, label
from clinician_app.widgets.messages import Dialog
from clinician_app.workspace import Workspace

KEY_ADVICE = (
    "This key opens the records and their backups without a password. Keep it locked away, apart "
    "from this computer. If it is lost and no user can sign in, nobody can open the records."
)
KEY_KEPT = "I have printed it or written it down"


class RecoveryKeyDialog(Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace, key: str) -> None:
        super().__init__(parent, "Recovery key")
        self._workspace = workspace
        self.key = label(key, "info", wrap=True)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPixelSize(20)
        self.key.setFont(font)
        self.key.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.kept = described(QCheckBox(KEY_KEPT), KEY_KEPT)
        self.print_button = button("Print…", "Print the key on a sheet", self._print)
        finish = button("Done", "An administrator can see it again", self.accept, "primary")
        finish.setEnabled(False)
        self.kept.toggled.connect(finish.setEnabled)
        body = (label(KEY_ADVICE, wrap=True), self.key, self.kept)
        self.lay_out(*body, buttons=(self.print_button, finish), width=560)

    def sheet(self) -> QTextDocument:
        clinic = self._workspace.records.preferences.get("clinic_name", "")
        paragraphs = (
            "Upstroke recovery key",
            f"{clinic}\nRecords in {self._workspace.records.path.parent}\nPrinted {date.today()}",
            self.key.text(),
            KEY_ADVICE,
            "To use it, choose 'Forgot the password?' when Upstroke asks you to sign in.",
        )
        sheet = QTextDocument(self)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSize(13)
        sheet.setDefaultFont(font)
        sheet.setPlainText("\n\n".join(paragraphs))
        return sheet

    def _print(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        printer = QPrinter()
        if QPrintDialog(printer, self).exec():
            self.sheet().print_(printer)
