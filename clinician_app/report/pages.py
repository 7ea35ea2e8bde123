"""Pages of blocks. One painter serves the preview, the PDF and the printer."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from PySide6.QtCore import QBuffer, QIODevice, QLoggingCategory, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QPagedPaintDevice, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QApplication

from clinician_app.charts.canvas import MIDDLE, Canvas
from clinician_app.charts.typeface import Typeface
from clinician_app.report.blocks import INK, SMALL, Block, Stack
from clinician_app.report.paper import PAPERS_MM
from clinician_app.wording import SIMULATED
from core.errors import InputError
from core.version import VERSION

FAMILIES = ["Segoe UI", "Helvetica Neue", "Noto Sans", "Liberation Sans", "Nimbus Sans", "Arial"]
PDF_DPI = 1200
SIDE_MM = 15.0
TOP_MM = 15.0
BOTTOM_MM = 22.0
HEAD_BASELINE_MM = 12.0
SECTION_GAP_MM = 6.0
MOST_CODES_LISTED = 6
NO_FONTS = (
    "This computer has no fonts, so the report cannot be written. Install one, as with "
    "'sudo apt install fonts-noto-core' or 'sudo dnf install google-noto-sans-fonts'."
)


class Printable(Protocol):
    @property
    def size_mm(self) -> tuple[float, float]: ...

    @property
    def page_count(self) -> int: ...

    def paint_page(self, painter: QPainter, index: int, target: QRectF) -> object: ...


@dataclass(frozen=True)
class Placed:
    """`scale` is below 1 for a block that would not have fitted on a page otherwise."""

    block: Block
    box: QRectF
    scale: float = 1.0


class Pages:
    """A subclass fills `pages` and paints the margins. Make it on the GUI thread.

    Without a Qt application, it starts one that needs no display.
    """

    title = ""

    def __init__(self, paper: str, simulated: bool) -> None:
        _require_application()
        self.simulated = simulated
        self.size_mm = PAPERS_MM[paper]
        self.face = Typeface(FAMILIES)
        if not self.face.draws_latin:
            raise InputError(NO_FONTS)
        self.body = QRectF(0, 0, *self.size_mm).adjusted(SIDE_MM, TOP_MM, -SIDE_MM, -BOTTOM_MM)
        self.pages: list[list[Placed]] = []

    @property
    def page_count(self) -> int:
        return len(self.pages)

    def paint_margins(self, canvas: Canvas, index: int) -> None:
        raise NotImplementedError

    def paint_page(self, painter: QPainter, index: int, target: QRectF) -> list[str]:
        """Paint a page as large as fits in `target`. Returns the texts that it holds."""
        canvas = Canvas(painter, INK, self.face)
        scale = min(target.width() / self.size_mm[0], target.height() / self.size_mm[1])
        with canvas.scaled(target, scale):
            for placed in self.pages[index]:
                with canvas.scaled(placed.box, placed.scale) as box:
                    placed.block.paint(canvas, box)
            self.paint_margins(canvas, index)
        return canvas.written

    def pdf(self) -> bytes:
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setPageSize(page_size(self))
        writer.setPageMargins(QMarginsF(0, 0, 0, 0))
        writer.setResolution(PDF_DPI)
        writer.setTitle(self.title)
        writer.setCreator(f"Upstroke {VERSION}")
        paint_pages(self, writer, range(self.page_count))
        return bytes(buffer.data().data())

    def missing_font_warning(self, typed: Iterable[str]) -> str:
        """Empty when every character of these texts can be printed."""
        characters = self.face.lacks("".join(typed))
        if not characters:
            return ""
        codes = [f"U+{ord(each):04X}" for each in characters[:MOST_CODES_LISTED]]
        if len(characters) > MOST_CODES_LISTED:
            codes.append("…")
        return (
            f"No font on this computer can print some characters ({' '.join(codes)}), so each "
            "stands as a question mark. Install a font for that script, such as Noto Sans, and "
            "make the report again."
        )

    def flowed(self, sections: Iterable[Block]) -> list[list[Placed]]:
        """Sections stay whole, in order, as many to a page as fit."""
        room = self.body.adjusted(0, 3, 0, 0)
        pages: list[list[Block]] = [[]]
        for block in sections:
            fuller = Stack([*pages[-1], block], SECTION_GAP_MM)
            if pages[-1] and fuller.height(self.face, room.width()) > room.height():
                pages.append([])
            pages[-1].append(block)
        return [[self.fitted(Stack(page, SECTION_GAP_MM), room)] for page in pages if page]

    def fitted(self, block: Block, room: QRectF) -> Placed:
        scale = 1.0
        while (height := scale * block.height(self.face, room.width() / scale)) > room.height():
            scale *= 0.98
        return Placed(block, QRectF(room.left(), room.top(), room.width(), height), scale)

    def paint_simulated_mark(self, canvas: Canvas) -> float:
        """Returns the x at which the rest of the page's head must end."""
        right = self.body.right()
        if not self.simulated:
            return right
        text = SIMULATED.upper()
        width = self.face.width(text, SMALL, True) + 5
        plate = QRectF(right - width, HEAD_BASELINE_MM - 3.6, width, 5.2)
        canvas.box(plate, INK.fair_soft, INK.text, 0.3, 1)
        canvas.text(plate.center().x(), HEAD_BASELINE_MM, text, SMALL, bold=True, align=MIDDLE)
        return plate.left() - 4


def page_size(document: Printable) -> QPageSize:
    """The standard size that is within a millimetre or so."""
    return QPageSize(QSizeF(*document.size_mm), QPageSize.Unit.Millimeter)


def paint_pages(document: Printable, device: QPagedPaintDevice, indices: Iterable[int]) -> None:
    """The device's page must be set to have no margins."""
    painter = QPainter()
    if not painter.begin(device):
        raise InputError("The printer could not be started. Check it, and print again.")
    try:
        for count, index in enumerate(indices):
            if count:
                device.newPage()
            document.paint_page(painter, index, QRectF(0, 0, device.width(), device.height()))
    finally:
        painter.end()


def _require_application() -> None:
    # Qt would list every font that lacks a script; the report says that in one sentence.
    QLoggingCategory.setFilterRules("qt.text.font.db=false")
    if QApplication.instance() is None:
        # Windows needs no display either, and its offscreen platform finds no fonts.
        platform = "windows" if sys.platform == "win32" else "offscreen"
        QApplication(["upstroke", "-platform", platform])
