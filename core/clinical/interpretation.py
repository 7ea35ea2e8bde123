"""A PWV in plain words."""

from collections.abc import Iterable

from core.clinical.reference import ADULT_YEARS, CUTOFF_M_S, Band, pressure_class, reference_band
from core.inputs.settings import REFERENCE_METHODS, without_references
from core.inputs.subject import Subject
from core.results.quality import Level


def interpret(
    pwv_m_s: float | None,
    subject: Subject,
    *,
    segment: str = "aortic",
    quality: Level = "good",
    irregular: bool = False,
    convention: str | None = None,
    methods: Iterable[str] = (),
) -> str:
    """Say where a PWV lies, against the age band and the 10 m/s line, with any caveat.

    The value is judged as it is printed, to one decimal. There is no verdict for arm or leg,
    under 18 years, when the age is unknown, or when one of the foot `methods` behind the value
    is not one that the reference values assume. `convention` is that of `Distances`, if known.
    """
    name = f"{segment.capitalize()} PWV"
    if pwv_m_s is None or quality == "none":
        return f"{name} could not be measured."
    shown = round(pwv_m_s, 1)
    verdict = _verdict(shown, subject, segment)
    if others := " and ".join(without_references(methods)):
        verdict = (
            f". It uses {others} feet, to which reference values do not apply; "
            f"for a comparison, use {REFERENCE_METHODS[0]} feet."
        )
    sentences = [f"{name} is {shown:.1f} m/s{verdict}"]
    if irregular:
        sentences.append("The rhythm was irregular, so this value may not be valid.")
    if quality == "poor":
        sentences.append("Signal quality was poor: repeat the measurement before relying on it.")
    if segment == "aortic" and convention in ("subtracted", "height"):
        path = "a subtracted distance" if convention == "subtracted" else "a path from height"
        sentences.append(f"It uses {path}; reference values assume 0.8 × the direct distance.")
    return " ".join(sentences)


def _verdict(pwv_m_s: float, subject: Subject, segment: str) -> str:
    if segment != "aortic":
        return f". There are no agreed reference values for the {segment}."
    if subject.age_years is None:
        return ". Comparing it with reference values needs the age."
    if subject.age_years < ADULT_YEARS:
        return f". Reference values do not apply under {ADULT_YEARS} years of age."
    side = "above" if pwv_m_s > CUTOFF_M_S else "at" if pwv_m_s == CUTOFF_M_S else "below"
    line = f"{side} the {CUTOFF_M_S:g} m/s threshold for raised aortic stiffness"
    band = reference_band(subject.age_years, pressure_class(subject.sbp_mmhg, subject.dbp_mmhg))
    if band is None:
        return f", {line}. Comparing it with others of this age needs a cuff pressure."
    return f", {line}. {_against_band(pwv_m_s, band)}"


def _against_band(pwv_m_s: float, band: Band) -> str:
    side = "above" if pwv_m_s > band.p90_m_s else "below" if pwv_m_s < band.p10_m_s else "within"
    return (
        f"It is {side} the usual range for ages {band.ages} with {band.pressure_class} blood "
        f"pressure ({band.p10_m_s:.1f}–{band.p90_m_s:.1f} m/s, 10th to 90th percentile)."
    )
