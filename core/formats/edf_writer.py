"""Writing a recording as EDF+."""

from pathlib import Path

import numpy as np

from core.files import atomic_write
from core.recording import Recording
from core.timing import Timing


def write_edf(
    path: Path, recording: Recording, *, timing: Timing | None = None, overwrite: bool = False
) -> None:
    """Write whole seconds of each channel, with the R peaks as annotations."""
    import edfio

    seconds = int(np.ceil(recording.duration_s))
    signals = []
    for channel in recording.channels:
        missing = round(seconds * channel.rate_hz) - channel.samples.size
        samples = np.pad(np.nan_to_num(channel.samples.astype(float)), (0, missing), "edge")
        label = channel.role or channel.name
        signals.append(
            edfio.EdfSignal(samples, channel.rate_hz, label=label, physical_dimension=channel.unit)
        )
    beats_s = () if timing is None else timing.beats.times_s
    marks = [edfio.EdfAnnotation(float(time_s), None, "R peak") for time_s in beats_s]
    with atomic_write(path, overwrite=overwrite) as scratch:
        edfio.Edf(signals, annotations=marks).write(scratch)
