"""From a file's signals, their roles and a rate to a recording."""

import math

import numpy as np

from core.errors import InputError
from core.formats.limits import check_duration, check_rate
from core.formats.roles import Roles
from core.formats.source import Signal, Source, quoted
from core.formats.timing.padding import at_own_rate
from core.inputs.recording import SITES, Channel, Recording
from core.support.arrays import runs
from core.support.words import counted

MMHG_IN = {"kPa": 7.50062, "cmH2O": 0.735559}
# Lets 600.6 stand for 600.615. The file's own, finer figure is the one that is used.
RATE_AGREEMENT = 1e-3


def assemble(source: Source, roles: Roles, rate_hz: float | None = None) -> Recording:
    """Raises InputError when the rate is missing or wrong, or a chosen signal is unusable."""
    role_of: dict[int, str] = {}
    for role, number in roles.numbers.items():
        if role_of.setdefault(number, role) != role:
            raise InputError(f"Channel {number} cannot be both {role_of[number]} and {role}.")
    for signal in source.signals:
        if signal.problem and signal.number in role_of:
            raise InputError(signal.problem)
    rate_hz = settle_rate(source, rate_hz)
    notes = [*source.notes, *roles.notes.values()]
    channels = []
    for signal in source.signals:
        if signal.problem:
            why = "It holds no numbers." if np.isnan(signal.samples).all() else signal.problem
            notes.append(f"{quoted(signal.name)} is left out. {why}")
        else:
            signal_hz = signal.rate_hz or rate_hz
            slower = None if source.states_roles else at_own_rate(signal, signal_hz)
            if slower and slower.rate_hz:
                notes.append(
                    f"{quoted(signal.name)} has empty cells between its samples, and is read at "
                    f"its own rate, {slower.rate_hz:g} Hz."
                )
                signal = slower
                signal_hz = slower.rate_hz
            channel = _channel(signal, role_of.get(signal.number), signal_hz, notes)
            check_duration(channel.duration_s)
            channels.append(channel)
    if not source.states_roles:  # our own files bring the notes that they were saved with
        notes += _gap_notes(channels)
    return Recording(
        tuple(channels),
        source=source.name,
        started_at=source.started_at,
        notes=tuple(notes),
        **source.details,
    )


def settle_rate(source: Source, given_hz: float | None) -> float:
    """The rate of the signals that have none, or NaN when they all have one."""
    if given_hz is None:
        if source.needs_rate:
            raise InputError(f"{source.why_no_rate} Give the rate in Hz, as in --rate 1000.")
        return math.nan
    check_rate(given_hz, "The rate was given as")
    stated = source.possible_rates_hz
    if not source.needs_rate:
        stated = tuple(sorted({signal.rate_hz for signal in source.signals if signal.rate_hz}))
    for rate_hz in stated or (given_hz,):
        if math.isclose(rate_hz, given_hz, rel_tol=RATE_AGREEMENT):
            return rate_hz
    rates = " or ".join(f"{rate_hz:g}" for rate_hz in stated)
    raise InputError(
        f"The rate was given as {given_hz:g} Hz, but the file itself gives {rates} Hz. "
        "Give a rate that agrees, or correct the file."
    )


def _channel(signal: Signal, role: str | None, rate_hz: float, notes: list[str]) -> Channel:
    samples = signal.samples
    unit = signal.unit
    if role and signal.role != role:
        check_rate(rate_hz, f"{quoted(signal.name)} is sampled at")
    if role in SITES and unit in MMHG_IN and signal.role is None:
        notes.append(f"{quoted(signal.name)} was converted from {unit} to mmHg.")
        samples = samples * MMHG_IN[unit]
        unit = "mmHg"
    return Channel(signal.name, samples, rate_hz, role, unit, **signal.details)


def _gap_notes(channels: list[Channel]) -> list[str]:
    names_by_gaps: dict[str, list[str]] = {}
    for channel in channels:
        if channel.role and (missing := np.isnan(channel.samples)).any():
            gaps = runs(missing)
            text = (
                f"{counted(len(gaps), 'gap')} ({missing.sum() / channel.rate_hz:.4g} s in all, "
                f"the first at {gaps[0, 0] / channel.rate_hz:.2f} s)"
            )
            names_by_gaps.setdefault(text, []).append(quoted(channel.name))
    return [f"{text} in {', '.join(names)}." for text, names in names_by_gaps.items()]
