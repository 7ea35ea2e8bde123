"""The questions that a study answers, each from its data."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core.clinical.change import RepeatVariation
from core.inputs.recording import SEGMENTS
from core.inputs.settings import METHODS
from core.reasons import Reason, reason_json
from core.reasons import study as why
from core.study.data import AORTIC_PWV, OWN_DEVICE, Quantity, StudyData
from core.study.statistics import contrasts, repeatability
from core.study.statistics.agreement import Agreement, agreement
from core.study.statistics.artery import ArteryGrade, artery_grade
from core.study.statistics.components import Components, variance_components
from core.study.statistics.contrasts import Contrast
from core.study.statistics.repeatability import Repeatability
from core.study.statistics.steadiness import Steadiness, steadiness_by_method

LEAST_FOR_CLINIC_FIGURE = 15  # people; with fewer, the true figure may be half as large again


@dataclass(frozen=True)
class RepeatFindings:
    quantity: Quantity
    of_all_readings: Repeatability
    between_visits: Repeatability
    components: Components

    def to_json(self) -> dict[str, Any]:
        return {
            **self.of_all_readings.to_json(),
            "between_visits": self.between_visits.to_json(),
            "components": self.components.to_json(),
        }


@dataclass(frozen=True)
class AgreementFindings:
    quantity: Quantity
    agreement: Agreement
    artery: ArteryGrade | None  # for aortic PWV alone

    def to_json(self) -> dict[str, Any]:
        return {
            **self.agreement.to_json(),
            "artery": None if self.artery is None else self.artery.to_json(),
            **reason_json(None if self.artery else why.NOT_GRADED_QUANTITY, "artery_reason"),
        }


@dataclass(frozen=True)
class ContrastFindings:
    quantity: Quantity
    groups: list[Contrast]
    visits: list[Contrast]

    def to_json(self) -> dict[str, Any]:
        return {
            "groups": [contrast.to_json() for contrast in self.groups],
            **reason_json(None if self.groups else why.ONE_GROUP, "groups_reason"),
            "visits": [contrast.to_json() for contrast in self.visits],
            **reason_json(None if self.visits else why.ONE_VISIT_EACH, "visits_reason"),
        }


def find_repeatability(
    data: StudyData, quantity: Quantity, device: str = OWN_DEVICE
) -> RepeatFindings:
    values = data.values(quantity, device)
    return RepeatFindings(
        quantity,
        repeatability.of_all_readings(values),
        repeatability.between_visits(values),
        variance_components(values),
    )


def find_agreement(
    data: StudyData, quantity: Quantity, reference: str, device: str = OWN_DEVICE
) -> AgreementFindings:
    found = agreement(data.values(quantity), device, reference)
    artery = artery_grade(found) if quantity == AORTIC_PWV else None
    return AgreementFindings(quantity, found, artery)


def find_contrasts(
    data: StudyData, quantity: Quantity, device: str = OWN_DEVICE
) -> ContrastFindings:
    values = data.values(quantity, device)
    groups = contrasts.between_groups(values)
    return ContrastFindings(quantity, groups, contrasts.change_between_visits(values))


def find_steadiness(data: StudyData) -> dict[str, list[Steadiness]]:
    """By segment, for those that have a PWV. Poor recordings count: they are what it is about."""
    compared = [each for each in data.recordings if each.method_sds and not each.left_out]
    participants = [recording.enrolment.participant for recording in compared]
    found = {}
    for segment in SEGMENTS:
        sds_m_s = {
            method: np.array([each.method_sds[method][segment] for each in compared], float)
            for method in METHODS
        }
        if any(np.isfinite(sds).any() for sds in sds_m_s.values()):
            found[segment] = steadiness_by_method(participants, sds_m_s, data.method)
    return found


def clinic_variation(data: StudyData) -> tuple[RepeatVariation | None, Reason | None]:
    """The variation of aortic PWV between visits, or why it cannot stand in for the assumed one."""
    if data.simulated:
        return None, why.SIMULATED_STUDY
    visits = repeatability.visit_readings(data.values(AORTIC_PWV, OWN_DEVICE))
    repeated = sum(readings.size > 1 for readings in visits)
    if repeated < LEAST_FOR_CLINIC_FIGURE:
        return None, why.TOO_FEW_RETURNED.filled(count=repeated, least=LEAST_FOR_CLINIC_FIGURE)
    # Changes are judged as ratios, so the SD is that of the logarithms.
    variance, _ = repeatability.within_variance([np.log(readings) for readings in visits])
    if not variance:
        return None, why.IDENTICAL_REPEATS
    return RepeatVariation(round(float(np.sqrt(variance)), 4), data.name, repeated), None
