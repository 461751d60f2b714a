"""Bind the general term of an author's sum for the recogniser, with one case for each name.

Where a name in the term has several cases, the one that applies to typical indices is taken. That
it applies to all of them is recorded, to be shown together with the claim's other conditions on
indices.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import sympy
from sympy import Expr, S, Symbol

from peakonsym.claims.binding.formal import FormalSeries, FormalSet, Repeated, repeated_over
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Value
from peakonsym.claims.binding.names import Use
from peakonsym.claims.binding.recognition import Recognised, recognise
from peakonsym.claims.binding.unknowns import family_member
from peakonsym.claims.every_n.cases import CaseLookup, Option, node_count
from peakonsym.claims.every_n.guards import Condition, Fault, checked, guarded
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations.symbols import N
from peakonsym.equations.train import KINDS
from peakonsym.expressions import arithmetic, rounding
from peakonsym.expressions.trees import series
from peakonsym.language import syntax
from peakonsym.language.records import Claim

WITH_NODE_AT_ZERO = "alpha"  # the name of the weights of the measure whose moments are alpha[n]

_SEVERAL = "the terms of a sum fall under several cases"
_TYPICAL_N, _TYPICAL_INDEX = S(1200), S(120)


class Typical:
    """The bound indices of one general term, and the conditions that its typical cases need."""

    def __init__(self) -> None:
        self.bounds: dict[Symbol, tuple[Expr, Expr]] = {}
        self.needed: list[tuple[Condition, str]] = []

    def new_index(self, low: Expr, high: Expr) -> Symbol:
        self.bounds[index := sympy.Dummy(integer=True)] = low, high
        return index

    def probe(self) -> Expr:
        """A tree that has a value exactly where all the conditions hold, for all the indices."""
        probes = (self._for_all(guarded(S.Zero, *each)) for each in dict.fromkeys(self.needed))
        return checked(S.Zero, *probes)

    def _for_all(self, probe: Expr) -> Expr:
        for index, ends in reversed(self.bounds.items()):
            if index in probe.free_symbols:
                probe = series(sympy.Sum, probe, index, *ends)
        return probe

    def value(self, value: Condition) -> Condition:
        """Each bound index stands near the middle of its range, and no two at the same place."""
        for at, (index, (low, high)) in enumerate(reversed(self.bounds.items())):
            value = value.xreplace({index: sympy.floor((low + high) / 2) - at})
        return value.xreplace(
            {s: _TYPICAL_N if s == N else _TYPICAL_INDEX for s in value.free_symbols}
        )


class TermSeries(FormalSeries):
    """Binds general terms at a symbolic N, with the typical case of each name."""

    def __init__(self, claim: Claim) -> None:
        self._typical = Typical()
        super().__init__(_TypicalLookup(claim, self._typical).binder)

    def recognised(self, node: syntax.Indexed, values: Values) -> tuple[Recognised, Expr] | None:
        """What the formula is, and a tree that has a value exactly where that is right."""
        found = recognise(node, values, self)
        return None if found is None else (found, self._typical.probe())

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """An attempt fails if the first or last index plainly falls under another case."""
        typical = self._typical
        typical.bounds, typical.needed = {}, []
        with super().attempt():
            yield
            for condition in (each for each, fault in typical.needed if fault == _SEVERAL):
                for index, ends in typical.bounds.items():
                    if S.false in (typical.value(condition.xreplace({index: end})) for end in ends):
                        raise NeedsNumberError(_SEVERAL)

    def new_index(self, low: Expr, high: Expr) -> Symbol:
        return self._typical.new_index(low, high)

    def is_even(self, size: Expr) -> bool:
        is_even = sympy.Eq(rounding.Mod(size, 2), 0)
        self._typical.needed.append((is_even, "a Pfaffian has an odd size"))
        return True


class _TypicalLookup(CaseLookup):
    """Takes the typical case of each name. It remembers nothing, so each use notes its needs."""

    def __init__(self, claim: Claim, typical: Typical) -> None:
        super().__init__(claim)
        self._typical = typical

    def choose(self, options: Sequence[Option]) -> Value:
        """The last option is a fault, so the one before it is taken if no other is typical."""
        typical, (*cases, last) = self._typical, options
        fitting = (at for at, case in enumerate(cases) if typical.value(case.condition) == S.true)
        at = next(fitting, len(cases) - 1)
        if isinstance(value := cases[at].value(), Fault):
            raise NeedsNumberError(value.text)
        has_rivals = any(case.condition != S.false for case in cases[at + 1 :])
        fault = last.value()
        assert isinstance(fault, Fault)
        typical.needed.append((cases[at].condition, _SEVERAL if has_rivals else fault.text))
        earlier = sympy.Or(*(case.condition for case in cases[:at]))
        typical.needed.append((sympy.Not(earlier), _SEVERAL))
        return value

    def built_in(self, use: Use) -> Expr:
        """A built-in moment or bimoment is written as the sum that it is."""
        if self.equation is None or use.key not in self.binder.names.built_in:
            return super().built_in(use)
        if use.key == (WITH_NODE_AT_ZERO, 1):
            moment = self._moment({0: use.indices[0]}, WITH_NODE_AT_ZERO)
            return self.provided(use.indices[0] >= 0, moment, f"{use} has a negative index")
        sums = {f.name: family for f, family in self.equation.closed_form.sums.items()}
        if (family := sums.get(use.name)) and len(use.indices) == 2 * family.kernel.kinds:
            sizes, labels = use.indices[: family.kernel.kinds], use.indices[family.kernel.kinds :]
            if {*sizes} <= {S.Zero, S.One}:
                return self._moment({kind: labels[kind] for kind, n in enumerate(sizes) if n})
        return super().built_in(use)

    def _moment(self, labels: dict[int, Expr], weights: str = "") -> Expr:
        """The sum over one node of each of these kinds, with these powers of the nodes."""
        assert self.equation is not None
        repeats, nodes, factors = [], [], []
        for kind, label in labels.items():
            pool = FormalSet(S.One, node_count(self.equation, kind))
            repeats.append(Repeated(member := self._typical.new_index(pool.low, pool.high), pool))
            nodes.append(family_member(KINDS[kind][1], [member]))
            factors += [arithmetic.power(nodes[-1], label)]
            factors += [family_member(weights or KINDS[kind][2], [member])]
        if len(nodes) == 2:
            factors.append(arithmetic.power(arithmetic.add(nodes), S.NegativeOne))
        return repeated_over("sum", repeats, arithmetic.multiply(factors))
