"""A study's visits, a row for each, and the buttons that add to them."""

from dataclasses import dataclass
from statistics import median

from PySide6.QtWidgets import QWidget

from clinician_app.widgets.basics import STRETCH, button, column, row
from clinician_app.widgets.table import Table
from clinician_app.wording import ABSENT, heading, number, sentence
from core.records import Participant, Records, Study, StudyVisit
from core.results.catalogue import PWV
from core.study.data import AORTIC_PWV, StudyData
from core.study.recordings import StudyRecording
from core.study.stored import labelled_visits


@dataclass(frozen=True)
class VisitRow:
    participant: Participant
    visit: StudyVisit
    recordings: list[StudyRecording]
    other_readings: int

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.participant.code, self.visit.label)))

    def cells(self) -> tuple[str, ...]:
        values_m_s = [
            value
            for each in self.recordings
            if "aortic" in each.counting and (value := each.values[AORTIC_PWV.column]) is not None
        ]
        days = [each.enrolment.day for each in self.recordings if each.enrolment.day]
        doubts = [each.doubt for each in self.recordings if each.doubt]
        return (
            self.participant.code,
            self.participant.group,
            self.visit.label,
            str(days[0]) if days else ABSENT,
            f"{len(values_m_s)} of {len(self.recordings)}",
            number(median(values_m_s) if values_m_s else None),
            str(self.other_readings or ABSENT),
            "  " + sentence(doubts[0]) if doubts else "",
        )


def visit_rows(records: Records, study: Study, data: StudyData) -> list[VisitRow]:
    """It reads the records, so it suits a worker."""
    participants = {each.id: each for each in records.studies.participants(study.id)}
    by_visit: dict[int | None, list[StudyRecording]] = {}
    for recording in data.recordings:
        by_visit.setdefault(recording.visit_id, []).append(recording)
    places = {label: place for place, label in enumerate(study.visit_labels)}
    visits = labelled_visits(records, study)
    visits.sort(key=lambda visit: (visit.participant_id, places.get(visit.label, 0)))
    return [
        VisitRow(
            participants[visit.participant_id],
            visit,
            by_visit.get(visit.visit_id, []),
            len(records.studies.readings(visit.visit_id)),
        )
        for visit in visits
    ]


class StudyVisitsTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[VisitRow] = []
        self.table = Table("The study's visits")
        widths_px = {"Code": 110, "Group": 110, "Visit": 110, "Date": 100, "Counting": 90}
        widths_px |= {f"Aortic {heading(PWV)}": 130, "Other readings": 120, "  Doubt": 200}
        self.table.set_columns(widths_px, numeric=[4, 5, 6])
        self.add = button("Add the open visit…", "Enrol the patient who is open in the main window")
        self.folder = button("Import a folder…", "Add recordings, with their subjects table")
        self.table_of_readings = button(
            "Import readings…", "Add another instrument's readings from a table"
        )
        self.doubts = button("", "Step through the doubtful recordings in Review", kind="primary")
        self.open = button("Open", "Open the chosen visit in the main window")
        self.readings = button("Other instrument…", "Enter its readings at the chosen visit")
        self.remove = button("Take out…", "Take the chosen visit out of the study")
        adding = row(self.add, self.folder, self.table_of_readings, STRETCH, self.doubts)
        chosen = row(self.open, self.readings, self.remove, STRETCH)
        layout = column(adding, (self.table, 1), chosen)
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.show_rows([])

    @property
    def chosen(self) -> VisitRow | None:
        return None if self.table.chosen is None else self.rows[self.table.chosen]

    @property
    def doubtful(self) -> list[StudyRecording]:
        return [each for visit in self.rows for each in visit.recordings if each.doubt]

    def show_rows(self, rows: list[VisitRow]) -> None:
        self.rows = rows
        self.table.set_rows(len(rows), lambda index: rows[index].cells())
        self.doubts.setText(f"Review {len(self.doubtful)} doubtful")
        self.doubts.setVisible(bool(self.doubtful))
        self.table_of_readings.setEnabled(bool(rows))
        self._enable()

    def _enable(self) -> None:
        for each in (self.open, self.readings, self.remove):
            each.setEnabled(self.chosen is not None)
