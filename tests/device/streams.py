"""Byte streams whose every sample says where it belongs, and ways to read them back."""

import itertools
import time

import numpy as np
import pytest
import serial

from device.emulators.cables import has_pty
from device.protocols.decoder import Gap

needs_pty = pytest.mark.skipif(not has_pty(), reason="no pseudo-terminals here")
CONFIGURING = "Cannot configure port, something went wrong. Original message"


def windows(doing, error, code):
    """A failure as pyserial words it on Windows, here in a language other than English."""
    return serial.SerialException(f"{doing}: {error}, 'Ein Fehler, leider.', None, {code})")


def decode(decoder, data, sizes=()):
    """Rows as tuples, and gaps, from bytes that arrive in pieces of these sizes and a rest."""
    cuts = [0, *np.cumsum(sizes, dtype=int), max(len(data), sum(sizes))]
    events = []
    for start, stop in itertools.pairwise(cuts):
        for event in decoder.feed(data[start:stop]):
            events += [event] if isinstance(event, Gap) else map(tuple, event.tolist())
    return events


def check_honest(events, rows):
    """Every row is a true one, and every loss is marked, with the right length if any.

    Returns the rows' places in the true stream.
    """
    places = {tuple(row): place for place, row in enumerate(rows.tolist())}
    found = []
    expected = None
    for event in events:
        if isinstance(event, Gap):
            expected = None if event.samples is None else expected + event.samples
        else:
            found.append(places[event])
            assert expected in (None, found[-1])
            expected = found[-1] + 1
    return found


def wait_for(condition, seconds=30):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "timed out"
        time.sleep(0.005)
