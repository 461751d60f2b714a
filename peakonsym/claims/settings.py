"""Read the values of settings, as both file formats write them, and find the train they select."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

from peakonsym._errors import InputError
from peakonsym._sizes import read_count, read_sizes
from peakonsym.equations import EQUATIONS, find_equation
from peakonsym.equations.selection import make_train, require_feature
from peakonsym.equations.train import Train
from peakonsym.language import limits
from peakonsym.language.places import shorten, suggestion
from peakonsym.language.settings import EVERY_LAYOUT, Setting, Size

MAX_N_EVERY_LAYOUT = 8  # there are 2^(N − 1) layouts

_SWITCH = {"": True, "yes": True, "true": True, "on": True}
_SWITCH |= dict.fromkeys(("no", "false", "off", "none"), False)


def train_of(setting: Setting, n: Size) -> Train | None:
    """The built-in closed form that the setting selects, or None for an author's own system."""
    if setting.equation is None:
        return None
    layout = setting.chosen if setting.layout == EVERY_LAYOUT else setting.layout
    return _train(replace(setting, n=None, layout=layout, symbols=frozenset()), n)


def check_setting(setting: Setting) -> None:
    """Raise an `InputError` unless every size selects a train."""
    if setting.is_special and setting.equation is None:
        raise InputError("a layout, multiplicities or antiresonance needs an equation")
    if setting.is_special and setting.n == ("all",):
        raise InputError("N = all does not go with a layout, multiplicities or antiresonance")
    if setting.layout == EVERY_LAYOUT:
        require_feature(EQUATIONS[str(setting.equation)], "a layout", "has_layouts")
        if any(isinstance(n, int) and n > MAX_N_EVERY_LAYOUT for n in setting.sizes):
            raise InputError(f"layout all is limited to N ≤ {MAX_N_EVERY_LAYOUT}")
    for n in setting.sizes:
        if n != "all":
            train_of(setting, n)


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
