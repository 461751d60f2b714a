"""What can be claimed: an identity, an inequality, or that some formulas solve the peakon ODEs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any, Protocol

import sympy
from sympy import Expr

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.equations import odes
from peakonsym.equations.record import Equation
from peakonsym.equations.train import Train
from peakonsym.expressions.trees import difference, linear_form
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions, scope_of
from peakonsym.proof.fixed_n.rules.interpreter import Interpreter


@dataclass(frozen=True)
class Equality:
    """Two sums of values, which stand in the scope's relation: equality, unless it says < or <=.

    `shown` turns the value of either into what the label speaks of.
    """

    label: str
    left: Sequence[Any]
    right: Sequence[Any]
    shown: Callable[[Any], Any] = lambda value: value


class Proposition(Protocol):
    @property
    def scope(self) -> Assumptions: ...

    def equalities(self, values: Interpreter) -> Iterator[Equality]: ...


@dataclass(frozen=True)
class Identity:
    scope: Assumptions
    label: str
    left: Expr
    right: Expr

    def equalities(self, values: Interpreter) -> Iterator[Equality]:
        left, right = values(self.left), values(self.right)
        if self.scope.relation != "=":  # a sum has the sign of its terms, once equal ones cancel
            terms = linear_form(difference(self.right, self.left)).items()
            values.add([values.number(count) * values(part) for part, count in terms])
        yield Equality(self.label, [left], [right])


@dataclass(frozen=True)
class Solves:
    """Each site's X = exp(power x) and M = m exp((1 − power) x) obey the equation's ODEs.

    `amplitudes`, if given, lets a refutation show m' in place of m'/m.
    """

    scope: Assumptions
    equation: Equation
    layout: str
    sites: Sequence[tuple[Expr, Expr]]
    amplitudes: Sequence[Expr] = ()

    def equalities(self, values: Interpreter) -> Iterator[Equality]:
        power = values.number(self.equation.closed_form.power)
        moving = [[values.with_growth(part) for part in site] for site in self.sites]
        sites = [(name, x[0], m[0]) for name, (x, m) in zip(self.layout, moving, strict=True)]
        lefts = _tails(self.equation, sites[:-1], 0, values)
        rights = _tails(self.equation, sites[1:], 1, values)
        for at, (component, *site) in enumerate(sites):
            local = {odes.X: site[0], odes.M: site[1], **lefts[at], **rights[at]}
            speed, growth = _rates(self.equation, component, local, values)
            (_, position), (size, amplitude) = moving[at]
            yield Equality(
                f"the ODE for dx_{at + 1}/dt", position, speed, lambda rate: rate / power
            )
            if not values.is_zero(size):  # an amplitude that is zero stays so
                name = f"{'m' if component == 'u' else 'n'}_{at + 1}"
                label = f"d{name}/dt" if self.amplitudes else f"(d{name}/dt)/{name}"
                shown = partial(self._amplitude_rate, values, at, speed)
                yield Equality(f"the ODE for {label}", amplitude, growth, shown)

    def _amplitude_rate(self, values: Interpreter, at: int, speed: list[Any], growth: Any) -> Any:
        power = self.equation.closed_form.power
        relative = growth + values.add(speed) * (power - 1) / values.number(power)
        return relative * values(self.amplitudes[at]) if self.amplitudes else relative


@dataclass(frozen=True)
class Characteristics:
    """Each curve of the closed form moves as a site of amplitude 0 would, in each gap."""

    scope: Assumptions
    curves: Sequence[Expr]

    def equalities(self, values: Interpreter) -> Iterator[Equality]:
        train = self.scope.train
        assert train is not None
        equation, zero = train.equation, values.number(0)
        sites = [(s.component, values(s.position), values(s.amplitude)) for s in train.sites]
        lefts, rights = (_tails(equation, sites, side, values) for side in (0, 1))
        power = values.number(equation.closed_form.power)
        for level, curve in enumerate(self.curves):
            position, growth = values.with_growth(curve)
            gap = train.n - level
            local = {odes.X: position, odes.M: zero, **lefts[gap], **rights[gap]}
            speed = next(_rates(equation, "u", local, values))
            yield Equality(f"the ODE for dξ_{level}/dt", growth, speed, lambda rate: rate / power)


def closed_form_solves(train: Train) -> Solves:
    sites = [(site.position, site.amplitude) for site in train.sites]
    scope = scope_of([part for site in sites for part in site], train)
    return Solves(scope, train.equation, train.layout, sites)


def formulas_solve(
    scope: Assumptions, equation: Equation, layout: str, x: Sequence[Expr], m: Sequence[Expr]
) -> Solves:
    power = equation.closed_form.power
    with sympy.evaluate(False):
        sites = [
            (sympy.exp(power * x_k), m_k if power == 1 else m_k * sympy.exp((1 - power) * x_k))
            for x_k, m_k in zip(x, m, strict=True)
        ]
    return Solves(scope, equation, layout, sites, m)


def characteristics_move(train: Train) -> Characteristics:
    formula = train.equation.closed_form.characteristic
    curves = [train.at_level(formula, level) for level in range(train.n + 1)]
    parts = [part for site in train.sites for part in (site.position, site.amplitude)]
    return Characteristics(scope_of([*curves, *parts], train), curves)


@cache
def _rate_terms(equation: Equation, component: str) -> tuple[tuple[Expr, ...], ...]:
    """X'/X and M'/M as sums. A sum that is a plain factor is multiplied out, unless there are two.

    Its terms have different poles, and each cancels sooner against a term of the derivative.
    """

    def terms(rate: Expr) -> tuple[Expr, ...]:
        sums = [f for f in sympy.Mul.make_args(rate) if f.as_base_exp()[0].is_Add]
        is_plain = len(sums) == 1 and sums[0].is_Add
        return sympy.Add.make_args(sympy.expand(rate) if is_plain else rate)

    return tuple(map(terms, odes.local_rates(equation, component)))


def _rates(
    equation: Equation, component: str, local: dict[Expr, Any], values: Interpreter
) -> Iterator[list[Any]]:
    def leaf(part: Expr) -> Any:
        if part.is_Pow:  # a root of X, which no ODE of the right symmetry has
            return values.root(evaluate(part.base), Fraction(part.exp.p, part.exp.q))
        return local[part]

    evaluate = Evaluator(values.number, leaf, values.add)
    for terms in _rate_terms(equation, component):
        yield [evaluate(term) for term in terms]


def _tails(
    equation: Equation, sites: Sequence[tuple[str, Any, Any]], side: int, values: Interpreter
) -> list[dict[Expr, Any]]:
    """LEFT (side 0) or RIGHT (side 1) before each of some sites, and after the last."""
    shares = [odes.shares(equation, *site)[side] for _, *site in sites]
    names, layout = (odes.LEFT, odes.RIGHT)[side], [component for component, *_ in sites]
    return odes.tails(names, layout, shares, values.number(0), lambda *two: values.add(two))
