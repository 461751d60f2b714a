"""An author's own system, as the provers take it: unknowns, their ODEs, assumptions and sums."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Expr, Symbol

from peakonsym.algebra.sums.subsets import SubsetSum

Relation = Literal["=", "<", "<="]


@dataclass(frozen=True)
class Inequality:
    """The assumption left < right, or left <= right. `text` is how a verdict lists it."""

    left: Expr
    relation: Literal["<", "<="]
    right: Expr
    text: str


@dataclass(frozen=True)
class EqualityConstraint:
    """`zero` is 0, and identically so in the `variables`. `text` is how a verdict lists it."""

    zero: Expr
    text: str
    variables: tuple[Symbol, ...] = ()


@dataclass(frozen=True)
class System:
    """What is known at one N about the symbols of a claim, beyond what a train states.

    Constants, unknown functions and fields are all SymPy symbols. A symbol is positive if it was
    created with `positive=True`, and otherwise real. It is a constant unless it is listed here.

    - `functions` are unknown functions of t, and `fields` are unknown functions of x and t.
    - `odes` maps dt(q), or dt(dt(q)) for an ODE of second order, to its right side. Every other
      derivative of a function or a field is independent of the rest.
    - `assumptions` hold wherever the claim is made.
    - `sums` maps an atom, such as an undefined function with integer arguments, to the subset sum
      that it stands for. The measures are simple, and their nodes and weights are any expressions.
    """

    functions: frozenset[Symbol] = frozenset()
    fields: frozenset[Symbol] = frozenset()
    odes: Mapping[Expr, Expr] = field(default_factory=dict)
    assumptions: tuple[Inequality, ...] = ()
    sums: Mapping[Expr, SubsetSum] = field(default_factory=dict)


NO_SYSTEM = System()
