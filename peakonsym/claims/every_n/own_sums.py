"""Write an author's recognised sums, and sums over all the nodes, in the prover's own sums.

docs/method.md proves the formulas that are used here.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy
from sympy import Expr, FunctionClass, S

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims import arithmetic
from peakonsym.claims.every_n.binding import GeneralBinder, OwnSum
from peakonsym.claims.every_n.guards import first_of
from peakonsym.claims.every_n.hypotheses import is_elementary
from peakonsym.claims.every_n.members import NODE
from peakonsym.claims.every_n.spectrum import Fit, Kind, Spectrum
from peakonsym.claims.every_n.terms import WITH_NODE_AT_ZERO
from peakonsym.claims.formal import is_always_even
from peakonsym.claims.recognition import MEMBER
from peakonsym.claims.unknowns import family_member
from peakonsym.equations import symbols
from peakonsym.equations.lemmas import NODES
from peakonsym.equations.record import SumFamily
from peakonsym.proof.every_n.regions import Unproved
from peakonsym.proof.every_n.trees import parts_of, plain, series, substitute

_FUNCTIONS = {Kernel.HANKEL: symbols.delta, Kernel.PFAFFIAN: symbols.U, Kernel.CAUCHY: symbols.J}

# The prover stops at these, if it comes to them, and prints their names.
_OFF_CENTRE = sympy.Function("a_sum_with_a_label_over_nodes_that_may_not_be_positive")
_FAR_APART = sympy.Function("a_symmetric_bimoment_sum_whose_sizes_or_labels_are_far_apart")


class OwnSums:
    """`families` has the prover's sums that were needed, and `powers` the powers of nodes summed.

    With `apart`, the rows and the columns of a bimoment determinant are two kinds of node even if
    they have the same measure. `is_symmetric` says that this made a difference.
    """

    def __init__(
        self, binder: GeneralBinder, spectrum: Spectrum, used: Sequence[OwnSum], *, apart: bool
    ) -> None:
        self._binder, self._spectrum, self._letters = binder, spectrum, spectrum.letters
        self.families: dict[FunctionClass, SumFamily] = {}
        self.powers: set[Expr] = set()
        self.fits: dict[OwnSum, list[Fit]] = {}
        if binder.equation is not None:
            self.families.update(binder.equation.closed_form.sums)
        for own in sorted(used, key=lambda own: -own.kernel.kinds):
            fits = self.fits[own] = []
            for measure in () if self._has_node_at_zero(own) else own.measures:
                fits.append(
                    spectrum.fit(measure, avoiding=fits[0].kind if fits and apart else None)
                )
        pairs = [fits for fits in self.fits.values() if len(fits) == 2]
        self.is_symmetric = any(first.kind == second.kind for first, second in pairs)
        kernels = {own.kernel for own in used if own.kernel is not Kernel.CAUCHY}
        self._main = Kernel.PFAFFIAN if pairs or Kernel.PFAFFIAN in kernels else Kernel.HANKEL
        if self.families:
            self._main = next(iter(self.families.values())).kernel

    def _has_node_at_zero(self, own: OwnSum) -> bool:
        names = ("lambda", WITH_NODE_AT_ZERO)
        marked = [family_member(name, [MEMBER]) for name in names]
        is_marked = [own.measures[0].node, own.measures[0].weight] == marked
        return is_marked and own.form == "det" and self._binder.equation is not None

    def family(self, kernel: Kernel) -> FunctionClass:
        function = _FUNCTIONS[kernel]
        self.families.setdefault(function, SumFamily(kernel))
        return function

    def _of_one_kind(self, kernel: Kernel, kind: int, size: Expr, label: Expr) -> Expr:
        """With one node a sum is a moment, whatever its kernel."""
        size, label = plain(size), plain(label)
        kernel = self._main if size == 1 else kernel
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
            return self._binder.with_node_at_zero(*arguments)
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
            factor *= _power(fit.constant, size)
        if not is_cauchy:
            total = self._of_one_kind(own.kernel, first.kind, sizes[0], new[0])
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
            [self._letters.tree(factor * _power(first.scale, degree)), total]
        )

    def _symmetric(self, k: Expr, l: Expr, r: Expr, s: Expr) -> Expr:
        """A Cauchy sum with the same measure for both kinds, as products of Pfaffian sums."""

        def u(size: Expr, label: Expr) -> Expr:
            return self._of_one_kind(Kernel.PFAFFIAN, 0, size, label)

        cases = []
        for (a, m), (b, n) in (((k, r), (l, s)), ((l, s), (k, r))):
            products = {
                (0, 0): u(a, m - 1) * u(a, m) - u(a + 1, m - 1) * u(a - 1, m),
                (0, 1): u(a, m) ** 2,
                (1, 0): u(a, m) * u(b, m - 1),
                (1, 1): u(a, m) * u(b, m),
            }
            for (more, higher), product in products.items():
                fits = sympy.And(sympy.Eq(plain(a - b), more), sympy.Eq(plain(n - m), higher))
                cases.append((product / 2 ** plain(b), fits))
        return first_of([*cases, (_FAR_APART(k, l, r, s), S.true)])

    def over_nodes(self, total: Expr) -> Expr:
        """A sum or a product, in which no definition is left, whose term contains the i-th node."""
        term, bound, low, high = parts_of(total)
        for at, kind in enumerate(self._spectrum.kinds):
            for index in kind.renumberings(low, high):
                with suppress(Unproved):
                    general = substitute(term, {bound: index})
                    value = self._series(total.func, kind.in_node(self._read(general, kind)), at)
                    return arithmetic.add([value, *(_kept(part) for part in _partial(general))])
        term = self._spectrum.text(substitute(term, {bound: MEMBER})) if is_elementary(term) else ""
        raise Unproved(
            f"a sum or product over i = {low}..{high}{term and f' of {term}'} is not one over all "
            "the nodes of powers of the node, with or without its weight"
        )

    def _read(self, term: Expr, kind: Kind) -> Expr:
        """The term in letters. A derivative is carried out by the ODEs."""
        if term.func == symbols.dt and MEMBER in term.free_symbols:
            rate = self._spectrum.derivative(self._read(term.args[0], kind), kind.low, kind.high)
            if rate is None or self._binder.equation is not None:
                raise Unproved("a derivative is not known")
            return rate
        if term.has(symbols.dt) and (term.is_Add or term.is_Mul or term.is_Pow):
            return term.func(*(self._read(part, kind) for part in term.args))
        return self._letters.read(term)

    def _series(self, operation: type, term: Expr, at: int) -> Expr:
        kind, letters, index = self._spectrum.kinds[at], self._letters, symbols.i

        def over_all(power: Expr) -> Expr:
            self.powers.add(power)
            node = arithmetic.power(NODES[at](index), power)
            return series(operation, node, index, 1, kind.count)

        is_sum, values = operation is sympy.Sum, []
        for part in _terms(term) if is_sum else [term]:
            constant, power, rest = letters.monomial(part)
            if rest == 1 and power.is_Integer:
                scale = constant if is_sum else _power(constant, kind.count)
                values.append((scale, over_all(power)))
                continue
            constant, power, rest = letters.monomial(part / kind.weight)
            if not (is_sum and rest == 1 and power.is_integer):
                raise Unproved("the term is neither a power of the node nor a moment's")
            values.append((constant, self._of_one_kind(self._main, at, S.One, power)))
        return arithmetic.add(arithmetic.multiply([letters.tree(c), value]) for c, value in values)


def _terms(value: Expr) -> Sequence[Expr]:
    """Multiply out the sums that contain the node, outside all exponentials."""
    if value.is_Add and value.has(NODE):
        return [term for part in value.args for term in _terms(part)]
    if value.is_Pow and value.exp.is_Integer and value.exp > 1 and value.base.is_Add:
        return [a * b for a in _terms(value.base) for b in _terms(value.base ** (value.exp - 1))]
    if value.is_Mul:
        first, rest = value.as_two_terms()
        return [a * b for a in _terms(first) for b in _terms(rest)]
    return [value]


def _partial(term: Expr) -> Iterator[Expr]:
    """The parts of a term that are the same for all members, and that may have no value."""
    if MEMBER in term.free_symbols:
        yield from (found for part in term.args for found in _partial(part))
    elif term.args and not arithmetic.is_index(term):
        yield term


def _kept(part: Expr) -> Expr:
    return arithmetic.multiply([S.Zero, part])


def _power(base: Expr, exponent: Expr) -> Expr:
    exponent = sympy.expand(exponent)
    if base.could_extract_minus_sign() and is_always_even(exponent):
        base = -base
    return base**exponent
