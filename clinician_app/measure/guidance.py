"""What Measure tells the operator."""

from clinician_app.measure.recorder import Recorder
from clinician_app.measure.saver import Kept
from clinician_app.wording import counted, number, sentence
from core.records import VisitResult
from core.results.catalogue import PWV

NOT_THE_PATIENT = "These are not the patient's signals; choose a real box under Device."


def stream_status(recorder: Recorder, *, stands_in: bool) -> tuple[str, str]:
    """The text and its kind of label. `stands_in`: a real patient is given simulated signals."""
    assert recorder.acquisition is not None
    status = recorder.acquisition.status
    trouble = recorder.journal_trouble
    if recorder.plan is not None and recorder.plan.obstacle:
        trouble = recorder.plan.obstacle
    warnings = [status.warning, NOT_THE_PATIENT if stands_in else None]
    lost = f"{counted(status.gaps, 'gap')} so far." if status.gaps else None
    text = " ".join(filter(None, (status.message, trouble, *warnings, lost)))
    if trouble or status.state not in ("connecting", "streaming"):
        return text, "problem"
    return text, "warning" if any(warnings) else "info"


def next_step(recorder: Recorder, *, unconfirmed: bool, complete: bool) -> str:
    """What to do now, while the signals flow."""
    if recorder.saving:
        return "Saving…"
    turns = recorder.round
    site = ""
    if turns.current is not None:
        site = f"Site {recorder.step + 1} of {len(turns.sites)}: {turns.current}. "
    if recorder.asked or (recorder.hands_free and recorder.ready_s):
        return f"{site}Hold still for {max(recorder.length_s - recorder.ready_s, 1):.0f} s."
    if recorder.live is not None:
        for role, found in recorder.live.sites.items():
            if found.venous:
                return f"The {role} sensor is on the vein. Move it onto the artery."
    if unconfirmed:
        return f"{site}Confirm the patient to start."
    if not recorder.hands_free:
        done = "The visit is complete. " if complete else ""
        return f"{site or done}Press Space to keep a measurement."
    if recorder.waiting_for:
        return f"{site}Waiting for {' and '.join(recorder.waiting_for)}."
    return f"{site}Checking the signals…"


def visit_so_far(result: VisitResult) -> str:
    agreed = result.segments["aortic"].consensus
    lines = [
        f"{place}.  {number(value, PWV.digits, PWV.unit)}, saved"
        for place, value in enumerate(agreed.values_m_s, 1)
    ]
    if "aortic" in result.visit.distances.paths_cm:
        lines.append(agreed.advice)
    else:
        lines.append("No aortic distance yet. Enter it under Patient, now or later, for a PWV.")
    return "\n".join(lines)


def kept_note(kept: Kept) -> str:
    return f"{_outcome(kept).strip()} {kept.remark}".strip()


def _outcome(kept: Kept) -> str:
    aortic = kept.analysis.segments["aortic"]
    reason = sentence(aortic.reason)
    if not kept.whole:
        return f"The unfinished {kept.entry.duration_s:.0f} s are saved, outside the median."
    if aortic.pwv_m_s is None:
        return f"Saved, without an aortic PWV. {reason}"
    if not kept.in_median:
        return f"Saved, but poor and left out of the median. {reason}"
    return f"Saved: aortic PWV {number(aortic.pwv_m_s, PWV.digits, PWV.unit)}. {reason}"
