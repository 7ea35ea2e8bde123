"""The parts of a recording whose sites were taken in turn, told from its gaps alone.

Nothing else is needed, so a recording that was stored or exported has its parts still.
"""

from collections.abc import Mapping

import numpy as np

from core.inputs.recording import PULSE_ROLES, Recording
from core.support.arrays import Flags, Floats


def recorded_spans_s(signals: Recording) -> dict[str, tuple[float, float]]:
    """For each pulse that has samples, the times of its first and its last."""
    spans_s: dict[str, tuple[float, float]] = {}
    for role in PULSE_ROLES:
        channel = signals.channel(role)
        if channel is None:
            continue
        known = ~np.isnan(channel.samples)
        if known.any():
            last = known.size - 1 - known[::-1].argmax()
            spans_s[role] = (known.argmax() / channel.rate_hz, last / channel.rate_hz)
    return spans_s


def find_joins_s(ecg_gaps_s: Floats, spans_s: Mapping[str, tuple[float, float]]) -> Floats:
    """The gaps in the ECG that have sites on both sides, and no site that runs across."""
    is_join = np.zeros(len(ecg_gaps_s), bool)
    middles_s = ecg_gaps_s.mean(axis=1)[:, None]
    if spans_s:
        firsts_s, lasts_s = np.array(list(spans_s.values())).T
        before = lasts_s < middles_s
        after = firsts_s > middles_s
        is_join = (before | after).all(axis=1) & before.any(axis=1) & after.any(axis=1)
    return ecg_gaps_s[is_join]


def in_own_part(beats_s: Floats, joins_s: Floats, span_s: tuple[float, float] | None) -> Flags:
    """Which beats lie in the part that holds a site's samples; without joins, all of them."""
    if span_s is None:
        return np.ones(beats_s.size, bool)
    borders_s = joins_s.mean(axis=1)
    return borders_s.searchsorted(beats_s) == borders_s.searchsorted(span_s[0])
