"""Replace the limits, integrals and derivatives in a tree by their values, and kinks by signs."""

from dataclasses import dataclass, field

import sympy
from sympy import Expr, S

from peakonsym._errors import InputError
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import (
    Bound,
    CoefficientOf,
    DegreeOf,
    Dirac,
    IntegralOf,
    OrderOf,
    SlopeOf,
    contains,
    put,
    slope,
    worded,
)
from peakonsym.expressions.trees import OutsideError, entry_of
from peakonsym.proof.analysis import nearby
from peakonsym.proof.analysis.integrals import integral
from peakonsym.proof.analysis.knowledge import Infinitesimal, Knowledge


@dataclass
class Resolver:
    """Call it with a tree and some knowledge, for the value at a point: there a delta is 0.

    `rules` gathers the conventions that were needed, and `methods` what the reductions rest on.
    `kinks` has the arguments of abs and sign that `at_a_point` has differentiated.
    """

    rules: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    kinks: list[Expr] = field(default_factory=list)

    def __call__(self, value: Expr, knowledge: Knowledge) -> Expr:
        def leaf(part: Expr) -> Expr | None:
            if not part.args or not _needs_care(part):
                return None
            if isinstance(part, SlopeOf):
                return _slope(part, self(part.body, Infinitesimal(knowledge, part.variable)))
            if isinstance(part, Bound):
                return self._bound(part, knowledge)
            return _function(part, [*map(visit, part.args)], knowledge)

        known: dict[Expr, Expr] = {}

        def visit(part: Expr) -> Expr:
            if part not in known:
                found = leaf(part)
                known[part] = _with(part, [*map(visit, part.args)]) if found is None else found
            return known[part]

        return visit(value)

    def at_a_point(self, value: Expr, knowledge: Knowledge) -> Expr:
        """For a whole side of a claim. A derivative of abs or sign has no value at its kink."""

        def leaf(part: Expr) -> Expr | None:
            if not isinstance(part, SlopeOf):
                is_deferred = isinstance(part, Bound | Dirac | OrderOf)
                return self(part, knowledge) if is_deferred else None
            step, start = part.variable, len(self.kinks)
            body = self.at_a_point(part.body, Infinitesimal(knowledge, step))
            jumping = (p for p in arithmetic.parts([body]) if p.func in (sympy.Abs, sympy.sign))
            found = sorted((p.args[0] for p in jumping if contains(p, [step])), key=worded)
            self.kinks[start:] = [put(each, step, S.Zero) for each in (*self.kinks[start:], *found)]
            return _slope(part, body)

        return arithmetic.substitute(value, leaf)

    def _bound(self, node: Bound, knowledge: Knowledge) -> Expr:
        body, variable = node.body, node.variable
        first, second = [*(self(each, knowledge) for each in node.args[2:]), S.Zero, S.Zero][:2]
        if isinstance(node, IntegralOf):
            self.methods.append("antiderivatives on each gap, and the weights of the deltas")
            return integral(knowledge, body, variable, (first, second), self.rules)
        if contains(node, knowledge.spread):
            raise OutsideError(
                "a limit or an expansion depends on the variable of a distribution or an integral, "
                "and is known only point by point"
            )
        self.methods.append("expansions with bounds on their remainders")
        if isinstance(node, DegreeOf):
            return nearby.degree(knowledge, body, variable)
        reduce = nearby.coefficient if isinstance(node, CoefficientOf) else nearby.limit
        value = reduce(knowledge, body, variable, first, int(second))
        return arithmetic.keeping(value, first) if first.args else value


def _needs_care(part: Expr) -> bool:
    return bool(isinstance(part, Bound | Dirac | OrderOf) or part.is_Pow or entry_of(part))


def _with(part: Expr, arguments: list[Expr]) -> Expr:
    is_same = all(new is old for new, old in zip(arguments, part.args, strict=True))
    return part if is_same else arithmetic.rebuilt(part, arguments)


def _slope(node: SlopeOf, body: Expr) -> Expr:
    return put(slope(body, node.variable), node.variable, S.Zero)


def _function(part: Expr, arguments: list[Expr], knowledge: Knowledge) -> Expr:
    first = arguments[0]
    if isinstance(part, OrderOf):
        raise InputError("an order term can only be added or multiplied, on the right side")
    if isinstance(part, Dirac):
        if not contains(first, knowledge.variables) or knowledge.vanishes(first):
            raise InputError(
                "a delta has no value at a point; it needs an integral, or an equality in x"
            )
        return S.Zero
    if part.func in (sympy.Abs, sympy.sign) and contains(first, knowledge.variables):
        sign = S(knowledge.sign(first))
        is_sign = part.func is sympy.sign
        return arithmetic.keeping(sign, first) if is_sign else arithmetic.multiply([sign, first])
    if knowledge.spread and contains(sympy.Tuple(*arguments), knowledge.spread):
        _require_smooth(part, arguments, knowledge)
    return _with(part, arguments)


def _require_smooth(part: Expr, arguments: list[Expr], knowledge: Knowledge) -> None:
    """On a gap, no divisor may vanish, and no argument may reach an end of its domain."""
    first, nonzero, positive = arguments[0], [], []
    if part.is_Pow and arguments[1].is_Integer:
        nonzero = [first] * bool(arguments[1] < 0)
    elif part.is_Pow:
        positive = [first]
    elif entry := entry_of(part):
        positive = [gap.value for gap in entry.domain.gaps(arithmetic.Formal(first))]
        nonzero = [arithmetic.apply("cos", [first])] * (part.func is sympy.tan)
    if any(map(knowledge.vanishes, nonzero)) or any(knowledge.sign(v) <= 0 for v in positive):
        raise OutsideError(f"{worded(part)} has no value, or is not smooth, on a whole interval")
