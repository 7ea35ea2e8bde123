"""What a header says: its unit, and whether it names a role, a time or a sample counter."""

import re
import unicodedata
from dataclasses import dataclass


def by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


CLOCK_UNIT = "clock"  # times that were written as hours, minutes and seconds, held in seconds
SECONDS_IN = {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60, "h": 3600, "d": 86400}
_UNITS = by_spelling(
    {
        "s": "s sec secs second seconds sek 초",
        "ms": "ms msec msecs millis millisec millisecond milliseconds 밀리초",
        "µs": "μs us μsec usec micros microsec microsecond microseconds",
        "ns": "ns nanoseconds",
        "min": "min mins minute minutes 분",
        "h": "h hrs hours",
        "d": "days",
        "mmHg": "mmhg torr",
        "kPa": "kpa",
        "cmH2O": "cmh2o",
        "V": "v volt volts",
        "mV": "mv millivolt millivolts",
        "µV": "μv uv microvolt microvolts",
        "a.u.": "au a.u. a.u nu arb",
        "counts": "counts adc adu",
        "samples": "samples",
        "%": "%",
    }
)
# At the end of a name these are more often a lead or a statistic than a unit.
_ONLY_IN_BRACKETS = {"V"}
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[{]([^()\[\]{}]*)[)\]}]")
_SUFFIXED = re.compile(r"(.+?)[\s_/,.-]+(?:in[\s_])?(mm\s?hg|[^\s_/,.-]+)", re.IGNORECASE)
LONGEST_HEADER = 200

_TIME_WORDS = by_spelling(
    {
        "time": "time times t timestamp timestamps datetime elapsed clock zeit temps tiempo tempo "
        "tijd tid 시간 시각 경과시간 측정시간",
        "filler": "date stamp relative rel absolute abs unix epoch utc sample of day in and 경과",
    }
)
_COUNTERS = by_spelling(
    {
        "counter": "sample samples sampleno samplenumber sampleindex sampleinterval index idx n no "
        "nr nseq seq row frame counter unnamed0 번호 순번 샘플"
    }
)

_ROLE_WORDS = by_spelling(
    {
        "ecg": "ecg ekg ecgbit electrocardiogram",
        "pcg": "pcg phono phonocardiogram heartsound heartsounds",
        "carotid": "carotid carotis karotis carotide carotida",
        "brachial": "brachial brachialis",
        "radial": "radial radialis radiale",
        "femoral": "femoral femoralis femorale",
        "pedal": "pedal pedis dorsalispedis ankle tibial tibialis",
        "ppg": "ppg pleth plethysmogram photoplethysmogram bvp",
        "red": "red",
        "infrared": "infrared ir",
    }
)
# Korean is written without spaces between these and their qualifiers.
_ROLE_STEMS = by_spelling(
    {
        "ecg": "심전도",
        "pcg": "심음",
        "carotid": "경동맥",
        "brachial": "상완동맥",
        "radial": "요골동맥",
        "femoral": "대퇴동맥",
        "pedal": "족배동맥 발목",
        "ppg": "광용적맥파",
        "red": "적색광",
        "infrared": "적외선",
    }
)
_ABBREVIATIONS = by_spelling({"carotid": "car", "femoral": "fem fap", "radial": "rad"})
# Best first: in most people the R wave is tallest in II and in the left chest leads, and small
# beside muscle noise in I. "" is a channel named only ECG.
_LEADS = (
    "ii", "mlii", "", "v5", "v6", "v4", "iii", "mliii", "avf", "i", "mli",
    "mcl1", "mcl", "v", "v1", "v2", "v3", "avl", "avr",
)  # fmt: skip
_ARTERIAL_LINES = ("abp", "art", "art1", "art2", "arterial", "arterialbloodpressure", "동맥압")
# A name with one of these is something worked out from a waveform, not the waveform.
_DERIVED = by_spelling(
    {
        "derived": "hr rate bpm rr sys systolic sbp dia diastolic dbp mean map quality sqi flag "
        "status peak peaks mark marker label annotation onset foot time delay ptt pwv path "
        "distance flow velocity diameter resp fs gain st 심박수"
    }
)
_REMARKS = by_spelling(
    {"remark": "comment note remark event trigger tag text kommentar commentaire 비고 메모"}
)


@dataclass(frozen=True)
class Claim:
    """A role that a name suggests. Among claims to one role, the lowest `rank` is best."""

    role: str
    rank: int = 0
    site_assumed: bool = False


def folded(text: str) -> str:
    """Text without differences of case, width, spacing or Unicode composition."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", name)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced))
    return re.findall(r"[^\W\d_]+|\d+", folded(plain))


def known_unit(text: str) -> str | None:
    """The usual spelling of a unit, with or without brackets around it."""
    return _UNITS.get(folded(text).replace(" ", "").strip("()[]{}'"))


def tidy_unit(text: str) -> str:
    return known_unit(text) or text.strip("()[]{}' ")


def split_unit(header: str) -> tuple[str, str]:
    """`radial (mmHg)`, `radial [mm Hg]` and `radial_mmhg` all give `radial` and `mmHg`."""
    header = " ".join(header[:LONGEST_HEADER].split()).strip("'")
    for pattern in (_BRACKETED, _SUFFIXED):
        if (match := pattern.fullmatch(header)) and match[1] and (unit := known_unit(match[2])):
            is_statistic = unit in SECONDS_IN and not is_time(match[1])
            if pattern is _BRACKETED or not (unit in _ONLY_IN_BRACKETS or is_statistic):
                return match[1], unit
    return header, ""


def is_time(name: str) -> bool:
    words = [word for word in words_of(name) if not word.isdigit()]
    kinds = {"time" if known_unit(word) in SECONDS_IN else _TIME_WORDS.get(word) for word in words}
    return "time" in kinds and None not in kinds


def mentions_time(name: str) -> bool:
    """As `carotid time` and `t_fem` do."""
    return any(_TIME_WORDS.get(word) == "time" for word in words_of(name))


def without_time(name: str) -> str:
    """The rest of a time column's name, joined up: `fem` of `t_fem (ms)`."""
    timeless = (word for word in words_of(name) if known_unit(word) not in SECONDS_IN)
    return "".join(word for word in timeless if word not in _TIME_WORDS and word != "x")


def time_unit(name: str, unit: str) -> str | None:
    """The unit of a time column, which may be its name, as in `seconds`."""
    if unit == CLOCK_UNIT:
        return "s"
    stated = [unit] if unit else [known_unit(word) for word in words_of(name)]
    return next((u for u in stated if u in SECONDS_IN), None)


def is_counter(name: str) -> bool:
    return name.strip() == "#" or "".join(words_of(name)) in _COUNTERS


def is_remark(name: str) -> bool:
    """Whether a column of this name is filled only now and then."""
    return any(word in _DERIVED or word.removesuffix("s") in _REMARKS for word in words_of(name))


def claim_of(name: str) -> Claim | None:
    words = words_of(name)
    if not words or any(word in _DERIVED for word in words):
        return None
    joined = "".join(words)
    found = {_ROLE_WORDS[word] for word in (*words, joined) if word in _ROLE_WORDS}
    found |= {role for stem, role in _ROLE_STEMS.items() if stem in joined}
    lead = re.sub("ecg|ekg|lead|심전도", "", joined)
    if found == {"ecg"} or (not found and lead and lead in _LEADS):
        return Claim("ecg", _LEADS.index(lead if lead in _LEADS else ""))
    if len(found) > 1:
        found -= {"ppg", "red"} if "infrared" in found else {"ppg"}  # as in `PPG red`
    if len(found) > 1:
        return None
    if found:
        return Claim("infrared" if "infra" in words else found.pop())
    if joined in _ABBREVIATIONS:
        return Claim(_ABBREVIATIONS[joined], rank=1)
    line = joined.removesuffix("pressure") if joined not in _ARTERIAL_LINES else joined
    if line in _ARTERIAL_LINES:
        return Claim("radial", 2 + _ARTERIAL_LINES.index(line), site_assumed=True)
    return None


def is_known(header: str) -> bool:
    """Whether a cell reads like the name of a column that we know."""
    name, _ = split_unit(header)
    return known_unit(name) is None and bool(claim_of(name) or is_time(name) or is_counter(name))
