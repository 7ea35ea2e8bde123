"""From a file to a recording."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.recording import ROLES, Channel, Recording

ALIASES = {"ii": "ecg", "mlii": "ecg", "mcl1": "ecg", "iii": "ecg", "v5": "ecg", "abp": "radial"}
ALIASES |= {"pleth": "ppg", "ankle": "pedal", **{role: role for role in ROLES}}


def read_recording(
    path: Path, *, rate_hz: float | None = None, channels: Mapping[str, str | int] | None = None
) -> Recording:
    """Read a CSV, EDF or WFDB file."""
    path = Path(path)
    try:
        rows = _rows(path, rate_hz)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path.name}: {error}") from error
    chosen = {str(name).lower(): role for role, name in (channels or {}).items()}
    taken, made = set(chosen.values()), []
    for number, name, samples, rate, unit in rows:
        role = chosen.get(name.lower()) or chosen.get(str(number))
        if role is None and (guess := ALIASES.get(name.lower())) and guess not in taken:
            taken.add(role := guess)
        made.append(Channel(name, samples, rate, role, unit))
    return Recording(tuple(made), source=path.name)


def _rows(path: Path, rate_hz: float | None) -> list:
    if path.suffix == ".hea":
        import wfdb

        r = wfdb.rdrecord(str(path.resolve().with_suffix("")), smooth_frames=False)
        return [
            (i + 1, name, r.e_p_signal[i], r.fs * r.samps_per_frame[i], r.units[i])
            for i, name in enumerate(r.sig_name)
        ]
    if path.suffix == ".edf":
        import edfio

        return [
            (i + 1, s.label, s.data, s.sampling_frequency, s.physical_dimension)
            for i, s in enumerate(edfio.read_edf(path, lazy_load_data=False).signals)
        ]
    with path.open(encoding="utf-8-sig") as lines:
        names = lines.readline().strip().split(",")
        table = np.loadtxt(lines, delimiter=",", ndmin=2).T.copy()
    timed = names[0].startswith("time")
    if timed:
        rate_hz = float(f"{(table.shape[1] - 1) / (table[0, -1] - table[0, 0]):.5g}")
    if rate_hz is None:
        raise InputError("it states no rate. Give it with --rate.")
    parts = [name.rstrip(")").partition(" (") for name in names]
    return [(i + 1, n, table[i], rate_hz, unit) for i, (n, _, unit) in enumerate(parts)][timed:]
