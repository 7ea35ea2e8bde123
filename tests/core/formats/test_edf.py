"""Files written by edfio and pyEDFlib are read, and ours are read by them."""

from dataclasses import fields, replace
from datetime import datetime

import edfio
import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Channel, Correction, InputError, Recording, Settings, Subject, analyze
from core.exports.edf.writer import write_edf
from core.formats import read_recording, read_saved_analysis
from core.formats.edf import description as edf_description
from core.formats.edf.header import read_header
from core.sensors.sensor import Sensor
from device.simulator import simulate
from tests.core.formats.samples import gaps, noted, refused, save, text

WAVE = 100 + 20 * np.sin(np.arange(2000) / 40)


@pytest.fixture
def foreign(tmp_path):
    """Four seconds in records of two, at mixed rates."""
    signals = [
        edfio.EdfSignal(WAVE, 500, label="ECG II", physical_dimension="uV"),
        edfio.EdfSignal(WAVE[::4], 125, label="ART", physical_dimension="mmHg"),
        edfio.EdfSignal(WAVE[:4], 1, label="Pleth"),
    ]
    edfio.Edf(signals, data_record_duration=2, annotations=()).write(tmp_path / "a.edf")
    return tmp_path / "a.edf"


def patch(path, old, new):
    content = path.read_bytes()
    assert old in content
    assert len(old) == len(new)
    path.write_bytes(content.replace(old, new, 1))


def overwrite(path, at, field):
    content = path.read_bytes()
    path.write_bytes(content[:at] + field + content[at + len(field) :])


def second_record_at(path, onset):
    patch(path, b"EDF+C", b"EDF+D")
    patch(path, b"+2\x14\x14\0\0", onset + b"\x14\x14\0" + b"\0" * (3 - len(onset)))


def test_each_channel_keeps_its_rate_and_a_trend_gets_no_role(foreign):
    recording = read_recording(foreign)
    found = [(c.role, c.rate_hz, c.unit) for c in recording.channels]
    assert found == [("ecg", 500, "µV"), ("radial", 125, "mmHg"), (None, 1, "")]
    np.testing.assert_allclose(recording.channel("radial").samples, WAVE[::4], atol=1e-3)
    assert read_saved_analysis(foreign) is None
    refused(foreign, "'Pleth' is sampled at 1 Hz", channels={"ppg": 3})


def test_bdf_keeps_24_bits(tmp_path):
    counts = np.random.default_rng(0).integers(-(2**23), 2**23, 512).astype(np.int32)
    headers = pyedflib.highlevel.make_signal_headers(
        ["ECG"], sample_frequency=256, digital_min=-(2**23), digital_max=2**23 - 1,
        physical_min=-(2**23), physical_max=2**23 - 1,
    )  # fmt: skip
    pyedflib.highlevel.write_edf(str(tmp_path / "a.bdf"), [counts], headers, digital=True)
    np.testing.assert_array_equal(read_recording(tmp_path / "a.bdf").channel("ecg").samples, counts)


def test_a_discontinuous_file_keeps_its_gap(foreign):
    second_record_at(foreign, b"+5")
    recording = read_recording(foreign)
    assert gaps(recording.channel("ecg")) == [*range(1000, 2500)]
    assert gaps(recording.channel("radial")) == [*range(250, 625)]
    np.testing.assert_allclose(recording.channel("ecg").samples[2500:], WAVE[1000:], atol=1e-3)


def test_a_gap_between_samples_shifts_no_channel_against_another(tmp_path):
    signals = [edfio.EdfSignal(WAVE, 500, label="II"), edfio.EdfSignal(WAVE[::4], 125, label="ART")]
    mark = edfio.EdfAnnotation(0, None, "room for a longer onset")
    edfio.Edf(signals, data_record_duration=2, annotations=[mark]).write(path := tmp_path / "a.edf")
    patch(path, b"+2\x14\x14" + b"\0" * 4, b"+2.102\x14\x14")
    recording = read_recording(path)
    ecg, radial = (channel.samples for channel in recording.channels)
    np.testing.assert_allclose(ecg[::4], radial, atol=2e-3)
    assert gaps(recording.channel("radial")) == [*range(250, 263)]
    assert noted(recording, "moved by up to 2 ms")


def test_overlapping_records_are_refused(foreign):
    second_record_at(foreign, b"+1")
    refused(foreign, "record 2 starts before")


def test_text_in_a_header_may_be_in_any_encoding(foreign):
    patch(foreign, b"ART   ", "경동맥".encode("cp949"))
    patch(foreign, b"uV", "°C".encode("cp1252"))
    overwrite(foreign, 168, b"no date ")
    recording = read_recording(foreign)
    assert (recording.channel("carotid").name, recording.channel("ecg").unit) == ("경동맥", "°C")


def test_the_placeholder_for_an_unknown_date_is_no_date(foreign):
    patch(foreign, b"Startdate X X X X", b"                 ")
    assert read_recording(foreign).started_at is None
    overwrite(foreign, 168, b"02.01.85")
    assert read_recording(foreign).started_at == datetime(1985, 1, 2)


def test_an_interrupted_recording_is_read_to_its_end(foreign):
    overwrite(foreign, 236, b"-1      ")
    assert read_recording(foreign).duration_s == 4
    assert noted(read_recording(foreign), "interrupted")


@pytest.mark.parametrize(
    ("at", "field", "words"),
    [
        (236, b"99999999", "claims 99,999,999 data records, but the file holds 2"),
        (244, b"0       ", "a record lasts 0 s"),
        (244, b"nan     ", "record duration is 'nan'"),
        (244, b"9999999 ", "days"),
        (252, b"9999", "9,999 channels"),
        (252, b"400 ", "cut off"),
        (184, b"512     ", "does not fit its number of signals"),
        (256 + 4 * 216, b"99999999", "claims 2 data records"),
        (0, b"junk", "does not begin as an EDF"),
    ],
)
def test_a_lying_header_is_refused(foreign, at, field, words):
    overwrite(foreign, at, field)
    refused(foreign, words)


def assert_same(found, recording, *, share=0.0):
    """`share` is the error allowed, as a share of each channel's range."""
    for name in ("simulated", "started_at", "notes"):
        assert getattr(found, name) == getattr(recording, name)
    for new, old in zip(found.channels, recording.channels, strict=True):
        for name in ("name", "role", "unit", "rate_hz"):
            assert getattr(new, name) == getattr(old, name)
        assert new.samples.dtype == old.samples.dtype
        span = np.ptp(np.nan_to_num(old.samples))
        np.testing.assert_allclose(new.samples, old.samples, rtol=0, atol=share * span)


def round_trip(folder, recording, **options):
    write_edf(folder / "out.edf", recording, **options)
    return read_recording(folder / "out.edf")


@pytest.mark.parametrize(
    "rates_hz",
    [(2000, 2000), (600.615, 600.615), (249.89, 124.945), (999.412, 250), (1000 / 3, 50)],
)
def test_an_export_reads_back_here_and_in_other_readers(tmp_path, rates_hz):
    gappy = np.where((WAVE > 119) | (np.arange(2000) < 3), np.nan, WAVE)
    channels = (
        Channel("경동맥 (왼쪽) Zoë", gappy, rates_hz[0], "carotid", "mmHg"),
        Channel("ECG", WAVE[:777].astype(np.float32), rates_hz[1], None, "µV"),
    )
    recording = Recording(channels, "Demo", True, datetime(2026, 3, 4, 5, 6, 7, 890), ("A note.",))
    assert_same(round_trip(tmp_path, recording), recording, share=1e-5)
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as reader:
        assert reader.getSignalLabels() == ["carotid", "ECG"]
        assert reader.getStartdatetime() == datetime(2026, 3, 4, 5, 6, 7)
        assert reader.getRecordingAdditional() == "Simulated"
        np.testing.assert_allclose(reader.getSampleFrequencies(), rates_hz, rtol=2e-6)
        kept = np.isfinite(gappy)
        np.testing.assert_allclose(reader.readSignal(0)[:2000][kept], WAVE[kept], atol=1e-3)
        onsets_s, durations_s, texts = reader.readAnnotations()
    first = list(texts).index("Gap carotid")
    assert (onsets_s[first], durations_s[first]) == pytest.approx((0, 3 / rates_hz[0]), abs=1e-6)
    assert edfio.read_edf(tmp_path / "out.edf", lazy_load_data=False).labels == ("carotid", "ECG")


@given(
    counts=st.lists(st.none() | st.integers(-(2**23), 2**23), min_size=1, max_size=60)
    | st.lists(st.sampled_from([None, -32768, 0, 32767]), min_size=1, max_size=9)
    | st.lists(st.none() | st.integers(0, 1023), min_size=1, max_size=60),
    rate_hz=st.floats(100, 10_000),
)
def test_counts_and_gaps_come_back_exactly(tmp_path_factory, counts, rate_hz):
    recording = Recording((Channel("A1", np.array(counts, dtype=float), rate_hz, "ecg"),))
    folder = tmp_path_factory.mktemp("t")
    assert_same(round_trip(folder, recording), recording)
    with pyedflib.EdfReader(str(folder / "out.edf")) as reader:
        assert reader.getSampleFrequency(0) == pytest.approx(rate_hz, rel=2e-6)


def test_every_field_of_a_recording_and_its_channels_comes_back(tmp_path):
    sensor = Sensor(kind="piezo", low_pass_hz=40, crosstalk=(("ecg", 0.1),))
    channels = [
        Channel("neck", np.rint(WAVE), 500, "carotid", "mmHg", sensor),
        Channel("II", np.rint(WAVE), 500, "ecg", "mV", Sensor()),
    ]
    flags = {field.name: True for field in fields(Recording) if field.default is False}
    recording = Recording(
        channels, "out.edf", started_at=datetime(2026, 3, 4), notes=("a",), **flags
    )
    found = round_trip(tmp_path, recording)
    for new, old in ((found, recording), *zip(found.channels, channels, strict=True)):
        for field in fields(old):
            assert getattr(old, field.name) is not field.default, "give a new field a value here"
            if field.name not in ("channels", "samples"):
                assert getattr(new, field.name) == getattr(old, field.name)


@given(
    offset=st.sampled_from([0, 1, -1e3, 1e6, 2e8, -2e8, 123_456_789, 1.7e12]),
    step=st.sampled_from([1, 2**-10, 2**-22]),
    whole=st.booleans(),
    gap=st.booleans(),
)
def test_another_reader_sees_a_small_signal_on_any_offset(
    tmp_path_factory, offset, step, whole, gap
):
    counts = 1500 + 1499.5 * np.sin(np.arange(600) / 40)
    samples = offset + step * (np.rint(counts) if whole else counts)
    samples[:1] = np.nan if gap else samples[0]
    recording = Recording((Channel("radial", samples, 200, "radial"),))
    folder = tmp_path_factory.mktemp("t")
    error = max(1e-3 * np.ptp(samples[1:]), 2 * abs(np.spacing(offset)))
    np.testing.assert_allclose(
        round_trip(folder, recording).channels[0].samples, samples, rtol=0, atol=error
    )
    with pyedflib.EdfReader(str(folder / "out.edf")) as reader:
        stated = reader.getPrefilter(0).partition("add ")[2]
        theirs = reader.readSignal(0)[1:] + float(stated or 0)
    np.testing.assert_allclose(theirs, samples[1:], rtol=0, atol=error)
    assert not (stated and step == 1 and abs(offset) < 1e9)


@pytest.mark.parametrize(
    "rates_hz", [[10_000] * 6, [9999.3] * 8, [50_000, 125], [8000] * 9 + [100]]
)
def test_a_record_keeps_to_the_recommended_size(tmp_path, rates_hz):
    channels = [Channel("a", np.r_[np.resize(WAVE, round(hz)), 1e5], hz) for hz in rates_hz]
    recording = Recording(channels)
    assert_same(round_trip(tmp_path, recording), recording, share=1e-9)
    with (tmp_path / "out.edf").open("rb") as file:
        assert read_header(file).record_bytes <= 61_440
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as reader:
        theirs_hz = reader.getSampleFrequencies()[: len(rates_hz)]
    np.testing.assert_allclose(theirs_hz, rates_hz, rtol=2e-6)


def test_sixteen_bit_counts_are_the_same_counts_in_another_reader(tmp_path):
    counts = np.array([-32768.0, -5, 0, 32767] * 50)
    write_edf(tmp_path / "a.edf", Recording((Channel("ecg", counts, 200, "ecg"),)))
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as reader:
        np.testing.assert_array_equal(reader.readSignal(0, digital=True), counts)


def test_scaled_counts_lose_nothing(tmp_path):
    samples = (np.rint(21.3 * np.rint(WAVE)) + 1605) / 12.84
    recording = Recording((Channel("ABP", samples, 125, "radial", "mmHg"),))
    assert_same(round_trip(tmp_path, recording), recording)


def test_a_spike_does_not_cost_the_pulse_its_detail(tmp_path):
    recording = Recording((Channel("radial", np.r_[WAVE, 1e5], 500, "radial"),))
    assert_same(round_trip(tmp_path, recording), recording, share=1e-9)


@pytest.fixture(scope="module")
def corrected():
    recording = simulate()
    subject = Subject(age_years=61, sex="f", sbp_mmhg=130, dbp_mmhg=80, paths_cm={"aortic": 50})
    settings = Settings(method="tangent", spo2_curve=(110, 25))
    automatic = analyze(recording, subject, settings)
    beats_s = automatic.beats.times_s
    feet_s = automatic.sites["femoral"].foot_s
    corrections = (
        Correction("move", beats_s[3], "femoral", (feet_s[3] + 0.002,), who="Demo Operator"),
        Correction("exclude", beats_s[5], "carotid"),
    )
    return analyze(recording, subject, settings, corrections)


def test_a_corrected_result_reads_back_the_same(tmp_path, corrected):
    recording = round_trip(tmp_path, corrected.recording, timing=corrected)
    saved = read_saved_analysis(tmp_path / "out.edf")
    anonymous = tuple(replace(correction, who="") for correction in corrected.corrections)
    assert saved == (corrected.subject, corrected.settings, anonymous)
    assert b"Operator" not in (tmp_path / "out.edf").read_bytes()
    again = analyze(recording, *saved)
    for name, segment in corrected.segments.items():
        assert again.segments[name].transit_ms == pytest.approx(segment.transit_ms, abs=0.005)
        np.testing.assert_array_equal(again.segments[name].used, segment.used)
    assert again.cardiac_output.l_min == pytest.approx(corrected.cardiac_output.l_min, abs=0.005)


def test_an_export_holds_no_setting_that_would_stop_the_first_release(tmp_path, corrected):
    write_edf(tmp_path / "a.edf", corrected.recording, timing=corrected)
    assert b"decay_fit" not in (tmp_path / "a.edf").read_bytes()


def test_marks_are_annotations_in_another_reader(tmp_path, corrected):
    write_edf(tmp_path / "a.edf", corrected.recording, timing=corrected)
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as reader:
        onsets_s, _, texts = reader.readAnnotations()

    def at(name):
        return onsets_s[np.char.startswith(texts, name)]

    marks_s = corrected.heart.marks_s
    assert at("R peak") == pytest.approx(corrected.beats.times_s, abs=1e-6)
    for name in ("S1", "S2", "Notch"):
        expected_s = marks_s[name.lower()][np.isfinite(marks_s[name.lower()])]
        assert expected_s.size
        assert at(name) == pytest.approx(expected_s, abs=1e-6)
    assert at("Foot femoral (manual)") == pytest.approx(corrected.corrections[0].new_s, abs=1e-6)
    assert np.isclose(at("Foot carotid (left out)"), corrected.sites["carotid"].foot_s[5]).any()


def test_a_file_cut_by_another_program_loses_its_saved_analysis_but_not_its_gaps(
    tmp_path, corrected
):
    ecg, *others = corrected.recording.channels
    gappy = replace(ecg, samples=np.r_[ecg.samples[:100], np.nan, ecg.samples[101:]])
    path = tmp_path / "a.edf"
    write_edf(path, replace(corrected.recording, channels=(gappy, *others)), timing=corrected)
    edf = edfio.read_edf(path, lazy_load_data=False)
    edf.slice_between_seconds(0, 5, keep_all_annotations=True)
    edf.write(path)
    recording = read_recording(path)
    assert read_saved_analysis(path) is None
    assert noted(recording, "changed after")
    assert (recording.simulated, gaps(recording.channel("ecg"))) == (True, [100])


def test_a_file_from_a_newer_version_is_read_as_plain_edf(tmp_path, corrected, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(edf_description, "DESCRIPTION_VERSION", 2)
        write_edf(tmp_path / "a.edf", corrected.recording, timing=corrected)
    assert noted(read_recording(tmp_path / "a.edf"), "newer version")


def test_nothing_is_overwritten_unasked(tmp_path):
    path = save(tmp_path, "mine", "a.edf")
    recording = Recording((Channel("II", WAVE, 500, "ecg"),))
    with pytest.raises(InputError, match="already exists"):
        write_edf(path, recording)
    with pytest.raises(InputError, match="no samples"):
        write_edf(path, Recording(()), overwrite=True)
    assert path.read_text() == "mine"
    write_edf(path, recording, overwrite=True)
    assert (read_recording(path).duration_s, list(tmp_path.iterdir())) == (4, [path])


def test_other_formats_have_no_saved_analysis(tmp_path):
    assert read_saved_analysis(save(tmp_path, text())) is None
