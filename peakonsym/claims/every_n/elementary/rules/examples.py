"""Put values in for the declared names, to show that some hypotheses can be met at every N."""

from collections.abc import Iterable, Mapping

from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.integers import OutOfReach, whole
from peakonsym.claims.every_n.elementary.terms.trees import Tree

# A name with its number of indices, and how often it is differentiated. A derivative that no ODE
# gives may have any value at one time.
Unknown = tuple[tuple[str, str], int, int]

# The member at the index k is scale * exp(growth * k).
Values = Mapping[Unknown, tuple[Tree, int]]


def unknown_of(atom: Tree) -> Unknown | None:
    member, order = trees.under_rates(atom)
    is_free = member.kind == "name" and member.label[1] != "pi"
    return (member.label, len(member.indices), order) if is_free else None


def unknowns_in(terms: Iterable[Tree]) -> list[Unknown]:
    return sorted(filter(None, set(map(unknown_of, trees.everything_in(terms)))))


def at_values(term: Tree, values: Values) -> Tree:
    """Raises `OutOfReach` if a name is hidden in the term, or gets a value that it cannot have."""
    if (key := unknown_of(term)) is not None:
        (scale, growth), (index, *_) = values[key], (*trees.under_rates(term)[0].indices, whole(0))
        if key[0][1] == "symbols" and not trees.is_plainly_positive(scale):
            raise OutOfReach(f"{key[0][0]} is declared to be positive")
        return (
            trees.times(scale, trees.call("exp", trees.count(index * growth))) if growth else scale
        )
    if term.kind in ("rate", "recursion", "folded"):
        raise OutOfReach("a hypothesis has a name that is not written out")
    if term.bound:
        name, parts = trees.opened(term)
        return trees.reclosed(term, name, [at_values(part, values) for part in parts])
    return trees.rebuilt(term, term.indices, [at_values(part, values) for part in term.parts])
