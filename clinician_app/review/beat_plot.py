"""The chosen beat enlarged, with marks that can be dragged."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QMouseEvent

from clinician_app.review.editor import Editor
from clinician_app.review.marked_plot import MarkedPlot
from core.inputs.recording import Channel
from core.support.arrays import Floats

Handle = tuple[str, str]  # the editor's target and handle
GRAB_PX = 14
DRAG_PX = 2


class BeatPlot(MarkedPlot):
    """Across is milliseconds from the beat. A drag becomes one correction when it is let go."""

    def __init__(self, editor: Editor, name: str, tip: str) -> None:
        super().__init__(editor, name, tip)
        self.setMinimumSize(150, 84)
        self.dragged: tuple[Handle, float] | None = None  # and its time so far
        self._grab: tuple[Handle, QPointF, float] | None = None
        self._drawn: object = None
        self._marked: object = None
        editor.changed.connect(self.follow)

    def handles(self) -> dict[Handle, QPointF]:
        """Where each mark that can be dragged is, in pixels."""
        raise NotImplementedError

    def window_s(self) -> tuple[float, float]:
        raise NotImplementedError

    def draw_curves(self, start_s: float, end_s: float) -> tuple[float, float]:
        """Returns the lowest and highest value to show."""
        raise NotImplementedError

    def state(self) -> object:
        """All that `paint_marks` shows; the plot is left alone while this stays the same."""
        raise NotImplementedError

    def default_target(self, at: QPointF) -> str:
        raise NotImplementedError

    def follow(self) -> None:
        analysis = self.editor.analysis
        beat_s = self.editor.beat_s
        if analysis is None or beat_s is None or self.isHidden():
            self.recording = self._drawn = None
            self.clear_curves()
            return
        self.recording, (start_s, end_s) = analysis.recording, self.window_s()
        drawn = (self.recording, beat_s, start_s, end_s)
        marked = repr(self.state())
        if drawn != self._drawn:
            heights = self.draw_curves(start_s, end_s)
            self.show_range((self.across(start_s), self.across(end_s)), heights)
        if (drawn, marked) != (self._drawn, self._marked):
            self.update()
        self._drawn = drawn
        self._marked = marked

    def across(self, time_s: float) -> float:
        return 1000 * (time_s - (self.editor.beat_s or 0.0))

    def stretch(self, channel: Channel, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """Every sample of the channel in this window, and where each lies across."""
        first = max(int(start_s * channel.rate_hz), 0)
        values = channel.samples[first : max(int(end_s * channel.rate_hz) + 2, 0)].astype(float)
        return self.across(first / channel.rate_hz) + np.arange(
            values.size
        ) * 1000 / channel.rate_hz, values

    def shown_s(self, target: str, handle: str = "foot") -> float:
        if self.dragged is not None and self.dragged[0] == (target, handle):
            return self.dragged[1]
        return self.editor.time_s(target, handle)

    def drag_moved(self) -> None:
        self.update()

    def _handle_at(self, pointer: QPointF) -> Handle | None:
        if self.recording is None:
            return None
        apart = {name: QLineF(at, pointer).length() for name, at in self.handles().items()}
        return min(
            (name for name in apart if apart[name] <= GRAB_PX), key=apart.__getitem__, default=None
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self.recording is None:
            return
        if handle := self._handle_at(event.position()):
            self._grab = handle, event.position(), self.editor.time_s(*handle)
        self.editor.choose(None, *(handle or (self.default_target(event.position()), "foot")))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pointer = event.position()
        shapes = Qt.CursorShape
        if self._grab is None:
            over = self._handle_at(pointer)
            self.setCursor(shapes.SizeHorCursor if over else shapes.ArrowCursor)
            return
        handle, began, began_s = self._grab
        if self.dragged is not None or abs(pointer.x() - began.x()) >= DRAG_PX:
            # The mark moves as far as the pointer does, so that grabbing it off-centre is harmless.
            moved_s = (self.to_data(pointer).x() - self.to_data(began).x()) / 1000
            self.dragged = handle, float(np.clip(began_s + moved_s, *self.window_s()))
            self.drag_moved()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged = self.dragged
        self.dragged = None
        self._grab = None
        if dragged is not None:
            self.drag_moved()
            self.editor.place(*dragged[0], dragged[1])

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._handle_at(event.position()):
            self.mousePressEvent(event)
        elif self.recording is not None and self.editor.beat_s is not None:
            time_s = self.editor.beat_s + self.to_data(event.position()).x() / 1000
            self.editor.place(self.default_target(event.position()), "foot", time_s)
