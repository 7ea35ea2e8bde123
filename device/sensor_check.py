"""The guided sensor check, step by step, for the window and the command line alike."""

from dataclasses import dataclass, replace
from datetime import date

from core.errors import InputError
from core.inputs.recording import SITES, Recording
from core.sensors.delay import Delay, checked_sensors, measure_delay
from core.sensors.sensor import Sensor
from core.sensors.taps import Tap, find_tap
from device.acquisition import Acquisition
from device.layout import Layout

TAPPING_S = 3.0
HOLDING_S = 10.0
# Two sensors a centimetre apart along an artery differ by 1 ms. Swapping them cancels that.
HOLDS_PER_PAIR = 2


@dataclass(frozen=True)
class CheckStep:
    """A tap when `hold` is 0, and otherwise the first or second hold beside `reference`."""

    role: str
    reference: str
    hold: int = 0

    @property
    def seconds(self) -> float:
        return HOLDING_S if self.hold else TAPPING_S

    @property
    def instruction(self) -> str:
        if not self.hold:
            return f"Lay the other sensors apart on something soft, and tap the {self.role} sensor."
        if self.hold == 1:
            return (
                f"Hold the {self.reference} and {self.role} sensors side by side on one artery, "
                "such as at the wrist."
            )
        return f"Let the {self.reference} and {self.role} sensors change places, and hold them."


class GuidedCheck:
    """Ask for `step`, `judge` its `stretch` until that passes, and `accept` the result."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._stated = {
            each.role: each.sensor or Sensor() for each in layout.channels if each.role in SITES
        }
        self.roles = [role for role in SITES if role in self._stated]
        if len(self.roles) < 2:
            raise InputError("A check needs two pulse sensors. Say which input is which site.")
        self._taps: dict[str, Tap] = {}
        self._delays: list[Delay] = []

    @property
    def steps_left(self) -> list[CheckStep]:
        if len(self.roles) < 2:
            return []
        reference = self.roles[0]
        steps = [CheckStep(role, reference) for role in self.roles if role not in self._taps]
        for role in self.roles[1:]:
            done = sum(delay.role == role for delay in self._delays)
            steps += [CheckStep(role, reference, hold + 1) for hold in range(done, HOLDS_PER_PAIR)]
        return steps

    @property
    def step(self) -> CheckStep | None:
        return next(iter(self.steps_left), None)

    def stretch(self, acquisition: Acquisition, since: int) -> Recording | None:
        """The latest signal, once enough has come after the sample `since`."""
        assert self.step is not None
        stop = acquisition.sample_count
        start = stop - round(self.step.seconds * self._layout.rate_hz)
        return acquisition.recording(start, stop) if start >= since else None

    def judge(self, recording: Recording) -> Tap | Delay:
        """Raises InputError with what is wrong. It changes nothing, so any thread may call it."""
        step = self.step
        assert step is not None
        if not step.hold:
            return self._judge_tap(recording, step.role)
        sensors = self._with_crosstalk()
        channels = tuple(
            replace(channel, sensor=sensors.get(channel.role or "", channel.sensor))
            for channel in recording.channels
        )
        return measure_delay(replace(recording, channels=channels), step.role, step.reference)

    def accept(self, result: Tap | Delay) -> str:
        """Returns what was found, in words."""
        step = self.step
        assert step is not None
        if isinstance(result, Delay):
            self._delays.append(result)
            return str(result)
        self._taps[step.role] = result
        leaks = [
            f"{abs(leak.share):.1%} leaks into the {leak.role} input, which "
            + ("will be subtracted." if leak.is_copy else "cannot be undone: check the cables.")
            for leak in result.leaks
        ]
        return " ".join(
            [f"{step.role.capitalize()}: wired correctly.", *(leaks or ["No crosstalk."])]
        )

    def skip(self) -> None:
        """Leave this step's sensor unchecked."""
        assert self.step is not None
        role = self.step.role
        self.roles.remove(role)
        self._delays = [delay for delay in self._delays if delay.role != role]

    def sensors(self) -> dict[str, Sensor]:
        """Those that were checked, by role."""
        return checked_sensors(self._with_crosstalk(), self._delays, date.today())

    def summary(self) -> str:
        delays = [f"{role} {each.delay_ms:+.2f} ms" for role, each in self.sensors().items()]
        if not delays:
            return "No pair of sensors was checked, so there is nothing to keep."
        return f"Delays to be undone: {', '.join(delays)}."

    def _judge_tap(self, recording: Recording, role: str) -> Tap:
        tap = find_tap(recording)
        if tap is None:
            raise InputError("No input answers yet. Tap firmly, about once a second.")
        tapped = self._layout.channels[tap.place]
        if tapped.role != role:
            raise InputError(
                f"The taps come in on input {tapped.number} ({tapped.role or 'no site'}), not on "
                f"the {role} one. Change the plugs, or which input is which site."
            )
        if tap.rivals:
            raise InputError(
                f"The {tap.rivals[0]} input answers too. Keep the other sensors still and apart, "
                "and check that each input has one plugged in."
            )
        return tap

    def _with_crosstalk(self) -> dict[str, Sensor]:
        """What the taps found takes the place of what was known."""
        sensors = {}
        for role, sensor in self._stated.items():
            shares = {
                source: share for source, share in sensor.crosstalk if source not in self._taps
            }
            for source, tap in self._taps.items():
                for leak in tap.leaks:
                    if leak.role == role and leak.is_copy:
                        shares[source] = round(leak.share, 4)
            sensors[role] = replace(sensor, crosstalk=tuple(shares.items()))
        return sensors
