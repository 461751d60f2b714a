"""How an equation states the hints that its proof for every N may use. The run proves each."""

from dataclasses import dataclass

from sympy import Expr, Function

bracket = Function("bracket")  # bracket(f, g) = f' g − f g'

# x and m at a site, counted from the left, in a claim about every N.
position, amplitude = Function("position"), Function("amplitude")


@dataclass(frozen=True)
class Lemmas:
    """`identities` are balanced bilinear expressions in the sums that vanish for all indices.

    Each argument of a sum is an index plus an integer. With two components, `group_tails` is the
    pair (left, right) for the component of group p, in the gap before that group's site i + 1.
    `centre`, if given, is a sum in a site's indices. It narrows the search at that site to the
    instances that contain it, and the elimination divides by it first.
    """

    identities: tuple[Expr, ...]
    group_tails: tuple[Expr, Expr] | None = None
    centre: Expr | None = None
