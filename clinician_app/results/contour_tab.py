"""The Pulse contour tab."""

from clinician_app.charts.cardiac import contour_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures.cardiac import contour_note, contour_values
from clinician_app.figures.values import absences
from clinician_app.following import Following
from clinician_app.results.parts import Figures, say_all, scrolling
from clinician_app.widgets.basics import STRETCH, card, label, row, say
from clinician_app.wording import sentence
from clinician_app.workspace import Outcome, Workspace


class ContourTab(Following):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.chart = ChartView("Average carotid beat")
        self.figures = Figures(2, 34)
        self._caption = label("", "caption", wrap=True)
        self.reasons = label("", "caption", wrap=True)
        beat = card((self.chart, 1), self._caption, title="Average carotid beat")
        indices = card(self.figures, self.reasons, STRETCH, title="Pressures and indices", gap=12)
        self.hold(scrolling(row((beat, 2), (indices, 1)), "Pulse contour"))

    def show_outcome(self, outcome: Outcome) -> None:
        contour = outcome.analysis.contour
        self.chart.show_chart(contour_chart(contour.beat), sentence(contour.reason))
        say(self._caption, contour_note(contour))
        indices = contour_values(contour)
        self.figures.show_values(indices)
        say_all(self.reasons, absences(indices))
