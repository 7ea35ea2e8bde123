"""DICOM waveforms, such as an ECG or a catheter laboratory's pressures. pydicom decodes them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.blocks import as_blocks
from core.formats.format import SIGNATURE_BYTES, Format, OpenedFile
from core.formats.library import as_samples, check_inflated_size, decoding_with
from core.formats.limits import MAX_FILE_BYTES, check_channels, check_samples
from core.formats.source import Signal, Source, quoted

DICOM_PREAMBLE_BYTES = 128
WAVEFORM_CLASSES = b"1.2.840.10008.5.1.4.1.1.9."
DEFLATED_SYNTAX = "1.2.840.10008.1.2.1.99"
COMPANDED_AUDIO = ("MB", "AB")
DAMAGED_DICOM = "It is a damaged DICOM file. Copy it again."


def _recognises(file: OpenedFile) -> bool:
    return file.start[DICOM_PREAMBLE_BYTES:].startswith(b"DICM")


def _not_waveforms(files: list[Path]) -> Iterator[str]:
    """Images and reports, our own among them."""
    for path in files:
        with suppress(OSError), path.open("rb") as stream:
            file = OpenedFile(path, stream.read(SIGNATURE_BYTES))
            if _recognises(file) and WAVEFORM_CLASSES not in file.start:
                yield path.name


def _read(file: OpenedFile) -> list[Source]:
    import pydicom

    with decoding_with("pydicom", DAMAGED_DICOM):
        _check_packing(file.path)
        dataset = pydicom.dcmread(file.path, stop_before_pixels=True)
        groups = dict(enumerate(dataset.get("WaveformSequence", [])))
        if not groups:
            raise InputError("It is a DICOM image or document, and holds no waveform.")
        check_channels(sum(group.NumberOfWaveformChannels for group in groups.values()))
        check_samples(
            sum(g.NumberOfWaveformChannels * g.NumberOfWaveformSamples for g in groups.values())
        )
        # Beside the recording there may be an average beat, derived from it.
        original = {i: g for i, g in groups.items() if g.get("WaveformOriginality") != "DERIVED"}
        used = original or groups
        notes = [
            f"The derived waveform {quoted(str(group.get('MultiplexGroupLabel', '')))} is left out."
            for index, group in groups.items()
            if index not in used
        ]
        blocks = as_blocks([_group(dataset, index, group) for index, group in used.items()])
        started_at = _started_at(dataset)
    return [replace(block, started_at=started_at).noted(*notes) for block in blocks]


def _check_packing(path: Path) -> None:
    from pydicom.filereader import read_file_meta_info

    meta = read_file_meta_info(path)
    if meta.get("TransferSyntaxUID") == DEFLATED_SYNTAX:
        # The signature and the element that gives the length of the rest take 16 bytes.
        start = DICOM_PREAMBLE_BYTES + 16 + meta.FileMetaInformationGroupLength
        check_inflated_size(path.read_bytes()[start:], MAX_FILE_BYTES, raw=True)


def _group(dataset: Any, index: int, group: Any) -> Source:
    from pydicom.waveforms import multiplex_array

    if group.WaveformSampleInterpretation in COMPANDED_AUDIO:
        raise InputError("It holds compressed speech, not a physiological waveform.")
    codes = multiplex_array(dataset, index, as_raw=True)
    if dataset.original_encoding[1] is False:  # big-endian, which pydicom leaves as it is
        codes = codes.byteswap()
    rate_hz = float(group.SamplingFrequency)
    if not 1e-6 < rate_hz < 1e9:
        raise InputError(DAMAGED_DICOM)
    padding = np.frombuffer(group.get("WaveformPaddingValue") or b"", codes.dtype)[:1]
    signals = []
    described = zip(group.ChannelDefinitionSequence, codes.T, strict=True)
    for number, (channel, column) in enumerate(described, 1):
        factor = _number(channel, "ChannelSensitivity", 1)
        factor *= _number(channel, "ChannelSensitivityCorrectionFactor", 1)
        samples = as_samples(column) * factor + _number(channel, "ChannelBaseline")
        samples[np.isin(column, padding)] = np.nan
        start_s = _number(group, "MultiplexGroupTimeOffset") / 1000
        start_s += _number(channel, "ChannelOffset") + _number(channel, "ChannelTimeSkew")
        if not _number(channel, "ChannelTimeSkew"):
            start_s += _number(channel, "ChannelSampleSkew") / rate_hz
        source = _source_name(channel)
        name = str(channel.get("ChannelLabel") or source or f"Channel {number}")
        signals.append(
            Signal(number, name, samples, _unit(channel), rate_hz, name, source, start_s=start_s)
        )
    return Source(tuple(signals))


def _number(item: Any, keyword: str, absent: float = 0.0) -> float:
    value = item.get(keyword)
    return absent if value in (None, "") else float(value)


def _source_name(channel: Any) -> str:
    """`Lead I (Einthoven)` as `Lead I`. A pressure's site may stand in a modifier."""
    codes = [
        *channel.get("ChannelSourceSequence", []),
        *channel.get("ChannelSourceModifiersSequence", []),
    ]
    meanings = " ".join(str(code.get("CodeMeaning", "")) for code in codes)
    return " ".join(re.sub(r"\(.*?\)|(?i:waveform)", "", meanings).split())


def _unit(channel: Any) -> str:
    """Without a sensitivity the samples are plain counts."""
    codes = channel.get("ChannelSensitivityUnitsSequence")
    if not codes or not _number(channel, "ChannelSensitivity"):
        return ""
    return names.tidy_unit(re.sub(r"[\[\]]", "", str(codes[0].get("CodeValue", ""))))


def _started_at(dataset: Any) -> datetime | None:
    stated = dataset.get("AcquisitionDateTime")
    if not stated:
        stated = f"{dataset.get('ContentDate', '')}{dataset.get('ContentTime', '')}"
    if re.match(r"\d{14}", str(stated)):
        with suppress(ValueError):
            return datetime.strptime(str(stated)[:14], "%Y%m%d%H%M%S")
    return None


DICOM_WAVEFORM = Format((".dcm",), _recognises, _read, _not_waveforms)
