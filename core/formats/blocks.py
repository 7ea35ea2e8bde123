"""One recording from a file's blocks: the one that is asked for, or all that are alike."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.errors import InputError
from core.formats.limits import check_samples
from core.formats.source import Comment, Signal, Source, quoted
from core.formats.timing.alignment import aligned, shifted
from core.support.words import counted

# Enough that no beat is timed across it. A real pause of an hour would only hide the signal.
PAUSE_BETWEEN_BLOCKS_S = 2.0
RATE_UNTIL_GIVEN_HZ = 1000  # sizes the pauses of a file that states no rate
MOST_BLOCKS_NAMED = 8
MOST_COMMENTS_NOTED = 8


def choose_block(blocks: Sequence[Source], number: int | None) -> Source:
    """`number` counts from 1. Without it, the longest set of blocks with equal channels."""
    blocks = [aligned(block) for block in blocks if any(s.samples.size for s in block.signals)]
    if not blocks:
        raise InputError("It holds no signal.")
    if number is not None and not 1 <= number <= len(blocks):
        raise InputError(f"It has {counted(len(blocks), 'block')}, so there is no block {number}.")
    if len(blocks) == 1:
        return _with_comments_noted(blocks[0])
    if number is None:
        source = _join_alike(blocks)
    else:
        source = blocks[number - 1].noted(f"Block {number} of {len(blocks)} is read.")
    lines = tuple(_describe(number, block) for number, block in enumerate(blocks, 1))
    return _with_comments_noted(replace(source, blocks=lines))


def as_blocks(groups: Sequence[Source]) -> list[Source]:
    """Groups of channels were recorded together, until one repeats a channel's name."""
    blocks: list[Source] = []
    for group in groups:
        known = {signal.name for signal in blocks[-1].signals} if blocks else set()
        if not blocks or known & {signal.name for signal in group.signals}:
            blocks.append(group)
            continue
        last = blocks[-1]
        before = max([*last.time_columns, *(signal.number for signal in last.signals)])
        added = tuple(replace(signal, number=before + signal.number) for signal in group.signals)
        blocks[-1] = replace(last, signals=last.signals + added).noted(*group.notes)
    return blocks


def _join_alike(blocks: list[Source]) -> Source:
    alike: dict[object, dict[int, Source]] = {}
    for number, block in enumerate(blocks, 1):
        layout = tuple((s.number, s.name, s.unit, s.rate_hz) for s in block.signals)
        alike.setdefault(layout, {})[number] = block
    chosen = max(
        alike.values(),
        key=lambda some: sum(_duration_s(block) * len(block.signals) for block in some.values()),
    )
    used = list(chosen.values())
    starts_s = _starts_s(used)
    notes = []
    if len(used) > 1:
        starts = _listed([f"{start_s:.2f}" for start_s in starts_s])
        notes.append(f"{len(used)} blocks are analysed as one recording. They start at {starts} s.")
    if others := [str(number) for number in range(1, len(blocks) + 1) if number not in chosen]:
        notes.append(f"Left out, for other channels, units or rates: block {_listed(others)}.")
    notes[-1] += " Each block can also be read alone."
    return _joined(used, starts_s).noted(*notes)


def _starts_s(blocks: list[Source]) -> list[float]:
    """Each block starts on a sample of the slowest channel, and after its true pause if short."""
    slowest_hz = min(_rate_hz(signal) for signal in blocks[0].signals)
    starts_s = [0.0]
    for before, block in pairwise(blocks):
        pause_s = PAUSE_BETWEEN_BLOCKS_S
        if block.follows_on:
            pause_s = 0.0
        elif before.started_at and block.started_at:
            true_s = (block.started_at - before.started_at).total_seconds() - _duration_s(before)
            if 0 < true_s < pause_s:
                pause_s = true_s
        start_s = starts_s[-1] + _duration_s(before) + pause_s
        starts_s.append(math.ceil(start_s * slowest_hz - 1e-6) / slowest_hz)
    return starts_s


def _joined(blocks: list[Source], starts_s: list[float]) -> Source:
    first = blocks[0]
    if len(blocks) == 1:
        return first
    duration_s = starts_s[-1] + _duration_s(blocks[-1])
    check_samples(duration_s * sum(_rate_hz(signal) for signal in first.signals))
    signals = []
    for parts in zip(*(block.signals for block in blocks), strict=True):
        rate_hz = _rate_hz(parts[0])
        samples = np.full(round(starts_s[-1] * rate_hz) + parts[-1].samples.size, np.nan)
        for part, start_s in zip(parts, starts_s, strict=True):
            start = round(start_s * rate_hz)
            room = samples[start : start + part.samples.size]
            room[:] = shifted(part.samples, start_s * rate_hz - start, rate_hz)[: room.size]
        problem = next((part.problem for part in parts if part.problem), None)
        signals.append(replace(parts[0], samples=samples, problem=problem))
    comments = [
        Comment(start_s + comment.time_s, comment.text)
        for block, start_s in zip(blocks, starts_s, strict=True)
        for comment in block.comments
    ]
    notes = dict.fromkeys(note for block in blocks for note in block.notes)
    return replace(first, signals=tuple(signals), notes=tuple(notes), comments=tuple(comments))


def _with_comments_noted(source: Source) -> Source:
    if not source.comments:
        return source
    comments = sorted(source.comments)
    shown = [f"{quoted(text)} at {time_s:.2f} s" for time_s, text in comments[:MOST_COMMENTS_NOTED]]
    if len(comments) > len(shown):
        shown.append(f"and {len(comments) - len(shown):,} more")
    return source.noted(f"The file's comments: {', '.join(shown)}.")


def _describe(number: int, block: Source) -> str:
    parts = [f"{_duration_s(block):.1f} s"] if not block.needs_rate else []
    parts.append(counted(len(block.signals), "channel"))
    if block.started_at:
        parts.append(f"from {block.started_at:%H:%M:%S}")
    if block.comments:
        parts.append(quoted(block.comments[0].text))
    return f"Block {number}: {', '.join(parts)}"


def _listed(items: list[str]) -> str:
    shown = ", ".join(items[:MOST_BLOCKS_NAMED])
    return f"{shown}, …" if len(items) > MOST_BLOCKS_NAMED else shown


def _rate_hz(signal: Signal) -> float:
    return signal.rate_hz or RATE_UNTIL_GIVEN_HZ


def _duration_s(block: Source) -> float:
    return max(signal.samples.size / _rate_hz(signal) for signal in block.signals)
