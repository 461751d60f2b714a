"""Sort the names of a claim: which are written out, which are recursions, and which stay folded."""

from collections.abc import Iterable, Iterator

from peakonsym.claims.every_n.elementary.terms.derivatives import REAL_FUNCTIONS
from peakonsym.claims.every_n.elementary.terms.trees import EVERYWHERE_DEFINED
from peakonsym.claims.vocabulary import builtin_names
from peakonsym.language import syntax
from peakonsym.language.records import Claim, Definition, Key, key_of
from peakonsym.language.settings import Declaration
from peakonsym.language.syntax import Name, Node

_PARTIAL_FUNCTIONS = {*REAL_FUNCTIONS, "sqrt", "factorial", "dt", "partial"} - EVERYWHERE_DEFINED


def is_kernel_sum(nodes: Iterable[Node]) -> bool:
    return any(
        isinstance(node, syntax.Subsets)
        or (isinstance(node, syntax.Indexed) and node.operator in ("det", "pf"))
        for node in nodes
    )


def _makes_matrix(node: Node) -> bool:
    if isinstance(node, syntax.Matrix | syntax.Indexed):
        return node.operator in ("", "matrix")
    return node == Name("identity")


class Glossary:
    """A name is folded if it belongs to a closed form, which only its own prover can look into.

    These are the built-in names, and the formulas in them or in sums over subsets and determinants.
    A sum of such a formula over a range is written out all the same, and so is any matrix.
    """

    def __init__(self, claim: Claim) -> None:
        self.built_in = {
            key: moves
            for key, moves in builtin_names(claim.setting).items()
            if key not in (("N", 0), ("t", 0), ("x", 0))
        }
        self.declared: dict[Key, list[Declaration]] = {}
        for each in sorted(claim.setting.symbols, key=lambda each: (each.place, repr(each))):
            self.declared.setdefault(each.key, []).append(each)
        self.cases: dict[Key, list[Definition]] = {}
        self.odes: dict[Key, list[Definition]] = {}
        for case in claim.definitions:
            (self.odes if case.order else self.cases).setdefault(case.key, []).append(case)
        self._reached = {key: self._reach(key) for key in self.cases}
        self.recursions = {key for key, reached in self._reached.items() if key in reached}
        self.recursions -= self.declared.keys()  # as in q[0] := q[N], which is written out
        self.folded = set(self.built_in) | set(filter(self._is_folded, self.cases))

    def knows(self, key: Key) -> bool:
        return key in self.cases or key in self.declared or key in self.built_in

    def _nodes(self, keys: Iterable[Key]) -> Iterator[Node]:
        for case in (case for key in keys for case in self.cases.get(key, ())):
            yield from syntax.walk(case.body)

    def _uses(self, key: Key) -> set[Key]:
        return {
            key_of(name)
            for case in self.cases.get(key, ())
            for name in syntax.free_names(case.body, frozenset({*case.variables, *case.arguments}))
        }

    def _reach(self, key: Key) -> set[Key]:
        found, waiting = set[Key](), [key]
        while waiting:
            waiting += (new := self._uses(waiting.pop()) - found)
            found |= new
        return found

    def _is_folded(self, key: Key) -> bool:
        if key in self.declared or key in self.recursions or self.cases[key][0].arguments:
            return False
        if any(map(_makes_matrix, self._nodes({key, *self._reached[key]}))):
            return False
        if self.is_kernel_sum(key):
            return True
        is_plain = not any(
            isinstance(n, syntax.Indexed | syntax.Matrix) for n in self._nodes([key])
        )
        reached = self._reached[key]
        return is_plain and any(
            each in self.built_in or self.is_kernel_sum(each) for each in reached
        )

    def is_kernel_sum(self, key: Key) -> bool:
        """Whether the name's own definition has a sum over subsets, or a general determinant."""
        return is_kernel_sum(self._nodes([key]))

    def has_kinks(self, key: Key) -> bool:
        nodes = self._nodes({key, *self._reached.get(key, ())})
        return any(node in (Name("abs"), Name("sign")) for node in nodes)

    def has_unknowns(self, key: Key) -> bool:
        return not self._reached[key].isdisjoint({("t", 0), *self.declared, *self.built_in})

    def reaches(self, key: Key, other: Key) -> bool:
        """False only if a defined name does not depend on the other, also through an ODE."""
        return not self._reached[key].isdisjoint({other, ("dt", 0), *self.built_in})

    def moves(self, key: Key) -> bool:
        """False only if the name is a constant, whenever its arguments are."""
        return any(
            each == ("t", 0)
            or self.built_in.get(each, False)
            or any(declared.moves for declared in self.declared.get(each, ()))
            for each in {key, *self._reached.get(key, ())}
        )

    def is_total(self, key: Key) -> bool:
        """True only if the definition has a value at all values of the declared names."""
        keys = {key, *self._reached[key]}
        return keys.isdisjoint(self.folded) and all(map(self._is_total, self._nodes(keys)))

    def _is_total(self, node: Node) -> bool:
        match node:
            case syntax.Reciprocal(syntax.Number(value)):
                return value != 0
            case syntax.Power(_, syntax.Number(value)):
                return value.denominator == 1 and value > 0
            case syntax.Reciprocal() | syntax.Power():
                return False
            case syntax.Call(Name(name, ())):
                return name not in _PARTIAL_FUNCTIONS
        return True
