"""Step 1. A numerical run shows which monomials tend to constants, and how fast the rest decay."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy
from numpy.typing import NDArray
from scipy.integrate import LSODA
from sympy import Expr, S

from peakonsym.algebra.any_ring.spans import LinearSpan
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.monomials import Coordinate, Laurent, MonomialSystem, Vector

_STEPS = 4000
_SETTLED = 1e-7  # a logarithm's slope below this part of the largest term counts as 0
_GONE = -30.0  # the logarithm of a term that has decayed, relative to the largest


@dataclass(frozen=True)
class Regime:
    """The end of a run, in which the coordinates have been given the signs that make them positive.

    `signs` has those signs, `logs` the logarithms of the coordinates, and `slopes` the derivatives
    of the logarithms. A slope below `tiny` counts as 0. `sample` has the parameters' values.
    """

    system: MonomialSystem
    signs: tuple[int, ...]
    logs: NDArray[np.float64]
    slopes: NDArray[np.float64]
    tiny: float
    survivors: tuple[Vector, ...]
    sample: Mapping[Expr, float]

    def limit(self, vector: Vector) -> float:
        return float(np.exp(np.dot(np.array(vector, float), self.logs)))

    def written(self, vector: Vector) -> Expr:
        """A monomial in the author's unknowns, with the sign that makes it positive."""
        negative = [k for k, sign in zip(vector, self.signs, strict=True) if sign < 0]
        if any(k.denominator > 1 for k in negative):
            return sympy.Abs(self.system.written(vector), evaluate=False)
        return (-1) ** int(sum(negative) % 2) * self.system.written(vector)

    def slope(self, vector: Vector) -> float:
        return float(np.dot(np.array(vector, float), self.slopes))


def regime_of(system: MonomialSystem, start: Mapping[Expr, float]) -> Regime:
    """The motion from `start` as t → ∞, in coordinates in which the survivors are all constant."""
    unknowns = {each.unknown for each in system.coordinates}
    sample = {name: value for name, value in start.items() if name not in unknowns}
    sample |= {name: float(value.xreplace(sample)) for name, value in system.irrationals.items()}
    regime = _run(system, start, sample)
    for _ in range(len(system.coordinates) + 1):
        if (driven := _driven_survivor(regime)) is None:
            return regime
        regime = _about_equilibrium(regime, driven)
    raise NotFoundError("the terms that survive as t → ∞ drive one another")


def _run(system: MonomialSystem, start: Mapping[Expr, float], sample: dict[Expr, float]) -> Regime:
    monomials, coordinates = system.monomials, system.coordinates
    powers = np.array(monomials, float).reshape(len(monomials), len(coordinates))
    weights = np.array(
        [[float(S(rate.get(v, 0)).subs(sample)) for v in monomials] for rate in system.rates]
    )
    free = np.array([each.kind == "free" for each in coordinates])
    values = np.array(
        [float(each.value.subs({**start}, simultaneous=True)) for each in coordinates]
    )
    is_odd = powers % 2

    def state(y: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
        logs, negative = np.where(free, np.log(abs(y)), y), np.where(free, y < 0, values < 0)
        terms = np.exp(powers @ logs) * (1 - 2 * ((is_odd @ negative) % 2))
        return logs, negative, weights @ terms

    def velocity(_: float, y: NDArray[np.float64]) -> NDArray[np.float64]:
        return state(y)[2] * np.where(free, y, 1)

    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        first = np.where(free, values, np.log(abs(values)))
        solver = LSODA(velocity, 0, first, 1e9, rtol=1e-9, atol=1e-11)
        for _ in range(_STEPS):
            logs, negative, slopes = state(solver.y)
            if solver.status != "running" or not np.isfinite(slopes).all():
                break
            sizes, drifts = powers @ logs, powers @ slopes
            tiny = _SETTLED * float((abs(weights) @ np.exp(sizes)).max())
            still = abs(drifts) <= tiny
            gone = (drifts < 0) & (sizes < sizes.max(initial=-np.inf) + _GONE)
            if (still | gone).all():
                signs = tuple(-1 if each else 1 for each in negative)
                survivors = tuple(v for v, stays in zip(monomials, still, strict=True) if stays)
                signed = _with_signs(system, signs)
                return Regime(signed, signs, logs, slopes, 10 * tiny, survivors, sample)
            solver.step()
    raise NotFoundError(
        "in numerical runs the motion did not settle, as t → ∞, to one in which each term of the "
        "ODEs tends to a constant or decays exponentially"
    )


def _with_signs(system: MonomialSystem, signs: tuple[int, ...]) -> MonomialSystem:
    def sign(vector: Vector) -> int:
        return (-1) ** int(sum(e for e, each in zip(vector, signs, strict=True) if each < 0) % 2)

    rates = ({v: sign(v) * value for v, value in rate.items()} for rate in system.rates)
    return replace(system, rates=tuple(rates))


def rate_of(system: MonomialSystem, vector: Vector) -> Laurent:
    """The derivative of a monomial's logarithm."""
    total: Laurent = {}
    for count, rate in zip(vector, system.rates, strict=True):
        for term, value in rate.items() if count else ():
            total[term] = total.get(term, S.Zero) + sympy.Rational(count) * value
    return {term: value for term, value in total.items() if sympy.cancel(value) != 0}


def _driven_survivor(regime: Regime) -> Laurent | None:
    """The surviving terms in the rate of a survivor, if one has any. The shortest is taken."""
    rates = (rate_of(regime.system, vector) for vector in regime.survivors)
    drives = [{v: c for v, c in rate.items() if v in regime.survivors} for rate in rates]
    return min(filter(None, drives), key=len, default=None)


def _about_equilibrium(regime: Regime, drive: Laurent) -> Regime:
    """Two terms that cancel in the limit have a ratio W that tends to a known constant w.

    The new coordinate D = ±(1 − W/w) decays, and each survivor U·W is written as U·w·(1 ∓ D).
    """
    system = regime.system
    if len(drive) != 2:
        raise NotFoundError(
            "the terms that survive as t → ∞ drive one another, and not just in pairs that cancel"
        )
    (low, a), (high, b) = sorted(drive.items(), key=lambda item: sum(map(abs, item[0])))
    ratio, limit = _minus(high, low), sympy.cancel(-a / b)
    cofactor = _divided(rate_of(system, ratio), ratio, limit)
    growth = {_minus(v, ratio, -1): -value / limit for v, value in cofactor.items()}
    survivors = [v for v in {*regime.survivors, *growth} if abs(regime.slope(v)) < regime.tiny]
    rates = []
    for rate in (*system.rates, growth):
        new: Laurent = {}
        for vector, value in rate.items():
            base, count = _lowest(vector, ratio, survivors) if vector in survivors else (vector, 0)
            for power in range(count + 1):
                term = (*base, Fraction(power))
                share = sympy.binomial(count, power) * (-1) ** power * limit**count
                new[term] = new.get(term, S.Zero) + value * share
        rates.append({v: value for v, value in new.items() if sympy.cancel(value) != 0})
    pins = {(*v, Fraction(0)): value for v, value in {**system.pins, ratio: limit}.items()}
    added = Coordinate(1 - system.written(ratio) / limit, "factor")
    wider = MonomialSystem((*system.coordinates, added), tuple(rates), system.irrationals, pins)
    slope = sum(float(c.subs(regime.sample)) * regime.limit(v) for v, c in growth.items())
    if slope >= 0:
        raise NotFoundError("the terms that survive as t → ∞ approach no stable equilibrium")
    regime = replace(
        regime,
        system=wider,
        signs=(*regime.signs, 1),
        logs=np.append(regime.logs, 0.0),
        slopes=np.append(regime.slopes, slope),
    )
    staying = (v for v in wider.monomials if abs(regime.slope(v)) < regime.tiny)
    return replace(regime, survivors=tuple(staying))


def _minus(first: Vector, second: Vector, times: Fraction | int = 1) -> Vector:
    return tuple(a - times * b for a, b in zip(first, second, strict=True))


def _lowest(vector: Vector, ratio: Vector, among: list[Vector]) -> tuple[Vector, int]:
    """The monomial as U·W^k, with U among the given ones and k as large as can be."""
    span = LinearSpan([ratio])
    counts = (span.coordinates(_minus(vector, other)) for other in among)
    count = max(each[0] for each in counts if each and each[0].denominator == 1)
    return _minus(vector, ratio, count), int(count)


def _divided(rate: Laurent, ratio: Vector, limit: Expr) -> Laurent:
    """The quotient of a sum of monomials by 1 − W/w."""
    quotient: Laurent = {}
    totals: Laurent = {}
    for vector, value in rate.items():
        base, count = _lowest(vector, ratio, [*rate])
        totals[base] = totals.get(base, S.Zero) + value * limit**count
        for power in range(count):
            term = _minus(base, ratio, -power)
            quotient[term] = quotient.get(term, S.Zero) - value * limit ** (count - power)
    if any(sympy.cancel(total) != 0 for total in totals.values()):
        raise NotFoundError(
            "the terms that survive as t → ∞ approach an equilibrium that the motion can cross"
        )
    return {v: value for v, value in quotient.items() if sympy.cancel(value) != 0}
