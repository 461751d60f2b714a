"""The settings that a claim is made under: its equation, its sizes and its declared names."""

from dataclasses import dataclass, field, replace
from itertools import product

from peakonsym.language.places import NOWHERE, Place
from peakonsym.language.syntax import Interval

Size = int | str | None  # a number of sites, "all", or nothing

# The settings that declare names, and what a message calls a name of each kind.
KINDS = {
    "symbols": "a positive constant",
    "reals": "a real constant",
    "functions": "a function of t",
    "fields": "a field",
    "complexes": "a complex constant",
}

EVERY_LAYOUT = "all"


@dataclass(frozen=True)
class Declaration:
    """One entry of a line such as `symbols: h, z[1..N]`. The `kind` is the word before the colon.

    `extents` has the values that each index may take. Their ends depend only on N.

    `variables` are those of a field such as `phi(y, t)`, which takes any arguments. A field that is
    declared without them is a function of x and t, and is taken only there.
    """

    name: str
    extents: tuple[Interval, ...] = ()
    kind: str = "symbols"
    place: Place = field(default=NOWHERE, compare=False, repr=False)
    variables: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[str, int]:
        return self.name, len(self.extents)

    @property
    def moves(self) -> bool:
        return self.kind in ("functions", "fields")


@dataclass(frozen=True)
class Setting:
    """`equation` is None for an author's own system. A layout or multiplicities may stand for `n`.

    `symbols` has the declared names of every kind. Under the layout "all", a claim is made for
    every layout of n sites, and `chosen` is the one for which it is being decided.
    """

    equation: str | None = None
    n: tuple[Size, ...] | None = None
    layout: str | None = None
    multiplicities: tuple[int, ...] | None = None
    antiresonant: int = False  # the number of pairs
    symbols: frozenset[Declaration] = frozenset()
    chosen: str | None = None

    @property
    def sizes(self) -> tuple[Size, ...]:
        if self.layout == EVERY_LAYOUT:
            return self.n or (None,)
        implied = len(self.layout or "") or sum(self.multiplicities or ())
        return self.n or (implied or None,)

    @property
    def is_special(self) -> bool:
        return bool(self.layout or self.multiplicities or self.antiresonant)

    @property
    def has_fields(self) -> bool:
        """Whether a field brings in the variable x."""
        fields = (declared for declared in self.symbols if declared.kind == "fields")
        return any("x" in (declared.variables or "x") for declared in fields)

    def each_layout(self, n: Size) -> list["Setting"]:
        """One setting for each layout that is meant. Of two mirror images, u comes first in it."""
        if self.layout != EVERY_LAYOUT or not isinstance(n, int):
            return [self]
        words = ("u" + "".join(rest) for rest in product("uv", repeat=n - 1))
        return [replace(self, chosen=word) for word in words]
