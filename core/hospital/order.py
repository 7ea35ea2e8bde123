"""One entry of a worklist, and the patient and visit that it belongs to."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from typing import Self

from core.errors import InputError
from core.hospital.text import readable_name
from core.records import Patient


@dataclass(frozen=True, kw_only=True)
class Order:
    """Each field is DICOM's own text, so that it goes back to the archive as it came.

    `guessed` lists the fields whose character set had to be guessed, with spaces between.
    """

    patient_id: str = ""
    issuer: str = ""
    name: str = ""
    birth_date: str = ""
    sex: str = ""
    accession_number: str = ""
    study_uid: str = ""
    referrer: str = ""
    procedure_id: str = ""
    procedure: str = ""
    start_time: str = ""
    guessed: str = ""

    @classmethod
    def from_json(cls, stored: Mapping[str, str]) -> Self:
        return cls(**stored)

    def to_json(self) -> dict[str, str]:
        return asdict(self)

    @property
    def born(self) -> date | None:
        try:
            return date.fromisoformat(self.birth_date.replace(".", ""))
        except ValueError:
            return None

    @property
    def clock_time(self) -> str:
        digits = self.start_time.replace(":", "")
        return f"{digits[:2]}:{digits[2:4] or '00'}" if digits else ""

    def is_same(self, other: "Order") -> bool:
        """Whether both are one order, whose time or spelling may have been changed."""
        return (self.study_uid, self.accession_number) == (other.study_uid, other.accession_number)

    def is_guess(self, field: str) -> bool:
        return field in self.guessed.split()

    def patient(self) -> Patient:
        """As the hospital knows them, not yet saved."""
        if not self.patient_id or self.is_guess("patient_id"):
            raise InputError(
                "This order has no patient id that can be read, so its report could not be filed. "
                "Have it corrected in the hospital's system, or enter the patient by hand."
            )
        return Patient(
            name=readable_name(self.name) or self.patient_id,
            record_number=self.patient_id,
            birth_date=self.born,
            sex=self.sex.lower() if self.sex in ("F", "M") else None,
        )
