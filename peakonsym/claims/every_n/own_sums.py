"""Write an author's recognised sums in the prover's own sums.

docs/method.md proves the formulas that are used here.
"""

from collections.abc import Sequence

import sympy
from sympy import Expr, FunctionClass, S

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.binding.recognition import MEMBER
from peakonsym.claims.binding.unknowns import family_member
from peakonsym.claims.every_n.binding import GeneralForms, OwnSum
from peakonsym.claims.every_n.guards import first_of
from peakonsym.claims.every_n.members import power_of
from peakonsym.claims.every_n.spectrum import Fit, Spectrum
from peakonsym.claims.every_n.terms import WITH_NODE_AT_ZERO
from peakonsym.equations import symbols
from peakonsym.equations.record import SumFamily
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import plain
from peakonsym.proof.every_n.rules.lemmas.bimoments import (
    pfaffian_products,
    prove_pfaffian_products,
)
from peakonsym.proof.every_n.rules.sums.regions import Unproved

_FUNCTIONS = {Kernel.HANKEL: symbols.delta, Kernel.PFAFFIAN: symbols.U, Kernel.CAUCHY: symbols.J}

# The prover stops at these, if it comes to them, and prints their names.
_OFF_CENTRE = sympy.Function("a_sum_with_a_label_over_nodes_that_may_not_be_positive")
_FAR_APART = sympy.Function("a_symmetric_bimoment_sum_whose_sizes_or_labels_are_far_apart")


class OwnSums:
    """`families` has the prover's sums that were needed. Moments belong to the main `kernel`.

    With `apart`, the rows and the columns of a bimoment determinant are two kinds of node even if
    they have the same measure. `is_symmetric` says that this made a difference.
    """

    def __init__(
        self, forms: GeneralForms, spectrum: Spectrum, used: Sequence[OwnSum], *, apart: bool
    ) -> None:
        self._forms, self._spectrum, self._letters = forms, spectrum, spectrum.letters
        self.families: dict[FunctionClass, SumFamily] = {}
        self.fits: dict[OwnSum, list[Fit]] = {}
        if forms.equation is not None:
            self.families.update(forms.equation.closed_form.sums)
        for own in sorted(used, key=lambda own: -own.kernel.kinds):
            fits = self.fits[own] = []
            for measure in () if self._has_node_at_zero(own) else own.measures:
                fits.append(
                    spectrum.fit(measure, avoiding=fits[0].kind if fits and apart else None)
                )
        pairs = [fits for fits in self.fits.values() if len(fits) == 2]
        self.is_symmetric = any(first.kind == second.kind for first, second in pairs)
        kernels = {own.kernel for own in used if own.kernel is not Kernel.CAUCHY}
        self.kernel = Kernel.PFAFFIAN if pairs or Kernel.PFAFFIAN in kernels else Kernel.HANKEL
        if self.families:
            self.kernel = next(iter(self.families.values())).kernel

    def _has_node_at_zero(self, own: OwnSum) -> bool:
        names = ("lambda", WITH_NODE_AT_ZERO)
        marked = [family_member(name, [MEMBER]) for name in names]
        is_marked = [own.measures[0].node, own.measures[0].weight] == marked
        return is_marked and own.form == "det" and self._forms.equation is not None

    def family(self, kernel: Kernel) -> FunctionClass:
        function = _FUNCTIONS[kernel]
        self.families.setdefault(function, SumFamily(kernel))
        return function

    def of_one_kind(self, kernel: Kernel, kind: int, size: Expr, label: Expr) -> Expr:
        """With one node a sum is a moment, whatever its kernel."""
        size, label = plain(size), plain(label)
        if size == 1:
            kernel = self.kernel
        if len(self._spectrum.kinds) == 1:
            return self.family(kernel)(size, label)
        if kernel is Kernel.PFAFFIAN and size != 1:
            raise Unproved("it has a sum with the Pfaffian kernel, and a second measure")
        arguments = (size, 0, label, 0) if kind == 0 else (0, size, 0, label)
        return self.family(Kernel.CAUCHY)(*arguments)

    def value(self, own: OwnSum, arguments: Sequence[Expr]) -> Expr:
        """The tree for one of the author's sums, at these sizes and labels."""
        sizes, labels = arguments[: own.kernel.kinds], arguments[own.kernel.kinds :]
        if not (fits := self.fits[own]):
            return self._forms.with_node_at_zero(*arguments)
        first, is_cauchy = fits[0], own.kernel is Kernel.CAUCHY
        if any(fit[1:3] != first[1:3] for fit in fits):
            raise Unproved("the two kinds of node in a sum are not scaled alike")
        if any(fit.shift != 0 for fit in fits) and own.kernel is not Kernel.HANKEL:
            raise Unproved("the nodes of a sum with y + z in its kernel are not shown positive")
        per_pair, across = 1 if own.kernel is Kernel.PFAFFIAN else 2, [*sizes[1:], *sizes[:-1], 0]
        degree, factor, new = -sizes[0] * across[0], S.One, []
        for fit, size, label, other in zip(fits, sizes, labels, across, strict=False):
            degree += label * size + per_pair * size * (size - 1) / 2
            mirrored = other - label - per_pair * (size - 1)
            new.append(plain((label if fit.direction > 0 else mirrored) + fit.power))
            factor *= power_of(fit.constant, size)
        if not is_cauchy:
            total = self.of_one_kind(own.kernel, first.kind, sizes[0], new[0])
        elif first.kind == fits[1].kind:
            total = self._symmetric(*sizes, *new)
        else:
            order = slice(None, None, 1 if first.kind == 0 else -1)
            total = self.family(Kernel.CAUCHY)(*sizes[order], *new[order])
        if first.shift != 0:
            total = first_of(
                [(total, sympy.Eq(plain(labels[0]), 0)), (_OFF_CENTRE(*labels), S.true)]
            )
        return arithmetic.multiply(
            [self._letters.tree(factor * power_of(first.scale, degree)), total]
        )

    def _symmetric(self, k: Expr, l: Expr, r: Expr, s: Expr) -> Expr:
        """A Cauchy sum with the same measure for both kinds, as products of Pfaffian sums."""

        def u(size: Expr, label: Expr) -> Expr:
            return self.of_one_kind(Kernel.PFAFFIAN, 0, size, label)

        prove_pfaffian_products()
        cases = []
        for (a, m), (b, n) in (((k, r), (l, s)), ((l, s), (k, r))):
            for (more, higher), product in pfaffian_products(u, b, m).items():
                fits = sympy.And(sympy.Eq(plain(a - b), more), sympy.Eq(plain(n - m), higher))
                cases.append((product / 2 ** plain(b), fits))
        return first_of([*cases, (_FAR_APART(k, l, r, s), S.true)])
