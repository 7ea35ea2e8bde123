"""Each of a study's findings in tables and sentences. No Qt here."""

from collections.abc import Mapping, Sequence

from clinician_app.study.section import (
    Scatter,
    Section,
    Strips,
    digits_for,
    interval_cells,
    interval_text,
    p_text,
    with_unit,
)
from clinician_app.wording import ABSENT, SEGMENT_NAMES, counted, number
from core.reasons import study as why
from core.study.data import OUTPUT_QUANTITY, Quantity, StudyData
from core.study.findings import AgreementFindings, ContrastFindings, RepeatFindings
from core.study.statistics.agreement import Agreement
from core.study.statistics.artery import ArteryGrade, artery_source
from core.study.statistics.components import VARIANCE_SOURCES
from core.study.statistics.contrasts import Contrast, Effect
from core.study.statistics.repeatability import Repeatability
from core.study.statistics.steadiness import UNSTEADY_SD_M_S, Steadiness
from core.study.statistics.values import Interval

ESTIMATE_HEADERS = ("", "Estimate", "95% CI")


def people(count: int) -> str:
    return "1 person" if count == 1 else f"{count} people"


def overview(data: StudyData) -> list[str]:
    """What the study holds, and what was left out of its figures."""
    entered = [value for values in data.entered.values() for value in values]
    codes = {each.enrolment.participant for each in data.recordings}
    codes |= {value.participant for value in entered}
    held = [people(len(codes))]
    if data.recordings:
        held.append(counted(len(data.recordings), "recording"))
    if entered:
        held.append(counted(len(entered), "entered reading"))
    sentences = [", ".join(held) + "."]
    if data.method:
        sentences.append(f"Foot method: {data.method}.")
    if data.convention:
        sentences.append(f"Path: {data.convention.lower()}.")
    out = sum(each.left_out or "aortic" not in each.counting for each in data.recordings)
    if out:
        sentences.append(f"The aortic figures leave out {counted(out, 'recording')}.")
    return [" ".join(sentences), *data.notes]


def repeatability_sections(found: RepeatFindings) -> list[Section]:
    quantity = found.quantity
    title = f"{quantity.label}: repeatability"
    every = found.of_all_readings
    if every.within_sd is None:
        return [Section(title, notes=[every.reason or ""])]
    visits = found.between_visits
    rows = [
        (name, *cells, *visit_cells)
        for (name, *cells), (_, *visit_cells) in zip(
            _repeat_rows(every, quantity), _repeat_rows(visits, quantity), strict=True
        )
    ]
    notes = [
        f"{counted(every.readings, 'reading')} of {people(every.people)}, {every.repeated} of "
        f"them with repeats; mean {number(every.mean, digits_for(quantity), quantity.result.unit)}."
        " Two readings differ by less than the repeatability coefficient 19 times in 20. The ICC "
        "is one-way, for a single reading.",
        every.cv_reason or "",
        f"Between visits: {visits.reason}"
        if visits.reason
        else f"Between visits compares each visit's median, in {people(visits.repeated)}.",
    ]
    unit = quantity.result.unit
    picture = Scatter(
        with_unit("Person's mean", unit),
        with_unit("SD", unit),
        every.points,
        [("Within-subject SD", every.within_sd)],
    )
    headers = ("", "All readings", "95% CI", "Between visits", "95% CI")
    return [Section(title, headers, rows, notes, picture), _components_section(found)]


def _repeat_rows(found: Repeatability, quantity: Quantity) -> list[tuple[str, str, str]]:
    unit = quantity.result.unit
    digits = digits_for(quantity)
    return [
        (with_unit("Within-subject SD", unit), *interval_cells(found.within_sd, digits)),
        ("Coefficient of variation, %", *interval_cells(found.cv_percent, 1)),
        (with_unit("Repeatability coefficient", unit), *interval_cells(found.coefficient, digits)),
        ("ICC", *interval_cells(found.icc, 2)),
    ]


def _components_section(found: RepeatFindings) -> Section:
    components = found.components
    digits = digits_for(found.quantity)
    rows = [
        (f"Between {source}", number(components.sds.get(source), digits))
        for source in VARIANCE_SOURCES
    ]
    reasons = dict.fromkeys(components.reason_for(source) for source in VARIANCE_SOURCES)
    notes = [reason or "" for reason in reasons]
    if components.reason is None:
        notes.append("From a mixed model with a level for each person, visit and operator.")
    else:
        notes = [components.reason]
    headers = ("", with_unit("SD", found.quantity.result.unit))
    title = f"{found.quantity.label}: where the variance lies"
    return Section(title, headers, rows if components.sds else (), notes)


def steadiness_sections(found: Mapping[str, Sequence[Steadiness]], own: str) -> list[Section]:
    if not found:
        return [Section("Foot methods", notes=[why.NO_OTHER_METHODS])]
    headers = (
        "Method",
        "Recordings",
        "Mean SD, m/s",
        "Excess SD (95% CI)",
        "p",
        f"SD ≥ {UNSTEADY_SD_M_S:g} m/s",
        "p",
    )
    note = (
        f"The beat-to-beat SD of PWV with each method's automatic feet. Each is tested against "
        f"{own}, person by person (paired t and McNemar's tests, with Holm's correction)."
    )
    sections: list[Section] = []
    for segment, rows in found.items():
        notes = [note] if not sections else []
        notes += dict.fromkeys(row.reason for row in rows if row.reason)
        title = f"{SEGMENT_NAMES[segment]} PWV: steadiness by foot method"
        sections.append(Section(title, headers, [_steadiness_row(row) for row in rows], notes))
    return sections


def _steadiness_row(row: Steadiness) -> tuple[str, ...]:
    return (
        row.method,
        str(row.recordings),
        number(row.mean_sd_m_s, 2),
        interval_text(row.excess_sd_m_s, 2),
        p_text(row.sd_p),
        str(row.unsteady) if row.recordings else ABSENT,
        p_text(row.unsteady_p),
    )


def agreement_sections(found: AgreementFindings) -> list[Section]:
    quantity = found.quantity
    result = found.agreement
    title = f"{quantity.label}: {result.device} against {result.reference}"
    graded = [] if found.artery is None else [_artery_section(found.artery)]
    if result.bias is None or result.limits is None:
        return [Section(title, notes=[result.reason or ""]), *graded]
    unit = quantity.result.unit
    notes = [f"{people(len(result.pairs))}; {result.device} minus {result.reference}."]
    if result.has_repeats:
        notes.append("Each person's readings are averaged, which narrows the first limits.")
    if result.slope is not None:
        notes.append(
            "Proportional bias is the slope of the difference on the mean; "
            f"its p is {p_text(result.slope_p)}."
        )
    levels = [
        ("Upper limit", result.limits.upper),
        ("Bias", result.bias),
        ("Lower limit", result.limits.lower),
    ]
    points = list(zip(result.means.tolist(), result.differences.tolist(), strict=True))
    picture = Scatter(
        with_unit("Mean of both", unit), with_unit("Difference", unit), points, levels
    )
    rows = _agreement_rows(result, quantity)
    return [Section(title, ESTIMATE_HEADERS, rows, notes, picture), *graded]


def _agreement_rows(result: Agreement, quantity: Quantity) -> list[tuple[str, str, str]]:
    named: dict[str, Interval | None] = {"Bias": result.bias}
    if result.limits is not None:
        named["SD of the differences"] = result.limits.sd
        named["Lower limit of agreement"] = result.limits.lower
        named["Upper limit of agreement"] = result.limits.upper
    if result.has_repeats and result.single_limits is not None:
        named["Lower limit, single readings"] = result.single_limits.lower
        named["Upper limit, single readings"] = result.single_limits.upper
    rows = [
        (with_unit(name, quantity.result.unit), *interval_cells(interval, digits_for(quantity)))
        for name, interval in named.items()
    ]
    rows.append(("Proportional bias", *interval_cells(result.slope, 2)))
    if quantity == OUTPUT_QUANTITY:
        rows.append(("Percentage error", *interval_cells(result.percentage_error, 0)))
    return rows


def _artery_section(artery: ArteryGrade) -> Section:
    title = "ARTERY 2010 grade"
    if artery.grade is not None:
        title += f": {artery.grade}" if artery.complete else ": not yet"
    rows = [
        (f"People {quota.name}", str(quota.people), str(quota.needed)) for quota in artery.quotas
    ]
    counting = f"A person counts with {artery.readings_each} readings from each instrument."
    standing = artery.reason or ""
    if artery.grade is not None and not artery.complete:
        standing += f" That is “{artery.grade}”."
    notes = [standing, counting, artery_source()]
    return Section(title, ("", "So far", "Needed"), rows, notes)


def contrast_sections(found: ContrastFindings) -> list[Section]:
    quantity = found.quantity
    sections = [_contrast_section(each, quantity) for each in found.groups + found.visits]
    if not found.groups:
        sections.append(Section(f"{quantity.label}: between groups", notes=[why.ONE_GROUP]))
    if not found.visits:
        sections.append(Section(f"{quantity.label}: between visits", notes=[why.ONE_VISIT_EACH]))
    return sections


def _contrast_section(contrast: Contrast, quantity: Quantity) -> Section:
    kind = "visit" if contrast.paired else "group"
    title = f"{quantity.label}: {kind} “{contrast.second}” minus “{contrast.first}”"
    if contrast.crude is None:
        return Section(title, notes=[contrast.reason or ""])
    digits = digits_for(quantity)
    unit = quantity.result.unit
    count = contrast.first_values.size
    if contrast.paired:
        basis = (
            "Each person's own change; adjusted to the mean age and an unchanged pressure and rate."
        )
    else:
        count += contrast.second_values.size
        basis = "Each person's first visit; adjusted for age, mean pressure and heart rate."
    rows = [
        _effect_row("As measured", contrast.crude, count, digits),
        _effect_row("Adjusted", contrast.adjusted, contrast.adjusted_people, digits),
    ]
    names = (contrast.first, contrast.second)
    picture = Strips(unit, names, (contrast.first_values, contrast.second_values), contrast.paired)
    headers = ("", with_unit("Difference", unit), "95% CI", "p", "People")
    return Section(title, headers, rows, [basis, contrast.adjusted_reason or ""], picture)


def _effect_row(name: str, effect: Effect | None, count: int, digits: int) -> tuple[str, ...]:
    if effect is None:
        return name, ABSENT, "", ABSENT, str(count)
    return name, *interval_cells(effect.difference, digits), p_text(effect.p), str(count)
