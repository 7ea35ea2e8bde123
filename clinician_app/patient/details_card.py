"""What else a visit keeps: label, posture, side, smoking, referrer, medication and notes."""

from dataclasses import replace

from PySide6.QtWidgets import QPlainTextEdit

from clinician_app.widgets.basics import STRETCH, card, choice, choose, described, row, tooltip
from clinician_app.widgets.fields import Entry, Problems, titled
from core.records import Visit

UNSTATED = ("Not stated", None)
DETAIL_CHOICES = {
    "posture": (UNSTATED, ("Lying", "supine"), ("Sitting", "sitting"), ("Standing", "standing")),
    "side": (UNSTATED, ("Right", "right"), ("Left", "left")),
    "smoking": (UNSTATED, ("Never", "never"), ("Former", "former"), ("Current", "current")),
}
DETAIL_TIPS = {
    "posture": "During the measurement. Reference values are for people lying down.",
    "side": "The side of the body that is taped and measured",
    "smoking": "Whether the patient smokes",
    "label": "Tells the visits of one day apart, such as 'before' and 'after'",
    "referrer": "Who asked for the measurement",
    "medication": "What the patient takes",
}


class DetailsCard:
    def __init__(self) -> None:
        self.choices = {
            field: choice(field.capitalize(), options, DETAIL_TIPS[field])
            for field, options in DETAIL_CHOICES.items()
        }
        self.texts = {
            field: Entry(field, field.capitalize(), DETAIL_TIPS[field])
            for field in ("label", "referrer", "medication")
        }
        self.notes = described(QPlainTextEdit(tabChangesFocus=True), "Notes", "Kept with the visit")
        self.notes.setFixedHeight(62)
        self.frame = card(
            row(
                (titled("Posture", self.choices["posture"]), 1),
                (titled("Side", self.choices["side"]), 1),
            ),
            row(
                (titled("Smoking", self.choices["smoking"]), 1),
                (titled("Label", self.texts["label"]), 1),
            ),
            titled("Referrer", self.texts["referrer"]),
            titled("Medication", self.texts["medication"]),
            titled("Notes", self.notes),
            STRETCH,
            title="This visit",
            gap=4,
        )

    def fill(self, visit: Visit) -> None:
        for field, box in self.choices.items():
            choose(box, getattr(visit, field))
        for field, entry in self.texts.items():
            entry.setText(getattr(visit, field))
            entry.setCursorPosition(0)
        self.notes.setPlainText(visit.notes)
        self.notes.setToolTip(tooltip(visit.notes or "Kept with the visit"))  # it may be locked

    def read_into(self, visit: Visit, problems: Problems) -> Visit:
        values = {field: box.currentData() for field, box in self.choices.items()}
        values |= {field: entry.text() for field, entry in self.texts.items()}
        values["notes"] = self.notes.toPlainText()
        for field, value in values.items():
            with problems.collected(field):
                visit = replace(visit, **{field: value})
        return visit
