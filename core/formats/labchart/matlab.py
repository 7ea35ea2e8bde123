"""LabChart's two MATLAB exports.

The standard one has all channels and blocks end to end in `data`, and matrices with a row for
each channel and a column for each block. The simple one has `data_block1`, `titles_block1` and so
on. Sixteen-bit data comes with an offset that is added, and then a factor.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, takewhile

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.arrays.variables import Variables
from core.formats.dates import MATLAB_DAY_OF_EXCEL_EPOCH, excel_moment
from core.formats.library import as_samples
from core.formats.limits import check_channels, check_samples
from core.formats.source import Comment, Signal, Source, Table, quoted
from core.formats.timing.clocks import Timed
from core.formats.timing.timeline import on_clocks
from core.support.arrays import Floats

DAMAGED_LABCHART_EXPORT = "Its LabChart variables do not fit together. Export it again."


def is_labchart(variables: Variables) -> bool:
    return ("datastart",) in variables or ("data_block1",) in variables


def labchart_blocks(variables: Variables) -> list[Source]:
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            if ("datastart",) in variables:
                return list(_standard_blocks(variables))
            numbers = takewhile(lambda n: (f"data_block{n}",) in variables, count(1))
            return [_simple_block(variables, f"_block{number}") for number in numbers]
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError) as error:
        raise InputError(DAMAGED_LABCHART_EXPORT) from error


def _standard_blocks(variables: Variables) -> Iterator[Source]:
    starts = _numbers(variables, "datastart")
    titles = _texts(variables, "titles")
    if len(starts) == 1 and starts.size == len(titles):
        starts = starts.T  # saved again by a program that makes every vector a row
    check_channels(len(starts))

    def matrix(name: str, absent: float | None = None) -> Floats:
        if absent is not None and (name,) not in variables:
            return np.full(starts.shape, absent)
        return _numbers(variables, name).reshape(starts.shape)

    data = np.ravel(variables["data",])
    ends = matrix("dataend")
    rates_hz = matrix("samplerate")
    unit_numbers = matrix("unittextmap", 0)
    offsets = matrix("scaleoffset", 0)
    factors = matrix("scaleunits", 1)
    first_offsets = matrix("firstsampleoffset", 0)
    units = dict(enumerate(_texts(variables, "unittext"), 1))
    check_samples(np.sum((ends - starts)[starts > 0]))
    for block in range(starts.shape[1]):
        signals = []
        notes = []
        for channel in np.flatnonzero(starts[:, block] > 0):  # an empty channel has -1
            at = (channel, block)
            if not (starts[at] <= ends[at] <= data.size and 1e-6 < rates_hz[at] < 1e9):
                raise InputError(DAMAGED_LABCHART_EXPORT)
            samples = as_samples(data[int(starts[at]) - 1 : int(ends[at])])
            samples = (samples + offsets[at]) * factors[at]
            signal = _signal(int(channel), titles, samples, units.get(int(unit_numbers[at]), ""))
            signals.append(replace(signal, rate_hz=float(rates_hz[at])))
            if first_offsets[at]:
                notes.append(
                    f"The export starts between two samples of {quoted(signal.name)}, which may "
                    f"be out of step by up to {1000 / rates_hz[at]:g} ms. Export whole blocks."
                )
        days = _numbers(variables, "blocktimes").ravel()[block : block + 1]
        started_at = excel_moment(days[0] - MATLAB_DAY_OF_EXCEL_EPOCH) if days.size else None
        comments = tuple(_standard_comments(variables, block))
        yield Source(tuple(signals), notes=tuple(notes), started_at=started_at, comments=comments)


def _standard_comments(variables: Variables, block: int) -> Iterator[Comment]:
    """A row of `com` has the channel, block, tick, kind and the number of the text."""
    texts = dict(enumerate(_texts(variables, "comtext"), 1))
    tick_rates_hz = _numbers(variables, "tickrate").ravel()
    rows = _numbers(variables, "com")
    if rows.shape[1] == 5 and block < tick_rates_hz.size and tick_rates_hz[block] > 0:
        for _, _, tick, _, text in rows[rows[:, 1] == block + 1]:
            yield Comment(tick / tick_rates_hz[block], texts.get(int(text), ""))


def _simple_block(variables: Variables, suffix: str) -> Source:
    rows = _numbers(variables, f"data{suffix}")
    check_channels(len(rows))
    titles = _texts(variables, f"titles{suffix}")
    units = _texts(variables, f"units{suffix}") or [""] * len(rows)
    scales = _numbers(variables, f"scale{suffix}")
    if scales.size:
        rows = scales[:, :1] * (rows + scales[:, 1:2])
    signals = [_signal(index, titles, row, units[index]) for index, row in enumerate(rows)]
    times_s = _numbers(variables, f"ticktimes{suffix}").ravel()
    if times_s.size != rows.shape[1]:
        return Source(tuple(signals))
    clock = Signal(0, f"ticktimes{suffix}", times_s - times_s[0], "s")
    ticks = _numbers(variables, f"comtick{suffix}").ravel()
    comments = [
        Comment(clock.samples[int(tick) - 1], text)
        for tick, text in zip(ticks, _texts(variables, f"comtext{suffix}"), strict=False)
        if 1 <= tick <= times_s.size
    ]
    source = on_clocks(Table(tuple(signals)), [Timed(clock, signals)])
    return replace(source, comments=tuple(comments))


def _signal(index: int, titles: list[str], samples: Floats, unit: str) -> Signal:
    header = (titles[index] if titles else "") or f"Channel {index + 1}"
    name, unit_in_title = names.split_unit(header)
    return Signal(index + 1, name, samples, names.tidy_unit(unit) or unit_in_title, header=header)


def _numbers(variables: Variables, name: str) -> Floats:
    value = variables.get((name,))
    return as_samples(np.atleast_2d(value)) if isinstance(value, np.ndarray) else np.zeros((0, 0))


def _texts(variables: Variables, name: str) -> list[str]:
    value = variables.get((name,))
    return value if isinstance(value, list) else []
