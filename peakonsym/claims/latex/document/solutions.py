"""Divide a scope at each display that gives values to its unknown functions.

Before such a display the functions are unknown, and after it they are defined. So each stage is
read by itself, and borrows the definitions and the hypotheses of the other stages.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from peakonsym.claims.latex.document.accounting import Display
from peakonsym.claims.latex.document.heads import left_name
from peakonsym.claims.latex.document.vectors import is_one_name
from peakonsym.claims.latex.formulas.layout import parse_layout
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.variants import relation_places
from peakonsym.language.places import ReadError

_ANNOUNCES = re.compile(r"(?i)\b(?:solution|solved)\b[^.]*$")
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


def announced_equations(
    words: str, formulas: Sequence[Formula], entries: Sequence[Entry]
) -> list[Formula]:
    """The assumed ODEs of which a display is said to be a solution, with no comment to say so.

    It must give each of its functions in terms of t alone. As a claim about all solutions of the
    ODEs, that would be false.
    """
    if not _ANNOUNCES.search(words) or any(display.is_solution for display, _ in entries):
        return []
    odes = [
        (letter, formula)
        for display, assumed in entries
        for formula in assumed
        if display.assumes(formula) and (letter := _differentiated_letter(formula))
    ]
    unknown, solved = {letter for letter, _ in odes}, list(_left_letters(formulas))
    defined = {letter for _, others in entries for letter in _left_letters(others)}
    right = {
        x.text for each in formulas for x in each.lexemes[min(relation_places(each), default=0) :]
    }
    is_explicit = "t" in right and right.isdisjoint(unknown | defined)
    if len(solved) < len(formulas) or not is_explicit or not unknown.issuperset(solved):
        return []
    return [formula for letter, formula in odes if letter in solved]


def _differentiated_letter(formula: Formula) -> str:
    """The first letter on the left side of an equality, if that side is more than a name."""
    signs = relation_places(formula)
    left = formula.lexemes[: signs[0]] if signs and formula.lexemes[signs[0]].text == "=" else []
    letters = (each.text for each in left if each.kind == "NAME" and each.text != "d")
    return "" if is_one_name(left) else next(letters, "")


def equations_for(
    solution: Display, formulas: Sequence[Formula], equations: list[Formula]
) -> Entry:
    """The equations that a solution must satisfy, as claims that count for the solution."""
    label = next((label for formula in formulas for label in formula.labels), "")
    location = replace(solution.location, label=label)
    twin = replace(solution, location=location, is_solution=False, tests=solution, assumed=[])
    return twin, equations
