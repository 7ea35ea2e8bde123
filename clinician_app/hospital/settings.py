"""The page of Settings for the hospital's worklist and archive."""

from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from clinician_app.hospital.worker import HospitalWorker
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    choice,
    choose,
    column,
    described,
    holder,
    label,
    row,
    say,
)
from clinician_app.widgets.fields import Entry, titled
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.hospital.servers import SEND_WHEN, Hospital
from core.hospital.text import REPLY_ENCODINGS

if TYPE_CHECKING:
    from device.hospital.client import HospitalClient

ADDRESS_HINT = "AE@HOST:PORT"
HOSPITAL_NOTE = (
    "Upstroke connects only to the servers entered here. DICOM traffic is not encrypted, so use "
    "it only on the hospital's own network."
)


class HospitalSettings(QWidget):
    """`save` raises InputError for a wrong entry. A test uses what is typed, saved or not."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._records = workspace.records
        self.worker = HospitalWorker(self)
        self.own_title = Entry("own_title", "This station's AE title", "As the servers know it")
        self.worklist = Entry("worklist", "Worklist server", "Empty: no worklist", ADDRESS_HINT)
        self.archive = Entry("archive", "Archive", "Empty: no archive", ADDRESS_HINT)
        self.modality = Entry("modality", "Modality", "Only orders of this modality", "Any")
        text = "Only orders for this station"
        self.own_station_only = described(QCheckBox(text), text)
        encodings = [("Not known", ""), *REPLY_ENCODINGS.items()]
        self.encoding = choice("Character set", encodings, "For replies that name none")
        self.send_when = choice("Send", [(text, key) for key, text in SEND_WHEN.items()])
        self.test_worklist = button("Test", "Ask for today's orders", self._test_worklist)
        self.test_archive = button(
            "Test", "Ask if it takes reports; none is sent", self._test_archive
        )
        self.answer = label("", "info", wrap=True)
        self._lay_out()
        self._show(Hospital.of(self._records))
        self.worker.failed.connect(lambda text: say(self.answer, text, "problem"))

    def save(self) -> None:
        self._typed().save(self._records)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.worker.cancel()
        self.answer.hide()

    def _lay_out(self) -> None:
        self.setLayout(
            column(
                row((titled("This station's AE title", self.own_title), 1), STRETCH),
                titled("Worklist server", holder(row((self.worklist, 1), self.test_worklist))),
                row(
                    (titled("Modality", self.modality), 1),
                    (titled("Character set, if a reply names none", self.encoding), 2),
                ),
                self.own_station_only,
                titled("Archive", holder(row((self.archive, 1), self.test_archive))),
                row((titled("Send to the archive", self.send_when), 1), STRETCH),
                self.answer,
                label(HOSPITAL_NOTE, "caption", wrap=True),
                STRETCH,
            )
        )
        self.answer.hide()

    def _show(self, hospital: Hospital) -> None:
        for entry in (self.own_title, self.worklist, self.archive, self.modality):
            entry.setText(getattr(hospital, entry.field))
        self.own_station_only.setChecked(hospital.own_station_only)
        choose(self.encoding, hospital.encoding)
        choose(self.send_when, hospital.send_when)

    def _typed(self) -> Hospital:
        return Hospital(
            own_title=self.own_title.text(),
            worklist=self.worklist.text(),
            modality=self.modality.text().strip().upper(),
            own_station_only=self.own_station_only.isChecked(),
            encoding=self.encoding.currentData(),
            archive=self.archive.text(),
            send_when=self.send_when.currentData(),
        )

    def _test_worklist(self) -> None:
        def work(client: "HospitalClient") -> str:
            orders = client.orders(date.today())
            text = f"The worklist answers, with {counted(len(orders), 'order')} for today."
            if any(order.guessed for order in orders):
                text += " Some names cannot be read for sure: choose the character set."
            return text

        self._test(self.worklist, work)

    def _test_archive(self) -> None:
        def work(client: "HospitalClient") -> str:
            client.check_archive()
            return "The archive answers, and takes PDF reports from this station."

        self._test(self.archive, work)

    def _test(self, address: Entry, work: Callable[["HospitalClient"], str]) -> None:
        try:
            hospital = self._typed()
            if not address.text().strip():
                raise InputError(f"Enter the server first, as {ADDRESS_HINT}.")
        except InputError as error:
            say(self.answer, str(error), "problem")
            return
        say(self.answer, f"Asking {address.text().strip()}…", "info")
        self.worker.exchange(hospital, work, lambda text: say(self.answer, text, "info"))
