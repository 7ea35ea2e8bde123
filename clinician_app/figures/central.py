"""What the screen and the report say of the aortic pressure."""

from clinician_app.figures.cardiac import averaged
from clinician_app.figures.values import Value, value_of
from clinician_app.wording import ROLE_NAMES, sentence, shown
from core.central import CentralPressure
from core.reasons import for_reader
from core.results.catalogue import CENTRAL, WAVE_SEPARATION

ROUTE_RESULTS = {
    "Systolic": CENTRAL["systolic_mmhg"],
    "Diastolic": CENTRAL["diastolic_mmhg"],
    "Pulse": CENTRAL["pulse_pressure_mmhg"],
    "AIx, %": CENTRAL["aix_percent"],
}
ROUTE_COLUMNS = ("From", *ROUTE_RESULTS)
CUFF_READS_LOW = "Scaled to a cuff, such estimates read about 6 mmHg under a catheter."
ONE_CUFF = "The routes share one cuff reading, so their agreement says nothing about the cuff."
SEPARATION_NOTE = "For research: flow is not measured, and a triangle stands in for it."


def central_values(central: CentralPressure) -> list[Value]:
    return [value_of(each, central, central.reasons.get(each.name)) for each in CENTRAL.shown]


def separation_values(central: CentralPressure) -> list[Value]:
    return [value_of(each, central, central.reasons.get(each.name)) for each in WAVE_SEPARATION]


def separation_line(central: CentralPressure) -> str:
    if central.reflection_magnitude is None:
        return ""
    magnitude = CENTRAL["reflection_magnitude"]
    return f"{magnitude.label} {shown(magnitude, central)}. {SEPARATION_NOTE}"


def origin_note(central: CentralPressure) -> str:
    """Which artery and scale the estimate comes from."""
    if central.site is None:
        return ""
    scale = ", scaled to the cuff" if central.from_cuff else ""
    if central.beat is not None and central.beat.beats_used == 1:
        return f"Estimated from {averaged(central.beat, central.site)}{scale}."
    return f"Estimated from the {central.site} pulse{scale}."


def central_notes(central: CentralPressure) -> list[str]:
    """The few sentences that a physician needs beside the figures."""
    notes = [origin_note(central), for_reader(central.warning), for_reader(central.reason)]
    return [sentence(note) for note in notes if note]


def method_notes(central: CentralPressure) -> list[str]:
    """What the chart shows, and how far the scale can be trusted."""
    if central.beat is None:
        return []
    beats = averaged(central.beat, central.site)
    notes = [f"An estimate from {beats}, by a generalised transfer function."]
    if central.from_cuff:
        notes.append(CUFF_READS_LOW)
    return notes


def route_rows(central: CentralPressure) -> list[tuple[str, ...]]:
    """The cells under `ROUTE_COLUMNS`, if there are routes to compare."""
    if len(central.routes) < 2:
        return []
    return [
        (ROLE_NAMES[name], *(shown(result, route) for result in ROUTE_RESULTS.values()))
        for name, route in central.routes.items()
    ]


def route_notes(central: CentralPressure, *, reader: bool = False) -> list[str]:
    """Why a route has no figure, and what the others' agreement is worth."""
    notes = []
    if central.routes_apart_mmhg is not None and central.from_cuff:
        notes.append(ONE_CUFF)
    for route in central.routes.values():
        if route.reason and route.reason != central.reason:
            notes.append(sentence(for_reader(route.reason) if reader else route.reason))
    return notes
