"""Split a general term into factors, and read the nodes, weights and labels off them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Expr, S

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.binding.formal import FormalSet, Repeated, is_always_even, over_members
from peakonsym.claims.binding.unknowns import family_of
from peakonsym.equations.symbols import N
from peakonsym.expressions import arithmetic

MEMBER = sympy.Dummy("i", integer=True)  # the index in a general node or weight


@dataclass(frozen=True)
class GeneralMeasure:
    """The nodes `node` with the weights `weight`, for MEMBER from `low` to `high`.

    Both are unevaluated trees with their factors in a fixed order, so that one measure written in
    two ways compares equal. They contain MEMBER only in atoms such as z[MEMBER], made by
    `unknowns.family_member`, and no other index. The ends depend at most on N.
    """

    node: Expr
    weight: Expr
    low: Expr
    high: Expr


@dataclass(frozen=True)
class Recognised:
    """The formula equals `factor` times the `SubsetSum` with these fields, if no size is negative.

    Sizes and labels are integers, or expressions in integer symbols. At a negative size a sum over
    subsets is 0, as the `SubsetSum` is, but a determinant or Pfaffian (`is_table`) is empty and 1.
    """

    kernel: Kernel
    measures: tuple[GeneralMeasure, ...]
    sizes: tuple[Expr, ...]
    labels: tuple[Expr, ...]
    factor: Expr
    is_table: bool = False


class Factor(NamedTuple):
    """base^exponent, multiplied over all values of the members of `over`, if there are any."""

    base: Expr
    exponent: Expr
    over: tuple[Repeated, ...] = ()


class MismatchError(Exception):
    """The formula is not of the form that is being tried."""


def require(condition: object) -> None:
    if not condition:
        raise MismatchError


class PairTerm:
    """Factors in two members, with y and z for their nodes: powers of y − z and y + z, and others.

    `differences` and `sums` are those two powers. `singles` has the factors that contain only the
    first member, and only the second.
    """

    def __init__(self, factors: Sequence[Factor], first: Expr, second: Expr) -> None:
        self._members = first, second
        self.constants: list[Factor] = []
        self.singles: tuple[list[Factor], list[Factor]] = [], []
        self.nodes: list[Expr] = []
        self.differences = self.sums = S.Zero
        for factor in factors:
            match factor.base.has(first), factor.base.has(second):
                case True, True:
                    self._add_coupling(factor)
                case False, False:
                    self.constants.append(factor)
                case _, is_second:
                    self.singles[is_second].append(factor)
        require(self.nodes)

    def _add_coupling(self, factor: Factor) -> None:
        require(factor.base.is_Add and len(factor.base.args) == 2 and factor.exponent.is_Integer)
        terms = sorted(factor.base.args, key=lambda term: term.has(self._members[1]))
        require(not terms[0].has(self._members[1]) and not terms[1].has(self._members[0]))
        (scale, y), (other, z) = map(_scaled_node, terms, self._members)
        require(self.nodes in ([], [y, z]))
        self.nodes = [y, z]
        self.constants.append(Factor(scale, factor.exponent))
        if other == scale and factor.exponent < 0:
            self.sums += factor.exponent
        else:
            require(
                other == arithmetic.in_order(arithmetic.negative(scale)) and factor.exponent > 0
            )
            self.differences += factor.exponent

    def singles_in_order(self, which: int) -> list[Expr]:
        member = self._members[which]
        powers = (
            arithmetic.power(in_member(base, member), e) for base, e, _ in self.singles[which]
        )
        return sorted(powers, key=sympy.default_sort_key)


def _scaled_node(term: Expr, member: Expr) -> tuple[Expr, Expr]:
    """A term as a constant times a general node."""
    factors = sympy.Mul.make_args(arithmetic.in_order(term))
    scale = arithmetic.multiply(each for each in factors if not each.has(member))
    node = arithmetic.multiply(each for each in factors if each.has(member))
    return arithmetic.in_order(scale), in_member(node, member)


def measure_of(
    node: Expr, factors: Sequence[Factor], member: Expr, pool: FormalSet
) -> tuple[GeneralMeasure, Expr]:
    """The measure with these factors for its weight, and the label: the power of the node."""
    root, step = node.args if node.is_Pow and node.exp.is_Integer else (node, S.One)
    require(step != 0)
    power, weights = S.Zero, []
    for base, exponent, _ in factors:
        if (general := in_member(base, member)) == root:
            power += exponent
        else:
            weights.append(arithmetic.power(general, sympy.expand(exponent)))
    number, varying = sympy.expand(power).as_coeff_Add()
    left_over = number % step
    label = sympy.expand((number - left_over + varying) / step)
    if left_over:
        weights.append(arithmetic.power(root, left_over))
    weight = arithmetic.in_order(arithmetic.multiply(weights))
    require(label.is_integer and not _bound(label))
    require(is_general(node) and is_general(weight))
    require((pool.low.free_symbols | pool.high.free_symbols) <= {N})
    return GeneralMeasure(node, weight, pool.low, pool.high), label


def _bound(value: Expr) -> set[Expr]:
    return {part for part in arithmetic.parts([value]) if part.is_Dummy and part.is_integer}


def is_general(value: Expr) -> bool:
    """Whether it has no sum, and its only indices are MEMBER and N, inside families' indices."""
    if family_of(value):
        return value.free_symbols <= {MEMBER, N}
    if value.is_Symbol:
        return not value.is_integer
    return over_members(value) is None and all(map(is_general, value.args))


def factors_of(
    value: Expr, exponent: Expr = S.One, over: tuple[Repeated, ...] = ()
) -> Iterator[Factor]:
    """Split products and integer powers, and the exponential of a sum over members."""
    if value.is_Mul:
        for part in value.args:
            yield from factors_of(part, exponent, over)
    elif value.is_Pow and (power := _integer(value.exp)) is not None:
        yield from factors_of(value.base, sympy.expand(exponent * power), over)
    elif found := over_members(value, "prod"):
        require(not exponent.has(found[0].member))
        yield from factors_of(found[1], exponent, (*over, found[0]))
    elif value.func is sympy.exp and any(map(over_members, arithmetic.parts([value]))):
        yield from _exponentials(value.args[0], S.One, exponent, over)
    else:
        require(not any(exponent.has(each.member) for each in over))
        yield Factor(value, exponent, over)


def _exponentials(
    argument: Expr, scale: Expr, exponent: Expr, over: tuple[Repeated, ...]
) -> Iterator[Factor]:
    """The factors of exp(scale · argument)."""
    sums = [part for part in argument.args if any(map(over_members, arithmetic.parts([part])))]
    if found := over_members(argument, "sum"):
        yield from _exponentials(found[1], scale, exponent, (*over, found[0]))
    elif argument.is_Add and sums:
        for term in argument.args:
            yield from _exponentials(term, scale, exponent, over)
    elif argument.is_Mul and len(sums) == 1:
        others = [part for part in argument.args if part is not sums[0]]
        yield from _exponentials(sums[0], arithmetic.multiply([scale, *others]), exponent, over)
    else:
        require(not sums and not any(exponent.has(each.member) for each in over))
        yield Factor(
            arithmetic.apply("exp", [arithmetic.multiply([scale, argument])]), exponent, over
        )


def _integer(exponent: Expr) -> Expr | None:
    """An exponent that is a polynomial in indices with integer coefficients, multiplied out."""
    value = sympy.expand(exponent.doit()) if arithmetic.is_index(exponent) else None
    return value if value is not None and value.is_integer else None


def raised(factors: Sequence[Factor], times: Expr) -> list[Factor]:
    return [Factor(base, exponent * times) for base, exponent, _ in factors]


def product_of(factors: Sequence[Factor]) -> Expr:
    """What stands outside the sum. Powers of −1 that cancel are left out."""
    signs = sympy.expand(sympy.Add(*(power for base, power, _ in factors if base == -1)))
    powers = [(base, sympy.expand(power)) for base, power, _ in factors if base not in (1, -1)]
    powers += [] if is_always_even(signs) else [(S.NegativeOne, signs)]
    product = arithmetic.multiply(
        arithmetic.power(base, power) if power else arithmetic.keeping(S.One, base)
        for base, power in powers
    )
    require(not _bound(product))
    return product


def renamed(value: Expr, old: Sequence[Expr], new: Sequence[Expr]) -> Expr:
    return arithmetic.substitute(value, dict(zip(old, new, strict=True)).get)


def in_member(value: Expr, member: Expr) -> Expr:
    return arithmetic.in_order(renamed(value, [member], [MEMBER]))
