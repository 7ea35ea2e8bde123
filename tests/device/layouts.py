"""Frames built byte by byte, apart from the product's own encoder, and profiles drawn by lot."""

import binascii
import struct
import zlib
from functools import reduce

import numpy as np

from device.profiles.tables import profile_from_table
from device.simulator import SimulatedPerson, simulate

SIX_ROLES = ("ecg", "pcg", "carotid", "femoral", "radial", "pedal")


def modbus(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ (0xA001 if value & 1 else 0)
    return value


SUMS = {
    "none": lambda data: b"",
    "xor8": lambda data: bytes([reduce(lambda a, b: a ^ b, data)]),
    "sum8": lambda data: bytes([sum(data) % 256]),
    "crc16-modbus": lambda data: struct.pack("<H", modbus(data)),
    "crc16-ccitt": lambda data: struct.pack(">H", binascii.crc_hqx(data, 0xFFFF)),
    "crc32": lambda data: struct.pack("<I", zlib.crc32(data)),
}


def bits_of(kind):
    return int(kind[1:].rstrip("leb"))


def packed(values, kind):
    order = "big" if kind.endswith("be") else "little"
    if kind[0] == "f":
        return struct.pack(f"{'>' if order == 'big' else '<'}{len(values)}f", *values)
    bits = bits_of(kind)
    size = -(-bits * len(values) // 8)
    whole = 0
    for value in values if order == "big" else values[::-1]:
        whole = whole << bits | int(value) % (1 << bits)
    if order == "big":
        whole <<= 8 * size - bits * len(values)
    return whole.to_bytes(size, order)


def stream_of(frame, rows, first=0):
    """The bytes of these rows, for a `[frame]` table."""
    per_frame = frame.get("samples_per_frame", 1)
    data = b""
    for number, at in enumerate(range(0, len(rows) - per_frame + 1, per_frame), first):
        block = rows[at : at + per_frame]
        values = (block.T if frame.get("by_channel") else block).ravel().tolist()
        counter = b""
        if "counter" in frame:
            count = number * frame.get("counter_step", 1) % frame.get("counter_modulus", 1 << 32)
            counter = packed([count], frame["counter"])
        body = b"\x02" * frame.get("skip_before_counter", 0)
        body += b"" if frame.get("counter_last") else counter
        body += b"\x01" * frame.get("skip_before_samples", 0)
        body += packed(values, frame["sample"])
        body += b"\x0f" * frame.get("skip_after_samples", 0)
        body += counter if frame.get("counter_last") else b""
        sync = bytes.fromhex(frame.get("sync", ""))
        covered = sync + body if frame.get("checksum_covers_sync") else body
        checksum = SUMS[frame.get("checksum", "none")](covered)
        data += sync + body + checksum + bytes.fromhex(frame.get("trailer", ""))
    return data


def profile_of(frame, roles=SIX_ROLES, **values):
    channels = [{"role": role} for role in roles]
    return profile_from_table({"rate_hz": 1000, "frame": frame, "channel": channels, **values})


def random_frame(rng):
    """The parts that a profile's fixed keys describe, and now and then a further one."""
    samples = ["u8", "i8", "f32le", "u12le", "u12be", "i12le", "i12be"]
    samples += [
        f"{sign}{bits}{end}" for sign in "ui" for bits in (16, 24, 32) for end in ("le", "be")
    ]
    frame = {
        "sync": rng.bytes(rng.integers(1, 4)).hex(" ").upper(),
        "sample": str(rng.choice(samples)),
        "checksum": str(rng.choice(list(SUMS))),
    }
    if rng.random() < 0.7:
        frame["counter"] = str(rng.choice(["u8", "u8", "u16le", "u16be", "u32le", "u32be"]))
    if rng.random() < 0.25:
        frame["trailer"] = str(rng.choice(["0D 0A", "C0", "03", "55"]))
    if rng.random() < 0.3:
        frame["samples_per_frame"] = int(rng.choice([2, 4, 5, 10]))
    return frame


def simulated_signals(rng, seconds, rate_hz):
    """Six columns, each about 0 with a beat of about 1."""
    person = SimulatedPerson(heart_rate_bpm=rng.uniform(50, 100), seed=int(rng.integers(1000)))
    recording = simulate(person, seconds, rate_hz=rate_hz)
    signals = np.array([channel.samples for channel in recording.channels], float).T
    return (signals - signals.mean(axis=0)) / np.ptp(signals, axis=0)


def converted(rng, signals, kind):
    """As a converter gives them: often with fewer bits than the word, and with its own noise."""
    gains = rng.uniform(0.15, 0.5, signals.shape[1])
    levels = rng.uniform(-0.1, 0.1, signals.shape[1])
    if kind[0] == "f":
        return (3.3 * (signals * gains + levels)).astype(np.float32).astype(float)
    bits = bits_of(kind)
    used = rng.choice({16: [10, 12, 16], 24: [18, 24], 32: [16, 24, 32]}.get(bits, [bits]))
    half = 2.0 ** (used - 1)
    counts = np.rint(2 * half * (signals * gains + levels) + rng.normal(0, 0.5, signals.shape))
    return counts.clip(-half, half - 1) + (half if kind[0] == "u" else 0)


def is_learnt(learnt, frame, rows):
    """Whether the checksum, the counter and every value are right, and the sync would last."""
    found = learnt.frame
    true = profile_of(frame, SIX_ROLES[: rows.shape[1]]).frame
    same = (
        (found.size, found.checksum, found.counter) == (true.size, true.checksum, true.counter)
        and found.trailer + found.sync == true.trailer + true.sync
        and learnt.samples.shape[1] == rows.shape[1]
    )
    if not same:
        return False
    size = len(learnt.samples)
    starts = np.flatnonzero((rows[: len(rows) - size + 1] == learnt.samples[0]).all(axis=1))
    return any(np.array_equal(rows[at : at + size], learnt.samples) for at in starts)


def through_uart(data, frame_size, frames_per_s, sent_baud, read_baud):
    """What a UART that is set to `read_baud` makes of frames that were sent at `sent_baud`."""
    frames = np.frombuffer(data, np.uint8).reshape(-1, frame_size, 1)
    bits = np.unpackbits(frames, axis=2, bitorder="little")
    bits = np.pad(
        np.pad(bits, ((0, 0), (0, 0), (1, 0))), ((0, 0), (0, 0), (0, 1)), constant_values=1
    )
    idle = round(sent_baud / frames_per_s) - 10 * frame_size
    line = np.pad(bits.reshape(len(frames), -1), ((0, 0), (idle, 0)), constant_values=1).ravel()
    bit = sent_baud / read_baud
    falls = np.flatnonzero(line[:-1] > line[1:]) + 1
    starts = []
    free_from = 0.0
    for fall in falls[falls < line.size - 10 * bit].tolist():
        if fall >= free_from and not line[int(fall + bit / 2)]:
            starts.append(fall)
            free_from = fall + 9.5 * bit
    places = (np.array(starts)[:, None] + bit * np.arange(1.5, 9)).astype(int)
    return np.packbits(line[places], axis=1, bitorder="little").tobytes()
