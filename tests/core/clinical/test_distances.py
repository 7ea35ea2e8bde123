import pytest

from core.clinical import TAPES, Distances, FieldError
from core.inputs.subject import Subject

TAPED = {
    "carotid_femoral_cm": 62,
    "notch_carotid_cm": 9,
    "notch_femoral_cm": 55,
    "notch_radial_cm": 72,
    "femoral_pedal_cm": 86,
    "height_cm": 175,
}


@pytest.mark.parametrize(
    ("convention", "path_cm", "description"),
    [
        ("direct", 49.6, "0.8 × carotid to femoral 62 cm = 49.6 cm"),
        ("subtracted", 46, "notch to femoral 55 cm − notch to carotid 9 cm = 46.0 cm"),
        ("height", 50.75, "0.29 × height 175 cm = 50.8 cm"),
    ],
)
def test_each_convention_gives_its_path_and_leaves_the_limbs_alone(
    convention, path_cm, description
):
    distances = Distances(convention=convention, **TAPED)
    assert distances.paths_cm == {"aortic": path_cm, "arm": 63, "leg": 86}
    assert distances.describe("aortic") == description
    assert distances.describe("leg") == "femoral to pedal 86 cm"


def test_a_missing_entry_gives_no_path_and_never_another_convention():
    distances = Distances(convention="subtracted", **{**TAPED, "notch_carotid_cm": None})
    assert distances.paths_cm == {"leg": 86}
    assert distances.describe("arm") == "not measured: needs notch to carotid"


@pytest.mark.parametrize("field", TAPED)
@pytest.mark.parametrize(("scale", "unit"), [(0.01, "in metres"), (10, "in millimetres")])
def test_another_unit_is_refused_at_its_field(field, scale, unit):
    with pytest.raises(FieldError, match=f"{unit}, type {TAPED[field]}") as refusal:
        Distances(**{**TAPED, field: TAPED[field] * scale})
    assert refusal.value.field == field


@pytest.mark.parametrize("value", [0, -60, float("nan"), float("inf"), 62 / 2.54, 95])
def test_impossible_or_disproportionate_lengths_are_refused(value):
    with pytest.raises(FieldError) as refusal:
        Distances(carotid_femoral_cm=value, height_cm=175)
    assert refusal.value.field == "carotid_femoral_cm"


def test_a_subtraction_that_leaves_too_little_is_refused():
    with pytest.raises(FieldError, match="aortic path") as refusal:
        Distances(convention="subtracted", notch_femoral_cm=28, notch_carotid_cm=20)
    assert refusal.value.field == "notch_femoral_cm"


@pytest.mark.parametrize("height_cm", [110, 150, 210])
def test_children_and_tall_adults_are_accepted(height_cm):
    scaled = {field: length * height_cm / 175 for field, length in TAPED.items()}
    assert len(Subject(paths_cm=Distances(**scaled).paths_cm).paths_cm) == 3


def test_every_tape_is_an_entry_and_an_unknown_convention_is_refused():
    assert {*TAPES, "height_cm"} == set(TAPED)
    with pytest.raises(FieldError, match="direct, subtracted, height"):
        Distances(convention="straight")
