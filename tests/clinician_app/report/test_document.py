import io
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QFontDatabase, QImage, QPainter

from clinician_app.demo_patient import demo_patient, demo_visit
from clinician_app.report import pages as page_layout
from clinician_app.report import report_pdf
from clinician_app.report.beat_table import MOST_BEATS_LISTED, listed_beats
from clinician_app.report.content import Content
from clinician_app.report.document import Report
from core.analysis import analyze
from core.clinical import Distances
from core.errors import InputError
from core.inputs.corrections import Correction
from core.inputs.in_turn import join_in_turn
from core.version import VERSION
from tests.clinician_app.report.examples import (
    SUBJECT,
    analysis,
    later_feet,
    noise,
    only,
    pages,
    recording,
)

pytestmark = pytest.mark.usefixtures("qapp")
PX_PER_MM = 3


def picture(report, index):
    """A page's darkness from 0 to 255, one row of the array for each row of pixels."""
    width, height = (round(PX_PER_MM * side) // 4 * 4 for side in report.size_mm)
    image = QImage(width, height, QImage.Format.Format_Grayscale8)
    image.fill(255)
    with QPainter(image) as painter:
        report.paint_page(painter, index, QRectF(image.rect()))
    return 255 - np.array(image.constBits()).reshape(height, width)


def test_every_page_says_whose_it_is_and_how_it_was_made():
    moves = later_feet(analysis(), (2, 2, 3))
    left_out = Correction("exclude", analysis().beats.times_s[5])
    found = analyze(recording(), SUBJECT, corrections=[*moves, left_out])
    texts = pages(report_pdf(found, name="Demo Zoë"))
    assert len(texts) > 1
    for number, text in enumerate(texts, 1):
        for fact in ("Demo Zoë", VERSION, "regression", "SIMULATED", "not a certified"):
            assert fact in text
        assert "2 marks corrected, 1 beat left out" in text
        assert f"Page {number} of {len(texts)}" in text
    automatic, corrected = (f"{a.segments['aortic'].pwv_m_s:.2f}" for a in (analysis(), found))
    assert corrected in texts[1] and automatic not in texts[1].split("Traces")[0]
    assert f"{found.segments['aortic'].beat_transit_ms[2]:.1f}*" in texts[1]
    assert f"({found.segments['aortic'].beat_transit_ms[5]:.1f})" in texts[1]


def test_real_data_carries_no_simulated_mark():
    pdf = report_pdf(analyze(replace(recording(), simulated=False), SUBJECT))
    assert "SIMULATED" not in " ".join(pages(pdf))


@pytest.mark.parametrize(("paper", "points"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_pages_are_vector_and_of_the_chosen_size(paper, points):
    for page in PdfReader(io.BytesIO(report_pdf(analysis(), paper=paper))).pages:
        assert (page.mediabox.width, page.mediabox.height) == pytest.approx(points, abs=1)
        assert not page["/Resources"].get("/XObject")


def test_markup_in_a_name_is_printed_as_typed():
    name = "Demo <b>Zoë</b> &amp; <img src=x> %1 {0}"
    assert all(name in text for text in pages(report_pdf(analysis(), name=name)))


def test_a_korean_name_can_be_read_back():
    if not QFontDatabase.families(QFontDatabase.WritingSystem.Korean):
        pytest.skip("no Korean font")
    first = pages(report_pdf(analysis(), name="Demo 가나다"))[0]
    assert "가나다" in first and "No font" not in first


@pytest.mark.parametrize(
    ("script", "letters"), [("Devanagari", "राम"), ("Bengali", "রাম"), ("Tamil", "ராம்")]
)
def test_a_name_without_a_font_is_pointed_out_and_never_drawn_as_bars(script, letters):
    report = Report(Content(analysis(), name=f"Demo {letters}"))
    first, second, *_ = pages(report.pdf())
    missing = not QFontDatabase.families(getattr(QFontDatabase.WritingSystem, script))
    assert (f"U+{ord(letters[0]):04X}" in report.font_warning) == missing
    assert ("No font on this computer" in first) == missing
    assert ("Demo ???" in first) == ("Demo ???" in second) == missing


def test_control_codes_and_undecodable_bytes_do_no_harm():
    assert "Demo A B" in pages(report_pdf(analysis(), name="Demo\nA\x00B\udcff"))[0]


@pytest.mark.parametrize("families", [page_layout.FAMILIES, ["DejaVu Sans", "Verdana"]])
def test_the_longest_entries_stay_inside_the_margins(monkeypatch, families):
    monkeypatch.setattr(page_layout, "FAMILIES", families)
    wordy = analyze(
        replace(recording(), source="W" * 300, notes=("A long note. " * 30,) * 9), SUBJECT
    )
    patient = replace(demo_patient(), name="W" * 200, record_number="8" * 200)
    report = Report(Content(wordy, patient=patient, clinic="M" * 200, paper="letter"))
    for index in (0, 1):
        ink = picture(report, index)
        side = 13 * PX_PER_MM
        assert ink.any() and not ink[:, :side].any() and not ink[:, -side:].any()
        assert not ink[: 7 * PX_PER_MM].any() and not ink[-8 * PX_PER_MM :].any()
    above_signature = slice(*(round((report.size_mm[1] - mm) * PX_PER_MM) for mm in (36, 29)))
    assert not picture(report, 0)[above_signature].any()


def test_a_logo_is_printed_and_a_damaged_one_is_left_out():
    image = QImage(60, 30, QImage.Format.Format_RGB32)
    buffer = QBuffer()
    image.fill(0)
    image.save(buffer, "PNG")
    plain, branded, damaged = (
        picture(Report(Content(analysis(), logo=logo)), 0)
        for logo in (None, buffer.data().data(), b"not a picture")
    )
    corner = (20 * PX_PER_MM, 190 * PX_PER_MM)
    assert branded[corner] == 255 and plain[corner] == 0
    assert np.array_equal(plain, damaged)


def test_noise_gives_reasons_and_no_figures():
    found = analyze(noise(), SUBJECT)
    text = " ".join(pages(report_pdf(found)))
    assert "Aortic PWV could not be measured" in text and "No estimate" in text
    assert found.segments["aortic"].reason.for_reader[1:] in text and "move the" not in text
    assert not any(word in text for word in ("m/s", "L/min", "nan", "None"))


@pytest.mark.parametrize("seconds", [0.004, 0.5, 2.5])
def test_a_very_short_recording_still_gives_a_report(seconds):
    assert "could not be measured" in pages(report_pdf(analysis(seconds=seconds)))[0]


def test_sections_that_do_not_apply_take_no_room():
    text = " ".join(pages(report_pdf(analyze(only(recording(), "ecg")))))
    assert "66 bpm" in text and "Beat by beat" in text
    for title in ("Heart timing", "pulse contour", "PPG", "for age", "visits", "Circulation"):
        assert title not in text


def test_sites_in_turn_each_get_their_own_traces():
    parts = [only(recording(seed=n), "ecg", role) for n, role in enumerate(("carotid", "femoral"))]
    first, *rest = pages(report_pdf(analyze(join_in_turn(parts), SUBJECT)))
    assert "recorded in turn" in first
    assert "Traces: carotid" in rest[0] and "Traces: femoral" in rest[0]
    assert "From 10.9 to 20.9 s" in rest[0]


def test_sites_in_turn_each_list_their_own_beats_and_no_join():
    parts = [only(recording(seed=n), "ecg", role) for n, role in enumerate(("carotid", "femoral"))]
    text = " ".join(pages(report_pdf(analyze(join_in_turn(parts), SUBJECT))))
    _, *tables = text.split("Beat by beat: ")
    assert [table.split()[0] for table in tables] == ["carotid", "femoral"]
    for table, part in zip(tables, parts, strict=True):
        body = table.split("Left out because")[1].split("(Brackets)")[0]
        rows = np.reshape(body.split(), (-1, 4))  # nothing is left out, so no row has a reason
        assert len(rows) == analyze(part).beats.times_s.size
        assert rows[0, 2] == "–" and rows[1:, 2].astype(float).max() < 1100


def test_a_long_recording_gives_trends_and_a_bounded_table():
    whole = analysis(seconds=125, ppg=True)
    found = analyze(whole.recording, SUBJECT, corrections=later_feet(whole, [77], 0.001))
    text = " ".join(pages(report_pdf(found)))
    assert f"{MOST_BEATS_LISTED} of the {found.beats.times_s.size} beats" in text
    listed = listed_beats(found, np.arange(found.beats.times_s.size))
    assert 77 in listed and listed.size == MOST_BEATS_LISTED
    for part in ("Cardiac output trend", "mmHg, estimated", "Kept window", "Fit, tau", "Notch"):
        assert part in text
    assert f"SpO2 {found.ppg.spo2_percent:.0f} % uncalibrated" in text


def test_another_distance_convention_is_stated_with_its_caveat():
    visit = replace(demo_visit(0), distances=Distances(convention="height"))
    first = pages(report_pdf(analyze(recording(), visit.subject(demo_patient())), visit=visit))[0]
    assert "0.29 × height 175 cm" in first and "reference values assume 0.8" in first


def test_the_fingerprint_follows_the_content():
    def fingerprint(found=None, **known):
        return Report(Content(found or analysis(), **known)).fingerprint

    nudged = analyze(recording(), SUBJECT, corrections=later_feet(analysis(), [2], 1e-6))
    others = {fingerprint(name="Demo"), fingerprint(paper="letter"), fingerprint(nudged)}
    assert len({fingerprint(), fingerprint(), *others}) == 4


def test_an_unknown_paper_is_refused():
    with pytest.raises(InputError, match="a4 or letter"):
        report_pdf(analysis(), paper="a3")
