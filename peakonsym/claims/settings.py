"""The settings that a claim is checked under, as both file formats write them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product
from typing import Any

from peakonsym._errors import InputError
from peakonsym._sizes import read_count, read_sizes
from peakonsym.claims import limits
from peakonsym.claims.places import NOWHERE, Place, shorten, suggestion
from peakonsym.claims.syntax import Interval
from peakonsym.equations import EQUATIONS, find_equation
from peakonsym.equations.selection import make_train, require_feature
from peakonsym.equations.train import Train

Size = int | str | None  # a number of sites, "all", or nothing

# The settings that declare names, and what a message calls a name of each kind.
KINDS = {
    "symbols": "a positive constant",
    "reals": "a real constant",
    "functions": "a function of t",
    "fields": "a field",
}

EVERY_LAYOUT = "all"
MAX_N_EVERY_LAYOUT = 8  # there are 2^(N − 1) layouts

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

    `symbols` has the declared names of all four kinds. Under the layout "all", a claim is made for
    every layout of n sites, and `chosen` is the one for which it is being decided.
    """

    equation: str | None = None
    n: tuple[Size, ...] | None = None
    layout: str | None = None
    multiplicities: tuple[int, ...] | None = None
    antiresonant: int = False  # the number of pairs
    symbols: frozenset[Declaration] = frozenset()
    chosen: str | None = None

    @property
    def sizes(self) -> tuple[Size, ...]:
        if self.layout == EVERY_LAYOUT:
            return self.n or (None,)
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
        layout = self.chosen if self.layout == EVERY_LAYOUT else self.layout
        return _train(replace(self, n=None, layout=layout, symbols=frozenset()), n)

    def each_layout(self, n: Size) -> list["Setting"]:
        """One setting for each layout that is meant. Of two mirror images, u comes first in it."""
        if self.layout != EVERY_LAYOUT or not isinstance(n, int):
            return [self]
        words = ("u" + "".join(rest) for rest in product("uv", repeat=n - 1))
        return [replace(self, chosen=word) for word in words]

    def check(self) -> None:
        """Raise an `InputError` unless every size selects a train."""
        if self.is_special and self.equation is None:
            raise InputError("a layout, multiplicities or antiresonance needs an equation")
        if self.is_special and self.n == ("all",):
            raise InputError("N = all does not go with a layout, multiplicities or antiresonance")
        if self.layout == EVERY_LAYOUT:
            require_feature(EQUATIONS[str(self.equation)], "a layout", "has_layouts")
            if any(isinstance(n, int) and n > MAX_N_EVERY_LAYOUT for n in self.sizes):
                raise InputError(f"layout all is limited to N ≤ {MAX_N_EVERY_LAYOUT}")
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


def _read_layout(text: str) -> str | None:
    if not (word := text.strip().casefold()):
        raise InputError("the layout is missing; it is a word such as uuv")
    return None if word == "none" else word


def _read_multiplicities(text: str) -> tuple[int, ...] | None:
    if text.strip().casefold() == "none":
        return None
    return tuple(read_count(part, "a multiplicity", limits.SITES) for part in text.split(","))


def _read_pairs(text: str) -> int:
    if (word := text.strip().casefold()) in _SWITCH:
        return _SWITCH[word]
    if not word.isdigit():
        raise InputError(f"antiresonant is yes, no or a number of pairs, not {shorten(text)!r}")
    return read_count(word, "the number of pairs", limits.SITES)


# How to read each field of a setting, except the symbols, which each format spells its own way.
READERS: Mapping[str, Any] = {
    "equation": read_equation,
    "n": partial(read_sizes, limit=limits.SITES),
    "layout": _read_layout,
    "multiplicities": _read_multiplicities,
    "antiresonant": _read_pairs,
}
