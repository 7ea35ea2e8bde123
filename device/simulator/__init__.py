"""A simulated person with known timings, pressures and cardiac output.

The names in `__all__` are offered and keep working from release to release; the modules are
internal.
"""

from device.simulator.beats import truth
from device.simulator.person import SimulatedPerson
from device.simulator.signals import simulate

__all__ = ["SimulatedPerson", "simulate", "truth"]
