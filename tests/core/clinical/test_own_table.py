from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.clinical import ReferenceTable, published_reference
from core.clinical.interpretation import place
from core.clinical.own_table import read_own_table, write_own_table
from core.errors import InputError
from core.inputs.subject import Subject

HEADER = "age_from,age_to,p10,median,p90\n"
CLASSED = "sbp_from,dbp_from," + HEADER


def read(folder, text):
    (folder / "own.csv").write_text(text, encoding="utf-8")
    return read_own_table(folder / "own.csv")


def test_the_published_table_survives_its_own_form(tmp_path):
    write_own_table(tmp_path / "a.csv", published_reference())
    assert read_own_table(tmp_path / "a.csv") == published_reference().classes


def test_a_table_by_age_alone_needs_no_cuff_and_keeps_to_its_ages(tmp_path):
    text = "\ufeffAge_from;age_to;p10;median;p90\n50;69;7,0;8,5;11\n\n;;;;\n30;49;5,5;7;9\n"
    table = ReferenceTable(source="", people="", origin="", classes=read(tmp_path, text))
    assert place(8, Subject(age_years=69.9), table).band.median_m_s == 8.5
    for age in (29, 70):
        assert place(8, Subject(age_years=age), table).reason.code == "age_outside_reference"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "columns age_from"),
        (HEADER, "no rows"),
        ("sbp_from," + HEADER, "dbp_from"),
        (HEADER + "18,,550,700,900", "line 2, p10, median and p90"),
        (HEADER + "18,,7,5.5,9", "must rise"),
        (HEADER + "18,,5,5,7,0,9,0", "more values than columns"),
        (HEADER + "18,,5,nan,9", "median is 'nan'"),
        (HEADER + "18,,5,7", "p90 is ''"),
        (HEADER + "40,30,5,7,9", "ages must rise"),
        (HEADER + "18,30,5,7,9\n30,,5,7,9", "overlap"),
        (HEADER + "18,29,5,7,9\n40,,5,7,9", "gap"),
        (CLASSED + "120,80,18,,5,7,9", "lowest class"),
        (CLASSED + "0,0,18,,5,7,9\n120,90,18,,5,7,9\n140,80,18,,5,7,9", "higher systolic"),
    ],
)
def test_a_fault_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text('0123456789,.;\n"-e\0 ', max_size=40))
def test_any_text_gives_a_table_or_a_message(tmp_path_factory, text):
    with suppress(InputError):
        for band in read(tmp_path_factory.getbasetemp(), HEADER + text)[0].bands:
            assert band.p10_m_s < band.median_m_s < band.p90_m_s
