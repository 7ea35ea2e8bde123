"""Telling how samples are laid out. Read rightly, a body's signals change least from one to the
next, so the reading that would take the fewest bits to write down is the true one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.support.arrays import Floats, Ints
from device.layout import MOST_INPUTS
from device.profiles.frame import Frame
from device.profiles.numbers import WireNumber

COMPARED_VALUES = 6000
COMPARED_PAIRS = (30, 300)  # of frames, at least and at most
LEARNT_NUMBERS = (
    WireNumber("u", 8),
    *(WireNumber("u", bits, big) for bits in (16, 24, 32, 12, 10, 14) for big in (False, True)),
)
# What each choice is charged, in bits a frame, so that of two equal readings the plainer wins.
VALUE_BITS = 1.5
CHANNEL_BITS = 0.3
NOT_SIX_CHANNELS_BITS = 0.5
BY_CHANNEL_BITS = 0.2
UNUSED_LOW_BIT_BITS = 0.1
WRAPPING_BITS = 4.0  # a number's low byte wraps round, and a signal does not
WRAPPING_SHARE = 0.004
KEPT_STEPS_SHARE = 0.99  # the largest may be damage
FLOAT_MAGNITUDES = (1e-9, 1e9)
FLOAT_SHARE = 0.99
USED_BITS_GAIN = 0.8


@dataclass(frozen=True)
class SampleReading:
    bits: float  # that a frame's samples would take to write down
    number: WireNumber
    channels: int
    per_frame: int
    by_channel: bool


def best_reading(block: Ints) -> SampleReading | None:
    """`block` has the sample bytes of one frame a row. The number's sign is left open."""
    count = int(np.clip(COMPARED_VALUES // block.shape[1], *COMPARED_PAIRS))
    firsts = np.unique(np.linspace(0, len(block) - 2, count).astype(int))
    pairs = block[np.column_stack([firsts, firsts + 1]).ravel()]
    return min(_readings(pairs), key=lambda reading: reading.bits, default=None)


def _readings(pairs: Ints) -> Iterator[SampleReading]:
    for number in LEARNT_NUMBERS:
        count, spare_bits = divmod(8 * pairs.shape[1], number.bits)
        if not count or spare_bits >= 8:
            continue
        words = number.read(pairs, number.bits * np.arange(count)).astype(np.int64)
        if spare_bits and not _is_padding(pairs[:, -1], spare_bits, number):
            continue
        for channels in range(1, MOST_INPUTS + 1):
            per_frame, odd = divmod(count, channels)
            if odd:
                continue
            charge = VALUE_BITS * count + CHANNEL_BITS * channels
            if channels != 6:
                charge += NOT_SIX_CHANNELS_BITS
            in_turn = words.reshape(-1, 2 * per_frame, channels)
            bits = charge + per_frame * _bits_per_sample(in_turn, number.bits)
            yield SampleReading(bits, number, channels, per_frame, False)
            if per_frame > 1 and channels > 1:
                grouped = words.reshape(-1, channels, per_frame).swapaxes(1, 2)
                bits = per_frame * _bits_per_sample(grouped.reshape(in_turn.shape), number.bits)
                yield SampleReading(
                    bits + charge + BY_CHANNEL_BITS, number, channels, per_frame, True
                )


def _is_padding(last_bytes: Ints, spare_bits: int, number: WireNumber) -> bool:
    spare = last_bytes % (1 << spare_bits) if number.big_endian else last_bytes >> (8 - spare_bits)
    return not np.median(spare)


def _bits_per_sample(words: Ints, width: int) -> float:
    """Over all channels. `words` has stretches of successive samples, with a column a channel."""
    half = 1 << (width - 1)
    unsigned = np.abs(np.diff(words, axis=1)).reshape(-1, words.shape[2])
    signed = np.abs(np.diff(words ^ half, axis=1)).reshape(unsigned.shape)
    wrapping = np.minimum((unsigned > half).mean(axis=0), (signed > half).mean(axis=0))
    steps = np.minimum(unsigned, signed)
    used = np.bitwise_or.reduce(steps, axis=0)
    unit = np.maximum(used & -used, 1)  # a converter's bits may sit at the top of the word
    kept = np.sort(steps, axis=0)[: round(KEPT_STEPS_SHARE * len(steps))]
    # The entropy of steps that follow Laplace's distribution.
    bits = np.minimum(np.log2(1 + 2 * np.e * kept.mean(axis=0) / unit), width)
    bits += UNUSED_LOW_BIT_BITS * np.log2(unit) + WRAPPING_BITS * (wrapping > WRAPPING_SHARE)
    return float(bits.sum())


def with_number_kind(frame: Frame, data: bytes) -> Frame:
    """With unsigned, signed or float samples, whichever these whole frames hold."""
    number = frame.samples[0]

    def reading_as(kind: str, used_bits: int | None = None) -> Frame:
        samples = (replace(number, kind=kind),) * len(frame.samples)
        return replace(frame, samples=samples, used_bits=used_bits)

    if number.bits == 32 and _are_floats(reading_as("f").decode(data)):
        return reading_as("f")
    unsigned = frame.decode(data)
    roughness = _roughness(unsigned)
    signed = reading_as("i").decode(data)
    if _roughness(signed) < roughness:
        return reading_as("i")
    # No channel crossed either reading's ends, so take the one whose middle the signals are near.
    near_zero = np.abs(signed).mean() < np.abs(unsigned - (1 << (number.bits - 1))).mean()
    if _roughness(signed) == roughness and signed.min() < 0 and near_zero:
        return reading_as("i")
    used_bits = int(np.quantile(unsigned, FLOAT_SHARE)).bit_length()
    if 8 <= used_bits < number.bits:  # a sign that was not carried into the unused bits
        short = reading_as("i", used_bits)
        if _roughness(short.decode(data)) < USED_BITS_GAIN * roughness:
            return short
    return frame


def _roughness(values: Floats) -> float:
    return float(np.square(np.diff(values, axis=0)).sum())


def _are_floats(values: Floats) -> bool:
    """Integers, read as floats, are absurdly large or small."""
    sizes = np.abs(values[values != 0])
    plausible = (sizes > FLOAT_MAGNITUDES[0]) & (sizes < FLOAT_MAGNITUDES[1])
    return bool(sizes.size and plausible.mean() >= FLOAT_SHARE)
