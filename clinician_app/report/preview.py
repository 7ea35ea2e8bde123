"""Pages on the screen, painted by their document at the screen's resolution."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from clinician_app import theme
from clinician_app.report.pages import Printable

GAP_PX = 14
WIDEST_PX = 1000  # a wider page is no easier to read, and shows less of itself
STEP_PX = 40


class Preview(QAbstractScrollArea):
    """`turned` tells that another page is in view, or another document."""

    turned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.pages: Printable | None = None
        self._whole = False
        self._painted: dict[int, QPixmap] = {}
        self.setAccessibleName("Report preview")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(STEP_PX)
        self.verticalScrollBar().valueChanged.connect(self.turned)

    @property
    def page_count(self) -> int:
        return self.pages.page_count if self.pages else 0

    @property
    def page(self) -> int:
        """The index of the page across the middle of the view."""
        middle = self.verticalScrollBar().value() + self.viewport().height() // 2
        return min(middle // self._pitch(), max(self.page_count - 1, 0))

    def show_pages(self, pages: Printable | None, *, from_top: bool) -> None:
        self.pages = pages
        self._painted = {}
        self._arrange(0 if from_top else self.verticalScrollBar().value())

    def show_whole_pages(self, whole: bool) -> None:
        page = self.page
        self._whole = whole
        self._arrange(page * self._pitch())

    def turn(self, pages: int) -> None:
        self.verticalScrollBar().setValue((self.page + pages) * self._pitch())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Home:
            self.turn(-self.page_count)
        elif event.key() == Qt.Key.Key_End:
            self.turn(self.page_count)
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.viewport().update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange(self.verticalScrollBar().value())

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.colors()
        size = self._page_size()
        view = self.viewport().rect()
        top = GAP_PX - self.verticalScrollBar().value()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(view, QColor(look.grid))
            painter.setPen(QColor(look.line))
            kept = {}
            for index in range(self.page_count):
                left = (view.width() - size.width()) // 2
                y = top + index * self._pitch()
                sheet = QRect(left, y, size.width(), size.height())
                if sheet.intersects(view):
                    kept[index] = self._pixmap(index, size)
                    painter.drawPixmap(sheet.topLeft(), kept[index])
                    painter.drawRect(sheet.adjusted(-1, -1, 0, 0))
            self._painted = kept
            if self.hasFocus():
                painter.setPen(QColor(look.accent))
                painter.drawRect(view.adjusted(0, 0, -1, -1))

    def _pixmap(self, index: int, size: QSize) -> QPixmap:
        ratio = self.devicePixelRatioF()
        pixmap = self._painted.get(index)
        if pixmap is None or pixmap.size() != size * ratio:
            assert self.pages is not None
            pixmap = QPixmap(size * ratio)
            pixmap.fill(Qt.GlobalColor.white)
            with QPainter(pixmap) as painter:
                self.pages.paint_page(painter, index, QRectF(pixmap.rect()))
            pixmap.setDevicePixelRatio(ratio)
        return pixmap

    def _page_size(self) -> QSize:
        width_mm, height_mm = self.pages.size_mm if self.pages else (1, 1)
        width = min(self.viewport().width() - 2 * GAP_PX, WIDEST_PX)
        if self._whole:
            width = min(width, int((self.viewport().height() - 2 * GAP_PX) * width_mm / height_mm))
        return QSize(max(width, 1), round(max(width, 1) * height_mm / width_mm))

    def _pitch(self) -> int:
        return self._page_size().height() + GAP_PX

    def _arrange(self, position: int) -> None:
        bar = self.verticalScrollBar()
        height = self.viewport().height()
        bar.setRange(0, max(self.page_count * self._pitch() + GAP_PX - height, 0))
        bar.setPageStep(self._pitch() if self._whole else height - STEP_PX)
        bar.setValue(position)
        self.viewport().update()
        self.turned.emit()
