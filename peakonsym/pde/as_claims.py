"""Peakon ODEs as the lines of a claim file, in sums over the sites."""

from collections.abc import Iterator
from itertools import groupby

import sympy
from sympy import Expr, S, Symbol

from peakonsym._errors import InputError
from peakonsym.equations.jets import MOMENTA, Jet
from peakonsym.pde.momenta import MEAN
from peakonsym.pde.odes import STRENGTHS, PeakonODEs
from peakonsym.pde.spelling import spelt

TYPICAL_SIZE = 6  # so many alternating sites have every kind of interval between them


def as_claims(odes: PeakonODEs, every_n: bool) -> str:
    """The declarations, the order of the sites, the waves there, and the ODEs.

    With `every_n` two components alternate, and an amplitude at the other one's site is not used.
    In a given layout such an amplitude is 0.
    """
    if any(parameter.name == "N" for parameter in odes.parameters):
        raise InputError("N is the number of sites in a claim file, so rename that parameter")
    return "\n".join(_ClaimLines(odes, every_n).lines()) + "\n"


class _ClaimLines:
    def __init__(self, odes: PeakonODEs, every_n: bool) -> None:
        self._odes, self._every_n = odes, every_n
        self._alternates = every_n and len(odes.rates) > 1
        self._has_layout = not every_n and len(odes.rates) > 1
        self._last = str(len(odes.layout)) if self._has_layout else "N"
        letters = (each for each in "kjilpqabcdefgh" if Symbol(each) not in odes.parameters)
        self._k, self._j = next(letters, "site"), next(letters, "other")

    def lines(self) -> Iterator[str]:
        odes, k, last = self._odes, self._k, self._last
        yield from ("equation: none", f"N: {'all' if self._every_n else len(odes.layout)}")
        lengths = sympy.Tuple(odes.scale, odes.period or 1).free_symbols
        for kind in ("symbols", "reals"):
            own = [p for p in odes.parameters if (p in lengths) == (kind == "symbols")]
            if letters := [parameter.name for parameter in own if parameter.name != "pi"]:
                yield f"{kind}: {', '.join(letters)}"
        runs = [*self._runs()]
        families = [f"x[1..{last}]"]
        for name in odes.forms:
            spans = [span for own, span in runs if own == name] or [f"1..{last}"] * (not runs)
            families += [f"{stem}[{span}]" for stem in self._stems(name) for span in spans]
        yield f"functions: {', '.join(families)}"
        inner = len(odes.layout) - 1 if self._has_layout else "N-1"
        yield f"assume: x[{k}] < x[{k}+1]  for {k} = 1..{inner}"
        if odes.period is not None:
            yield f"assume: x[{last}] < x[1] + {spelt(odes.period)}"
        yield ""
        for name in odes.forms:
            for span in (span for own, span in runs if own != name):
                site, reach = self._reach(span)
                yield from (f"{stem}[{site}] := 0{reach}" for stem in self._stems(name))
        used = sympy.Tuple(*odes.rates.values()).free_symbols
        if MEAN in used:
            yield f"mu := {spelt(2 * Symbol(f'sum(m[{k}], {k} = 1..N)') / odes.period)}"
        for name in odes.forms:
            yield from (self._wave(name, x) for x in (0, 1) if Jet(name, x).symbol in used)
        yield ""
        for first, (names, rates) in enumerate(odes.rates.items(), 1):
            reaches = [self._reach(span) for own, span in runs if own == names]
            if self._alternates:
                reaches = [(_site(first, k), f"  for {k} = 1..{_count(first, last)}")]
            for site, reach in reaches or [(k, "")] * (not runs):
                yield from (line + reach for line in self._rates(names, rates, site))

    def _reach(self, span: str) -> tuple[str, str]:
        """The index and the range with which to state something for a stretch of sites."""
        return (self._k, f"  for {self._k} = {span}") if ".." in span else (span, "")

    def _runs(self) -> Iterator[tuple[str, str]]:
        """In a given layout, each stretch of sites that have the same component."""
        sites = enumerate(self._odes.layout if self._has_layout else "", 1)
        for name, group in groupby(sites, key=lambda site: site[1]):
            first, *rest = (at for at, _ in group)
            yield name, f"{first}..{rest[-1]}" if rest else str(first)

    def _stems(self, name: str) -> list[str]:
        return [MOMENTA[name], *[STRENGTHS[name]] * self._odes.shocks]

    def _rates(self, names: str, rates: tuple[Expr, ...], site: str) -> Iterator[str]:
        odes = self._odes
        stems = [stem for name in names for stem in self._stems(name)]
        values = {own: Symbol(f"{stem}[{site}]") for own, stem in zip(odes.own, stems, strict=True)}
        for name in odes.forms:
            values |= {Jet(name, x).symbol: Symbol(f"{name}{'x' * x}[{site}]") for x in (0, 1)}
        for stem, rate in zip(["x", *stems], rates, strict=True):
            value = odes.pde.literal(rate.xreplace(values)) / (1 if stem == "x" else odes.scale)
            yield f"dt({stem}[{site}]) := {spelt(value)}"

    def _wave(self, name: str, order: int) -> str:
        """A wave at a site, or its slope times the length scale, as an average of the two sides."""
        odes, k, j = self._odes, self._k, self._j
        period = None if odes.period is None else odes.period / odes.scale
        first = 1 + (name == "v")
        other = _site(first, j) if self._alternates else j

        def term(site: str, side: int) -> Expr:
            distance = side * (Symbol(f"x[{site}]") - Symbol(f"x[{k}]")) / odes.scale
            height, slope = odes.pde.momentum.profile(distance, period)
            shapes = (height, side * slope)[:: -1 if order else 1]
            weights = (Symbol(f"{stem}[{site}]") for stem in self._stems(name))
            return sympy.Add(*(a * b for a, b in zip(weights, shapes, strict=False)))

        def total(side: int, low: str, high: str) -> str:
            value = term(other, side)
            sign = "-" if value.could_extract_minus_sign() else "+"
            return f"{sign} sum({spelt(-value if sign == '-' else value)}, {j} = {low}..{high})"

        own = term(k, 0)
        joins = own == term(k, -1)  # so that the sum over the left may take in the site itself
        left, right, last = k if joins else f"{k}-1", f"{k}+1", self._last
        middle = "" if joins or own == 0 else f" + {spelt(own)}"
        if self._alternates:
            left = _count(first, k) if joins else _count(first + 1, k)
            right, last = f"{_count(first, k)}+1", _count(first, last)
            middle = middle and f" + cases({spelt(own)} if mod({k}, 2) = {first % 2}, 0)"
        text = f"{total(-1, '1', left)}{middle} {total(1, right, last)}".removeprefix("+ ")
        text = "-" + text[2:] if text.startswith("- ") else text
        divisor = odes.pde.momentum.divisor(period)
        return f"{name}{'x' * order}[{k}] := " + (
            text if divisor is S.One else f"({text})/{spelt(divisor)}"
        )


def _site(first: int, index: str) -> str:
    return f"2*{index}-1" if first == 1 else f"2*{index}"


def _count(first: int, last: str) -> str:
    """How many of the sites first, first + 2, ... there are up to `last`."""
    return f"floor({last}/2)" if first == 2 else f"floor(({last}{2 - first:+})/2)"
