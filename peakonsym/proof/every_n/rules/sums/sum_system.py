"""All that a proof for every N knows about its subject: families of sums, a flow, and constants.

A built-in equation and an author's own system both come to the prover in this form.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import sympy
from sympy import Expr, Function, FunctionClass, Lambda, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations import symbols
from peakonsym.equations.lemmas import NODES, amplitude, position
from peakonsym.equations.record import Equation, SumFamily
from peakonsym.equations.symbols import G, N, j, k
from peakonsym.proof.every_n.rules.sums.regions import Form, Unproved
from peakonsym.proof.system import Inequality

# The derivatives of a sum along the standard flow a' = a/λ, and along the second flow a' = a/λ².
D, D2 = Function("D"), Function("D2")

_SITE_X, _SITE_M = Function("site_X"), Function("site_M")
_SITE = (k, symbols.p, symbols.i, symbols.n)


@dataclass(frozen=True)
class Flow:
    """How a node λ and its residue a move: a' = rate a/λ and λ' = drift.

    With `inverted`, a' = rate λ a instead. The prover then takes 1/λ as the node, which turns the
    flow into the first one and changes nothing in a sum but its labels. The rate and the drift are
    expressions in t, the constants and the system's `functions`. The nodes can drift only in a
    Hankel sum whose flow is not inverted.
    """

    rate: Expr = S.One
    drift: Expr = S.Zero
    inverted: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class SumSystem:
    """Families of subset sums over positive, distinct nodes with positive residues.

    sums          each function f(sizes, labels), with its kernel
    poles         the number of nodes of each kind, in N
    flow          how the nodes and residues of every kind move
    nodes         for each kind, the function that gives the i-th node, for use in sums over nodes
    definitions   functions of integer indices; a body may also contain N and the constants
    positive      the positive constants: symbols, and functions of integer indices
    real          the constants of either sign, likewise
    functions     unknown functions of t, each with its derivative, or None if that is unknown too
    domains       for a function of one index, the first and last index at which it exists
    ordered       the names of the definitions that are assumed to increase with their index
    assumptions   inequalities without indices that may be used
    known_tails   pairs (s, T) of functions of j, for which T(j) − T(j − 1) = s(j) is worth trying
    groups        the value of G, the number of groups of sites, in N
    """

    name: str = ""
    sums: Mapping[FunctionClass, SumFamily]
    poles: tuple[Expr, ...] = (N,)
    flow: Flow = field(default_factory=Flow)
    nodes: tuple[FunctionClass, ...] = ()
    definitions: Mapping[FunctionClass, Lambda] = field(default_factory=dict)
    positive: frozenset[Any] = frozenset()
    real: frozenset[Any] = frozenset()
    functions: Mapping[Symbol, Expr | None] = field(default_factory=dict)
    domains: Mapping[FunctionClass, tuple[Expr, Expr]] = field(default_factory=dict)
    ordered: tuple[str, ...] = ()
    assumptions: tuple[Inequality, ...] = ()
    known_tails: tuple[tuple[Lambda, Lambda], ...] = ()
    groups: Expr = S.One
    smallest_n: int = 1

    @cached_property
    def families(self) -> dict[str, SumFamily]:
        return {function.name: family for function, family in self.sums.items()}

    @cached_property
    def named(self) -> dict[Any, Any]:
        """Each sum, node, definition and constant, by its name."""
        return {one.name: one for one in self._heads}

    @property
    def _heads(self) -> set[Any]:
        functions = (*self.sums, *self.nodes, *self.definitions, *self.functions)
        return {*functions, *self.positive, *self.real}

    @cached_property
    def flaw(self) -> str:
        """Why the theorems do not cover the system, or the empty string if they do."""
        if len(self.named) < len(self._heads) or self.positive & self.real:
            return "two different symbols have one name"
        if taken := self.named.keys() & {D.name, D2.name, symbols.dt.name}:
            return f"the name {min(taken)} is the prover's own"
        flow = self.flow
        for part in (flow.rate, flow.drift):
            if any(atom.func not in self.positive | self.real for atom in part.atoms(AppliedUndef)):
                return f"the flow's coefficient {part} is not a function of t and the constants"
        for function, family in self.sums.items():
            if family.kernel.kinds != len(self.poles):
                return f"{function} has other kinds of node than the spectrum"
            if flow.drift != 0 and (flow.inverted or family != SumFamily(Kernel.HANKEL)):
                return "the nodes drift, and that is covered only for Hankel sums with a' = c a/λ"
            if family.divisor is not None and (flow.inverted or self.level_weight(family) is None):
                return f"the divisor of {function} is not 1 + w λ for a positive constant w"
        return ""

    def require_covered(self) -> None:
        if self.flaw:
            raise Unproved(self.flaw)

    def level_weight(self, family: SumFamily) -> Lambda | None:
        """The function w of the level, if the family's divisor is 1 + w λ with w positive."""
        assert family.divisor is not None
        node, level = family.divisor.variables
        weight = sympy.expand((family.divisor.expr - 1) / node)
        is_monomial = not weight.has(sympy.Add, sympy.Piecewise, node)
        return Lambda(level, weight) if is_monomial and self.is_positive(weight) else None

    def is_positive(self, expression: Expr, *, strictly: bool = True) -> bool:
        """Whether its syntax shows that an expression is a positive constant.

        Without `strictly`, it may also be 0.
        """
        if expression.is_Rational:
            return expression.p >= strictly
        if expression.is_Add or expression.is_Mul:
            parts = expression.args
        elif expression.is_Pow and expression.exp.is_Integer:
            parts, strictly = (expression.base,), True
        elif isinstance(expression, sympy.Piecewise) and expression.args[-1].cond == sympy.true:
            parts = tuple(branch.expr for branch in expression.args)
        elif expression.func in self.definitions:
            parts = (self.definitions[expression.func].expr,)
        else:
            return expression in self.positive or expression.func in self.positive
        return all(self.is_positive(part, strictly=strictly) for part in parts)

    def is_constant(self, expression: Expr) -> bool:
        """Whether its syntax shows that an expression is a constant, of any sign."""
        if expression.is_Add or expression.is_Mul:
            return all(map(self.is_constant, expression.args))
        if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
            return self.is_constant(expression.base)
        is_real = expression in self.real or expression.func in self.real
        return expression.is_Rational or is_real or self.is_positive(expression, strictly=False)

    def counts(self, size: Form) -> dict[Symbol, Form]:
        """The values of N and G in a region where there are `size` sites."""
        return {N: size, G: size if self.groups == N else Form(1)}


def constants_of(equation: Equation) -> frozenset[Any]:
    """The functions and symbols that stand for the closed form's constants."""
    layouts = ((equation.components * size)[:size] for size in (3, 4))
    listed = [equation.closed_form.constants(layout).listed.values() for layout in layouts]
    atoms = sympy.flatten(map(list, listed))
    return frozenset(atom if atom.is_Symbol else atom.func for atom in atoms)


@cache
def system_of(equation: Equation) -> SumSystem:
    """The sums of a built-in equation, with `position` and `amplitude` among the definitions.

    Those two count the sites from the left. Two components are taken to interlace.
    """
    form, level = equation.closed_form, N + 1 - j
    site = (level, level, 1, 1) if equation.has_layouts else (level, 1, j, N)
    coordinate, power = _SITE_X(*site), sympy.Integer(form.power)
    sites = {
        _SITE_X: Lambda(_SITE, form.position),
        _SITE_M: Lambda(_SITE, form.amplitude),
        position: Lambda(j, sympy.log(coordinate) / power),
        amplitude: Lambda(j, _SITE_M(*site) * coordinate ** (1 - 1 / power)),
    }
    return SumSystem(
        name=equation.name,
        sums=form.sums,
        poles=form.poles,
        flow=Flow(sympy.Rational(form.rate)),
        nodes=NODES[: len(form.poles)],
        definitions={**form.named, **form.shorthands, **sites},
        positive=constants_of(equation) | {symbols.theta},
        domains=dict.fromkeys((position, amplitude), (S.One, N)),
        known_tails=_stated_tails(equation),
        groups=N if equation.has_layouts else S.One,
        smallest_n=equation.smallest_n,
    )


def _stated_tails(equation: Equation) -> tuple[tuple[Lambda, Lambda], ...]:
    """The search for tails does not reach sums with a level, so it is told the stated ones."""
    form = equation.closed_form
    if form.tails is None or all(family.divisor is None for family in form.sums.values()):
        return ()
    return tuple(
        (
            Lambda(j, amplitude(j) * sympy.exp(sign * position(j))),
            Lambda(j, sign * tail.xreplace({k: N - j})),
        )
        for sign, tail in zip((1, -1), form.tails, strict=True)
    )
