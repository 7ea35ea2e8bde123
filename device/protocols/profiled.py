"""Any box whose frame a profile describes.

A CRC of 16 bits or more vouches for its own frame. With less, a misplaced frame passes too
easily, so one is accepted only inside a run of frames that are all valid and count up.
"""

import itertools
from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.inputs.recording import OPTICAL_ROLES
from core.support.arrays import Floats
from device.layout import Layout
from device.profiles import Profile
from device.profiles.checksums import CHECKSUMS
from device.profiles.frame import Frame
from device.protocols.decoder import LONGEST_COUNTED_GAP_S, Decoded, Gap
from device.protocols.emulation import Emulation, Scene
from device.protocols.kind import DeviceKind, Setup
from device.protocols.played_sensors import PlayedSensors

STRONG_CHECKSUM_BYTES = 2
STRONG_LOCK_FRAMES = 2
WEAK_LOCK_FRAMES = 6
WEAK_HELD_FRAMES = 2  # a lost byte shows only in the next frame, and there by 255 chances in 256
PROMPTS_BETWEEN_STARTS = 6  # about a second, for a box that was not yet listening
SEEN_WRAP_S = 0.25  # a loss of a whole turn of the counter is then a pause that the clock notices
SURE_WRAP_S = 2 * LONGEST_COUNTED_GAP_S
EMULATED_RANGE_SHARE = 0.18  # of an integer's range, for a usual beat
NO_FRAME_COUNTER = "The box sends no counter, so a short loss of whole frames could pass unseen."
NO_FRAME_CHECKSUM = "The box sends no checksum, so a changed byte would pass as a sample."


def blind_spots(frame: Frame, rate_hz: float) -> tuple[str, ...]:
    """What a reader of this frame cannot notice."""
    notes = []
    if frame.counter is None:
        notes.append(NO_FRAME_COUNTER)
    elif _wrap_s(frame, rate_hz) < SEEN_WRAP_S:
        notes.append(
            f"The box's counter repeats every {1000 * _wrap_s(frame, rate_hz):.0f} ms, so a loss "
            "of just that length could pass unseen."
        )
    if frame.checksum == "none":
        notes.append(NO_FRAME_CHECKSUM)
    return tuple(notes)


def _wrap_s(frame: Frame, rate_hz: float) -> float:
    return frame.modulus / frame.counter_step * frame.samples_per_frame / rate_hz


def _frame_of(profile: Profile | None) -> tuple[Profile, Frame]:
    if profile is None or profile.frame is None:
        raise InputError("This device needs a profile with a [frame] (--profile FILE.toml).")
    return profile, profile.frame


class ProfileDecoder:
    def __init__(self, profile: Profile | None) -> None:
        profile, self._frame = _frame_of(profile)
        layout = profile.layout()
        self._layout = replace(layout, notes=blind_spots(self._frame, layout.rate_hz))
        self._start = profile.start
        self._scales = np.array([channel.scale for channel in profile.channels])
        self._offsets = np.array([channel.offset for channel in profile.channels])
        self._strong = CHECKSUMS[self._frame.checksum].size >= STRONG_CHECKSUM_BYTES
        self._wrap_s = _wrap_s(self._frame, layout.rate_hz) if self._frame.counter else 0.0
        self.farewell = profile.stop
        self.counts_every_loss = self._wrap_s >= SURE_WRAP_S
        self.restart()

    def restart(self) -> None:
        self.layout: Layout | None = None
        self._prompts = itertools.cycle(self._start + (b"",) * PROMPTS_BETWEEN_STARTS)
        self._buffer = b""
        self._locked = False
        self._last_counter: int | None = None  # of the last frame given out
        self._skipped_bytes = 0

    def prompt(self) -> bytes:
        return next(self._prompts)

    def feed(self, data: bytes) -> Decoded:
        self._buffer += data
        decoded: Decoded = []
        while self._locked or self._lock(decoded):
            self._follow(decoded)
            if self._locked:
                break
        return decoded

    def _run_length(self, start: int, most: int) -> int:
        """How many frames from `start` on are valid and count up."""
        frame = self._frame
        expected = frame.counter_in(self._buffer, start) % frame.modulus
        for count in range(most):
            at = start + count * frame.size
            if not frame.is_valid(self._buffer, at):
                return count
            if frame.counter_in(self._buffer, at) % frame.modulus != expected:
                return count
            expected = (expected + frame.counter_step) % frame.modulus
        return most

    def _lock(self, decoded: Decoded) -> bool:
        size = self._frame.size
        needed = STRONG_LOCK_FRAMES if self._strong else WEAK_LOCK_FRAMES
        last_start = len(self._buffer) - (needed + 1) * size
        start = 0
        while start <= last_start:
            if not self._begins_run(start, needed):
                start += 1
            elif any(self._begins_run(start + shift, needed) for shift in range(1, size)):
                start += size  # samples that look like a sync: wait until they change
            else:
                # A weak run's first frame may have a true end on a false beginning.
                self._skip(start if self._strong else start + size)
                if self._last_counter is not None:
                    decoded.append(Gap(self._lost_samples(self._last_counter)))
                self.layout = self._layout
                self._locked = True
                return True
        self._skip(start)
        return False

    def _begins_run(self, start: int, needed: int) -> bool:
        has_sync = self._buffer.startswith(self._frame.sync, start)
        return has_sync and self._run_length(start, needed) == needed

    def _lost_samples(self, last_counter: int) -> int | None:
        """Between the last frame given out and the one that now begins the buffer."""
        frame = self._frame
        skipped_frames = self._skipped_bytes / frame.size
        if frame.counter is None:
            if not skipped_frames.is_integer():
                return None
            return int(skipped_frames) * frame.samples_per_frame
        rise = frame.counter_in(self._buffer, 0) - last_counter - frame.counter_step
        lost, odd_steps = divmod(rise % frame.modulus, frame.counter_step)
        samples = lost * frame.samples_per_frame
        if odd_steps or samples > LONGEST_COUNTED_GAP_S * self._layout.rate_hz:
            return None
        if abs(skipped_frames - lost) < 1:  # the bytes bear the counter out
            return samples
        within_a_turn = skipped_frames * frame.counter_step < frame.modulus
        return samples if within_a_turn and self._wrap_s >= SEEN_WRAP_S else None

    def _follow(self, decoded: Decoded) -> None:
        """A frame stays in the buffer until the next has come, so that the count goes on."""
        frame = self._frame
        count = len(self._buffer) // frame.size
        run = self._run_length(0, count)
        self._locked = run == count
        if not self._strong:
            sure = run - WEAK_HELD_FRAMES
        elif self._locked:
            sure = run - 1
        else:
            sure = run
        if sure > 0:
            counts = frame.decode(self._buffer[: sure * frame.size])
            decoded.append(counts * self._scales + self._offsets)
            self._last_counter = frame.counter_in(self._buffer, (sure - 1) * frame.size)
            self._buffer = self._buffer[sure * frame.size :]
            self._skipped_bytes = 0

    def _skip(self, size: int) -> None:
        self._buffer = self._buffer[size:]
        self._skipped_bytes += size


class ProfileEmulation(Emulation):
    """Plays the frame and its sensors. Channels without a role get the signals left over."""

    def __init__(self, scene: Scene) -> None:
        profile, self._frame = _frame_of(scene.profile)
        self._start = b"".join(profile.start)
        self._stop = profile.stop
        roles = [channel.role for channel in profile.channels]
        optical = scene.ppg or not set(roles).isdisjoint(OPTICAL_ROLES)
        super().__init__(replace(scene, rate_hz=scene.rate_hz or profile.rate_hz, ppg=optical))
        played = [sensor.role for sensor in self.signals.sensors]
        spare = itertools.cycle([role for role in played if role not in roles] or played)
        self._columns = [played.index(role if role in played else next(spare)) for role in roles]
        self._sensors = PlayedSensors(profile.channels, self.signals.rate_hz)

    def power_on(self) -> None:
        self.running = not self._start
        self.counter = 0
        self._heard = b""
        self._waiting: Floats = np.empty((0, len(self._frame.samples)))

    def obey(self, command: bytes) -> bytes:
        self._heard = (self._heard + command)[-len(self._start + self._stop) - 1 :]
        if self.running and self._stop and self._heard.endswith(self._stop):
            self.running = False
        elif not self.running and self._heard.endswith(self._start):
            self.power_on()
            self.running = True
        return b""

    def skip(self, count: int) -> None:
        super().skip(count)
        self._waiting = self._waiting[:0]

    def _encode(self, samples: Floats) -> bytes:
        per_frame = self._frame.samples_per_frame
        first = self.counter - len(self._waiting)
        counts = np.vstack([self._waiting, self._counts(samples)])
        unframed = min(-first % per_frame, len(counts))  # the rest of a frame that was lost
        whole = unframed + (len(counts) - unframed) // per_frame * per_frame
        self._waiting = counts[whole:]
        return self._frame.encode((first + unframed) // per_frame, counts[unframed:whole])

    def _counts(self, samples: Floats) -> Floats:
        counts = self._sensors.sense(self._in_swings(samples)[:, self._columns])
        for channel, number in enumerate(self._frame.samples):
            if number.kind == "f":
                continue
            half = 2 ** (min(self._frame.used_bits or number.bits, number.bits) - 1)
            signed = (counts[:, channel] * 2 * half * EMULATED_RANGE_SHARE).clip(-half, half - 1)
            counts[:, channel] = signed + half if number.kind == "u" else signed
        return counts


def _decoder(setup: Setup) -> ProfileDecoder:
    return ProfileDecoder(setup.profile)


PROFILED_BOX = DeviceKind(
    title="Another box, from its profile",
    decoder=_decoder,
    emulation=ProfileEmulation,
    bauds=(115_200,),
    needs_frame=True,
)
