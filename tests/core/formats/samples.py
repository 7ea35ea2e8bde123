"""One small recording, and ways to write it down."""

import numpy as np
import pytest

from core.errors import InputError
from core.formats import read_recording

RATE_HZ = 500
TIMES_S = np.arange(400) / RATE_HZ
SIGNALS = {
    "ecg": np.sin(30 * TIMES_S).round(4),
    "carotid": (100 + 20 * np.sin(8 * TIMES_S)).round(2),
    "femoral": (1500 + 900 * np.sin(8 * TIMES_S - 1)).round(),
}
HEADER = "time_s,ecg,carotid (mmHg),femoral"


def rows(time=lambda time_s: f"{time_s:.3f}"):
    """Lists of cells. With `time=None` there is no time column."""
    return [
        [*([time(time_s)] if time else []), *(f"{value:g}" for value in values)]
        for time_s, *values in zip(TIMES_S, *SIGNALS.values(), strict=True)
    ]


def text(header=HEADER, cells=None, separator=","):
    lines = [separator.join(row) for row in (rows() if cells is None else cells)]
    return "\n".join([header, *lines] if header else lines) + "\n"


def save(folder, content, name="a.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def assert_clean(recording, *, calibrated=True, atol=0):
    assert {channel.role for channel in recording.channels} - {None} == set(SIGNALS)
    for role, samples in SIGNALS.items():
        channel = recording.channel(role)
        assert channel.rate_hz == RATE_HZ
        assert channel.calibrated == (calibrated and role == "carotid")
        np.testing.assert_allclose(channel.samples, samples, rtol=0, atol=atol)


def gaps(channel):
    return np.flatnonzero(np.isnan(channel.samples)).tolist()


def noted(recording, words):
    return any(words in note for note in recording.notes)


def refused(path, words, **options):
    with pytest.raises(InputError, match=words) as caught:
        read_recording(path, **options)
    assert path.name in str(caught.value)
