"""Solve equality constraints for some of their symbols, with one branch for each way to do so.

Together the branches cover every solution. In each of them only inequalities are left, so the
prover for one N can both prove a claim there and find a point.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, S, Symbol

from peakonsym._errors import InputError
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import contains, worded
from peakonsym.expressions.trees import NAMES, OutsideError, difference
from peakonsym.language import limits
from peakonsym.proof.analysis.coefficients import Coefficients
from peakonsym.proof.system import Inequality

_INVERSES = {"exp": "ln", "ln": "exp", "asinh": "sinh", "atanh": "tanh"}


def has_a_value(value: Expr) -> Inequality:
    return Inequality(arithmetic.keeping(S.Zero, value), "<", S.One, "")


def is_not_zero(value: Expr) -> Inequality:
    """Said without `abs`, which would make the prover go through both signs."""
    return has_a_value(arithmetic.power(value, S.NegativeOne))


@dataclass(frozen=True)
class SolvedBranch:
    """`solved` has symbols and their values. A value may contain the symbols that come after it."""

    hypotheses: tuple[Inequality, ...]
    equations: tuple[Expr, ...] = ()  # those that are still to be solved
    solved: tuple[tuple[Symbol, Expr], ...] = ()

    def applied(self, value: Expr) -> Expr:
        for symbol, solution in self.solved:
            value = arithmetic.substitute(value, {symbol: solution}.get)
        return value

    def given(self, *hypotheses: Inequality, equations: Sequence[Expr] = ()) -> "SolvedBranch":
        return SolvedBranch(
            (*self.hypotheses, *hypotheses), (*equations, *self.equations), self.solved
        )


@dataclass
class ConstraintSolver:
    """`is_empty` says whether inequalities were proved to contradict each other.

    `implied` gives what a symbol's declaration says of it, and `rank` which to solve for first.
    """

    algebra: Coefficients
    is_empty: Callable[[Sequence[Inequality]], bool]
    implied: Callable[[Symbol], Sequence[Inequality]]
    rank: Callable[[Expr], tuple[int, ...]]

    def branches(
        self, hypotheses: Sequence[Inequality], zeros: Sequence[Expr]
    ) -> list[SolvedBranch]:
        start = SolvedBranch((*hypotheses, *map(has_a_value, zeros)), tuple(zeros))
        waiting, done = [start], list[SolvedBranch]()
        for _ in range(limits.BRANCHES + len(zeros)):
            if not waiting:
                return done
            if (branch := waiting.pop()).equations:
                waiting += reversed([*self._step(branch)])
            elif not self.is_empty(branch.hypotheses):
                done.append(branch)
        raise OutsideError(f"solving the constraints is past the limit of {limits.BRANCHES} steps")

    def _step(self, branch: SolvedBranch) -> Iterator[SolvedBranch]:
        algebra, (first, *rest) = self.algebra, branch.equations
        branch = replace(branch, equations=tuple(rest))
        try:
            value = algebra(first)
        except ZeroDivisionError:
            return  # a constraint does not hold where it has no value
        if not value:
            yield branch
        for place in (place for place, count in value.powers.items() if count > 0):
            yield from self._solve(branch, algebra.factor(place))

    def _solve(self, branch: SolvedBranch, factor: RationalFunction) -> Iterator[SolvedBranch]:
        algebra, tree = self.algebra, self.algebra.tree
        options = [
            (name, parts)
            for name in algebra.inside(factor)
            if _can_be_solved_for(name) and (parts := algebra.as_polynomial(factor, name))
            if len(parts) in (2, 3)
        ]
        if not options:
            zero = [Inequality(S.Zero, "<=", side, "") for side in (tree(factor), tree(-factor))]
            if self.is_empty([*branch.hypotheses, *zero]):
                return
            raise OutsideError(
                f"the constraint {worded(tree(factor))} = 0 is neither linear nor quadratic in "
                "any one of its names, so it could not be solved"
            )
        name, (*lower, top) = max(options, key=self._preference)
        if top.powers:
            rest = algebra.sum(part * algebra(name) ** n for n, part in enumerate(lower))
            yield from self._roots(branch.given(is_not_zero(tree(top))), name, [*lower, top])
            yield branch.given(equations=[tree(top), tree(rest)])
        else:
            yield from self._roots(branch, name, [*lower, top])

    def _preference(self, option: tuple[Expr, Sequence[RationalFunction]]) -> tuple[int, ...]:
        name, parts = option
        return name.is_Symbol, -len(parts), not parts[-1].powers, *self.rank(name)

    def _roots(
        self, branch: SolvedBranch, name: Expr, parts: Sequence[RationalFunction]
    ) -> Iterator[SolvedBranch]:
        algebra, tree = self.algebra, self.algebra.tree
        if len(parts) == 2:
            yield from self._equate(branch, name, tree(-parts[0] / parts[1]))
            return
        c, b, a = parts
        discriminant = b * b - 4 * a * c
        if not discriminant.powers and discriminant.constant < 0:
            return
        branch = branch.given(Inequality(S.Zero, "<=", tree(discriminant), ""))
        root = algebra(arithmetic.apply("sqrt", [tree(discriminant)]))
        for sign in (1, -1):
            yield from self._equate(branch, name, tree((sign * root - b) / (2 * a)))

    def _equate(self, branch: SolvedBranch, name: Expr, value: Expr) -> Iterator[SolvedBranch]:
        """The branches in which a symbol, or a function that can be undone, has this value."""
        try:
            if name.is_Symbol:
                yield _with_solution(branch.given(*self.implied(name)), name, value)
                return
            hypotheses, inner = [Inequality(S.Zero, "<=", value, "")], name.args[0]
            if name.is_Pow:
                values = [arithmetic.power(value, 1 / name.exp)]
            elif name.func is sympy.Abs:
                values = [value, arithmetic.negative(value)]
            else:
                values = [arithmetic.apply(_INVERSES[NAMES[name.func]], [value])]
                hypotheses = [Inequality(S.Zero, "<", value, "")] * (name.func is sympy.exp)
            for each in values:
                yield branch.given(*hypotheses, equations=[difference(inner, each)])
        except InputError as error:
            if error.is_past_limit:
                raise  # any other error says that a hypothesis has no value, and so fails


def _can_be_solved_for(name: Expr) -> bool:
    is_root = name.is_Pow and name.exp.is_Rational and name.exp > 0
    is_function = is_root or NAMES.get(name.func) in (*_INVERSES, "abs")
    return bool(name.is_Symbol or (is_function and name.free_symbols))


def _with_solution(branch: SolvedBranch, symbol: Symbol, solution: Expr) -> SolvedBranch:
    def at(value: Expr) -> Expr:
        return arithmetic.substitute(value, {symbol: solution}.get)

    assert not contains(solution, [symbol])
    return SolvedBranch(
        tuple(replace(one, left=at(one.left), right=at(one.right)) for one in branch.hypotheses),
        tuple(map(at, branch.equations)),
        (*branch.solved, (symbol, solution)),
    )
