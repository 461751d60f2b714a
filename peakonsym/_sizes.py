"""Read values of N, in the one notation of commands, claim files, manuscripts and manifests."""

import re

from peakonsym._errors import InputError

MOST_VALUES = 1000
_DIGITS = 18


def read_sizes(text: str, limit: int, every: str = "all") -> tuple[int | str, ...]:
    """The sizes that a list of numbers and ranges names, in increasing order and each once.

    The word `every`, in either letter case, stands for all sizes at once and is returned as it is.

    >>> read_sizes("6, 2..4", limit=100), read_sizes("All", limit=100)
    ((2, 3, 4, 6), ('all',))
    """
    if text.strip().casefold() == every.casefold():
        return (every,)
    sizes: set[int] = set()
    for part in text.split(","):
        if not (ends := re.fullmatch(r"\s*(\+?[0-9]+)\s*(?:\.\.\s*(\+?[0-9]+)\s*)?", part)):
            raise InputError(
                "N must be a positive integer, a range such as 2..4, a list such as 2, 5..6, "
                f"or {every}, not {text[:40]!r}"
            )
        low, high = read_count(ends[1], "N", limit), read_count(ends[2] or ends[1], "N", limit)
        if low > high:
            raise InputError(f"the range {low}..{high} of N runs backward, so it is empty")
        sizes.update(range(low, min(high, low + MOST_VALUES) + 1))
        if len(sizes) > MOST_VALUES:
            raise InputError(f"this range is past the limit of {MOST_VALUES} values; try {every}")
    return tuple(sorted(sizes))


def read_count(text: str, what: str, limit: int | None = None) -> int:
    """One positive integer. `what` names it in the error message."""
    if not re.fullmatch(r"\s*\+?[0-9]+\s*", text) or not text.strip().strip("+0"):
        raise InputError(f"{what} must be a positive integer, not {text[:40]!r}")
    if len(digits := text.strip()) > _DIGITS:
        bound = "the limit" if limit is None else f"the limit of {limit}"
        raise InputError(f"{what} is past {bound}: it has {len(digits)} digits")
    if limit is not None and int(digits) > limit:
        raise InputError(f"{what} = {int(digits)} is past the limit of {limit}")
    return int(digits)
