"""Knowing a recording again after it was exported and imported."""

import numpy as np

from core.inputs.recording import Channel, Recording
from core.records import codec
from core.records.database import Database

PADDING_S = 1.0  # other programs fill up an EDF's last data record
# EDF's rounding is 1 in 65,534 of a channel's range. Two recordings differ by far more.
COPY_TOLERANCE = 1e-3
SPREAD_SAMPLES = 20_000  # enough to differ, and quick at any length
SPREAD_TOLERANCE = 1e-4  # well above what rounding leaves in a mean
# Anonymised files share one start, and alike recordings a spread. Loading every one of them would
# make an import quadratic, so each of these clues gives only the nearest few.
NEAREST_COPIES = 2
_AS_LONG = "SELECT id FROM recordings WHERE abs(duration_s - ?1) <= ?2"
_NEAREST = f"ORDER BY abs(spread - ?6) LIMIT {NEAREST_COPIES}"
_MAY_BE_COPIES = f"""
{_AS_LONG} AND (checksum = ?3 OR visit_id IN (SELECT id FROM visits WHERE patient_id = ?5))
UNION SELECT id FROM ({_AS_LONG} AND instr(header, ?4) {_NEAREST})
UNION SELECT id FROM ({_AS_LONG} AND abs(spread - ?6) <= {SPREAD_TOLERANCE} * ?6 {_NEAREST})
ORDER BY id
"""


def likely_copies(database: Database, recording: Recording, patient_id: int | None) -> list[int]:
    """Of those as long: this patient's, and those with the same samples, start or spread."""
    started = None
    if recording.started_at is not None:
        started = f"{recording.started_at:%Y-%m-%dT%H:%M:%S}"
    clues = (codec.checksum(recording), started, patient_id, spread(recording))
    return [
        row[0] for row in database.rows(_MAY_BE_COPIES, recording.duration_s, PADDING_S, *clues)
    ]


def spread(recording: Recording) -> float:
    """One number that rounding hardly changes, by which likely copies are looked up."""
    total = 0.0
    for channel in recording.channels:
        beginning = channel.samples[:SPREAD_SAMPLES].astype(float)
        present = beginning[~np.isnan(beginning)]
        if channel.role is not None and present.size:
            total += float(np.abs(present - np.median(present)).mean())
    return total


def is_copy(recording: Recording, stored: Recording) -> bool:
    """Whether each analysed signal of `recording` is one of `stored`, whatever its role there."""
    live = [channel for channel in recording.channels if _span(channel) > 0]
    analysed = [channel for channel in live if channel.role is not None] or live
    if not analysed:
        return False
    return all(any(_same(one, other) for other in stored.channels) for one in analysed)


def _same(one: Channel, other: Channel) -> bool:
    if not np.isclose(one.rate_hz, other.rate_hz, rtol=1e-4):
        return False
    if abs(one.duration_s - other.duration_s) > PADDING_S:
        return False
    size = min(one.samples.size, other.samples.size)
    differences = np.abs(one.samples[:size] - other.samples[:size])
    differences = differences[~np.isnan(differences)]
    return bool(differences.size > 0 and differences.max() <= COPY_TOLERANCE * _span(one))


def _span(channel: Channel) -> float:
    present = channel.samples[~np.isnan(channel.samples)]
    return float(np.ptp(present)) if present.size else 0.0
