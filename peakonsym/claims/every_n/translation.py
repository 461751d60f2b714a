"""State one case of a bound claim in the terms of the prover for every N."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy
from sympy import Expr, FunctionClass, Lambda, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.binding.recognition import MEMBER
from peakonsym.claims.binding.unknowns import family_of
from peakonsym.claims.every_n.binding import GeneralForms
from peakonsym.claims.every_n.guards import at_time, first_of, reached, unguarded, written_out
from peakonsym.claims.every_n.hypotheses import Hypotheses, is_elementary
from peakonsym.claims.every_n.node_series import NodeSeries, is_power_sum
from peakonsym.claims.every_n.own_sums import OwnSums
from peakonsym.claims.every_n.spectrum import Kind, Spectrum
from peakonsym.claims.every_n.statements import Comparison
from peakonsym.claims.every_n.wording import recognitions
from peakonsym.claims.hypotheses import premises_of
from peakonsym.equations import symbols
from peakonsym.equations.lemmas import NODES, position
from peakonsym.equations.record import n_next
from peakonsym.equations.standing import Standing
from peakonsym.equations.symbols import N, dt, t
from peakonsym.expressions import arithmetic
from peakonsym.expressions.trees import Series, parts_of, plain, rebuilt, series, substitute
from peakonsym.proof.every_n.rules.proofs import GeneralClaim
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import Flow, SumSystem, system_of
from peakonsym.proof.system import Inequality

_PROVERS_NAMES = (
    "D",
    "D2",
    "dt",
    "bracket",
    "hirota",
    "delta",
    "U",
    "J",
    "lam",
    "mu",
    "N",
    "G",
    "t",
)


@dataclass(frozen=True)
class Reading:
    """A claim for the prover. `rests_on` says how the author's sums were turned into its own.

    `names` gives the declared symbol or family for each of the prover's constants. `measures` has
    the node and the weight of each of the author's kinds of node, with MEMBER counted from 1.
    """

    claim: GeneralClaim
    names: Mapping[Any, Any]
    measures: tuple[tuple[Expr, Expr], ...]
    rests_on: tuple[str, ...]
    explanation: tuple[str, ...]
    conditions: tuple[str, ...]


def readings(forms: GeneralForms, hypotheses: Hypotheses, goal: Comparison) -> Iterator[Reading]:
    """Each is equivalent to the goal or implies it, so that one proof is enough."""
    translator = _Translator(forms, hypotheses, goal, apart=False)
    yield translator.reading()
    if translator.sums.is_symmetric and forms.equation is None:
        yield _Translator(forms, hypotheses, goal, apart=True).reading()


class _Translator:
    def __init__(
        self, forms: GeneralForms, hypotheses: Hypotheses, goal: Comparison, *, apart: bool
    ) -> None:
        self._forms, self._hypotheses, self._goal = forms, hypotheses, goal
        self._standing = {premise.statement for premise in premises_of(forms.binder.claim)}
        self._parts = reached([goal.left, goal.right], forms.definitions)
        heads = {part.func for part in self._parts}
        self._has_derivative = dt in heads
        self._spectrum = spectrum = Spectrum(forms, hypotheses)
        used = [own for function, own in forms.sums.items() if function in heads]
        self.sums = OwnSums(forms, spectrum, used, apart=apart)
        for total in sorted((part for part in self._parts if isinstance(part, sympy.Sum)), key=str):
            if not spectrum.kinds:
                spectrum.adopt(written_out(total, forms.definitions))
        self._nodes = NodeSeries(spectrum, self.sums)
        self._families = self._nodes.families
        self._base = system_of(forms.equation) if forms.equation else SumSystem(sums={})
        self._taken = {*_PROVERS_NAMES, *self._base.named}
        self._taken |= {part.name for part in self._parts if part.is_Symbol and part.is_integer}
        self._names: dict[Any, Any] = {}
        self._definitions: dict[FunctionClass, Lambda] = {}
        self._constants: dict[bool, set[Any]] = {True: set(), False: set()}
        self._times: set[Expr] = set()  # at which the sums are taken

    def reading(self) -> Reading:
        goal, base = self._goal, self._base
        left, right = (self._tree(unguarded(side), t) for side in (goal.left, goal.right))
        relation = "<" if goal.relation == "!=" else goal.relation
        if goal.relation == "!=":
            gap = arithmetic.add([left, arithmetic.negative(right)])
            left, right = S.Zero, arithmetic.apply("abs", [gap])
        applies = sympy.And(*goal.extent.conditions)
        left = first_of([(left, applies), (S.Zero, S.true)])
        right = first_of([(right, applies), (S.One if relation == "<" else S.Zero, S.true)])
        flow, assumptions, kinds = self._flow(), tuple(self._assumptions()), self._spectrum.kinds
        constraints = tuple(self._constraints())
        if kinds and not self.sums.families:
            self.sums.family(Kernel.HANKEL if len(kinds) == 1 else Kernel.CAUCHY)
        smallest = int(goal.extent.parts()[0][N].constant)
        poles = tuple(kind.count for kind in kinds)
        system = replace(
            base,
            sums=self.sums.families,
            poles=base.poles if self._forms.equation or not kinds else poles,
            flow=flow,
            nodes=NODES[: len(kinds)],
            definitions={**base.definitions, **self._definitions},
            positive=base.positive | self._constants[True],
            real=frozenset(self._constants[False]),
            ordered=(position.name,) if self._may_assume_order() else (),
            assumptions=(*assumptions, *constraints),
            smallest_n=smallest,
        )
        claim = GeneralClaim(_shared(system), left, relation, right, goal.extent.ranges)
        constants = self._constants[True] | self._constants[False]
        names = {own: head for (head, _), own in self._names.items() if own in constants}
        measures = () if self._forms.equation else tuple(map(self._measure, kinds))
        rests_on, explanation = recognitions(self._forms, self._spectrum, self.sums)
        conditions = tuple(each.text for each in constraints)
        return Reading(claim, names, measures, rests_on, explanation, conditions)

    def _constraints(self) -> Iterator[Inequality]:
        """What the equation requires of the leftmost site's constants, if signs matter.

        Where sites interlace, no other site has a constraint.
        """
        equation = self._forms.equation
        has_signs = any(part.func in (sympy.Abs, sympy.sign) for part in self._parts)
        if equation is None or Standing.CONSTRAINTS not in self._standing:
            return
        constraint = equation.closed_form.constraint
        assert constraint is not None
        if has_signs or self._goal.relation != "=":
            site = {symbols.p: N, symbols.i: S.One, symbols.n: S.One, n_next: S.One}
            low, high = (side.xreplace(site) for side in (constraint.low, constraint.high))
            low = first_of([(low, constraint.applies.xreplace(site)), (S.Zero, S.true)])
            yield Inequality(low, "<", high, Standing.CONSTRAINTS.value)

    def _measure(self, kind: Kind) -> tuple[Expr, Expr]:
        declared = {own: head for (head, _), own in self._names.items() if head.is_Symbol is True}
        time = substitute(next(iter(self._times), t), declared)
        trees = map(self._spectrum.letters.tree, (kind.node, kind.in_members(kind.weight)))
        node, weight = (
            substitute(tree, {MEMBER: MEMBER + kind.low - 1, t: time}) for tree in trees
        )
        return node, weight

    def _may_assume_order(self) -> bool:
        """Whether the order of the sites is a hypothesis at the time at which they are taken."""
        return Standing.ORDER in self._standing and self._times <= {t}

    def _tree(self, node: Any, time: Expr) -> Any:
        """The node, taken at the given time."""
        inner = partial(self._tree, time=time)
        if node.is_Symbol:
            return time if node == t else node if node.is_integer else self._constant(node)
        if isinstance(node, Series):
            return self._series(node, time)
        if not isinstance(node, AppliedUndef):
            return rebuilt(node, inner)
        if node.func == at_time:
            return self._tree(node.args[0], self._time(node.args[1], time))
        if node.func == dt:
            speed = arithmetic.power(self._tree(self._speed(time), t), S.NegativeOne)
            return arithmetic.multiply([dt(inner(node.args[0])), speed])
        if family_of(node):
            return self._member(node)
        if node.func in self._forms.definitions:
            return self._definition(node.func, time)(*node.args)
        self._times.add(time)
        if (own := self._forms.sums.get(node.func)) is not None:
            return inner(self.sums.value(own, [*map(plain, node.args)]))
        return node

    def _series(self, node: Expr, time: Expr) -> Expr:
        term, bound, low, high = parts_of(node)
        if is_power_sum(node):
            self._times.add(time)
            return node
        definitions = self._forms.definitions
        has_node = any(part.func in self._families for part in reached([term], definitions))
        if has_node and self._nodes.runs_over_nodes(full := written_out(node, definitions)):
            return self._tree(self._nodes.removed(full), time)
        return series(node.func, self._tree(term, time), bound, low, high)

    def _time(self, time: Expr, outer: Expr) -> Expr:
        """Another time must be one function of t for all indices, and the flow must be explicit."""
        time = arithmetic.substitute(written_out(time, self._forms.definitions), {t: outer}.get)
        if not is_elementary(time) or any(each.is_integer for each in time.free_symbols):
            raise Unproved("it takes a value at a time that depends on an index or a sum")
        if any(d.moves for d in self._forms.binder.claim.setting.symbols):
            raise Unproved("it takes a value at another time, and has unknown functions")
        return self._tree(time, t)

    def _speed(self, time: Expr) -> Expr:
        if (speed := time.doit().diff(t)) == 0:
            raise Unproved("it takes a derivative at a fixed time")
        return speed

    def _name_for(self, name: str) -> str:
        name = "".join(char if char.isascii() and char.isalnum() else "_" for char in name)
        while name in self._taken or not name[0].isalpha():
            name = f"{name}_" if name[0].isalpha() else f"v{name}"
        self._taken.add(name)
        return name

    def _constant(self, atom: Expr) -> Any:
        """The prover's symbol for a declared name, or its function for a declared family."""
        head = atom if atom.is_Symbol else atom.func
        if head in self._base.positive or head in self._names.values():
            return head
        if (key := (head, len(atom.args))) not in self._names:
            name = family_of(atom) or atom.name
            if self._has_derivative and self._hypotheses.kind_of(atom) == "functions":
                raise Unproved(f"it has a derivative and the unknown function {name}")
            is_positive, name = self._hypotheses.is_positive(atom), self._name_for(name)
            own = Symbol(name, finite=True, commutative=True) if atom.is_Symbol else None
            self._names[key] = sympy.Function(name) if own is None else own
            self._constants[is_positive].add(self._names[key])
        return self._names[key]

    def _member(self, atom: Expr) -> Expr:
        if atom.func in self._families:
            name = self._spectrum.text(atom)
            raise Unproved(f"it contains {name} outside a sum or product over all the nodes")
        return self._constant(atom)(*atom.args)

    def _definition(self, function: FunctionClass, time: Expr) -> FunctionClass:
        if (key := (function, time)) not in self._names:
            self._names[key] = sympy.Function(self._name_for(function.name.rpartition("/")[0]))
            definition = self._forms.definitions[function]
            body = self._tree(unguarded(definition.expr), time)
            self._definitions[self._names[key]] = Lambda(definition.variables, body)
        return self._names[key]

    def _flow(self) -> Flow:
        """With no derivative in the claim, the flow only tells the search which way to look."""
        if len(self._times) > 1:
            raise Unproved("it compares the sums at different times")
        flows = (
            [self._base.flow] if self._forms.equation else [k.flow for k in self._spectrum.kinds]
        )
        flow, tree = next(iter(flows), Flow(S.Zero)), self._spectrum.letters.tree
        if not self._has_derivative or (flow is not None and {*flows} == {Flow(S.Zero)}):
            powers = self._nodes.powers - {S.Zero}
            is_inverted = min(powers) > 0 if powers else flow is not None and flow.inverted
            can_invert = all(family.divisor is None for family in self.sums.families.values())
            return Flow(S.Zero, inverted=bool(is_inverted) and can_invert)
        if flow is None or None in flows:
            raise Unproved(
                "the weights a and the nodes λ do not move by a' = c a/λ or a' = c λ a, "
                "with λ constant or, in the first case, drifting at a constant speed"
            )
        if len(set(flows)) > 1:
            raise Unproved("the two kinds of node do not move by the same flow")
        time = next(iter(self._times), t)
        speed = time.doit().diff(t)
        rate, drift = (
            self._tree(tree(part), time).doit() * speed for part in (flow.rate, flow.drift)
        )
        return Flow(rate, drift, flow.inverted)

    def _assumptions(self) -> Iterator[Inequality]:
        """Those without an index, in names that the claim contains."""
        for given in self._hypotheses.elementary:
            parts = arithmetic.parts([given.left, given.right])
            atoms = {p for p in parts if family_of(p) or (p.is_Symbol and not p.is_integer)}
            if given.relation == "!=" or given.extent.conditions or given.extent.ranges:
                continue
            if all(self._is_constant(atom) for atom in atoms):
                left, right = (self._tree(side, t) for side in (given.left, given.right))
                yield Inequality(left, given.relation, right, given.text)  # type: ignore[arg-type]

    def _is_constant(self, atom: Expr) -> bool:
        moves = self._has_derivative and self._hypotheses.kind_of(atom) == "functions"
        return not moves and atom.func not in self._families


_SYSTEMS: list[SumSystem] = []


def _shared(system: SumSystem) -> SumSystem:
    """Equal systems become one object, so that what is proved in one is remembered for the next."""
    names = system.__dataclass_fields__
    for known in _SYSTEMS:
        if all(getattr(known, name) == getattr(system, name) for name in names):
            return known
    _SYSTEMS[:] = [system, *_SYSTEMS[:15]]
    return system
