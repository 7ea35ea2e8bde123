"""All that a report is made from. No Qt here."""

import unicodedata
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

from clinician_app.figures.headline import Headline, headline
from clinician_app.figures.measurements import Measurement
from clinician_app.report.paper import PAPERS_MM
from core.analysis import Analysis
from core.clinical import Distances, ReferenceTable, published_reference
from core.errors import InputError
from core.records import Patient, TrendPoint, Visit, VisitResult
from core.records.texts import LONGEST_TEXT

if TYPE_CHECKING:
    from core.circulation import Estimate


@dataclass(frozen=True)
class Issue:
    """What issuing adds to a report's pages. `replaces` holds earlier reports' numbers."""

    number: int
    at: datetime
    signed_by: str = ""
    replaces: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Context:
    """What is typed about a visit. Each field is the `Visit`'s of the same name."""

    referrer: str = ""
    medication: str = ""
    smoking: str = ""
    posture: str = ""
    side: str = ""
    notes: str = ""
    conclusion: str = ""

    @classmethod
    def of(cls, source: object) -> "Context":
        return cls(**{each.name: getattr(source, each.name) or "" for each in fields(cls)})


@dataclass(frozen=True, eq=False)
class Content:
    """`measurements` are all those of the visit. Without them, `analysis` is the only one, and
    `counts` says whether it is behind `visit_result`.

    `name` serves when there is no `patient`, `context` when there is no `visit`, and `operator`
    when neither a recording nor the visit names one. `queries` are doubts about the visit's
    entries, worded for the reader. `logo` is a picture file's bytes. `circulation`, a model of
    `analysis`, adds the page of its estimates.
    """

    analysis: Analysis
    _: KW_ONLY
    measurements: Sequence[Measurement] = ()
    name: str = ""
    patient: Patient | None = None
    visit: Visit | None = None
    visit_result: VisitResult | None = None
    counts: bool = True
    trend: Sequence[TrendPoint] = ()
    queries: Sequence[str] = ()
    context: Context = Context()
    reference: ReferenceTable = field(default_factory=published_reference)
    clinic: str = ""
    logo: bytes | None = None
    operator: str = ""
    paper: str = "a4"
    circulation: "Estimate | None" = None

    def __post_init__(self) -> None:
        if self.paper not in PAPERS_MM:
            raise InputError(f"The paper must be {' or '.join(PAPERS_MM)}, not '{self.paper}'.")
        if not self.measurements:
            self._set("measurements", (Measurement(self.analysis, counts=self.counts),))
        if self.visit is not None:
            self._set("context", Context.of(self.visit))
        self._set("name", one_line(self.patient.name if self.patient else self.name))
        self._set("clinic", one_line(self.clinic))

    @cached_property
    def headline(self) -> Headline:
        return headline(self.measurements, self.visit_result, self.reference, self.visit)

    @property
    def reported(self) -> list[Measurement]:
        """Those that get pages of their own: the ones that count or, if none does, all."""
        return [each for each in self.measurements if each.serves] or list(self.measurements)

    @property
    def simulated(self) -> bool:
        analyses = [each.analysis for each in self.reported]
        if self.circulation is not None:
            analyses.append(self.analysis)
        return any(each.recording.simulated for each in analyses)

    @property
    def distances(self) -> Distances | None:
        return self.visit.distances if self.visit else None

    @property
    def measured_on(self) -> str:
        """The visit's day or a lone file's time, if known. Dates are ISO, which nobody misreads."""
        if self.visit is not None:
            return str(self.visit.day)
        started_at = self.analysis.recording.started_at
        return "" if started_at is None else f"{started_at:%Y-%m-%d %H:%M}"

    @property
    def earlier_visits(self) -> list[TrendPoint]:
        """The trend up to this visit: a report of a past visit does not know of later ones."""
        if self.visit is None:
            return list(self.trend)
        last = (self.visit.day, self.visit.id)
        return [p for p in self.trend if (p.result.visit.day, p.result.visit.id) <= last]

    def operator_of(self, measurement: Measurement) -> str:
        if measurement.entry is not None and measurement.entry.operator:
            return measurement.entry.operator
        if self.visit is not None and self.visit.operator:
            return self.visit.operator
        return one_line(self.operator)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


def one_line(text: str, longest: int = LONGEST_TEXT) -> str:
    """Composed characters, without control codes or bytes that a shell could not decode."""
    replaced = {"Cc": " ", "Cs": "\ufffd"}
    visible = "".join(replaced.get(unicodedata.category(each), each) for each in text)
    line = unicodedata.normalize("NFC", " ".join(visible.split()))
    return line if len(line) <= longest else line[: longest - 1] + "…"
