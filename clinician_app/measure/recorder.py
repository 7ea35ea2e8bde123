"""Watches the stream, judges it, and keeps measurements by hand or hands-free."""

import threading
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from clinician_app.measure.journal import Journal
from clinician_app.measure.plan import Plan
from clinician_app.measure.saver import Kept, Saver
from clinician_app.measure.turns import Round
from clinician_app.tasks import Worker
from clinician_app.workspace import Workspace
from core.analysis import Analysis
from core.errors import InputError
from core.inputs.recording import Recording
from core.reasons.timing import BEAT_CLIPPED, BEAT_DISTURBED, BEAT_FLAT, BEAT_WITHOUT_PULSE
from device.acquisition import Acquisition

TICK_MS = 100
JUDGE_EVERY_S = 0.7
JUDGED_BEATS = 6.5  # few enough that a light answers a moved sensor within seconds
JUDGED_LIMITS_S = (5.0, 13.0)
FIRST_JUDGED_S = 4.0
JOURNAL_EVERY_S = 1.0
LEAST_PARTIAL_S = 2.0
SENSOR_LIFTED = {BEAT_WITHOUT_PULSE, BEAT_DISTURBED, BEAT_FLAT, BEAT_CLIPPED}
UNPLUGGED_NOTE = "The device was unplugged; this is what came before."


class Recorder(QObject):
    """Measurements never share a sample: after each, the next starts from fresh signal."""

    changed = Signal()
    inputs_changed = Signal()
    kept = Signal(object)
    windows_found = Signal(object)  # of the PPG, in samples of the stream

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._journal = Journal(workspace.records)
        self._judge = Worker(self)
        self._grader = Worker(self)
        self._saving: Future[Kept] | None = None
        self._halting: threading.Thread | None = None
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)
        self.acquisition: Acquisition | None = None
        self.length_s = 10.0
        self.mode = "together"
        self.hands_free = True
        self.windows_only = False  # of the PPG
        self.asked = False
        self.round = Round()  # of no sites, unless they are taken in turn
        self._reset()

    def start(self, acquisition: Acquisition) -> None:
        self.stop()
        self.acquisition = acquisition
        records = self._workspace.records
        visit_id = self._workspace.saved_visit().id
        subject = records.visits.subject(visit_id)
        self._saver = Saver(
            records, self._journal, visit_id, subject, self._workspace.new_settings()
        )
        acquisition.start()
        self._timer.start()

    def stop(self) -> None:
        """A measurement that is being saved is still saved."""
        if self.acquisition is not None:
            self._halting = threading.Thread(target=self.acquisition.stop, daemon=True)
            self._halting.start()
        self.acquisition = None
        self._reset()

    def close(self) -> None:
        self.stop()
        self._timer.stop()
        self._journal.wait()
        if self._halting is not None:
            self._halting.join()

    def set_mode(self, mode: str) -> None:
        self.mode = mode
        self._reset()

    def keep(self) -> None:
        """Keep the last `length_s`, as soon as there is that much; asking again takes it back."""
        self.asked = not self.asked
        self._tick()

    def skip(self) -> None:
        """Go on to the next site in turn without this one."""
        if self.round.current is not None and not self.saving:
            self.round.skip()
            self._turn_to_next_site()

    def redo(self, site: str) -> None:
        """Take a site in turn again, and then go on where the round was."""
        self.round.redo(site)
        self._turn_to_next_site()

    @property
    def saving(self) -> bool:
        return self._saving is not None

    @property
    def journal_trouble(self) -> str | None:
        return self._journal.trouble

    @property
    def step(self) -> int:
        """The place of the site that is being taken in turn."""
        site = self.round.current
        return 0 if site is None else self.round.sites.index(site)

    @property
    def ready_s(self) -> float:
        """How much of the next measurement is in: any signal when asked for, else good signal."""
        if self.acquisition is None or self.plan is None:
            return 0.0
        since = self._good_since if self.hands_free and not self.asked else self._fresh_from
        count = 0 if since is None else self.acquisition.sample_count - since
        return min(count / self.plan.layout.rate_hz, self.length_s)

    def _reset(self) -> None:
        self._end_round(whole=False)
        self.round = Round()
        self.plan: Plan | None = None
        self.must_move = False  # the pulse has not yet been lost since the last site was taken
        self._start_afresh()
        self._forget_judgement()

    def _forget_judgement(self) -> None:
        self._judge.cancel()
        self.live: Analysis | None = None
        self.waiting_for: list[str] = []
        self._judge_from = self._fresh_from
        self._judged_at = self._fresh_from

    def _start_afresh(self) -> None:
        self._journal.discard()
        self._fresh_from = self.acquisition.sample_count if self.acquisition else 0
        self._journaled = self._fresh_from
        self._good_since: int | None = None
        self._flowing = False
        self.asked = False

    def _tick(self) -> None:
        if self._saving is not None and self._saving.done():
            self._collect(self._saving)
        if (stream := self.acquisition) is None:
            if self._saving is None:
                self._timer.stop()
            return
        if self.plan is None and stream.layout is not None:
            self.plan = Plan.of(stream.layout, self.mode, self._saver.subject)
            self.round = Round(self.plan.steps)
            self.inputs_changed.emit()
        if self.plan is not None and not self.plan.obstacle:
            if stream.status.state == "streaming":
                self._follow(stream.sample_count, self.plan)
            elif self._flowing:
                self._interrupted(stream.sample_count, self.plan)
        self.changed.emit()

    def _stretch(self, start: int, stop: int) -> Recording:
        assert self.acquisition is not None and self.plan is not None
        return self.plan.labelled(self.acquisition.recording(start, stop), self.step)

    def _follow(self, count: int, plan: Plan) -> None:
        rate_hz = plan.layout.rate_hz
        if not self._flowing and self._fresh_from and self.live is None:
            # Back after an outage: the gap is no part of the next measurement.
            self._fresh_from = count
            self._journaled = count
            self._judge_from = count
        self._flowing = True
        if count - self._journaled >= JOURNAL_EVERY_S * rate_hz:
            chunk = self._stretch(self._journaled, count)
            self._journaled = count
            self._journal.append(self._saver.visit_id, self._saver.settings, chunk, self.length_s)
        due = count - self._judged_at >= JUDGE_EVERY_S * rate_hz and not self._judge.busy
        if due and count - self._judge_from >= FIRST_JUDGED_S * rate_hz:
            self._start_judging(count, rate_hz)
        if (self.asked or self.hands_free) and self.ready_s >= self.length_s and not self.saving:
            self._capture(self._stretch(count - round(self.length_s * rate_hz), count))

    def _start_judging(self, count: int, rate_hz: float) -> None:
        rate_bpm = self.live.beats.heart_rate_bpm if self.live else None
        shortest_s, longest_s = JUDGED_LIMITS_S
        span_s = min(max(JUDGED_BEATS * 60 / (rate_bpm or 45), shortest_s), longest_s)
        start = max(count - round(span_s * rate_hz), self._judge_from)
        self._judged_at = count
        recording = self._stretch(start, count)
        saver = self._saver

        def judge(_: object) -> Analysis:
            analysis = saver.analysis_of(recording)
            _ = analysis.ppg  # worked out here, off the GUI thread
            return analysis

        self._judge.start(judge, partial(self._judged, start, count))

    def _judged(self, start: int, stop: int, analysis: Analysis) -> None:
        assert self.plan is not None
        waiting_for = self.plan.waiting_for(analysis, self.step)
        if self.must_move:
            # Too few beats also count as no pulse, so only a lost beat shows a moved sensor.
            reasons = analysis.sites[self.plan.steps[self.step]].reasons
            self.must_move = SENSOR_LIFTED.isdisjoint(reasons)
            waiting_for = ["the sensor to be lifted and put there"]
        young = stop - self._judge_from < 1.5 * FIRST_JUDGED_S * self.plan.layout.rate_hz
        if waiting_for and young and self.live is None:
            return  # too few beats so far to find fault with
        self.live = analysis
        self.waiting_for = waiting_for
        if analysis.ppg is not None:
            self.windows_found.emit(start + analysis.ppg.windows_s * self.plan.layout.rate_hz)
        if waiting_for:
            self._good_since = None
        elif self._good_since is None:
            # A stretch may pass with a poor first beat or two, unless it began with the stream.
            began = start if start == self._judge_from else (start + stop) // 2
            self._good_since = max(began, self._fresh_from)

    def _capture(self, recording: Recording) -> None:
        if self.round.current is None:
            self._save(recording, whole=True)
            self._start_afresh()
            return
        self.round.take(recording)
        self._journal.hold()
        self._turn_to_next_site()

    def _turn_to_next_site(self) -> None:
        assert self.plan is not None
        if self.round.current is None:
            self._end_round(whole=len(self.round.takes) > 1)
        self._grade_takes()
        self._start_afresh()
        self._forget_judgement()
        # Wherever the sensor is now, hands-free must not take that artery for the next.
        self.must_move = not self.plan.layout.simulated
        self.inputs_changed.emit()

    def _end_round(self, *, whole: bool) -> None:
        joined = self.round.joined()
        self.round = Round(self.round.sites)
        if joined is not None:
            self._save(joined, whole=whole)

    def _grade_takes(self) -> None:
        saver = self._saver
        waiting = {site: take for site, take in self.round.takes.items() if take.site is None}

        def grade(_: object) -> None:
            for site, take in waiting.items():
                take.site = saver.analysis_of(take.recording).sites[site]

        self._grader.start(grade, lambda _: self.changed.emit())

    def _interrupted(self, count: int, plan: Plan) -> None:
        start = max(self._fresh_from, count - round(self.length_s * plan.layout.rate_hz))
        if count - start >= LEAST_PARTIAL_S * plan.layout.rate_hz and not self.saving:
            partial_recording = self._stretch(start, count)
            notes = (*partial_recording.notes, UNPLUGGED_NOTE)
            self._save(replace(partial_recording, notes=notes), whole=False)
        self._start_afresh()
        self._forget_judgement()

    def _save(self, recording: Recording, *, whole: bool) -> None:
        work = partial(
            self._saver.save,
            recording,
            whole=whole,
            round_over=not self.round.takes,
            windows_only=self.windows_only,
        )
        self._saving = self._journal.submit(work)

    def _collect(self, saving: Future[Kept]) -> None:
        self._saving = None
        try:
            self.kept.emit(saving.result())
        except InputError as error:
            self.hands_free = False  # or the same refusal would come every few seconds
            self._workspace.refused.emit(f"The measurement was not saved. {error}")
