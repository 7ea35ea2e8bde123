"""The way in to the clinic's records."""

from pathlib import Path
from typing import Self

from core.records import backup, results
from core.records.audit import Audit
from core.records.captures import Captures
from core.records.corrections import Corrections
from core.records.database import Database
from core.records.folder import database_path
from core.records.patients import Patients
from core.records.preferences import Preferences
from core.records.recordings import Recordings
from core.records.reports import Reports
from core.records.results import TrendPoint, VisitResult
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
        database = self._database = Database(self.path, read_only=read_only)
        self.patients = Patients(database)
        self.visits = Visits(database, self.patients)
        self.corrections = Corrections(database, self.visits)
        self.recordings = Recordings(database, self.visits, self.corrections)
        self.captures = Captures(database, self.recordings)
        self.reports = Reports(database, self.visits, self.recordings)
        self.audit = Audit(database)
        self.preferences = Preferences(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    @property
    def operator(self) -> str:
        """Who is named for changes: the `operator` preference, or else the login name."""
        return self._database.operator()

    def visit_result(self, visit_id: int) -> VisitResult:
        """The consensus for each segment, from stored summaries.

        A recording whose summary is missing or outdated is analysed first, which takes time.
        """
        return results.visit_result(self.visits.get(visit_id), self.recordings)

    def trend(self, patient_id: int, segment: str = "aortic") -> list[TrendPoint]:
        """The visits that have a PWV for this segment, oldest first, as in `visit_result`."""
        visits = self.visits.of_patient(patient_id)
        return results.trend([self.visit_result(visit.id) for visit in visits], segment)

    def check(self) -> None:
        """Read everything, and raise DamagedError if any of it is damaged. This takes time."""
        with self._database.read() as connection:
            backup.check_whole(connection, self.path)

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
