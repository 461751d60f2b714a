"""The motion at t = ∞ in symbols: its constants, its exponentials and the small quantities ε."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import sympy
from sympy import Expr, S, Symbol

from peakonsym.algebra.any_ring.spans import LinearSpan, relations_among
from peakonsym.algebra.exact.graded import Exponents
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.monomials import Vector
from peakonsym.finding.regime import Regime
from peakonsym.proof.rational_checks import factored

_SUBDIVISIONS = 60


@dataclass(frozen=True)
class Invariant:
    """A monomial that tends to the constant `value`, which is ±`symbol` unless it is known.

    `sample` is the symbol's value in the numerical run, and `meaning` the function of the unknowns
    that tends to it.
    """

    vector: Vector
    value: Expr
    symbol: Symbol | None = None
    sample: float = 1.0
    meaning: Expr = S.Zero

    @property
    def is_real(self) -> bool:
        """Whether the constant may have either sign."""
        return self.symbol is not None and not self.symbol.is_positive


@dataclass(frozen=True)
class Speed:
    """An exponential c·exp(rate·t). `powers` has its exponent in each coordinate at t = ∞."""

    rate: Expr
    powers: Vector


@dataclass(frozen=True)
class LeadingMotion:
    """At t = ∞ each coordinate is a product of powers of the invariants and of the exponentials.

    limits     for each coordinate, its exponent of each invariant
    smalls     for each ε, its exponent of each exponential
    monomials  for each monomial of the ODEs, a constant and the exponents of the ε
    """

    regime: Regime
    invariants: tuple[Invariant, ...]
    speeds: tuple[Speed, ...]
    limits: tuple[Vector, ...]
    smalls: tuple[Vector, ...]
    monomials: dict[Vector, tuple[Expr, Exponents]]

    @property
    def decays(self) -> list[Expr]:
        """The derivative of each ln ε."""
        rates = [speed.rate for speed in self.speeds]
        return [sympy.Add(*map(_times, small, rates)) for small in self.smalls]

    def speed_of(self, at: int) -> tuple[int, Expr] | None:
        """If a coordinate tends to a multiple of one rate: that rate's place, and the multiple."""
        limit = _product(self.invariants, self.limits[at])
        for place, speed in enumerate(self.speeds):
            unit = factored(limit / speed.rate)
            if not unit.atoms(sympy.Dummy):
                return place, unit
        return None


def leading_motion(regime: Regime) -> LeadingMotion:
    system = regime.system
    columns = _columns(regime)

    def rates(vector: Vector) -> Vector:
        return tuple(_dot(vector, column) for column in columns.values())

    decaying = [v for v in system.monomials if v not in regime.survivors]
    smalls = _small_quantities(decaying, regime, [*columns.values()])
    cone = LinearSpan(map(rates, smalls))
    orders, constant_parts = {}, {}
    for vector in system.monomials:
        order = cone.coordinates(rates(vector)) if columns else []
        assert order is not None
        orders[vector] = tuple(map(int, order))
        constant_parts[vector] = _combined([1, *(-k for k in order)], [vector, *smalls])
    invariants = _invariants(regime, [*columns.values()], [*constant_parts.values()])
    units = [*map(system.unit_vector, range(len(system.coordinates)))]
    basis = LinearSpan([*(each.vector for each in invariants), *smalls, *units])

    def in_invariants(vector: Vector) -> Vector:
        return tuple((basis.coordinates(vector) or ())[: len(invariants)])

    monomials = {
        vector: (_product(invariants, in_invariants(part)), orders[vector])
        for vector, part in constant_parts.items()
    }
    terms = [(monomials[v][0] * scale, column) for (v, scale), column in columns.items()]
    sample = {**regime.sample, **{each.symbol: abs(each.sample) for each in invariants}}
    sample.pop(None, None)
    speeds = [_normalised(*each, smalls, sample) for each in _merged(terms)]
    exponents = (tuple(_dot(small, speed.powers) for speed in speeds) for small in smalls)
    limits = tuple(map(in_invariants, units))
    motion = LeadingMotion(regime, (*invariants,), (*speeds,), limits, (*exponents,), monomials)
    return _with_absolute_speeds(motion) or motion


def _with_absolute_speeds(motion: LeadingMotion) -> LeadingMotion | None:
    """Where the unknowns are distances between neighbours, each ε has a relative speed of its own.

    These are then written as differences of one more speed than there are ε, the first of which is
    arbitrary. The result is None for any other motion.
    """
    free = {each.symbol: each for each in motion.invariants}
    count, coordinates = len(motion.smalls), motion.regime.system.coordinates
    if not 0 < count == len(motion.speeds) == len(free) or any(
        each.member and each.kind == "free" for each in coordinates
    ):
        return None
    zero = (Fraction(0),) * len(coordinates)
    nodes = [sympy.Dummy(f"z{at}", real=True) for at in range(count + 1)]
    invariants, steps, values, scales = [Invariant(zero, nodes[0], nodes[0])], [zero], {}, set()
    for small, (low, high) in zip(motion.smalls, pairwise(nodes), strict=True):
        (sign, speed), *others = [(k, s) for k, s in zip(small, motion.speeds, strict=True) if k]
        symbol, *more = speed.rate.atoms(sympy.Dummy) or [None]
        if others or more or abs(sign) != 1 or symbol is None or symbol.is_positive:
            return None
        old, before = free[symbol], invariants[-1]
        values[symbol] = int(sign) * (low - high)
        sample, meaning = (
            before.sample - sign * old.sample,
            before.meaning - int(sign) * old.meaning,
        )
        invariants.append(Invariant(old.vector, old.value.xreplace(values), high, sample, meaning))
        steps.append(_combined([sign], [speed.powers]))
        scales.add(factored(speed.rate / symbol))
    if len(values) < count or len(scales) > 1 or (scale := scales.pop()).atoms(sympy.Dummy):
        return None
    places = [[*free].index(symbol) for symbol in values]
    powers = (_combined([-1, 1], pair) for pair in pairwise([*steps, zero]))
    return LeadingMotion(
        motion.regime,
        tuple(invariants),
        tuple(Speed(scale * node, own) for node, own in zip(nodes, powers, strict=True)),
        tuple((Fraction(0), *(limit[at] for at in places)) for limit in motion.limits),
        tuple(
            tuple(Fraction((at == low) - (at == low + 1)) for at in range(count + 1))
            for low in range(count)
        ),
        {v: (value.xreplace(values), order) for v, (value, order) in motion.monomials.items()},
    )


def _columns(regime: Regime) -> dict[tuple[Vector, Expr], Vector]:
    """For each survivor times a term in the parameters, its share in each coordinate's rate."""
    rates, shares = regime.system.rates, dict[tuple[Vector, Expr], dict[int, Fraction]]()
    for vector in sorted(regime.survivors, reverse=True):
        for at, rate in enumerate(rates):
            for term, number in sympy.expand(rate.get(vector, 0)).as_coefficients_dict().items():
                if number:
                    shares.setdefault((vector, term), {})[at] = Fraction(number.p, number.q)
    return {
        key: tuple(share.get(at, Fraction(0)) for at in range(len(rates)))
        for key, share in shares.items()
    }


def _small_quantities(
    decaying: Sequence[Vector], regime: Regime, columns: Sequence[Vector]
) -> list[Vector]:
    """Independent decaying monomials, of which the others are products but for constants.

    While there is a relation among them, one is divided by another that decays more slowly and
    stands on the other side of the relation.
    """

    def rates(vector: Vector) -> Vector:
        return tuple(_dot(vector, column) for column in columns)

    smalls: list[Vector] = []
    for vector in sorted(decaying, key=lambda v: (-round(regime.slope(v), 5), sum(map(abs, v)))):
        smalls.append(vector)
        for _ in range(_SUBDIVISIONS):
            if not (relations := relations_among([*map(rates, smalls)])):
                break
            relation = relations[0]
            if relation[-1] == 1 and all(k <= 0 and k.denominator == 1 for k in relation[:-1]):
                smalls.pop()
                continue
            sides = (
                [v for v, k in zip(smalls, relation, strict=True) if k * s > 0] for s in (1, -1)
            )
            pair = [min(side, key=regime.slope, default=None) for side in sides]
            if None in pair:
                raise NotFoundError("a term of the ODEs decays, but not exponentially")
            fast, slow = sorted(filter(None, pair), key=regime.slope)
            smalls.remove(fast)
            if rates(fast) != rates(slow):
                smalls.append(_combined([1, -1], [fast, slow]))
        else:
            raise NotFoundError("the decaying terms are no products of a few independent ones")
    return sorted(smalls, key=lambda v: [not entry for entry in v])


def _invariants(regime: Regime, columns: list[Vector], needed: list[Vector]) -> list[Invariant]:
    """A basis of the monomials that the leading motion keeps constant.

    Speeds and the limits of single unknowns are preferred. A root is taken where one of the
    `needed` monomials would otherwise have a fractional exponent.
    """
    system = regime.system
    units = [*map(system.unit_vector, range(len(system.coordinates)))]
    own = [unit for unit in units if not any(_dot(unit, column) for column in columns)]
    moving = [v for v in regime.survivors if any(v in rate for rate in system.rates)]
    speeds = [
        vector
        for vector in sorted(moving, key=lambda v: (sum(map(abs, v)), [not each for each in v]))
        if sum(map(bool, vector)) == 1 or LinearSpan(own).coordinates(vector) is None
    ]
    rows = [[column[at] for column in columns] or [Fraction(0)] for at in range(len(units))]
    others = [tuple(map(Fraction, each)) for each in relations_among(rows)]
    plainest = sorted(needed, key=lambda v: sum(map(abs, v)))
    span = LinearSpan([*system.pins, *speeds, *own, *plainest, *others])
    exponents = [span.coordinates(vector) or () for vector in needed]
    invariants = []
    for at, found in enumerate(span.basis):
        root = math.lcm(*(each[at].denominator for each in exponents))
        vector = tuple(entry / root for entry in found)
        if tuple(found) in system.pins:
            value = system.pins[tuple(found)] ** sympy.Rational(1, root)
            if not value.is_rational_function() or (value.is_number and not value.is_Rational):
                raise NotFoundError("the equilibrium at t = ∞ is irrational")
            invariants.append(Invariant(vector, value))
            continue
        is_free = vector in own and system.coordinates[units.index(vector)].kind == "free"
        sign = regime.signs[units.index(vector)] if is_free else 1
        symbol = sympy.Dummy(f"g{at}", **{"real" if is_free else "positive": True})
        sample, meaning = sign * regime.limit(vector), sign * regime.written(vector)
        invariants.append(Invariant(vector, sign * symbol, symbol, sample, meaning))
    return invariants


def _merged(terms: Iterable[tuple[Expr, Vector]]) -> list[tuple[Expr, Vector]]:
    """Terms in the same invariants, such as p and p², make one rate if they come together."""
    merged: list[tuple[Expr, Vector]] = []
    for term, column in terms:
        for at, (rate, other) in enumerate(merged):
            multiple = LinearSpan([other]).coordinates(column)
            if multiple and rate.atoms(sympy.Dummy) == term.atoms(sympy.Dummy):
                merged[at] = rate + _times(multiple[0], term), other
                break
        else:
            merged.append((term, column))
    return merged


def _normalised(
    rate: Expr, column: Vector, smalls: Sequence[Vector], sample: dict[Symbol, float]
) -> Speed:
    """The exponential that grows, and whose exponents in the ε are coprime integers."""
    counts = [k for small in smalls if (k := _dot(small, column))] or [k for k in column if k]
    scale = Fraction(
        math.gcd(*(k.numerator for k in counts)), math.lcm(*(k.denominator for k in counts))
    )
    scale *= 1 if rate.subs(sample) > 0 else -1
    return Speed(factored(_times(scale, rate)), tuple(k / scale for k in column))


def _dot(first: Vector, second: Vector) -> Fraction:
    return sum((a * b for a, b in zip(first, second, strict=True) if a and b), Fraction(0))


def _combined(multiples: Sequence[Fraction | int], vectors: Sequence[Vector]) -> Vector:
    return tuple(_dot(tuple(map(Fraction, multiples)), row) for row in zip(*vectors, strict=True))


def _times(number: Fraction, value: Expr) -> Expr:
    return sympy.Rational(number) * value


def _product(invariants: Sequence[Invariant], exponents: Vector) -> Expr:
    pairs = zip(invariants, exponents, strict=True)
    return sympy.Mul(S.One, *(each.value ** sympy.Rational(k) for each, k in pairs))
