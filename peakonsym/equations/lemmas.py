"""How an equation states the identities that its proof for every N may use."""

from dataclasses import dataclass

from sympy import Expr, Function

bracket = Function("bracket")  # bracket(f, g) = f' g − f g'


@dataclass(frozen=True)
class Lemmas:
    """Expressions in the sums that vanish at every level. Each is proved before it is used."""

    identities: tuple[Expr, ...]
