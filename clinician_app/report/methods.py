"""How the report's figures were found, and where its reference values come from."""

from clinician_app.figures.measurements import Measurement, names_of
from clinician_app.report.blocks import SMALL, Block, Columns, Text, section
from clinician_app.report.content import Content
from clinician_app.wording import sentence
from core.clinical import CUTOFF_M_S
from core.clinical.change import REPEAT_VARIATION
from core.clinical.consensus import AGREEMENT_M_S
from core.clinical.indices import STANDARD_DIASTOLIC_MMHG
from core.sensors.wording import sensors_sentence

VELOCITY_METHOD = (
    "The path divided by the time between the feet of the pulse at its two ends. A foot is the "
    "start of the upstroke. SD is the spread of PWV from beat to beat."
)
VISIT_METHOD = (
    f"Two measurements are taken, and a third if they differ by more than {AGREEMENT_M_S:g} m/s. "
    "Each figure on page one is the median of the measurements named beside it."
)
INDICES_METHOD = (
    "Vascular age is the range of ages at which the reference median, in the patient's pressure "
    f"class, is within {REPEAT_VARIATION:.0%} of this PWV. PWV at {STANDARD_DIASTOLIC_MMHG} mmHg "
    "assumes that pressure rises exponentially with the artery's diameter. Neither is validated "
    "against outcomes."
)
ESTIMATES_METHOD = (
    "Central pressure and cardiac output are estimated from the shape of the pulse, and inherit "
    "any error of the pressure that it was scaled to. Neither is measured."
)


def methods_section(content: Content) -> Block:
    paragraphs = {}
    analyses = [each.analysis for each in content.reported]
    if any(each.sites for each in analyses):
        paragraphs["PWV"] = VELOCITY_METHOD
        paragraphs["Sensors"] = _sensors(content.reported)
    if content.visit_result is not None:
        paragraphs["The visit"] = VISIT_METHOD
    if content.headline.placing.pwv_m_s is not None:
        paragraphs["Reference values"] = _reference(content)
    if not all(each.absent for each in content.headline.indices):
        paragraphs["Indices"] = INDICES_METHOD
    if any(each.cardiac_output.l_min or each.central.systolic_mmhg for each in analyses):
        paragraphs["Estimates"] = ESTIMATES_METHOD
    if not paragraphs:
        return Text("")
    rows = [
        Columns([Text(name, SMALL + 0.1, bold=True), Text(text, SMALL + 0.1)], (1, 6))
        for name, text in paragraphs.items()
    ]
    return section("Methods", *rows)


def _reference(content: Content) -> str:
    reference = content.reference
    text = f"{reference.provenance} {sentence(reference.people)}"
    if len(reference.classes) > 1:
        text += " The higher of the two cuff pressures decides the class."
    return f"{text} The {CUTOFF_M_S:g} m/s threshold is from Van Bortel 2012, second-hand."


def _sensors(measurements: list[Measurement]) -> str:
    alike: dict[str, list[Measurement]] = {}
    for each in measurements:
        alike.setdefault(sensors_sentence(each.analysis.recording), []).append(each)
    if len(alike) == 1:
        return next(iter(alike))
    return " ".join(f"{names_of(each).capitalize()}: {text}" for text, each in alike.items())
