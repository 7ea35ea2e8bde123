"""How much a file may hold. Readers check before they allocate, so a refusal is cheap."""

from core.errors import InputError

# 1.2 GB once read. A day at 125 Hz is 11 million a channel; an hour of six at 2 kHz, 43 million.
MAX_SAMPLES = 150_000_000
MAX_CHANNELS = 512
MAX_DURATION_S = 7 * 24 * 3600
MAX_FILE_BYTES = 2_000_000_000
# Below this a channel is a trend, not a waveform; above it, the unit of time is wrong.
LOWEST_WAVEFORM_HZ = 20
HIGHEST_WAVEFORM_HZ = 51_200  # the usual rate of NI's converters


def check_samples(count: float) -> None:
    if not count <= MAX_SAMPLES:
        raise InputError(
            f"It spans {count:,.0f} values, gaps included, and the limit is {MAX_SAMPLES:,}. "
            "Save a shorter stretch or fewer channels."
        )


def check_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(
            f"It has {count:,} channels, and the limit is {MAX_CHANNELS}. "
            "A table needs one column for each channel and one row for each sample."
        )


def check_duration(duration_s: float) -> None:
    if not duration_s <= MAX_DURATION_S:
        raise InputError(
            f"It lasts {duration_s / 86400:,.1f} days, and the limit is "
            f"{MAX_DURATION_S // 86400}. Check its rate, or save a shorter stretch."
        )


def is_waveform_rate(rate_hz: float) -> bool:
    return LOWEST_WAVEFORM_HZ <= rate_hz <= HIGHEST_WAVEFORM_HZ


def check_rate(rate_hz: float, subject: str, remedy: str = "") -> None:
    if not is_waveform_rate(rate_hz):
        raise InputError(
            f"{subject} {rate_hz:g} Hz, but a waveform needs {LOWEST_WAVEFORM_HZ} to "
            f"{HIGHEST_WAVEFORM_HZ:,} Hz. {remedy}".strip()
        )
