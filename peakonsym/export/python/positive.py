"""Rewrite the differences in a closed form, which cancel in floating point, as positive terms."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy
from sympy import Expr, FunctionClass, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import RefutedError
from peakonsym.algebra.measures import Measure
from peakonsym.algebra.rational import Field
from peakonsym.algebra.sums import Kernel, SubsetSum
from peakonsym.equations.record import ClosedForm
from peakonsym.equations.symbols import k, numbered


@dataclass(frozen=True)
class Product:
    """sign · U_{k+shift}^{labels[0]} · U_{k−shift}^{labels[1]}, in Pfaffian sums."""

    sign: int
    shift: int
    labels: tuple[int, int]


def regrouped(expression: Expr) -> Expr:
    """The same expression, with each difference of constants taken before it is multiplied.

    >>> p, q, s, t = sympy.symbols("p q s t")
    >>> regrouped(q * (s + t) - p * t)
    q*s + t*(-p + q)
    """

    def regroup(total: Expr) -> Expr:
        plain = sympy.Add(*(term for term in total.args if not term.has(AppliedUndef)))
        expanded = sympy.expand(plain)
        added: set[Symbol] = set()
        subtracted: set[Symbol] = set()
        for term in sympy.Add.make_args(expanded):
            (subtracted if term.as_coeff_Mul()[0] < 0 else added).update(term.free_symbols)
        shared = sorted(added & subtracted, key=str)
        return total - plain + sympy.collect(expanded, shared) if shared else total

    return expression.replace(lambda part: part.is_Add, regroup)


def bimoment_label(form: ClosedForm, name: FunctionClass) -> int | None:
    """The r for which name(k) = 2^k J_{kk}^{rr}, with μ = λ and b = a, proved for every k and N.

    None if the named sum is no difference of Pfaffian sums, and so has nothing to cancel.
    """
    definition = form.named[name](k)
    if not definition.is_Add or {family.kernel for family in form.sums.values()} != {
        Kernel.PFAFFIAN
    }:
        return None
    for other, meaning in form.named.items():
        definition = definition.replace(other, meaning)
    products = tuple(map(_product, definition.args))
    label = (sum(products[0].labels) + 1) // 2
    if not is_bimoment_sum(products, label):
        raise RefutedError(f"{name}(k) = {definition} is not a sum of positive terms")
    return label


@cache
def is_bimoment_sum(products: tuple[Product, ...], label: int) -> bool:
    """Prove that the products add up to 2^k J_{kk}^{rr} for every k and N, where r is the label.

    Each side is a sum over pairs of index sets. Compare the coefficients of a monomial in the
    residues. An index in both sets gives both sides one and the same factor, so only 2m distinct
    indices matter, at k = m. Let f_m be the difference of their coefficients, times the product of
    all λ_i + λ_j: a symmetric Laurent polynomial. At λ_1 = λ_2 the terms with 1 and 2 in one set
    vanish, and the others pair up as if 1 were in both sets, which leaves a multiple of f_{m−1}.
    If that is 0, symmetry makes f_m divisible by the (λ_1 − λ_j)², of degree 2(2m − 1) in λ_1. So
    f_m = 0 once its powers of λ_1 span less than that. The smaller m are expanded.
    """
    if not all(_shared_index_cancels(product, label) for product in products):
        return False
    # The span grows by 3 with each m and the divisor's degree by 4, so one m settles all larger.
    settled = next(m for m in itertools.count(1) if _span(products, label, m) < 2 * (2 * m - 1))
    return all(_coefficients_agree(products, label, m) for m in range(settled))


def _product(term: Expr) -> Product:
    sign, rest = term.as_coeff_Mul()
    atoms = [atom for atom, count in rest.as_powers_dict().items() for _ in range(count)]
    shifts = [atom.args[0] - k for atom in atoms]
    if len(atoms) != 2 or sum(shifts) != 0 or not sign.is_Integer:
        raise RefutedError(f"{term} is not a product of two sums with 2k indices in all")
    return Product(int(sign), int(shifts[0]), (int(atoms[0].args[1]), int(atoms[1].args[1])))


def _shared_index_cancels(product: Product, label: int) -> bool:
    """Whether a node y in both sets weighs the same on each side, alone and beside a node z."""
    nodes = numbered("lambda", 2)
    y, z = map(Field(nodes), nodes)
    within, across = Kernel.CAUCHY.pair(y, z), Kernel.CAUCHY.pair(y, z, same_kind=False)
    alone = 2 * y ** (2 * label) * Kernel.CAUCHY.pair(y, y, same_kind=False)
    vanishes = not Kernel.PFAFFIAN.pair(y, y) and not Kernel.CAUCHY.pair(y, y)
    beside = Kernel.PFAFFIAN.pair(y, z) == within * across
    return vanishes and beside and y ** sum(product.labels) == alone


def _span(products: tuple[Product, ...], label: int, m: int) -> int:
    """The highest power of λ_1 in f_m, less the lowest.

    If 1 is in a set of size s, it has s − 1 squared differences. Of its 2m − 1 factors λ_1 + λ_j,
    the kernel has divided out s − 1 in a Pfaffian sum, and m in J.
    """
    ranges = [(label, label + 2 * (m - 1) + m - 1)]
    for product in products:
        for size, low in zip((m + product.shift, m - product.shift), product.labels, strict=True):
            ranges.append((low, low + 2 * (size - 1) + 2 * m - size))
    return max(high for _, high in ranges) - min(low for low, _ in ranges)


def _coefficients_agree(products: tuple[Product, ...], label: int, m: int) -> bool:
    """Whether f_m = 0, by expansion over the ways to split 2m nodes in two."""
    symbols = numbered("lambda", 2 * m)
    field = Field(symbols)

    def splittings(size: int) -> Iterator[tuple[list[Any], list[Any]]]:
        for chosen in itertools.combinations(symbols, size) if size >= 0 else ():
            yield [*map(field, chosen)], [field(node) for node in symbols if node not in chosen]

    def term(kernel: Kernel, sets: Sequence[list[Any]], labels: Sequence[int]) -> Any:
        """The one term of a sum that takes all the nodes, with residues of 1."""
        measures = tuple(Measure(tuple(nodes), ((field.one,),) * len(nodes)) for nodes in sets)
        (factors,) = SubsetSum(kernel, measures, tuple(map(len, sets)), tuple(labels)).factors()
        return math.prod(factors, start=field.one)

    stated = field.sum(
        product.sign
        * term(Kernel.PFAFFIAN, [first], product.labels[:1])
        * term(Kernel.PFAFFIAN, [second], product.labels[1:])
        for product in products
        for first, second in splittings(m + product.shift)
    )
    positive = field.sum(term(Kernel.CAUCHY, sets, (label, label)) for sets in splittings(m))
    return bool(stated == 2**m * positive)
