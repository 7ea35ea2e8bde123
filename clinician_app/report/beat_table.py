"""The table of single beats."""

import numpy as np

from clinician_app.report.blocks import SMALL, Block, note, section, table
from clinician_app.wording import ABSENT, ROLE_NAMES, SEGMENT_NAMES, number
from core.inputs.recording import SEGMENTS
from core.results.timing import Reasons, Timing
from core.support.arrays import Flags, Floats, Ints

MOST_BEATS_LISTED = 30
Column = tuple[str, Floats, int, Flags, Flags]  # header, values, decimals, used, corrected


def beat_table(timing: Timing) -> Block | None:
    """Transit and PWV by segment or, where no segment has any, each site's arrival time."""
    times_s = timing.beats.times_s
    if not times_s.size:
        return None
    columns, reasons = _columns(timing)
    listed = listed_beats(timing)
    rows = []
    for beat in listed:
        remarks = dict.fromkeys(filter(None, (each[beat] for each in reasons)))
        cells = [_cell(column, beat) for column in columns]
        time = number(times_s[beat], 2) + "*" * int(timing.beats.added[beat])
        rows.append([str(beat + 1), time, *cells, "; ".join(remarks)])
    headers = ["Beat", "Time, s", *(column[0] for column in columns), "Left out because"]
    shares = [0.85, 1.1, *[1.05] * len(columns), 10.5 - 1.05 * len(columns)]
    cut = (
        f"{listed.size} of the {times_s.size} beats: corrected ones first, then others evenly "
        "spread. The per-beat export holds them all."
    )
    return section(
        "Beat by beat",
        table(headers, rows, shares, words=(len(headers) - 1,), size=SMALL),
        note(
            cut * (listed.size < times_s.size),
            "(Brackets): left out. *: corrected by the operator.",
        ),
    )


def listed_beats(timing: Timing) -> Ints:
    corrected = np.any([timing.beats.added, *(site.moved for site in timing.sites.values())], 0)
    first = np.flatnonzero(corrected)[:MOST_BEATS_LISTED]
    rest = np.setdiff1d(np.arange(corrected.size), first)
    places = np.linspace(0, rest.size - 1, min(rest.size, MOST_BEATS_LISTED - first.size))
    return np.union1d(first, rest[np.rint(places).astype(int)])


def _columns(timing: Timing) -> tuple[list[Column], list[Reasons]]:
    beats = timing.beats
    sites = timing.sites
    columns: list[Column] = []
    reasons = []
    for name, segment in timing.segments.items():
        if segment.transit_ms is None:
            continue
        near, far = SEGMENTS[name]
        moved = sites[near].moved | sites[far].moved
        transit_ms = segment.beat_transit_ms
        columns.append((f"{SEGMENT_NAMES[name]}\ntransit, ms", transit_ms, 1, segment.used, moved))
        reasons.append(segment.reasons)
        if segment.pwv_m_s is not None and segment.path_cm is not None:
            speeds = 10 * segment.path_cm / np.where(segment.used, transit_ms, np.nan)
            columns.append((f"{SEGMENT_NAMES[name]}\nPWV, m/s", speeds, 2, segment.used, moved))
    if columns and not any(segment.in_turn for segment in timing.segments.values()):
        return columns, reasons
    intervals_ms = 1000 * np.diff(beats.times_s, prepend=np.nan)
    never = np.zeros(intervals_ms.size, bool)
    columns = [("Interval,\nms", intervals_ms, 0, ~never, never)]
    reasons = [beats.reasons]
    for role, site in sites.items():
        if beats.from_ecg and site.quality.usable:
            arrivals_ms = 1000 * (site.foot_s - beats.times_s)
            columns.append((f"{ROLE_NAMES[role]}\nfoot, ms", arrivals_ms, 1, site.used, site.moved))
            reasons.append(site.reasons)
    return columns, reasons


def _cell(column: Column, beat: int) -> str:
    _, values, digits, used, corrected = column
    if (text := number(float(values[beat]), digits)) == ABSENT:
        return text
    return (text if used[beat] else f"({text})") + "*" * int(corrected[beat])
