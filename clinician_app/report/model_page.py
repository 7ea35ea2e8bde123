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
from clinician_app.wording import number, sentence
from core.circulation import Estimate
from core.circulation.result import FATIGUE_LIMITS, FATIGUE_NAME
from core.reasons import for_reader

MODEL_TITLE = "Research. Circulation model: estimates, not measurements"
VITAL_LABELS = {
    "sbp_mmhg": "Systolic, mmHg",
    "dbp_mmhg": "Diastolic, mmHg",
    "heart_rate_bpm": "Heart rate, bpm",
}
RECORDED_LABELS = {
    "mean_mmhg": ("Mean pressure, mmHg", 0),
    "cardiac_output_l_min": ("Estimated output, L/min", 1),
    "compliance_ml_per_mmhg": ("Compliance, mL/mmHg", 2),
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
        return section(title, Text(sentence(for_reader(estimate.reason))))
    rows = [
        (region.name, number(region.mean_mmhg, 0), number(region.local_mmhg, 0))
        for region in estimate.regions
        if not region.in_head
    ]
    grid = table(("Region", "At heart level", "At the site"), rows, (1.9, 1.2, 1), size=SMALL + 0.3)
    if all(heart == site for _, heart, site in rows):
        grid = table(("Region", "mmHg"), [row[:2] for row in rows], (3, 1), size=SMALL + 0.3)
    return section(title, grid, note(estimate.head_note))


def _fit(estimate: Estimate) -> Block:
    rows = [
        (name, *(number(getattr(vitals, key), 0) for vitals in (estimate.measured, estimate.fit)))
        for key, name in VITAL_LABELS.items()
    ]
    for key, (name, digits) in RECORDED_LABELS.items():
        given = getattr(estimate.recorded, key)
        if given is not None:
            fitted = getattr(estimate.recorded_fit, key)
            rows.append((name, number(given, digits), number(fitted, digits)))
    grid = table(("", "Given", "Fitted"), rows, (1.9, 1, 1), size=SMALL + 0.3)
    return section("What the model was fitted to", grid)


def _fatigue(estimate: Estimate) -> Block:
    fatigue = estimate.fatigue
    if fatigue.index is None:
        return section(FATIGUE_NAME, Text(sentence(for_reader(fatigue.reason)), SMALL + 0.2))
    value = Value("", number(fatigue.index, 0), "of 100", sentence(fatigue.basis))
    return section(FATIGUE_NAME, figure(value, 7), note(FATIGUE_LIMITS))
