"""Labels, buttons and layouts in the house style. Text shows as typed, never as markup."""

import html
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from clinician_app.widgets.wheel import guard_from_wheel

LAYOUT_GAP_PX = 10
STRETCH = None  # in `row` and `column`: the space that is left over
Part = QWidget | QLayout | None
Item = Part | tuple[QWidget | QLayout, int]  # a part, or a part and its share of the room
Box = TypeVar("Box", bound=QBoxLayout)
Widget = TypeVar("Widget", bound=QWidget)


def label(text: str = "", kind: str = "", *, wrap: bool = False) -> QLabel:
    """`kind`: title, heading, muted, caption, error, badge, or the boxes info, warning, problem."""
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    result.setProperty("kind", kind)
    return result


def say(target: QLabel, text: str | None, kind: str | None = None) -> None:
    """Show a message in a label, or hide the label when there is none."""
    target.setText(text or "")
    target.setVisible(bool(text))
    if kind is not None:
        restyle(target, "kind", kind)


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # for its new padding


def described(widget: Widget, name: str, tip: str = "") -> Widget:
    """Give a control its name for screen readers and its tooltip, and guard it from the wheel."""
    guard_from_wheel(widget)
    widget.setAccessibleName(name)
    widget.setToolTip(tooltip(tip or name))
    return widget


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so make it markup that shows the text as it is."""
    return f"<qt>{html.escape(text)}</qt>"


def button(
    text: str, tip: str, pressed: Callable[[], object] | None = None, kind: str = ""
) -> QPushButton:
    """`kind`: primary, danger, or menu for one that opens a menu."""
    result = described(QPushButton(text.replace("&", "&&"), autoDefault=False), text, tip)
    result.setProperty("kind", kind)
    if pressed is not None:
        result.clicked.connect(lambda: pressed())
    return result


def choice(name: str, options: Iterable[tuple[str, Any]], tip: str = "") -> QComboBox:
    """A drop-down list of (text, value) pairs; read it with `currentData`."""
    result = described(QComboBox(), name, tip)
    for text, value in options:
        result.addItem(text, value)
    return result


def choose(box: QComboBox, value: Any) -> None:
    """Select by value without sending signals; the first entry when there is no such value."""
    values = [box.itemData(index) for index in range(box.count())]
    box.blockSignals(True)
    box.setCurrentIndex(values.index(value) if value in values else 0)
    box.blockSignals(False)


def row(*items: Item, gap: int = LAYOUT_GAP_PX, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, gap, margin)


def column(*items: Item, gap: int = LAYOUT_GAP_PX, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, gap, margin)


def card(*items: Item, title: str = "", gap: int = 8, margin: int = 12) -> QFrame:
    """A panel that holds its items in a column."""
    result = QFrame()
    result.setProperty("kind", "card")
    heading = [label(title, "heading")] if title else []
    result.setLayout(column(*heading, *items, gap=gap, margin=margin))
    return result


def holder(layout: QLayout) -> QWidget:
    """A plain widget around a layout, for showing and hiding it as one."""
    result = QWidget()
    result.setLayout(layout)
    return result


def _filled(layout: Box, items: Iterable[Item], gap: int, margin: int) -> Box:
    layout.setSpacing(gap)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        part = item[0] if isinstance(item, tuple) else item
        share = item[1] if isinstance(item, tuple) else 0
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, share)
        else:
            layout.addWidget(part, share)
    return layout
