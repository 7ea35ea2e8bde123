"""From tape measurements on the body to the path that each pulse travels."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

from core.clinical.fields import FieldError, check_field
from core.inputs.recording import SEGMENTS
from core.inputs.subject import PATH_LIMITS_CM

DIRECT_FACTOR = 0.8  # Van Bortel 2012
HEIGHT_FACTOR = 0.29  # Filipovsky 2010; no further 0.8 applies

CONVENTIONS = {
    "direct": "Direct distance × 0.8",
    "subtracted": "Subtracted distance",
    "height": "From height",
}


@dataclass(frozen=True)
class Tape:
    """One measurement between two landmarks: a pulse site, or `notch` for the sternal notch."""

    label: str
    start: str
    end: str
    limits_cm: tuple[float, float]
    height_shares: tuple[float, float]


# The limits hold any child of school age or adult. The shares of height lie about a third
# either side of usual proportions, which catches inches and most swapped entries.
TAPES = {
    "carotid_femoral_cm": Tape("Carotid to femoral", "carotid", "femoral", (30, 100), (0.24, 0.5)),
    "notch_carotid_cm": Tape("Notch to carotid", "notch", "carotid", (3, 20), (0.02, 0.12)),
    "notch_femoral_cm": Tape("Notch to femoral", "notch", "femoral", (27, 95), (0.21, 0.46)),
    "notch_radial_cm": Tape("Notch to radial", "notch", "radial", (33, 115), (0.28, 0.56)),
    "femoral_pedal_cm": Tape("Femoral to pedal", "femoral", "pedal", (40, 135), (0.33, 0.65)),
}
# The same limits for effective paths: 0.8 of the direct tape, and the arm's less a usual neck.
PLAUSIBLE_PATHS_CM = {"aortic": (22.0, 80.0), "arm": (26.0, 106.0), "leg": (40.0, 135.0)}
PLAUSIBLE_PATH_SHARES = {"aortic": (0.18, 0.41), "arm": (0.22, 0.52), "leg": (0.33, 0.65)}


@dataclass(frozen=True, kw_only=True)
class Distances:
    """Tape measurements in cm (see `TAPES`), and the convention for the aortic path.

    `convention` is a key of `CONVENTIONS`. `paths_cm` gives the effective paths, for a `Subject`.
    Any entry may be absent; a segment that needs it then has no path. An implausible entry
    raises `FieldError`, whose `field` is the entry's name. `stated_cm` holds effective paths that
    came with a file, each of which serves until its tapes are entered.

    >>> from core.clinical import Distances
    >>> Distances(carotid_femoral_cm=60).paths_cm
    {'aortic': 48.0}
    """

    convention: str = "direct"
    carotid_femoral_cm: float | None = None
    notch_carotid_cm: float | None = None
    notch_femoral_cm: float | None = None
    notch_radial_cm: float | None = None
    femoral_pedal_cm: float | None = None
    height_cm: float | None = None
    stated_cm: Mapping[str, float] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.convention not in CONVENTIONS:
            raise FieldError(
                f"The convention must be one of {', '.join(CONVENTIONS)}, not '{self.convention}'.",
                "convention",
            )
        check_field("height_cm", self.height_cm)
        for field, tape in TAPES.items():
            check_field(field, getattr(self, field), (tape.label, *tape.limits_cm, "cm"))
            self._check_proportion(field, tape)
        for segment, path_cm in self.paths_cm.items():
            limits = (f"The {segment} path", *PATH_LIMITS_CM, "cm")
            check_field(self.fields_of(segment)[0], path_cm, limits)

    def fields_of(self, segment: str) -> tuple[str, ...]:
        """The entries that this segment's path is made from. A second is taken from the first."""
        return {
            "direct": ("carotid_femoral_cm",),
            "subtracted": ("notch_femoral_cm", "notch_carotid_cm"),
            "height": ("height_cm",),
            "arm": ("notch_radial_cm", "notch_carotid_cm"),
            "leg": ("femoral_pedal_cm",),
        }[self.convention if segment == "aortic" else segment]

    @property
    def paths_cm(self) -> dict[str, float]:
        """The effective path of each segment that has all its entries."""
        paths = dict(self.stated_cm)
        for segment in SEGMENTS:
            lengths = [getattr(self, field) for field in self.fields_of(segment)]
            if None not in lengths:
                paths[segment] = round(self._factor(segment) * (lengths[0] - sum(lengths[1:])), 6)
        return paths

    def taped(self, segment: str) -> bool:
        """Whether the segment's path comes from entries here, by a known convention."""
        return all(getattr(self, field) is not None for field in self.fields_of(segment))

    def describe(self, segment: str) -> str:
        """How the path was found, for print, as in `0.8 × carotid to femoral 60 cm = 48.0 cm`."""
        entries = {_label(field): getattr(self, field) for field in self.fields_of(segment)}
        if missing := [label for label, length in entries.items() if length is None]:
            if segment in self.stated_cm:
                return f"{self.stated_cm[segment]:.1f} cm, as the file states it"
            return f"not measured: needs {' and '.join(missing)}"
        terms = " − ".join(f"{label} {length:g} cm" for label, length in entries.items())
        factor = self._factor(segment)
        if factor == 1 and len(entries) == 1:
            return terms
        scaled = terms if factor == 1 else f"{factor:g} × {terms}"
        return f"{scaled} = {self.paths_cm[segment]:.1f} cm"

    def _factor(self, segment: str) -> float:
        factors = {"direct": DIRECT_FACTOR, "height": HEIGHT_FACTOR}
        return factors.get(self.convention, 1.0) if segment == "aortic" else 1.0

    def _check_proportion(self, field: str, tape: Tape) -> None:
        length_cm = getattr(self, field)
        if length_cm is None or self.height_cm is None:
            return
        low, high = (round(share * self.height_cm) for share in tape.height_shares)
        if not low <= length_cm <= high:
            raise FieldError(
                f"{tape.label} should be {low} to {high} cm at a height of {self.height_cm:g} cm, "
                f"not {length_cm:g}. Check both.",
                field,
            )


def path_limits_cm(segment: str, height_cm: float | None) -> tuple[float, float]:
    """The effective paths that are plausible at this height, or for anyone if it is unknown."""
    if height_cm is None:
        return PLAUSIBLE_PATHS_CM[segment]
    low, high = PLAUSIBLE_PATH_SHARES[segment]
    return low * height_cm, high * height_cm


def _label(field: str) -> str:
    return TAPES[field].label.lower() if field in TAPES else "height"
