"""What the text and the HDF5 files of OpenSignals share: a device's counter and converter."""

from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.formats.limits import check_samples
from core.formats.source import Signal
from core.formats.timing.alignment import spread_out
from core.formats.timing.arrivals import counted_indices
from core.sensors.sensor import BITALINO_SKEW_US, Sensor
from core.support.arrays import Floats

SEQUENCE_COLUMN = "nSeq"
# After how many samples it starts again: a BITalino's, the first bioPlux models', and later ones'.
SEQUENCE_TURNS = (16, 128, 256, 1 << 16, 1 << 32)
SEVERAL_DEVICES_NOTE = (
    "The channels come from several devices, each with its own clock. Trust a transit time only "
    "between channels of one device."
)


def by_counter(signals: list[Signal], counts: Floats, notes: list[str]) -> list[Signal]:
    """The signals with a gap wherever the counter jumps."""
    counted = np.isfinite(counts)
    counts = counts[counted]
    if not counts.size or counts.min() < 0 or counts.max() >= 1 << 32 or (counts % 1).any():
        raise InputError(f"Its {SEQUENCE_COLUMN} column does not count samples. Export it again.")
    turn = next(turn for turn in SEQUENCE_TURNS if counts.max() < turn)
    indices = counted_indices(counts, turn)
    steps = np.diff(indices)
    if (steps > 1).any():
        if np.mean(steps == 1) < 0.5 or (turn >= 1 << 16 and steps.max() > turn / 2):
            raise InputError(
                f"Its {SEQUENCE_COLUMN} column repeats or runs backwards. Export it again."
            )
        check_samples(int(indices[-1]) * len(signals))
        notes.append(
            f"{SEQUENCE_COLUMN} starts again after {turn:,} samples, so a gap may be longer than "
            "shown."
        )
    return [replace(s, samples=spread_out(s.samples[counted], indices)) for s in signals]


def with_skew(signals: list[Signal], model: str) -> list[Signal]:
    """A BITalino converts its inputs in turn."""
    if "bitalino" not in model.lower():
        return signals
    return [
        replace(signal, details={"sensor": Sensor(skew_us=place * BITALINO_SKEW_US)})
        for place, signal in enumerate(signals)
    ]
