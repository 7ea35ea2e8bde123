"""The chosen beat enlarged, with marks that can be dragged."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QSizePolicy

from clinician_app.plots.items import Grip
from clinician_app.plots.markers import Markers
from clinician_app.review.editor import Editor
from clinician_app.widgets.basics import described
from clinician_app.widgets.plot import Plot

Handle = tuple[str, str]  # the editor's target and handle
DRAG_FROM_PX = 2  # a smaller movement is a click


class BeatPlot(Plot):
    """Across is milliseconds from the beat. A drag becomes one correction when it is let go."""

    def __init__(self, editor: Editor, name: str, tip: str) -> None:
        super().__init__(name)
        described(self, name, tip)
        self.keep_axes("bottom")
        self.setMinimumSize(150, 84)
        self.setAntialiasing(True)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.editor = editor
        self.dragged: tuple[Handle, float] | None = None  # and its time so far
        self.markers = Markers()
        self.markers.setZValue(10)
        self.add(self.markers)
        self._grips: dict[Handle, Grip] = {}
        self._beat_shown: object = None
        self._marks_shown = ""
        self.scene().setMoveDistance(DRAG_FROM_PX)
        self.scene().sigMouseClicked.connect(self._clicked)
        editor.changed.connect(self.follow)

    def show_beat(self) -> None:
        """Set the view, and draw the curves."""
        raise NotImplementedError

    def show_marks(self) -> None:
        raise NotImplementedError

    def marks_state(self) -> object:
        """All that `show_marks` shows; the plot is left alone while this stays the same."""
        raise NotImplementedError

    def target_at(self, point: QPointF) -> str:
        """The mark that a click beside all grips is meant for."""
        raise NotImplementedError

    def follow(self) -> None:
        has_beat = self.editor.beat_s is not None
        self.plotItem.setVisible(has_beat)
        if not has_beat or self.isHidden():
            self._beat_shown = None
            return
        beat = (self.editor.channels, self.editor.beat_s)
        if beat != self._beat_shown:
            self._abandon_drag()
            self.show_beat()
            self.view_box.updateMatrix()  # or pyqtgraph does so while painting, and paints twice
        marks = repr(self.marks_state())
        if beat != self._beat_shown or marks != self._marks_shown:
            self.show_marks()
        self._beat_shown = beat
        self._marks_shown = marks

    def restyle(self) -> None:
        self._beat_shown = None
        self.follow()

    def across(self, time_s: Any) -> Any:
        return 1000 * (time_s - (self.editor.beat_s or 0.0))

    def time_at(self, across_ms: float) -> float:
        return (self.editor.beat_s or 0.0) + across_ms / 1000

    def window_s(self) -> tuple[float, float]:
        left_ms, right_ms = self.view_box.viewRange()[0]
        return self.time_at(left_ms), self.time_at(right_ms)

    def shown_s(self, target: str, handle: str = "foot") -> float:
        if self.dragged is not None and self.dragged[0] == (target, handle):
            return self.dragged[1]
        return self.editor.time_s(target, handle)

    def show_grips(self, places: dict[Handle, tuple[float, float]]) -> None:
        for handle in self._grips.keys() - places.keys():
            self._grips[handle].hide()
        for handle, (x, y) in places.items():
            if handle not in self._grips:
                self._add_grip(handle)
            chosen = handle == (self.editor.target, self.editor.handle)
            self._grips[handle].show_at(x, y, chosen=chosen)

    def handles(self) -> dict[Handle, QPointF]:
        """Where each mark that can be dragged is, in pixels."""
        shown = {handle: grip.pos() for handle, grip in self._grips.items() if grip.isVisible()}
        return {handle: self.to_pixels(at.x(), at.y()) for handle, at in shown.items()}

    def _add_grip(self, handle: Handle) -> None:
        grip = Grip()
        grip.setZValue(12 if handle[1] == "foot" else 11)  # where they overlap, the foot is taken
        grip.sigPositionChanged.connect(partial(self._dragging, handle))
        grip.sigPositionChangeFinished.connect(self._dropped)
        self.add(grip)
        self._grips[handle] = grip

    def _dragging(self, handle: Handle, grip: Grip) -> None:
        time_s = np.clip(self.time_at(grip.pos().x()), *self.window_s())
        self.dragged = (handle, float(time_s))
        self.editor.choose(None, *handle)
        self.show_marks()

    def _abandon_drag(self) -> None:
        """A key may choose another beat while the mouse still holds a mark of the last."""
        self.dragged = None
        for grip in self._grips.values():
            grip.moving = False

    def _dropped(self) -> None:
        if self.dragged is None:
            return
        (target, handle), time_s = self.dragged
        self.dragged = None
        self._marks_shown = ""  # so that a mark whose correction is refused goes back
        self.editor.place(target, handle, time_s)

    def _clicked(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._beat_shown is None:
            return
        for handle, grip in self._grips.items():
            if grip.mouseHovering and grip.isVisible():
                self.editor.choose(None, *handle)
                return
        point = self.view_box.mapSceneToView(event.scenePos())
        target = self.target_at(point)
        self.editor.choose(None, target, "foot")
        if event.double():
            self.editor.place(target, "foot", self.time_at(point.x()))
