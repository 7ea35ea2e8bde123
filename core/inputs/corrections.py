"""An operator's corrections, as records that are replayed on the automatic result."""

from collections.abc import Iterable
from dataclasses import dataclass

from core.errors import InputError
from core.inputs.recording import PULSE_ROLES

HEART_MARKS = ("s1", "s2", "notch")
# For each kind: the targets that it takes, and how many times `new_s` holds.
CORRECTION_KINDS: dict[str, tuple[tuple[str | None, ...], int]] = {
    "move": ((*PULSE_ROLES, *HEART_MARKS), 1),
    "fit": (PULSE_ROLES, 2),
    "reset": ((None, *PULSE_ROLES, *HEART_MARKS), 0),
    "exclude": ((None, *PULSE_ROLES), 0),
    "restore": ((None, *PULSE_ROLES), 0),
    "add_beat": ((None,), 0),
    "remove_beat": ((None,), 0),
}


@dataclass(frozen=True)
class Correction:
    """One change to the beat at `beat_s`. Times are seconds from the start of the recording.

    Args:
        kind: `move` puts the target's mark at `new_s[0]`; `fit` refits its line between the two
            times of `new_s`; `reset` returns to the automatic marks; `exclude` and `restore` leave
            a beat out and take it back; `add_beat` and `remove_beat` do so with an R peak.
        beat_s: The beat's time, as in `Analysis.beats.times_s`.
        target: A site, `s1`, `s2` or `notch`; None for the whole beat.
        new_s: The new times, for `move` and `fit`.
        old_s, who, when: For the audit trail alone. `when` is in ISO 8601.

    >>> import upstroke
    >>> recording = upstroke.simulate()
    >>> beat_s = upstroke.analyze(recording).beats.times_s[3]
    >>> correction = upstroke.Correction("exclude", beat_s)
    >>> upstroke.analyze(recording, corrections=[correction]).beats.reasons[3]
    'left out by the operator'
    """

    kind: str
    beat_s: float
    target: str | None = None
    new_s: tuple[float, ...] = ()
    old_s: tuple[float, ...] = ()
    who: str = ""
    when: str = ""

    def __post_init__(self) -> None:
        if self.kind not in CORRECTION_KINDS:
            raise InputError(
                f"A correction is one of {', '.join(CORRECTION_KINDS)}, not '{self.kind}'."
            )
        targets, count = CORRECTION_KINDS[self.kind]
        if self.target not in targets:
            raise InputError(f"'{self.kind}' cannot have the target '{self.target}'.")
        for name in ("new_s", "old_s"):
            object.__setattr__(self, name, tuple(float(time) for time in getattr(self, name)))
        if len(self.new_s) != count:
            raise InputError(f"'{self.kind}' takes {count} new times, not {len(self.new_s)}.")
        if not all(0 <= time_s < float("inf") for time_s in (self.beat_s, *self.new_s)):
            raise InputError("A correction's times must be seconds from the recording's start.")


def without_feet(corrections: Iterable[Correction]) -> tuple[Correction, ...]:
    """Those that hold under another foot method. Methods lie up to 50 ms apart on the upstroke,
    so feet that were moved beside one's would falsify the mean of another's."""
    return tuple(each for each in corrections if not (each.new_s and each.target in PULSE_ROLES))
