"""The marks of an analysis and the gaps of a recording, as annotations that any reader shows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.inputs.recording import Channel
from core.results.timing import Timing
from core.support.arrays import runs

HEART_NAMES = {"s1": "S1", "s2": "S2", "notch": "Notch"}
# The samples themselves mark every gap; these are for the eye.
MOST_GAP_ANNOTATIONS = 1000


class Annotation(NamedTuple):
    onset_s: float
    text: str
    duration_s: float | None = None

    def encode(self) -> bytes:
        duration = "" if self.duration_s is None else f"\x15{self.duration_s:.7f}"
        return f"{self.onset_s:+.7f}{duration}\x14{self.text}\x14\0".encode()


def marks(timing: Timing) -> Iterator[Annotation]:
    beats = timing.beats
    left_out = [reason is not None for reason in beats.reasons]
    rows = [("R peak" if beats.from_ecg else "Beat", beats.times_s, beats.added, left_out)]
    for role, site in timing.sites.items():
        rows.append((f"Foot {role}", site.foot_s, site.moved, (~site.used).tolist()))
    for mark, times_s in timing.heart.marks_s.items():
        rows.append((HEART_NAMES[mark], times_s, timing.heart.moved[mark], left_out))
    for name, times_s, manual, unused in rows:
        for beat in np.flatnonzero(np.isfinite(times_s)):
            states = []
            if manual[beat]:
                states.append("manual")
            if unused[beat]:
                states.append("left out")
            text = f"{name} ({', '.join(states)})" if states else name
            yield Annotation(float(times_s[beat]), text)


def gaps(channel: Channel, label: str) -> Iterator[Annotation]:
    for start, stop in runs(np.isnan(channel.samples))[:MOST_GAP_ANNOTATIONS] / channel.rate_hz:
        yield Annotation(start, f"Gap {label}", stop - start)


def padding(channel: Channel, label: str, file_s: float) -> Iterator[Annotation]:
    padding_s = file_s - channel.duration_s
    if padding_s > 0.5 / channel.rate_hz:
        yield Annotation(channel.duration_s, f"Padding {label}", padding_s)
