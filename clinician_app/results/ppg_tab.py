"""The PPG tab: transit time, SpO2, the kept windows and the pressure trend."""

from dataclasses import replace

from clinician_app.charts.series import pressure_trend_chart, transit_chart
from clinician_app.charts.traces import windows_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures.ppg import PPG_TREND, ppg_notes, ppg_values
from clinician_app.following import Following
from clinician_app.results.parts import Figures, say_all, scrolling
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
from clinician_app.widgets.saving import ask_path
from clinician_app.wording import sentence
from clinician_app.workspace import Outcome, Workspace

WINDOWS = (("Adaptive windows", "adaptive"), ("Fixed: R to R + RR/2", "fixed"))


class PpgTab(Following):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.figures = Figures(3, 32)
        self.notes = label("", "caption", wrap=True)
        self.refusal = label("", "warning", wrap=True)
        self.window_kind = choice(
            "PPG window",
            WINDOWS,
            "Adaptive windows follow the pulse, whatever the monitor's delay. Fixed ones are the "
            "published method's.",
        )
        self.window_kind.activated.connect(self._choose_window)
        workspace.worker.cancelled.connect(self._show_window)
        workspace.refused.connect(self._show_window)
        self.save_button = button(
            "Save windows…", "Save only the kept windows; the recording stays whole", self._save
        )
        self.windows = ChartView("Kept windows")
        self.transit = ChartView("Transit time")
        self.trend = ChartView("Pressure trend")
        self._trend_note = label("", "caption", wrap=True)
        controls = column(self.window_kind, self.save_button, STRETCH, gap=6)
        top = card(row((self.figures, 3), STRETCH, controls), self.notes, self.refusal, gap=6)
        charts = row(
            (card((self.windows, 1), title="Kept windows"), 3),
            (card((self.transit, 1), title="Transit time"), 2),
            (card((self.trend, 1), self._trend_note, title="Pressure trend"), 2),
        )
        self.hold(scrolling(column(top, (charts, 1)), "PPG"))

    def show_outcome(self, outcome: Outcome) -> None:
        if (ppg := outcome.analysis.ppg) is None:
            return
        self.figures.show_values(ppg_values(ppg))
        say_all(self.notes, ppg_notes(ppg) if ppg.quality.usable else ())
        say(self.refusal, "" if ppg.quality.usable else sentence(ppg.quality.reason))
        self._show_window()
        self.save_button.setEnabled(bool(ppg.windows_s.size))
        self.windows.show_chart(windows_chart(outcome.analysis, ppg), "No window was kept.")
        self.transit.show_chart(transit_chart(ppg), sentence(ppg.reason))
        self.trend.show_chart(pressure_trend_chart(ppg), sentence(ppg.trend_reason))
        say(self._trend_note, PPG_TREND if ppg.trend else "")

    def _show_window(self) -> None:
        if (analysis := self.workspace.analysis) is not None:
            may_choose = analysis.beats.from_ecg and not analysis.recording.ppg_windows_only
            choose(self.window_kind, analysis.settings.ppg_window if may_choose else "adaptive")
            self.window_kind.setEnabled(may_choose)

    def _choose_window(self) -> None:
        analysis = self.workspace.analysis
        kind = self.window_kind.currentData()
        if analysis is not None and kind != analysis.settings.ppg_window:
            self.workspace.change_settings(replace(analysis.settings, ppg_window=kind))

    def _save(self) -> None:
        from core.ppg import write_windows

        workspace = self.workspace
        if workspace.outcome is None or (ppg := workspace.outcome.analysis.ppg) is None:
            return
        if path := ask_path(self, workspace, "Save the PPG windows", "PPG windows", ".zip"):
            workspace.errand(
                lambda _: write_windows(path, ppg.windows, overwrite=True),
                lambda saving: workspace.noted.emit(f"Saved {path.name}. {saving}"),
            )
