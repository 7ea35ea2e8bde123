"""A study of simulated people, for trying the Study window. No Qt here."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from core.inputs.settings import Settings
from core.records import Records, Study
from core.study.data import AORTIC_PWV
from core.study.enrolling import Arrival, arrival_of, enrol_all
from core.study.readings import enter_reading
from core.study.recordings import Enrolment
from device.simulator import SimulatedPerson, simulate

DEMO_STUDY = Study(name="Demo study", visit_labels=("first", "second"), simulated=True)
DEMO_PEOPLE = 16
DEMO_GROUPS = ("Demo A", "Demo B")
DEMO_OPERATORS = ("Demo 1", "Demo 1", "Demo 2")  # of a visit's three measurements
DEMO_INSTRUMENT = "Demo instrument"
DEMO_RATE_HZ = 1000
DAYS_BETWEEN_VISITS = 14
# The true SDs, as shares of PWV, that the study's statistics should find again.
DAY_SHARE = 0.05
OPERATOR_SHARE = 0.025
MEASUREMENT_SHARE = 0.02
INSTRUMENT_SHARE = 0.05
INSTRUMENT_BIAS_M_S = 0.3


@dataclass(frozen=True)
class Planned:
    enrolment: Enrolment
    person: SimulatedPerson
    other_m_s: float


def make_demo_study(records: Records, people: int = DEMO_PEOPLE) -> Study:
    """The same study every time, so making it again only completes it."""
    made = [study for study in records.studies.all() if study.simulated]
    study = made[0] if made else records.studies.add(DEMO_STUDY)
    plan = [each for index in range(people) for each in _measurements_of(index)]
    enrol_all(records, study, plan, _recorded)
    codes = {each.id: each.code for each in records.studies.participants(study.id)}
    with records.together():
        for visit in records.studies.visits(study.id):
            if records.studies.readings(visit.visit_id):
                continue
            place = codes[visit.participant_id], visit.label
            for each in plan:
                if (each.enrolment.participant, each.enrolment.visit) == place:
                    enter_reading(
                        records, visit.visit_id, DEMO_INSTRUMENT, AORTIC_PWV, each.other_m_s
                    )
    return study


def _measurements_of(index: int) -> list[Planned]:
    random = np.random.default_rng(index)
    group = index % len(DEMO_GROUPS)
    age_years = int(random.integers(22, 78))
    usual_m_s = (4.6 + 0.07 * age_years + 0.8 * group) * random.lognormal(0, 0.08)
    habits = {name: random.normal(0, OPERATOR_SHARE) for name in dict.fromkeys(DEMO_OPERATORS)}
    plan = []
    for number, label in enumerate(DEMO_STUDY.visit_labels):
        day = date.today() - timedelta(DAYS_BETWEEN_VISITS * (2 - number))
        todays_m_s = usual_m_s * random.lognormal(0, DAY_SHARE)
        person = SimulatedPerson(
            age_years=age_years,
            sbp_mmhg=round(random.normal(108 + 0.4 * age_years, 6)),
            dbp_mmhg=round(random.normal(76, 4)),
            heart_rate_bpm=round(random.normal(67, 6)),
        )
        for operator in DEMO_OPERATORS:
            pwv_m_s = todays_m_s * random.lognormal(habits[operator], MEASUREMENT_SHARE)
            other_m_s = todays_m_s * random.lognormal(0, INSTRUMENT_SHARE) - INSTRUMENT_BIAS_M_S
            enrolment = Enrolment(
                participant=f"P{index + 1:02}",
                visit=label,
                group=DEMO_GROUPS[group],
                operator=operator,
                day=day,
            )
            measured = replace(
                person,
                pwv_m_s={
                    "aortic": pwv_m_s,
                    "arm": 0.45 * pwv_m_s + 5.4,
                    "leg": 0.5 * pwv_m_s + 5.9,
                },
                noise=float(random.lognormal(0.8, 0.7)),
                seed=int(random.integers(2**31)),
            )
            plan.append(Planned(enrolment, measured, round(other_m_s, 1)))
    return plan


def _recorded(planned: Planned) -> Arrival:
    recording = simulate(planned.person, rate_hz=DEMO_RATE_HZ)
    return arrival_of(planned.enrolment, recording, planned.person.subject(), Settings())
