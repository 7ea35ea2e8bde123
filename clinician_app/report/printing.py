"""Qt's print dialog, and the pages that it asks for."""

from PySide6.QtGui import QPageLayout
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from clinician_app.report.pages import Printable, page_size, paint_pages
from core.errors import InputError
from core.exports.document import TITLE


def ask_printer(parent: QWidget, document: Printable) -> QPrinter | None:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(page_size(document))
    printer.setDocName(TITLE)  # a shared queue shows this, so it names no patient
    dialog = QPrintDialog(printer, parent)
    dialog.setWindowTitle("Print")
    dialog.setMinMax(1, document.page_count)
    accepted = dialog.exec()
    dialog.deleteLater()
    return printer if accepted else None


def pages_asked(printer: QPrinter, document: Printable) -> list[int]:
    """The index of each page to paint, with the copies that the printer cannot make itself."""
    ranges = printer.pageRanges()
    pages = [i for i in range(document.page_count) if ranges.isEmpty() or ranges.contains(i + 1)]
    if not pages:
        raise InputError(f"Nothing was printed: there are only pages 1 to {document.page_count}.")
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        pages.reverse()
    return pages if printer.supportsMultipleCopies() else pages * printer.copyCount()


def print_pages(printer: QPrinter, document: Printable, pages: list[int]) -> None:
    """On other paper than the document's, the pages are scaled to fit."""
    printer.setPageOrientation(QPageLayout.Orientation.Portrait)
    printer.setFullPage(True)
    paint_pages(document, printer, pages)
    if printer.printerState() in (QPrinter.PrinterState.Error, QPrinter.PrinterState.Aborted):
        raise InputError("The printer did not take the pages. Check it, and print again.")
