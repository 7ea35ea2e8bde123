"""Who and what a page is about: the masthead, the patient, the visit and the signature."""

from PySide6.QtGui import QImage

from clinician_app.charts.canvas import RIGHT
from clinician_app.figures import velocity
from clinician_app.figures.estimates import visit_heart_rate
from clinician_app.figures.measurements import numbers_of
from clinician_app.naming import SEX_WORDS, visit_name
from clinician_app.report.blocks import (
    BODY,
    INK,
    SMALL,
    Block,
    Columns,
    Logo,
    Rule,
    Stack,
    Text,
    note,
)
from clinician_app.report.content import Content, Issue, one_line
from clinician_app.wording import ABSENT, number
from core.hospital.order import Order
from core.results.catalogue import HEART_RATE

UNNAMED = "Name not given"
LONG_NAME = 60  # characters; a longer name is set smaller
LONGEST_ON_PAGE_ONE = 160  # characters of the medication or the notes; page two has the rest
FIELD_SHARES = (1, 1, 1, 1, 1.25)


def masthead(content: Content, title: str) -> Block:
    parts: list[Block] = [
        Text(title, 6.0, INK.accent, bold=True),
        Text(content.clinic, BODY + 0.3, bold=True, align=RIGHT),
    ]
    shares = [5.0, 3.4]
    image = QImage.fromData(content.logo) if content.logo else QImage()
    if not image.isNull():
        parts.append(Logo(image, 12))
        shares.append(min(0.62 * image.width() / image.height(), 2.0))
    return Stack([Columns(parts, shares, 3, align=0.5), Rule(0.5, INK.accent)], 1.5)


def patient_name(content: Content, font_warning: str) -> Block:
    size = 3.8 if len(content.name) > LONG_NAME else 5.2
    name = Text(content.name or UNNAMED, size, bold=True)
    return Stack([name, Text(font_warning, SMALL, bold=True)], 1.2)


def patient_and_visit(content: Content, font_warning: str) -> Block:
    rows = [_fields(_patient_fields(content)), _fields(_visit_fields(content))]
    lines = [_line("Cuff pressure", _cuff(content))]
    if content.visit is not None and content.visit.order is not None:
        lines.append(
            _line("Accession no.", Order.from_json(content.visit.order).accession_number or ABSENT)
        )
    for name, text in free_texts(content).items():
        shown = one_line(text, LONGEST_ON_PAGE_ONE)
        lines.append(_line(name, f"{shown} (in full on page 2)" if is_cut(text) else shown))
    return Stack([patient_name(content, font_warning), *rows, Stack(lines, 0.3)], 1.2)


def free_texts(content: Content) -> dict[str, str]:
    """Those of the visit's longer entries that were filled in, by name."""
    texts = {"Medication": content.context.medication, "Notes": content.context.notes}
    return {name: text for name, text in texts.items() if text}


def is_cut(text: str) -> bool:
    return len(one_line(text, len(text))) > LONGEST_ON_PAGE_ONE


def typed_texts(content: Content) -> list[str]:
    """Whatever is printed that a user may have typed, in any script."""
    texts = [
        content.name,
        content.clinic,
        content.context.conclusion,
        *free_texts(content).values(),
    ]
    texts += [*_patient_fields(content).values(), *_visit_fields(content).values()]
    texts += [content.reference.provenance, content.reference.people]
    texts += [visit_name(point.result.visit) for point in content.earlier_visits]
    for each in content.measurements:
        texts += [content.operator_of(each), one_line(each.analysis.recording.source)]
    return texts


def signature(issue: Issue | None) -> Block:
    """Lines for a pen or, once a physician has signed in Upstroke, who and when."""
    entries = {"Physician": "", "Signature": "", "Date": ""}
    if issue is not None and issue.signed_by:
        entries = {
            "Physician": one_line(issue.signed_by, 70),
            "Signature": "Signed electronically in Upstroke",
            "Date": f"{issue.at:%Y-%m-%d %H:%M}",
        }
    cells = [
        Stack([Text(text), Rule(0.2, INK.text), note(name)], 0.6) for name, text in entries.items()
    ]
    return Columns(cells, (3, 3, 1.6), gap=8, align=1)


def _line(name: str, text: str) -> Block:
    return Columns([Text(name, SMALL + 0.2, INK.muted), Text(text, SMALL + 0.2)], (1, 7.6), gap=2)


def _fields(fields: dict[str, str]) -> Block:
    cells = [Stack([note(name), Text(text or ABSENT)], -0.3) for name, text in fields.items()]
    return Columns(cells, FIELD_SHARES, gap=2)


def _patient_fields(content: Content) -> dict[str, str]:
    patient = content.patient
    subject = content.analysis.subject
    age = "" if subject.age_years is None else f"{int(subject.age_years)} years"
    sizes = ((subject.height_cm, "cm"), (subject.weight_kg, "kg"))
    return {
        "Record number": patient.record_number if patient else "",
        "Born": str(patient.birth_date or "") if patient else "",
        "Age, sex": ", ".join(filter(None, (age, SEX_WORDS.get(subject.sex or "")))),
        "Height, weight": ", ".join(f"{value:g} {unit}" for value, unit in sizes if value),
        "Smoking": content.context.smoking,
    }


def _visit_fields(content: Content) -> dict[str, str]:
    visit = content.visit
    context = content.context
    operators = dict.fromkeys(content.operator_of(each) for each in content.reported)
    when = {"Visit": visit_name(visit)} if visit else {"Recorded": content.measured_on}
    return {
        **when,
        "Operator": ", ".join(filter(None, operators)),
        "Referrer": context.referrer,
        "Posture, side": ", ".join(filter(None, (context.posture, context.side))),
        **_heart_rate(content),
    }


def _heart_rate(content: Content) -> dict[str, str]:
    pooled = visit_heart_rate(content.measurements)
    if not pooled.parts:
        return {HEART_RATE.label: ""}
    words = [number(pooled.median(HEART_RATE), HEART_RATE.digits, HEART_RATE.unit)]
    if any(beats.paced for beats in pooled.parts):
        words.append("paced")
    if any(beats.irregular for beats in pooled.parts):
        words.append("irregular")
    name = HEART_RATE.label
    if len(content.measurements) > 1:
        name += f" (from {numbers_of(pooled.measurements)})"
    return {name: ", ".join(words)}


def _cuff(content: Content) -> str:
    if content.visit is not None and content.visit.cuff:
        return velocity.cuff_note(content.visit)
    subject = content.analysis.subject
    text = velocity.cuff_text(subject.sbp_mmhg, subject.dbp_mmhg)
    return "Not entered" if text == ABSENT else f"{text} mmHg"
