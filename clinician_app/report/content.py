"""All that a report is made from. No Qt here."""

import unicodedata
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from clinician_app.report.paper import PAPERS_MM
from core.analysis import Analysis
from core.clinical import Distances
from core.errors import InputError
from core.records import Patient, TrendPoint, Visit, VisitResult
from core.records.model import LONGEST_TEXT

if TYPE_CHECKING:
    from core.circulation import Estimate


@dataclass(frozen=True, eq=False)
class Content:
    """`name` serves when there is no `patient`, and `operator` when the visit names none.

    `counts` says whether this recording is one of those behind `visit_result`. `logo` is a
    picture file's bytes. `circulation` adds the page of model estimates.
    """

    analysis: Analysis
    _: KW_ONLY
    name: str = ""
    patient: Patient | None = None
    visit: Visit | None = None
    visit_result: VisitResult | None = None
    counts: bool = True
    trend: Sequence[TrendPoint] = ()
    clinic: str = ""
    logo: bytes | None = None
    operator: str = ""
    paper: str = "a4"
    circulation: "Estimate | None" = None

    def __post_init__(self) -> None:
        if self.paper not in PAPERS_MM:
            raise InputError(f"The paper must be {' or '.join(PAPERS_MM)}, not '{self.paper}'.")
        name = self.patient.name if self.patient else self.name
        operator = (self.visit and self.visit.operator) or self.operator
        for field, text in (("name", name), ("clinic", self.clinic), ("operator", operator)):
            object.__setattr__(self, field, one_line(text))

    @property
    def distances(self) -> Distances | None:
        return self.visit.distances if self.visit else None

    @property
    def source(self) -> str:
        return one_line(self.analysis.recording.source)

    @property
    def recorded(self) -> str:
        """When, as far as that is known. Dates are ISO, which no country misreads."""
        if (started_at := self.analysis.recording.started_at) is not None:
            return f"{started_at:%Y-%m-%d %H:%M}"
        return str(self.visit.day) if self.visit else ""

    @property
    def earlier_visits(self) -> list[TrendPoint]:
        """The trend up to this visit: a report of a past visit does not know of later ones."""
        if self.visit is None:
            return list(self.trend)
        last = (self.visit.day, self.visit.id)
        return [p for p in self.trend if (p.result.visit.day, p.result.visit.id) <= last]


def one_line(text: str, longest: int = LONGEST_TEXT) -> str:
    """Composed characters, without control codes or bytes that a shell could not decode."""
    replaced = {"Cc": " ", "Cs": "\ufffd"}
    visible = "".join(replaced.get(unicodedata.category(each), each) for each in text)
    line = unicodedata.normalize("NFC", " ".join(visible.split()))
    return line if len(line) <= longest else line[: longest - 1] + "…"
