"""Reading a device in a thread of its own, for a caller that polls."""

import logging
import threading
import time
from typing import Self

import numpy as np

from core.errors import InputError
from core.inputs.recording import Recording
from core.support.arrays import Floats
from device.connection import Connection
from device.emulators import Emulator
from device.layout import Layout
from device.link import Link
from device.protocols.decoder import Decoded, Decoder
from device.simulator import SimulatedPerson
from device.status import STATE_MESSAGES, PortError, State, Status
from device.timeline import Timeline

KEEP_S = 300.0
RETRY_S = 0.25
PORT_STATES = ("missing", "forbidden", "busy", "unreachable", "unplugged")
log = logging.getLogger(__name__)


class Acquisition:
    """Connects, reconnects by itself, and keeps at least the last `keep_s` of samples.

    A sample's index counts from the first one received, gaps included, and never changes.
    `layout` is None until that first sample and then stays the same. Everything stays readable
    after `stop`. For the "simulated" device, `emulator` is the embedded box, made from `person`,
    `ppg` and `speed`.

        with Acquisition(Connection(device="box", port="/dev/ttyUSB0")) as box:
            time.sleep(10)
            recording = box.recording(0, box.sample_count)
    """

    def __init__(
        self,
        connection: Connection | None = None,
        *,
        person: SimulatedPerson | None = None,
        ppg: bool = False,
        speed: float = 1,
        keep_s: float = KEEP_S,
    ) -> None:
        self.connection = connection or Connection()
        embedded = self.connection.device == "simulated"
        self.emulator = Emulator("box", person, ppg=ppg, speed=speed) if embedded else None
        self._keep_s = keep_s
        self._timeline: Timeline | None = None
        self._device_layout: Layout | None = None
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._state: tuple[State, str] = ("stopped", STATE_MESSAGES["stopped"])

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Returns at once. After a `stop`, the stream goes on from a gap."""
        if self._thread is None or not self._thread.is_alive():
            self._stopping.clear()
            self._set("connecting")
            self._thread = threading.Thread(target=self._run, name="acquisition", daemon=True)
            self._thread.start()

    def stop(self) -> None:
        """Returns once the device is halted and the port is closed."""
        self._stopping.set()
        if self._thread is not None:
            self._thread.join()
        self._set("stopped")

    @property
    def status(self) -> Status:
        timeline = self._timeline
        if timeline is None:
            return Status(*self._state)
        return Status(*self._state, timeline.gaps, timeline.lost_samples, timeline.warning)

    @property
    def layout(self) -> Layout | None:
        return None if self._timeline is None else self._timeline.layout

    @property
    def sample_count(self) -> int:
        return 0 if self._timeline is None else self._timeline.ring.count

    def read(self, start: int, stop: int) -> Floats:
        """A copy, shaped `(channels, stop - start)`. Gaps and what is not held are NaN."""
        if self._timeline is None:
            return np.empty((0, max(stop - start, 0)), dtype=np.float32)
        return self._timeline.ring.read(start, stop)

    def recording(self, start: int, stop: int) -> Recording:
        """As much of this stretch as is held."""
        if self._timeline is None:
            raise InputError("Nothing has been received from the device yet.")
        return self._timeline.recording(start, stop)

    def notes(self, start: int, stop: int) -> tuple[str, ...]:
        """Those of this stretch's recording, also when its samples are no longer held."""
        return () if self._timeline is None else self._timeline.notes(start, stop)

    def _run(self) -> None:
        try:
            if self.emulator is None:
                self._keep_connected(self.connection.port, self.connection.baud_in_use)
            else:
                with self.emulator:
                    self._keep_connected(self.emulator.port, Connection().baud_in_use)
        except InputError as error:
            self._state = ("failed", str(error))
        except Exception as error:  # a thread that died unseen would leave the traces frozen
            log.exception("Acquisition failed")
            self._state = ("failed", f"Reading the device failed ({error!r}). Connect again.")

    def _keep_connected(self, port: str, baud: int) -> None:
        decoder = self.connection.decoder()
        has_bootloader = self.connection.kind.has_bootloader
        while not self._stopping.is_set():
            self._interrupt()
            try:
                with Link(port, baud, decoder, has_bootloader=has_bootloader) as link:
                    if self._state[0] in PORT_STATES:
                        self._set("connecting")
                    self._listen(link, decoder)
            except PortError as error:
                if (self._state[0], error.state) != ("unplugged", "missing"):
                    self._set(error.state)
                self._stopping.wait(RETRY_S)

    def _listen(self, link: Link, decoder: Decoder) -> None:
        while not self._stopping.is_set():
            decoded = link.read()
            if decoded:
                self._store(decoded, decoder)
                self._set("streaming")
            elif link.trouble:
                self._interrupt()
                self._set(link.trouble)

    def _store(self, decoded: Decoded, decoder: Decoder) -> None:
        if self._timeline is None:
            assert decoder.layout is not None
            self._timeline = Timeline(self.connection.described(decoder.layout), self._keep_s)
            self._device_layout = decoder.layout
        elif decoder.layout != self._device_layout:
            raise InputError(
                "A different device now answers on this port. The signals so far are kept. "
                "Connect again to use it."
            )
        self._timeline.add(decoded, time.monotonic(), counts_every_loss=decoder.counts_every_loss)

    def _interrupt(self) -> None:
        if self._timeline is not None:
            self._timeline.interrupt()

    def _set(self, state: State) -> None:
        if state != self._state[0]:
            port = self.connection.port if self.emulator is None else "the simulated box"
            baud = self.connection.baud_in_use
            self._state = (state, STATE_MESSAGES[state].format(port=port, baud=baud))
