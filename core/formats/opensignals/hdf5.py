"""OpenSignals' .h5 files: a group for each device, with `raw/channel_1` and so on in it.

Any other HDF5 file is read as plain named arrays.
"""

import re
from typing import Any

import numpy as np

from core.errors import InputError
from core.formats.arrays.hdf5 import Hdf5File, is_group, is_hdf5, open_hdf5, variables_in
from core.formats.arrays.signals import signals_in
from core.formats.arrays.variables import as_text
from core.formats.dates import year_first
from core.formats.format import Format, OpenedFile
from core.formats.library import as_samples
from core.formats.limits import check_channels, check_rate
from core.formats.opensignals.device import (
    SEQUENCE_COLUMN,
    SEVERAL_DEVICES_NOTE,
    by_counter,
    with_skew,
)
from core.formats.source import Signal, Source


def _read(opened: OpenedFile) -> list[Source]:
    with open_hdf5(opened.path) as file:
        devices = [
            node
            for node in file.children(file.root).values()
            if is_group(node) and "sampling rate" in node.attrs and "raw" in file.children(node)
        ]
        if devices:
            return [_source(file, devices)]
        variables = variables_in(file)
    return [signals_in(variables)]


def _source(file: Hdf5File, devices: list[Any]) -> Source:
    signals: list[Signal] = []
    notes = [SEVERAL_DEVICES_NOTE] if len(devices) > 1 else []
    for device in devices:
        rate_hz = float(_texts(device, "sampling rate")[0])
        check_rate(rate_hz, "Its header gives")
        datasets = file.children(device["raw"])
        inputs = sorted(int(key[8:]) for key in datasets if re.fullmatch(r"channel_\d+", key))
        check_channels(len(signals) + len(inputs))
        own = []
        for index, number in enumerate(inputs):
            dataset = datasets[f"channel_{number}"]
            label = _of_input(device, dataset, "label", index) or f"CH{number}"
            sensor = _of_input(device, dataset, "sensor", index)
            samples = as_samples(file.read(dataset).ravel())
            own.append(Signal(len(signals) + index + 1, label, samples, "", rate_hz, label, sensor))
        if SEQUENCE_COLUMN in datasets:
            counts = as_samples(file.read(datasets[SEQUENCE_COLUMN]).ravel())
            if any(signal.samples.size != counts.size for signal in own):
                raise InputError(f"Its channels and its {SEQUENCE_COLUMN} differ in length.")
            own = by_counter(own, counts, notes)
        signals += with_skew(own, "".join(_texts(device, "device")))
    started_at = year_first(" ".join(_texts(devices[0], "date") + _texts(devices[0], "time")))
    return Source(tuple(signals), notes=tuple(notes), started_at=started_at)


def _of_input(device: Any, dataset: Any, key: str, index: int) -> str:
    """An input's own attribute, or else its entry in the device's list."""
    texts = _texts(dataset, key) or _texts(device, key)[index:]
    return texts[0] if texts else ""


def _texts(node: Any, key: str) -> list[str]:
    return [as_text(item) for item in np.ravel(node.attrs.get(key, []))]


HDF5 = Format((".h5", ".hdf5"), is_hdf5, _read)
