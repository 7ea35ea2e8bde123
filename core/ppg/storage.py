"""The windows file: a zip archive of one JSON index and the kept samples of each channel."""

import json
import math
import zipfile
import zlib
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError
from core.inputs.recording import OPTICAL_ROLES
from core.inputs.settings import Settings
from core.ppg.windows import LEAST_PPG_RATE_HZ, GatedBeat, PpgWindows, TimedCuff, sample_at
from core.reasons.ppg import stored_reason
from core.support.files import atomic_write

INDEX = "upstroke-ppg-windows.json"
# Version 2 adds `from_ecg`. Only a file without an ECG needs it, so others stay version 1.
WINDOWS_FILE_VERSION = 2
SAMPLE_TYPES = {"float32": "<f4", "float64": "<f8"}
MOST_INDEX_BYTES = 64 * 2**20  # several days of beats
MOST_SAMPLES = 2**27  # of one channel: over a day of windows at 2 kHz
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    TypeError,
    ValueError,
    ArithmeticError,
    RuntimeError,
    AttributeError,
)


@dataclass(frozen=True)
class Saving:
    """How much smaller the windows are than the whole PPG. `str` gives a sentence for the user."""

    kept_samples: int
    all_samples: int
    file_bytes: int

    def __str__(self) -> str:
        saved = 1 - self.kept_samples / self.all_samples
        return (
            f"Kept {self.kept_samples:,} of {self.all_samples:,} PPG samples, "
            f"which saves {saved:.0%}. The file takes {self.file_bytes / 1000:,.1f} kB."
        )


def write_windows(path: Path, windows: PpgWindows, *, overwrite: bool = False) -> Saving:
    """Store the windows without loss. Refuses to write a file that would hold none."""
    kept = [beat for beat in windows.beats if beat.window_s]
    if not kept:
        raise InputError(f"There are no PPG windows to store. {windows.reason or ''}".strip())
    channels = {}
    with (
        atomic_write(path, overwrite=overwrite) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for role, rate_hz in windows.rates_hz.items():
            samples = np.concatenate([beat.samples[role] for beat in kept])
            with np.errstate(over="ignore"):
                narrow = np.array_equal(samples.astype(np.float32), samples, equal_nan=True)
            kind = "float32" if narrow else "float64"
            archive.writestr(f"{role}.bin", samples.astype(SAMPLE_TYPES[kind]).tobytes())
            count = windows.sample_counts[role]
            channels[role] = {"rate_hz": rate_hz, "sample_count": count, "type": kind}
        archive.writestr(INDEX, json.dumps(_index(windows, channels), allow_nan=False))
    return Saving(windows.kept_count, sum(windows.sample_counts.values()), path.stat().st_size)


def is_windows_file(path: Path) -> bool:
    """Judged by content, so the file may have any name. True for one that is cut short, too."""
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError:
        return False
    names = (INDEX, *(f"{role}.bin" for role in OPTICAL_ROLES))
    # A zip archive begins with a 30-byte header and then the name of its first member.
    return start.startswith(b"PK") and any(start[30:].startswith(name.encode()) for name in names)


def read_windows(path: Path) -> PpgWindows:
    """Raises InputError for a file that is damaged, of another kind or from a newer version."""
    try:
        with zipfile.ZipFile(path) as archive:
            index = json.loads(_member(archive, INDEX, MOST_INDEX_BYTES))
            if index["version"] <= WINDOWS_FILE_VERSION:
                return _windows(archive, index)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, or is not a PPG windows file. Make it again from the recording."
        ) from error
    raise InputError(f"{path} was written by a newer version. Update Upstroke to open it.")


def _index(windows: PpgWindows, channels: dict[str, Any]) -> dict[str, Any]:
    version = {"version": 1}
    if not windows.from_ecg:
        version = {"version": WINDOWS_FILE_VERSION, "from_ecg": False}
    return {
        **version,
        "window": windows.kind,
        "simulated": windows.simulated,
        "spo2_curve": windows.spo2_curve,
        "cuff_readings": [astuple(reading) for reading in windows.cuff_readings],
        "channels": channels,
        "beats": [(b.time_s, b.window_s, b.polarity, b.reason) for b in windows.beats],
    }


def _windows(archive: zipfile.ZipFile, index: dict[str, Any]) -> PpgWindows:
    spans_s = [(float(row[1][0]), float(row[1][1])) for row in index["beats"] if row[1]]
    _require(bool(spans_s) and (np.diff(np.ravel(spans_s), prepend=0) >= 0).all())
    channels = index["channels"]
    _require(bool(channels) and channels.keys() <= set(OPTICAL_ROLES))
    pieces = {role: iter(_samples(archive, role, channels[role], spans_s)) for role in channels}
    _require(any(channel["sample_count"] for channel in channels.values()))
    beats = []
    spans = iter(spans_s)
    last_s = -math.inf
    for time_s, window_s, polarity, reason in index["beats"]:
        _require(last_s <= time_s < math.inf and polarity in (1, -1))
        _require(isinstance(reason, str) or (reason is None and bool(window_s)))
        reason = stored_reason(reason)
        samples = {role: next(piece) for role, piece in pieces.items()} if window_s else {}
        beats.append(
            GatedBeat(time_s, reason, next(spans) if window_s else None, polarity, samples)
        )
        last_s = time_s
    settings = Settings(ppg_window=index["window"], spo2_curve=index["spo2_curve"])
    return PpgWindows(
        beats=tuple(beats),
        rates_hz={role: float(channel["rate_hz"]) for role, channel in channels.items()},
        sample_counts={role: int(channel["sample_count"]) for role, channel in channels.items()},
        kind=settings.ppg_window,
        spo2_curve=settings.spo2_curve,
        cuff_readings=tuple(TimedCuff(*row) for row in index["cuff_readings"]),
        simulated=bool(index["simulated"]),
        from_ecg=bool(index.get("from_ecg", True)),
    )


def _samples(
    archive: zipfile.ZipFile, role: str, channel: dict[str, Any], spans_s: list[tuple[float, float]]
) -> list[np.ndarray]:
    rate_hz = channel["rate_hz"]
    kind = np.dtype(SAMPLE_TYPES[channel["type"]])
    counts = [sample_at(end_s, rate_hz) - sample_at(start_s, rate_hz) for start_s, end_s in spans_s]
    _require(rate_hz >= LEAST_PPG_RATE_HZ and sum(counts) <= MOST_SAMPLES)
    samples = np.frombuffer(_member(archive, f"{role}.bin", sum(counts) * kind.itemsize), kind)
    _require(samples.size == sum(counts) and not np.isinf(samples).any())
    count = channel["sample_count"]
    _require(isinstance(count, int) and count >= np.isfinite(samples).sum())
    return np.split(samples.astype(float), np.cumsum(counts[:-1], dtype=int))


def _member(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    with archive.open(name) as member:
        content = member.read(most_bytes + 1)
    _require(len(content) <= most_bytes)
    return content


def _require(holds: object) -> None:
    if not holds:
        raise ValueError("the index does not agree with itself or with the samples")
