"""Copies of an issued report, stamped once it no longer stands. The original never changes.

No Qt here. PDFium serves one thread at a time, so call this on the main one.
"""

import ctypes
import io
from contextlib import closing
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.records import Records
from core.support.files import atomic_write

STATUS_MEANINGS = {
    "superseded": "the visit has changed since this report was issued",
    "withdrawn": "a recording behind this report was deleted, or was another patient's",
}
STAMP_RGB = (176, 24, 24)
WATERMARK_OPACITY = 56  # of 255: plain to see, and the figures under it can still be read
WATERMARK_DEGREES = 52
NOTICE_MIDDLE_PT = 17  # from the top: above the page's head, and inside a printer's margin


def copy_pdf(records: Records, report_id: int) -> bytes:
    """The stored bytes of a current report. Any other has its status on every page."""
    pdf = records.reports.pdf(report_id)
    status = records.reports.get(report_id).status
    if status == "current":
        return pdf
    word = status.upper()
    return stamped(pdf, word, f"{word}: {STATUS_MEANINGS[status]}. Do not rely on it.")


def write_copy(records: Records, report_id: int, path: Path) -> None:
    pdf = copy_pdf(records, report_id)
    with atomic_write(path, overwrite=True) as scratch:
        scratch.write_bytes(pdf)


def open_pdf(pdf: bytes) -> Any:
    """A `pypdfium2.PdfDocument`, for the caller to close."""
    import pypdfium2

    try:
        return pypdfium2.PdfDocument(pdf)
    except pypdfium2.PdfiumError as error:
        raise InputError("The stored report is not a PDF that can be read.") from error


def stamped(pdf: bytes, word: str, notice: str) -> bytes:
    """With `word` across every page and `notice` at its top, both in Latin letters."""
    with closing(open_pdf(pdf)) as document:
        for page in document:
            width, height = page.get_size()
            _add_text(page, word, 78, (width / 2, height / 2), WATERMARK_DEGREES, WATERMARK_OPACITY)
            _add_text(page, notice, 9, (width / 2, height - NOTICE_MIDDLE_PT), 0, 255)
            page.gen_content()
        written = io.BytesIO()
        document.save(written)
    return written.getvalue()


def _add_text(
    page: Any, text: str, size_pt: float, centre: tuple[float, float], degrees: float, opacity: int
) -> None:
    """Helvetica is in every PDF reader, so the stamp needs no font on this computer."""
    import pypdfium2
    from pypdfium2 import raw

    handle = raw.FPDFPageObj_NewTextObj(page.pdf, b"Helvetica-Bold", size_pt)
    encoded = ctypes.create_string_buffer(f"{text}\0".encode("utf-16-le"))
    raw.FPDFText_SetText(handle, ctypes.cast(encoded, raw.FPDF_WIDESTRING))
    raw.FPDFPageObj_SetFillColor(handle, *STAMP_RGB, opacity)
    item = pypdfium2.PdfObject(handle, pdf=page.pdf)
    page.insert_obj(item)
    left, bottom, right, top = item.get_bounds()
    centred = pypdfium2.PdfMatrix().translate(-(left + right) / 2, -(bottom + top) / 2)
    item.transform(centred.rotate(degrees, ccw=True).translate(*centre))
