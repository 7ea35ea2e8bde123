"""The Circulation view: fits the model off the GUI thread, and shows it at any tilt."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from clinician_app.circulation.curves import Curves
from clinician_app.circulation.diagram import RegionDiagram
from clinician_app.circulation.inputs import BEATS, CUFF, Inputs
from clinician_app.circulation.panels import FatiguePanel, FitTable, TiltControl
from clinician_app.tasks import Worker
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    card,
    choice,
    choose,
    column,
    holder,
    label,
    row,
    say,
    tooltip,
)
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.messages import tell
from clinician_app.wording import SIMULATED
from core.analysis import Analysis
from core.circulation import Baseline, Estimate, at_tilt
from core.circulation.readings import POSTURES_DEG, describe_posture
from core.circulation.result import FATIGUE_LIMITS, FATIGUE_NAME, MODEL_LIMITS
from core.errors import InputError
from core.inputs.subject import Subject
from core.records.model import CuffReading

SOURCE_NAMES = {CUFF: "Cuff readings", BEATS: "Recording, beat by beat"}
NOTHING_TO_FIT = "Nothing to fit yet. Enter a cuff reading for this visit, or make a recording."
FITTING = "Fitting the model to this person.\nThe very first time takes up to half a minute."
FIT_STOPPED = "The fit was stopped."
# These describe the measurement; every other flag casts doubt on the result.
PLAIN_FLAGS = {"scaled_to_cuff", "simulated"}


class CirculationView(QWidget):
    """Call `show_inputs` whenever anything changes; the model runs only while this is visible.

    `baseline_changed` carries the patient's new baseline, to be stored and passed back in.
    """

    baseline_changed = Signal(dict)
    estimate_changed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._inputs = Inputs()
        self._baseline = Baseline()
        self._baseline_fault = ""
        self._request: object = None  # what the fit shown, running or refused is of
        self._due = False
        self._fitted: Estimate | None = None
        self._shown: Estimate | None = None
        self.worker = Worker(self)
        self._tilter = Worker(self)
        self._make_parts()
        self._lay_out()
        self._connect()
        self.show_inputs((), None, None)

    @property
    def estimate(self) -> Estimate | None:
        """The fit to the present inputs, in the posture measured wherever the slider stands."""
        return self._fitted

    def show_inputs(
        self,
        cuff_readings: Sequence[CuffReading],
        analysis: Analysis | None,
        baseline: Mapping[str, Any] | None,
        subject: Subject | None = None,
    ) -> None:
        """Cheap to repeat: only a change that matters to the chosen source fits again."""
        before = self._inputs
        self._inputs = Inputs(tuple(cuff_readings), analysis, subject)
        same_cuff = bool(before.cuff) and before.cuff == self._inputs.cuff
        same_recording = (
            analysis is not None
            and before.analysis is not None
            and analysis.recording is before.analysis.recording
        )
        same_visit = same_cuff or same_recording
        if not same_visit:
            choose(self.posture, 0.0)
        self._offer_sources(self.source.currentData() if same_visit else None)
        try:
            stored = dict(baseline) if baseline else None
            self._baseline = Baseline.from_json(stored)
            self._baseline_fault = ""
        except InputError as error:
            self._baseline = Baseline()
            self._baseline_fault = str(error)
        self._follow_choices()
        self._compare()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._due:
            self._start()

    def _make_parts(self) -> None:
        self.source = choice("Fitted to", (), "What the model is fitted to")
        self.source.setSizeAdjustPolicy(self.source.SizeAdjustPolicy.AdjustToContents)
        self.posture = choice(
            "Posture when measured",
            ((name.capitalize(), angle) for name, angle in POSTURES_DEG.items()),
            "The patient's posture during the measurement",
        )
        self.summary = label("", "caption", wrap=True)
        self.busy = BusyBar(self.worker, "Fitting the model…")
        self.notice = label("", "warning", wrap=True)
        self.diagram = RegionDiagram()
        self.curves = Curves()
        self.tilt = TiltControl()
        self.diagram_title = label("", "heading")
        self.table = FitTable()
        self.fatigue = FatiguePanel()
        self.placeholder = label("", "muted", wrap=True)
        self.refusal = label("", "problem", wrap=True)
        for message in (self.placeholder, self.refusal):
            message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.retry = button("Fit again", "Fit the model to these measurements", self._start)
        self.limits = button("All limits…", "What the model cannot tell", self._tell_limits)

    def _lay_out(self) -> None:
        self._middle = QStackedLayout()
        retry = row(STRETCH, self.retry, STRETCH)
        waiting = column(STRETCH, self.placeholder, self.refusal, retry, STRETCH, margin=16)
        self._middle.addWidget(holder(waiting))
        self._middle.addWidget(self.curves)
        choices = row(
            label("Research: model estimates, not measurements", "badge"),
            label("Fitted to", "muted"),
            self.source,
            label("measured", "muted"),
            self.posture,
            (self.summary, 1),
            (self.busy, 1),
        )
        side = column(card(self.table, title="Given and fitted"), (card(self.fatigue), 1))
        cards = row(
            (card(self.diagram_title, (self.diagram, 1)), 1),
            (card((self._middle, 1), self.tilt, title="Modelled pressure curves, mmHg"), 1),
            side,
        )
        footer = row((label(MODEL_LIMITS[0], "caption", wrap=True), 1), self.limits)
        self.setLayout(column(choices, self.notice, (cards, 1), footer, gap=8))
        order = [self.source, self.posture, self.busy.cancel, self.diagram, self.retry]
        order += [*self.tilt.postures.values(), self.tilt.slider]
        for first, second in pairwise([*order, self.fatigue.add, self.fatigue.clear, self.limits]):
            self.setTabOrder(first, second)

    def _connect(self) -> None:
        self.source.activated.connect(self._follow_choices)
        self.posture.activated.connect(self._follow_choices)
        self.tilt.slider.valueChanged.connect(self._follow_slider)
        self.diagram.chosen.connect(self._refresh)
        self.fatigue.add_asked.connect(self._add_to_baseline)
        self.fatigue.clear_asked.connect(self._clear_baseline)
        self.worker.busy_changed.connect(self._show_busy)
        self.worker.failed.connect(self._show_refusal)

    def _offer_sources(self, preferred: str | None) -> None:
        sources = self._inputs.sources
        self.source.clear()
        for source in sources or [CUFF]:
            self.source.addItem(SOURCE_NAMES[source], source)
        choose(self.source, preferred)
        self.source.setEnabled(bool(sources))
        self.posture.setEnabled(bool(sources))

    def _follow_choices(self) -> None:
        source = self.source.currentData()
        request = source, self.posture.currentData(), self._inputs.identity(source)
        if request == self._request:
            return
        # The old fit goes at once: it may be another patient's.
        self._request = request
        self._due = bool(self._inputs.sources)
        self.worker.cancel()
        self._take(None)
        self._wait(FITTING if self._due else NOTHING_TO_FIT)
        if self._due and self.isVisible():
            self._start()

    def _start(self) -> None:
        self._due = False
        inputs = self._inputs
        source = self.source.currentData()
        tilt_deg = self.posture.currentData()
        self.worker.start(lambda progress: inputs.fit(source, tilt_deg, progress), self._take)

    def _show_busy(self) -> None:
        """A fit that ends well, or is refused, replaces the word of stopping before it is drawn."""
        busy = self.worker.busy
        self._wait(FITTING if busy else FIT_STOPPED, retry=not busy)

    def _show_refusal(self, message: str) -> None:
        self._wait("")
        say(self.refusal, message)

    def _wait(self, text: str, *, retry: bool = False) -> None:
        say(self.placeholder, text)
        self.refusal.hide()
        self.retry.setVisible(retry)

    def _take(self, fitted: Estimate | None) -> None:
        self._tilter.cancel()
        self._fitted = fitted
        self._shown = fitted
        self.tilt.slider.setValue(round(self.posture.currentData()))
        if fitted is not None:
            self._wait(fitted.reason or "")
        self._compare()

    def _compare(self) -> None:
        if self._fitted is not None:
            self._fitted = self._baseline.compare(self._fitted)
        self._refresh()
        self.estimate_changed.emit()

    def _follow_slider(self) -> None:
        """One tilt is worked out at a time, so a drag shows steps on the way and ends right."""
        fitted = self._fitted
        tilt_deg = self.tilt.slider.value()
        if fitted and self._shown and self._shown.tilt_deg != tilt_deg and not self._tilter.busy:
            self._tilter.start(lambda progress: at_tilt(fitted, tilt_deg), self._show_tilted)

    def _show_tilted(self, shown: Estimate) -> None:
        self._shown = shown
        self._refresh()
        self._follow_slider()

    def _refresh(self) -> None:
        fitted = self._fitted
        shown = self._shown
        self.diagram.show_estimate(shown, fitted)
        self.table.show_estimate(shown, fitted)
        self.fatigue.show_estimate(fitted, self._baseline, self._baseline_fault)
        self.tilt.setEnabled(fitted is not None)
        self._middle.setCurrentIndex(int(bool(shown and shown.curves)))
        title = "Estimated mean pressure, mmHg"
        if shown is not None:
            self.curves.show_estimate(shown, self.diagram.region)
            if shown.predicted:
                title += f", if {describe_posture(shown.tilt_deg)}"
        self.diagram_title.setText(title)
        flags = fitted.flags if fitted else ()
        simulated = [f"{SIMULATED}." for flag in flags if flag.code == "simulated"]
        self.summary.setText(" ".join([f"{fitted.basis}.", *simulated]) if fitted else "")
        plain = " ".join(flag.text for flag in flags if flag.code in PLAIN_FLAGS)
        self.summary.setToolTip(tooltip(plain) if plain else "")
        say(self.notice, " ".join(flag.text for flag in flags if flag.code not in PLAIN_FLAGS))

    def _add_to_baseline(self) -> None:
        if self._fitted is not None:
            self._change_baseline(self._baseline.including(self._fitted))

    def _clear_baseline(self) -> None:
        self._change_baseline(Baseline())

    def _change_baseline(self, baseline: Baseline) -> None:
        self._baseline = baseline
        self._baseline_fault = ""
        self._compare()
        self.baseline_changed.emit(baseline.to_json())

    def _tell_limits(self) -> None:
        text = "\n\n".join([*MODEL_LIMITS, f"{FATIGUE_NAME}: {FATIGUE_LIMITS}"])
        tell(self, "Limits of the circulation model", text)
