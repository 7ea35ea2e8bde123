"""Which findings a study's data gives, by topic. Slow, and no Qt here."""

from clinician_app.study import wording
from clinician_app.study.section import Section
from core.reasons import study as why
from core.study import findings
from core.study.data import (
    AORTIC_PWV,
    COMPARED_QUANTITIES,
    OWN_DEVICE,
    PWV_QUANTITIES,
    Quantity,
    StudyData,
)
from core.support.progress import checkpoint


def measured(data: StudyData) -> list[Quantity]:
    """The segments that have a PWV; the aortic one if none has."""
    return [each for each in PWV_QUANTITIES if data.values(each, OWN_DEVICE)] or [AORTIC_PWV]


def repeatability_topic(data: StudyData) -> list[Section]:
    sections = []
    quantities = measured(data)
    for done, quantity in enumerate(quantities):
        checkpoint(done / len(quantities))
        sections += wording.repeatability_sections(findings.find_repeatability(data, quantity))
    return sections


def methods_topic(data: StudyData) -> list[Section]:
    return wording.steadiness_sections(findings.find_steadiness(data), data.method)


def agreement_topic(data: StudyData) -> list[Section]:
    sections = []
    for quantity in COMPARED_QUANTITIES:
        for device in data.devices(quantity):
            if device != OWN_DEVICE:
                found = findings.find_agreement(data, quantity, device)
                sections += wording.agreement_sections(found)
    return sections or [Section("Agreement", notes=[why.NO_OTHER_INSTRUMENT])]


def groups_topic(data: StudyData) -> list[Section]:
    sections = []
    for quantity in measured(data):
        sections += wording.contrast_sections(findings.find_contrasts(data, quantity))
    return sections


TOPICS = {
    "Repeatability": repeatability_topic,
    "Foot methods": methods_topic,
    "Agreement": agreement_topic,
    "Groups and change": groups_topic,
}
