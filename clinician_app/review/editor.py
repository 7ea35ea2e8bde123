"""The chosen beat and mark, and the corrections that can be made to them."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from clinician_app.review.doubts import doubts_by_site
from clinician_app.wording import MARK_NAMES, ROLE_NAMES
from clinician_app.workspace import Workspace
from core.analysis import Analysis, analyze
from core.detection.replay import CORRECTION_REACH_S
from core.inputs.corrections import Correction
from core.inputs.recording import PULSE_ROLES, ROLES, Channel
from core.results.timing import Site
from core.support.arrays import Flags, nearest

HANDLES = {"foot": "foot", "start": "line start", "end": "line end"}
MARK_CHANNELS = {"ecg": "ecg", "s1": "pcg", "s2": "pcg", "notch": "carotid"}
LINE_WITHOUT_FIT_S = {"start": 0.012, "end": 0.036}  # after the foot, waiting to be dragged
USUAL_MARK_DELAYS_S = {"s1": 0.04, "s2": 0.38, "notch": 0.4}  # when no beat has the mark
USUAL_FOOT_DELAY_S = 0.15
SNAP_S = 0.05
CLEAR_OF_BEATS_S = 0.25


class Editor(QObject):
    """`target` is `ecg`, a site or a heart mark; `handle` says which part of a site's marks."""

    changed = Signal()  # the analysis or the choice
    opened = Signal()  # another recording, or none

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.analysis: Analysis | None = None
        self.beat = 0
        self.target = ""
        self.handle = "foot"
        self.channels: dict[str, Channel] = {}  # by role, in the order shown
        self.doubts: dict[str, Flags] = {}  # by site
        self._wanted_s: float | None = None

    def follow(self) -> None:
        """Take up the workspace's analysis, staying on the same beat where there is one."""
        old = self.analysis
        new = self._workspace.analysis
        time_s = self.beat_s if self._wanted_s is None else self._wanted_s
        self.analysis = new
        self.doubts = {} if new is None else doubts_by_site(new)
        self._wanted_s = None
        if new is None or old is None or old.recording is not new.recording:
            self._open(new)
        elif time_s is not None and self.count:
            self.beat = int(nearest(new.beats.times_s, np.array([time_s]))[0])
        self._keep_to_recorded_site()
        self.changed.emit()

    def _open(self, analysis: Analysis | None) -> None:
        self.target = "ecg"
        self.handle = "foot"
        self.beat = 0
        self.channels = {}
        if analysis is not None:
            for role in ROLES:
                if channel := analysis.signals.channel(role):
                    self.channels[role] = channel
            self.target = next(iter(analysis.sites), "ecg")
            if self.target in analysis.sites and self.count:
                self.beat = _first_beat(analysis.sites[self.target])
        self.opened.emit()

    @property
    def count(self) -> int:
        return 0 if self.analysis is None else self.analysis.beats.times_s.size

    @property
    def beat_s(self) -> float | None:
        if self.analysis is None or self.beat >= self.count:
            return None
        return float(self.analysis.beats.times_s[self.beat])

    @property
    def recorded_sites(self) -> list[str]:
        """Those of the chosen beat: all of them, unless the sites were taken in turn."""
        if self.analysis is None or self.beat_s is None:
            return []
        return [role for role, site in self.analysis.sites.items() if site.recorded[self.beat]]

    @property
    def targets(self) -> list[str]:
        analysis = self.analysis
        if analysis is None:
            return []
        targets = list(analysis.sites)
        if analysis.beats.from_ecg:
            targets.insert(0, "ecg")
            if "pcg" in self.channels:
                targets += ["s1", "s2"]
        if "carotid" in self.recorded_sites:
            targets.append("notch")
        return targets

    @property
    def target_name(self) -> str:
        if self.target in MARK_NAMES or self.target == "ecg":
            return MARK_NAMES.get(self.target, "R peak")
        return f"{ROLE_NAMES[self.target]} {HANDLES[self.handle]}"

    def choose(self, beat: int | None = None, target: str = "", handle: str = "") -> None:
        """Choosing only a site that was taken in another turn goes to its first beat in use."""
        before = self.beat, self.target, self.handle
        if beat is not None:
            self.beat = max(min(beat, self.count - 1), 0)
        if target in self.targets:
            self.target = target
            self.handle = handle or "foot"
        site = self.analysis.sites.get(self.target) if self.analysis else None
        if beat is None and site is not None and self.count and not site.recorded[self.beat]:
            self.beat = _first_beat(site)
        self._keep_to_recorded_site()
        if (self.beat, self.target, self.handle) != before:
            self.changed.emit()

    def _keep_to_recorded_site(self) -> None:
        recorded = self.recorded_sites
        needed = "carotid" if self.target == "notch" else self.target
        if recorded and needed in PULSE_ROLES and needed not in recorded:
            self.target = recorded[0]
            self.handle = "foot"

    def step_target(self, step: int) -> None:
        if targets := self.targets:
            place = targets.index(self.target) if self.target in targets else -step
            self.choose(target=targets[(place + step) % len(targets)])

    def step_handle(self) -> None:
        handles = list(HANDLES)
        self.choose(None, self.target, handles[(handles.index(self.handle) + 1) % len(handles)])

    def doubtful(self) -> Flags:
        flags = np.zeros(self.count, bool)
        for at_site in self.doubts.values():
            flags |= at_site
        return flags

    def next_doubtful(self) -> None:
        beats = np.flatnonzero(self.doubtful())
        if not beats.size:
            self._workspace.noted.emit("No beat is doubtful.")
            return
        beat = int(beats[np.searchsorted(beats, self.beat, "right") % beats.size])
        self.choose(beat, next(role for role, flags in self.doubts.items() if flags[beat]))

    def time_s(self, target: str, handle: str = "foot") -> float:
        """Where a mark of the chosen beat is; NaN when it has none."""
        assert self.analysis is not None
        if target == "ecg":
            return float(self.analysis.beats.times_s[self.beat])
        if target in MARK_NAMES:
            return float(self.analysis.heart.marks_s[target][self.beat])
        site = self.analysis.sites[target]
        foot_s = float(site.foot_s[self.beat])
        if handle == "foot":
            return foot_s
        ends_s = site.fit_start_s if handle == "start" else site.fit_end_s
        if np.isnan(ends_s[self.beat]):
            return foot_s + LINE_WITHOUT_FIT_S[handle]
        return float(ends_s[self.beat])

    def usual_s(self, target: str) -> float:
        """Where the other beats suggest that the chosen one has this mark."""
        assert self.analysis is not None and self.beat_s is not None
        analysis = self.analysis
        heart_s = analysis.heart.marks_s
        marks_s = heart_s[target] if target in heart_s else analysis.sites[target].foot_s
        near = slice(max(self.beat - 20, 0), self.beat + 20)
        delays_s = marks_s[near] - analysis.beats.times_s[near]
        if np.isfinite(delays_s).any():
            return self.beat_s + float(np.nanmedian(delays_s))
        return self.beat_s + USUAL_MARK_DELAYS_S.get(target, USUAL_FOOT_DELAY_S)

    def placing(self, target: str, handle: str, time_s: float) -> tuple[Correction, ...]:
        """The corrections that put a mark of the chosen beat at this time."""
        assert self.beat_s is not None
        beat_s = self.beat_s
        time_s = max(time_s, 0.0)
        if target == "ecg":
            return Correction("remove_beat", beat_s), Correction("add_beat", time_s)
        if handle == "foot" or target in MARK_NAMES:
            now_s = self.time_s(target)
            old_s = () if np.isnan(now_s) else (now_s,)
            return (Correction("move", beat_s, target, (time_s,), old_s),)
        start_s = self.time_s(target, "start")
        end_s = self.time_s(target, "end")
        new_s = (time_s, end_s) if handle == "start" else (start_s, time_s)
        return (Correction("fit", beat_s, target, new_s, (start_s, end_s)),)

    def preview(self, *corrections: Correction) -> Analysis | None:
        """The analysis as it would be, or None if these corrections cannot be applied."""
        now = self.analysis
        if now is None:
            return None
        then = analyze(now.recording, now.subject, now.settings, (*now.corrections, *corrections))
        return None if any(each in then.unapplied for each in corrections) else then

    def place(self, target: str, handle: str, time_s: float) -> None:
        if self.analysis is None or self.beat_s is None:
            return
        corrections = self.placing(target, handle, time_s)
        if target == "ecg":
            # Taking a beat away takes its corrections with it, so they are made again.
            self._wanted_s = time_s
            corrections += self._made_to_beat(time_s)
        if not self._workspace.correct(*corrections):
            self._wanted_s = None
            self.changed.emit()

    def nudge(self, samples: int) -> None:
        """Move the chosen mark; one that is missing is put where the other beats have it."""
        if self.analysis is None or self.beat_s is None or self.target not in self.targets:
            return
        channel = self.channels[MARK_CHANNELS.get(self.target, self.target)]
        now_s = self.time_s(self.target, self.handle)
        if np.isnan(now_s):
            self.place(self.target, "foot", self.usual_s(self.target))
        else:
            self.place(self.target, self.handle, now_s + samples / channel.rate_hz)

    @property
    def beat_in_use(self) -> bool:
        if self.analysis is None or self.beat_s is None:
            return False
        used = [site.used[self.beat] for site in self.analysis.sites.values()]
        return any(used) if used else self.analysis.beats.reasons[self.beat] is None

    def toggle_beat(self) -> None:
        if self.beat_s is not None:
            kind = "exclude" if self.beat_in_use else "restore"
            self._workspace.correct(Correction(kind, self.beat_s))

    def toggle_site(self) -> None:
        site = self.analysis.sites.get(self.target) if self.analysis else None
        if site is not None and self.beat_s is not None:
            kind = "exclude" if site.used[self.beat] else "restore"
            self._workspace.correct(Correction(kind, self.beat_s, self.target))

    def reset_beat(self) -> None:
        beat_s = self.beat_s
        if self.analysis is None or beat_s is None:
            return
        removed_s = (
            each.beat_s for each in self.analysis.corrections if each.kind == "remove_beat"
        )
        first_s = next(
            (each for each in removed_s if abs(each - beat_s) <= CORRECTION_REACH_S), beat_s
        )
        if first_s != beat_s:  # its R peak was moved
            self._workspace.correct(*self.placing("ecg", "foot", first_s))
        elif self._made_to_beat(beat_s):
            self._workspace.correct(Correction("reset", beat_s))

    def remove_beat(self) -> None:
        if self.beat_s is not None:
            self._workspace.correct(Correction("remove_beat", self.beat_s))

    def add_beat_at(self, time_s: float, reach_s: float = SNAP_S) -> None:
        """On the ECG's peak within `reach_s`; without an ECG, at this very time."""
        analysis = self.analysis
        if analysis is None:
            return
        if analysis.beats.from_ecg:
            ecg = self.channels["ecg"]
            first = max(round((time_s - reach_s) * ecg.rate_hz), 0)
            around = ecg.samples[first : round((time_s + reach_s) * ecg.rate_hz) + 1]
            if np.isfinite(around).any():
                peak = np.nanargmax(around * (analysis.beats.ecg_polarity or 1))
                time_s = float(first + peak) / ecg.rate_hz
        self._wanted_s = time_s
        if not self._workspace.correct(Correction("add_beat", max(time_s, 0.0))):
            self._wanted_s = None

    def add_beat_after(self) -> None:
        """Between the chosen beat and the next, where the ECG is highest."""
        analysis = self.analysis
        if analysis is None:
            return
        edges_s = np.append(analysis.beats.times_s, analysis.recording.duration_s)
        if not self.count:
            edges_s = np.array([0.0, 2.0])
        start_s, end_s = edges_s[self.beat : self.beat + 2]
        reach_s = max((end_s - start_s) / 2 - CLEAR_OF_BEATS_S, SNAP_S)
        self.add_beat_at(float(start_s + end_s) / 2, float(reach_s))

    def _made_to_beat(self, new_beat_s: float) -> tuple[Correction, ...]:
        """The corrections in force on the chosen beat, addressed to `new_beat_s`."""
        assert self.analysis is not None and self.beat_s is not None
        made: list[Correction] = []
        for each in self.analysis.corrections:
            if abs(each.beat_s - self.beat_s) > CORRECTION_REACH_S:
                continue
            if each.target is None and each.kind not in ("exclude", "restore"):
                made.clear()
            else:
                made.append(Correction(each.kind, new_beat_s, each.target, each.new_s, each.old_s))
        return tuple(made)


def _first_beat(site: Site) -> int:
    """The site's first beat in use, or else the first that it recorded."""
    return int(site.used.argmax() if site.used.any() else site.recorded.argmax())
