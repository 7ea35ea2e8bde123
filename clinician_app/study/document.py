"""A study's findings as a PDF. It names participants nowhere."""

from collections.abc import Sequence
from datetime import date

from clinician_app.charts.canvas import RIGHT, Canvas
from clinician_app.report.blocks import (
    BODY,
    HAIRLINE,
    INK,
    SMALL,
    Block,
    Rule,
    Stack,
    Text,
    note,
    picture,
    section,
    table,
)
from clinician_app.report.pages import HEAD_BASELINE_MM, Pages
from clinician_app.study.charts import study_chart
from clinician_app.study.section import Section
from clinician_app.study.wording import overview
from clinician_app.wording import NOT_CERTIFIED
from core.study.data import StudyData
from core.version import VERSION

STUDY_CHART_MM = 58
CELL_PADDING_CHARACTERS = 3


class StudyReport(Pages):
    title = "Study report"

    def __init__(self, data: StudyData, sections: Sequence[Section], paper: str = "a4") -> None:
        super().__init__(paper, data.simulated)
        self._name = data.name
        warning = Text(self.missing_font_warning([data.name, *data.visits]), SMALL, bold=True)
        name = Text(data.name, 6.0, INK.accent, bold=True)
        head = Stack([name, Rule(0.5, INK.accent), *map(Text, overview(data)), warning])
        self.pages = self.flowed([head, *map(_block, sections)])

    def paint_margins(self, canvas: Canvas, index: int) -> None:
        left = self.body.left()
        right = self.body.right()
        room = self.paint_simulated_mark(canvas) - left
        name = self.face.elided(self.face.printable(f"{self.title}: {self._name}"), SMALL, room)
        canvas.text(left, HEAD_BASELINE_MM, name, SMALL, INK.muted)
        y = self.body.bottom() + 3.5
        canvas.line(left, y, right, y, INK.line, HAIRLINE)
        made = f"Upstroke {VERSION}  ·  Made {date.today()}  ·  {NOT_CERTIFIED}"
        canvas.text(left, y + 4, made, SMALL, INK.muted)
        canvas.text(right, y + 4, f"Page {index + 1} of {self.page_count}", SMALL, align=RIGHT)


def _block(part: Section) -> Block:
    if not part.rows:
        return section(part.title, *(Text(text, BODY) for text in part.notes))
    columns = zip(part.headers, *part.rows, strict=True)
    shares = [max(map(len, cells)) + CELL_PADDING_CHARACTERS for cells in columns]
    grid = table(part.headers, part.rows, shares, size=SMALL + 0.3)
    chart = picture(study_chart(part.picture), STUDY_CHART_MM)
    return section(part.title, grid, chart, note(*part.notes))
