"""Rewrite sums, products and recursions by their definitions. No value changes."""

import itertools
from collections.abc import Iterator

from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.integers import IndexTest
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
        (index, row, column), size = atom.label, round(len(entries) ** 0.5)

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
