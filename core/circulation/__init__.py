"""Regional pressures from a circulation model fitted to one person. All are estimates.

The names in `__all__` are offered and keep working from release to release; the modules are
internal. Importing this package is quick: numba is loaded by the first call that runs the
model.
"""

from core.circulation.baseline import Baseline
from core.circulation.estimator import at_tilt, from_analysis, from_readings, reference_adult
from core.circulation.readings import Reading
from core.circulation.result import Estimate

__all__ = [
    "Baseline",
    "Estimate",
    "Reading",
    "at_tilt",
    "from_analysis",
    "from_readings",
    "reference_adult",
]
