from dataclasses import replace
from datetime import date

import pytest

from clinician_app.demo_patient import demo_visit
from clinician_app.queries import change_queries, cuff_queries
from core.clinical import Distances, compare_visits
from core.records import CuffReading

EARLIER = replace(demo_visit(1), day=date(2020, 1, 1), id=1)
LATER = replace(demo_visit(1), id=2)


def test_ordinary_differences_raise_no_query():
    cuff = (CuffReading(152, 92, 78), CuffReading(138, 84, 72))
    tapes = replace(LATER.distances, carotid_femoral_cm=64)
    later = replace(LATER, height_cm=174, weight_kg=79, distances=tapes)
    assert cuff_queries(cuff, 66) == change_queries(later, [EARLIER]) == []


def test_a_confirmation_lapses_when_the_entry_changes():
    visit = replace(LATER, cuff=(CuffReading(142, 88), CuffReading(170, 90)))
    visit = replace(visit, confirmed=(cuff_queries(visit.cuff)[0].key,))
    assert not visit.cuff_in_doubt
    assert replace(visit, cuff=(visit.cuff[0], CuffReading(240, 90))).cuff_in_doubt


def test_an_entry_is_set_against_the_last_visit_that_has_it():
    blank = replace(EARLIER, weight_kg=None, distances=Distances(), id=3)
    later = replace(LATER, weight_kg=57, distances=Distances(convention="height"))
    fields = [query.field for query in change_queries(later, [EARLIER, blank])]
    assert fields == ["weight_kg", "convention"]


@pytest.mark.parametrize(
    ("later_m_s", "path_cm", "exceeds", "words"),
    [
        (14.2, 58, None, "explains"),
        (11.5, 42, None, "hides"),
        (17.0, 58, True, "The path changed"),
        (14.2, 51, True, "more than"),
    ],
)
def test_the_trend_says_what_a_changed_path_accounts_for(later_m_s, path_cm, exceeds, words):
    change = compare_visits(10.7, later_m_s, paths_cm=(50, path_cm))
    assert change.exceeds_variation is exceeds
    assert words in change.text
