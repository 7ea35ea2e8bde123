"""Finding a checksum and a counter in the bytes between one sync and the next."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from core.support.arrays import Ints
from device.profiles.checksums import CHECKSUMS, ByteOrder
from device.profiles.numbers import WireNumber

CHECKED_FRAMES = 24
MOST_CHECKSUM_FAILURES = 2  # damaged frames
LEAST_COUNTING_SHARE = 0.85  # leaves room for lost frames and a short counter's wraps
LARGEST_COUNTER_STEP = 128
COUNTER_TYPES = tuple(
    WireNumber.named(name, "counter")
    for name in ("u8", "u16le", "u16be", "u24le", "u24be", "u32le", "u32be")
)


def find_checksum(frames: Ints, marker_size: int) -> tuple[str, ByteOrder | None, int]:
    """Of rows that begin with the marker: the checksum that ends them, its order if that is not
    the usual one, and how many of the marker's last bytes it covers."""
    step = max(len(frames) // CHECKED_FRAMES, 1)
    rows = [row.tobytes() for row in frames[::step][:CHECKED_FRAMES]]
    for covered in range(marker_size + 1):
        for name, checksum in reversed(CHECKSUMS.items()):
            if not 0 < checksum.size < frames.shape[1] - marker_size:
                continue
            unusual: ByteOrder = "big" if checksum.usual_order == "little" else "little"
            for order in (None, unusual):
                if _holds(name, order, [row[marker_size - covered :] for row in rows]):
                    return name, order, covered
    return "none", None, 0


def _holds(name: str, order: ByteOrder | None, rows: list[bytes]) -> bool:
    checksum = CHECKSUMS[name]
    failures = 0
    for row in rows:
        sent = int.from_bytes(row[-checksum.size :], order or checksum.usual_order)
        if sent != checksum.of(row[: -checksum.size]):
            failures += 1
        if failures > MOST_CHECKSUM_FAILURES:
            return False
    return len({row[-checksum.size :] for row in rows}) > 1


def find_counters(body: Ints) -> Iterator[tuple[dict[str, Any], int]]:
    """Each counter that may begin or end these rows, as `Frame`'s arguments, and its first value.

    A counter's top bytes may not change while we listen, so several widths can fit.
    """
    for last in (False, True):
        for number in COUNTER_TYPES:
            size = number.bits // 8
            if size >= body.shape[1]:
                continue
            columns = body[:, -size:] if last else body[:, :size]
            lowest = columns[:, -1 if number.big_endian else 0]
            rises = np.diff(lowest)  # modulo 256
            step = int(np.bincount(rises).argmax())
            counting = rises == step
            if not 0 < step <= LARGEST_COUNTER_STEP or counting.mean() < LEAST_COUNTING_SHARE:
                continue
            values = number.read(columns, np.array([0]))[:, 0]
            carried = np.diff(values) % (1 << number.bits) == step
            if np.count_nonzero(counting & ~carried) > len(values) // 1000:
                continue
            arguments = {
                "counter": number,
                "counter_step": step,
                "counter_modulus": _modulus(values, step, number.bits),
                "counter_last": last,
            }
            yield arguments, int(values[0])


def _modulus(values: Any, step: int, bits: int) -> int | None:
    """If the counter starts again from its highest value before its bits are used up."""
    wraps = np.flatnonzero((values[:-1] == values.max()) & (values[1:] < step))
    if not wraps.size:
        return None
    modulus = int(values[wraps[0]] + step - values[wraps[0] + 1])
    return modulus if step < modulus < 1 << bits else None
