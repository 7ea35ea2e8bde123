"""A pulse channel made ready for timing: smoothed, readable at any instant, its faults known."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from core.inputs.recording import Channel
from core.reasons.timing import BEAT_AT_EDGE, BEAT_CLIPPED, BEAT_FLAT, BEAT_IN_GAP
from core.support.arrays import Flags, Floats, Ints, Texts, median, runs
from core.support.filters import band_pass, decimate
from core.support.resampling import resampled

WORK_RATE_HZ = 500.0
COARSEST_RATE_HZ = 50.0  # a slower oximeter is interpolated, so that upstrokes can be looked up
WIDE_BAND_HZ = 70.0  # keeps the corner at the foot, which carries much of the timing
SLOPE_BAND_HZ = 10.0  # keeps the upstroke and little else, for finding it
BLUR_BAND_HZ = 4.5  # the last resort for a faint PPG: its first few harmonics
HUM_BLOCK_S = 1.0  # follows mains that is a tenth of a hertz off
LOWEST_HUM_HZ = 20.0  # hum that a low rate folds below this cannot be told from the pulse
FLAT_PULSE_S = 0.4  # no living pulse holds one value for this long, even at 8 bits
CLIP_S = 0.03
CLIP_STEPS = 3.0  # a rail is met abruptly; a rounded extreme creeps up one step at a time
# Of the range, either side of a rail; of the samples on it.
RAIL_BAND = 0.005
RAIL_SHARE = 0.04
EDGE_STRETCH_S = 2.2  # holds an upstroke even at 30 bpm
SAMPLED_EDGES = 40
STAYS_HIGH_SHARE = 0.5  # of an edge's height, once any upstroke is over
_AROUND_EDGE_S = np.linspace(-0.16, 0.16, 17)
_RAIL_EDGES = np.array([-1, 1, 1.5, 4, 8, 20])  # in bands from the rail


@dataclass(frozen=True, eq=False)
class PulseTrace:
    """`wave` and `slope` are bridged across gaps; `faults` says where not to trust them."""

    wave: Floats
    slope: Floats
    rate_hz: float
    start_s: float
    faults: dict[str, Floats]  # by reason, a row of start and end in seconds for each stretch
    inverted: bool = False
    blurred: bool = False  # smoothed so much that its foot lies early
    from_slope: bool = False  # the wave is the integral of what its sensor gave

    @property
    def end_s(self) -> float:
        return self.start_s + (self.wave.size - 1) / self.rate_hz

    @cached_property
    def stays_high(self) -> bool:
        """Whether its steepest edges are steps, as a pressure's are, and not spikes."""
        length = min(round(EDGE_STRETCH_S * self.rate_hz), self.slope.size)
        starts = np.arange(0, self.slope.size - length + 1, length)
        middles_s = self.start_s + (starts + length / 2) / self.rate_hz
        starts = starts[self.alive_at(middles_s)]
        if not starts.size:
            return True
        starts = starts[:: 1 + starts.size // SAMPLED_EDGES]
        steepest = [start + np.abs(self.slope[start : start + length]).argmax() for start in starts]
        around = np.rint(self.rate_hz * _AROUND_EDGE_S).astype(int)
        edges = self.wave.take(np.add.outer(steepest, around), mode="clip")
        edges = (edges - edges[:, :1]) * np.sign(self.slope[steepest])[:, None]
        lasting = edges[:, _AROUND_EDGE_S > 0.07].min(axis=1)
        return bool(median(lasting - STAYS_HIGH_SHARE * np.ptp(edges, axis=1)) >= 0)

    def flipped(self) -> "PulseTrace":
        return replace(self, wave=-self.wave, slope=-self.slope, inverted=not self.inverted)

    def smoothed(self, cutoff_hz: float) -> "PulseTrace":
        return replace(self, wave=band_pass(self.wave, self.rate_hz, None, cutoff_hz, order=3))

    def blur(self) -> "PulseTrace":
        wave = band_pass(self.wave, self.rate_hz, None, BLUR_BAND_HZ, order=3)
        return replace(self, wave=wave, slope=np.gradient(wave) * self.rate_hz, blurred=True)

    def at(self, times_s: Floats, *, curved: bool = False) -> Floats:
        """The wave between its samples, by interpolation; beyond its ends, the end value.

        Ask for it `curved` to take derivatives, which straight pieces would make uneven.
        """
        position = np.maximum((times_s - self.start_s) * self.rate_hz, 1)
        position = np.minimum(position, self.wave.size - 2.001)
        index = position.astype(np.intp)
        part = position - index
        here = self.wave[index]
        after = self.wave[index + 1]
        if self.rate_hz >= WORK_RATE_HZ and not curved:  # this then moves no foot by 0.05 ms
            return here + part * (after - here)
        before = self.wave[index - 1]
        last = self.wave[index + 2]
        bend = (2 - part) * (before - 2 * here + after) + (1 + part) * (here - 2 * after + last)
        return here + part * (after - here - (1 - part) * bend / 6)

    def index(self, times_s: Floats) -> Ints:
        position = np.rint((times_s - self.start_s) * self.rate_hz).astype(np.intp)
        return np.minimum(np.maximum(position, 0), self.wave.size - 1)

    def share_of(self, fault: str) -> float:
        """Of the whole time, how much has this fault."""
        spans_s = self.faults[fault]
        return float(np.sum(spans_s[:, 1] - spans_s[:, 0]) / self.end_s)

    def alive_at(self, times_s: Floats) -> Flags:
        dead = overlaps(self.faults[BEAT_IN_GAP], times_s, times_s)
        return ~(dead | overlaps(self.faults[BEAT_FLAT], times_s, times_s))

    def fault_between(self, start_s: Floats, end_s: Floats) -> Texts:
        """For each stretch of time, the fault that it touches, or an empty text."""
        found = np.full(start_s.size, "", dtype=object)
        for reason, spans_s in self.faults.items():
            if spans_s.size:
                found[overlaps(spans_s, start_s, end_s)] = reason
        return found

    def fault_or_edge(self, start_s: Floats, end_s: Floats) -> Texts:
        """The same, where passing an end of the signal is a fault too."""
        found = self.fault_between(start_s, end_s)
        found[(start_s < self.start_s) | (end_s > self.end_s)] = BEAT_AT_EDGE
        return found


def overlaps(spans_s: Floats, start_s: Floats, end_s: Floats) -> Flags:
    """Whether each stretch from `start_s` to `end_s` meets one of the ordered spans."""
    return np.searchsorted(spans_s[:, 0], end_s) > np.searchsorted(spans_s[:, 1], start_s)


def gap_spans_s(missing: Flags, rate_hz: float) -> Floats:
    """From the last sample before each gap to the first one after it."""
    return (runs(missing) - np.array([1, 0])) / rate_hz


def prepare(channel: Channel, mains_hz: float | None = None) -> PulseTrace:
    """Every site gets the same zero-phase filters, so none is delayed against another."""
    wave, rate_hz, start_s = decimate(channel.samples, channel.rate_hz, WORK_RATE_HZ)
    if rate_hz < COARSEST_RATE_HZ:
        times = math.ceil(2 * COARSEST_RATE_HZ / rate_hz)
        wave = resampled(wave, np.arange(float(wave.size)), np.arange(wave.size * times) / times)
        rate_hz *= times
    known = np.isfinite(wave)
    faults = _stuck_spans(channel) | {BEAT_IN_GAP: start_s + gap_spans_s(~known, rate_hz)}
    spans = runs(_on_a_rail(wave, known))
    if spans.size:
        spans_s = start_s + spans[spans[:, 1] - spans[:, 0] >= CLIP_S * rate_hz] / rate_hz
        faults[BEAT_CLIPPED] = _merged(np.vstack([faults[BEAT_CLIPPED], spans_s]))
    if known.sum() < 4:
        wave = np.zeros(max(wave.size, 4))
    elif not known.all():
        wave[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), wave[known])
    slow = band_pass(wave, rate_hz, None, SLOPE_BAND_HZ)
    for frequency_hz in (mains_hz,) if mains_hz else (50.0, 60.0):
        wave -= _hum(wave - slow, frequency_hz / rate_hz, round(HUM_BLOCK_S * rate_hz), rate_hz)
    wave = band_pass(wave, rate_hz, None, WIDE_BAND_HZ, order=4)
    return PulseTrace(wave, np.gradient(slow) * rate_hz, rate_hz, start_s, faults)


def _hum(fast: Floats, cycles_per_sample: float, block: int, rate_hz: float) -> Floats | float:
    """The mains tone, from its amplitude and phase block by block; unlike a notch, no ringing."""
    alias_hz = abs(cycles_per_sample - round(cycles_per_sample)) * rate_hz
    count = fast.size // max(block, 1)
    if count < 2 or not LOWEST_HUM_HZ < alias_hz < rate_hz / 2 - 2:
        return 0.0
    turn = 2j * np.pi * cycles_per_sample
    tone, ramps = _tones(cycles_per_sample, block)
    starts = np.exp(turn * block * np.arange(count + 1))
    blocks = fast[: count * block].reshape(count, block)
    phasors = (blocks @ tone).view(complex).ravel() / starts[:count]
    # At the blocks' edges, between which the phasor goes in a straight line.
    edges = np.interp(np.arange(count + 2), np.arange(count) + 0.5, phasors)
    ends = np.column_stack([edges[:-1], edges[1:]]) * starts[:, None]
    return (ends.view(float) @ ramps).ravel()[: fast.size]


@lru_cache(maxsize=16)
def _tones(cycles_per_sample: float, block: int) -> tuple[Floats, Floats]:
    """Real matrices from a block to its phasor, and from the phasors at its ends to its hum."""
    angle = 2 * np.pi * cycles_per_sample * np.arange(block)
    late = np.arange(block) / block
    tone = np.array([np.cos(angle), -np.sin(angle)])
    return np.ascontiguousarray(tone.T) * 2 / block, np.vstack([(1 - late) * tone, late * tone])


def _on_a_rail(wave: Floats, known: Flags) -> Flags:
    """Where the wave lies on an amplifier's limit, which unlike a converter's carries noise.

    A rail holds far more samples than the levels beside it, and those hold no more than levels
    further in: the wave meets it at full speed, where a natural extreme is neared ever more slowly.
    """
    railed = np.zeros(wave.size, bool)
    some = wave[known]
    if some.size <= 100:
        return railed
    stride = 1 if some.size < 4000 else max(some.size // 20_000, 4)
    ordered = np.sort(some[::stride])
    edge = round(RAIL_SHARE / 2 * ordered.size)
    size = ordered[-1 - edge] - ordered[edge]
    noise = median(np.abs(np.diff(some[:500], 2))) / 1.65  # the SD, were it white
    band = min(max(RAIL_BAND * size, 2.5 * noise), 4 * RAIL_BAND * size)
    for extreme, inward in ((ordered[edge], band), (ordered[-1 - edge], -band)):
        middle = ordered.searchsorted(extreme + inward * np.array([-2, 2])).sum() // 2
        level = ordered[min(middle, ordered.size - 1)]
        counts = np.abs(np.diff(ordered.searchsorted(level + inward * _RAIL_EDGES)))
        on, _, beside, _, further = counts / np.diff(_RAIL_EDGES)
        if counts[0] > RAIL_SHARE * ordered.size and on > 6 * beside and beside < 1.8 * further:
            railed |= known & (np.abs(wave - level) < 1.5 * band)
    return railed


def _merged(spans_s: Floats) -> Floats:
    """In order, with those that overlap made one."""
    spans_s = spans_s[spans_s[:, 0].argsort()]
    ends_s = np.maximum.accumulate(spans_s[:, 1])
    first = spans_s[:, 0] > np.append(-np.inf, ends_s[:-1])
    return np.column_stack([spans_s[first, 0], ends_s[np.roll(first, -1)]])


def _stuck_spans(channel: Channel) -> dict[str, Floats]:
    samples = channel.samples
    rate_hz = channel.rate_hz
    held = runs(samples[1:] == samples[:-1])
    held = held[held[:, 1] - held[:, 0] >= max(CLIP_S * rate_hz, 2)]
    flat = held[:, 1] - held[:, 0] >= FLAT_PULSE_S * rate_hz
    clipped = np.zeros(len(held), bool)
    if held.size:
        level = samples[held[:, 0]]
        steps = np.abs(np.diff(samples))
        step = np.min(steps, initial=np.inf, where=steps > 0)
        reach = max(round(0.012 * rate_hz), 2)
        around = samples[np.clip(held + np.array([-reach, reach]), 0, samples.size - 1)]
        abrupt = (np.abs(around - level[:, None]) > CLIP_STEPS * step).any(axis=1)
        clipped = abrupt & ((level == np.nanmax(samples)) | (level == np.nanmin(samples)))
    return {BEAT_FLAT: held[flat & ~clipped] / rate_hz, BEAT_CLIPPED: held[clipped] / rate_hz}
