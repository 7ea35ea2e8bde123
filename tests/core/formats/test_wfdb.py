from datetime import datetime

import numpy as np
import pytest

from core.formats import read_recording, recordings_in
from core.formats.wfdb.reader import import_wfdb
from tests.core.formats.samples import gaps, refused, save

COUNTS = np.arange(-100, 100, dtype="<i2")


def record(
    folder, name="r", first="{name} 1 250 200", signal="{name}.dat 16 10/mmHg 16 0 0 0 0 ABP"
):
    save(folder, COUNTS.tobytes(), f"{name}.dat")
    return save(folder, f"{first}\n{signal}\n".format(name=name), f"{name}.hea")


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # from the writer of wfdb
@pytest.mark.parametrize("form", ["16", "212", "80", "516"])
def test_mixed_rates_stay_with_their_channels(tmp_path, form):
    import_wfdb().Record(
        record_name="r", n_sig=2, fs=62.4725, sig_len=50, file_name=["e.dat", "p.dat"],
        fmt=[form] * 2, samps_per_frame=[4, 2], adc_gain=[200, 2], baseline=[0, -200],
        units=["mV", "mmHg"], adc_res=[8, 8], adc_zero=[0, 0], init_value=[0, 0], checksum=[0, 0],
        block_size=[0, 0], sig_name=["II", "ABP"],
        e_d_signal=[COUNTS.astype(int), COUNTS[::2].astype(int)],
    ).wrsamp(expanded=True, write_dir=str(tmp_path))  # fmt: skip
    ecg, radial = read_recording(tmp_path / "r.hea").channels
    assert (ecg.rate_hz, radial.rate_hz, radial.calibrated) == (249.89, 124.945, True)
    np.testing.assert_allclose(ecg.samples, COUNTS / 200)
    np.testing.assert_allclose(radial.samples, COUNTS[::2] / 2 + 100)
    header = tmp_path / "r.hea"
    header.write_text(header.read_text().replace(" 50\n", " 5000000\n", 1))
    refused(header, "claims 5,000,000 frames")


def test_segments_are_joined_with_their_gaps(tmp_path):
    record(tmp_path, "a")
    record(tmp_path, "b", signal="b.dat 16 200/mV 16 0 0 0 0 II")
    save(
        tmp_path,
        "layout 2 250 0\n~ 0 1/mV 16 0 0 0 0 II\n~ 0 1/mmHg 16 0 0 0 0 ABP\n",
        "layout.hea",
    )
    path = save(tmp_path, "all/4 2 250 450\nlayout 0\na 200\n~ 50\nb 200\n", "all.hea")
    recording = read_recording(path)
    assert gaps(recording.channel("radial")) == [*range(200, 450)]
    assert gaps(recording.channel("ecg")) == [*range(250)]
    np.testing.assert_allclose(recording.channel("ecg").samples[250:], COUNTS / 200)
    assert recordings_in(tmp_path) == [path]


@pytest.mark.parametrize(
    ("whole", "segment", "started_at"),
    [
        ("8:26:04.5 26/10/1994", "", datetime(1994, 10, 26, 8, 26, 4, 500_000)),
        ("", "8:26:05 26/10/1994", datetime(1994, 10, 26, 8, 26, 4)),
        ("8:26:04", "8:26:05", None),
        ("0:0:0 2006", "0:0:0 2006", None),
        ("", "25:61:00 0/0/0", None),
    ],
)
def test_the_start_is_kept_and_a_malformed_one_refuses_nothing(
    tmp_path, whole, segment, started_at
):
    record(tmp_path, "a", first=f"a 1 250 200 {segment}")
    recording = read_recording(save(tmp_path, f"all/2 1 250 450 {whole}\n~ 250\na 200", "all.hea"))
    assert recording.started_at == started_at
    np.testing.assert_allclose(recording.channel("radial").samples[250:], COUNTS / 10)


def test_a_signal_file_or_a_bare_name_opens_its_record(tmp_path):
    record(tmp_path, signal="r.mat 16 10/mmHg 16 0 0 0 0 ABP")
    (tmp_path / "r.dat").rename(tmp_path / "r.mat")
    for name in ("r.mat", "r"):
        np.testing.assert_allclose(read_recording(tmp_path / name).channels[0].samples, COUNTS / 10)
    assert recordings_in(tmp_path) == [tmp_path / "r.hea"]


def test_names_and_folders_in_any_script(tmp_path):
    (folder := tmp_path / "검사 [1]").mkdir()
    (channel,) = read_recording(record(folder, signal="r.dat 16 10/µV 16 0 0 0 0 심전도")).channels
    assert (channel.name, channel.role, channel.unit) == ("심전도", "ecg", "µV")


def test_the_formats_default_rate_is_never_assumed(tmp_path):
    path = record(tmp_path, first="r 1")
    refused(path, "states no sampling rate")
    assert read_recording(path, rate_hz=100).duration_s == 2


def test_a_gain_of_zero_is_no_calibration(tmp_path):
    path = record(tmp_path, signal="r.dat 16 0/mmHg 16 0 0 0 0 ABP")
    assert not read_recording(path).channel("radial").calibrated


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"first": "r 1 250 99999999999"}, "claims 99,999,999,999 frames, but r.dat holds 200"),
        ({"first": "r 99999 250 200"}, "99,999 channels"),
        ({"first": "r 2 250 200"}, "promises 2 lines"),
        ({"first": "r 1 250,5 200"}, "not valid"),
        ({"signal": "r.dat 16x99999999"}, "holds 0"),
        ({"signal": "r.dat 16:99999999999"}, "skew"),
        ({"signal": "r.dat 17"}, "unknown WFDB format"),
        ({"signal": "r.dat 516"}, "not a readable FLAC"),
        ({"signal": "gone.dat 16"}, "gone.dat is missing"),
        ({"first": "r/1 1 250 200", "signal": "r 200"}, "segment r has another"),
        ({"first": "r/1 1 250", "signal": "~ 99999999999"}, "limit is"),
    ],
)
def test_a_lying_header_is_refused(tmp_path, parts, words):
    refused(record(tmp_path, **parts), words)


@pytest.mark.parametrize("name", ["../r.dat", "memory://r.dat", "r.dat::memory", "가r.dat"])
def test_a_name_never_leads_wfdb_out_of_the_folder(tmp_path, monkeypatch, name):
    monkeypatch.delattr(import_wfdb(), "rdrecord")
    refused(record(tmp_path, signal=f"{name} 16"), "must lie beside the header")
    refused(record(tmp_path, first="r/1 1 250 200", signal=f"{name} 200"), "not valid")


def test_a_path_that_wfdb_would_take_for_a_url_is_refused(tmp_path):
    try:
        (folder := tmp_path / "a::memory").mkdir()
    except OSError:
        pytest.skip("This system has no such names.")
    refused(record(folder), "cannot contain '::'")
