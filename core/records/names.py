"""Comparing names as people type them."""

import unicodedata
from datetime import date
from difflib import SequenceMatcher

# Letters that Unicode does not take apart, with what is typed for them on other keyboards.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"}
)
SIMILAR = 0.8  # a slip of one letter in five


def fold(text: str) -> str:
    """The words of `text` without case, accents, width or punctuation, one space apart."""
    apart = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    kept = (
        " " if character.isspace() or character == "," else character
        for character in apart.translate(_PLAIN)
        if character.isspace() or character == "," or _is_significant(character)
    )
    # Composed again, or the Korean 이 would be found inside 임.
    return " ".join(unicodedata.normalize("NFC", "".join(kept)).split())


def same_name(first_key: str, second_key: str) -> bool:
    """Whether two folded names differ only in spacing or in the order of their words."""
    first = first_key.split()
    second = second_key.split()
    return bool(first) and (sorted(first) == sorted(second) or "".join(first) == "".join(second))


def similar_name(first_key: str, second_key: str) -> bool:
    """Whether two folded names differ by a slip, or by a middle name."""
    fewer, more = sorted((set(first_key.split()), set(second_key.split())), key=len)
    if len(fewer) > 1 and fewer <= more:
        return True
    spellings = zip(_spellings(first_key), _spellings(second_key), strict=True)
    return any(SequenceMatcher(None, *pair).ratio() >= SIMILAR for pair in spellings)


def similar_date(first: date | None, second: date | None) -> bool:
    """Whether two birth dates could be one: unknown, one part mistyped, or day for month."""
    if first is None or second is None:
        return True
    alike = (first.year == second.year) + (first.month == second.month) + (first.day == second.day)
    swapped = (first.year, first.month, first.day) == (second.year, second.day, second.month)
    return alike >= 2 or swapped


def _is_significant(character: str) -> bool:
    category = unicodedata.category(character)
    is_apostrophe = character in "ʼʻ"  # letters to Unicode
    return category[0] in "LNM" and not unicodedata.combining(character) and not is_apostrophe


def _spellings(key: str) -> list[str]:
    # Taken apart, one wrong letter of a Korean syllable counts as one letter.
    words = unicodedata.normalize("NFD", key).split()
    return ["".join(words), "".join(sorted(words))]
