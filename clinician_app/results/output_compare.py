"""Both fits of the pressure's decay side by side on the open recording."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from clinician_app.charts.cardiac import response_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures.cardiac import FIT_NAMES, fit_cells, leading_site
from clinician_app.tasks import Progress, Worker
from clinician_app.widgets.basics import button, column, label, row
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.messages import Dialog
from clinician_app.widgets.table import Table
from clinician_app.wording import ROLE_NAMES, sentence
from core.analysis import Analysis
from core.cardiac import CardiacOutput
from core.inputs.settings import DECAY_FITS

FITS_NOTE = (
    "Cardiac output in L/min, with tau in brackets. The sites should agree. The two-pass fit is "
    "the patent's, over one heart period; k was fitted for the stabilised one."
)


class CompareFitsDialog(Dialog):
    fit_chosen = Signal(str)

    def __init__(self, parent: QWidget, analysis: Analysis) -> None:
        super().__init__(parent, "The two decay fits on this recording")
        self._analysis = analysis
        self._sites = list(analysis.cardiac_output.sites)
        titles = ["Overall", *(ROLE_NAMES[role] for role in self._sites)]
        self.table = Table("Decay fits", row_px=30)
        self.table.set_columns({"Fit": 170} | dict.fromkeys(titles, 110), range(1, len(titles) + 1))
        self.table.setFixedHeight(30 * len(DECAY_FITS) + 32)
        self.charts = {fit: ChartView(f"{FIT_NAMES[fit]} impulse response") for fit in DECAY_FITS}
        self._titles = {fit: label(FIT_NAMES[fit], "heading") for fit in DECAY_FITS}
        for chart in self.charts.values():
            chart.setMinimumHeight(230)
        self.use = button("Use this fit", "Use it for this recording", self._use, "primary")
        self.use.setEnabled(False)
        self._worker = Worker(self)
        self.lay_out(
            self.table,
            row(*((column(self._titles[fit], self.charts[fit]), 1) for fit in DECAY_FITS), gap=24),
            label(FITS_NOTE, "caption", wrap=True),
            BusyBar(self._worker, "Analysing…"),
            buttons=(self.cancel_button("Close"), self.use),
            width=max(210 + 110 * len(titles), 720),
        )
        self.finished.connect(self._worker.cancel)
        self._worker.start(self._compare, self._show)

    def _compare(self, progress: Progress) -> dict[str, CardiacOutput]:
        outputs = {}
        for done, fit in enumerate(DECAY_FITS):
            progress(done / len(DECAY_FITS))
            settings = replace(self._analysis.settings, decay_fit=fit)
            outputs[fit] = replace(self._analysis, settings=settings).cardiac_output
        return outputs

    def _show(self, outputs: dict[str, CardiacOutput]) -> None:
        in_use = self._analysis.settings.decay_fit
        role = leading_site(outputs[DECAY_FITS[0]]) or self._sites[0]
        rows = []
        for fit, output in outputs.items():
            name = f"{FIT_NAMES[fit]} (in use)" if fit == in_use else FIT_NAMES[fit]
            rows.append([name, *fit_cells(output, self._sites)])
            self._titles[fit].setText(f"{FIT_NAMES[fit]}: {ROLE_NAMES[role]}")
            if site := output.sites.get(role):
                why = sentence(site.reason) or "No decay is fitted."
                self.charts[fit].show_chart(response_chart(role, site), why)
        self.table.set_texts(rows)
        self.table.selectRow(DECAY_FITS.index(in_use))
        self.use.setEnabled(True)

    def _use(self) -> None:
        self.accept()
        if (chosen := self.table.chosen) is not None:
            self.fit_chosen.emit(DECAY_FITS[chosen])
