"""Exact decisions about small rational expressions and matrices, with counterexamples.

A proof is a function that calls `require_equal` for each step, and `conclude` makes it a verdict.
"""

import itertools
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from peakonsym._errors import UndecidedError
from peakonsym.algebra.exact.rational import Field
from peakonsym.expressions.trees import entry_of
from peakonsym.proof.conclusion import Proof, proved
from peakonsym.proof.verdict import Counterexample, Verdict


class Mismatch(Exception):
    """A step of a proof is false."""

    def __init__(self, counterexample: Counterexample) -> None:
        super().__init__(counterexample)
        self.counterexample = counterexample


def field_of(expression: Expr, more: Iterable[Symbol] = ()) -> Field:
    return Field(sorted({*expression.free_symbols, *more}, key=sympy.default_sort_key))


def factored(expression: Expr) -> Expr:
    """A rational expression in lowest terms. It is 0 exactly when the expression is.

    >>> from sympy.abc import x
    >>> factored((x**2 - 1) / (x + 1) + 1)
    x
    """
    return field_of(expression)(expression).as_expr()


def factored_matrix(matrix: ImmutableMatrix) -> ImmutableMatrix:
    field = field_of(matrix)
    return ImmutableMatrix(*matrix.shape, [field(entry).as_expr() for entry in matrix])


def coefficients(expression: Expr, variables: Sequence[Symbol]) -> dict[tuple[int, ...], Expr]:
    """The nonzero coefficients, by exponents, of a polynomial in the variables."""
    parts = field_of(expression, variables)(expression).coefficients(variables)
    return {exponents: part.as_expr() for exponents, part in parts.items()}


def without_exponentials(expression: Expr) -> Expr:
    """Write exp, cosh, sinh and tanh of Σ n_k x_k / 2, for integers n_k, in symbols exp(x_k/2)."""

    def exponential(argument: Expr) -> Expr:
        terms = sympy.expand(argument).as_coefficients_dict().items()
        return sympy.Mul(*(half_exponential(x) ** (2 * count) for x, count in terms))

    def rational(part: Expr) -> Expr | None:
        entry = entry_of(part)
        return entry.of_exp(exponential(part.args[0])) if entry and entry.of_exp else None

    atoms = expression.atoms(sympy.Function)
    return expression.xreplace({atom: new for atom in atoms if (new := rational(atom)) is not None})


def half_exponential(x: Symbol) -> Symbol:
    return Symbol(f"exp({x.name}/2)", positive=True)


def require_equal(left: Expr, right: Expr, claim: str) -> None:
    """Raise `Mismatch` unless two rational expressions, or two matrices of them, are equal."""
    left, right = sympy.S.One * left, sympy.S.One * right
    field = field_of(sympy.Tuple(left, right))
    if not left.is_Matrix:
        sides = {claim: (left, right)}
    else:
        places = itertools.product(range(left.rows), range(left.cols))
        sides = {
            f"{claim}, entry ({i + 1}, {j + 1}),": (left[i, j], right[i, j]) for i, j in places
        }
    for name, (one, other) in sides.items():
        if field(one) != field(other):
            raise Mismatch(_counterexample(one, other, name))


def _counterexample(left: Expr, right: Expr, claim: str) -> Counterexample:
    """Small positive integers at which two unequal rational functions are defined and differ."""
    symbols, rng = field_of(sympy.Tuple(left, right)).generators, random.Random(0)
    for top in itertools.count(3):
        point = {symbol: sympy.Integer(rng.randint(1, top)) for symbol in symbols}
        one, other = left.xreplace(point), right.xreplace(point)
        if one.is_Rational and other.is_Rational and one != other:
            break
    values = {symbol.name: str(value) for symbol, value in point.items()}
    return Counterexample(claim, None, values, str(one), str(other))


@dataclass(frozen=True)
class _Checked(Proof):
    """A function whose steps are exact checks has returned, with this remark."""

    remark: str
    is_finished = True


def conclude(steps: Callable[[], str | None], blank: Verdict) -> Verdict:
    """Run the steps of a proof, and decide the verdict `blank`, which says what they rest on."""
    try:
        proof = _Checked(steps() or "")
    except Mismatch as mismatch:
        example = mismatch.counterexample
        return replace(blank, verdict="refuted", rests_on=(), counterexample=example)
    except UndecidedError as error:
        return replace(blank, rests_on=(), reason=str(error))
    return proved(blank, proof, blank.rests_on, remark=proof.remark)
