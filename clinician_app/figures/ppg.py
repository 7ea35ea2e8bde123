"""What the screen and the report say of the PPG."""

from dataclasses import replace
from typing import TYPE_CHECKING

from clinician_app.figures.values import Value, value_of
from clinician_app.wording import number, sentence, shown
from core.results.catalogue import PPG

if TYPE_CHECKING:
    from core.ppg import PpgResult

PPG_TRANSIT = (
    "Transit time runs from the R peak to halfway up the pulse, so it includes any delay in the "
    "monitor."
)
PPG_TREND = "The pressure trend is estimated from transit time and the cuff; it is not measured."


def ppg_values(ppg: "PpgResult") -> list[Value]:
    why = ppg.reason
    transit = replace(value_of(PPG["transit_ms"], ppg, why), level=ppg.quality.level)
    if ppg.transit_sd_ms is not None:
        transit = replace(transit, detail=f"SD {shown(PPG['transit_sd_ms'], ppg, with_unit=True)}")
    curve = "sensor's own curve" if ppg.spo2_calibrated else "uncalibrated"
    spo2 = replace(value_of(PPG["spo2_percent"], ppg, ppg.spo2_reason), detail=curve)
    kept = None if ppg.kept_share is None or not ppg.windows_s.size else 100 * ppg.kept_share
    windows = Value("Samples kept", number(kept, 0), "%", f"{ppg.windows.kind} windows", why)
    return [transit, spo2, windows]


def ppg_notes(ppg: "PpgResult") -> list[str]:
    if not ppg.quality.usable:
        return [sentence(ppg.quality.reason)]
    notes = [sentence(ppg.reason), sentence(ppg.spo2_reason)]
    if ppg.transit_ms is not None:
        notes.append(PPG_TRANSIT)
    return [note for note in notes if note]
