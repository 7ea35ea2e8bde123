"""The report of a visit: which pages it has, and what every one of them carries."""

import copy
import hashlib
import json
from functools import cached_property

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPicture

from clinician_app.charts.canvas import RIGHT, Canvas
from clinician_app.figures.measurements import names_of
from clinician_app.figures.velocity import visit_corrections_note
from clinician_app.report.blocks import HAIRLINE, INK, SMALL, Block, Stack, Text, note
from clinician_app.report.content import Content, Issue
from clinician_app.report.details import measurement_sections, pulse_sections, shown_in_detail
from clinician_app.report.heading import UNNAMED, signature, typed_texts
from clinician_app.report.methods import methods_section
from clinician_app.report.pages import HEAD_BASELINE_MM, Pages, Placed
from clinician_app.report.summary import summary
from clinician_app.report.visit_page import visit_sections
from clinician_app.wording import NOT_CERTIFIED, sentence
from core.exports.document import TITLE
from core.records.summary import basis
from core.version import VERSION

SIGNATURE_MM = 15.0  # with the room above the line for a pen
CHART_HEIGHTS_MM = range(66, 41, -3)
NAME_SIZE_MM = 3.2
NOT_ISSUED = "Not issued"


class Report(Pages):
    """It is laid out once. Its number and signature lie in the margins, so `issued` is cheap."""

    title = TITLE

    def __init__(self, content: Content) -> None:
        super().__init__(content.paper, content.simulated)
        self.content = content
        self.issue: Issue | None = None
        self.font_warning = self.missing_font_warning(typed_texts(content))
        self._page_subjects: dict[int, str] = {}  # the measurement that a page is about
        self.pages = [self._first_page()]
        self._add_later_pages()

    def issued(self, issue: Issue) -> "Report":
        numbered = copy.copy(self)
        numbered.issue = issue
        return numbered

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two reports of one visit that say the same; their PDFs never are."""
        content = self.content
        picture = QPicture()
        with QPainter(picture) as painter:
            sheet = QRectF(0, 0, *self.size_mm)
            texts = [self.paint_page(painter, index, sheet) for index in range(self.page_count)]
        analyses = [each.analysis for each in content.measurements]
        made_of = [basis(each.subject, each.settings, each.corrections) for each in analyses]
        said = json.dumps([texts, content.paper, content.reference.digest, made_of])
        return hashlib.sha256(said.encode() + (content.logo or b"")).hexdigest()

    def paint_margins(self, canvas: Canvas, index: int) -> None:
        right = self.paint_simulated_mark(canvas)
        if index == 0:
            self._paint_issue(canvas, right)
            block = signature(self.issue)
            height = block.height(self.face, self.body.width())
            top = self.body.bottom() - height
            block.paint(canvas, QRectF(self.body.left(), top, self.body.width(), height))
        else:
            self._paint_patient(canvas, right)
        self._paint_foot(canvas, index)

    def _add_later_pages(self) -> None:
        content = self.content
        of_visit = visit_sections(content)
        methods = methods_section(content)
        if len(content.measurements) == 1:
            (only,) = content.measurements
            own = [*measurement_sections(content, only), *pulse_sections(only)]
            self._add([*of_visit, *own, methods])
        else:
            self._add([*of_visit, methods])
            for each in content.reported:
                self._add(measurement_sections(content, each), names_of([each]))
            detailed = shown_in_detail(content)
            if sections := pulse_sections(detailed):
                title = Text(f"Measurement {detailed.number} in detail", 4.8, bold=True)
                self._add([title, *sections], names_of([detailed]))
        if content.circulation is not None:
            from clinician_app.report.model_page import model_page

            modelled = [each for each in content.measurements if each.analysis is content.analysis]
            rests_on = note(sentence(f"from {names_of(modelled) or 'the open recording'}"))
            self._add([Stack([model_page(content.circulation), rests_on])])

    def _add(self, sections: list[Block], subject: str = "") -> None:
        """From a new page on."""
        for page in self.flowed(sections):
            self._page_subjects[len(self.pages)] = subject
            self.pages.append(page)

    def _first_page(self) -> list[Placed]:
        room = self.body.adjusted(0, 0, 0, -SIGNATURE_MM)
        for chart_mm in CHART_HEIGHTS_MM:
            body = summary(self.content, self.font_warning, chart_mm)
            if body.height(self.face, room.width()) <= room.height():
                break
        return [self.fitted(body, room)]

    def _issue_text(self) -> str:
        if self.issue is None:
            return NOT_ISSUED
        return f"Report {self.issue.number}, issued {self.issue.at:%Y-%m-%d %H:%M}"

    def _paint_issue(self, canvas: Canvas, right: float) -> None:
        left = self.body.left()
        end = canvas.text(left, HEAD_BASELINE_MM, self._issue_text(), SMALL, bold=True)
        if self.issue is not None and self.issue.replaces:
            replaced = ", ".join(map(str, self.issue.replaces))
            text = self.face.elided(f"  ·  Replaces report {replaced}", SMALL, right - end)
            canvas.text(end, HEAD_BASELINE_MM, text, SMALL)

    def _paint_patient(self, canvas: Canvas, right: float) -> None:
        content = self.content
        left = self.body.left()
        facts = []
        if content.patient is not None and content.patient.birth_date is not None:
            facts.append(f"born {content.patient.birth_date}")
        if content.patient is not None and content.patient.record_number:
            facts.append(f"no. {content.patient.record_number}")
        if content.measured_on:
            facts.append(f"{'visit' if content.visit else 'recorded'} {content.measured_on}")
        rest = self.face.printable("".join(f"  ·  {fact}" for fact in facts))
        rest = self.face.elided(rest, SMALL, 0.7 * (right - left))
        room = right - left - self.face.width(rest, SMALL)
        name = self.face.elided(
            self.face.printable(content.name or UNNAMED), NAME_SIZE_MM, room, True
        )
        end = canvas.text(left, HEAD_BASELINE_MM, name, NAME_SIZE_MM, bold=True)
        canvas.text(end, HEAD_BASELINE_MM, rest, SMALL, INK.muted)

    def _paint_foot(self, canvas: Canvas, index: int) -> None:
        content = self.content
        left = self.body.left()
        right = self.body.right()
        y = self.body.bottom() + 3.5
        canvas.line(left, y, right, y, INK.line, HAIRLINE)
        page = f"Page {index + 1} of {self.page_count}"
        if subject := self._page_subjects.get(index):
            page = f"{subject.capitalize()}  ·  {page}"
        canvas.text(right, y + 7.6, page, SMALL, align=RIGHT)
        methods = dict.fromkeys(each.analysis.settings.method for each in content.reported)
        made = (
            f"Upstroke {VERSION}  ·  Foot method: {', '.join(methods)}  ·  "
            f"{visit_corrections_note(content.measurements)}"
        )
        canvas.text(left, y + 4, self.face.elided(made, SMALL, right - left), SMALL, INK.muted)
        facts = [NOT_CERTIFIED.rstrip("."), self._issue_text()]
        canvas.text(left, y + 7.6, "  ·  ".join(facts), SMALL, INK.muted)
