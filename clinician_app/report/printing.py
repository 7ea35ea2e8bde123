"""Qt's print dialog, and the pages that it asks for."""

from PySide6.QtGui import QPageLayout, QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from clinician_app.report.document import PAGE_SIZES, Report
from core.errors import InputError
from core.exports.document import TITLE


def ask_printer(parent: QWidget, report: Report) -> QPrinter | None:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(PAGE_SIZES[report.content.paper]))
    printer.setDocName(TITLE)  # a shared queue shows this, so it names no patient
    dialog = QPrintDialog(printer, parent)
    dialog.setWindowTitle("Print the report")
    dialog.setMinMax(1, report.page_count)
    accepted = dialog.exec()
    dialog.deleteLater()
    return printer if accepted else None


def pages_asked(printer: QPrinter, report: Report) -> list[int]:
    """The index of each page to paint, with the copies that the printer cannot make itself."""
    ranges = printer.pageRanges()
    pages = [i for i in range(report.page_count) if ranges.isEmpty() or ranges.contains(i + 1)]
    if not pages:
        raise InputError(f"Nothing was printed: the report has pages 1 to {report.page_count}.")
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        pages.reverse()
    return pages * (1 if printer.supportsMultipleCopies() else printer.copyCount())


def print_pages(printer: QPrinter, report: Report, pages: list[int]) -> None:
    """On other paper than the report's, the pages are scaled to fit."""
    printer.setPageOrientation(QPageLayout.Orientation.Portrait)
    printer.setFullPage(True)
    report.paint_pages(printer, pages)
    if printer.printerState() in (QPrinter.PrinterState.Error, QPrinter.PrinterState.Aborted):
        raise InputError("The printer did not take the report. Check it, and print again.")
