"""The Trend tab."""

from clinician_app.charts.velocity import visits_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures import velocity
from clinician_app.following import Following
from clinician_app.naming import visit_name
from clinician_app.results.parts import scrolling
from clinician_app.widgets.basics import card, column, label, row, say
from clinician_app.widgets.table import Table
from clinician_app.workspace import Outcome, Workspace

MOST_CHARTED = 24


class VisitsTab(Following):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.chart = ChartView("Aortic PWV at each visit")
        self.table = Table("Visits")
        widths_px = (170, 70, 84, 70, 200)
        self.table.set_columns(dict(zip(velocity.VISIT_COLUMNS, widths_px, strict=True)))
        self.change = label("", "info", wrap=True)
        self._caption = label("", "caption", wrap=True)
        chart = card((self.chart, 1), self._caption, title="Aortic PWV, median of each visit")
        self._visits = card((self.table, 1), title="Visits, latest first")
        cards = row((chart, 5), (self._visits, 7))
        self.hold(scrolling(column(self.change, (cards, 1)), "Trend"))

    def show_outcome(self, outcome: Outcome) -> None:
        trend = outcome.trend
        visit = outcome.visit_result.visit
        why = "A trend needs an aortic PWV from at least two visits."
        self.chart.show_chart(visits_chart(trend[-MOST_CHARTED:]), why)
        self.table.set_texts(velocity.visit_rows(trend[::-1], outcome.analysis))
        self._visits.setVisible(bool(trend))
        self._caption.setText(velocity.variation_note(trend))
        self._caption.setVisible(self.chart.chart is not None)
        change = next((each.change for each in trend if each.result.visit.id == visit.id), None)
        kind = "warning" if change and change.exceeds_variation else "info"
        say(self.change, f"This visit, {visit_name(visit)}: {change.text}" if change else "", kind)
