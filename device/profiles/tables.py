"""A profile to and from plain tables, as TOML and JSON hold them. A refusal names its key."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from core.errors import InputError, check_range
from core.inputs.recording import ROLES
from core.sensors import keys
from core.sensors.sensor import SKEW_LIMITS_US, Sensor
from device.layout import BAUD_LIMITS, LARGEST_FACTOR, MOST_INPUTS
from device.profiles.checksums import CHECKSUMS, ByteOrder
from device.profiles.frame import LONGEST_FRAME_BYTES, Frame
from device.profiles.numbers import WireNumber
from device.profiles.profile import Profile, ProfileChannel

Table = Mapping[str, Any]

PROFILE_KEYS = (
    "name", "baud", "rate_hz", "start", "stop", "skew_us", "simulated", "frame", "channel",
)  # fmt: skip
FRAME_INTEGERS = {  # and their limits
    "skip_before_counter": (0, LONGEST_FRAME_BYTES),
    "counter_step": (1, 1 << 16),
    "counter_modulus": (2, 1 << 32),
    "skip_before_samples": (0, LONGEST_FRAME_BYTES),
    "samples_per_frame": (1, LONGEST_FRAME_BYTES),
    "used_bits": (4, 32),
    "skip_after_samples": (0, LONGEST_FRAME_BYTES),
}
FRAME_FLAGS = ("counter_last", "by_channel", "checksum_covers_sync")
FRAME_KEYS = (
    "sync", "counter", "sample", "checksum", "checksum_order", "trailer",
    *FRAME_INTEGERS, *FRAME_FLAGS,
)  # fmt: skip
WIRE_CHANNEL_KEYS = ("sample", "unit", "scale", "offset")
PROFILE_CHANNEL_KEYS = (
    "role", "name", "sensor", "high_pass_hz", "low_pass_hz", "delay_ms", "skew_us", "crosstalk",
    "checked_on", *WIRE_CHANNEL_KEYS,
)  # fmt: skip
BYTE_ORDERS: dict[str, ByteOrder] = {"le": "little", "be": "big"}


def profile_from_table(table: Table) -> Profile:
    keys.refuse_unknown(table, PROFILE_KEYS)
    entries = table.get("channel", [])
    if not isinstance(entries, list) or not all(isinstance(each, Mapping) for each in entries):
        raise InputError("Write [[channel]], with double brackets, above each channel.")
    if not 1 <= len(entries) <= MOST_INPUTS:
        raise InputError(f"A profile has 1 to {MOST_INPUTS} of [[channel]], not {len(entries)}.")
    framed = "frame" in table
    skew_us = keys.number_at(table, "skew_us") or 0.0
    check_range("'skew_us'", skew_us, *SKEW_LIMITS_US, "µs")
    channels = []
    for place, entry in enumerate(entries):
        with _within(f"[[channel]] {place + 1}"):
            channels.append(_channel(entry, place * skew_us, framed))
    start = table.get("start", [])
    commands = start if isinstance(start, list) else [start]
    return Profile(
        name=keys.text_at(table, "name"),
        baud=keys.integer_at(table, "baud", *BAUD_LIMITS),
        rate_hz=keys.number_at(table, "rate_hz"),
        start=tuple(hex_bytes(command, "start") for command in commands),
        stop=hex_bytes(table.get("stop", ""), "stop"),
        simulated=keys.flag_at(table, "simulated"),
        frame=_frame(keys.table_at(table, "frame"), entries) if framed else None,
        channels=tuple(channels),
    )


def profile_table(profile: Profile) -> dict[str, Any]:
    """Without the keys that have their usual value."""
    commands = [hex_text(command) for command in profile.start]
    table: dict[str, Any] = {
        "name": profile.name,
        "baud": profile.baud,
        "rate_hz": profile.rate_hz,
        "start": commands[0] if len(commands) == 1 else commands,
        "stop": hex_text(profile.stop),
        "simulated": profile.simulated,
    }
    entries = [_channel_table(channel) for channel in profile.channels]
    if profile.frame is not None:
        table["frame"] = frame_table(profile.frame)
        for entry, number in zip(entries, profile.frame.samples, strict=True):
            if number != profile.frame.samples[0]:
                entry["sample"] = number.name
    table["channel"] = entries
    return {key: value for key, value in table.items() if value}


def frame_table(frame: Frame) -> dict[str, Any]:
    order_names = {order: name for name, order in BYTE_ORDERS.items()}
    table: dict[str, Any] = {
        "sync": hex_text(frame.sync),
        "counter": frame.counter.name if frame.counter else None,
        "sample": frame.samples[0].name,
        "checksum": frame.checksum,
        "checksum_order": order_names[frame.checksum_order] if frame.checksum_order else None,
        "trailer": hex_text(frame.trailer),
    }
    for key in (*FRAME_INTEGERS, *FRAME_FLAGS):
        if getattr(frame, key) != getattr(Frame, key):
            table[key] = getattr(frame, key)
    return {key: value for key, value in table.items() if value}


def hex_bytes(text: object, key: str) -> bytes:
    try:
        if isinstance(text, str):
            return bytes.fromhex(text.lower().replace("0x", "").replace(",", " "))
    except ValueError:
        pass
    raise InputError(f"'{key}' must be hex bytes in quotes, such as \"AA 55\", not {text!r}.")


def hex_text(data: bytes) -> str:
    return data.hex(" ").upper()


@contextmanager
def _within(section: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In {section}: {error}") from error


def _channel(entry: Table, skew_us: float, framed: bool) -> ProfileChannel:
    keys.refuse_unknown(entry, PROFILE_CHANNEL_KEYS)
    for key in WIRE_CHANNEL_KEYS:
        if key in entry and not framed:
            raise InputError(f"'{key}' applies only to a profile with a [frame].")
    scale = keys.number_at(entry, "scale")
    offset = keys.number_at(entry, "offset") or 0.0
    if scale == 0:
        raise InputError("'scale' cannot be 0.")
    check_range("'scale'", scale, -LARGEST_FACTOR, LARGEST_FACTOR, "a count")
    check_range("'offset'", offset, -LARGEST_FACTOR, LARGEST_FACTOR, "units")
    sensor = Sensor.from_json(entry)
    if "skew_us" not in entry:
        sensor = replace(sensor, skew_us=skew_us)
    return ProfileChannel(
        role=keys.choice_at(entry, "role", ROLES),
        name=keys.text_at(entry, "name"),
        unit=keys.text_at(entry, "unit"),
        scale=scale or 1.0,
        offset=offset,
        sensor=sensor,
    )


def _channel_table(channel: ProfileChannel) -> dict[str, Any]:
    table = {
        "role": channel.role,
        "name": channel.name,
        "unit": channel.unit,
        "scale": None if channel.scale == 1 else channel.scale,
        "offset": channel.offset,
    }
    return {key: value for key, value in table.items() if value} | channel.sensor.to_json()


def _frame(table: Table, entries: list[Table]) -> Frame:
    with _within("[frame]"):
        keys.refuse_unknown(table, FRAME_KEYS)
        usual = _number(table, "sample")
        if usual is None:
            raise InputError("'sample' is missing. Give its type, such as i16le.")
    samples = []
    for number, entry in enumerate(entries, 1):
        with _within(f"[[channel]] {number}"):
            samples.append(_number(entry, "sample") or usual)
    with _within("[frame]"):
        stated: dict[str, Any] = {key: keys.flag_at(table, key) for key in FRAME_FLAGS}
        for key, limits in FRAME_INTEGERS.items():
            if key in table:
                stated[key] = keys.integer_at(table, key, *limits)
        return Frame(
            samples=tuple(samples),
            sync=hex_bytes(table.get("sync", ""), "sync"),
            counter=_number(table, "counter"),
            checksum=keys.choice_at(table, "checksum", CHECKSUMS) or "none",
            checksum_order=BYTE_ORDERS.get(
                keys.choice_at(table, "checksum_order", BYTE_ORDERS) or ""
            ),
            trailer=hex_bytes(table.get("trailer", ""), "trailer"),
            **stated,
        )


def _number(table: Table, key: str) -> WireNumber | None:
    name = keys.text_at(table, key)
    if name.lower() in ("", "none"):
        return None
    return WireNumber.named(name, key)
