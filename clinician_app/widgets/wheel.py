"""The mouse wheel scrolls and zooms, and never changes a setting."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QSlider, QTabBar, QWidget

WHEEL_SENSITIVE = (QAbstractSpinBox, QComboBox, QSlider, QTabBar)


class _WheelGuard(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Wheel:
            return False
        event.ignore()  # so that the page around the control scrolls
        return True


def guard_from_wheel(control: QWidget) -> None:
    """`described` calls this for every control.

    One filter on the application would pass every event of every frame through Python.
    """
    if isinstance(control, WHEEL_SENSITIVE):
        control.installEventFilter(_WheelGuard(control))
