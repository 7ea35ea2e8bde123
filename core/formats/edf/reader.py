"""EDF, EDF+ and BDF files, continuous or not."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.formats.edf.description import (
    GAP_REMARK,
    OFFSET_REMARK,
    Description,
    from_annotations,
)
from core.formats.edf.header import ANNOTATION_LABELS, EdfHeader, SignalHeader, is_edf, read_header
from core.formats.format import Format, OpenedFile
from core.formats.limits import LOWEST_WAVEFORM_HZ, check_duration, check_samples
from core.formats.names import split_unit, tidy_unit
from core.formats.source import Signal, Source, quoted
from core.formats.table.cells import number
from core.support.arrays import Floats, Ints
from core.support.progress import checkpoint
from core.support.words import counted

_ONSET = re.compile(rb"([-+]\d{1,12}(?:\.\d+)?)[\x14\x15]")
SHORTEST_RECORD_S = 1e-6


@dataclass(frozen=True, eq=False)
class EdfFile:
    """`header.signals` are the ordinary signals alone, in the order of `digital`."""

    header: EdfHeader
    numbers: list[int]  # each signal's place in the file
    digital: list[Ints]
    annotations: NDArray[np.uint8] | None  # the first annotation signal, a row for each record
    description: Description | None
    notes: list[str]


def _recognises(file: OpenedFile) -> bool:
    return is_edf(file.start) or file.suffix in (".edf", ".bdf")


def _read(file: OpenedFile) -> Source:
    edf = load_edf(file.path)
    checkpoint(0.3)
    header = edf.header
    description = edf.description
    if description:
        return Source(
            tuple(_own_signal(edf, description, i) for i in range(len(description.channels))),
            notes=description.notes,
            started_at=description.started_at,
            details={**description.details, "simulated": header.simulated},
            states_roles=True,
        )
    starts = _record_starts(edf)
    signals = []
    for place, signal, digital in zip(edf.numbers, header.signals, edf.digital, strict=True):
        name, unit = split_unit(signal.label)
        samples = _physical(signal, digital)
        unit = tidy_unit(signal.unit) or unit
        if not _is_scaled(signal):
            unit = ""
            edf.notes.append(f"{quoted(name)} has no valid scale and is read as plain counts.")
        samples = samples if starts is None else _with_gaps(samples, starts, signal.per_record)
        rate_hz = float(f"{signal.per_record / header.record_s:.12g}")
        signals.append(
            Signal(place, name or f"Signal {place}", samples, unit, rate_hz, signal.label)
        )
        checkpoint(0.3 + 0.7 * len(signals) / len(header.signals))
    return Source(
        tuple(signals),
        notes=tuple(edf.notes),
        started_at=header.started_at,
        details={"simulated": header.simulated},
    )


def load_edf(path: Path) -> EdfFile:
    notes: list[str] = []
    with path.open("rb") as file:
        header = read_header(file)
        records = _count_records(header, path.stat().st_size, notes)
        raw = np.frombuffer(file.read(records * header.record_bytes), np.uint8)
    if raw.size < records * header.record_bytes:
        raise InputError("It became shorter while it was read. Wait until it is fully written.")
    ends = header.sample_bytes * np.cumsum([signal.per_record for signal in header.signals])
    parts = np.split(raw.reshape(records, -1), ends[:-1], axis=1)
    ordinary = [i for i, s in enumerate(header.signals) if s.label not in ANNOTATION_LABELS]
    annotations = next((part for i, part in enumerate(parts) if i not in ordinary), None)
    digital = [_integers(parts[index], header.sample_bytes) for index in ordinary]
    header = replace(header, signals=tuple(header.signals[i] for i in ordinary), records=records)
    description = None
    if annotations is not None:
        annotations = annotations.copy()
        description, why_not = from_annotations(annotations.tobytes(), header, digital)
        if why_not:
            notes.append(f"{why_not}, so its saved roles, values and corrections are not used.")
    return EdfFile(header, [i + 1 for i in ordinary], digital, annotations, description, notes)


def _count_records(header: EdfHeader, file_bytes: int, notes: list[str]) -> int:
    if all(signal.label in ANNOTATION_LABELS for signal in header.signals):
        raise InputError("It holds annotations but no signal.")
    if header.record_s < SHORTEST_RECORD_S:
        raise InputError(f"Its EDF header is damaged: a record lasts {header.record_s:g} s.")
    held = (file_bytes - header.size) // header.record_bytes
    records = header.records
    if records > held:
        raise InputError(
            f"Its header claims {counted(records, 'data record')}, but the file holds {held:,}. "
            "It is cut off or damaged; copy it again."
        )
    if records <= 0 < held:
        records = held
        notes.append("The header gives no length, as after an interrupted recording. All is read.")
    elif records < held:
        notes.append(f"{counted(held - records, 'data record')} past the stated length: not read.")
    if records <= 0:
        raise InputError("It holds no samples.")
    check_samples(records * header.record_bytes // header.sample_bytes)
    check_duration(records * header.record_s)
    return records


def _integers(part: NDArray[np.uint8], sample_bytes: int) -> Ints:
    if sample_bytes == 2:
        return np.ascontiguousarray(part).view("<i2").ravel()
    wide: NDArray[Any] = np.zeros((part.size // 3, 4), np.uint8)
    wide[:, 1:] = part.reshape(-1, 3)
    return np.asarray(wide.view("<i4").ravel() >> 8)


def _is_scaled(signal: SignalHeader) -> bool:
    return (
        signal.physical_min != signal.physical_max and signal.digital_max - signal.digital_min >= 1
    )


def _physical(signal: SignalHeader, digital: Ints) -> Floats:
    samples = digital.astype(float)
    if _is_scaled(signal):
        span = signal.physical_max - signal.physical_min
        samples -= signal.digital_min
        samples *= span / (signal.digital_max - signal.digital_min)
        samples += signal.physical_min
    offset = number(signal.remark.partition(OFFSET_REMARK)[2])
    if offset is not None and math.isfinite(offset):
        samples += offset
    if GAP_REMARK in signal.remark:
        samples[digital == signal.digital_min] = np.nan
    return samples


def _own_signal(edf: EdfFile, description: Description, index: int) -> Signal:
    stored = description.channels[index]
    digital = edf.digital[index][: stored.size]
    signal = edf.header.signals[index]
    samples: Floats = (digital.astype(float) - stored.base) * stored.split
    if stored.remainder is not None:
        samples += edf.digital[stored.remainder][: stored.size]
    with np.errstate(over="ignore", invalid="ignore"):  # the channel makes a gap of infinity
        samples = stored.ladder.value(samples).astype("f4" if stored.single else "f8")
    if GAP_REMARK in signal.remark:
        samples[digital == signal.digital_min] = np.nan
    return Signal(
        edf.numbers[index],
        stored.name,
        samples,
        stored.unit,
        stored.rate_hz,
        role=stored.role,
        details={"sensor": description.sensors[index]},
    )


def _record_starts(edf: EdfFile) -> Floats | None:
    """Where each record starts, counted in records, or None when they follow without a gap."""
    header = edf.header
    rows = () if edf.annotations is None else edf.annotations[:, :40]
    matches = [_ONSET.match(row.tobytes()) for row in rows]
    onsets_s = np.array([float(match[1]) for match in matches if match])
    if onsets_s.size < header.records:
        if header.discontinuous:
            raise InputError(
                "It is marked as discontinuous, but does not say when each record starts."
            )
        return None
    counts = [signal.per_record for signal in header.signals]
    pauses = np.diff(onsets_s) / header.record_s - 1
    pauses[np.abs(pauses) < 0.5 / max(counts)] = 0
    if not pauses.any():
        return None
    if (pauses < 0).any():
        if not header.discontinuous and not onsets_s.any():
            return None  # some writers leave every onset at zero
        raise InputError(
            f"Its data record {(pauses < 0).argmax() + 2} starts before the last ends."
        )
    # A gap must be whole samples of every waveform, or it would shift one against another.
    waveforms = [count for count in counts if count / header.record_s >= LOWEST_WAVEFORM_HZ]
    parts = math.gcd(*(waveforms or counts))
    rounded = np.where(pauses > 0, np.maximum(np.rint(pauses * parts), 1), 0) / parts
    if (moved_s := np.abs(np.cumsum(rounded - pauses)).max() * header.record_s) > 1e-4:
        edf.notes.append(
            f"Times after a gap moved by up to {1000 * moved_s:.3g} ms, in all channels."
        )
    starts = np.r_[0, np.cumsum(1 + rounded)]
    check_samples((starts[-1] + 1) * sum(counts))
    return np.asarray(starts)


def _with_gaps(samples: Floats, starts: Floats, per_record: int) -> Floats:
    firsts = np.floor(starts * per_record + 0.5001).astype(np.int64)
    spread = np.full(firsts[-1] + per_record, np.nan)
    spread[(firsts[:, None] + np.arange(per_record)).ravel()] = samples
    return spread


EDF = Format((".edf", ".bdf", ".rec"), _recognises, lambda file: [_read(file)])
