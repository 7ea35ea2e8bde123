"""The Cardiac output tab: the estimate, its fit, its trend, and calibration to a reference."""

from dataclasses import replace

from clinician_app.charts.cardiac import REGIONS, response_chart
from clinician_app.charts.series import output_trend_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures.cardiac import (
    SITE_COLUMNS,
    leading_site,
    output_notes,
    output_values,
    output_warnings,
    site_notes,
    site_rows,
    trend_note,
)
from clinician_app.following import Following
from clinician_app.results.output_compare import CompareFitsDialog
from clinician_app.results.output_table import SmallTable
from clinician_app.results.parts import Figures, say_all, scrolling
from clinician_app.widgets import messages
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    card,
    choice,
    choose,
    column,
    label,
    row,
    say,
)
from clinician_app.widgets.fields import NumberEntry
from clinician_app.wording import ROLE_NAMES, sentence, shown
from clinician_app.workspace import Outcome, Workspace
from core.analysis import Analysis
from core.errors import InputError
from core.results.catalogue import CARDIAC_OUTPUT

CALIBRATION_PX = 390
SIMULATED_REFERENCE = "Simulated data cannot set a real patient's k. Try this on the Demo patient."
UNCALIBRATED = (
    "Enter a cardiac output measured at the time of this recording, as by echo or thermodilution. "
    "It sets k for all of this patient's recordings."
)


class OutputTab(Following):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.figures = Figures(6, 32)
        self.notes = label("", "caption", wrap=True)
        self.refusal = label("", "warning", wrap=True)
        self._regions = label(REGIONS, "caption", wrap=True)
        self.site = choice("Site", (), "The artery whose impulse response is shown")
        self.site.setSizeAdjustPolicy(self.site.SizeAdjustPolicy.AdjustToContents)
        self.site.activated.connect(self._show_response)
        self.response = ChartView("Impulse response")
        self.trend = ChartView("Cardiac output trend")
        self._trend_note = label("", "caption", wrap=True)
        self._site_notes = label("", "caption", wrap=True)
        self._trend_card = card((self.trend, 1), self._trend_note, title="Minute by minute")
        self.sites = SmallTable("Cardiac output by site", SITE_COLUMNS, (76, 58, 58, 58, 90))
        self.compare = button("Compare fits…", "See the patent's two-pass fit too", self._compare)
        self._make_calibration()
        self._lay_out()

    def show_outcome(self, outcome: Outcome) -> None:
        output = outcome.analysis.cardiac_output
        self.figures.show_values(output_values(output))
        say_all(self.notes, output_notes(output) if output.l_min else ())
        if output.l_min is None:
            say(self.refusal, f"No estimate. {sentence(output.reason)}")
        else:
            say_all(self.refusal, output_warnings(output))
        self.site.clear()
        for name in output.sites:
            self.site.addItem(ROLE_NAMES[name], name)
        if role := leading_site(output):
            choose(self.site, role)
        self.site.setVisible(bool(output.sites))
        self._show_response()
        self.trend.show_chart(output_trend_chart(output))
        self._trend_card.setVisible(self.trend.chart is not None)
        say(self._trend_note, trend_note(output))
        self.sites.show_rows(site_rows(output))
        self.compare.setVisible(bool(output.sites))
        say_all(self._site_notes, site_notes(output))
        self._show_calibration(outcome.analysis)

    def _make_calibration(self) -> None:
        self.reference = NumberEntry(
            "reference_l_min", "Reference cardiac output", "Measured another way, in L/min", 70
        )
        self.reference.returnPressed.connect(self._calibrate)
        self.calibrate = button("Calibrate", "Set k so that this is the result", self._calibrate)
        self.remove = button("Remove", "Go back to k from PWV or age", self._ask_to_remove)
        self.calibration = label("", "caption", wrap=True)
        self.fault = label("", "error", wrap=True)

    def _lay_out(self) -> None:
        heading = row(label("Impulse response", "heading"), STRETCH, self.site, self.compare)
        response = card(heading, (self.response, 1), self._regions, gap=4)
        entry = row(self.reference, label("L/min", "muted"), STRETCH, self.calibrate, self.remove)
        side = (
            card(self.sites, self._site_notes, STRETCH, title="By site", gap=2),
            card(self.calibration, entry, self.fault, title="Calibration to a reference", gap=6),
        )
        for each in side:
            each.setFixedWidth(CALIBRATION_PX)
        lower = row((response, 1), (self._trend_card, 1), column((side[0], 1), side[1]))
        top = card(self.figures, self.notes, self.refusal, gap=6)
        self.hold(scrolling(column(top, (lower, 1)), "Cardiac output"))
        self.setTabOrder(self.site, self.compare)
        self.setTabOrder(self.compare, self.reference)

    def _show_response(self) -> None:
        if (outcome := self.workspace.outcome) is None:
            return
        output = outcome.analysis.cardiac_output
        role = self.site.currentData()
        if site := output.sites.get(role):
            why = sentence(site.reason) or "No decay is fitted to a PPG, which is not a pressure."
            self.response.show_chart(response_chart(role, site), why)
        else:
            self.response.show_chart(None, "There is no pressure pulse to fit.")
        self._regions.setVisible(self.response.chart is not None)

    def _compare(self) -> None:
        if (analysis := self.workspace.analysis) is not None:
            dialog = CompareFitsDialog(self, analysis)
            dialog.fit_chosen.connect(self._use_fit)
            dialog.open()

    def _use_fit(self, fit: str) -> None:
        analysis = self.workspace.analysis
        if analysis is None or fit == analysis.settings.decay_fit:
            return
        if self.workspace.visit_locked:
            self.workspace.noted.emit("This is an earlier visit. Unlock it to change the fit.")
        else:
            self.workspace.change_settings(replace(analysis.settings, decay_fit=fit))

    def _show_calibration(self, analysis: Analysis) -> None:
        k = analysis.subject.compliance_ml_per_mmhg
        if k is None:
            say(self.calibration, UNCALIBRATED)
        else:
            kept = shown(CARDIAC_OUTPUT["compliance_ml_per_mmhg"], analysis.subject, with_unit=True)
            say(self.calibration, f"Calibrated: k is {kept} for all of this patient's recordings.")
        self.remove.setVisible(k is not None)
        self.reference.clear()
        self._show_fault("")

    def _show_fault(self, message: str) -> None:
        say(self.fault, message)
        self.reference.mark(bool(message))

    def _calibrate(self) -> None:
        from core.cardiac import compliance_for_reference

        analysis = self.workspace.analysis
        patient = self.workspace.patient
        if analysis is None or patient is None:
            return
        try:
            if (l_min := self.reference.value()) is None:
                raise InputError("Enter the reference cardiac output first.")
            if analysis.recording.simulated and not patient.demo:
                raise InputError(SIMULATED_REFERENCE)
        except InputError as error:
            self._show_fault(str(error))
            return

        def work(_: object) -> float | str:
            try:
                return compliance_for_reference(analysis, l_min)
            except InputError as error:
                return str(error)

        self.workspace.worker.start(work, lambda found: self._calibrated(analysis, found))

    def _calibrated(self, analysis: Analysis, found: float | str) -> None:
        if analysis is not self.workspace.analysis:
            self.workspace.noted.emit("Not calibrated: the recording changed meanwhile.")
        elif isinstance(found, str):
            self._show_fault(found)
        else:
            self._keep(found)

    def _ask_to_remove(self) -> None:
        text = "Cardiac output will take k from PWV or age again. Issued reports stay as they are."
        messages.confirm(self, "Remove the calibration?", text, "Remove", lambda: self._keep(None))

    def _keep(self, compliance: float | None) -> None:
        if (patient := self.workspace.patient) is not None:
            with self.workspace.guarded():
                self.workspace.save_patient(replace(patient, compliance_ml_per_mmhg=compliance))
