"""Comparing names as people type them."""

import unicodedata
from datetime import date
from difflib import SequenceMatcher

# Letters that Unicode does not take apart, with what is typed for them on other keyboards.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"}
)
SIMILAR_SPELLING = 0.8  # a slip of one letter in five


def fold(text: str) -> str:
    """The words of `text` without case, accents, width or punctuation, one space apart."""
    apart = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    kept = []
    for character in apart.translate(_PLAIN_LETTERS):
        if character.isspace() or character == ",":
            kept.append(" ")
        elif _is_significant(character):
            kept.append(character)
    # Composed again, or the Korean 이 would be found inside 임.
    return " ".join(unicodedata.normalize("NFC", "".join(kept)).split())


def same_name(first_key: str, second_key: str) -> bool:
    """Whether two folded names differ only in spacing or in the order of their words."""
    first = first_key.split()
    second = second_key.split()
    return bool(first) and (sorted(first) == sorted(second) or "".join(first) == "".join(second))


def similar_name(first_key: str, second_key: str) -> bool:
    """Whether two folded names differ by a slip, or by a middle name."""
    first = set(first_key.split())
    second = set(second_key.split())
    if min(len(first), len(second)) > 1 and (first <= second or second <= first):
        return True
    spellings = zip(_spellings(first_key), _spellings(second_key), strict=True)
    return any(SequenceMatcher(None, *pair).ratio() >= SIMILAR_SPELLING for pair in spellings)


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
