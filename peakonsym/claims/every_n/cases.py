"""Look up a name whose indices are symbols, so that which of its cases applies is a condition."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import combinations
from typing import NamedTuple

import sympy
from sympy import Expr, S

from peakonsym.claims.binding import matching
from peakonsym.claims.binding.arguments import applied
from peakonsym.claims.binding.assembly import plain_binder
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.indexing import Values, in_normal_form
from peakonsym.claims.binding.lookup import built_in_value
from peakonsym.claims.binding.matrices import Value
from peakonsym.claims.binding.names import Use
from peakonsym.claims.binding.unknowns import family_member
from peakonsym.claims.every_n.guards import Condition, Fault
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import G, N
from peakonsym.equations.train import KINDS
from peakonsym.expressions import arithmetic, rounding
from peakonsym.language import syntax
from peakonsym.language.records import Claim, Definition
from peakonsym.language.syntax import Interval, Name, Node, Range, Relation

_RELATIONS = {
    "=": sympy.Eq,
    "!=": sympy.Ne,
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
}
_ON_INDICES = (sympy.Add, sympy.Mul, sympy.floor, sympy.ceiling, sympy.Mod, sympy.Min, sympy.Max)
_RECURSION = 3  # how often a definition may lead back to itself while an index is a symbol


class Option(NamedTuple):
    """One case of a name. Its value is worked out only if it is asked for."""

    condition: Condition
    value: Callable[[], Value]


def is_made_of_indices(value: object) -> bool:
    return isinstance(value, Expr) and all(
        part.is_Rational or isinstance(part, _ON_INDICES) or (part.is_Symbol and part.is_integer)
        for part in arithmetic.parts([value])
    )


def between(low: Expr, index: Expr, high: Expr) -> Condition:
    return sympy.And(sympy.Le(low, index), sympy.Le(index, high))


def failing(condition: Condition, text: str) -> Option:
    return Option(condition, partial(Fault, text))


def comparison(binder: Binder, link: Relation, values: Values) -> Condition | None:
    """One link of a condition, or None if it compares anything but indices."""
    sides = [binder.scalar(side, values) for side in link.sides]
    if not all(map(is_made_of_indices, sides)):
        return None
    return _RELATIONS[link.signs[0]](*map(in_normal_form, sides))


def all_of(binder: Binder, conditions: Sequence[Relation], values: Values) -> Condition:
    links = [comparison(binder, link, values) for each in conditions for link in each.links()]
    if any(link is None for link in links):
        raise NeedsNumberError("a condition compares more than indices")
    return sympy.And(*links)


def plain_index(binder: Binder, node: Node, values: Values) -> Expr:
    if not is_made_of_indices(index := binder.indexer.index(node, values)):
        raise NeedsNumberError("the end of a range is given by cases")
    return index


def avoids(binder: Binder, span: Range | Interval, index: Expr, values: Values) -> Condition:
    return sympy.And(*(sympy.Ne(index, plain_index(binder, at, values)) for at in span.excluded))


def contains(binder: Binder, span: Range | Interval, index: Expr, values: Values) -> Condition:
    low, high = (plain_index(binder, end, values) for end in (span.low, span.high))
    return sympy.And(between(low, index, high), avoids(binder, span, index, values))


def node_count(equation: Equation, kind: int) -> Expr:
    """The number of a built-in equation's eigenvalues of one kind."""
    count = equation.closed_form.poles[kind].xreplace({G: N})
    return count.replace(sympy.floor, rounding.floor)  # so that it equals the author's


class CaseLookup(ABC):
    """The lookup of a binder at a symbolic N. It lists the cases of a name for `choose`."""

    def __init__(self, claim: Claim) -> None:
        self.binder = binder = plain_binder(claim, "all", symbolic=True)
        on_indices = ("mod", "min", "max", "binomial")
        own = {name: partial(self._on_indices, name) for name in on_indices}
        binder.lookup, binder.operators = self, {**binder.operators, **own}
        name = claim.setting.equation
        self.equation = None if name is None else EQUATIONS[name]
        self._path: list[Use] = []  # the definitions being written out, outermost first

    @abstractmethod
    def choose(self, options: Sequence[Option]) -> Value:
        """The value of the first option whose condition holds. The last one always does."""

    def provided(self, condition: Condition, value: Expr, fault: str) -> Value:
        return self.choose([Option(condition, lambda: value), failing(S.true, fault)])

    def value_of(self, use: Use, node: Node) -> Value:
        names = self.binder.names
        if names.is_kind(use.key, "fields"):
            raise NeedsNumberError("it has a field")
        if use.key not in names.definitions and not (use.key in names.declared and use.indices):
            symbol = self.binder.unknowns.symbol(use.name, use.indices)
            return self.built_in(use) if symbol is None else symbol
        if not all(map(is_made_of_indices, use.indices)):
            raise NeedsNumberError(f"an index of {use.name} is given by cases")
        repeats = sum(other.key == use.key for other in self._path)
        if use in self._path or (repeats > _RECURSION and not all(i.is_Integer for i in use[1])):
            raise NeedsNumberError(f"the definition of {use.name} is recursive")
        self._path.append(use)
        try:
            return self.choose(self._options(use))
        finally:
            self._path.pop()

    @contextmanager
    def afresh(self) -> Iterator[None]:
        path, self._path = self._path, []
        try:
            yield
        finally:
            self._path = path

    def _options(self, use: Use) -> list[Option]:
        """Declared members come first, and then the definition's cases by their rank."""
        options = self.cases_for(use, self.binder.names.definitions.get(use.key, []))
        if not (declared := self.binder.names.declared.get(use.key)):
            return [*options, failing(S.true, f"no definition covers {use}")]
        inside = partial(contains, self.binder, values={})
        exists = sympy.Or(*(sympy.And(*map(inside, d.extents, use.indices)) for d in declared))
        is_defined = sympy.Or(*(option.condition for option in options))
        return [
            failing(sympy.And(exists, is_defined), f"{use} is both declared and defined"),
            Option(exists, partial(family_member, use.name, use.indices)),
            *options,
            failing(S.true, f"{use} is outside its declared range"),
        ]

    def cases_for(self, use: Use, cases: Sequence[Definition]) -> list[Option]:
        """Two cases of equal rank must not both apply, and neither must any two ODEs."""
        fits = [(case, *self._fit(case, use)) for case in sorted(cases, key=matching.rank)]
        options = []
        for at, (case, condition, values) in enumerate(fits):
            options += [
                failing(sympy.And(condition, also), f"two definitions cover {use}")
                for other, also, _ in fits[at + 1 :]
                if case.order or matching.rank(other) == matching.rank(case)
            ]
            options.append(Option(condition, partial(self.case_value, case, values, use)))
        return options

    def _fit(self, case: Definition, use: Use) -> tuple[Condition, Values]:
        """When a case applies to these indices, and the values that it then gives its variables."""
        values: dict[str, Expr] = {}
        conditions = []
        for pattern, name, index in zip(case.head.indices, case.variables, use[1], strict=True):
            if not name:
                conditions.append(sympy.Eq(index, plain_index(self.binder, pattern, values)))
            elif pattern == Name(name):
                values[name] = index
            else:
                solution = matching.solve(self.binder.indexer, pattern, name, index, values)
                conditions.append(sympy.Eq(rounding.Mod(*sympy.fraction(solution.together())), 0))
                values[name] = rounding.floor(solution)
        conditions += [
            contains(self.binder, span, values[span.index], values) for span in case.ranges
        ]
        if (condition := sympy.And(*conditions)) == S.false:
            return condition, values
        return sympy.And(condition, all_of(self.binder, case.conditions, values)), values

    def case_value(self, case: Definition, values: Values, use: Use) -> Value:
        if "t" in case.arguments and len(case.arguments) > 1:
            raise NeedsNumberError(f"{use.name} takes the time and another argument")
        self.binder.used.add(case)
        return applied(self.binder, case, values, use.arguments)

    def by_cases(self, node: syntax.Cases, values: Values) -> Value:
        branches = [
            Option(
                all_of(self.binder, each.conditions, values),
                partial(self.binder.value, each.value, values),
            )
            for each in node.branches
        ]
        stated = [b for b, each in zip(branches, node.branches, strict=True) if each.conditions]
        overlaps = [
            failing(sympy.And(first.condition, second.condition), "two cases both apply")
            for first, second in combinations([] if node.ordered else stated, 2)
        ]
        return self.choose([*overlaps, *branches, failing(S.true, "none of the cases applies")])

    def _on_indices(self, name: str, _: Binder, arguments: Sequence[Node], values: Values) -> Value:
        first, second = (plain_index(self.binder, argument, values) for argument in arguments)
        if first.is_Integer and second.is_Integer:
            return arithmetic.apply(name, [first, second])
        if not (first.is_integer and second.is_integer):
            raise NeedsNumberError(f"an argument of {name} may not be an integer")
        if name in ("min", "max"):
            return (rounding.Min if name == "min" else rounding.Max)(first, second)
        if name == "mod" and second.is_Integer and second > 0:
            return rounding.Mod(first, second)
        if (name, second) == ("binomial", 2):
            pairs = first * (first - 1) / 2
            return self.provided(first >= 0, pairs, "a binomial coefficient is undefined")
        raise NeedsNumberError(f"it contains {name}")

    def built_in(self, use: Use) -> Expr:
        """A built-in name, guarded if it is that of a site, an eigenvalue or a residue."""
        value = built_in_value(self.binder, use)
        kinds = [kind for kind, (_, *names) in enumerate(KINDS) if use.name in names]
        if len(use.indices) != 1 or self.equation is None or not (kinds or use.name in ("x", "m")):
            return value
        count = node_count(self.equation, kinds[0]) if kinds else N
        return self.provided(between(S.One, use.indices[0], count), value, f"{use} does not exist")
