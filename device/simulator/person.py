"""Who is simulated, and how well the sensors sit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from core.errors import InputError, check_range
from core.inputs.recording import SEGMENTS
from core.inputs.subject import Subject

DEFAULT_PWV_M_S = {"aortic": 7.0, "arm": 8.6, "leg": 9.4}
DEFAULT_PATHS_CM = {"aortic": 50.0, "arm": 60.0, "leg": 85.0}
SIMULATED_PWV_M_S = (3, 25)
MEAN_PRESSURE_SHARE = 0.4  # of the cuff's pulse pressure, above diastolic
HIGHEST_PRESSURE_RATIO = 4  # beyond it, no pulse of a human shape has that mean
PERSON_LIMITS = {
    "heart_rate_bpm": ("Heart rate", 30, 200, "bpm"),
    "cardiac_output_l_min": ("Cardiac output", 1, 25, "L/min"),
    "spo2_percent": ("SpO2", 60, 100, "%"),
    "breaths_per_min": ("Breathing", 0, 60, "breaths a minute"),
    "variability": ("Variability", 0, 3, "times the usual"),
    "noise": ("Noise", 0, 100, "times the usual"),
    "drift": ("Drift", 0, 100, "times the usual"),
    "mains_hz": ("The mains frequency", 0, 60, "Hz"),
    "t_wave_mv": ("The T wave", -3, 3, "mV"),
    "rise_time_sd": ("The rise time's SD", 0, 0.06, "of it"),
    "venous_wave": ("The venous wave", 0, 1, "of the pulse"),
    "ppg_delay_s": ("The PPG delay", 0, 2, "s"),
}


@dataclass(frozen=True, kw_only=True)
class SimulatedPerson:
    """Who `simulate` records. The same values always give the same signals.

    The pressures and heart rate fix the Windkessel's tau, and the cardiac output then fixes its
    compliance. The analysis takes its own from real people, so it returns this output only when it
    is given `truth`'s.

    Args:
        age_years, sex, height_cm, weight_kg, sbp_mmhg, dbp_mmhg: As in `Subject`.
        heart_rate_bpm, cardiac_output_l_min, spo2_percent, breaths_per_min: The true values.
        pwv_m_s, paths_cm: By segment; those left out keep their defaults.
        variability: Of rate and stroke volume. This and the next two are multiples of a good
            bedside recording's, and 0 turns each off.
        noise: Hiss, and hum at `mains_hz`.
        drift: Of each channel's baseline.
        ecg_inverted, t_wave_mv: The ECG's shape. The R wave is 1 mV.
        ectopic_every: Makes every nth beat a premature ventricular one.
        irregular: A rhythm as in atrial fibrillation.
        ppg_delay_s: A monitor's own delay of the PPG.
        calibrated: Gives pulses in mmHg, not in the volts of tonometers with gains of their own.
        seed: Of the random numbers.
        rise_time_sd: How much each site's upstroke varies in length from beat to beat, as a share
            of it and times `variability`. Real ones vary by 0.01 to 0.05.
        venous_wave: The jugular wave just before the carotid upstroke, as a share of the pulse.
        paced: A ventricular pacemaker at a fixed rate, with its spikes in the ECG.

    >>> import upstroke
    >>> person = upstroke.SimulatedPerson(age_years=70, pwv_m_s={"aortic": 12})
    >>> analysis = upstroke.analyze(upstroke.simulate(person), person.subject())
    >>> round(analysis.segments["aortic"].pwv_m_s)
    12
    """

    age_years: float = 45
    sex: str = "m"
    height_cm: float = 175
    weight_kg: float = 75
    sbp_mmhg: float = 126
    dbp_mmhg: float = 76
    heart_rate_bpm: float = 66
    pwv_m_s: Mapping[str, float] = field(default_factory=dict)
    paths_cm: Mapping[str, float] = field(default_factory=dict)
    cardiac_output_l_min: float = 5.0
    spo2_percent: float = 97
    breaths_per_min: float = 14
    variability: float = 1
    noise: float = 1
    drift: float = 1
    mains_hz: float = 50
    ecg_inverted: bool = False
    t_wave_mv: float = 0.28
    ectopic_every: int = 0
    irregular: bool = False
    ppg_delay_s: float = 0
    calibrated: bool = False
    seed: int = 0
    rise_time_sd: float = 0.02
    venous_wave: float = 0
    paced: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "pwv_m_s", {**DEFAULT_PWV_M_S, **self.pwv_m_s})
        object.__setattr__(self, "paths_cm", {**DEFAULT_PATHS_CM, **self.paths_cm})
        self.subject()
        if self.sbp_mmhg > HIGHEST_PRESSURE_RATIO * self.dbp_mmhg:
            raise InputError(
                f"A simulated systolic pressure is at most {HIGHEST_PRESSURE_RATIO} times the "
                f"diastolic, not {self.sbp_mmhg:g}/{self.dbp_mmhg:g}."
            )
        for attribute, (name, low, high, unit) in PERSON_LIMITS.items():
            check_range(name, getattr(self, attribute), low, high, unit)
        for segment, pwv_m_s in self.pwv_m_s.items():
            if segment not in SEGMENTS:
                raise InputError(f"'{segment}' is not a segment. Use {', '.join(SEGMENTS)}.")
            check_range(f"The {segment} PWV", pwv_m_s, *SIMULATED_PWV_M_S, "m/s")
        if self.ectopic_every < 0 or self.ectopic_every == 1:
            raise InputError("Ectopic beats come every 2 or more beats, or never (0).")
        if self.seed < 0:
            raise InputError(f"The seed must be 0 or more, not {self.seed}.")

    def subject(self) -> Subject:
        """What an operator would enter for this person."""
        return Subject(
            age_years=self.age_years,
            sex=self.sex,
            height_cm=self.height_cm,
            weight_kg=self.weight_kg,
            sbp_mmhg=self.sbp_mmhg,
            dbp_mmhg=self.dbp_mmhg,
            paths_cm=self.paths_cm,
        )

    def transit_s(self, segment: str) -> float:
        return self.paths_cm[segment] / 100 / self.pwv_m_s[segment]

    @property
    def period_s(self) -> float:
        return 60 / self.heart_rate_bpm

    @property
    def pulse_pressure_mmhg(self) -> float:
        return self.sbp_mmhg - self.dbp_mmhg

    @property
    def mean_mmhg(self) -> float:
        return self.dbp_mmhg + MEAN_PRESSURE_SHARE * self.pulse_pressure_mmhg

    @property
    def pace(self) -> float:
        """The length of systole as a multiple of that at 60 bpm, by Bazett's square root."""
        return float(min(self.period_s**0.5, 1.15))
