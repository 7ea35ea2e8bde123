"""What the screen and the report say of cardiac output and the pulse contour."""

from collections import Counter
from dataclasses import replace

from clinician_app.figures.values import Value, absences, value_of, values_of
from clinician_app.wording import ABSENT, ROLE_NAMES, sentence, shown
from core.cardiac import CardiacOutput, Contour, PressureBeat, SiteOutput
from core.reasons import for_reader
from core.reasons.cardiac import COMPLIANCE_OF_ADULTS, FROM_PPG, POOR_PWV_IN_OUTPUT, TWO_PASS_FIT
from core.results.catalogue import CARDIAC_OUTPUT, CONTOUR

SITE_COLUMNS = ("Site", "L/min", "Tau, s", "Share", "Pressure scale")
FIT_NAMES = {"stabilised": "Stabilised", "two-pass": "Two-pass"}
SCALED_BY = {
    "entered": "an entered arterial compliance",
    "reference": "this patient's reference cardiac output",
    "pwv": "age, body size and the aortic PWV",
    "age": "age and body size",
}
FOR_PHYSICIAN = (FROM_PPG, TWO_PASS_FIT, POOR_PWV_IN_OUTPUT, COMPLIANCE_OF_ADULTS)
SHOWN_SHARE = 0.02  # the last digit that is printed of a usual cardiac output
LEANS_ON_PULSE = "These come from the decay alone; the overall figures also use pulse pressure."


def output_values(output: CardiacOutput) -> list[Value]:
    flow, *others = values_of(CARDIAC_OUTPUT, output)
    if output.range_l_min:
        low, high = output.range_l_min
        flow = replace(flow, detail=f"likely range {low:.1f}–{high:.1f}")
    return [flow, *others]


def output_basis(output: CardiacOutput) -> list[str]:
    """What an estimate rests on."""
    notes = ["An estimate, not a measurement."]
    if output.compliance:
        notes.append(f"Compliance k from {output.compliance.label}.")
    if output.basis:
        notes.append(sentence(output.basis))
    return notes


def output_notes(output: CardiacOutput) -> list[str]:
    """For the operator: the basis, what was assumed and what is absent, but not the warnings."""
    warnings = output_warnings(output)
    assumed = [sentence(note) for note in output.notes if note not in warnings]
    return [*output_basis(output), *assumed, *absences(output_values(output))]


def output_warnings(output: CardiacOutput) -> list[str]:
    """What must stand out beside the figure."""
    standing_out = (output.alarm, FROM_PPG, TWO_PASS_FIT)
    return [note for note in output.notes if note in standing_out]


def physician_notes(output: CardiacOutput) -> list[str]:
    """The few sentences for page one. The alarm is left to the visit's pooled value."""
    if output.l_min is None or output.compliance is None:
        return [sentence(for_reader(output.reason))]
    origin = "a PPG" if output.from_ppg else "the pulse's shape"
    notes = [f"Estimated from {origin}, with {SCALED_BY[output.compliance.source]}."]
    for note in output.notes:
        if note in FOR_PHYSICIAN:
            notes.append(sentence(for_reader(note)))
    return notes


def fit_cells(output: CardiacOutput, roles: list[str]) -> list[str]:
    """The flow and tau overall, and then at each of these sites."""
    cells = []
    sources: list[CardiacOutput | SiteOutput] = [output]
    sources += [output.sites.get(role, SiteOutput()) for role in roles]
    for each in sources:
        flow = shown(CARDIAC_OUTPUT["l_min"], each)
        tau = shown(CARDIAC_OUTPUT["tau_s"], each, with_unit=True)
        cells.append(
            "no result" if each.l_min is None and each.tau_s is None else f"{flow} ({tau})"
        )
    return cells


def site_rows(output: CardiacOutput) -> list[tuple[str, ...]]:
    """The cells under `SITE_COLUMNS`."""
    return [
        (
            ROLE_NAMES[role],
            shown(CARDIAC_OUTPUT["l_min"], site),
            shown(CARDIAC_OUTPUT["tau_s"], site),
            f"{site.weight:.0%}" if site.weight and output.l_min else ABSENT,
            _scale_name(site),
        )
        for role, site in output.sites.items()
    ]


def _scale_name(site: SiteOutput) -> str:
    if site.mean_mmhg is None:
        return ABSENT
    return "Cuff" if site.from_cuff else "Own, mmHg"


def site_notes(output: CardiacOutput, *, reader: bool = False) -> list[str]:
    """Why a site has no figure, and why the estimate may differ from those that there are."""
    differs = False
    if output.mean_mmhg and output.tau_s:  # tau is shown even where there is no k for a flow
        sites = output.sites.values()
        pooled = sum(s.weight * s.mean_mmhg / s.tau_s for s in sites if s.mean_mmhg and s.tau_s)
        differs = abs(pooled * output.tau_s / output.mean_mmhg - 1) >= SHOWN_SHARE
    notes = [LEANS_ON_PULSE] if differs else []
    for role, site in output.sites.items():
        if site.reason and site.reason != output.reason:
            reason = for_reader(site.reason) if reader else site.reason
            notes.append(f"{ROLE_NAMES[role]}: {sentence(reason)}")
    return notes


def trend_note(output: CardiacOutput, *, reader: bool = False) -> str:
    """What the trend assumes, and the commonest reason for a minute without a value."""
    gaps = Counter(point.reason for point in output.trend if point.l_min is None)
    if not gaps:
        return sentence(output.trend_note)
    missing = f"No estimate in {gaps.total()} of {len(output.trend)} minutes."
    commonest, _ = gaps.most_common(1)[0]
    reason = for_reader(commonest) if reader else commonest
    return f"{sentence(output.trend_note)} {missing} {sentence(reason)}".strip()


def leading_site(output: CardiacOutput) -> str | None:
    """Of the sites that have an impulse response, the one with most say in the estimate."""
    fitted = [role for role, site in output.sites.items() if site.response]
    return max(fitted, key=lambda role: output.sites[role].weight, default=None)


def contour_values(contour: Contour) -> list[Value]:
    return [value_of(each, contour, contour.reasons.get(each.name)) for each in CONTOUR.shown]


def averaged(beat: PressureBeat, site: str | None) -> str:
    """Words to follow "From". A single beat is one that came already averaged."""
    if beat.beats_used == 1:
        return f"one averaged {site} beat"
    return f"the mean of {beat.beats_used} {site} beats"


def contour_note(contour: Contour) -> str:
    if contour.beat is None:
        return ""
    return (
        f"From {averaged(contour.beat, 'carotid')}. P1 and P2 are the first and "
        "second systolic waves; a hollow mark is a shoulder, not a peak."
    )
