"""What a study keeps of each recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from core.analysis import Analysis, analyze
from core.inputs.corrections import without_feet
from core.inputs.recording import SEGMENTS, SITES
from core.inputs.settings import METHODS, output_kind
from core.inputs.subject import Subject
from core.records import codec
from core.results import catalogue
from core.results.quality import Level

# By foot method, then segment: the beat-to-beat SD of PWV in m/s, or None without a PWV.
MethodSds = Mapping[str, Mapping[str, float | None]]


@dataclass(frozen=True, kw_only=True)
class Enrolment:
    """A recording's place in a study. `participant` is a code, never a name."""

    participant: str
    visit: str = ""
    group: str = ""
    operator: str = ""
    day: date | None = None


@dataclass(frozen=True, kw_only=True)
class StudyRecording:
    """`values` has every result, by its catalogue column.

    `grades` are by segment, and `counting` has the segments whose values enter the statistics.
    `left_out` keeps all its values out. `doubt` says why it deserves a look in Review.
    """

    enrolment: Enrolment
    subject: Subject
    values: Mapping[str, float | None]
    grades: Mapping[str, Level]
    counting: frozenset[str]
    simulated: bool = False
    left_out: bool = False
    output_from_ppg: bool = False
    usual_output: bool = True  # from a pressure pulse by the default fit; no other is pooled
    doubt: str | None = None
    samples_checksum: int | None = None  # tells a copy outside the records
    recording_id: int | None = None
    visit_id: int | None = None
    method_sds: MethodSds = field(default_factory=dict)


def study_recording(analysis: Analysis, enrolment: Enrolment) -> StudyRecording:
    """Of an analysis outside the records. A segment graded poor does not count."""
    grades = {name: segment.quality.level for name, segment in analysis.segments.items()}
    output = analysis.cardiac_output
    return StudyRecording(
        enrolment=enrolment,
        subject=analysis.subject,
        values=catalogue.all_values(analysis.to_json()),
        grades=grades,
        counting=frozenset(name for name, level in grades.items() if level in ("good", "fair")),
        simulated=analysis.recording.simulated,
        samples_checksum=codec.checksum(analysis.recording),
        output_from_ppg=output.from_ppg,
        usual_output=not any(output_kind(output.from_ppg, output.decay_fit)),
    )


def method_sds(analysis: Analysis) -> MethodSds:
    """Each method on its own automatic feet. Corrections of the beats hold for all."""
    corrections = without_feet(analysis.corrections)
    own = analysis.recording
    # Heart sounds and light have no say in PWV, and take time.
    needed = tuple(each for each in own.channels if each.role in ("ecg", *SITES))
    pulses = replace(own, channels=needed)
    found = {}
    for method in METHODS:
        recording = own if method == analysis.settings.method else pulses  # its marks are at hand
        settings = replace(analysis.settings, method=method)
        segments = analyze(recording, analysis.subject, settings, corrections).segments
        found[method] = {name: catalogue.PWV_SD.value_in(segments[name]) for name in SEGMENTS}
    return found
