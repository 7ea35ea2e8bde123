"""What lies between the body and one channel's samples."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

from core.errors import InputError, check_range
from core.sensors import keys

SENSOR_KINDS = ("tonometer", "piezo")
HIGH_PASS_LIMITS_HZ = (0.001, 200)
LOW_PASS_LIMITS_HZ = (2, 100_000)  # below 2 Hz no upstroke is left to restore
DELAY_LIMITS_MS = (-2000, 2000)  # bedside monitors hold a PPG back by a second or more
SKEW_LIMITS_US = (0, 20_000)  # a whole sample at the lowest rate
LARGEST_CROSSTALK = 0.5
BITALINO_SKEW_US = 37.5  # from one input to the next, estimated from its converter's clock


@dataclass(frozen=True, kw_only=True)
class Sensor:
    """A channel's sensor and amplifier. Analysis undoes them; the samples stay as received.

    Args:
        kind: "tonometer" follows the pressure, and "piezo" gives its slope.
        high_pass_hz: The amplifier's first-order lower corner, in Hz.
        low_pass_hz: Its first-order upper corner, in Hz.
        delay_ms: How much the signal still lags once those are undone, in ms.
        skew_us: How long after the sample's instant the converter takes this input, in µs.
        crosstalk: Pairs of another channel's role and the share of it that leaks into this one.
        checked_on: The date of the sensor check that measured the delay.
        profile: The name of the profile that this description came from.

    >>> import upstroke
    >>> sensor = upstroke.Sensor(kind="piezo", low_pass_hz=40)
    >>> upstroke.Channel("neck", [0.0, 0.1], 1000, "carotid", sensor=sensor).sensor.kind
    'piezo'
    """

    kind: str = "tonometer"
    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    delay_ms: float = 0.0
    skew_us: float = 0.0
    crosstalk: tuple[tuple[str, float], ...] = ()
    checked_on: date | None = None
    profile: str = ""

    def __post_init__(self) -> None:
        if self.kind not in SENSOR_KINDS:
            raise InputError(f"'sensor' is one of {', '.join(SENSOR_KINDS)}, not '{self.kind}'.")
        check_range("'high_pass_hz'", self.high_pass_hz, *HIGH_PASS_LIMITS_HZ, "Hz")
        check_range("'low_pass_hz'", self.low_pass_hz, *LOW_PASS_LIMITS_HZ, "Hz")
        if self.high_pass_hz and self.low_pass_hz and self.high_pass_hz >= self.low_pass_hz:
            raise InputError("'high_pass_hz' must lie below 'low_pass_hz'. Are the two swapped?")
        check_range("'delay_ms'", self.delay_ms, *DELAY_LIMITS_MS, "ms")
        check_range("'skew_us'", self.skew_us, *SKEW_LIMITS_US, "µs")
        for role, share in self.crosstalk:
            name = f"'crosstalk' from {role}"
            check_range(name, share, -LARGEST_CROSSTALK, LARGEST_CROSSTALK, "of its signal")

    @property
    def lag_s(self) -> float:
        """An input that is converted late shows each event early."""
        return self.delay_ms / 1e3 - self.skew_us / 1e6

    def unchecked(self) -> Self:
        """Without what a sensor check measured."""
        if self.checked_on is None:
            return self
        return replace(self, delay_ms=0.0, crosstalk=(), checked_on=None)

    def to_json(self) -> dict[str, Any]:
        """The keys of a profile's `[[channel]]`, without those that say nothing."""
        stored = {
            "sensor": None if self.kind == "tonometer" else self.kind,
            "high_pass_hz": self.high_pass_hz,
            "low_pass_hz": self.low_pass_hz,
            "delay_ms": self.delay_ms,
            "skew_us": self.skew_us,
            "crosstalk": dict(self.crosstalk),
            "checked_on": self.checked_on.isoformat() if self.checked_on else None,
            "profile": self.profile,
        }
        return {key: value for key, value in stored.items() if value}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Raises InputError for a wrong value. Keys that a later release added are passed over."""
        if not isinstance(stored, Mapping):
            raise InputError(f"A sensor is described by a table, not by {stored!r}.")
        leaks = keys.table_at(stored, "crosstalk")
        return cls(
            kind=keys.choice_at(stored, "sensor", SENSOR_KINDS) or "tonometer",
            high_pass_hz=keys.number_at(stored, "high_pass_hz"),
            low_pass_hz=keys.number_at(stored, "low_pass_hz"),
            delay_ms=keys.number_at(stored, "delay_ms") or 0.0,
            skew_us=keys.number_at(stored, "skew_us") or 0.0,
            crosstalk=tuple((role, keys.number_at(leaks, role) or 0.0) for role in leaks),
            checked_on=keys.date_at(stored, "checked_on"),
            profile=keys.text_at(stored, "profile"),
        )
