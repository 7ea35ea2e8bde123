"""A study's recordings and entered readings, wherever they came from, as values for statistics."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from core.errors import InputError, check_range
from core.inputs.recording import SEGMENTS
from core.results import catalogue
from core.results.catalogue import BEATS_USED, CARDIAC_OUTPUT, HEART_RATE, PWV, PWV_SD, Result
from core.study.recordings import StudyRecording
from core.study.statistics.values import StudyValue, cuff_mean_mmhg
from core.support.words import counted
from core.velocity.segments import PWV_LIMITS_M_S

OWN_DEVICE = "Upstroke"


@dataclass(frozen=True)
class Quantity:
    """A result that is studied, by its catalogue column. `segment` is empty for the heart's."""

    column: str
    label: str
    result: Result
    segment: str = ""

    def check_possible(self, value: float) -> None:
        limits = PWV_LIMITS_M_S if self.result is PWV else self.result.possible
        check_range(self.label, value, *limits, self.result.unit)

    @property
    def own_table_headers(self) -> dict[str, str]:
        """Where a study's own table has this quantity, as `read_study_table` takes it."""
        if self.result in CARDIAC_OUTPUT.results:
            return {"quantity": self.column, "counts": "cardiac_output_counts"}
        if not self.segment:
            return {"quantity": self.column, "counts": "counts"}
        headers = {"quantity": self.column, "counts": f"{self.segment}_counts"}
        if self.result is PWV:
            headers["beat_sd"] = f"{self.segment}_{PWV_SD.name}"
            headers["beats"] = f"{self.segment}_{BEATS_USED.name}"
        return headers


def quantity_named(column: str) -> Quantity:
    for each in catalogue.columns():
        if each.name == column:
            member = each.keys[1] if len(each.keys) > 2 else ""
            label = f"{member.capitalize()} {each.result.label}".strip()
            return Quantity(column, label, each.result, member if member in SEGMENTS else "")
    raise InputError(f"'{column}' is not a result. Use a column of `upstroke study table`.")


PWV_QUANTITIES = tuple(quantity_named(f"{segment}_{PWV.name}") for segment in SEGMENTS)
AORTIC_PWV = PWV_QUANTITIES[0]
OUTPUT_QUANTITY = quantity_named(CARDIAC_OUTPUT["l_min"].column)
# Those that another instrument's readings can be entered for.
COMPARED_QUANTITIES = (
    *PWV_QUANTITIES,
    OUTPUT_QUANTITY,
    quantity_named(catalogue.CENTRAL["systolic_mmhg"].column),
    quantity_named(catalogue.CENTRAL["pulse_pressure_mmhg"].column),
)


@dataclass(frozen=True, kw_only=True)
class StudyData:
    """`entered` has, by column, the readings that were typed or came in a table.

    `visits` are the labels in their order, where the study gives one.
    """

    name: str
    method: str = ""
    convention: str = ""
    simulated: bool = False
    visits: tuple[str, ...] = ()
    recordings: tuple[StudyRecording, ...] = ()
    entered: Mapping[str, tuple[StudyValue, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def values(self, quantity: Quantity, device: str | None = None) -> list[StudyValue]:
        """Those that count, of one device or of all, in the order of the visits."""
        found = [
            _value_of(recording, quantity)
            for recording in self.recordings
            if _counts(recording, quantity)
        ]
        found += self.entered.get(quantity.column, ())
        order = {visit: index for index, visit in enumerate(self.visits)}
        found.sort(key=lambda value: order.get(value.visit, len(order) + _number_in(value.visit)))
        return [value for value in found if device in (None, value.device)]

    def with_simulated_apart(self) -> "StudyData":
        """Marked as simulated if all its recordings are; among real ones, those are left out."""
        count = sum(recording.simulated for recording in self.recordings)
        if not count or self.simulated:
            return self
        if count == len(self.recordings):
            return replace(self, simulated=True)
        recordings = tuple(
            replace(each, left_out=True, counting=frozenset(), doubt=None)
            if each.simulated
            else each
            for each in self.recordings
        )
        note = f"Left out as simulated: {counted(count, 'recording')}."
        return replace(self, recordings=recordings, notes=(*self.notes, note))

    def devices(self, quantity: Quantity) -> list[str]:
        return list(dict.fromkeys(value.device for value in self.values(quantity)))


def _number_in(visit: str) -> int:
    """Of a label such as "visit 2"; 0 for any other."""
    last = visit.rpartition(" ")[2]
    return int(last) if last.isdecimal() else 0


def _counts(recording: StudyRecording, quantity: Quantity) -> bool:
    if recording.left_out or recording.values.get(quantity.column) is None:
        return False
    if quantity.result in CARDIAC_OUTPUT.results:
        return recording.usual_output
    return not quantity.segment or quantity.segment in recording.counting


def _value_of(recording: StudyRecording, quantity: Quantity) -> StudyValue:
    enrolment = recording.enrolment
    subject = recording.subject
    headers = quantity.own_table_headers
    return StudyValue(
        participant=enrolment.participant,
        value=recording.values[quantity.column] or 0.0,
        visit=enrolment.visit,
        operator=enrolment.operator,
        device=OWN_DEVICE,
        group=enrolment.group,
        age_years=subject.age_years,
        mean_mmhg=cuff_mean_mmhg(subject.sbp_mmhg, subject.dbp_mmhg),
        heart_rate_bpm=recording.values.get(HEART_RATE.name),
        beat_sd=recording.values.get(headers.get("beat_sd", "")),
        beats=recording.values.get(headers.get("beats", "")),
    )
