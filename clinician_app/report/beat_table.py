"""The table of single beats. Sites that were recorded in turn each get one of their own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clinician_app.report.blocks import SMALL, Block, note, section, table
from clinician_app.wording import ABSENT, ROLE_NAMES, SEGMENT_NAMES, number
from core.inputs.recording import SEGMENTS
from core.reasons import for_reader
from core.results.catalogue import ARRIVAL, PWV, TRANSIT
from core.results.timing import Reasons, Timing
from core.support.arrays import Flags, Floats, Ints

MOST_BEATS_LISTED = 30
LEGEND = "(Brackets): left out. *: corrected by the operator."


@dataclass(frozen=True)
class BeatColumn:
    header: str
    values: Floats
    digits: int
    used: Flags
    corrected: Flags
    reasons: Reasons

    def cell(self, beat: int) -> str:
        text = number(float(self.values[beat]), self.digits)
        if text == ABSENT:
            return text
        if not self.used[beat]:
            text = f"({text})"
        return f"{text}*" if self.corrected[beat] else text


def beat_tables(timing: Timing) -> list[Block]:
    """Transit and PWV by segment or, where no segment has any, each site's arrival time."""
    every = np.arange(timing.beats.times_s.size)
    if not every.size:
        return []
    if not len(timing.joins_s):
        columns = _segment_columns(timing) or _site_columns(timing, list(timing.sites))
        return [_table("Beat by beat", timing, columns, every)]
    parts: dict[tuple[int, ...], list[str]] = {}
    for role, site in timing.sites.items():
        parts.setdefault(tuple(every[site.recorded]), []).append(role)
    return [
        _table(
            f"Beat by beat: {', '.join(roles)}",
            timing,
            _site_columns(timing, roles),
            np.array(beats),
        )
        for beats, roles in sorted(parts.items())
        if beats
    ]


def listed_beats(timing: Timing, among: Ints) -> Ints:
    """Those that fit the table: the corrected ones first, then others evenly spread."""
    corrected = np.any([timing.beats.added, *(site.moved for site in timing.sites.values())], 0)
    first = among[corrected[among]][:MOST_BEATS_LISTED]
    rest = np.setdiff1d(among, first)
    places = np.linspace(0, rest.size - 1, min(rest.size, MOST_BEATS_LISTED - first.size))
    return np.union1d(first, rest[np.rint(places).astype(int)])


def _table(title: str, timing: Timing, columns: Sequence[BeatColumn], beats: Ints) -> Block:
    listed = listed_beats(timing, beats)
    rows = []
    for beat in listed:
        reasons = dict.fromkeys(for_reader(column.reasons[beat]) for column in columns)
        time = number(timing.beats.times_s[beat], 2)
        if timing.beats.added[beat]:
            time += "*"
        cells = [column.cell(beat) for column in columns]
        rows.append([str(beat + 1), time, *cells, "; ".join(filter(None, reasons))])
    headers = ["Beat", "Time, s", *(column.header for column in columns), "Left out because"]
    shares = [0.85, 1.1, *[1.05] * len(columns), 10.5 - 1.05 * len(columns)]
    cut = ""
    if listed.size < beats.size:
        cut = (
            f"{listed.size} of the {beats.size} beats: corrected ones first, then others evenly "
            "spread. The per-beat export holds them all."
        )
    grid = table(headers, rows, shares, words=(len(headers) - 1,), size=SMALL)
    return section(title, grid, note(cut, LEGEND))


def _segment_columns(timing: Timing) -> list[BeatColumn]:
    columns = []
    for name, segment in timing.segments.items():
        if segment.in_turn:
            return []
        if segment.transit_ms is None:
            continue
        near, far = SEGMENTS[name]
        moved = timing.sites[near].moved | timing.sites[far].moved
        marks = (segment.used, moved, segment.reasons)
        transit_ms = segment.beat_transit_ms
        header = f"{SEGMENT_NAMES[name]}\ntransit, {TRANSIT.unit}"
        columns.append(BeatColumn(header, transit_ms, TRANSIT.digits, *marks))
        if segment.pwv_m_s is not None and segment.path_cm is not None:
            pwv_m_s = 10 * segment.path_cm / np.where(segment.used, transit_ms, np.nan)
            header = f"{SEGMENT_NAMES[name]}\n{PWV.label}, {PWV.unit}"
            columns.append(BeatColumn(header, pwv_m_s, PWV.digits, *marks))
    return columns


def _site_columns(timing: Timing, roles: Sequence[str]) -> list[BeatColumn]:
    beats = timing.beats
    always = np.ones(beats.times_s.size, bool)
    columns = [
        BeatColumn("Interval,\nms", 1000 * beats.intervals_s, 0, always, ~always, beats.reasons)
    ]
    for role in roles:
        site = timing.sites[role]
        if beats.from_ecg and site.quality.usable:
            arrivals_ms = 1000 * (site.foot_s - beats.times_s)
            header = f"{ROLE_NAMES[role]}\nfoot, {ARRIVAL.unit}"
            marks = (site.used, site.moved, site.reasons)
            columns.append(BeatColumn(header, arrivals_ms, ARRIVAL.digits, *marks))
    return columns
