"""Upstroke's analysis, for other programs. These names keep working from release to release.

>>> import upstroke
>>> subject = upstroke.Subject(paths_cm={"aortic": 50})
>>> analysis = upstroke.analyze(upstroke.simulate(), subject)
>>> analysis.segments["aortic"].quality.level
'good'
"""

from core import (
    Analysis,
    Channel,
    Correction,
    InputError,
    Recording,
    Settings,
    Subject,
    analyze,
    join_in_turn,
    read_recording,
)
from core.ppg import WindowStream
from core.sensors.sensor import Sensor
from core.version import VERSION as __version__
from device.simulator import SimulatedPerson, simulate, truth
from upstroke import circulation

__all__ = [
    "Analysis",
    "Channel",
    "Correction",
    "InputError",
    "Recording",
    "Sensor",
    "Settings",
    "SimulatedPerson",
    "Subject",
    "WindowStream",
    "__version__",
    "analyze",
    "circulation",
    "join_in_turn",
    "read_recording",
    "simulate",
    "truth",
]
