"""Entries that are possible but look like slips. No Qt here.

The operator corrects each or confirms it. Until then Results and the report repeat it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from clinician_app.naming import visit_name
from core.clinical import CONVENTIONS, TAPES
from core.records import CuffReading, Records, Visit
from core.records.model import disagreeing_readings

# Lying down slows the heart by about 10 bpm.
CUFF_PULSE_OFF_BPM = 15
CUFF_PULSE_OFF_SHARE = 0.2
TAPE_CHANGE_CM = 2.0  # about what taping twice differs by
HEIGHT_CHANGE_CM = 3.0  # morning to evening is up to 2 cm
WEIGHT_CHANGE_SHARE = 0.1


@dataclass(frozen=True)
class Query:
    """`field` is `cuff`, `cuff_pulse`, or the attribute of the visit or its distances.

    `key` holds the values too, so that a confirmation lapses when one of them changes.
    `for_reader` states the fact, and `advice` tells the operator what to do.
    """

    key: str
    field: str
    for_reader: str
    advice: str

    @property
    def text(self) -> str:
        return f"{self.for_reader} {self.advice}"


def open_queries(
    records: Records, visit: Visit, ecg_bpm: float | None = None, as_measured: Visit | None = None
) -> list[Query]:
    """The visit's queries that nobody has confirmed.

    `ecg_bpm` is its recorded heart rate. `as_measured` is the same visit before it was edited,
    which serves for entries that no earlier visit has.
    """
    earlier = [as_measured] if as_measured else []
    for each in records.visits.of_patient(visit.patient_id, skip_damaged=True):
        if each.id == visit.id or each.day > visit.day:
            break
        earlier.append(each)
    queries = [*cuff_queries(visit.cuff, ecg_bpm), *change_queries(visit, earlier)]
    return [query for query in queries if query.key not in visit.confirmed]


def cuff_queries(cuff: Sequence[CuffReading], ecg_bpm: float | None = None) -> list[Query]:
    queries = []
    listed = disagreeing_readings(cuff)
    if listed is not None:
        fact = f"The cuff readings disagree: {listed} mmHg."
        queries.append(Query(f"cuff {listed}", "cuff", fact, "Check them, or take another."))
    if ecg_bpm is None:
        return queries
    limit_bpm = max(CUFF_PULSE_OFF_BPM, CUFF_PULSE_OFF_SHARE * ecg_bpm)
    pulses = [each.heart_rate_bpm for each in cuff if each.heart_rate_bpm is not None]
    listed = ", ".join(f"{pulse:g}" for pulse in pulses if abs(pulse - ecg_bpm) > limit_bpm)
    if listed:
        fact = f"The cuff's pulse of {listed} bpm is far from the {ecg_bpm:.0f} bpm recorded."
        advice = "Check that the cuff reading and the recording are both this patient's."
        queries.append(Query(f"cuff_pulse {listed}", "cuff_pulse", fact, advice))
    return queries


def change_queries(visit: Visit, earlier: Sequence[Visit]) -> list[Query]:
    """Each entry is set against the last of the `earlier` visits that has it."""
    queries = []
    for field, value in _compared(visit).items():
        had_it = [each for each in earlier if field in _compared(each)]
        if not had_it:
            continue
        before = _compared(had_it[-1])[field]
        if abs(value - before) > _allowed_change(field, before):
            queries.append(_changed_entry(field, value, before, _when(had_it[-1], visit)))
    taped = [each for each in earlier if each.distances.taped("aortic")]
    convention = visit.distances.convention
    if taped and taped[-1].distances.convention != convention:
        before_name = CONVENTIONS[taped[-1].distances.convention].lower()
        fact = (
            f"The aortic path is by '{CONVENTIONS[convention].lower()}', but was by "
            f"'{before_name}' {_when(taped[-1], visit)}."
        )
        advice = "That moves PWV by up to 30%."
        queries.append(Query(f"convention {convention}", "convention", fact, advice))
    return queries


def _changed_entry(field: str, value: float, before: float, when: str) -> Query:
    name = TAPES[field].label if field in TAPES else field.split("_")[0].capitalize()
    unit = field.split("_")[-1]
    fact = f"{name} is {value:g} {unit}, but was {before:g} {unit} {when}."
    advice = "PWV changes with it, so tape it again." if field in TAPES else "Check it."
    return Query(f"{field} {before:g} to {value:g}", field, fact, advice)


def _compared(visit: Visit) -> dict[str, float]:
    values = {"height_cm": visit.height_cm, "weight_kg": visit.weight_kg}
    values |= {field: getattr(visit.distances, field) for field in TAPES}
    return {field: value for field, value in values.items() if value is not None}


def _allowed_change(field: str, before: float) -> float:
    if field == "weight_kg":
        return WEIGHT_CHANGE_SHARE * before
    return HEIGHT_CHANGE_CM if field == "height_cm" else TAPE_CHANGE_CM


def _when(earlier: Visit, visit: Visit) -> str:
    return "when measured" if earlier.id == visit.id else f"at the visit of {visit_name(earlier)}"


def _spread(values: Sequence[float]) -> float:
    return max(values) - min(values) if values else 0.0
