"""Give a claim its value at a symbolic N: a tree with sums and products of varying length.

An author's definition stays a function of its indices, a recognised sum becomes one atom, and a
name with several cases becomes a case distinction.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Expr, FunctionClass, Lambda, S, Symbol

from peakonsym._errors import InputError
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Table, Value
from peakonsym.claims.binding.names import Use
from peakonsym.claims.binding.recognition import GeneralMeasure
from peakonsym.claims.binding.written_sums import term_by_term
from peakonsym.claims.every_n.cases import (
    CaseLookup,
    Option,
    avoids,
    failing,
    is_made_of_indices,
    plain_index,
)
from peakonsym.claims.every_n.guards import (
    Condition,
    at_time,
    checked,
    first_of,
    guarded,
    unguarded,
)
from peakonsym.claims.every_n.terms import TermSeries
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations import symbols
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import series, substitute
from peakonsym.language import syntax
from peakonsym.language.places import shorten
from peakonsym.language.printing import show
from peakonsym.language.records import Claim, Definition, Key
from peakonsym.language.syntax import Node, Range, Span, Subset, Subsets


class OwnSum(NamedTuple):
    """A family of the author's sums. Its atoms take the sizes and then the labels.

    `form` is "sum", "det" or "pf", as the author wrote it.
    """

    kernel: Kernel
    measures: tuple[GeneralMeasure, ...]
    form: str


def index_named(binder: Binder, name: str, values: Values) -> Symbol:
    """A new index, which differs from every symbol that the enclosing formula may contain."""
    inside = arithmetic.parts(entry for value in values.values() for entry in _entries(value))
    taken = {part.name for part in inside if part.is_Symbol}
    taken |= {declared for declared, _ in binder.names.declared}
    name = name if name.isascii() and name.isidentifier() else "i"
    while name in taken | {"N", "t", symbols.G.name}:
        name += "_"
    return Symbol(name, integer=True)


class GeneralForms(CaseLookup):
    """The forms that a claim's names and sums have for every N, and the `binder` that uses them.

    `definitions` has the body of each function that was made, and `sums` each recognised sum.
    """

    def __init__(self, claim: Claim) -> None:
        super().__init__(claim)
        self.definitions: dict[FunctionClass, Lambda] = {}
        self.sums = _GeneralSeries(self.binder).sums
        self.binder.at_time = _at_time
        self._functions: dict[Key, FunctionClass | None] = {}
        self._known: dict[Use, Value] = {}

    def choose(self, options: Sequence[Option]) -> Value:
        cases: list[tuple[Any, Condition]] = []
        for condition, value in (option for option in options if option.condition != S.false):
            cases.append((value(), condition))
            if condition == S.true:
                break
        tables = [value for value, _ in cases if isinstance(value, Table)]
        if len(cases) > 1 and tables:
            raise NeedsNumberError("it has a matrix that is given by cases or for a range")
        return tables[0] if tables else first_of(cases)

    def value_of(self, use: Use, node: Node) -> Value:
        """A definition is written out only if it has no form that holds for all indices."""
        if use.key in self.binder.names.definitions and use.indices and not use.arguments:
            if use.key not in self._functions:
                self._functions[use.key] = None  # so that a recursion is written out
                self._functions[use.key] = self._function(use, node)
            if (function := self._functions[use.key]) is not None:
                return function(*use.indices)
        if use not in self._known:
            self._known[use] = super().value_of(use, node)
        return self._known[use]

    def _function(self, use: Use, node: Node) -> FunctionClass | None:
        variables: dict[str, Symbol] = {}
        for at, name in enumerate(self.binder.names.definitions[use.key][-1].variables):
            variables[str(at)] = index_named(self.binder, name or "k", variables)
        try:
            with self.afresh():
                body = super().value_of(Use(use.name, tuple(variables.values())), node)
        except (NeedsNumberError, InputError):
            return None
        if isinstance(body, Table) or is_made_of_indices(unguarded(body)):
            return None
        function = sympy.Function(f"{use.name}/{len(use.indices)}")
        self.definitions[function] = Lambda(tuple(variables.values()), body)
        return function

    def case_value(self, case: Definition, values: Values, use: Use) -> Value:
        """The variable of a case such as tau[2*k] is a symbol while the body is read."""
        held = dict(values)
        for name in (name for name, value in values.items() if value.has(sympy.floor)):
            arguments = {str(at): argument for at, argument in enumerate(use.arguments)}
            held[name] = index_named(self.binder, name, held | arguments)
        back = {held[name]: value for name, value in values.items() if held[name] is not value}
        result = super().case_value(case, held, use)
        return matrices.each(lambda entry: substitute(entry, back), result) if back else result

    def built_in(self, use: Use) -> Expr:
        if use.key not in (("alpha", 1), ("Delta", 2)) or use.key not in self.binder.names.built_in:
            return super().built_in(use)
        size, label = (S.One, *use.indices)[-2:]
        return guarded(self.with_node_at_zero(size, label), label >= 0, f"{use} does not exist")

    def with_node_at_zero(self, size: Expr, label: Expr) -> Expr:
        """Δ of the built-in equation. Its node at 0 counts only when the label is 0."""
        at_zero = super().built_in(Use("Delta", (size, S.Zero)))
        return first_of([(at_zero, sympy.Eq(label, 0)), (symbols.delta(size, label), S.true)])

    def ode(self, name: str, indices: Sequence[Expr]) -> Expr | None:
        """The derivative of a declared function, or None if it has no ODE of first order."""
        use, cases = Use(name, tuple(indices)), self.binder.names.odes.get((name, len(indices)))
        if not cases or any(case.order > 1 for case in cases):
            return None
        missing = failing(S.true, f"{use} has no ODE")
        return matrices.scalar(self.choose([*self.cases_for(use, cases), missing]))


class _GeneralSeries:
    """Makes a binder keep a sum of varying length as a `Sum`, or as an atom if it is recognised."""

    def __init__(self, binder: Binder) -> None:
        self._binder, binder.series = binder, self._value
        self.sums: dict[FunctionClass, OwnSum] = {}
        self._terms = TermSeries(binder.claim)
        # A declared name may occur only inside a recognised sum, and its kind must still be known.
        inner, outer = self._terms.binder.unknowns, binder.unknowns
        inner.met, inner.names = outer.met, outer.names

    def _value(self, node: syntax.Indexed, values: Values) -> Value:
        has_subsets = any(isinstance(span, Subsets) for span in node.ranges)
        is_table = node.operator in ("det", "pf")
        if (value := self._recognised(node, values)) is not None:
            return value
        if self._has_fixed_terms(node, values):
            return term_by_term(self._binder, node, values)
        if has_subsets or is_table:
            what = "a sum over subsets with one of the three kernels"
            what = "a determinant or Pfaffian of moments" if is_table else what
            raise NeedsNumberError(f"{shorten(show(node), 200)} is not recognised as {what}")
        if node.operator == "matrix":
            raise NeedsNumberError("it has a matrix whose size varies")
        return self._series(node, list(self._loops(node.ranges)), values)

    def _has_fixed_terms(self, node: syntax.Indexed, values: Values) -> bool:
        indexer = self._binder.indexer
        try:
            with indexer.outside_ranges():
                for _ in indexer.cases(node.ranges, values):
                    pass
        except NeedsNumberError:
            return False
        return True

    def _recognised(self, node: syntax.Indexed, values: Values) -> Expr | None:
        if (result := self._terms.recognised(node, values)) is None:
            return None
        found, probe = result
        self._binder.used |= self._terms.binder.used
        family = OwnSum(found.kernel, found.measures, node.operator)
        known = (function for function, other in self.sums.items() if other == family)
        self.sums[function := next(known, sympy.Function(f"<sum {len(self.sums)}>"))] = family
        value = arithmetic.multiply([found.factor, function(*found.sizes, *found.labels)])
        is_empty = sympy.Or(*(size < 0 for size in found.sizes)) if found.is_table else S.false
        return first_of([(S.One, is_empty), (checked(value, probe), S.true)])

    def _loops(self, spans: Sequence[Span]) -> Iterator[tuple[Range, str]]:
        """Each index as a range, with the name of an index that it must exceed, if there is one."""
        for span in spans:
            pool = span if isinstance(span, Range) else span.pool
            if isinstance(pool, Subset):
                raise NeedsNumberError("the members of a subset vary")
            for before, index in zip(("", *span.indices), span.indices, strict=False):
                yield Range(index, pool.low, pool.high, pool.excluded), before

    def _series(
        self, node: syntax.Indexed, loops: Sequence[tuple[Range, str]], values: Values
    ) -> Expr:
        if not loops:
            if isinstance(term := self._binder.value(node.body, values), Table):
                raise NeedsNumberError("it has a varying number of matrices")
            return term
        (span, before), index = loops[0], index_named(self._binder, loops[0][0].index, values)
        if before and syntax.mentions(span, before):
            raise NeedsNumberError(f"{before} has two meanings in one range")
        low = values[before] + 1 if before else plain_index(self._binder, span.low, values)
        term = self._series(node, loops[1:], {**values, span.index: index})
        kind, neutral = (sympy.Sum, S.Zero) if node.operator == "sum" else (sympy.Product, S.One)
        term = first_of(
            [(neutral, sympy.Not(avoids(self._binder, span, index, values))), (term, S.true)]
        )
        return series(kind, term, index, low, plain_index(self._binder, span.high, values))


def _at_time(value: Value, time: Expr) -> Value:
    return value if time == symbols.t else matrices.each(lambda at: at_time(at, time), value)


def _entries(value: object) -> Sequence[Expr]:
    return value.entries if isinstance(value, Table) else [value] * isinstance(value, Expr)
