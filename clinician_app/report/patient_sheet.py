"""The sheet for the patient: one page, one picture, plain words and no diagnosis."""

from functools import partial

from PySide6.QtCore import QRectF

from clinician_app.charts.axes import Axes, draw_tag
from clinician_app.charts.canvas import MIDDLE, RIGHT, Canvas
from clinician_app.naming import identity
from clinician_app.report.blocks import (
    HAIRLINE,
    INK,
    SHADE,
    SMALL,
    Block,
    Panel,
    Picture,
    Stack,
    Text,
    section,
)
from clinician_app.report.content import Content
from clinician_app.report.heading import masthead, patient_name
from clinician_app.report.pages import Pages
from clinician_app.wording import NOT_CERTIFIED
from core.clinical import CUTOFF_M_S, Band
from core.version import VERSION

SHEET_TITLE = "Your pulse wave test"
READING_SIZE_MM = 4.1  # nearly 12 points
WHAT_WAS_MEASURED = (
    "Each heartbeat sends a pulse along your arteries. This test times that pulse from your neck "
    "to the top of your leg. It travels faster when the main artery is stiffer. Arteries "
    "stiffen as everyone grows older, and the speed also rises with blood pressure on the day."
)
WHAT_NEXT = (
    "This sheet is not a diagnosis. The speed is one of several things that your doctor looks at, "
    "and it varies a little from one test to the next. Ask your doctor what it means for you. Do "
    "not start, stop or change any medicine because of it."
)
NO_RELIABLE_RESULT = (
    "This test did not give a speed that we can rely on. That can happen for many reasons, and "
    "says nothing about your arteries. Your doctor may ask for another test."
)
NO_COMPARISON = (
    "We cannot compare it with other people's on this sheet. Your doctor can explain it."
)
PLACE_WORDS = {
    "below": "That is slower than",
    "within": "That is within",
    "above": "That is faster than",
}


class PatientSheet(Pages):
    title = SHEET_TITLE

    def __init__(self, content: Content) -> None:
        super().__init__(content.paper, content.simulated)
        self.content = content
        who = _who(content)
        self.font_warning = self.missing_font_warning([content.name, content.clinic, who])
        parts = [
            masthead(content, SHEET_TITLE),
            Stack([patient_name(content, self.font_warning), Text(who)], 0.5),
            section("What the test measures", Text(WHAT_WAS_MEASURED, READING_SIZE_MM)),
            section("Your result", *_result(content)),
            section("What to do with it", Text(WHAT_NEXT, READING_SIZE_MM)),
        ]
        self.pages = [[self.fitted(Stack(parts, 9), self.body)]]

    def paint_margins(self, canvas: Canvas, index: int) -> None:
        self.paint_simulated_mark(canvas)
        y = self.body.bottom() + 3.5
        canvas.line(self.body.left(), y, self.body.right(), y, INK.line, HAIRLINE)
        text = f"Made with Upstroke {VERSION}. {NOT_CERTIFIED}"
        canvas.text(self.body.left(), y + 4, text, SMALL, INK.muted)


def _who(content: Content) -> str:
    facts = []
    if content.patient is not None:
        facts.append(identity(content.patient, content.visit.day if content.visit else None))
    if content.measured_on:
        facts.append(f"tested on {content.measured_on[:10]}")
    return " · ".join(filter(None, facts))


def _result(content: Content) -> list[Block]:
    headline = content.headline
    if headline.pwv_m_s is None or headline.doubtful:
        return [Text(NO_RELIABLE_RESULT, READING_SIZE_MM)]
    speed = Text(f"Your pulse travelled at {headline.text} metres a second.", 5.6, bold=True)
    band = headline.placing.band
    sentences = [NO_COMPARISON if band is None else _comparison(content, band)]
    if headline.provisional:
        sentences.append("The result is not final, as it needs one more measurement.")
    sentences.append(_change(content))
    return [
        Panel(speed, fill=SHADE, down=4),
        Picture(partial(_draw_scale, float(headline.text), band), 48),
        Text(" ".join(sentences), READING_SIZE_MM),
    ]


def _comparison(content: Content, band: Band) -> str:
    placing = content.headline.placing
    like = " with blood pressure like yours" if len(content.reference.classes) > 1 else ""
    text = (
        f"{PLACE_WORDS[placing.against_band]} the usual range for people aged {band.ages}{like}. "
        f"In a reference study, 8 in 10 such people were between {band.p10_m_s:.1f} and "
        f"{band.p90_m_s:.1f}."
    )
    # "Within the usual range" alone would reassure where the physician's page does not.
    if placing.against_threshold == "above":
        text += f" Doctors also take note of any speed over {CUTOFF_M_S:g}, at any age."
    return text


def _change(content: Content) -> str:
    trend = content.earlier_visits
    if content.visit is None or len(trend) < 2 or trend[-1].result.visit.id != content.visit.id:
        return ""
    change = trend[-1].change
    if change is None or change.exceeds_variation is None:
        return ""
    before = f"your test on {trend[-2].result.visit.day}, which gave {trend[-2].pwv_m_s:.1f}"
    if not change.exceeds_variation:
        return f"It is about the same as at {before}."
    return f"It is {'faster' if change.difference_m_s > 0 else 'slower'} than at {before}."


def _draw_scale(pwv_m_s: float, band: Band | None, canvas: Canvas, box: QRectF) -> None:
    """One line of speeds, with the patient's mark. No colour says good or bad."""
    marks = [pwv_m_s] if band is None else [pwv_m_s, band.p10_m_s, band.p90_m_s]
    span = (min(4, int(min(marks)) - 1), max(14, int(max(marks)) + 2))
    with canvas.scaled(box, 1.4) as large:
        axes = Axes(canvas, large.adjusted(14, 44, -14, -60), span)
        frame = axes.frame
        canvas.box(frame, INK.grid)
        if band is not None:
            axes.shade(band.p10_m_s, band.p90_m_s, canvas.tint(INK.accent, 0.4))
            middle = axes.x((band.p10_m_s + band.p90_m_s) / 2)
            canvas.text(middle, frame.bottom() - 7, "Usual range", 11, align=MIDDLE)
        axes.draw_x("Speed of the pulse, metres a second")
        canvas.text(frame.left(), frame.bottom() + 31, "Slower", 11, INK.muted)
        canvas.text(frame.right(), frame.bottom() + 31, "Faster", 11, INK.muted, align=RIGHT)
        x = axes.x(pwv_m_s)
        canvas.line(x, frame.top() - 16, x, frame.top() + 14, INK.text, 2)
        canvas.marker(x, frame.top() + 14, "circle", INK.text, 6)
        draw_tag(canvas, x, frame.top() - 22, f"You: {pwv_m_s:.1f}")
