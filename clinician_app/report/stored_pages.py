"""A stored PDF as pages that the preview and the printer can paint."""

from contextlib import closing

from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from clinician_app.report.copies import open_pdf

MM_PER_POINT = 25.4 / 72
MOST_DPI = 400  # 45 MB a page; a printer's own 1200 would take nine times that


class StoredPages:
    """It is drawn from the bytes alone, so a report of any release looks as it was issued."""

    def __init__(self, pdf: bytes) -> None:
        self._pdf = pdf
        with closing(open_pdf(pdf)) as document:
            self.page_count: int = len(document)
            width_pt, height_pt = document.get_page_size(0)
        self.size_mm: tuple[float, float] = (width_pt * MM_PER_POINT, height_pt * MM_PER_POINT)

    def paint_page(self, painter: QPainter, index: int, target: QRectF) -> None:
        with closing(open_pdf(self._pdf)) as document:
            page = document[index]
            width_pt, height_pt = page.get_size()
            scale = min(target.width() / width_pt, target.height() / height_pt)
            bitmap = page.render(scale=min(scale, MOST_DPI / 72), rev_byteorder=True)
            pixels = bytes(bitmap.buffer)
            image = QImage(
                pixels, bitmap.width, bitmap.height, bitmap.stride, QImage.Format.Format_RGB888
            )
            bitmap.close()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        box = QRectF(target.left(), target.top(), scale * width_pt, scale * height_pt)
        painter.drawImage(box, image.copy())
