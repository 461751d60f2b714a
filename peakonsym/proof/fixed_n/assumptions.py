"""The symbols of a claim, and what is known about them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError, UndecidedError
from peakonsym.equations.symbols import dt, t
from peakonsym.equations.train import Train


class OutsideError(UndecidedError):
    """The claim is outside what one method can decide."""


@dataclass(frozen=True)
class Assumptions:
    """`written` are the symbols in the claim's own text, and `atoms` its sums.

    With `conditional`, the argument of a logarithm or root whose sign is not established is taken
    to be positive, and the verdict lists that as a condition.
    """

    train: Train | None
    time: Symbol
    written: frozenset[Symbol]
    atoms: frozenset[Expr]
    conditional: bool = False
    has_signs: bool = False  # whether anything in the claim depends on a sign

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        """All that the claim depends on: the train's parameters, the others by name, and time."""
        own = self.train.symbols if self.train else ()
        own = own if self.atoms or self.written.intersection(own) else ()
        others = sorted(self.written - {*own, self.time}, key=str)
        return (*own, *others, *self.written & {self.time})

    @cached_property
    def flow(self) -> dict[Symbol, Expr]:
        """The derivative of each symbol that is not constant."""
        return {self.time: sympy.S.One, **(self.train.flow if self.train else {})}

    @cached_property
    def lower_bounds(self) -> dict[Symbol, Symbol]:
        """For each constrained constant of the train, the one that it exceeds."""
        pairs = self.train.constraints if self.train else ()
        return {high: low for low, high in pairs if high in self.symbols}

    @property
    def is_simple(self) -> bool:
        """Whether the train's sums are sums over subsets, each term of which is positive."""
        return self.train is None or all(measure.is_simple for measure in self.train.measures)

    def is_position(self, expression: Expr) -> bool:
        """Whether the expression is the closed form's X = exp(power x) at some site."""
        return self.train is not None and any(expression == s.position for s in self.train.sites)

    def sign_of(self, symbol: Symbol) -> int:
        """1 or −1, or 0 if it may be either. So may residues, where eigenvalues are repeated."""
        if self.train and self.train.multiplicities and symbol in self.train.flow:
            return 0
        return 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else 0


def scope_of(
    expressions: Iterable[Expr], train: Train | None, time: Symbol = t, conditional: bool = False
) -> Assumptions:
    """Read the symbols off some expressions, and refuse those that can have no meaning."""
    symbols, atoms, has_signs = set(), set(), False
    for node in _nodes(expressions):
        if node is sympy.zoo or node is sympy.nan:
            cause = "a denominator or the argument of a logarithm is identically zero"
            raise InputError(f"{cause}: SymPy has made it {node}")
        if node is sympy.oo or node is sympy.S.NegativeInfinity:
            raise InputError("an expression is infinite")
        if isinstance(node, Symbol):
            symbols.add(node)
        elif isinstance(node, AppliedUndef) and node.func != dt:
            atoms.add(node)
        elif node.is_Pow or node.is_Function:
            has_signs |= node.func != dt and not (node.is_Pow and node.exp.is_Integer)
    by_name: dict[str, Symbol] = {}
    for symbol in (time, *(train.symbols if train else ()), *symbols):
        if by_name.setdefault(str(symbol), symbol) != symbol:
            raise InputError(
                f"two different symbols are called {symbol}; SymPy tells symbols apart by their "
                "assumptions, such as real=True, so create it once and use it throughout"
            )
    family = train is not None and not all(measure.is_simple for measure in train.measures)
    return Assumptions(
        train, time, frozenset(symbols), frozenset(atoms), conditional or family, has_signs
    )


def symbols_in(expressions: Iterable[Expr]) -> set[Symbol]:
    return {node for node in _nodes(expressions) if isinstance(node, Symbol)}


def functions_in(expressions: Iterable[Expr]) -> set[Expr]:
    return {node for node in _nodes(expressions) if isinstance(node, AppliedUndef)}


def _nodes(expressions: Iterable[Expr]) -> Iterator[Basic]:
    """Each distinct subexpression once, however often it is shared."""
    waiting, seen = list(expressions), set()
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += node.args
            yield node
