"""Bring all the measures in a claim to one or two kinds of positive, distinct nodes.

The first measure that is met gives the nodes and the weights of a kind. Another measure belongs to
that kind if its nodes and weights are those up to constant factors, powers of the node, and a shift
or reversal of the index. The theorems' hypotheses are shown here, once for each kind.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Expr, S, Symbol

from peakonsym.claims.binding.recognition import MEMBER, GeneralMeasure
from peakonsym.claims.binding.recognition.factors import is_general
from peakonsym.claims.binding.unknowns import family_member, family_of
from peakonsym.claims.every_n.binding import GeneralForms
from peakonsym.claims.every_n.cases import node_count
from peakonsym.claims.every_n.guards import require_defined, written_out
from peakonsym.claims.every_n.hypotheses import Hypotheses, at_member, is_elementary
from peakonsym.claims.every_n.members import NODE, Letters
from peakonsym.equations.symbols import N
from peakonsym.equations.train import KINDS
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import parts_of, plain, substitute
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import Flow

# Added to real nodes to make them positive. A Hankel sum with the label 0 does not notice it.
OFFSET = sympy.Dummy("offset", positive=True)


@dataclass
class Kind:
    """The nodes and weights for MEMBER from `low` to `high`, in letters.

    `core` is the part of the node that is `solved` as a function of NODE, and the weight is written
    with NODE too. The flow is None if it is not one that the theorems cover.
    """

    low: Expr
    high: Expr
    node: Expr
    core: Expr
    solved: Expr
    weight: Expr = S.One
    flow: Flow | None = None

    @property
    def count(self) -> Expr:
        """The number of nodes, which is 0 at any N where the range is reversed."""
        length = plain(self.high - self.low + 1)
        return length if length.subs(N, 1) >= 0 else sympy.Max(length, 0)

    def in_node(self, value: Expr) -> Expr:
        return value.subs(self.core, self.solved)

    def in_members(self, value: Expr) -> Expr:
        return value.xreplace({NODE: self.node})

    def renumberings(self, low: Expr, high: Expr) -> Iterator[Expr]:
        """The index from `low` to `high` as a function of MEMBER, if there are as many values."""
        if plain(high - low) == plain(self.high - self.low):
            yield from (plain(MEMBER + low - self.low), plain(high + self.low - MEMBER))


class Fit(NamedTuple):
    """A measure in a kind's node λ and weight a.

    Its node is scale λ^direction + shift, and its weight is constant λ^power a.
    """

    kind: int
    scale: Expr
    direction: int
    shift: Expr
    constant: Expr
    power: Expr


class Spectrum:
    """The `kinds` of node in one claim. Under a built-in equation they are given."""

    def __init__(self, forms: GeneralForms, hypotheses: Hypotheses) -> None:
        self._forms, self._hypotheses = forms, hypotheses
        self.letters = letters = Letters(hypotheses)
        self.kinds: list[Kind] = []
        if forms.equation is None:
            return
        for at, (_, *names) in enumerate(KINDS[: len(forms.equation.closed_form.poles)]):
            node, weight = (letters.read(family_member(name, [MEMBER])) for name in names)
            self.kinds.append(Kind(S.One, node_count(forms.equation, at), node, node, NODE, weight))

    def fit(self, measure: GeneralMeasure, *, avoiding: int | None = None) -> Fit:
        """Place a measure, if need be as a new kind."""
        for at in range(len(self.kinds) + 1):
            if at == len(self.kinds):
                self._add(measure)
            for index in self.kinds[at].renumberings(measure.low, measure.high):
                if at != avoiding and (found := self._fit(measure, at, index)) is not None:
                    return found
        raise Unproved(f"{self.described(measure)} are not of a form that is covered")

    def adopt(self, total: Expr) -> None:
        """Take the measure from a moving sum of moments, in a claim that has no other sum.

        The node is what has a varying exponent, or else some member of a family.
        """
        term, bound, low, high = parts_of(total)
        if not is_elementary(term) or (low.free_symbols | high.free_symbols) - {N}:
            return
        letters, value = self.letters, self.letters.read(substitute(term, {bound: MEMBER}))
        if self.derivative(value, low, high) in (None, 0):
            return
        powers = [each for each in sympy.Mul.make_args(value) if each.is_Pow]
        nodes = [p.base ** p.exp.primitive()[0] for p in powers if not p.exp.is_number]
        for node in filter(letters.varies, [*nodes, *sorted(value.free_symbols, key=str)]):
            trial = Kind(low, high, node, *letters.peeled(node))
            weight = letters.tree(trial.in_members(letters.monomial(trial.in_node(value)).rest))
            measure = GeneralMeasure(letters.tree(node), weight, low, high)
            if is_general(measure.node) and is_general(weight) and not self.kinds:
                with suppress(Unproved):
                    self._add(measure)

    def _fit(self, measure: GeneralMeasure, at: int, index: Expr) -> Fit | None:
        kind, letters = self.kinds[at], self.letters
        parts = (measure.node, measure.weight)
        node, weight = (kind.in_node(letters.read(at_member(part, index))) for part in parts)
        constant, power, rest = letters.monomial(weight / kind.weight)
        if rest != 1 or not power.is_integer:
            return None
        scale, direction, rest = letters.monomial(node)
        if rest == 1 and direction in (1, -1):
            return Fit(at, scale, int(direction), S.Zero, constant, power)
        shift = sympy.expand(node - (scale := node.diff(NODE)) * NODE)
        if letters.varies(scale) or letters.varies(shift):
            return None
        return Fit(at, scale, 1, shift, constant, power)

    def _add(self, measure: GeneralMeasure) -> None:
        letters, hypotheses, ends = self.letters, self._hypotheses, (measure.low, measure.high)
        what = self.described(measure)
        if self._forms.equation is not None:
            raise Unproved(f"{what} are not the equation's eigenvalues and residues")
        if len(self.kinds) == 2:
            raise Unproved(f"{what} are a third measure, and at most two are covered")
        if not (is_elementary(measure.node) and is_elementary(measure.weight)):
            raise Unproved(f"{what} contain a sum or a derivative")
        node = letters.read(measure.node)
        forms = dict.fromkeys([letters.peeled(node)[0], node])
        if not any(hypotheses.are_distinct(letters.tree(form), *ends) for form in forms):
            raise Unproved(
                f"the nodes {self.text(measure.node)} are not shown to be distinct; "
                "assume that they increase or decrease with their index"
            )
        if not (sign := self._sign(node, *ends)):
            node += letters.read(OFFSET)
        elif self._drifts(1 / node, *ends) and not self._drifts(node, *ends):
            node = 1 / node
        node *= sign or 1
        kind = Kind(*ends, node, *letters.peeled(node))
        _, power, rest = letters.monomial(kind.in_node(letters.read(measure.weight)))
        if not (sign := self._sign(kind.in_members(rest), *ends)):
            raise Unproved(f"the weights {self.text(measure.weight)} are not shown to be positive")
        kind.weight = sign * NODE**power * rest
        self._find_flow(kind)
        self.kinds.append(kind)

    def _sign(self, value: Expr, low: Expr, high: Expr) -> int:
        if value.is_positive or value.is_negative:
            return 1 if value.is_positive else -1
        return self._hypotheses.sign(self.letters.tree(value), low, high)

    def _drifts(self, node: Expr, low: Expr, high: Expr) -> bool:
        speed = self.derivative(node, low, high)
        return speed is not None and not self.letters.varies(sympy.cancel(speed))

    def derivative(self, value: Expr, low: Expr, high: Expr) -> Expr | None:
        """The time derivative of an expression in letters, or None if an ODE is missing."""
        letters, forms = self.letters, self._forms
        total = value.diff(letters.time)
        for letter in sorted(value.free_symbols & letters.trees.keys(), key=str):
            atom = letters.trees[letter]
            is_residue = forms.equation and family_of(atom) in [name for *_, name in KINDS]
            if is_residue or not is_elementary(atom):
                return None
            if self._hypotheses.kind_of(atom) == "functions":
                name = family_of(atom) or forms.binder.unknowns.names[atom][0]
                if (rate := forms.ode(name, atom.args)) is None:
                    return None
                members = self._hypotheses.whole.over(MEMBER, low, high)
                require_defined(rate, members, forms.definitions)
                if not is_elementary(rate := written_out(rate, forms.definitions)):
                    return None
                total += value.diff(letter) * letters.read(rate)
        return total

    def _find_flow(self, kind: Kind) -> None:
        """A constant term in a'/a is taken out of the weight, as an exponential in t."""
        letters, weight = self.letters, kind.in_members(kind.weight)
        drift, slope = (self.derivative(each, kind.low, kind.high) for each in (kind.node, weight))
        if drift is None or slope is None:
            return
        drift = sympy.cancel(kind.in_node(drift))
        growth = sympy.expand(
            sympy.cancel(sympy.expand(kind.in_node(sympy.expand(slope / weight))))
        )
        rate, steady, rising = (growth.coeff(NODE, power) for power in (-1, 0, 1))
        parts = (drift, rate, steady, rising)
        if any(map(letters.varies, parts)) or (rate != 0 and rising != 0):
            return
        is_complete = sympy.expand(growth - rate / NODE - steady - rising * NODE) == 0
        if is_complete and self.derivative(steady, kind.low, kind.high) == 0:
            kind.weight *= sympy.exp(-steady * letters.time)
            kind.flow = Flow(rate + rising, drift, inverted=rising != 0)

    def families(self) -> set[object]:
        """The functions of the declared families from which the nodes and the weights are made."""
        values = [part for kind in self.kinds for part in (kind.node, kind.weight)]
        trees = arithmetic.parts(map(self.letters.tree, values))
        return {part.func for part in trees if family_of(part) and MEMBER in part.free_symbols}

    def text(self, tree: Expr) -> str:
        """A formula in a general member, as an author would write it."""

        def written(part: Expr) -> Expr | None:
            if not (name := family_of(part)):
                return Symbol(part.name, real=True) if part.is_Dummy else None
            indices = (str(plain(at.xreplace({MEMBER: Symbol("i")}))) for at in part.args)
            return Symbol(f"{name}[{', '.join(indices)}]", real=True)

        return str(arithmetic.substitute(tree, written).doit()).replace("**", "^")

    def described(self, measure: GeneralMeasure) -> str:
        node, weight = self.text(measure.node), self.text(measure.weight)
        return f"the nodes {node} with the weights {weight}, for i = {measure.low}..{measure.high}"
