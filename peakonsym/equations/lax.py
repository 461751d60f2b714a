"""How an equation states its PDE and its Lax pair."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class LaxStatement:
    """`pde` maps each component to the text of an expression that the PDE sets to zero."""

    pde: Mapping[str, str]
    source: str
