"""The optional page of the circulation model, which holds no measurement but its inputs."""

from clinician_app.charts.series import model_chart
from clinician_app.figures.values import Value
from clinician_app.report.blocks import (
    INK,
    SMALL,
    Block,
    Columns,
    Panel,
    Picture,
    Stack,
    Text,
    figure,
    note,
    section,
    table,
)
from clinician_app.wording import ABSENT, number, sentence
from core.circulation import Estimate
from core.circulation.result import FATIGUE_LIMITS, FATIGUE_NAME

MODEL_TITLE = "Circulation model: estimates, not measurements"
VITAL_LABELS = {
    "sbp_mmhg": "Systolic, mmHg",
    "dbp_mmhg": "Diastolic, mmHg",
    "heart_rate_bpm": "Heart rate, bpm",
}
PAIRS = (("left_ventricle", "aorta"), ("right_ventricle", "pulmonary_artery"))


def model_page(estimate: Estimate) -> Block:
    """Framed as a whole, so that nobody takes it for more of the pages before."""
    charts = [chart for pair in PAIRS if (chart := model_chart(estimate, *pair))]
    curves = Columns([Picture(chart, 44) for chart in charts], gap=8)
    flags = " ".join(flag.text for flag in estimate.flags)
    parts: list[Block | None] = [
        Stack([Text(MODEL_TITLE, 4.8, bold=True), Text(f"{estimate.summary} {flags}")]),
        Columns([_regions(estimate), Stack([_fit(estimate), _fatigue(estimate)], 5)], gap=8),
        section("Modelled pressure curves", curves) if charts else None,
        section("Limits", *(Text(limit, SMALL + 0.2) for limit in estimate.limits)),
    ]
    return Panel(Stack(parts, 5), across=5, down=5, edge=INK.text)


def _regions(estimate: Estimate) -> Block:
    title = "Estimated mean pressure, mmHg"
    if not estimate.regions:
        return section(title, Text(sentence(estimate.reason)))
    rows = [
        (r.name, number(None if r.in_head else r.mean_mmhg, 0), number(r.local_mmhg, 0))
        for r in estimate.regions
    ]
    if all(heart in (site, ABSENT) for _, heart, site in rows):
        means = [(name, site) for name, _, site in rows]
        return section(title, table(("Region", "mmHg"), means, (3, 1), size=SMALL + 0.3))
    headers = ("Region", "At heart level", "At the site")
    return section(title, table(headers, rows, (1.9, 1.2, 1), size=SMALL + 0.3))


def _fit(estimate: Estimate) -> Block:
    rows = [
        (name, *(number(getattr(vitals, key), 0) for vitals in (estimate.measured, estimate.fit)))
        for key, name in VITAL_LABELS.items()
    ]
    grid = table(("", "Measured", "Fitted"), rows, (1.9, 1, 1), size=SMALL + 0.3)
    return section("What the model was fitted to", grid)


def _fatigue(estimate: Estimate) -> Block:
    fatigue = estimate.fatigue
    if fatigue.index is None:
        return section(FATIGUE_NAME, Text(sentence(fatigue.reason), SMALL + 0.2))
    value = Value("", number(fatigue.index, 0), "of 100", sentence(fatigue.basis))
    return section(FATIGUE_NAME, figure(value, 7), note(FATIGUE_LIMITS))
