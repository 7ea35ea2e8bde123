"""Comma-separated text, one sample a line, with an optional header and counter column.

Text has no checksum, and damage to one line can leave a part of it that reads as a whole one. So
a line is accepted only when the lines on both sides of it are in order too.
"""

import itertools
import re
from collections.abc import Collection

import numpy as np

from core.errors import InputError
from core.support.arrays import Floats
from device.layout import MOST_INPUTS, Input, Layout
from device.protocols.decoder import LONGEST_COUNTED_GAP_S, PROMPT_S, Decoded, Gap
from device.protocols.emulation import Emulation
from device.protocols.kind import DeviceKind, Setup

WIRE_NUMBER = rb"[ \t]*(?:[-+]?(?:\d{1,15}(?:\.\d*)?|\.\d+)(?:e[-+]?(?:0?\d|1\d))?|-?nan)[ \t]*"
WIRE_NUMBERS = re.compile(WIRE_NUMBER + rb"(?:," + WIRE_NUMBER + rb")*", re.IGNORECASE)
NUMBER_BYTES = b"0123456789+-.,eEnNaA \t"
WIRE_COMMENT = re.compile(
    rb"(?:^|\s)#(?=[\sA-Za-z]|$)"
)  # narrow, so that a spurious # hides no sample
COUNTER_MODULI = (100, 1000, 10_000, *(2**bits for bits in (4, 7, 8, 15, 16, 31, 32)))
COUNTING_SHARE = 0.8  # of the first lines, which leaves room for a loss among them
LONGEST_WIRE_LINE = 1024
SETTLING_LINES = 20  # of one width in a row, before the columns are accepted
HEADER_WAIT_S = 1.2  # a board that repeats its header does so each second
SURE_COUNTER_BITS = 16  # a shorter counter can wrap during a loss
NO_COUNTER = "The device sends no sample counter, so a short loss of samples could pass unseen."
Row = list[float]


class LinesDecoder:
    """`wired` holds the inputs that the user gave a role, which are never taken for a counter."""

    farewell = b""

    def __init__(self, rate_hz: float, wired: Collection[str] = ()) -> None:
        self._rate_hz = rate_hz
        self._wired = {name.casefold() for name in wired}
        # Kept over restarts, since most boards print their header only once.
        self._headers: dict[int, list[str]] = {}
        self._simulated = False
        self.restart()

    def restart(self) -> None:
        self.layout: Layout | None = None
        self.counts_every_loss = False
        self._partial = b""
        self._waiting: list[bytes] = []
        self._width = 0
        self._same_width = 0  # lines in a row
        self._prompts = 0
        self._counted = False
        self._wraps_soon = False
        self._held: Row | None = None  # the last line, if it was in order itself
        self._held_is_sure = False
        self._last_counter: float | None = None  # of the last line given out
        self._unsure: int | None = 0  # lines passed over since then, while that is known

    def prompt(self) -> bytes:
        if self._same_width >= SETTLING_LINES:
            self._prompts += 1
        return b""

    def feed(self, data: bytes) -> Decoded:
        *lines, partial = (self._partial + data).replace(b"\r", b"\n").split(b"\n")
        self._partial = partial[: LONGEST_WIRE_LINE + 1]
        events: list[Row | Gap] = []
        for whole in lines:
            line = whole[: LONGEST_WIRE_LINE + 1]
            if b"#" in line:
                line, *comment = WIRE_COMMENT.split(line, maxsplit=1)
                self._simulated |= b"".join(comment).strip() == b"simulated"
            line = line.strip().removesuffix(b",")
            if line and self.layout is None:
                self._settle(line, events)
            elif line:
                self._take(line, events)
        decoded: Decoded = []
        for is_gap, group in itertools.groupby(events, lambda event: isinstance(event, Gap)):
            run: list = list(group)
            if is_gap:
                decoded += run
            else:
                decoded.append(np.array(run)[:, self._first_channel :])
        return decoded

    @property
    def _first_channel(self) -> int:
        return 1 if self._counted else 0

    def _settle(self, line: bytes, events: list[Row | Gap]) -> None:
        """Gather lines until the columns are known."""
        width = line.count(b",") + 1
        if WIRE_NUMBERS.fullmatch(line):
            self._same_width = self._same_width + 1 if width == self._width else 1
            self._width = width
            self._waiting.append(line)
        elif names := _header(line):
            self._headers[width] = names
        else:
            self._same_width = 0
        del self._waiting[: len(self._waiting) - self._same_width]
        waited_s = max(self._same_width / self._rate_hz, self._prompts * PROMPT_S)
        if self._same_width >= SETTLING_LINES and (
            self._width in self._headers or waited_s >= HEADER_WAIT_S
        ):
            self._lay_out()
            for waiting in self._waiting:
                self._take(waiting, events)
            self._waiting = []

    def _lay_out(self) -> None:
        from core.formats.names import is_counter

        firsts = [float(line.partition(b",")[0]) for line in self._waiting[1:]]
        counting = np.mean([_follows(*pair) for pair in itertools.pairwise(firsts)])
        counts = bool(counting >= COUNTING_SHARE)
        names = self._headers.get(self._width)
        if names:
            counts &= is_counter(names[0]) or names[0].lower() in ("i", "count")
        else:
            names = [f"column {number}" for number in range(1, self._width + 1)]
        has_role = not self._wired.isdisjoint(("1", names[0].casefold()))
        self._counted = counts and self._width > 1 and not has_role
        inputs = _inputs(names)[self._first_channel :]
        if len(inputs) > MOST_INPUTS:
            raise InputError(f"The lines have {len(inputs)} channels; the limit is {MOST_INPUTS}.")
        notes = () if self._counted else (NO_COUNTER,)
        self.layout = Layout(inputs, self._rate_hz, self._simulated, "Text lines", notes)

    def _take(self, line: bytes, events: list[Row | Gap]) -> None:
        whole = line.count(b",") + 1 == self._width
        if not (whole and WIRE_NUMBERS.fullmatch(line)):
            if not (whole and _header(line)):
                # One wrong byte among all the commas is one line damaged where it stood.
                # Anything else may be the two ends of a longer loss.
                one_wrong_byte = whole and len(line.translate(None, NUMBER_BYTES)) == 1
                self._break(1 if one_wrong_byte else None)
            return
        row = list(map(float, line.split(b",")))
        if self._held is not None and self._counted:
            if not _follows(self._held[0], row[0]):
                self._break(None)
            elif row[0] < self._held[0]:
                self._wraps_soon |= self._held[0] - row[0] < 2**SURE_COUNTER_BITS - 1
        if self._held is not None:
            if self._held_is_sure:
                self._give(self._held, events)
            elif self._unsure is not None:
                self._unsure += 1
        self._held_is_sure = self._held is not None
        self._held = row

    def _break(self, lines: int | None) -> None:
        if lines is None or self._unsure is None:
            self._unsure = None
        else:
            self._unsure += lines if self._held is None else lines + 1
        self._held = None

    def _give(self, row: Row, events: list[Row | Gap]) -> None:
        if self._unsure != 0 and self._last_counter is not None:
            lost = self._unsure
            if self._counted and not self._wraps_soon:
                jump = row[0] - self._last_counter - 1
                lost = round(jump) if 0 < jump <= LONGEST_COUNTED_GAP_S * self._rate_hz else None
            events.append(Gap(lost))
        events.append(row)
        self._last_counter = row[0]
        self._unsure = 0
        self.counts_every_loss = self._counted and not self._wraps_soon


def _follows(counter: float, following: float) -> bool:
    """Whether a counter rose by one, or wrapped as a signed or unsigned integer does."""
    if following == counter + 1:
        return True
    return counter + 1 in COUNTER_MODULI and following in (0, -counter - 1)


def _header(line: bytes) -> list[str] | None:
    """The names, when every field is one. A board's boot noise may run into the first."""
    text = re.split(r"[\x00-\x08\x0e-\x1f\ufeff\ufffd]", line.decode(errors="replace"))[-1]
    names = [name.strip().strip('"') for name in text.split(",")]
    named = all(name[:1].isalpha() and name.lower() != "nan" for name in names)
    return names if named and len(names) == line.count(b",") + 1 <= MOST_INPUTS + 1 else None


def _inputs(names: list[str]) -> tuple[Input, ...]:
    """A role that two columns claim goes to neither."""
    from core.formats.names import claim_of, split_unit

    parts = [split_unit(name) for name in names]
    claims = [claim_of(name) for name, _ in parts]
    roles = [claim.role if claim and not claim.site_assumed else None for claim in claims]
    return tuple(
        Input(number, name, role if roles.count(role) == 1 else None, unit)
        for number, ((name, unit), role) in enumerate(zip(parts, roles, strict=True), 1)
    )


class LinesEmulation(Emulation):
    """Prints from power-on, with a counter column, and its header once a second."""

    def power_on(self) -> None:
        self.running = True
        self.counter = 0

    def obey(self, command: bytes) -> bytes:
        return b""

    def _encode(self, samples: Floats) -> bytes:
        sensors = self.signals.sensors
        lines = []
        pattern = "%d" + ",%.5f" * len(sensors) + "\r\n"
        for counter, row in enumerate(samples.tolist(), self.counter):
            if counter % round(self.signals.rate_hz) == 0:
                names = ",".join(f"{sensor.role} ({sensor.unit})" for sensor in sensors)
                lines.append(f"n,{names} # simulated\r\n")
            lines.append(pattern % (counter, *row))
        return "".join(lines).encode()


def _decoder(setup: Setup) -> LinesDecoder:
    assert setup.rate_hz is not None
    return LinesDecoder(setup.rate_hz, setup.wired)


TEXT_LINES = DeviceKind(
    title="Text lines",
    decoder=_decoder,
    emulation=LinesEmulation,
    bauds=(115_200,),
    rare_bauds=(460_800, 921_600, 230_400, 57_600, 9600),
    answer_s=2.0,
    needs_rate=True,
)
