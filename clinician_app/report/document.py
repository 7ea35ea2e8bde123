"""Lays the report out in pages. One painter serves the preview, the PDF and the printer."""

import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF
from PySide6.QtGui import QPagedPaintDevice, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QApplication

from clinician_app.charts.canvas import MIDDLE, RIGHT, Canvas
from clinician_app.charts.typeface import Typeface
from clinician_app.figures.velocity import corrections_note
from clinician_app.report.blocks import HAIRLINE, INK, SMALL, Block, Stack
from clinician_app.report.content import Content
from clinician_app.report.details import details
from clinician_app.report.paper import PAPERS_MM
from clinician_app.report.summary import UNNAMED, Summary, signature
from clinician_app.wording import NOT_CERTIFIED, SIMULATED
from core.errors import InputError
from core.exports.document import TITLE
from core.records.summary import basis
from core.version import VERSION

FAMILIES = ["Segoe UI", "Helvetica Neue", "Noto Sans", "Liberation Sans", "Nimbus Sans", "Arial"]
PAGE_SIZES = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
PDF_DPI = 1200
SIDE_MM = 15.0
TOP_MM = 15.0
BOTTOM_MM = 22.0
SECTION_GAP_MM = 6.0
SIGNATURE_MM = 17.0  # with the room above the line for a pen
CHART_HEIGHTS_MM = range(70, 39, -3)
NO_FONTS = (
    "This computer has no fonts, so the report cannot be written. Install one, as with "
    "'sudo apt install fonts-noto-core' or 'sudo dnf install google-noto-sans-fonts'."
)


@dataclass(frozen=True)
class _Placed:
    """`scale` is below 1 for a block that would not have fitted on a page otherwise."""

    block: Block
    box: QRectF
    scale: float = 1.0


class Report:
    """Make it on the GUI thread. Without a Qt application, it starts one that needs no display."""

    def __init__(self, content: Content) -> None:
        _require_application()
        self.content = content
        self.size_mm = PAPERS_MM[content.paper]
        self.face = Typeface(FAMILIES)
        if not self.face.draws_latin:
            raise InputError(NO_FONTS)
        self._body = QRectF(0, 0, *self.size_mm).adjusted(SIDE_MM, TOP_MM, -SIDE_MM, -BOTTOM_MM)
        summary = Summary(content, self.face)
        self.font_warning = summary.font_warning
        self._pages = [self._first_page(summary), *self._flowed(details(content))]
        if content.circulation is not None:
            from clinician_app.report.model_page import model_page

            self._pages += self._flowed([model_page(content.circulation)])

    @property
    def page_count(self) -> int:
        return len(self._pages)

    def paint_page(self, painter: QPainter, index: int, target: QRectF) -> list[str]:
        """Paint a page as large as fits in `target`. Returns the texts that it holds."""
        canvas = Canvas(painter, INK, self.face)
        scale = min(target.width() / self.size_mm[0], target.height() / self.size_mm[1])
        with canvas.scaled(target, scale):
            self._paint_head(canvas, index)
            for placed in self._pages[index]:
                with canvas.scaled(placed.box, placed.scale) as box:
                    placed.block.paint(canvas, box)
            self._paint_foot(canvas, index)
        return canvas.written

    def paint_pages(self, device: QPagedPaintDevice, indices: Iterable[int]) -> list[str]:
        """The device's page must be set to have no margins."""
        painter = QPainter()
        written = []
        if not painter.begin(device):
            raise InputError("The printer could not be started. Check it, and print again.")
        try:
            for count, index in enumerate(indices):
                if count:
                    device.newPage()
                target = QRectF(0, 0, device.width(), device.height())
                written += self.paint_page(painter, index, target)
        finally:
            painter.end()
        return written

    def pdf(self) -> bytes:
        return self._rendered[0]

    def fingerprint(self) -> str:
        """Equal for two reports of one recording that say the same; their PDFs never are."""
        content = self.content
        analysis = self.content.analysis
        made_of = basis(analysis.subject, analysis.settings, analysis.corrections)
        said = json.dumps([self._rendered[1], content.paper, made_of])
        return hashlib.sha256(said.encode() + (content.logo or b"")).hexdigest()

    @cached_property
    def _rendered(self) -> tuple[bytes, list[str]]:
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setPageSize(QPageSize(PAGE_SIZES[self.content.paper]))
        writer.setPageMargins(QMarginsF(0, 0, 0, 0))
        writer.setResolution(PDF_DPI)
        writer.setTitle(TITLE)
        writer.setCreator(f"Upstroke {VERSION}")
        written = self.paint_pages(writer, range(self.page_count))
        return bytes(buffer.data().data()), written

    def _first_page(self, summary: Summary) -> list[_Placed]:
        room = self._body.adjusted(0, 0, 0, -SIGNATURE_MM)
        for chart_mm in CHART_HEIGHTS_MM:
            body = summary.body(chart_mm)
            if body.height(self.face, room.width()) <= room.height():
                break
        line = QRectF(room.left(), self._body.bottom() - 4, room.width(), 4)
        return [self._fitted(body, room), _Placed(signature(), line)]

    def _flowed(self, sections: Iterable[Block]) -> Iterator[list[_Placed]]:
        """Sections stay whole, in order, as many to a page as fit."""
        room = self._body.adjusted(0, 3, 0, 0)
        page: list[Block] = []
        for block in sections:
            fuller = Stack([*page, block], SECTION_GAP_MM)
            if page and fuller.height(self.face, room.width()) > room.height():
                yield [self._fitted(Stack(page, SECTION_GAP_MM), room)]
                page = []
            page.append(block)
        if page:
            yield [self._fitted(Stack(page, SECTION_GAP_MM), room)]

    def _fitted(self, block: Block, room: QRectF) -> _Placed:
        scale = 1.0
        while (height := scale * block.height(self.face, room.width() / scale)) > room.height():
            scale *= 0.98
        return _Placed(block, QRectF(room.left(), room.top(), room.width(), height), scale)

    def _paint_head(self, canvas: Canvas, index: int) -> None:
        content = self.content
        left = self._body.left()
        right = self._body.right()
        y = 12.0
        if content.analysis.recording.simulated:
            text = SIMULATED.upper()
            width = self.face.width(text, SMALL, True) + 5
            canvas.box(QRectF(right - width, y - 3.6, width, 5.2), INK.fair_soft, INK.text, 0.3, 1)
            canvas.text(right - width / 2, y, text, SMALL, bold=True, align=MIDDLE)
            right -= width + 4
        if not index:
            return
        patient = content.patient
        facts = (patient and patient.record_number, content.recorded)
        rest = "".join(f"  ·  {fact}" for fact in facts if fact)
        rest = self.face.elided(rest, SMALL, (right - left) / 2)
        room = right - left - self.face.width(rest, SMALL)
        name = self.face.elided(content.name or UNNAMED, 3.2, room, True)
        canvas.text(canvas.text(left, y, name, 3.2, bold=True), y, rest, SMALL, INK.muted)

    def _paint_foot(self, canvas: Canvas, index: int) -> None:
        analysis = self.content.analysis
        body = self._body
        y = body.bottom() + 3.5
        canvas.line(body.left(), y, body.right(), y, INK.line, HAIRLINE)
        made = f"Upstroke {VERSION}  ·  Foot method: {analysis.settings.method}"
        canvas.text(
            body.left(), y + 4, f"{made}  ·  {corrections_note(analysis)}", SMALL, INK.muted
        )
        canvas.text(body.left(), y + 7.6, NOT_CERTIFIED, SMALL, INK.muted)
        page = f"Page {index + 1} of {self.page_count}"
        canvas.text(body.right(), y + 4, page, SMALL, align=RIGHT)


def _require_application() -> None:
    if QApplication.instance() is None:
        # Windows needs no display either, and its offscreen platform finds no fonts.
        QApplication(
            ["upstroke", "-platform", "windows" if sys.platform == "win32" else "offscreen"]
        )
