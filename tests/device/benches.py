"""A box whose sensors lie on a bench, where a test taps them or holds them on one artery."""

import numpy as np

from core.sensors.sensor import Sensor
from device.emulators import Emulator
from device.simulator import simulate
from tests.core.sensors.distortions import through

BENCH_RATE_HZ = 1000
BENCH_ROLES = ("ecg", "pcg", "carotid", "femoral", "radial", "pedal")


def taps(seconds, rate_hz=BENCH_RATE_HZ):
    since_s = np.arange(round(seconds * rate_hz)) / rate_hz % 0.7
    return 1.5 * np.exp(-since_s / 0.02) * np.sin(2 * np.pi * 15 * since_s)


class Bench:
    """The femoral sensor has a 20 Hz low-pass, and a tenth of the carotid leaks into it."""

    def __init__(self, speed=15):
        self.emulator = Emulator(rate_hz=BENCH_RATE_HZ, speed=speed)
        self.emulator._emulation.signals.read = self._read
        self._levels = self.emulator._emulation._levels
        self._pulse = simulate(seconds=60, rate_hz=BENCH_RATE_HZ).channel("radial").samples - 0.5
        self._random = np.random.default_rng(0)
        self._lay_out({})

    def tap(self, role):
        self._lay_out({role: taps(60)})

    def hold(self, first, second, apart_ms):
        later = through(self._pulse, BENCH_RATE_HZ, Sensor(delay_ms=apart_ms))
        self._lay_out({first: self._pulse, second: later})

    def follow(self, step):
        """As a user does, with the two sensors 2 ms apart along the artery."""
        if step.hold:
            self.hold(step.reference, step.role, 2 if step.hold == 1 else -2)
        else:
            self.tap(step.role)

    def _lay_out(self, waves):
        signals = np.zeros((self._pulse.size, len(BENCH_ROLES)))
        for role, wave in waves.items():
            signals[:, BENCH_ROLES.index(role)] = wave
        signals[:, 3] = through(signals[:, 3], BENCH_RATE_HZ, Sensor(low_pass_hz=20))
        signals[:, 3] += 0.1 * signals[:, 2]
        with self.emulator._lock:
            self._signals = signals
            self._at = 0

    def _read(self, count):
        rows = self._signals[(self._at + np.arange(count)) % len(self._signals)]
        self._at += count
        return rows + self._levels + self._random.normal(0, 0.002, rows.shape)
