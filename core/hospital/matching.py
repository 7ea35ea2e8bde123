"""Finding an order's patient in the records, without ever taking one person for another."""

from dataclasses import dataclass, replace

from core.hospital.order import Order
from core.records import Patient, Records, names


@dataclass(frozen=True)
class Match:
    """`ordered` is the patient as the hospital has them. `known` is whoever in the records may be
    that person, and `certain` says that number, name and birth date all agree."""

    ordered: Patient
    known: Patient | None
    certain: bool
    same_number: bool

    def merged(self, order: Order) -> Patient:
        """The known patient with the hospital's details, wherever it has them."""
        assert self.known is not None
        return replace(
            self.known,
            name=self.known.name if order.is_guess("name") else self.ordered.name,
            record_number=self.ordered.record_number,
            birth_date=self.ordered.birth_date or self.known.birth_date,
            sex=self.ordered.sex or self.known.sex,
        )


def match(records: Records, order: Order) -> Match:
    ordered = order.patient()
    known = records.patients.with_number(ordered)
    if known is not None:
        return Match(ordered, known, _agree(order, ordered, known), same_number=True)
    # A namesake with another number is, by the hospital's own word, someone else.
    for other in records.patients.likely_duplicates(ordered):
        if not other.record_number:
            return Match(ordered, other, certain=False, same_number=False)
    return Match(ordered, None, certain=False, same_number=False)


def _agree(order: Order, ordered: Patient, known: Patient) -> bool:
    if order.is_guess("name") or known.record_number != ordered.record_number:
        return False
    if ordered.birth_date not in (None, known.birth_date) or ordered.sex not in (None, known.sex):
        return False
    return names.same_name(names.fold(ordered.name), names.fold(known.name))
