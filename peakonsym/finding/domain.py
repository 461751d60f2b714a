"""What must be assumed of the constants for a found formula to be real."""

from collections.abc import Iterable, Iterator

import sympy
from sympy import Expr

from peakonsym.finding.shaping import FoundForm, ProductForm


def under_logarithms(form: FoundForm, values: Iterable[ProductForm]) -> Iterator[Expr]:
    """The bases that must be positive, and are not so by their form. They are so as t → ∞.

    A polynomial in the weights is one of them only if it has a negative term. Otherwise the bases
    of its coefficients are.
    """
    positive = {s for family in form.families if not family.is_real for s in family.symbols}
    positive |= {*form.weights}

    def is_evident(base: Expr) -> bool:
        base = base.base if isinstance(base, sympy.Pow) else base
        signs = {name: sympy.Dummy(positive=True) for name in base.free_symbols & positive}
        return isinstance(base, sympy.Indexed) or bool(base.xreplace(signs).is_positive)

    for value in values:
        for base, count in value.product.powers.items():
            is_needed = count.denominator > 1 or (value.kind == "logarithm" and count % 2)
            if not is_needed or value.kind == "derivative" or not isinstance(base, Expr):
                continue
            terms = form.polynomials.get(base, ())
            if any(term.sign < 0 for term in terms):
                yield base
                continue
            inner = (
                [b for term in terms for b, k in term.powers.items() if k % 2] if terms else [base]
            )
            needed = (each for each in inner if not is_evident(each))
            yield from (each.base if isinstance(each, sympy.Pow) else each for each in needed)
