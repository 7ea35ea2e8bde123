"""Reference values for aortic PWV. The tables, with source and status, are in `resources`."""

from dataclasses import dataclass

from core.clinical.tables import table

CUTOFF_M_S = 10.0  # Van Bortel 2012, for a path of 0.8 x the direct distance
ADULT_YEARS = 18


@dataclass(frozen=True)
class Band:
    """Aortic PWV for ages from `from_years` up to, not including, `to_years` (None: no limit)."""

    pressure_class: str
    from_years: int
    to_years: int | None
    p10_m_s: float
    median_m_s: float
    p90_m_s: float

    @property
    def ages(self) -> str:
        """The age group in words, as in `40–49` or `70 and over`."""
        if self.to_years is None:
            return f"{self.from_years} and over"
        return f"{self.from_years}–{self.to_years - 1}"


def pressure_class(sbp_mmhg: float | None, dbp_mmhg: float | None) -> str | None:
    """`optimal`, `normal`, `high normal`, `grade I` or `grade II/III`; None without both values.

    Pressures count as they are printed, to the whole mmHg, and the higher class decides.
    """
    if sbp_mmhg is None or dbp_mmhg is None:
        return None
    return [
        name
        for name, (systolic, diastolic) in table("pressure_classes")["classes"].items()
        if round(sbp_mmhg) >= systolic or round(dbp_mmhg) >= diastolic
    ][-1]


def age_chart(pressure_class: str | None) -> tuple[Band, ...]:
    """The bands of one pressure class, youngest first; none for a class of None."""
    if pressure_class is None:
        return ()
    reference = table("aortic_reference")
    starts = reference["age_from_years"]
    rows = zip(starts, [*starts[1:], None], reference["classes"][pressure_class], strict=True)
    return tuple(Band(pressure_class, start, stop, *values) for start, stop, values in rows)


def reference_band(age_years: float | None, pressure_class: str | None) -> Band | None:
    """The band for one person; None under 18 years, or when age or class is unknown."""
    if age_years is None:
        return None
    reached = [band for band in age_chart(pressure_class) if band.from_years <= age_years]
    return reached[-1] if reached else None


def reference_source() -> str:
    """The citation and its status, to print under the age chart."""
    return "{source}. {status}".format(**table("aortic_reference"))
