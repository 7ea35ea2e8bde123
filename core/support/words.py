"""Small pieces of English that messages share."""


def counted(count: int, noun: str) -> str:
    """Such as "1 beat" or "3,000 beats"."""
    return f"{count} {noun}" if count == 1 else f"{count:,} {noun}s"
