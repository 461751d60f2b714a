"""The symbols of a claim, and what is known about them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import pairwise

import sympy
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.equations.standing import Standing, standing_hypotheses
from peakonsym.equations.symbols import dt, dx, t
from peakonsym.equations.train import Train
from peakonsym.expressions.trees import entry_of, is_plainly_zero, linear_form, nodes_of, shorten
from peakonsym.proof.fixed_n.rules.derivatives import Derivatives, Direction
from peakonsym.proof.system import NO_SYSTEM, Inequality, Relation, System

_JUMPING = (sympy.Abs, sympy.sign)


@dataclass(frozen=True)
class Assumptions:
    """`parts` are the subexpressions of the claim, of its hypotheses and of the ODEs that it needs.

    With `conditional`, the argument of a logarithm or root whose sign is not established is taken
    to be positive, and the verdict lists that as a condition.
    """

    train: Train | None
    time: Symbol
    derivatives: Derivatives
    parts: Sequence[Basic] = ()
    system: System = field(default=NO_SYSTEM, hash=False)
    relation: Relation = "="
    conditional: bool = False

    @cached_property
    def written(self) -> frozenset[Symbol]:
        """The symbols that occur outside the train's sums."""
        return frozenset(part for part in self.parts if isinstance(part, Symbol))

    @cached_property
    def atoms(self) -> frozenset[Expr]:
        """The sums of the train."""
        applied = (part for part in self.parts if isinstance(part, AppliedUndef))
        others = (part for part in applied if self.derivatives.split(part) is None)
        return frozenset(part for part in others if part not in self.system.sums)

    @cached_property
    def own_sums(self) -> tuple[Expr, ...]:
        """The atoms that stand for an author's sums."""
        return tuple(part for part in self.parts if part in self.system.sums)

    @cached_property
    def directions(self) -> frozenset[Direction]:
        """Those in which derivatives are taken."""
        return frozenset(found[1] for part in self.parts if (found := self.derivatives.split(part)))

    @cached_property
    def has_signs(self) -> bool:
        """Whether anything in the claim depends on a sign."""
        is_compared = self.relation != "=" or bool(self.system.assumptions)
        return is_compared or not all(map(_is_rational, self.parts))

    @cached_property
    def signed(self) -> tuple[Expr, ...]:
        """The absolute values and signs, except those of a plain zero."""
        jumping = (part for part in self.parts if part.func in _JUMPING)
        return tuple(part for part in jumping if not is_plainly_zero(part.args[0]))

    @cached_property
    def kinks(self) -> frozenset[Expr]:
        """The arguments of abs and sign that a derivative changes. It has no value at a 0."""
        behind = _Dependencies(self.system, self.derivatives).of

        def changes(part: Basic, direction: Direction) -> bool:
            if isinstance(part, Symbol):
                return self.rate(part, direction) != 0
            return part in self.atoms and direction != dx

        return frozenset(
            part.args[0]
            for inside, direction in filter(None, map(self.derivatives.split, self.parts))
            for part in behind([inside])
            if part.func in _JUMPING and any(changes(each, direction) for each in behind(part.args))
        )

    @property
    def excludes_jumps(self) -> bool:
        """Whether the verdict leaves out the zeros of sign, as it does for `verify_candidate`."""
        return self.conditional and self.train is None

    @cached_property
    def is_continuous(self) -> bool:
        """Whether a proof at most points is one at all points, so that ties may be left out.

        That needs assumptions that hold on an open set, a claim that holds on a closed one, and no
        function that jumps. A verdict may also exclude the jumps by a condition.
        """
        given = self.system.assumptions
        behind = _Dependencies(self.system, self.derivatives)
        sides = behind.of(side for one in given for side in (one.left, one.right))
        is_open = all(one.relation == "<" for one in given) and not any(map(_has_an_edge, sides))
        jumps = not self.excludes_jumps and any(part.func is sympy.sign for part in self.signed)
        return is_open and self.relation != "<" and not jumps

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        """All that the claim depends on: the train's parameters, the others by name, and time."""
        own = self.train.symbols if self.train else ()
        own = own if self.atoms or self.written.intersection(own) else ()
        others = sorted(self.written - {*own, self.time}, key=_natural_order)
        return (*own, *others, *self.written & {self.time})

    @cached_property
    def flow(self) -> dict[Symbol, Expr]:
        """The time derivative of t and of each of the train's residues."""
        return {self.time: sympy.S.One, **(self.train.flow if self.train else {})}

    @cached_property
    def lower_bounds(self) -> dict[Symbol, Symbol]:
        """For each constrained constant of the train, the one that it exceeds."""
        pairs = self.train.constraints if self.train else ()
        return {high: low for low, high in pairs if high in self.symbols}

    @cached_property
    def hypotheses(self) -> tuple[Inequality, ...]:
        """The train's constraints if signs matter, and the author's assumptions."""
        pairs = self.lower_bounds.items() if self.has_signs else ()
        constraints = [Inequality(low, "<", high, f"{low} < {high}") for high, low in pairs]
        return (*constraints, *self.system.assumptions)

    @cached_property
    def eigenvalues(self) -> tuple[Sequence[Symbol], ...]:
        """The train's eigenvalues of each kind, which are distinct, if the claim compares some."""
        kinds = (each.nodes for each in self.train.measures) if self.train else ()
        own = ([node for node in nodes if node in self.symbols] for nodes in kinds)
        return tuple(nodes for nodes in own if len(nodes) > 1)

    @cached_property
    def distinct(self) -> tuple[Sequence[Symbol], ...]:
        """The `eigenvalues`, if the proof needs that they are distinct."""
        if self.is_continuous:
            return ()
        in_sums = bool(self.atoms) and self.is_simple
        return tuple(z for z in self.eigenvalues if in_sums or len(self.written & {*z}) > 1)

    @cached_property
    def resolve(self) -> Callable[[Expr], Expr]:
        """The train's `resolve`, remembered, since each point asks for the same expressions."""
        assert self.train is not None
        return cache(self.train.resolve)

    @property
    def is_simple(self) -> bool:
        """Whether the train's sums are sums over subsets, each term of which is positive."""
        return self.train is None or all(measure.is_simple for measure in self.train.measures)

    def rate(self, symbol: Symbol, direction: Direction) -> Expr:
        if direction == dt and symbol in self.flow:
            return self.flow[symbol]
        return self.derivatives.rate(symbol, direction)

    def is_position(self, expression: Expr) -> bool:
        """Whether the expression is the closed form's X = exp(power x) at some site."""
        return self.train is not None and any(expression == s.position for s in self.train.sites)

    def sign_of(self, symbol: Symbol) -> int:
        """1 or −1, or 0 if it may be either. So may residues, where eigenvalues are repeated."""
        if self.train and self.train.multiplicities and symbol in self.train.flow:
            return 0
        return 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else 0


def scope_of(
    expressions: Iterable[Expr],
    train: Train | None,
    time: Symbol = t,
    conditional: bool = False,
    *,
    system: System = NO_SYSTEM,
    relation: Relation = "=",
) -> Assumptions:
    """Read the symbols off some expressions, and refuse those that can have no meaning."""
    expressions, derivatives = list(expressions), Derivatives(system, time)
    sides = [side for one in system.assumptions for side in (one.left, one.right)]
    parts = tuple(_Dependencies(system, derivatives).of([*sides, *expressions]))
    for part in parts:
        if part is sympy.zoo or part is sympy.nan:
            cause = "a denominator or the argument of a logarithm is identically zero"
            raise InputError(f"{cause}: SymPy has made it {part}")
        if part is sympy.oo or part is sympy.S.NegativeInfinity:
            raise InputError("an expression is infinite")
    family = train is not None and not all(measure.is_simple for measure in train.measures)
    scope = Assumptions(train, time, derivatives, parts, system, relation, conditional or family)
    by_name: dict[str, Symbol] = {}
    for symbol in (time, *(train.symbols if train else ()), *scope.written):
        if by_name.setdefault(str(symbol), symbol) != symbol:
            raise InputError(
                f"two different symbols are called {symbol}; SymPy tells symbols apart by their "
                "assumptions, such as real=True, so create it once and use it throughout"
            )
    if (order := _order_of_sites(scope)) and not set(order) <= set(system.assumptions):
        system = replace(system, assumptions=(*order, *system.assumptions))
        return scope_of(expressions, train, time, conditional, system=system, relation=relation)
    return scope


def _order_of_sites(scope: Assumptions) -> list[Inequality]:
    """The standing hypothesis that the sites are in order, if it can matter to the claim."""
    train = scope.train
    if train is None or Standing.ORDER not in standing_hypotheses(train.equation):
        return []
    if not scope.atoms and scope.written.isdisjoint(train.flow):
        return []
    has_roots = any(part.is_Pow and not part.exp.is_Integer for part in scope.parts)
    if not (scope.signed or has_roots or scope.relation != "=" or scope.system.assumptions):
        return []
    positions = (site.position for site in train.sites)
    return [
        Inequality(left, "<", right, Standing.ORDER.value) for left, right in pairwise(positions)
    ]


class _Dependencies:
    """Follows an author's sums into their measures, and derivatives into the ODEs."""

    def __init__(self, system: System, derivatives: Derivatives) -> None:
        self._system, self._derivatives = system, derivatives
        self._rates: dict[Expr, list[Expr] | None] = {}

    def of(self, expressions: Iterable[Expr]) -> Iterable[Basic]:
        return nodes_of(expressions, self._behind)

    def _behind(self, part: Basic) -> Sequence[Expr]:
        if not isinstance(part, AppliedUndef):
            return ()
        if total := self._system.sums.get(part):
            return sympy.flatten([(each.nodes, each.weights) for each in total.measures])
        found = self._derivatives.split(part)
        if found is None or not (self._system.functions or self._system.fields):
            return ()
        if part not in self._rates:
            self._rates[part] = None
            symbols = [one for one in self.of(found[:1]) if self._derivatives.is_unknown(one)]
            self._rates[part] = [self._checked_rate(symbol, found[1]) for symbol in symbols]
        if (rates := self._rates[part]) is None:
            raise InputError(f"the ODEs are circular: {shorten(part)} is given in terms of itself")
        return rates

    def _checked_rate(self, symbol: Symbol, direction: Direction) -> Expr:
        rate, varies = self._derivatives.rate(symbol, direction), self._derivatives.varies_in_x
        inside = [part for part in self.of([rate]) if isinstance(part, Symbol)]
        if direction != dx and not varies(symbol) and any(map(varies, inside)):
            raise InputError(f"{symbol} is a function of t alone, so its ODE cannot depend on x")
        return rate


def compared(expression: Expr) -> list[Expr]:
    """The two quantities that an expression of the shape c·(a − b) compares, or else none."""
    form = linear_form(expression)
    is_difference = len(form) == 2 and not sum(form.values())
    if not is_difference or any(part.func in _JUMPING for part in nodes_of(form)):
        return []
    return list(form)


def _has_an_edge(part: Basic) -> bool:
    """Whether an operation jumps, or has a value at an end of its domain."""
    if (entry := entry_of(part)) is not None:
        return part.func is sympy.sign or entry.domain.is_closed
    return bool(part.is_Pow and not part.exp.is_Integer)


def _is_rational(part: Basic) -> bool:
    if part.is_Pow:
        return bool(part.exp.is_Integer)
    return isinstance(part, AppliedUndef) or not (part.is_Function or part.is_NumberSymbol)


def _natural_order(symbol: Symbol) -> tuple[int, str]:
    """Derivatives come after the functions themselves."""
    return symbol.name.count("("), symbol.name
