"""Write ODEs as (ln z_i)' = Σ_j A_ij U_j, with monomials U_j in coordinates z.

A coordinate is an unknown itself, or its exponential where the ODEs have it in exponents.
"""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import sympy
from sympy import Expr, S, Symbol

from peakonsym.equations.symbols import dt, t
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.lattice import LatticeODEs, Member
from peakonsym.proof.rational_checks import coefficients, factored

Vector = tuple[Fraction, ...]  # a monomial's exponent of each coordinate
Laurent = dict[Vector, Expr]  # the coefficient of each monomial

_FORM = "the ODEs are not sums of products of powers of the unknowns and of their exponentials"
_DRAWS = 300


@dataclass(frozen=True)
class Coordinate:
    """An "exponential" is exp(unit·unknown), and any other kind is the unknown itself.

    A "factor" divides its own derivative, and so keeps its sign, while a "free" one may cross 0.
    `member` is None for a velocity, and for a coordinate that the search has added.
    """

    unknown: Expr
    kind: Literal["exponential", "factor", "free"]
    member: Member | None = None
    unit: Expr = S.One

    @property
    def value(self) -> Expr:
        return sympy.exp(self.unit * self.unknown) if self.kind == "exponential" else self.unknown


@dataclass(frozen=True)
class MonomialSystem:
    """`rates` has (ln z)' for each coordinate, and `pins` the monomials whose limit is known.

    `irrationals` has the value of each symbol that stands for a constant such as √2.
    """

    coordinates: tuple[Coordinate, ...]
    rates: tuple[Laurent, ...]
    irrationals: Mapping[Symbol, Expr]
    pins: Laurent = field(default_factory=dict)

    @property
    def monomials(self) -> list[Vector]:
        return sorted({vector for rate in self.rates for vector in rate})

    def unit_vector(self, at: int) -> Vector:
        return tuple(Fraction(place == at) for place in range(len(self.coordinates)))

    def written(self, vector: Vector) -> Expr:
        """A monomial in the author's unknowns."""
        pairs = zip(self.coordinates, vector, strict=True)
        powers = (each.value ** sympy.Rational(count) for each, count in pairs if count)
        return sympy.powsimp(sympy.Mul(*powers))


def starts(odes: LatticeODEs) -> Iterator[dict[Expr, float]]:
    """Random values of the unknowns and parameters that satisfy the assumptions.

    The first ones are positive and increase along each family. Later ones have any signs and order.
    """
    rng, found = random.Random(0), 0
    inside = set().union(*(part.free_symbols for part in _exponentials(odes)))
    for draw in range(_DRAWS):
        is_wild = found > 1 or draw > 20
        point = {each: rng.uniform(0.6, 1.6) for each in (*odes.parameters, *odes.rates)}
        for member in odes.members:
            if member.symbol in inside or draw % 3:
                point[member.symbol] += 1.2 * sum(member.indices) * (-1 if draw % 3 == 2 else 1)
        for each in point if is_wild else ():
            point[each] *= rng.choice([1, 1, -1]) if not each.is_positive else 1
            point[each] *= rng.choice([1, 0.1, 3]) if each in odes.rates else 1
        gaps = ((each.right - each.left).xreplace(point) for each in odes.assumptions)
        if all(sympy.sympify(gap, strict=True).is_negative is not True for gap in gaps):
            found += 1
            yield point


def monomial_system(odes: LatticeODEs, start: Mapping[Expr, float]) -> MonomialSystem:
    """`start` settles the signs under abs and sign."""
    rates = {unknown: _smooth(rate, start) for unknown, rate in odes.rates.items()}
    whole = sympy.Tuple(*rates.values())
    if whole.has(t):
        raise NotFoundError("the ODEs contain t itself, and the search needs them not to")
    members = {member.symbol: member for member in odes.members}
    unknowns = [*members, *sorted(set(rates) - set(members), key=str)]
    letters = {unknown: sympy.Dummy(positive=True) for unknown in unknowns}
    units, powers = _exponents(whole, unknowns, letters)
    rates = {unknown: rate.xreplace(powers) for unknown, rate in rates.items()}
    velocities = {each: letters[each] for each in unknowns if each.func == dt}
    bare = sympy.Tuple(*rates.values()).xreplace(velocities).free_symbols
    if both := sorted(bare & units.keys(), key=str):
        raise NotFoundError(f"{_FORM}: {members[both[0]]} is both in an exponent and outside")
    rates = {unknown: rate.xreplace(letters) for unknown, rate in rates.items()}
    irrationals = _irrationals(sympy.Tuple(*rates.values(), *units.values()), {*letters.values()})
    held = {value: symbol for symbol, value in irrationals.items()}
    coordinates, laurents = [], []
    for at, unknown in enumerate(unknowns):
        rate, unit = rates[unknown].xreplace(held), units.get(unknown, S.One)
        is_absent = unknown in members and unknown not in bare and factored(rate) != 0
        if unknown in units or (is_absent and not unknown.is_positive):
            laurents.append(_laurent(unit.xreplace(held) * rate, [*letters.values()]))
            coordinates.append(Coordinate(unknown, "exponential", members.get(unknown), unit))
            continue
        laurents.append(_laurent(rate / letters[unknown], [*letters.values()]))
        is_free = any(vector[at] < 0 for vector in laurents[-1])
        coordinates.append(
            Coordinate(unknown, "free" if is_free else "factor", members.get(unknown))
        )
    return MonomialSystem(tuple(coordinates), tuple(laurents), irrationals)


def _exponentials(odes: LatticeODEs) -> set[Expr]:
    return sympy.Tuple(*odes.rates.values()).atoms(sympy.exp, sympy.Abs, sympy.sign)


def _smooth(rate: Expr, start: Mapping[Expr, float]) -> Expr:
    def sign(value: Expr) -> Expr:
        return sympy.sign(value.xreplace(start))

    rate = rate.replace(sympy.Abs, lambda value: sign(value) * value).replace(sympy.sign, sign)
    return rate.rewrite([sympy.sinh, sympy.cosh, sympy.tanh], sympy.exp)


def _exponents(
    rates: Expr, unknowns: list[Expr], letters: Mapping[Expr, Symbol]
) -> tuple[dict[Expr, Expr], dict[Expr, Expr]]:
    """The unit of each unknown that is in exponents, and each exponential as a monomial."""
    slopes: dict[Expr, dict[Expr, Expr]] = {}
    plain = [each for each in unknowns if each.is_Symbol]
    for power in sorted(rates.atoms(sympy.exp), key=str):
        slopes[power] = {each: power.exp.diff(each) for each in plain if power.has(each)}
        if power.has(dt) or sympy.Tuple(*slopes[power].values()).has(*plain):
            raise NotFoundError(f"{_FORM}: they have {power}")
    units = {}
    for unknown in plain:
        if own := [each[unknown] for each in slopes.values() if unknown in each]:
            ratios = [sympy.cancel(slope / own[0]) for slope in own]
            if not all(ratio.is_Rational for ratio in ratios):
                raise NotFoundError(f"{_FORM}: the exponents of {unknown} are incommensurable")
            unit = own[0] * sympy.gcd_list(ratios)
            units[unknown] = -unit if unit.could_extract_minus_sign() else unit
    return units, {
        power: power.xreplace(dict.fromkeys(own, S.Zero))
        * sympy.Mul(*(letters[q] ** sympy.cancel(slope / units[q]) for q, slope in own.items()))
        for power, own in slopes.items()
    }


def _irrationals(whole: Expr, letters: set[Symbol]) -> dict[Symbol, Expr]:
    """A symbol for each constant that is no rational function of the parameters."""
    found, pending = set(), list(whole.args)
    while pending:
        part = pending.pop()
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            pending += part.args
        elif not (part.is_Symbol or part.is_Rational):
            if part.free_symbols & letters:
                raise NotFoundError(f"{_FORM}: they have {_function_name(part)} of an unknown")
            found.add(part)
    return {Symbol(f"({value})", positive=True): value for value in sorted(found, key=str)}


def _function_name(part: Expr) -> str:
    return "a fractional power" if part.is_Pow else f"the function {part.func.__name__}"


def _laurent(rate: Expr, letters: list[Symbol]) -> Laurent:
    above, below = sympy.fraction(factored(rate))
    if above == 0:
        return {}
    divisors = coefficients(below, letters)
    if len(divisors) > 1:
        raise NotFoundError(f"{_FORM}: they divide by a sum")
    ((low, divisor),) = divisors.items()
    return {
        tuple(Fraction(a - b) for a, b in zip(high, low, strict=True)): value / divisor
        for high, value in coefficients(above, letters).items()
    }
