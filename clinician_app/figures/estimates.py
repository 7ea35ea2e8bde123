"""A visit's heart rate, central pressure and cardiac output: medians over its measurements."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from clinician_app.figures.cardiac import physician_notes
from clinician_app.figures.central import central_notes
from clinician_app.figures.measurements import Measurement, Pooled, pool
from clinician_app.figures.values import Value
from clinician_app.wording import sentence
from core.cardiac import CardiacOutput
from core.cardiac.doubts import alarm_for
from core.inputs.settings import output_kind
from core.reasons import for_reader
from core.reasons.clinical import CUFF_READINGS_DISAGREE
from core.records import Visit
from core.results.catalogue import CARDIAC_OUTPUT, CENTRAL, HEART_RATE

OUTPUT_FOR_PHYSICIAN = ("l_min", "index_l_min_m2", "stroke_volume_ml")
CENTRAL_FOR_PHYSICIAN = {
    "systolic_mmhg": "Systolic",
    "diastolic_mmhg": "Diastolic",
    "pulse_pressure_mmhg": "Pulse pressure",
    "aix75_percent": "AIx at 75 bpm",
}


def visit_heart_rate(measurements: Sequence[Measurement]) -> Pooled:
    return pool(measurements, lambda analysis: analysis.beats, HEART_RATE)


def visit_central(measurements: Sequence[Measurement], visit: Visit | None) -> Pooled:
    pooled = pool(measurements, lambda analysis: analysis.central, CENTRAL["systolic_mmhg"])
    return _unless_cuff_in_doubt(pooled, visit, any(part.from_cuff for part in pooled.parts))


def visit_output(measurements: Sequence[Measurement], visit: Visit | None) -> Pooled:
    """Only estimates of one kind are pooled: those of the best kind that the visit has."""
    pooled = pool(measurements, lambda analysis: analysis.cardiac_output, CARDIAC_OUTPUT["l_min"])
    best = min(map(_kind, pooled.parts), default=None)
    alike = [each for each in pooled.measurements if _kind(each.analysis.cardiac_output) == best]
    if len(alike) < len(pooled.measurements):
        return visit_output(alike, visit)
    sites = [site for part in pooled.parts for site in part.sites.values()]
    return _unless_cuff_in_doubt(pooled, visit, any(site.from_cuff for site in sites))


def _kind(output: CardiacOutput) -> tuple[bool, bool]:
    return output_kind(output.from_ppg, output.decay_fit)


def _unless_cuff_in_doubt(pooled: Pooled, visit: Visit | None, from_cuff: bool) -> Pooled:
    """A pulse that was scaled to the mean of a slip gives a wrong number that looks right."""
    if from_cuff and visit is not None and visit.cuff_in_doubt:
        return Pooled((), (), CUFF_READINGS_DISAGREE)
    return pooled


def likely_range_l_min(output: Pooled) -> tuple[float, float] | None:
    """The measurements share their cuff and their compliance, so pooling does not narrow it."""
    ranges = [part.range_l_min for part in output.parts if part.range_l_min]
    if not ranges:
        return None
    return median(low for low, _ in ranges), median(high for _, high in ranges)


def visit_output_values(output: Pooled) -> list[Value]:
    flow, *others = (output.value(CARDIAC_OUTPUT[name]) for name in OUTPUT_FOR_PHYSICIAN)
    if (likely := likely_range_l_min(output)) is not None:
        flow = replace(flow, detail=f"likely range {likely[0]:.1f}–{likely[1]:.1f}")
    return [flow, *others]


def visit_central_values(central: Pooled) -> list[Value]:
    """Under short names, for a heading that says whose pressure it is."""
    return [
        replace(central.value(CENTRAL[name]), name=label, detail="")
        for name, label in CENTRAL_FOR_PHYSICIAN.items()
    ]


def visit_central_notes(central: Pooled) -> list[str]:
    return list(dict.fromkeys(note for part in central.parts for note in central_notes(part)))


def visit_output_notes(output: Pooled) -> list[str]:
    """The alarm is for the visit's value, which one measurement's need not share."""
    notes = [note for part in output.parts for note in physician_notes(part)]
    if (l_min := output.median(CARDIAC_OUTPUT["l_min"])) is not None:
        alarm = alarm_for(l_min, output.measurements[0].analysis.subject)
        notes.append(sentence(for_reader(alarm)))
    return [note for note in dict.fromkeys(notes) if note]
