"""Write a sum or a product over all the nodes in the prover's sums and its sums of powers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy
from sympy import Expr, S

from peakonsym.claims.binding.recognition import MEMBER
from peakonsym.claims.every_n.hypotheses import at_member, is_elementary
from peakonsym.claims.every_n.members import NODE, power_of
from peakonsym.claims.every_n.own_sums import OwnSums
from peakonsym.claims.every_n.spectrum import Kind, Spectrum
from peakonsym.equations import symbols
from peakonsym.equations.lemmas import NODES
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import Series, parts_of, plain, rebuilt, series, substitute
from peakonsym.proof.every_n.rules.sums.regions import Unproved

# The product of the kernel over all pairs of nodes. The sum that takes every node is this times
# the product of the weights.
ALL_PAIRS = sympy.Dummy("all_pairs", positive=True)


def is_power_sum(total: Expr) -> bool:
    """Whether a series is already one of the prover's, of a power of the node."""
    term = total.function
    return (term.base if term.is_Pow else term).func in NODES


class NodeSeries:
    """`powers` collects the powers of the nodes that were summed or multiplied."""

    def __init__(self, spectrum: Spectrum, sums: OwnSums) -> None:
        self._spectrum, self._sums, self._letters = spectrum, sums, spectrum.letters
        self.families = spectrum.families()
        self.powers: set[Expr] = set()

    def runs_over_nodes(self, total: Expr) -> bool:
        term, bound, _, _ = parts_of(total)
        parts = arithmetic.parts([substitute(term, {bound: MEMBER})])
        return any(part.func in self.families and part.has(MEMBER) for part in parts)

    def removed(self, node: Expr) -> Expr:
        """A tree without definitions, with each of its series over the nodes rewritten."""
        if not isinstance(node, Series):
            return rebuilt(node, self.removed)
        term, bound, low, high = parts_of(node)
        if not self.runs_over_nodes(node):
            return series(node.func, self.removed(term), bound, low, high)
        if (value := self._over_pairs(node)) is not None:
            return value
        term = self.removed(term)
        for at, kind in enumerate(self._spectrum.kinds):
            for index in kind.renumberings(low, high):
                with suppress(Unproved):
                    general = substitute(term, {bound: index})
                    value = self._series(node.func, kind.in_node(self._read(general, kind)), at)
                    return _keeping(value, general)
        general = substitute(term, {bound: MEMBER})
        what = f" of {self._spectrum.text(general)}" if is_elementary(term) else ""
        raise Unproved(
            f"a sum or product{what} over i = {low}..{high} does not run over all the nodes, "
            "or its term is not a power of the node, with or without the weight"
        )

    def _over_pairs(self, total: Expr) -> Expr | None:
        """Over the pairs i < j: a sum of symmetric terms, or the product of the kernel."""
        inner, first, low, high = parts_of(total)
        if inner.func != total.func or not is_elementary(inner.function):
            return None
        term, second, *ends = parts_of(inner)
        if [*map(plain, ends)] not in ([first + 1, plain(high)], [plain(low), first - 1]):
            return None
        read, swapped = self._letters.read, substitute(term, {first: second, second: first})
        if total.func is sympy.Sum:
            if sympy.cancel(read(term) - read(swapped)) != 0:
                return None
            square = series(sympy.Sum, series(sympy.Sum, term, second, low, high), first, low, high)
            diagonal = series(sympy.Sum, substitute(term, {second: first}), first, low, high)
            twice = [self.removed(square), arithmetic.negative(self.removed(diagonal))]
            return arithmetic.multiply([S.Half, arithmetic.add(twice)])
        kind = self._spectrum.kinds[0]
        if not self._has_all_pairs() or not (shifts := [*kind.renumberings(low, high)]):
            return None
        node = self._letters.tree(kind.node)
        nodes = (read(at_member(node, at + MEMBER - shifts[0])) for at in (first, second))
        if sympy.cancel(read(term) / self._sums.kernel.pair(*nodes)) != 1:
            return None
        return _keeping(ALL_PAIRS, substitute(term, {first: MEMBER, second: MEMBER + 1}))

    def _has_all_pairs(self) -> bool:
        """Whether the product over all pairs is a constant, and there is only one such product."""
        kind, *others = self._spectrum.kinds
        return not others and self._spectrum.derivative(kind.node, kind.low, kind.high) == 0

    def _read(self, term: Expr, kind: Kind) -> Expr:
        """The term in letters. A derivative is carried out by the ODEs."""
        if term.func == symbols.dt and MEMBER in term.free_symbols:
            rate = self._spectrum.derivative(self._read(term.args[0], kind), kind.low, kind.high)
            if rate is None:
                raise Unproved("a derivative is not known")
            return rate
        if term.has(symbols.dt) and (term.is_Add or term.is_Mul or term.is_Pow):
            return term.func(*(self._read(part, kind) for part in term.args))
        return self._letters.read(term)

    def _series(self, operation: type, term: Expr, at: int) -> Expr:
        kind, letters, sums = self._spectrum.kinds[at], self._letters, self._sums
        is_sum, values = operation is sympy.Sum, []
        for part in _terms(term) if is_sum else [term]:
            constant, power, rest = letters.monomial(part)
            if rest == 1 and power.is_Integer:
                self.powers.add(power)
                node = arithmetic.power(NODES[at](symbols.i), power)
                value = series(operation, node, symbols.i, 1, kind.count)
            else:
                constant, power, rest = letters.monomial(part / kind.weight)
                if rest != 1 or not power.is_integer or not (is_sum or self._has_all_pairs()):
                    raise Unproved("the term is not a power of the node times the weight")
                value = sums.of_one_kind(sums.kernel, at, S.One if is_sum else kind.count, power)
                value = value if is_sum else value / ALL_PAIRS
            scale = letters.tree(constant if is_sum else power_of(constant, kind.count))
            values.append(arithmetic.multiply([scale, value]))
        return arithmetic.add(values)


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


def _keeping(value: Expr, term: Expr) -> Expr:
    """The value, defined only where the constant parts of the general term are."""
    return arithmetic.add([value, *(arithmetic.multiply([S.Zero, p]) for p in _constant(term))])


def _constant(term: Expr) -> Iterator[Expr]:
    if MEMBER in term.free_symbols:
        yield from (found for part in term.args for found in _constant(part))
    elif term.is_Pow or term.has(sympy.Pow, sympy.log):
        yield term
