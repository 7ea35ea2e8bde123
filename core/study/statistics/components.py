"""The variance between beats, measurements, operators, days and people, from a mixed model.

Each person has a random level, and a random offset for each of their visits and for each operator
who measured them; the fit is by REML. What remains is between measurements, less the part that
the beats' own scatter leaves in a mean of so many beats.
"""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.reasons import Reason, reason_json
from core.reasons import study as why
from core.study.statistics.values import JSON_DIGITS, LEAST_PEOPLE, StudyValue, grouped
from core.support.arrays import Floats, rounded

VARIANCE_SOURCES = ("beats", "measurements", "operators", "days", "people")
# The attribute whose levels, within a person, make each source.
LEVELS_OF_SOURCE = {"operators": "operator", "days": "visit"}
# Near a variance of zero, L-BFGS stops far from the best fit and calls that converged.
OPTIMISERS = ["powell", "nm"]


@dataclass(frozen=True)
class Components:
    """The SD of each source that could be told, and `reasons` for the others.

    `reason` says why there is no model at all.
    """

    sds: Mapping[str, float] = field(default_factory=dict)
    reasons: Mapping[str, Reason] = field(default_factory=dict)
    reason: Reason | None = None

    def reason_for(self, source: str) -> Reason | None:
        return None if source in self.sds else self.reasons.get(source, self.reason)

    def to_json(self) -> dict[str, Any]:
        return {
            source: {
                "sd": rounded(self.sds.get(source), JSON_DIGITS),
                **reason_json(self.reason_for(source)),
            }
            for source in VARIANCE_SOURCES
        }


def variance_components(values: Sequence[StudyValue]) -> Components:
    people = list(grouped(values, lambda value: value.participant).values())
    sds: dict[str, float] = {}
    reasons = _untold_sources(people)
    beats = _beat_variances(values)
    if beats is None:
        reasons["beats"] = why.NO_BEAT_SPREAD
    else:
        sds["beats"] = math.sqrt(beats[0])
    sources = [source for source in LEVELS_OF_SOURCE if source not in reasons]
    if not sources or not _has_repeats(people, sources):
        return Components(sds, reasons, why.NO_DAYS_OR_OPERATORS.filled(least=LEAST_PEOPLE))
    variances = _fit(people, sources)
    if variances is None:
        return Components(sds, reasons, why.NOT_CONVERGED)
    if beats is not None:
        variances["measurements"] = max(variances["measurements"] - beats[1], 0.0)
    return Components(sds | {name: math.sqrt(each) for name, each in variances.items()}, reasons)


def _beat_variances(values: Sequence[StudyValue]) -> tuple[float, float] | None:
    """Between beats, and what that leaves in a measurement."""
    known = np.array([(each.beat_sd, each.beats) for each in values if each.beats], float)
    known = known[np.isfinite(known).all(axis=-1)].reshape(-1, 2)
    if len(known) < LEAST_PEOPLE:
        return None
    sds, counts = known.T
    return float(np.average(sds**2, weights=counts)), float(np.mean(sds**2 / counts))


def _untold_sources(people: list[list[StudyValue]]) -> dict[str, Reason]:
    reasons = {}
    days = np.array([_levels(readings, ["days"]) for readings in people])
    operators = np.array([_levels(readings, ["operators"]) for readings in people])
    both = np.array([_levels(readings, ["days", "operators"]) for readings in people])
    if np.sum(days > 1) < LEAST_PEOPLE:
        reasons["days"] = why.TOO_FEW_DAYS.filled(least=LEAST_PEOPLE)
    if np.sum(operators > 1) < LEAST_PEOPLE:
        reasons["operators"] = why.TOO_FEW_OPERATORS.filled(least=LEAST_PEOPLE)
    elif "days" not in reasons and np.sum((both > days) | (both > operators)) < LEAST_PEOPLE:
        reasons["operators"] = why.OPERATOR_IS_DAY
    return reasons


def _levels(readings: list[StudyValue], sources: list[str]) -> int:
    """How many combinations of these sources' levels one person has."""
    names = [LEVELS_OF_SOURCE[source] for source in sources]
    return len({tuple(getattr(reading, name) for name in names) for reading in readings})


def _has_repeats(people: list[list[StudyValue]], sources: list[str]) -> bool:
    """Whether the sources' own levels leave readings over to show the rest of the variance."""
    spare = [
        len(readings) - 1 - sum(_levels(readings, [source]) - 1 for source in sources)
        for readings in people
    ]
    return sum(count > 0 for count in spare) >= LEAST_PEOPLE


def _fit(people: list[list[StudyValue]], sources: list[str]) -> dict[str, float] | None:
    from statsmodels.regression.mixed_linear_model import MixedLM, VCSpec

    measured = np.array([reading.value for readings in people for reading in readings])
    person = np.repeat(np.arange(len(people)), [len(readings) for readings in people])
    if not np.ptp(measured):
        return None
    designs = [[_indicators(readings, source) for readings in people] for source in sources]
    names = [[list(range(design.shape[1])) for design in each] for each in designs]
    ones = np.ones((measured.size, 1))
    standard = (measured - measured.mean()) / measured.std()
    model = MixedLM(standard, ones, person, ones, VCSpec(sources, names, designs))
    # It warns of a variance near zero, which is an answer; `converged` tells of failure.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            fit = model.fit(method=OPTIMISERS)
        except (np.linalg.LinAlgError, ValueError):
            return None
    variances = measured.var() * np.array([fit.scale, fit.cov_re[0, 0], *fit.vcomp])
    if not fit.converged or not np.isfinite(variances).all():
        return None
    return dict(zip(["measurements", "people", *sources], variances.tolist(), strict=True))


def _indicators(readings: list[StudyValue], source: str) -> Floats:
    levels = np.array([getattr(reading, LEVELS_OF_SOURCE[source]) for reading in readings])
    return (levels[:, None] == np.unique(levels)).astype(float)
