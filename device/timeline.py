"""Putting decoded samples and gaps on one time axis.

Time comes from counting samples. The computer's clock only stands guard: it sizes an outage,
notices losses that a device cannot count, and checks the stated rate.
"""

import math
from collections import deque
from datetime import datetime, timedelta

from core.errors import InputError
from core.inputs.recording import Channel, Recording
from core.support.arrays import Floats
from device.layout import Layout
from device.protocols.decoder import Decoded, Gap
from device.ring import Ring

# Longer than any heartbeat, so that nothing timed across a loss of unknown length looks valid.
UNKNOWN_GAP_S = 3.0
LONGEST_OUTAGE_S = 60.0  # a longer one is shortened, so that it cannot push the samples out
SPARE_S = LONGEST_OUTAGE_S + 30
MOST_STREAM_VALUES = 150_000_000  # 600 MB, and as many as a file may hold
SUSPECT_PAUSE_S = 0.18  # a BITalino's own buffer overflows after about this long
CATCH_UP_S = 1.0
ARRIVAL_JITTER_S = 0.1
STREAM_RATE_TOLERANCE = 0.02  # of the rate, and so of every PWV
RATE_WINDOW_S = 1.0


class Timeline:
    """`now_s` is always a monotonic clock's reading. One thread adds; any may read."""

    def __init__(self, layout: Layout, keep_s: float) -> None:
        width = len(layout.channels)
        capacity = math.ceil((keep_s + SPARE_S) * layout.rate_hz)
        if width * capacity > MOST_STREAM_VALUES:
            most_s = MOST_STREAM_VALUES / width / layout.rate_hz - SPARE_S
            raise InputError(
                f"{width} channels at {layout.rate_hz:g} Hz can be recorded for at most "
                f"{math.floor(most_s)} s at a time."
            )
        self.layout = layout
        self.ring = Ring(width, capacity)
        self.gaps = 0
        self.lost_samples = 0
        self._clock = _RateCheck(layout.rate_hz)
        self._latest = (0, datetime.now())  # a sample count, and when it was reached
        self._arrival_s: float | None = None
        self._interrupted = False
        self._blank_until = 0
        self._gap_end = -1
        self._unknown: deque[tuple[int, int]] = deque(maxlen=math.ceil(keep_s + SPARE_S))  # spans
        self._held: Decoded = []
        self._pause: tuple[float, float] | None = None  # when it began and how long it was

    @property
    def warning(self) -> str | None:
        measured_hz = self._clock.other_rate_hz
        if measured_hz is None:
            return None
        return (
            f"Samples arrive at about {measured_hz:.0f} Hz, not the stated "
            f"{self.layout.rate_hz:g} Hz, so times and PWV would be wrong. Check the sample rate."
        )

    def interrupt(self) -> None:
        """The stream broke off, and what comes next does not follow on."""
        self._interrupted = self._arrival_s is not None

    def add(self, decoded: Decoded, now_s: float, *, counts_every_loss: bool = True) -> None:
        last_s = now_s if self._arrival_s is None else self._arrival_s
        self._arrival_s = now_s
        if self._interrupted:
            self._unknown_gap(now_s - (self._pause[0] if self._pause else last_s))
            self._interrupted = False
            self._held = []
            self._pause = None
        elif not counts_every_loss and self._pause is None and now_s - last_s > SUSPECT_PAUSE_S:
            self._pause = (last_s, now_s - last_s)
        self._held += decoded
        if self._pause is not None and not self._pause_is_explained(*self._pause, now_s):
            return
        for event in self._held:
            self._place(event)
        self._held = []
        self._pause = None
        self._latest = (self.ring.count, datetime.now())
        if not self.layout.simulated:  # a simulation may be run fast on purpose
            self._clock.note(self.ring.count, now_s)

    def recording(self, start: int, stop: int) -> Recording:
        layout = self.layout
        ring = self.ring
        start = max(start, ring.count - ring.capacity, 0)
        stop = min(stop, ring.count)
        channels = tuple(
            Channel(each.name, samples, layout.rate_hz, each.role, each.unit, each.sensor)
            for each, samples in zip(layout.channels, ring.read(start, stop), strict=True)
        )
        count, then = self._latest
        started_at = then - timedelta(seconds=(count - start) / layout.rate_hz)
        notes = self.notes(start, stop)
        in_doubt = self.warning is not None
        return Recording(channels, layout.source, layout.simulated, started_at, notes, in_doubt)

    def notes(self, start: int, stop: int) -> tuple[str, ...]:
        notes = list(self.layout.notes)
        warning = self.warning
        if warning:
            notes.append(warning)
        if any(first < stop and start < last for first, last in tuple(self._unknown)):
            notes.append(
                "The device lost an unknown number of samples. The gap's length is an estimate, "
                "so times on its two sides cannot be compared."
            )
        return tuple(notes)

    def _pause_is_explained(self, began_s: float, length_s: float, now_s: float) -> bool:
        """Samples that were only late catch up with the clock. Lost ones never do."""
        held_s = sum(map(_known_size, self._held)) / self.layout.rate_hz
        behind_s = now_s - began_s - held_s
        if behind_s < ARRIVAL_JITTER_S:
            return True
        if held_s < min(length_s, LONGEST_OUTAGE_S) + CATCH_UP_S:
            return False
        # The loss lies somewhere among the held samples.
        self._unknown_gap(now_s - began_s)
        self._held = []
        return True

    def _place(self, event: Floats | Gap) -> None:
        if not isinstance(event, Gap):
            blanked = min(max(self._blank_until - self.ring.count, 0), len(event))
            self._lose(blanked)
            self.ring.append(event[blanked:])
        elif event.samples is None:
            self._unknown_gap(0)
        else:
            self._lose(event.samples)

    def _unknown_gap(self, estimate_s: float) -> None:
        """Blanking what follows, and not adding time, keeps the axis close to the clock."""
        start = self.ring.count
        estimate = round(min(estimate_s, LONGEST_OUTAGE_S) * self.layout.rate_hz)
        first = self._unknown.pop()[0] if start < self._blank_until else start
        self._blank_until = start + max(estimate, math.ceil(UNKNOWN_GAP_S * self.layout.rate_hz))
        self._unknown.append((first, self._blank_until))
        self._lose(estimate)
        self._clock.restart()

    def _lose(self, size: int) -> None:
        if size:
            if self.ring.count != self._gap_end:
                self.gaps += 1
            self.lost_samples += size
            self.ring.append_gap(size)
            self._gap_end = self.ring.count


def _known_size(event: Floats | Gap) -> int:
    if isinstance(event, Gap):
        return event.samples or 0
    return len(event)


class _RateCheck:
    """Samples come late but never early, so each window's promptest arrival tells the rate."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self.other_rate_hz: float | None = None
        self.restart()

    def restart(self) -> None:
        self._window_end_s = -math.inf
        self._windows = 0
        self._first = (math.inf, 0.0)  # how late, and when
        self._promptest = self._first

    def note(self, count: int, now_s: float) -> None:
        if now_s >= self._window_end_s:
            # The first window is passed over: it may hold a backlog from before the port opened.
            if self._windows == 2:
                self._first = self._promptest
            elif self._windows > 3:
                self._compare()
            self._windows += 1
            self._window_end_s = now_s + RATE_WINDOW_S
            self._promptest = (math.inf, now_s)
        self._promptest = min(self._promptest, (now_s - count / self._rate_hz, now_s))

    def _compare(self) -> None:
        slip_s = self._promptest[0] - self._first[0]
        span_s = self._promptest[1] - self._first[1]
        wrong = abs(slip_s) > ARRIVAL_JITTER_S + STREAM_RATE_TOLERANCE * span_s
        self.other_rate_hz = self._rate_hz * (1 - slip_s / span_s) if wrong else None
