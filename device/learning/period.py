"""The frame's length, and the bytes that never change."""

import numpy as np

from core.support.arrays import Flags, Ints, runs

LONGEST_LEARNT_FRAME = 1024
LEAST_LEARNT_FRAMES = 40
PERIOD_BLOCKS = 5  # judged apart, so that a lost byte spoils only one
LONGEST_PERIOD_BLOCK = 400  # frames
MOST_PERIODS = 3
OWN_CONSTANT_SHARE = 0.55  # a sync is in at most every second frame of a shorter period
MOST_MARKER_PLACES = 80  # bounds the time
SLIP_FRAMES = 5  # that a loss can spoil
SYNC_COVERAGE = 0.97  # of the rows; the rest may be what a board prints as it starts
CONSTANT_SHARE = 0.995  # leaves room for a damaged byte
LONGEST_MARKER = 10  # trailer and sync together
MARKER_RUNS = 4
MOST_SYNC_REPEATS = 3


def frame_lengths(data: Ints) -> list[int]:
    """The periods at which some byte stays the same, as a sync does. The likeliest is first.

    A number's top byte can repeat at a fraction of the frame, so a multiple of a period counts
    too if it has a constant that is not there in most of the shorter frames.
    """
    shares: dict[int, float] = {}
    for length in range(2, min(LONGEST_LEARNT_FRAME, data.size // LEAST_LEARNT_FRAMES) + 1):
        rows, columns = _typical_block(data, length)
        own = columns
        for period in shares:
            if length % period == 0:
                shorter = rows.reshape(-1, period)[:, own % period]
                own = own[(shorter == rows[0, own]).mean(axis=0) < OWN_CONSTANT_SHARE]
        if own.size:
            shares[length] = columns.size / length
    return sorted(shares, key=lambda length: -shares[length])[:MOST_PERIODS]


def _typical_block(data: Ints, length: int) -> tuple[Ints, Ints]:
    """Rows at this period from one block of the data, and the columns that stay the same."""
    frames = data.size // PERIOD_BLOCKS // length
    frames = int(np.clip(frames, LEAST_LEARNT_FRAMES, LONGEST_PERIOD_BLOCK))
    picks = np.linspace(0, 1, LEAST_LEARNT_FRAMES) ** 1.1  # uneven, so that no counter fits them
    chosen = np.rint(picks * (frames - 1)).astype(int)
    blocks = []
    for start in np.linspace(0, data.size - frames * length, PERIOD_BLOCKS).astype(int):
        rows = data[start : start + frames * length].reshape(frames, length)[chosen]
        blocks.append((rows, np.flatnonzero((rows == rows[0]).all(axis=0))))
    return sorted(blocks, key=lambda block: block[1].size)[PERIOD_BLOCKS // 2]


def unbroken_rows(data: Ints, length: int) -> Ints:
    """The longest stretch in which no byte was lost, cut into rows at an arbitrary phase.

    A sync byte is in one column nearly all the time, and a loss moves it to another.
    """
    rows = data[: data.size // length * length].reshape(-1, length)
    repeats = rows[1:] == rows[:-1]
    mended = rows[2:] == rows[:-2]  # one wrong byte does not end a stretch
    repeats[1:] |= mended
    repeats[:-1] |= mended
    spans_by_value: dict[int, list[range]] = {}
    for column in range(length):
        spans = runs(repeats[:, column])
        for start, stop in spans[np.diff(spans).ravel() >= LEAST_LEARNT_FRAMES]:
            value = int(np.median(rows[start:stop, column]))
            spans_by_value.setdefault(value, []).append(range(start + 1, stop))
    longest = range(0)
    stretches = []
    for value_spans in spans_by_value.values():
        own_longest = max(value_spans, key=len)
        longest = max(longest, own_longest, key=len)
        covered = len(set().union(*value_spans))
        # A slow signal's top byte comes and goes, often in several columns at once.
        in_one_column = sum(map(len, value_spans)) <= covered + SLIP_FRAMES * len(value_spans)
        if in_one_column and covered >= SYNC_COVERAGE * len(rows) - SLIP_FRAMES * len(value_spans):
            stretches.append(own_longest)
    stretch = min(stretches, key=len, default=longest)
    return rows[stretch.start : stretch.stop]


def constant_columns(rows: Ints) -> Flags:
    return (rows == np.median(rows, axis=0)).mean(axis=0) >= CONSTANT_SHARE


def marker_places(rows: Ints) -> list[tuple[int, int]]:
    """Where the trailer and the sync after it may lie: the first column, and how many.

    Any part of a run of constant bytes may be it, since numbers have constant bytes too.
    """
    length = rows.shape[1]
    constant = constant_columns(rows)
    if constant.all():
        return []
    shift = int(constant.argmin())  # so that no run goes round the end
    usual = np.roll(np.median(rows, axis=0), -shift)
    constant = np.roll(constant, -shift)
    # A flat channel's bytes come again with each of the frame's samples.
    repeated = (usual[:, None] == usual[constant]).sum(axis=1) > MOST_SYNC_REPEATS
    distinct = (usual != 0x00) & (usual != 0xFF) & ~repeated
    spans = runs(constant).tolist()
    spans.sort(key=lambda span: (distinct[span[0] : span[1]].sum(), span[1] - span[0]))
    places = []
    for start, stop in spans[-MARKER_RUNS:]:
        has_distinct = distinct[start:stop].any()
        for first in range(start, stop):
            for count in range(1, min(stop - first, LONGEST_MARKER) + 1):
                if distinct[first : first + count].any() or not has_distinct:
                    places.append(((first + shift) % length, count))
    return places[-MOST_MARKER_PLACES:]
