"""The named figures that the screen and the report both show. No Qt here."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from clinician_app.wording import ABSENT, ROLE_NAMES, counted, number, sentence
from core.cardiac import CardiacOutput, Contour
from core.results.timing import HeartTiming

if TYPE_CHECKING:
    from core.ppg import PpgResult

SITE_COLUMNS = ("Site", "L/min", "Tau, s", "Share", "Pressure scale")
# By attribute: name, decimals, unit, and a few words on what it is.
CONTOUR = {
    "systolic_mmhg": ("Carotid systolic", 0, "mmHg", "peak of the beat"),
    "pulse_pressure_mmhg": ("Carotid pulse pressure", 0, "mmHg", "peak minus trough"),
    "augmentation_mmhg": ("Augmentation pressure", 1, "mmHg", "P2 minus P1"),
    "aix_percent": ("Augmentation index", 0, "%", "of pulse pressure"),
    "aix75_percent": ("Index at 75 bpm", 0, "%", "adjusted for heart rate"),
    "sevr_percent": ("Subendocardial viability", 0, "%", "diastolic over systolic area"),
    "amplification": ("Amplification", 2, "", "arm over carotid pulse"),
    "beta": ("Stiffness index β", 1, "", "independent of pressure"),
}
MOST_NAMED = 4
SHOWN_SHARE = 0.02  # the last digit that is printed of a usual cardiac output
LEANS_ON_PULSE = "These come from the decay alone; the overall figures also use pulse pressure."
PPG_TRANSIT = (
    "Transit time runs from the R peak to halfway up the pulse, so it includes any delay in the "
    "monitor."
)
PPG_TREND = "The pressure trend is estimated from transit time and the cuff; it is not measured."


@dataclass(frozen=True)
class Value:
    """`detail` is a few words under the figure. `reason` says why it is absent."""

    name: str
    text: str
    unit: str = ""
    detail: str = ""
    reason: str | None = None
    level: str = ""  # of quality, where the figure has one

    @property
    def absent(self) -> bool:
        return self.text == ABSENT


def absences(values: Iterable[Value]) -> list[str]:
    """One sentence for each reason, led by the figures that it holds for if they are few."""
    values = list(values)
    names: dict[str, list[str]] = {}
    for value in values:
        if value.absent and value.reason:
            names.setdefault(sentence(value.reason), []).append(value.name)
    listed = {
        reason: ", ".join([first, *(name[0].lower() + name[1:] for name in rest)])
        for reason, (first, *rest) in names.items()
    }
    return [
        reason
        if len(names[reason]) > MOST_NAMED
        or len(names[reason]) == len(values)
        or group.lower() in reason.lower()
        else f"{group}: {reason}"
        for reason, group in listed.items()
    ]


def heart_values(heart: HeartTiming) -> list[Value]:
    return [
        Value(name, number(value_ms, 0), "ms", detail, heart.reason)
        for name, value_ms, detail in (
            ("Ejection time", heart.ejection_ms, "foot to notch"),
            ("Pre-ejection", heart.pre_ejection_ms, "from the R peak"),
            ("Heart to carotid", heart.heart_carotid_ms, "S2 to notch"),
            ("Heart to femoral", heart.heart_femoral_ms, "plus aortic transit"),
        )
    ]


def output_values(output: CardiacOutput) -> list[Value]:
    span = output.range_l_min
    k = output.compliance
    why = output.reason
    likely = f"likely range {span[0]:.1f}–{span[1]:.1f}" if span else ""
    return [
        Value("Cardiac output", number(output.l_min), "L/min", likely, why),
        Value("Cardiac index", number(output.index_l_min_m2), "L/min/m²", "", output.index_reason),
        Value("Stroke volume", number(output.stroke_volume_ml, 0), "mL", "", why),
        Value("Vascular resistance", number(output.resistance_dyn_s_cm5, 0), "dyn·s/cm⁵", "", why),
        Value("Compliance k", number(k.ml_per_mmhg if k else None, 2), "mL/mmHg", "", why),
        Value("Decay time tau", number(output.tau_s, 2), "s", "", why),
    ]


def output_notes(output: CardiacOutput) -> list[str]:
    """What an estimate rests on."""
    return [
        "An estimate, not a measurement.",
        f"Compliance k from {output.compliance.label}." if output.compliance else "",
        sentence(output.basis),
        *map(sentence, output.notes),
        *absences(output_values(output)),
    ]


def site_rows(output: CardiacOutput) -> list[tuple[str, ...]]:
    """The cells under `SITE_COLUMNS`."""
    return [
        (
            ROLE_NAMES[role],
            number(site.l_min),
            number(site.tau_s, 2),
            f"{site.weight:.0%}" if site.weight and output.l_min else ABSENT,
            ABSENT if site.mean_mmhg is None else "Cuff" if site.from_cuff else "Own, mmHg",
        )
        for role, site in output.sites.items()
    ]


def site_notes(output: CardiacOutput) -> list[str]:
    """Why a site has no figure, and why the estimate may differ from those that there are."""
    differs = False
    if output.mean_mmhg and output.tau_s:  # tau is shown even where there is no k for a flow
        sites = output.sites.values()
        pooled = sum(s.weight * s.mean_mmhg / s.tau_s for s in sites if s.mean_mmhg and s.tau_s)
        differs = abs(pooled * output.tau_s / output.mean_mmhg - 1) >= SHOWN_SHARE
    return [LEANS_ON_PULSE] * differs + [
        f"{ROLE_NAMES[role]}: {sentence(site.reason)}"
        for role, site in output.sites.items()
        if site.reason and site.reason != output.reason
    ]


def trend_note(output: CardiacOutput) -> str:
    """What the trend assumes, and the commonest reason for a minute without a value."""
    gaps = Counter(point.reason for point in output.trend if point.l_min is None)
    if not gaps:
        return sentence(output.trend_note)
    missing = f"No estimate in {gaps.total()} of {len(output.trend)} minutes."
    return f"{sentence(output.trend_note)} {missing} {sentence(gaps.most_common(1)[0][0])}".strip()


def leading_site(output: CardiacOutput) -> str | None:
    """Of the sites that have an impulse response, the one with most say in the estimate."""
    fitted = [role for role, site in output.sites.items() if site.response]
    return max(fitted, key=lambda role: output.sites[role].weight, default=None)


def contour_values(contour: Contour) -> list[Value]:
    return [
        Value(name, number(getattr(contour, key), digits), unit, detail, contour.reasons.get(key))
        for key, (name, digits, unit, detail) in CONTOUR.items()
    ]


def contour_note(contour: Contour) -> str:
    if contour.beat is None:
        return ""
    return (
        f"Mean of {counted(contour.beat.beats_used, 'carotid beat')}. P1 and P2 are the first and "
        "second systolic waves; a hollow mark is a shoulder, not a peak."
    )


def ppg_values(ppg: "PpgResult") -> list[Value]:
    spread = "" if ppg.transit_sd_ms is None else f"SD {ppg.transit_sd_ms:.1f} ms"
    curve = "sensor's own curve" if ppg.spo2_calibrated else "uncalibrated"
    kept = None if ppg.kept_share is None or not ppg.windows_s.size else 100 * ppg.kept_share
    why = ppg.quality.reason
    return [
        Value("Transit time", number(ppg.transit_ms, 0), "ms", spread, why, ppg.quality.level),
        Value("SpO2", number(ppg.spo2_percent, 0), "%", curve, ppg.spo2_reason),
        Value("Samples kept", number(kept, 0), "%", f"{ppg.windows.kind} windows", why),
    ]


def ppg_notes(ppg: "PpgResult") -> list[str]:
    if not ppg.quality.usable:
        return [sentence(ppg.quality.reason)]
    notes = [sentence(ppg.quality.reason), sentence(ppg.spo2_reason), PPG_TRANSIT]
    return list(filter(None, notes))
