from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QLocale

from clinician_app.patient.dates import read_date
from core.clinical import FieldError


@pytest.fixture(autouse=True, scope="module")
def usual_locale():
    usual = QLocale()
    yield
    QLocale.setDefault(usual)


@pytest.mark.parametrize(
    ("locale", "text"),
    [
        ("en_GB", "5/6/1970"),
        ("en_GB", "05061970"),
        ("en_US", "6/5/1970"),
        ("en_US", "06051970"),
        ("en_US", "1970-06-05"),
        ("en_US", "19700605"),
        ("en_US", "5 Jun 1970"),
        ("de_DE", "5. Juni 1970"),
        ("fr_FR", "5 juin 1970"),
        ("ko_KR", "1970년 6월 5일"),
        ("hi_IN", "५/६/१९७०"),
    ],
)
def test_one_day_as_each_country_types_it(locale, text):
    QLocale.setDefault(QLocale(locale))
    assert read_date(text) == date(1970, 6, 5)


@pytest.mark.parametrize(
    ("locale", "text"),
    [
        ("en_GB", "5/6/70"),
        ("en_GB", "12/31/1970"),
        ("en_GB", "June 1970"),
        ("fr_FR", "5 jui 1970"),
        ("ko_KR", "05/06/1970"),
        ("ko_KR", "05061970"),
    ],
)
def test_a_date_that_needs_a_guess_is_refused(locale, text):
    QLocale.setDefault(QLocale(locale))
    with pytest.raises(FieldError, match="1970"):
        read_date(text)


@given(st.text("0123456789/.- Ma²", max_size=14))
def test_any_text_gives_a_date_or_a_message(text):
    try:
        assert isinstance(read_date(text), date) or not text.strip()
    except FieldError as error:
        assert error.field == "birth_date"
