"""What a claim or an assumption asserts, for all N and all indices in a zone."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from peakonsym.claims.every_n.elementary.terms import grids, trees
from peakonsym.claims.every_n.elementary.terms.integers import (
    Affine,
    IndexTest,
    OutOfReach,
    Zone,
    unknown,
    whole,
)
from peakonsym.claims.every_n.elementary.terms.reading import NO_LETTERS, LetterValues, TreeReader
from peakonsym.claims.every_n.elementary.terms.trees import Tree
from peakonsym.language.syntax import Range, Relation

_SIGNS = ("=", "!=", "<", "<=", ">", ">=")
_MOST_CASES = 200


class Assertion(NamedTuple):
    """`gap sign 0`, where the sign is =, !=, > or >=."""

    gap: Tree
    sign: str

    def at(self, values: Mapping[str, Affine]) -> "Assertion":
        return Assertion(trees.substituted(self.gap, values), self.sign)

    def within(self, zone: Zone) -> "Assertion":
        return Assertion(trees.resolved(self.gap, zone), self.sign)


@dataclass(frozen=True)
class Situation:
    """N and some indices, with the zone in which they lie, and what is `provided` there.

    Each index has a range, whose ends the zone includes among its inequalities.
    """

    zone: Zone
    ranges: tuple[tuple[str, Affine, Affine], ...] = ()
    provided: tuple[Assertion, ...] = ()

    @property
    def indices(self) -> list[str]:
        return [name for name, _, _ in self.ranges]

    def over(self, index: str, low: Affine, high: Affine) -> "Situation":
        ranges = (*self.ranges, (index, low, high))
        return replace(self, zone=self.zone.over(index, low, high), ranges=ranges)

    def cases(self, tests: Sequence[IndexTest]) -> list[tuple["Situation", bool]]:
        return [(replace(self, zone=part), holds) for part, holds in self.zone.cases(tests)]


@dataclass(frozen=True)
class Universal:
    """Assertions that hold throughout a situation, wherever they have a value."""

    situation: Situation
    assertions: tuple[Assertion, ...]
    text: str = ""

    @property
    def gaps(self) -> list[Tree]:
        return [assertion.gap for assertion in self.assertions]

    def simplified(self) -> "Universal":
        """Without the cases that the zone settles. All indices must be known to be in range."""
        zone = self.situation.zone
        provided = tuple(each.within(zone) for each in self.situation.provided)
        assertions = tuple(each.within(zone) for each in self.assertions)
        return Universal(replace(self.situation, provided=provided), assertions, self.text)


def universals(
    reader: TreeReader, statement: Relation, zone: Zone, text: str = "", assumed: bool = False
) -> list[Universal]:
    """Together they say what the statement does. An index with a short range takes each value.

    A condition that cannot be read is left out, which only makes a claim stronger. An assumption
    would become stronger too, so one that is `assumed` must have its conditions all on indices.
    """
    if len(statement.sides) < 2 or statement.approach or statement.weakly:
        raise OutOfReach("it is not an equation or an inequality")
    found = []
    for situation, letters, tests in _choices(
        reader, statement.ranges, Situation(zone), NO_LETTERS
    ):
        provided: list[Assertion] = []
        for link in (link for condition in statement.conditions for link in condition.links()):
            try:
                tests = [*tests, *reader.tests([link], letters)]
            except OutOfReach:
                if assumed:
                    raise
                with suppress(OutOfReach):
                    sides = [reader.scalar(side, letters) for side in link.sides]
                    provided += [_assertion(link.signs[0], *sides)] * (link.signs != ("=",))
        for part in situation.zone.where(tests):
            here = replace(situation, zone=part, provided=tuple(provided))
            found += [_universal(reader, link, here, letters, text) for link in statement.links()]
        if len(found) > _MOST_CASES:
            raise OutOfReach("it has too many cases")
    return found


def _choices(
    reader: TreeReader, spans: Sequence[Range], situation: Situation, letters: LetterValues
) -> Iterator[tuple[Situation, LetterValues, list[IndexTest]]]:
    if not spans:
        yield situation, letters, []
        return
    span, name = spans[0], trees.fresh(spans[0].index)
    low, high = reader.index(span.low, letters), reader.index(span.high, letters)
    values = grids.few(low, high)
    inner = situation.over(name, low, high) if values is None else situation
    for index in [unknown(name)] if values is None else values:
        own, named = reader.inside(span, index, letters), letters.having(span.index, index)
        for last, all_named, tests in _choices(reader, spans[1:], inner, named):
            yield last, all_named, own + tests


def _universal(
    reader: TreeReader, link: Relation, situation: Situation, letters: LetterValues, text: str
) -> Universal:
    """Matrices are compared entry by entry. If their size varies, the entry is a general one."""
    sides = [reader.value(side, letters) for side in link.sides]
    if link.signs != ("=",):
        return Universal(situation, (_assertion(link.signs[0], *map(grids.scalar, sides)),), text)
    if isinstance(gap := grids.entrywise(trees.minus, *sides), Tree):
        gaps = [gap]
    elif gap.height.slopes or gap.width.slopes:
        row, column = trees.fresh("i"), trees.fresh("j")
        situation = situation.over(row, whole(1), gap.height).over(column, whole(1), gap.width)
        gaps = [gap.entry(unknown(row), unknown(column))]
    else:
        gaps = [gap.at(*place) for place in gap.places]
    return Universal(situation, tuple(Assertion(each, "=") for each in gaps), text)


def _assertion(sign: str, left: Tree, right: Tree) -> Assertion:
    if sign not in _SIGNS:
        raise OutOfReach("it is not an equation or an inequality")
    gap = trees.minus(right, left) if sign.startswith("<") else trees.minus(left, right)
    return Assertion(gap, sign.replace("<", ">"))


def evaluated(term: Tree, situation: Situation) -> Iterator[tuple[Tree, Situation]]:
    """Each part of a term, operands first, with the situations in which its value is needed."""
    seen: set[tuple[Tree, Zone]] = set()

    def visit(part: Tree, here: Situation) -> Iterator[tuple[Tree, Situation]]:
        if (part, here.zone) in seen:
            return
        seen.add((part, here.zone))
        if part.kind == "if":
            for case, holds in here.cases(part.tests):
                yield from visit(part.parts[0 if holds else 1], case)
        elif part.bound:
            index, inner = trees.opened(part)
            if not (inside := here.over(index, *part.indices)).zone.is_empty:
                for each in inner:
                    yield from visit(each, inside)
        else:
            for each in part.parts:
                yield from visit(each, here)
        yield part, here

    return visit(term, situation)


def requirements(part: Tree) -> list[Assertion] | None:
    """What its own operation requires of the operands, or None if that is not a matter of signs."""
    if not part.is_partial:
        return []
    base = part.parts[0]
    if part.kind == "call":
        return [Assertion(base, ">")] if part.label == "ln" else None
    if trees.integer(exponent := part.parts[1]) is not None:
        return [Assertion(factor, "!=") for factor in _factors(base)]
    return [Assertion(base, ">=" if exponent.kind == "number" and exponent.label > 0 else ">")]


def _factors(term: Tree) -> Iterator[Tree]:
    """Where the term has a value, it is 0 exactly if one of these is."""
    exponent = trees.integer(term.parts[1]) if term.kind == "^" else None
    if term.kind == "*":
        for part in term.parts:
            yield from _factors(part)
    elif exponent is not None:
        yield from _factors(term.parts[0]) if exponent > 0 else ()
    elif not trees.is_plainly_positive(term) and (term.kind != "number" or term == trees.ZERO):
        yield term
