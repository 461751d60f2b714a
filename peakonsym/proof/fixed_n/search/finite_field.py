"""Test a statement at one random point modulo a random prime, and bound the chance of error."""

import contextlib
import math
import random
import secrets
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.algebra.exact.modular import Size, random_prime
from peakonsym.equations.record import SumFamily
from peakonsym.equations.symbols import dt
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions
from peakonsym.proof.fixed_n.rules.derivatives import Direction
from peakonsym.proof.fixed_n.rules.goals import Proposition
from peakonsym.proof.fixed_n.rules.interpreter import Interpreter
from peakonsym.proof.fixed_n.search.pointwise import ModularPoint
from peakonsym.proof.verdict import Sampling, Verdict

ERROR_LOG2 = -101
_FEWEST_BITS, _MOST_BITS = 128, 1024


class Sizes(Interpreter):
    """Bounds the degree and the coefficients of each value, as a quotient of polynomials."""

    def __init__(self, scope: Assumptions) -> None:
        super().__init__(scope)
        self._divisors: dict[SumFamily, list[int]] = {}

    def number(self, value: int | Fraction) -> Size:
        return Size(max(Size.of(part).bound for part in value.as_integer_ratio()))

    def symbol(self, symbol: Symbol) -> Size:
        return Size(1)

    def subset_sum(self, atom: Expr, family: SumFamily) -> Size:
        assert self.scope.train is not None
        measures, kinds = self.scope.train.measures, family.kernel.kinds
        count = sum(measure.size for measure in measures)
        label = max(abs(int(argument)) for argument in atom.args[kinds : 2 * kinds])
        if self.scope.is_simple:
            # Over one denominator, each of at most 2^count terms has a factor of size 2 for each
            # pair of nodes, and for each node its weight, a power of it, and its divisors.
            divisors = sum(self._divisor_sizes(family)[: int(atom.args[-1])])
            return Size(count * (count - 1) + count * (2 + label + divisors))
        # An entry of the matrix has at most 2 count^4 + 1 terms, with exponents up to `reach`. A
        # power of each node and of each sum of two nodes is a denominator for all the entries.
        rows, nodes = max(map(int, atom.args[:kinds])) + 1, len(measures[0].nodes)
        reach = label + rows + count
        entry = 2 * nodes * reach + count * nodes * (nodes + 1) + 16 * reach
        return Size(rows * (entry + rows))

    def with_derivative(self, expression: Expr, direction: Direction = dt) -> tuple[Size, Size]:
        if direction != dt or any(map(self.scope.derivatives.is_unknown, self.scope.symbols)):
            raise OutsideError("no bound is known for the degree of this derivative")
        return self(expression), self(expression).derivative(self._rates)

    def check_positive(self, expression: Expr, or_zero: bool = False) -> None:
        if not self.scope.is_position(expression):
            super().check_positive(expression)

    @cached_property
    def _rates(self) -> Size:
        return math.prod(map(self, self.scope.flow.values()), start=Size(0))

    def _divisor_sizes(self, family: SumFamily) -> list[int]:
        train, divisor = self.scope.train, family.divisor
        if train is not None and divisor is not None and family not in self._divisors:
            formulas = (divisor(divisor.variables[0], level + 1) for level in range(train.n))
            self._divisors[family] = [self(train.resolve(formula)).bound for formula in formulas]
        return self._divisors.get(family, [])


def sample(statement: Proposition, blank: Verdict, seed: int | None) -> Verdict | None:
    """A sampled verdict, or None if the statement fails, is undefined there or is not rational."""
    if statement.scope.relation != "=" or statement.scope.system.assumptions:
        return None  # a finite field has no order
    with contextlib.suppress(OutsideError, ZeroDivisionError, RecursionError):
        if (sampling := passes(statement, choose_seed(seed))) is not None:
            return replace(blank, verdict="sampled", sampling=sampling)
    return None


def choose_seed(seed: int | None) -> int:
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, int) or seed < 0):
        raise InputError(f"a seed must be an integer that is not negative, not {seed!r}")
    return secrets.randbits(128) if seed is None else seed


def passes(statement: Proposition, seed: int) -> Sampling | None:
    """The record of a test that passed. None means that the statement is certainly false.

    Only one point is drawn, so the bound needs no allowance for retries. A false statement has a
    false equality, and passes only if that one does.
    """
    sizes = Sizes(statement.scope)
    differences = (sizes.add([*one.left, *one.right]) for one in statement.equalities(sizes))
    size = Size(max(difference.bound for difference in differences))
    bits = max(_FEWEST_BITS, size.error_log2(0) - ERROR_LOG2)
    if bits > _MOST_BITS:
        raise OutsideError("the degree is too high for sampling")
    rng = random.Random(seed)
    prime = random_prime(bits, rng)
    point = {symbol: rng.randrange(prime) for symbol in statement.scope.symbols}
    values = ModularPoint(statement.scope, prime, point)
    if any(values.add(one.left) - values.add(one.right) for one in statement.equalities(values)):
        return None
    return Sampling(seed, str(prime), size.bound, size.error_log2(bits))
