"""The simulated person as the sensors see them: a stream, or a whole recording."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.errors import InputError, check_range
from core.inputs.recording import OPTICAL_ROLES, Channel, Recording
from core.support.arrays import Floats
from device.simulator.beats import Beat, breath, delays_s, heartbeats
from device.simulator.person import SimulatedPerson
from device.simulator.shapes import steady_shapes
from device.simulator.waves import AFTER_R_S, BEFORE_R_S, Artery, ecg_mv, heart_sounds, jugular

FAULTS = ("off", "flat", "clipping", "motion", "vein")
SIMULATED_RATES_HZ = (50, 20_000)
SIMULATED_BLOCK_S = (
    1.0  # samples are made in fixed blocks, so that how they are read cannot change them
)
# Volts for the cuff's pulse pressure, and volts at the mean pressure.
TONOMETERS = {
    "carotid": (1.0, 0.3),
    "femoral": (0.8, -0.2),
    "radial": (1.2, 0.5),
    "pedal": (0.6, 0.1),
}
INFRARED_PULSE_SHARE = 0.03  # of the light that gets through
# Shares of a channel's usual swing.
NOISE_SHARES = {"ecg": 0.008, "pcg": 0.006}
PULSE_NOISE_SHARE = 0.0015
HUM_SHARES = {"ecg": 0.01}
PULSE_HUM_SHARE = 0.0008
DRIFT_SHARE = 0.01
MOTION_HZ = np.array([0.53, 1.37, 2.9, 4.3, 7.1])


@dataclass(frozen=True)
class Sensor:
    """A channel's resting level and the size of its usual beat, both in `unit`."""

    role: str
    unit: str
    level: float
    swing: float


class Signals:
    """An endless stream in flat memory, with one column for each of `sensors`."""

    def __init__(
        self, person: SimulatedPerson | None = None, *, rate_hz: float = 2000, ppg: bool = False
    ) -> None:
        check_range("The simulated rate", rate_hz, *SIMULATED_RATES_HZ, "Hz")
        person = person or SimulatedPerson()
        self.person = person
        self.rate_hz = rate_hz
        self.sensors = _sensors(person, ppg)
        self._shapes = steady_shapes(person)
        self._delays_s = delays_s(person)
        self._coming = heartbeats(person)
        self._next = next(self._coming)
        self._beats: deque[Beat] = deque()
        self._arteries = {
            site: Artery(self._shapes, site, self._next.opening_s + delay_s)
            for site, delay_s in self._delays_s.items()
            if ppg or site != "ppg"
        }
        self._widths = {
            site: np.random.default_rng([person.seed, 2, number])
            for number, site in enumerate(self._delays_s)
        }
        self._random = np.random.default_rng([person.seed, 1])
        self._phases = self._random.uniform(0, 2 * np.pi, (len(self.sensors), 3))
        self._faults: dict[str, str | None] = {sensor.role: None for sensor in self.sensors}
        self._made = 0
        self._used = 0
        self._times_s: Floats = np.empty(0)
        self._clean = np.empty((len(self.sensors), 0))
        self._noise = np.empty((len(self.sensors), 0))

    def set_fault(self, role: str, fault: str | None) -> None:
        """Spoil one sensor from the next sample read, or with None mend it. Any thread may."""
        if role not in self._faults:
            raise InputError(f"The simulated box has {', '.join(self._faults)}, not '{role}'.")
        if fault not in (None, *FAULTS):
            raise InputError(f"A sensor fault is one of {', '.join(FAULTS)}, not '{fault}'.")
        self._faults[role] = fault

    def read(self, count: int) -> Floats:
        """The next `count` samples, one a row."""
        rows = np.empty((len(self.sensors), count))
        done = 0
        while done < count:
            if self._used == self._times_s.size:
                self._make_block()
            size = min(count - done, self._times_s.size - self._used)
            part = slice(self._used, self._used + size)
            for index in range(len(self.sensors)):
                rows[index, done : done + size] = self._sensed(index, part)
            self._used += size
            done += size
        return rows.T

    def _sensed(self, index: int, part: slice) -> Floats:
        sensor = self.sensors[index]
        clean = self._clean[index, part]
        noise = self._noise[index, part]
        match self._faults[sensor.role]:
            case "off":
                wave = 4 * noise
            case "flat":
                wave = np.zeros(clean.size)
            case "clipping":
                wave = np.clip(4 * (clean + noise), -0.7, 0.7)
            case "motion":
                turns = np.outer(self._times_s[part], MOTION_HZ * (1 + 0.07 * index))
                wave = clean + noise + (np.sin(2 * np.pi * turns) / MOTION_HZ**0.5).sum(axis=1) / 2
            case "vein":
                wave = jugular(self.person, self._beats, self._times_s[part], whole=True) + noise
            case _:
                wave = clean + noise
        return sensor.level + sensor.swing * wave

    def _make_block(self) -> None:
        size = math.ceil(SIMULATED_BLOCK_S * self.rate_hz)
        times_s = np.arange(self._made, self._made + size) / self.rate_hz
        self._times_s = times_s
        self._made += size
        self._used = 0
        while self._next.r_s < times_s[-1] + BEFORE_R_S:
            beat = self._next
            self._next = next(self._coming)
            self._beats.append(beat)
            for site, artery in self._arteries.items():
                artery.settle(min(beat.r_s - BEFORE_R_S, times_s[0]))
                artery.add(beat.foot_s(site, self._delays_s), beat.stroke, self._width(site))
        while self._beats and self._beats[0].r_s + AFTER_R_S < times_s[0]:
            self._beats.popleft()
        waves = self._waves(times_s)
        self._clean = np.array([waves[sensor.role] for sensor in self.sensors])
        self._noise = np.array([self._disturbance(index) for index in range(len(self.sensors))])

    def _width(self, site: str) -> float:
        sd = self.person.rise_time_sd * self.person.variability
        return 1 + sd * min(max(self._widths[site].standard_normal(), -2), 2)

    def _waves(self, times_s: Floats) -> dict[str, Floats]:
        """Each role's signal, in swings about its level."""
        person = self.person
        waves = {
            site: (artery.pressure_mmhg(times_s) - person.mean_mmhg) / person.pulse_pressure_mmhg
            for site, artery in self._arteries.items()
        }
        waves["carotid"] += person.venous_wave * jugular(person, self._beats, times_s, whole=False)
        if "ppg" in waves:
            waves["red"] = -waves["ppg"]  # more blood lets less light through
            waves["infrared"] = -waves["ppg"]
        waves["ecg"] = ecg_mv(person, self._beats, times_s)
        waves["pcg"] = heart_sounds(person, self._beats, self._shapes.ejection_s, times_s)
        return waves

    def _disturbance(self, index: int) -> Floats:
        person = self.person
        role = self.sensors[index].role
        times_s = self._times_s
        hum_phase, drift_phase, breath_phase = self._phases[index]
        share = NOISE_SHARES.get(role, PULSE_NOISE_SHARE)
        hiss = share * self._random.standard_normal(times_s.size)
        if 0 < person.mains_hz < self.rate_hz / 2:
            hum = np.sin(2 * np.pi * person.mains_hz * times_s + hum_phase)
            hiss += HUM_SHARES.get(role, PULSE_HUM_SHARE) * hum
        wander = 2 * np.sin(0.17 * times_s + drift_phase) + breath(person, times_s + breath_phase)
        return person.noise * hiss + person.drift * DRIFT_SHARE * wander


def simulate(
    person: SimulatedPerson | None = None,
    seconds: float = 10,
    *,
    rate_hz: float = 2000,
    ppg: bool = False,
    faults: Mapping[str, str] | None = None,
) -> Recording:
    """Record a simulated person.

    Args:
        person: Who; the default is a healthy man of 45.
        seconds: How long.
        rate_hz: Of every channel.
        ppg: Adds the `ppg`, `red` and `infrared` channels.
        faults: By role, `off`, `flat`, `clipping`, `motion` or `vein`, for the whole length.

    Returns:
        A `Recording` of ECG, heart sounds and four pulses, marked as simulated.

    >>> import upstroke
    >>> [channel.role for channel in upstroke.simulate(seconds=5).channels]
    ['ecg', 'pcg', 'carotid', 'femoral', 'radial', 'pedal']
    """
    check_range("The simulated length", seconds, 0, 86_400, "s")
    signals = Signals(person, rate_hz=rate_hz, ppg=ppg)
    for role, fault in (faults or {}).items():
        signals.set_fault(role, fault)
    columns = signals.read(round(seconds * rate_hz)).T
    channels = tuple(
        Channel(sensor.role, samples, rate_hz, sensor.role, sensor.unit)
        for sensor, samples in zip(signals.sensors, columns, strict=True)
    )
    return Recording(channels, source="Simulated box", simulated=True)


def _sensors(person: SimulatedPerson, ppg: bool) -> tuple[Sensor, ...]:
    sensors = [Sensor("ecg", "mV", 0, 1), Sensor("pcg", "V", 0, 1)]
    for site, (swing, level) in TONOMETERS.items():
        in_mmhg = Sensor(site, "mmHg", person.mean_mmhg, person.pulse_pressure_mmhg)
        sensors.append(in_mmhg if person.calibrated else Sensor(site, "V", level, swing))
    if ppg:
        ratio = (110 - person.spo2_percent) / 25
        levels = (0.0, 1.6, 2.0)
        swings = (1.0, 1.6 * ratio * INFRARED_PULSE_SHARE, 2.0 * INFRARED_PULSE_SHARE)
        for role, level, swing in zip(OPTICAL_ROLES, levels, swings, strict=True):
            sensors.append(Sensor(role, "V", level, swing))
    return tuple(sensors)
