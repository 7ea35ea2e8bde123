"""The way in to the clinic's records."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from core.clinical.change import ASSUMED_VARIATION, variation_in
from core.records import backup, results
from core.records.audit.trail import Audit
from core.records.captures import Captures
from core.records.corrections import Corrections
from core.records.damage.finding import check_whole, find_damage
from core.records.errors import Damage, DamagedError
from core.records.filing.changes import Filing
from core.records.filing.steps import Step
from core.records.folder import database_path
from core.records.opening import open_database
from core.records.patients import Patients
from core.records.preferences import Preferences
from core.records.protection import roles
from core.records.recordings import Recordings
from core.records.reports.deliveries import Deliveries
from core.records.reports.issued import Reports
from core.records.reports.status import ReportStatuses
from core.records.results import TrendPoint, VisitResult
from core.records.studies.store import Studies
from core.records.visits import Visits


class Records:
    """The records in `folder`, by default `data_folder()`. They are made if there are none.

        with Records() as records:
            patient = records.patients.add(Patient(name="Demo Zoë", demo=True))
            visit = records.visits.add(Visit(patient_id=patient.id, cuff=(CuffReading(120, 80),)))
            entry = records.recordings.add(visit.id, recording)
            records.corrections.save(entry.id, corrections)
            analysis = records.recordings.analyze(entry.id)

    Any thread may call any method. A change is whole and on the disk when its call returns,
    with its line in the audit trail. Every failure is an `InputError` with a message for the
    user, and changes nothing: `InUseError` when another copy is running, and `DamagedError`
    when the remedy is `restore`. With `read_only`, the records open beside a running copy.
    """

    def __init__(self, folder: Path | None = None, *, read_only: bool = False) -> None:
        self.path = database_path(folder)
        with ExitStack() as stack:
            database = open_database(self.path, stack, read_only=read_only)
            self._opened = stack.pop_all()
        self._database = database
        self.patients = Patients(database)
        self.visits = Visits(database, self.patients)
        self.corrections = Corrections(database, self.visits)
        stores = (database, self.patients, self.visits, self.corrections)
        self._filing = Filing(*stores)
        self.recordings = Recordings(*stores, self._filing)
        self.captures = Captures(database, self.recordings)
        self.reports = Reports(database, self.visits, self.recordings, ReportStatuses(*stores))
        self.deliveries = Deliveries(database)
        self.studies = Studies(database, self.visits, self._filing)
        self.audit = Audit(database)
        self.preferences = Preferences(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._opened.close()

    @property
    def operator(self) -> str:
        """Who is named for changes: the user, the `operator` preference, or the login name."""
        return self._database.operator()

    @property
    def user(self) -> roles.User | None:
        """Who is signed in; None if the records are not protected."""
        return self._database.user

    @property
    def protected(self) -> bool:
        return self.user is not None

    def may(self, right: str) -> bool:
        """Whether the user may `delete`, `sign` or `administer`."""
        return roles.may(self.user, right)

    @property
    def can_sign(self) -> bool:
        return self.may("sign")

    @contextmanager
    def together(self) -> Iterator[None]:
        """Make this thread's changes reach the disk as one, or not at all. Other writers wait."""
        with self._database.write():
            yield

    def visit_result(self, visit_id: int) -> VisitResult:
        """The consensus for each segment, from stored summaries.

        A recording whose summary is missing or outdated is analysed first, which takes time.
        """
        visit = self.visits.get(visit_id)
        return results.visit_result(visit, self.visits.method(visit_id), self.recordings)

    def trend(self, patient_id: int, segment: str = "aortic") -> list[TrendPoint]:
        """The undamaged visits that have a PWV for this segment, oldest first."""
        visit_results = []
        for visit in self.visits.of_patient(patient_id, skip_damaged=True):
            with suppress(DamagedError):
                visit_results.append(self.visit_result(visit.id))
        variation = variation_in(self.preferences) if segment == "aortic" else ASSUMED_VARIATION
        return results.trend(visit_results, segment, variation)

    def set_method(self, visit_id: int, method: str) -> Step:
        """Give all the visit's recordings this foot method, dropping feet moved under another."""
        return self._filing.set_method(visit_id, method)

    def move(
        self,
        recording_ids: Sequence[int],
        patient_id: int,
        *,
        with_entries: bool = False,
        to_visit_id: int | None = None,
    ) -> Step:
        """File recordings, with their corrections, under another patient or visit.

        They join `to_visit_id`, or else the patient's visit of their day, or a new one, and take
        its foot method. `with_entries` says that the old visit's entries belong with them: these
        are copied, and the old visit goes if no recording is left in it. Where both visits have
        an entry, one that has recordings of its own keeps it. Issued reports stay where they are.
        """
        return self._filing.move(
            recording_ids, patient_id, with_entries=with_entries, to_visit_id=to_visit_id
        )

    def move_visit(self, visit_id: int, patient_id: int) -> Step:
        """`move` all the visit's recordings, with its entries."""
        return self._filing.move_visit(visit_id, patient_id)

    def undo(self, step: Step) -> Step:
        """Take a step back, unless its visits have changed since. Undoing the result redoes it."""
        return self._filing.undo(step)

    @property
    def damage_seen(self) -> bool:
        """Whether a damaged record was met, or passed over, since the records were opened."""
        return self._database.damage_seen

    def damage(self) -> list[Damage]:
        """Read everything, and list the damaged records. This takes time."""
        with self._database.read() as connection:
            return find_damage(connection, self.path)

    def check(self) -> None:
        """Read everything, and raise DamagedError if any of it is damaged. This takes time."""
        with self._database.read() as connection:
            check_whole(connection, self.path)

    def back_up(self, target: Path, *, overwrite: bool = False) -> None:
        """Write all the records to one checked file. Other threads carry on meanwhile."""
        backup.back_up(target, self.path.parent, overwrite=overwrite)

    def restore(self, source: Path) -> Path | None:
        """Replace all the records with a backup, and return where the replaced ones were kept.

        This object stays usable, but every id and value read from it before is void.
        """
        with self._database.disconnected():
            kept = backup.restore_held(Path(source), self.path)
            self.captures.forget_running()
        return kept
