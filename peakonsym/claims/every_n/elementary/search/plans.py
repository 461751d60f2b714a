"""Propose inductions, and auxiliary claims that follow from what the author has stated."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

from peakonsym.claims.every_n.elementary.rules.arguments import Guide
from peakonsym.claims.every_n.elementary.rules.examples import Unknown, Values
from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.assertions import Assertion, Situation, Universal
from peakonsym.claims.every_n.elementary.terms.integers import SIZE, Affine, Zone, unknown, whole
from peakonsym.claims.every_n.elementary.terms.trees import Tree

_MOST_EXAMPLES = 40


def inductions(goal: Universal) -> Iterator[tuple[str, int]]:
    """Each free index, the last first, and the direction in which it may run."""
    used = frozenset[str]().union(*(gap.variables for gap in goal.gaps))
    for step in (1, -1):
        yield from ((name, step) for name in reversed(goal.situation.indices) if name in used)


class Generalisation(NamedTuple):
    """The goal is the case of `general` in which the index `name` has the `value`."""

    general: Universal
    name: str
    value: Affine
    step: int


def from_the_far_end(goal: Universal, guide: Guide) -> Iterator[Generalisation]:
    """The goal with a new index where its recursions, which run down from N, have a number."""
    index, found = trees.fresh("n"), set[tuple[Affine, Affine]]()

    def freed(atom: Tree) -> Tree:
        for position, step, start in guide.courses(atom)[:1] if atom.kind == "recursion" else ():
            if step < 0 and not atom.indices[position].slopes:
                found.add((atom.indices[position], start))
                indices = (*atom.indices[:position], unknown(index), *atom.indices[position + 1 :])
                return replace(atom, indices=indices)
        return atom

    assertions = tuple(at._replace(gap=trees.with_atoms(at.gap, freed)) for at in goal.assertions)
    for low, high in found if len(found) == 1 else ():
        yield Generalisation(
            Universal(goal.situation.over(index, low, high), assertions), index, low, -1
        )


def generalisations(goal: Universal, smallest: int) -> Iterator[Generalisation]:
    """The goal with a new index n <= N in some of the places where it has N."""
    index, situation, seen = trees.fresh("n"), goal.situation, [goal.assertions]
    values = {"N": unknown(index)}

    def in_ends(term: Tree) -> Tree:
        indices = [at.at(values) for at in term.indices] if term.bound else term.indices
        return trees.rebuilt(term, indices, [*map(in_ends, term.parts)])

    def outside(term: Tree) -> Tree:
        parts = map(in_ends if term.bound else outside, term.parts)
        return trees.rebuilt(term, [at.at(values) for at in term.indices], [*parts])

    zone = Zone(frozenset(gap.at(values) for gap in situation.zone.gaps))
    ranges = [(name, low.at(values), high.at(values)) for name, low, high in situation.ranges]
    start = Situation(zone.having(SIZE - smallest)).over(index, whole(smallest), SIZE)
    wider = replace(start, ranges=(*start.ranges, *ranges), provided=situation.provided)
    for change in (outside, lambda term: trees.substituted(term, values), in_ends):
        assertions = tuple(each._replace(gap=change(each.gap)) for each in goal.assertions)
        if assertions not in seen:
            seen.append(assertions)
            yield Generalisation(Universal(wider, assertions), index, SIZE, 1)


def examples(unknowns: Sequence[Unknown]) -> Iterator[Values]:
    """Constants, and families that grow or decay, with the simplest combinations first."""
    scales = [trees.number(Fraction(value)) for value in ("1", "-1", "2", "1/2")]
    rest = [(scale, 0) for scale in scales[1:]]
    choices = [
        [(scales[0], growth) for growth in (0, 1, -1)[: 1 + 2 * key[1]]] + rest for key in unknowns
    ]
    combinations = islice(product(*(range(len(each)) for each in choices)), 100 * _MOST_EXAMPLES)
    for places in sorted(combinations, key=sum)[:_MOST_EXAMPLES]:
        yield {key: each[at] for key, each, at in zip(unknowns, choices, places, strict=True)}


def chained(fact: Universal) -> Universal | None:
    """From f(k + 1) > f(k) for a range of k, the same for any two places in that range."""
    if len(fact.situation.ranges) != 1 or fact.assertions[0].sign not in (">", ">="):
        return None
    (index, low, high), (gap, sign) = fact.situation.ranges[0], fact.assertions[0]
    tail = _tail(gap, index)
    if tail is None or tail[1] != trees.ZERO:
        return None
    first, last = trees.fresh("i"), trees.fresh("j")
    situation = Situation(_on_n(fact)).over(first, low - 1, high)
    ends = (trees.substituted(tail[0], {index: unknown(at)}) for at in (last, first))
    assertion = Assertion(trees.minus(*ends), sign)
    return Universal(situation.over(last, unknown(first) + 1, high), (assertion,), fact.text)


def telescoped(fact: Universal) -> Universal | None:
    """The sum of f over any range, from T(k) − T(k − 1) = f(k) or from one sum of f."""
    if len(fact.situation.ranges) != 1 or [each.sign for each in fact.assertions] != ["="]:
        return None
    (index, low, high), gap = fact.situation.ranges[0], fact.gaps[0]
    sums = [term for term in _terms(gap) if _unscaled(term)[1].kind == "sum"]
    if len(sums) == 1 and index in sums[0].variables:
        scale, series = _unscaled(sums[0])
        rest = trees.plus(*(term for term in _terms(gap) if term != sums[0]))
        if series.indices[1].slope(index) == 1:
            body = trees.times(scale, *trees.general(series, series.indices[1]))
        else:
            body = trees.times(
                trees.MINUS_ONE, scale, *trees.general(series, series.indices[0] - 1)
            )
        tail, low = (rest, body), low + 1
    elif (found := _tail(gap, index)) is not None and found[1] != trees.ZERO:
        tail = found
    else:
        return None
    first, last = trees.fresh("i"), trees.fresh("n")
    situation = Situation(_on_n(fact)).over(first, low, high + 1)
    ends = (trees.substituted(tail[0], {index: at}) for at in (unknown(last), unknown(first) - 1))
    gap = trees.plus(trees.minus(*ends), trees.total(index, unknown(first), unknown(last), tail[1]))
    return Universal(
        situation.over(last, unknown(first) - 1, high), (Assertion(gap, "="),), fact.text
    )


def _on_n(fact: Universal) -> Zone:
    return Zone(frozenset(gap for gap in fact.situation.zone.gaps if gap.variables == ["N"]))


def _tail(gap: Tree, index: str) -> tuple[Tree, Tree] | None:
    """T and the rest, such that the gap is T(index) − T(index − 1) plus the rest."""
    terms, tail = _terms(gap), []
    for term in list(terms):
        scale, core = _unscaled(term)
        earlier = trees.substituted(core, {index: unknown(index) - 1})
        partner = trees.times(trees.MINUS_ONE, scale, earlier)
        if earlier != core and term in terms and partner in terms:
            terms.remove(term)
            terms.remove(partner)
            tail.append(term)
    return (trees.plus(*tail), trees.plus(*terms)) if tail else None


def _unscaled(term: Tree) -> tuple[Tree, Tree]:
    if term.kind == "*" and term.parts[0].kind == "number":
        return term.parts[0], trees.times(*term.parts[1:])
    return trees.ONE, term


def _terms(term: Tree) -> list[Tree]:
    scale, core = _unscaled(term)
    if core.kind != "+":
        return [term]
    return [each for part in core.parts for each in _terms(trees.times(scale, part))]
