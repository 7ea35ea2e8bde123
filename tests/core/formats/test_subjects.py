import unicodedata

import pytest

from core.errors import InputError
from core.formats.entries.subjects import read_subjects
from core.inputs.subject import Subject
from tests.core.formats.samples import save
from tests.core.formats.test_other_formats import workbook

HEADER = "file,age,sex,height_cm,weight_kg,sbp,dbp,path_aortic_cm"
ROW = "검사 1.csv,61,f,162.5,58.2,131,79,48.5"
CLEAN = f"{HEADER}\n{ROW}\n"
EXPECTED = Subject(
    age_years=61, sex="f", height_cm=162.5, weight_kg=58.2, sbp_mmhg=131, dbp_mmhg=79,
    paths_cm={"aortic": 48.5},
)  # fmt: skip
SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "cp949")},
    "decimal commas": CLEAN.replace(",", ";").replace(".5", ",5").replace(".2", ",2"),
    "tabs and trailing separators": CLEAN.replace(",", "\t").replace("\n", "\t\r\n"),
    "titles and empty rows": f"Study 7\n\n{HEADER}\n,,,\n{ROW}\n\n",
    "capitals": CLEAN.upper(),
    "spelled out": CLEAN.replace(",f,", ", Female ,").replace("162.5", "162.5 cm"),
    "other units": CLEAN.replace("height_cm", "Height (m)").replace("162.5", "1.625"),
    "units row": "File name,Age,Sex,Height,Weight,SBP,DBP,Aortic path\n"
    f",years,,cm,kg,mmHg,mmHg,mm\n{ROW.replace('48.5', '485')}",
    "Korean": "파일명,나이,성별,키,체중,수축기 혈압,이완기 혈압,path_aortic_cm\n"
    + ROW.replace(",f,", ",여,"),
    "no extension": CLEAN.replace(".csv", ""),
    "folders": CLEAN.replace("검사", "C:\\Data\\검사"),
    "decomposed letters": unicodedata.normalize("NFD", CLEAN),
    "same row twice": CLEAN + ROW,
}


def table(folder, content):
    return read_subjects(save(folder, content, "subjects.csv"))


@pytest.mark.parametrize("name", SAME)
def test_a_table_as_saved_gives_the_clean_subject(tmp_path, name):
    subjects = table(tmp_path, SAME[name])
    assert subjects.find(tmp_path / "검사 1.csv") == EXPECTED
    assert subjects.find(tmp_path / "검사 11.csv") is None


def test_a_workbook_whose_record_numbers_lost_their_zeros(tmp_path):
    subjects = read_subjects(workbook(tmp_path, [["notes"]], [["file", "age"], [370, 61]]))
    assert subjects.find("0370.hea") == Subject(age_years=61)


def test_empty_cells_are_absent_values_and_unused_columns_are_named(tmp_path):
    subjects = table(tmp_path, "file,age,sex,sbp,path_aortc_cm\na.csv,,n/a,120,50\n")
    assert subjects.find("a.csv") == Subject(sbp_mmhg=120)
    assert subjects.notes == ("These columns of subjects.csv are not used: 'path_aortc_cm'.",)


def test_folders_tell_rows_of_one_name_apart(tmp_path):
    subjects = table(tmp_path, "file,age\nmay/a.csv,40\njune/a.csv,50\n")
    assert subjects.find(tmp_path / "june" / "a.csv").age_years == 50
    with pytest.raises(InputError, match="Rows 2 and 3"):
        subjects.find(tmp_path / "a.csv")


def test_a_row_for_another_folder_is_not_this_files(tmp_path):
    subjects = table(tmp_path, "file,age\nmay/a.csv,40\n")
    (tmp_path / "may").mkdir()
    save(tmp_path / "may", "")
    assert subjects.find(tmp_path / "may" / "a.csv").age_years == 40
    assert subjects.find(tmp_path / "june" / "a.csv") is None


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("a.csv,sixty", "Row 3 of subjects.csv: 'sixty' under 'age' is not a number"),
        ("a.csv,61,1", "Sex must be f or m"),
        ("a.csv,61,f,1.62", "Height must be 40 to 250 cm"),
        ("a.csv,61,f,162,5,58,131,79,48", "more cells than the header"),
        ("a.csv,61\nA.CSV,62", "Rows 3 and 4"),
    ],
)
def test_a_bad_row_fails_its_own_file_alone(tmp_path, row, words):
    subjects = table(tmp_path, CLEAN + row)
    assert subjects.find("검사 1.csv") == EXPECTED
    with pytest.raises(InputError, match=words):
        subjects.find("a.csv")


@pytest.mark.parametrize(
    ("content", "words"),
    [("name,age\na,1", "'file' column"), ("file,age,Age (years)\n", "same value"), ("", "empty")],
)
def test_a_table_that_cannot_be_used(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        table(tmp_path, content)
