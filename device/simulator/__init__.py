"""A simulated person with known timings, pressures and cardiac output."""

from device.simulator.beats import Truth, truth
from device.simulator.person import SimulatedPerson
from device.simulator.signals import FAULTS, Signals, simulate

__all__ = ["FAULTS", "Signals", "SimulatedPerson", "Truth", "simulate", "truth"]
