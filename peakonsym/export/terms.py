"""Write a sum out as factored terms."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import prod

import sympy
from sympy import Expr

from peakonsym.algebra.exact.rational import Field
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations.train import Train

MAX_N_EXPANDED = 6  # Novikov then fills dozens of pages
MAX_N_DEGENERATE = 5  # these sums are always written out, and their terms do not factor


def has_simple_spectrum(train: Train) -> bool:
    return all(measure.is_simple for measure in train.measures)


def terms_of(train: Train, atom: Expr) -> list[Expr]:
    """The terms of a subset sum or a named sum, in no particular order."""
    sums, unfolded = train.equation.closed_form.sums, train.unfold(atom)
    products = [
        [power for factor in sympy.Mul.make_args(product) for power in _repeated(factor)]
        for product in sympy.Add.make_args(unfolded)
    ]
    terms = []
    for product in products:
        partial = [prod(factor for factor in product if factor.func not in sums)]
        for factor in (factor for factor in product if factor.func in sums):
            partial = [left * term for left in partial for term in train.subset_sum(factor).terms()]
        terms += partial
    if len(products) == 1 and len(unfolded.atoms(*sums)) == 1:
        return terms
    if all(sum(factor.func in sums for factor in product) < 2 for product in products):
        return terms
    return _without_cancellation(train, atom, products[0], terms)


def _repeated(factor: Expr) -> list[Expr]:
    base, exponent = factor.as_base_exp()
    return [base] * int(exponent) if exponent.is_Integer and exponent > 0 else [factor]


def _without_cancellation(
    train: Train, atom: Expr, product: Sequence[Expr], terms: Sequence[Expr]
) -> list[Expr]:
    """One term for each monomial in the residues, or the few positive ones of a Cauchy sum.

    W_k is 2^k J_kk^11 and Z_k is 2^k J_kk^00, with both kinds of node equal. The Cauchy terms of a
    monomial are used only once they are seen to add up to the given ones exactly.
    """
    field, cauchy = Field(train.symbols), {}
    if has_simple_spectrum(train):
        size = int(atom.args[0])
        labels = sum(int(factor.args[1]) for factor in product if not factor.is_Number)
        total = SubsetSum(Kernel.CAUCHY, train.measures * 2, (size,) * 2, ((labels + 1) // 2,) * 2)
        merged = sympy.Add(*(2**size * term for term in total.terms()))
        cauchy = _by_monomial(train, sympy.Add.make_args(merged))
    result = []
    for monomial, group in _by_monomial(train, terms).items():
        value = field.sum(map(field, group))
        if monomial in cauchy and value == field.sum(map(field, cauchy[monomial])):
            result += cauchy[monomial]
        elif value:
            result.append(value.as_expr())
    return result


def _by_monomial(train: Train, terms: Iterable[Expr]) -> dict[tuple[Expr, ...], list[Expr]]:
    variables = [*train.flow, *(c for each in train.measures for c in each.mirrors)]
    groups = defaultdict(list)
    for term in terms:
        powers = term.as_powers_dict()
        groups[tuple(powers.get(variable, 0) for variable in variables)].append(term)
    return groups
