"""The source and posture last chosen for a recording, so that its report fits the same."""

from collections.abc import Callable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from clinician_app.tasks import Progress
from clinician_app.workspace import Workspace
from core.inputs.recording import Recording

if TYPE_CHECKING:
    from core.circulation import Estimate

_chosen: WeakKeyDictionary[Recording, tuple[str, float]] = WeakKeyDictionary()


def keep_choice(recording: Recording, source: str, tilt_deg: float) -> None:
    _chosen[recording] = source, tilt_deg


def circulation_choice(recording: Recording) -> tuple[str, float] | None:
    return _chosen.get(recording)


def circulation_work(workspace: Workspace) -> Callable[[Progress], "Estimate"]:
    """The fit that the Circulation tab shows for the open recording, as work for another thread."""
    analysis = workspace.analysis
    visit = workspace.visit
    patient = workspace.patient
    assert analysis is not None and visit is not None and patient is not None
    source, tilt_deg = circulation_choice(analysis.recording) or ("", 0.0)

    def work(progress: Progress) -> "Estimate":
        from clinician_app.circulation.inputs import Inputs
        from core.circulation import Baseline

        inputs = Inputs(visit.cuff, analysis, analysis.subject)
        baseline = Baseline.from_json(dict(patient.baseline) if patient.baseline else None)
        chosen = source if source in inputs.sources else inputs.sources[0]
        return baseline.compare(inputs.fit(chosen, tilt_deg, progress))

    return work
