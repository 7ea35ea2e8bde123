import numpy as np
import pytest

from core.formats import read_recording
from core.formats.names import claim_of, split_unit
from tests.core.formats.samples import SIGNALS, noted, refused, rows, save, text

NAMES = {
    "ecg": ["II", "MLII", "EKG", "ecg1", "ECG Lead II", "Lead II", "V5", "aVF", "심전도", "ＥＣＧ"],
    "pcg": ["PCG", "Heart sounds", "심음도"],
    "carotid": ["Carotid_L", "CarotidPulse", "carotid PPG", "경동맥", "좌측경동맥", "CAR"],
    "brachial": ["brachial artery", "상완동맥"],
    "radial": ["ABP", "ART", "Arterial pressure", "요골동맥"],
    "femoral": ["femoral ABP", "대퇴동맥", "FEM"],
    "pedal": ["dorsalis pedis", "Dorsalis_Pedis", "ankle", "족배동맥"],
    "ppg": ["PLETH", "Pleth", "ppg 2"],
    "red": ["RED", "PPG red"],
    "infrared": ["IR", "ppg_ir", "infra-red"],
    None: ["CVP", "PAP", "RESP", "SpO2", "ECG HR", "ABP mean", "carotid-femoral", "carotid flow"],
}


@pytest.mark.parametrize(("role", "name"), [(r, n) for r, names in NAMES.items() for n in names])
def test_usual_names(role, name):
    claim = claim_of(name)
    assert (claim and claim.role) == role


@pytest.mark.parametrize(
    ("header", "parts"),
    [
        ("radial (mmHg)", ("radial", "mmHg")),
        ("RADIAL [MM HG]", ("RADIAL", "mmHg")),
        ("radial_mmhg", ("radial", "mmHg")),
        ("Time/ms", ("Time", "ms")),
        ("time in seconds", ("time", "s")),
        ("ECG V", ("ECG V", "")),
        ("radial (left)", ("radial (left)", "")),
    ],
)
def test_units_in_headers(header, parts):
    assert split_unit(header) == parts


def roles(recording):
    return {channel.name: channel.role for channel in recording.channels}


def test_lead_ii_comes_first_and_the_rest_are_kept(tmp_path):
    recording = read_recording(save(tmp_path, text("time_s,V,II,CVP")))
    assert roles(recording) == {"V": None, "II": "ecg", "CVP": None}
    assert noted(recording, "Of 2 ECG channels, 'II' is used")


@pytest.mark.parametrize("cell", ["0", ""])
def test_a_flat_or_missing_lead_is_passed_over(tmp_path, cell):
    path = save(tmp_path, text("time_s,V,II", [[*row[:2], cell] for row in rows()]))
    assert roles(read_recording(path)) == {"V": "ecg", "II": None}
    assert noted(read_recording(path), "because 'II' is flat or missing")


def test_an_arterial_line_is_radial_unless_another_channel_is(tmp_path):
    assert noted(read_recording(save(tmp_path, text("time_s,II,ABP,x"))), "taken as the radial")
    path = save(tmp_path, text("time_s,II,ABP,radial"))
    assert roles(read_recording(path)) == {"II": "ecg", "ABP": None, "radial": "radial"}


def test_two_arteries_for_one_site_need_a_choice(tmp_path):
    path = save(tmp_path, text("time_s,ecg,left femoral,right femoral"))
    refused(path, "could both be the femoral pulse.*--channel femoral=")
    chosen = read_recording(path, channels={"femoral": "RIGHT  femoral"})
    assert chosen.channel("femoral").name == "right femoral"


@pytest.mark.parametrize("name", ["carotid (mmHg)", "Carotid", "3", 3])
def test_a_given_role_replaces_the_guess(tmp_path, name):
    recording = read_recording(save(tmp_path, text()), channels={"femoral": name})
    assert roles(recording) == {"ecg": "ecg", "carotid": "femoral", "femoral": None}


@pytest.mark.parametrize(
    ("channels", "words"),
    [
        ({"ecg": "x"}, "no channel 'x' for ecg. Its channels are 2 'ecg', 3 'a', 4 'a'"),
        ({"ecg": 0}, "no channel '0'"),
        ({"ecg": 1}, "holds times"),
        ({"radial": "a"}, "2 channels are named 'a'"),
        ({"radial": 3, "pedal": 3}, "cannot be both radial and pedal"),
        ({"knee": 3}, "not a role"),
    ],
)
def test_a_wrong_choice_is_refused(tmp_path, channels, words):
    refused(save(tmp_path, text("time_s,ecg,a,a")), words, channels=channels)


def test_kilopascals_become_mmhg(tmp_path):
    channel = read_recording(save(tmp_path, text("time_s,a,radial (kPa),b"))).channel("radial")
    assert channel.calibrated
    np.testing.assert_allclose(channel.samples, SIGNALS["carotid"] * 760 / 101.325, rtol=1e-6)
