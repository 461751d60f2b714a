"""Divide a scope at each display that gives values to its unknown functions.

Before such a display the functions are unknown, and after it they are defined. So each stage is
read by itself, and borrows the definitions and the hypotheses of the other stages.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from peakonsym.claims.latex.document.accounting import Display
from peakonsym.claims.latex.document.heads import left_name
from peakonsym.claims.latex.formulas.layout import parse_layout
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.language.places import ReadError

Entry = tuple[Display, list[Formula]]


@dataclass(frozen=True)
class ScopePart:
    """`solved` has the letters to which a solution gives values here."""

    entries: Sequence[Entry]
    solved: frozenset[str] = frozenset()


def stages(entries: Sequence[Entry]) -> Iterator[ScopePart]:
    """A second solution for the same functions takes the place of the first."""
    cuts = [at for at, (display, _) in enumerate(entries) if display.is_solution]
    in_force: dict[int, frozenset[str]] = {}
    for start, end in zip([-1, *cuts], [*cuts, len(entries)], strict=True):
        if start >= 0:
            new = frozenset(_left_letters(entries[start][1]))
            in_force = {at: old for at, old in in_force.items() if old.isdisjoint(new)}
            in_force[start] = new
        own = [
            entry if start <= at < end else (entry[0].borrowed(), entry[1])
            for at, entry in enumerate(entries)
            if start <= at < end or _lends(entry[0], at in in_force)
        ]
        if any(not display.is_borrowed for display, _ in own) or not cuts:
            yield ScopePart(own, frozenset[str]().union(*in_force.values()))


def _lends(display: Display, is_in_force: bool) -> bool:
    return is_in_force if display.is_solution else display.tests is None and not display.claimed


def _left_letters(formulas: Sequence[Formula]) -> Iterator[str]:
    for formula in formulas:
        with suppress(ReadError):  # it is reported when the display is read
            chain, *rest = parse_layout(formula.lexemes)
            if not rest and (left := left_name(chain)) and not left[0].dots:
                yield left[0].text


def equations_for(
    solution: Display, formulas: Sequence[Formula], equations: list[Formula]
) -> Entry:
    """The equations that a solution must satisfy, as claims that count for the solution."""
    label = next((label for formula in formulas for label in formula.labels), "")
    location = replace(solution.location, label=label)
    twin = replace(solution, location=location, is_solution=False, tests=solution, assumed=[])
    return twin, equations
