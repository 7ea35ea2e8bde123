import zlib
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.inputs.recording import Channel, Recording
from core.records import codec
from core.sensors.sensor import Sensor


def assert_exact(samples):
    restored = codec.unpack(codec.pack(samples))
    assert restored.dtype == samples.dtype
    assert restored.tobytes() == samples.tobytes()


@given(st.sampled_from([np.float32, np.float64]).flatmap(lambda t: arrays(t, st.integers(0, 30))))
def test_any_floats_come_back_bit_for_bit(samples):
    assert_exact(samples)


@given(
    arrays(np.int16, st.integers(2, 60)),
    st.floats(1e-9, 1e4),
    st.floats(-1e5, 1e5),
    st.sampled_from([np.float32, np.float64]),
)
def test_scaled_converter_codes_with_gaps_come_back_bit_for_bit(codes, step, offset, dtype):
    samples = (codes * step + offset).astype(dtype)
    samples[::7] = np.nan
    assert_exact(samples)
    assert_exact(samples[::-2])


@pytest.mark.parametrize(
    "values", [[0.0, -0.0, 1.0], [5e-324, 0.0, 1e-323], [np.nan], [1e308, -1e308]]
)
def test_the_edges_of_floating_point(values):
    assert_exact(np.array(values))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_converters_samples_take_less_than_its_own_two_bytes(dtype):
    noise = np.random.default_rng(0).normal(0, 8, 20_000)
    codes = np.rint(9000 * np.sin(np.arange(20_000) / 300) + noise)
    assert len(codec.pack((codes * 0.000153).astype(dtype))) < 1.5 * codes.size


def test_a_changed_byte_is_noticed():
    block = bytearray(codec.pack(np.random.default_rng(0).normal(size=500)))
    block[len(block) // 2] ^= 1
    with pytest.raises(zlib.error):
        codec.unpack(bytes(block))


@pytest.mark.parametrize("on_a_grid", [False, True])
def test_the_gaps_between_ppg_windows_take_almost_no_room(on_a_grid):
    samples = 9000 + np.random.default_rng(0).normal(0, 50, (300, 500))
    if on_a_grid:
        samples = np.rint(samples)
    samples[:, 100:] = np.nan
    assert_exact(samples.ravel())
    assert len(codec.pack(samples.ravel())) < 1.3 * len(codec.pack(samples[:, :100].ravel()))


def test_the_header_keeps_every_field_of_a_recording_and_its_sensors():
    sensor = Sensor(kind="piezo", crosstalk=(("femoral", 0.1),), checked_on=date(2024, 3, 15))
    channel = Channel("neck", [], 500, "carotid", sensor=sensor)
    stored = codec.recording_from(codec.header_of(Recording((channel,), ppg_windows_only=True)))
    assert stored.channels[0].sensor == sensor
    assert stored.ppg_windows_only
