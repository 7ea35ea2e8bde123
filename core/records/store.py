"""The way in to the clinic's records."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from core.clinical.change import ASSUMED_VARIATION, variation_in
from core.records import results
from core.records.audit.trail import Audit
from core.records.backup.daily import DailyBackup
from core.records.captures import Captures
from core.records.corrections import Corrections
from core.records.errors import DamagedError
from core.records.filing.changes import Filing
from core.records.filing.steps import FilingStep
from core.records.folder import database_path
from core.records.opening import open_beside, open_held
from core.records.patients import Patients
from core.records.preferences import Preferences
from core.records.protection import roles
from core.records.protection.access import Credentials
from core.records.protection.users import Users
from core.records.recordings import Recordings
from core.records.reports.deliveries import Deliveries
from core.records.reports.issued import Reports
from core.records.reports.status import ReportStatuses
from core.records.results import TrendPoint, VisitResult
from core.records.studies.store import Studies
from core.records.upkeep import Upkeep
from core.records.visits import Visits


class Records(Upkeep):
    """The records in `folder`, by default `data_folder()`. They are made if there are none.

        with Records() as records:
            patient = records.patients.add(Patient(name="Demo Zoë", demo=True))
            visit = records.visits.add(Visit(patient_id=patient.id, cuff=(CuffReading(120, 80),)))
            entry = records.recordings.add(visit.id, recording)
            records.corrections.save(entry.id, corrections)
            analysis = records.recordings.analyze(entry.id)

    Any thread may call any method. A change is whole and on the disk when its call returns,
    with its line in the audit trail. Every failure is an `InputError` with a message for the
    user, and changes nothing: `InUseError` when another copy is running, `DamagedError`,
    `SignInError` when protected records lack the right `credentials`, and `NotAllowedError`.

    With `read_only` or `shared`, existing records open beside a running copy. Shared records can
    be written to, but not restored or protected.
    """

    def __init__(
        self,
        folder: Path | None = None,
        *,
        read_only: bool = False,
        shared: bool = False,
        credentials: Credentials | None = None,
    ) -> None:
        self.path = database_path(folder)
        self._holds_folder = not (read_only or shared)
        with ExitStack() as stack:
            if self._holds_folder:
                database = open_held(self.path, stack, credentials)
            else:
                database = open_beside(self.path, stack, credentials, read_only=read_only)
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
        self.daily_backup = DailyBackup(database, self.preferences)
        self.users = Users(database)
        if not database.read_only:
            self._finish_protecting()
        if self.protected and self._holds_folder:
            database.try_to_log("signed in")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._opened.close()

    @property
    def read_only(self) -> bool:
        """Also of shared records in a folder that cannot be written to."""
        return self._database.read_only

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

    def sign_in(self, credentials: Credentials) -> roles.User:
        """Unlock the screen or change the user. A recording under way goes on."""
        return self.users.sign_in(credentials)

    def may(self, right: str) -> bool:
        """Whether the user may `delete`, `sign` or `administer`."""
        return roles.may(self.user, right)

    @property
    def can_sign(self) -> bool:
        return self.may("sign")

    @contextmanager
    def together(self) -> Iterator[None]:
        """Make this thread's changes reach the disk as one, or not at all. Other writers wait.

        Let any error leave the block: a call that failed inside it may be half made.
        """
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

    def set_method(self, visit_id: int, method: str) -> FilingStep:
        """Give all the visit's recordings this foot method, dropping feet moved under another."""
        return self._filing.set_method(visit_id, method)

    def move(
        self,
        recording_ids: Sequence[int],
        patient_id: int,
        *,
        with_entries: bool = False,
        to_visit_id: int | None = None,
    ) -> FilingStep:
        """File recordings, with their corrections, under another patient or visit.

        They join `to_visit_id`, or else the patient's visit of their day, or a new one, and take
        its foot method. `with_entries` says that the old visit's entries belong with them: these
        are copied, and the old visit goes if no recording is left in it. Where both visits have
        an entry, one that has recordings of its own keeps it. Issued reports stay where they are,
        and no conclusion goes to another patient.
        """
        return self._filing.move(
            recording_ids, patient_id, with_entries=with_entries, to_visit_id=to_visit_id
        )

    def move_visit(self, visit_id: int, patient_id: int) -> FilingStep:
        """`move` all the visit's recordings, with its entries."""
        return self._filing.move_visit(visit_id, patient_id)

    def undo(self, step: FilingStep) -> FilingStep:
        """Take a step back, unless its visits have changed since. Undoing the result redoes it."""
        return self._filing.undo(step)

    def restore(self, source: Path, credentials: Credentials | None = None) -> Path | None:
        kept = super().restore(source, credentials)
        self.captures.forget_running()
        return kept
