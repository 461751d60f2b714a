"""The names in which claims about every N are written, and the one hint that an equation gives."""

from dataclasses import dataclass

from sympy import Expr, Function

bracket = Function("bracket")  # bracket(f, g) = f' g − f g'

# x and m at a site, counted from the left, in a claim about every N.
position, amplitude = Function("position"), Function("amplitude")

# The i-th eigenvalue of each kind, inside a sum or product over all of them.
NODES = (Function("lam"), Function("mu"))


@dataclass(frozen=True)
class Lemmas:
    """What the proof for every N cannot find for itself. With one component, that is nothing.

    With two components, `group_tails` is the pair (left, right) for the component of group p, in
    the gap before that group's site i + 1. The run proves them.
    """

    group_tails: tuple[Expr, Expr] | None = None
