"""The Aortic pressure tab."""

from clinician_app.charts.cardiac import aortic_chart, separation_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures.central import (
    ROUTE_COLUMNS,
    SEPARATION_NOTE,
    central_values,
    method_notes,
    route_notes,
    route_rows,
    separation_values,
)
from clinician_app.figures.values import absences
from clinician_app.following import Following
from clinician_app.results.output_table import SmallTable
from clinician_app.results.parts import Figures, say_all, scrolling
from clinician_app.widgets.basics import STRETCH, card, column, label, row, say
from clinician_app.wording import sentence
from clinician_app.workspace import Outcome, Workspace

ROUTES_PX = 470


class CentralTab(Following):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.figures = Figures(6, 32)
        self.notes = label("", "caption", wrap=True)
        self.warning = label("", "warning", wrap=True)
        self.chart = ChartView("Estimated aortic beat")
        self.routes = SmallTable("Aortic pressure by route", ROUTE_COLUMNS, (90, 84, 84, 84, 84))
        self._route_notes = label("", "caption", wrap=True)
        self._routes_card = card(
            self.routes, self._route_notes, STRETCH, title="By route, mmHg", gap=2
        )
        self.waves = ChartView("Forward and backward waves")
        self.waves.setMinimumHeight(110)
        self.separation = Figures(3, 18)
        research = label(SEPARATION_NOTE, "caption", wrap=True)
        self._waves_card = card(
            (self.waves, 1), self.separation, research, title="Wave separation", gap=4
        )
        for each in (self._routes_card, self._waves_card):
            each.setFixedWidth(ROUTES_PX)
        top = card(self.figures, self.notes, self.warning, gap=6)
        beat = card((self.chart, 1), title="Estimated aortic beat")
        lower = row((beat, 1), column(self._routes_card, (self._waves_card, 1)))
        self.hold(scrolling(column(top, (lower, 1)), "Aortic pressure"))

    def show_outcome(self, outcome: Outcome) -> None:
        central = outcome.analysis.central
        values = central_values(central)
        self.figures.show_values(values)
        lesser = [value for value in values if value.reason != central.reason]
        say_all(self.notes, [*method_notes(central), *absences(lesser)])
        say(self.warning, sentence(central.reason or central.warning))
        self.chart.show_chart(aortic_chart(central), "There is no aortic beat to show.")
        rows = route_rows(central)
        self.routes.show_rows(rows)
        say_all(self._route_notes, route_notes(central))
        self._routes_card.setVisible(bool(rows))
        reason = central.reasons.get("reflection_magnitude")
        self.waves.show_chart(separation_chart(central), sentence(reason))
        self.separation.show_values(separation_values(central))
        self._waves_card.setVisible(central.beat is not None)
