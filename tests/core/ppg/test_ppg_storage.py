import json
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import analyze
from core.errors import InputError
from core.inputs.settings import Settings
from core.ppg import is_windows_file, measure_windows, read_windows, write_windows
from core.ppg.storage import INDEX
from device.simulator import SimulatedPerson, simulate


@pytest.fixture(scope="module")
def result():
    person = SimulatedPerson(ectopic_every=9)
    recording = simulate(person, 35, rate_hz=124.945, ppg=True)
    return analyze(recording, person.subject(), Settings(spo2_curve=(108, 22))).ppg


@pytest.fixture(scope="module")
def stored(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("windows") / "visit.ppg"
    write_windows(path, result.windows)
    return path


def with_index(stored, change):
    path = stored.with_name("changed.ppg")
    with zipfile.ZipFile(stored) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(
                name, json.dumps(change(json.loads(content))) if name == INDEX else content
            )
    return path


def test_the_file_gives_the_same_values(result, stored):
    assert None not in (result.transit_ms, result.spo2_percent, result.trend)
    again = measure_windows(read_windows(stored))
    assert again.to_json() == result.to_json()
    np.testing.assert_array_equal(again.beat_transit_ms, result.beat_transit_ms)


def test_the_documented_layout_is_enough_to_read_it(result, stored):
    with zipfile.ZipFile(stored) as archive:
        index = json.loads(archive.read("upstroke-ppg-windows.json"))
        content = archive.read("red.bin")
    channel = index["channels"]["red"]
    samples = np.frombuffer(content, np.dtype(channel["type"]).newbyteorder("<"))
    start, stop = np.ceil(np.array(index["beats"][0][1]) * channel["rate_hz"] - 1e-6).astype(int)
    assert index["version"] == 1
    assert samples[: stop - start].tolist() == result.windows.beats[0].samples["red"].tolist()


def test_a_version_1_file_written_by_another_program_opens(tmp_path):
    index = {
        "version": 1,
        "window": "adaptive",
        "simulated": False,
        "spo2_curve": None,
        "cuff_readings": [[0, 120, None]],
        "channels": {"ppg": {"rate_hz": 100, "sample_count": 400, "type": "float32"}},
        "beats": [[beat, [beat + 0.1, beat + 0.4], -1, None] for beat in range(4)],
    }
    fall = np.interp(np.arange(30), [8, 22], [1, 0])  # halfway 0.15 s into the window
    with zipfile.ZipFile(tmp_path / "other", "w") as archive:
        archive.writestr(INDEX, json.dumps(index))
        archive.writestr("ppg.bin", np.tile(fall, 4).astype("<f4").tobytes())
    assert is_windows_file(tmp_path / "other")
    result = measure_windows(read_windows(tmp_path / "other"))
    assert (result.transit_ms, result.kept_share) == pytest.approx((250, 0.3))


def test_it_says_what_it_saved_and_overwrites_nothing(result, tmp_path):
    saving = write_windows(tmp_path / "a", result.windows)
    assert saving.kept_samples / saving.all_samples == result.kept_share
    assert f"saves {1 - result.kept_share:.0%}" in str(saving)
    assert is_windows_file(tmp_path / "a")
    with pytest.raises(InputError, match="already exists"):
        write_windows(tmp_path / "a", result.windows)


def test_a_newer_version_is_refused(stored):
    with pytest.raises(InputError, match="newer version"):
        read_windows(with_index(stored, lambda index: {"version": 3}))


@given(share=st.floats(0, 0.999), cut=st.booleans())
def test_damage_is_refused_or_harmless(result, stored, share, cut):
    content = bytearray(stored.read_bytes())
    path = stored.with_name("damaged.ppg")
    content[int(share * len(content))] ^= 0xFF
    path.write_bytes(content[: int(share * len(content))] if cut else content)
    with suppress(InputError):
        assert measure_windows(read_windows(path)).to_json() == result.to_json()


VALUES = st.sampled_from(
    [None, "x", -1, 0, 1e300, float("nan"), [], {}, [1], [[1, 2]], [3, 1], ["a", "b"]]
)


@pytest.mark.parametrize(
    "place",
    [
        *(
            [key]
            for key in ("version", "window", "spo2_curve", "cuff_readings", "channels", "beats")
        ),
        *(["channels", "ppg", key] for key in ("rate_hz", "sample_count", "type")),
        *(["beats", 3, column] for column in range(4)),
    ],
    ids=str,
)
@given(value=VALUES)
def test_a_wrong_index_is_refused_or_gives_sound_json(stored, place, value):
    def change(index):
        part = index
        for key in place[:-1]:
            part = part[key]
        part[place[-1]] = value
        return index

    with suppress(InputError):
        fields = measure_windows(read_windows(with_index(stored, change))).to_json()
        assert 0 < json.loads(json.dumps(fields, allow_nan=False))["kept_share"] <= 1
