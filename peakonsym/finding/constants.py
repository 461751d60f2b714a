"""Names and meanings for the constants of a solution."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from peakonsym.finding.leading import Invariant, LeadingMotion


class FreeNames:
    """Hands out names that the author's file does not use."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)

    def __call__(self, wishes: str) -> str:
        """The first free one of some names, or else the first of them with a number."""
        names = wishes.split()
        numbered = (f"{names[0]}{number}" for number in range(len(self.taken) + 1))
        self.taken.add(name := next(n for n in (*names, *numbered) if n not in self.taken))
        return name


@dataclass(frozen=True)
class ConstantFamily:
    """The constants stem[1], stem[2], ..., and what each is the limit of as t → ∞."""

    stem: str
    limits: tuple[Expr, ...]
    is_real: bool = False

    @property
    def floats(self) -> bool:
        """Whether only differences matter, so that the first member may be taken to be 0."""
        return self.limits[0] == 0

    @property
    def symbols(self) -> list[Symbol]:
        return members_of(self.stem, len(self.limits))


def members_of(stem: str, count: int) -> list[Symbol]:
    return [Symbol(f"{stem}[{at}]") for at in range(1, count + 1)]


@dataclass(frozen=True)
class Naming:
    """`values` gives each invariant's symbol in the named constants, and `sample` those in numbers.

    If `nodes` is not None it is the first family, and the rate of the exponential at `order[i]` is
    one function of the node i, the same for all i.
    """

    families: tuple[ConstantFamily, ...]
    nodes: ConstantFamily | None
    values: dict[Symbol, Expr]
    sample: dict[Symbol, float]
    order: tuple[int, ...]


def naming(leading: LeadingMotion, names: FreeNames, inverted: bool) -> Naming | None:
    """With `inverted` the nodes are the reciprocals of the speeds; None if that has no meaning."""
    regime, speeds = leading.regime, leading.speeds
    free = {each.symbol: each for each in leading.invariants if each.symbol is not None}
    active = [at for at in range(len(speeds)) if any(small[at] for small in leading.smalls)]
    active = active or [*range(len(speeds))]
    inside = [speeds[at].rate.atoms(sympy.Dummy) for at in active]
    places = {each.pop(): at for each, at in zip(inside, active, strict=True) if len(each) == 1}
    scales = {sympy.cancel(speeds[at].rate / symbol) for symbol, at in places.items()}
    scale = scales.pop() if len(scales) == 1 else None
    if len(places) < len(active) or scale is None or scale.atoms(sympy.Dummy):
        places = {}
    is_real = not all(symbol.is_positive for symbol in places)
    if inverted and (is_real or not places):
        return None
    # A node of either sign is the rate itself. A positive one leaves out a constant factor.
    letter = sympy.Dummy()
    as_node = letter * scale if is_real else 1 / letter if inverted else letter
    as_speed = letter / scale if is_real else as_node

    def number(change: Expr, invariant: Invariant) -> float:
        return float(change.subs({**regime.sample, letter: invariant.sample}))

    nodes = sorted((free.pop(symbol) for symbol in places), key=lambda e: number(as_node, e))
    groups: dict[tuple[str, bool], list[Invariant]] = {}
    for each in sorted(free.values(), key=lambda each: [not entry for entry in each.vector]):
        pairs = zip(regime.system.coordinates, each.vector, strict=True)
        (first, *more) = [coordinate.member for coordinate, count in pairs if count] or [None]
        family = first.name if first and not more else ""
        groups.setdefault((family, each.is_real), []).append(each)
    values, sample, families = {}, dict(regime.sample), []
    stems = [("lambda z zeta" if inverted else "z lambda zeta", nodes, as_node, as_speed)]
    stems += [("p q r s b d e f g h", group, letter, letter) for group in groups.values()]
    for wishes, group, change, inverse in stems[not nodes :]:
        limits = tuple(change.subs(letter, each.meaning) for each in group)
        families.append(ConstantFamily(names(wishes), limits, group[0].is_real))
        for each, symbol in zip(group, families[-1].symbols, strict=True):
            values[each.symbol], sample[symbol] = inverse.subs(letter, symbol), number(change, each)
    first_places = [places[each.symbol] for each in nodes]
    order = (*first_places, *(at for at in range(len(speeds)) if at not in first_places))
    return Naming(tuple(families), families[0] if nodes else None, values, sample, order)
