"""The settings that a claim is checked under, as both file formats write them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from peakonsym._errors import InputError
from peakonsym.claims import limits
from peakonsym.claims.places import NOWHERE, Place, shorten, suggestion
from peakonsym.claims.syntax import Interval
from peakonsym.equations import EQUATIONS, find_equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.train import Train

Size = int | str | None  # a number of sites, "all", or nothing

# The settings that declare names, and what a message calls a name of each kind.
KINDS = {
    "symbols": "a positive constant",
    "reals": "a real constant",
    "functions": "a function of t",
    "fields": "a field",
}

_SWITCH = {"": True, "yes": True, "true": True, "on": True}
_SWITCH |= dict.fromkeys(("no", "false", "off", "none"), False)


@dataclass(frozen=True)
class Declaration:
    """One entry of a line such as `symbols: h, z[1..N]`. The `kind` is the word before the colon.

    `extents` has the values that each index may take. Their ends depend only on N.
    """

    name: str
    extents: tuple[Interval, ...] = ()
    kind: str = "symbols"
    place: Place = field(default=NOWHERE, compare=False, repr=False)

    @property
    def key(self) -> tuple[str, int]:
        return self.name, len(self.extents)

    @property
    def moves(self) -> bool:
        return self.kind in ("functions", "fields")


@dataclass(frozen=True)
class Setting:
    """`equation` is None for an author's own system. A layout or multiplicities may stand for `n`.

    `symbols` has the declared names of all four kinds.
    """

    equation: str | None = None
    n: tuple[Size, ...] | None = None
    layout: str | None = None
    multiplicities: tuple[int, ...] | None = None
    antiresonant: bool = False
    symbols: frozenset[Declaration] = frozenset()

    @property
    def sizes(self) -> tuple[Size, ...]:
        implied = len(self.layout or "") or sum(self.multiplicities or ())
        return self.n or (implied or None,)

    @property
    def is_special(self) -> bool:
        return bool(self.layout or self.multiplicities or self.antiresonant)

    @property
    def has_fields(self) -> bool:
        return any(declared.kind == "fields" for declared in self.symbols)

    def train(self, n: Size) -> Train | None:
        if self.equation is None:
            return None
        return _train(replace(self, n=None, symbols=frozenset()), n)

    def check(self) -> None:
        """Raise an `InputError` unless every size selects a train."""
        if self.is_special and self.equation is None:
            raise InputError("a layout, multiplicities or antiresonance needs an equation")
        if self.is_special and self.n == ("all",):
            raise InputError("N = all does not go with a layout, multiplicities or antiresonance")
        for n in self.sizes:
            if n != "all":
                self.train(n)


@cache
def _train(setting: Setting, n: int | None) -> Train:
    return make_train(
        str(setting.equation),
        n,
        layout=setting.layout,
        multiplicities=setting.multiplicities,
        antiresonant=setting.antiresonant,
        limit=limits.SITES,
    )


def read_equation(text: str) -> str | None:
    if text.strip().casefold() == "none":
        return None
    try:
        return find_equation(text).name
    except InputError:
        known = [*EQUATIONS, "none"]
        message = f"unknown equation {shorten(text)!r}; the known ones are {', '.join(known)}"
        raise InputError(message + suggestion(text, known)) from None


def read_sizes(text: str) -> tuple[Size, ...]:
    """`3`, `2..4`, `2, 4..6` or `all`."""
    if text.strip().casefold() == "all":
        return ("all",)
    sizes: set[int] = set()
    for part in text.split(","):
        if not (ends := re.fullmatch(r"\s*([0-9]+)\s*(?:\.\.\s*([0-9]+)\s*)?", part)):
            raise InputError(f"N is a number, a range such as 2..4, or all, not {shorten(text)!r}")
        low, high = _count(ends[1], "N"), _count(ends[2] or ends[1], "N")
        if low > high:
            raise InputError(f"the range {low}..{high} of N is empty")
        sizes.update(range(low, high + 1))
    return tuple(sorted(sizes))


def _count(text: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]+", text := text.strip()) or not text.strip("0"):
        raise InputError(f"{what} must be a positive integer, not {shorten(text)!r}")
    if len(text) > 9 or int(text) > limits.SITES:
        raise InputError(f"{what} = {shorten(text)} is past the limit of {limits.SITES}")
    return int(text)


def _read_layout(text: str) -> str | None:
    if not (word := text.strip().casefold()):
        raise InputError("the layout is missing; it is a word such as uuv")
    return None if word == "none" else word


def _read_multiplicities(text: str) -> tuple[int, ...] | None:
    if text.strip().casefold() == "none":
        return None
    return tuple(_count(part, "a multiplicity") for part in text.split(","))


def _read_switch(text: str) -> bool:
    if (word := text.strip().casefold()) not in _SWITCH:
        raise InputError(f"antiresonant is yes or no, not {shorten(text)!r}")
    return _SWITCH[word]


# How to read each field of a setting, except the symbols, which each format spells its own way.
READERS: Mapping[str, Any] = {
    "equation": read_equation,
    "n": read_sizes,
    "layout": _read_layout,
    "multiplicities": _read_multiplicities,
    "antiresonant": _read_switch,
}
