"""The sample recording as each laboratory program would save it."""

import json
import struct
import zlib

import h5py
import numpy as np
import pydicom
from bioread import headers
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from tests.core.formats.samples import RATE_HZ, SIGNALS, TIMES_S, rows, save

NAMES = ("ECG", "Carotid", "Femoral")
UNITS = ("mV", "mmHg", "V")
COLUMNS = tuple(SIGNALS.values())


def lines_of(cells, separator="\t", end=""):
    return [separator.join(row) + end for row in cells]


def as_text(lines):
    return "\r\n".join(lines) + "\r\n"


def labchart_text(cells=None, titles=NAMES, interval="0.002 s", serial="4.6085416666666664e+04"):
    header = [
        f"Interval=\t{interval}",
        f"ExcelDateTime=\t{serial}\t03/04/26 10:00:00",
        "TimeFormat=\tStartOfBlock",
        "DateFormat=\t",
        "ChannelTitle=\t" + "\t".join(titles),
        "Range=\t" + "\t".join(["5.000 mV", "10.000 V", "10.000 V"][: len(titles)]),
        "UnitName=\t" + "\t".join(["*", "mmHg", "*"][: len(titles)]),
    ]
    return as_text(header + lines_of(rows() if cells is None else cells))


def labchart_variables(blocks=(COLUMNS,), rates_hz=(500, 500, 500)):
    """A channel that is None is switched off in its block."""
    starts = np.full((3, len(blocks)), -1.0)
    ends = starts.copy()
    data = []
    for block, columns in enumerate(blocks):
        for channel, column in enumerate(columns):
            if column is not None:
                starts[channel, block] = len(data) + 1
                data.extend(column)
                ends[channel, block] = len(data)
    return {
        "data": np.array([data]),
        "datastart": starts,
        "dataend": ends,
        "samplerate": np.where(starts > 0, np.array(rates_hz, float)[:, None], 0),
        "titles": np.array(NAMES),
        "unittext": np.array(["V", "mmHg"]),
        "unittextmap": np.where(starts > 0, [[1.0], [2], [1]], -1),
        "blocktimes": 740045 + 10 / 24 + np.arange(len(blocks)) / 1440,
        "tickrate": np.full((len(blocks), 1), 500.0),
        "com": np.array([[-1.0, 1, 250, 1, 1]]),
        "comtext": np.array(["cuff on"]),
    }


def matlab(folder, variables, **options):
    savemat(folder / "a.mat", variables, **options)
    return folder / "a.mat"


def matlab_7_3(folder, variables):
    def add(group, name, value):
        if isinstance(value, dict):
            node = group.create_group(name)
            for field, inner in value.items():
                add(node, field, inner)
            kind = "struct"
        elif (array := np.asarray(value)).dtype.names:
            node = group.create_group(name)
            for field in array.dtype.names:
                del add(node, field, array[field]).attrs["MATLAB_class"]
            kind = "struct"
        elif array.dtype == object:
            cells = group.file.require_group("#refs#")
            references = [add(cells, f"{name}{i}", item).ref for i, item in enumerate(array)]
            node = group.create_dataset(name, data=[references], dtype=h5py.ref_dtype)
            kind = "cell"
        elif array.dtype.kind == "U":
            texts = np.atleast_1d(array)
            codes = [list(map(ord, text.ljust(max(map(len, texts))))) for text in texts]
            node = group.create_dataset(name, data=np.array(codes, "u2").T)
            kind = "char"
        else:
            node = group.create_dataset(name, data=np.atleast_2d(array).T, compression="gzip")
            kind = "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(folder / "a.mat", "w", userblock_size=512) as file:
        for name, value in variables.items():
            add(file, name, value)
    with (folder / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
    return folder / "a.mat"


def acqknowledge_text(cells=None, heads="sec\tCH1\tCH2\tCH3\t", counts="\t400\t400\t400\t"):
    header = ["Demo.acq", "Recording on: 2026-03-04 10:00:00.000", "2 msec/sample", "3 channels"]
    header += ["ECG - ECG100C", "mV", "Carotid - DA100C", "mmHg", "Femoral - DA100C", ""]
    header += filter(None, (heads, counts))
    return as_text(header + lines_of(rows() if cells is None else cells, end="\t"))


def acq_graph(folder, revision=132, order=">", dividers=(1, 1, 1), markers=(), packed=False):
    """The carotid is in counts. `markers` are a sample, a kind and a text."""

    def header(kind, size_field=None, **values):
        fields = kind.for_revision(revision, order)._struct_class()
        for name, value in values.items():
            setattr(fields, name, value)
        if size_field:
            setattr(fields, size_field, len(bytes(fields)))
        return bytes(fields)

    columns = [COLUMNS[0], np.rint(100 * (COLUMNS[1] - 100)), COLUMNS[2]]
    arrays = [
        column[::divider].astype(("<" if packed else order) + kind)
        for column, divider, kind in zip(columns, dividers, ("f8", "i2", "f8"), strict=True)
    ]
    graph = {"lVersion": revision, "nChannels": 3, "dSampleTime": 2, "bCompressed": packed}
    parts = [header(headers.GraphHeader, "lExtItemHeaderLen", **graph)]
    for name, unit, array, divider in zip(NAMES, UNITS, arrays, dividers, strict=True):
        texts = {"szCommentText": name.encode(), "szUnitsText": unit.encode()}
        sizes = {"lBufLength": array.size, "nVarSampleDivider": divider}
        scale = {"dAmplScale": 0.01, "dAmplOffset": 100}
        parts.append(header(headers.ChannelHeader, "lChanHeaderLen", **texts, **sizes, **scale))
    parts.append(header(headers.ForeignHeader, "lLength" if revision > 60 else "nLength"))
    parts.append(struct.pack(f"{order}6h", 8, 1, 2, 2, 8, 1))
    for tick in range(0 if packed else TIMES_S.size):
        taken = zip(arrays, dividers, strict=True)
        parts += [array[tick // step :][:1].tobytes() for array, step in taken if tick % step == 0]
    parts.append(
        header(headers.MarkerHeader, lMarkers=len(markers), lMarkersExtra=len(markers) + 1)
    )
    for sample, kind, text in markers:
        item = {"lSample": sample, "nChannel": -1, "sMarkerStyle": kind}
        length = len(text) + 1 if revision > 60 else len(text)
        parts += [header(headers.MarkerItemHeader, nTextLength=length, **item), text + b"\0"]
    if revision > 60:
        parts.append(struct.pack(f"{order}i", 4))
    else:
        parts.append(b"\x44\x33\x22\x11" + bytes(6))
    if packed:
        parts.append(header(headers.MainCompressionHeader))
        for array in arrays:
            data = zlib.compress(array.tobytes())
            parts += [header(headers.ChannelCompressionHeader, lCompressedLen=len(data)), data]
    return save(folder, b"".join(parts) + bytes(200), "a.acq")


def lvm_text(x_columns="One", segments=((0, 400),), *, headed=True, relative=True, origins_s=None):
    """`segments` are ranges of samples. `origins_s` start each channel late."""
    lines = ["LabVIEW Measurement\t", "Writer_Version\t2", "Separator\tTab"]
    lines += [f"X_Columns\t{x_columns}", "Date\t2026/03/04", "***End_of_Header***\t"]
    between = "\t\t" if x_columns == "Multi" else "\t"
    origins_s = np.array(origins_s or (0, 0, 0))
    for start, stop in segments:
        shift_s = 0 if relative else start / RATE_HZ
        tags = {
            "Samples": [stop - start] * 3,
            "Date": ["2026/03/04"] * 3,
            "Time": [f"10:00:{start / RATE_HZ:09.6f}"] * 3,
            "Y_Unit_Label": UNITS,
            "X0": [f"{start / RATE_HZ - shift_s + each:.6E}" for each in origins_s],
            "Delta_X": ["0.002000"] * 3,
        }
        if headed or not start:
            lines += ["\t", "Channels\t3\t\t"]
            lines += [f"{tag}\t{between.join(map(str, cells))}\t" for tag, cells in tags.items()]
            names = ("\tX_Value\t" if x_columns == "Multi" else "\t").join(NAMES)
            lines += ["***End_of_Header***\t\t", f"X_Value\t{names}\tComment"]
        for index in range(start, stop):
            times = [f"{TIMES_S[index] - shift_s + each:.6f}" for each in origins_s]
            values = [f"{column[index]:.6f}" for column in COLUMNS]
            if x_columns == "Multi":
                lines.append("\t".join(map("\t".join, zip(times, values, strict=True))))
            else:
                lines.append("\t".join([times[0] if x_columns == "One" else "", *values]))
    return as_text(lines)


def tdms(folder, groups, pieces=2):
    """`groups` map each name to its channels' samples and properties."""
    with TdmsWriter(folder / "a.tdms") as writer:
        for piece in range(pieces):
            writer.write_segment(
                [
                    ChannelObject(group, name, np.array_split(samples, pieces)[piece], properties)
                    for group, channels in groups.items()
                    for name, (samples, properties) in channels.items()
                ]
            )
    return folder / "a.tdms"


def waveforms(**more):
    timing = {"wf_increment": 0.002, "wf_start_time": np.datetime64("2026-03-04T10:00:00"), **more}
    return {
        name: (column, {**timing, "unit_string": unit})
        for name, column, unit in zip(NAMES, COLUMNS, UNITS, strict=True)
    }


def xdf(folder, *streams, markers=()):
    """A stream is its labels and units, its columns, its stamps and its clock's offset."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def stream_header(number, count, rate_hz, kind, described=""):
        xml = (
            f"<info><name>Stream {number}</name><channel_count>{count}</channel_count>"
            f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{kind}</channel_format>"
            f"<desc><channels>{described}</channels></desc></info>"
        )
        return chunk(2, struct.pack("<I", number) + xml.encode())

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, (units, columns, stamps_s, offset_s) in enumerate(streams, 1):
        described = "".join(
            f"<channel><label>{label}</label><unit>{unit}</unit></channel>"
            for label, unit in units.items()
        )
        parts.append(stream_header(number, len(columns), RATE_HZ, "double64", described))
        samples = [
            struct.pack(f"<B{len(row)}d", 8, *row) for row in zip(stamps_s, *columns, strict=True)
        ]
        for start in range(0, len(samples), 100):
            some = samples[start : start + 100]
            parts.append(chunk(3, struct.pack("<IBI", number, 4, len(some)) + b"".join(some)))
        for at_s in (stamps_s[0], stamps_s[-1]):
            parts.append(chunk(4, struct.pack("<Idd", number, at_s, offset_s)))
    parts.append(stream_header(99, 1, 0, "string"))
    for stamp_s, text in markers:
        parts.append(chunk(3, struct.pack("<IBBBdBB", 99, 1, 1, 8, stamp_s, 1, len(text)) + text))
    return save(folder, b"".join(parts), "a.xdf")


def whole_stream(stamps_s=TIMES_S + 5000):
    return dict(zip(NAMES, UNITS, strict=True)), COLUMNS, stamps_s, 0.0


def dataset(**values):
    item = pydicom.Dataset()
    item.update(values)
    return item


def multiplex_group(meanings, codes, rate_hz=RATE_HZ, channel=None, **more):
    """Each channel's value is a hundredth of its code, plus 100 mmHg."""
    scale = {"ChannelSensitivity": 0.02, "ChannelSensitivityCorrectionFactor": 0.5}
    channels = [
        dataset(
            ChannelSourceSequence=[dataset(CodeMeaning=meaning)],
            ChannelSensitivityUnitsSequence=[dataset(CodeValue="mm[Hg]")],
            **{**scale, "ChannelBaseline": 100, **(channel or {})},
        )
        for meaning in meanings
    ]
    return dataset(
        **{"WaveformOriginality": "ORIGINAL", **more},
        NumberOfWaveformChannels=len(meanings),
        NumberOfWaveformSamples=len(codes[0]),
        SamplingFrequency=rate_hz,
        ChannelDefinitionSequence=channels,
        WaveformBitsAllocated=16,
        WaveformSampleInterpretation="SS",
        WaveformData=np.transpose(codes).astype("<i2").tobytes(),
    )


def dicom_waveform(folder, *groups, syntax=pydicom.uid.ImplicitVRLittleEndian):
    file = dataset(
        SOPClassUID=pydicom.uid.HemodynamicWaveformStorage,
        SOPInstanceUID="2.25.1",
        AcquisitionDateTime="20260304100000.5",
        WaveformSequence=list(groups),
    )
    file.file_meta = pydicom.FileMetaDataset()
    file.file_meta.TransferSyntaxUID = syntax
    file.save_as(folder / "a.dcm", enforce_file_format=True)
    return folder / "a.dcm"


def nova_file(folder, header, times_s, values, prefix="2026-03-04_10.00.00", mark="."):
    lines = ["NOVAScope : V1", "Serial number : Demo", "Hardware config : ECG", ""]
    lines += ["Measurement;Age(yrs);MeasurementStart;Patient", f'"a";50;{prefix[:19]};"Demo"', ""]
    lines.append(f"Time(sec);{header};Marker;Region;")
    for index, (time_s, value) in enumerate(zip(times_s, values, strict=True)):
        cells = f"{time_s:.4f};{'' if np.isnan(value) else f'{value:.4f}'}".replace(".", mark)
        lines.append(cells + (';"Tilt";;' if index == 50 and "BAP" in header else ";;;"))
    return save(folder, as_text(lines).encode("utf-8-sig"), f"{prefix} {header.split('(')[0]}.csv")


def opensignals_h5(folder, kept=range(400), model="bitalino_rev"):
    kept = np.array(kept)
    with h5py.File(folder / "a.h5", "w") as file:
        device = file.create_group("00:00:00:00:00:01")
        device.attrs.update({"sampling rate": 500, "date": "2026-3-4", "time": "10:0:0.0"})
        device.attrs["device"] = model
        device["raw/nSeq"] = (kept % 16).astype("u2")[:, None]
        device["digital/digital_1"] = np.zeros((kept.size, 1))
        inputs = zip((1, 2, 10), ("A1", "carotid", "femoral"), COLUMNS, strict=True)
        for number, label, column in inputs:
            device[f"raw/channel_{number}"] = column[kept, None]
            sensor = np.bytes_("ECGBIT" if number == 1 else "RAW")
            device[f"raw/channel_{number}"].attrs.update(label=label, sensor=sensor)
    return folder / "a.h5"


def opensignals_of_2015(folder, digital=0):
    device = {"sensor": ["ECG", "RAW"], "label": ["CH1", "carotid"], "sampling rate": 500}
    header = ["# OpenSignals Text File Format", f"# {json.dumps({'a': device})}", "# EndOfHeader"]
    cells = [[str(i % 128), *["0"] * digital, *row[:2]] for i, row in enumerate(rows(None))]
    return save(folder, as_text(header + lines_of(cells, end="\t")), "a.txt")
