"""Rewrite sums, products and recursions by their definitions. No value changes."""

import itertools
import math
import operator
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache, reduce

from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.integers import IndexTest, Zone, unknown, whole
from peakonsym.claims.every_n.elementary.terms.reading import TreeReader
from peakonsym.claims.every_n.elementary.terms.trees import Tree, plus, times

_MOST_TERMS = 60


def unrolled(reader: TreeReader, atom: Tree, end: int) -> Tree:
    """A recursion by its definition, or a sum or product without its first (0) or last (1) term."""
    if atom.kind == "rate":
        return reader.in_time(unrolled(reader, atom.parts[0], end))
    if atom.kind == "recursion":
        return reader.unfolded(atom)
    low, high = atom.indices
    ends, own = ((low, high - 1), high) if end else ((low + 1, high), low)
    entries = trees.general(atom, own)
    if atom.kind == "sum":
        value = plus(trees.rebuilt(atom, ends, atom.parts), entries[0])
    else:
        (index, row, column), size = atom.label, math.isqrt(len(entries))

        def rest(i: int, j: int) -> Tree:
            return Tree("prod", (index, i, j), ends, atom.parts, atom.letter)

        value = plus(
            *(
                times(rest(row, at), entries[at * size + column])
                if end
                else times(entries[row * size + at], rest(at, column))
                for at in range(size)
            )
        )
    return trees.choose([IndexTest(high - low)], value, trees.of_nothing(atom))


@lru_cache(maxsize=4096)
def tidied(term: Tree, zone: Zone, distributes: bool) -> Tree:
    """The same value throughout a zone, in a form in which equal sums are likely equal trees."""
    term = trees.with_atoms(trees.resolved(trees.substituted(term, zone.pinned), zone), recentred)
    return trees.with_atoms(term, distributed) if distributes else term


@lru_cache(maxsize=4096)
def recentred(atom: Tree) -> Tree:
    """A sum or product of terms such as g[k + 1 − j], with that index for its own.

    If this turns the order of the factors round, then their matrices are transposed.
    """
    if not atom.bound:
        return atom
    places = sorted(
        at
        for part in trees.everything_in(atom.parts)
        for at in (part.indices if part.kind in ("name", "recursion", "folded") else ())
        if abs(at.slope(atom.bound)) == 1
        and all(k == atom.bound or k[0] != "#" for k in at.variables)
    )
    if not places or any(at.slopes == ((atom.bound, 1),) for at in places):
        return atom
    index, place = trees.fresh(atom.letter), places[0]
    step = place.slope(atom.bound)
    parts = trees.general(atom, (unknown(index) - place.at({atom.bound: whole(0)})) * step)
    low, high = [place.at({atom.bound: end}) for end in atom.indices][::step]
    if atom.kind == "sum":
        return trees.total(index, low, high, parts[0])
    size = math.isqrt(len(parts))
    turned = [parts[j * size + i] for i in range(size) for j in range(size)]
    return trees.product(index, low, high, parts if step > 0 else turned, atom.label[1:][::step])


@lru_cache(maxsize=4096)
def distributed(atom: Tree) -> Tree:
    """A sum as a combination of sums of products, from which constant factors are taken out.

    A factor that may have no value stays inside, since an empty sum has a value all the same.
    """
    if atom.kind != "sum":
        return atom
    index, (body,) = trees.opened(atom)
    body = trees.with_atoms(body, distributed)
    products = list(itertools.islice(_products(body, index), _MOST_TERMS + 1))
    if len(products) > _MOST_TERMS:
        return atom
    terms = []
    for factors in products:
        inner = [each for each in factors if index in each.variables or not each.is_total]
        outer = [each for each in factors if each not in inner]
        inner.sort(key=lambda each: repr(trees.total(index, atom.low, atom.high, each)))
        terms.append(times(*outer, trees.total(index, atom.low, atom.high, times(*inner))))
    return plus(*terms)


def as_fraction(term: Tree) -> tuple[Tree, Tree]:
    """A numerator and a denominator. Wherever the term has a value, the latter is not 0."""
    exponent = trees.integer(term.parts[1]) if term.kind == "^" else None
    if exponent:
        top, bottom = as_fraction(term.parts[0])[:: 1 if exponent > 0 else -1]
        size = trees.number(abs(exponent))
        return trees.power(top, size), trees.power(bottom, size)
    if term.kind not in ("+", "*"):
        return term, trees.ONE
    fractions = [*map(as_fraction, term.parts)]
    if term.kind == "*":
        return times(*(top for top, _ in fractions)), times(*(bottom for _, bottom in fractions))
    bottoms = [Counter(bottom.parts if bottom.kind == "*" else [bottom]) for _, bottom in fractions]
    common = reduce(operator.or_, bottoms)
    terms = zip(fractions, bottoms, strict=True)
    tops = (times(top, *(common - own).elements()) for (top, _), own in terms)
    return plus(*tops), times(*common.elements())


def _products(term: Tree, index: str) -> Iterator[list[Tree]]:
    """The factors of each term, with the sums and powers that contain the index multiplied out."""
    if index not in term.variables and term.kind != "*":
        yield [term]
    elif term.kind == "+":
        for part in term.parts:
            yield from _products(part, index)
    elif term.kind == "*" or (term.kind == "^" and 0 < (trees.natural(term.parts[1]) or 0) <= 6):
        parts = term.parts if term.kind == "*" else term.parts[:1] * int(term.parts[1].label)
        choices = [itertools.islice(_products(part, index), _MOST_TERMS + 1) for part in parts]
        for choice in itertools.product(*choices):
            yield [factor for factors in choice for factor in factors]
    else:
        yield [term]
