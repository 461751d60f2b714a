"""The forward spectral map: from initial data to the parameters of the closed form."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any

from sympy import Expr, Symbol

from peakonsym.algebra.numeric.balls import (
    Ball,
    Imprecise,
    ball,
    complex_ball,
    complex_polynomial,
    is_complex,
    real_polynomial,
)
from peakonsym.algebra.numeric.roots import RootFinder
from peakonsym.dynamics.certified.snapshot import InitialValues, Snapshot, TrainFormulas, solve_for
from peakonsym.dynamics.inputs.initial import InitialData, exponential
from peakonsym.dynamics.spectrum.degeneracy import find_degeneracy
from peakonsym.dynamics.spectrum.transfer import weyl_quotients
from peakonsym.equations.selection import make_train


@dataclass(frozen=True)
class _Pole:
    node: Ball
    residues: tuple[Ball, ...]  # by rising order of the pole
    speed: Hashable  # shared with the conjugate pole


class ForwardMap:
    """Call it for the parameters at the current precision."""

    is_ordered = True

    def __init__(self, data: InitialData) -> None:
        self._data, self._degeneracy = data, find_degeneracy(data)
        orders = [order for _, degree, order in self._degeneracy.factors for _ in range(degree)]
        train = make_train(
            data.equation,
            len(data.x),
            layout=data.layout if data.equation.has_layouts else None,
            multiplicities=orders or None,
            antiresonant=self._degeneracy.opposite // 2,
        )
        self.formulas = TrainFormulas(train, tuple(level for _, level in data.ghosts), data.scale)
        self._finders: dict[tuple[int, int], RootFinder] = {}

    def __call__(self) -> InitialValues:
        data, train = self._data, self.formulas.train
        sites = [(exponential(x), ball(m)) for x, m in zip(data.x, data.m, strict=True)]
        variable = real_polynomial([0, 1])
        quotients = weyl_quotients(data.equation, data.layout, sites, ball, variable)
        values: dict[Symbol, Ball] = {}
        speeds: dict[Symbol, Hashable] = {}
        for kind, measure in enumerate(train.measures):
            poles = self._poles(kind, *quotients[kind]) if measure.size else []
            if measure.mirrors:
                poles = self._without_mirrors(poles)
                ((top, bottom),) = weyl_quotients(
                    data.equation, data.layout, sites, ball, variable, companions=True
                )
                for constant, pole in zip(measure.mirrors, poles, strict=False):
                    values[constant] = _residues(top, bottom, -pole.node, 1)[0] / -pole.node
            for node, jet, pole in zip(measure.nodes, measure.weights, poles, strict=True):
                values |= {node: pole.node, **dict(zip(jet, pole.residues, strict=True))}
                speeds[node] = pole.speed
        if any(map(is_complex, values.values())):
            values = {symbol: complex_ball(value) for symbol, value in values.items()}
        for formula, (_, amplitude) in zip(self.formulas.amplitudes, sites, strict=True):
            if formula.is_Symbol:
                values[formula] = amplitude
        fixed = {*speeds, *self.formulas.amplitudes}
        self._fit(values, sites)
        # A translation multiplies each other parameter by a power of one factor.
        scale = ball(data.origin).exp()
        powers = dict.fromkeys(self.formulas.thetas, self.formulas.power)
        powers |= dict.fromkeys(train.measures[0].mirrors, 2)
        for symbol in values.keys() - fixed:
            values[symbol] *= scale ** powers.get(symbol, 1)
        return InitialValues(values, speeds)

    def _poles(self, kind: int, top: Any, bottom: Any) -> list[_Pole]:
        """The poles of top / bottom, by falling multiplicity and then by rising real part."""
        degree = self.formulas.train.measures[kind].size
        factors = [(coefficients(), order) for coefficients, _, order in self._degeneracy.factors]
        poles = []
        for at, (factor, order) in enumerate(factors or [(bottom.coeffs()[-degree - 1 :], 1)]):
            roots = self._finders.setdefault((kind, at), RootFinder())(factor)
            for place, root in enumerate(roots):
                speed = (kind, at, place - (is_complex(root) and root.imag < 0))
                poles.append(_Pole(root, _residues(top + 0 * bottom, bottom, root, order), speed))
        return sorted(poles, key=lambda pole: (-len(pole.residues), pole.node.real.mid()))

    def _without_mirrors(self, poles: list[_Pole]) -> list[_Pole]:
        """Of each antiresonant pair, drop one whose residue is 0, and put the other in front."""
        pairs = [
            pair for pair in combinations(poles, 2) if (pair[0].node + pair[1].node).contains(0)
        ]
        kept = [[pole for pole in pair if not pole.residues[0].contains(0)] for pair in pairs]
        found = self._degeneracy
        if (2 * len(pairs), sum(map(len, kept))) != (found.opposite, found.opposite - found.silent):
            raise Imprecise
        first = [
            loud[0] if loud else _Pole(last.node, (0 * last.node,), last.speed)
            for (_, last), loud in zip(pairs, kept, strict=True)
        ]
        paired = {id(pole) for pair in pairs for pole in pair}
        return [*first, *(pole for pole in poles if id(pole) not in paired)]

    def _fit(self, values: dict[Symbol, Ball], sites: list[tuple[Ball, Ball]]) -> None:
        """Add the constants that are no residues, each from a formula with no other unknown."""
        formulas, power, origin = self.formulas, self.formulas.power, Fraction(0)
        places = [(e**power, m * e ** (1 - power)) for e, m in sites]
        frame = Snapshot(formulas, values, origin)
        for expression, target in self._conditions(places):
            if len(unknown := expression.free_symbols - values.keys()) == 1:
                (symbol,) = unknown
                solution = solve_for(
                    expression, target, lambda c, s=symbol: frame.with_values({s: c})
                )
                values[symbol] = solution.real

    def _conditions(self, places: list[tuple[Ball, Ball]]) -> list[tuple[Expr, Ball]]:
        """Formulas with their values at t = 0, so ordered that each brings at most one unknown.

        In a Geng–Xue layout, the leftmost group of sites acts on the others like one site that has
        the group's Σ m e^x and Σ m e^−x. The formula of that one site gives the first constant.
        """
        formulas, train, conditions = self.formulas, self.formulas.train, []
        if train.equation.has_layouts and (size := train.groups[0]) > 1:
            merged = make_train(train.equation, layout=train.layout[size - 1 :]).sites[0]
            total = sum(amplitude for _, amplitude in places[:size])
            centre = sum(position * amplitude for position, amplitude in places[:size]) / total
            conditions.append(
                (merged.amplitude, total) if train.stands_still else (merged.position, centre)
            )
        sites = [*zip(formulas.positions, formulas.amplitudes, places, strict=True)]
        for position, amplitude, place in sites if train.equation.has_layouts else sites[-1:]:
            first, second = zip((position, amplitude), place, strict=True)
            conditions += [first, second, first]
        for ghost, (position, _) in zip(formulas.ghosts, self._data.ghosts, strict=True):
            conditions.append((ghost, exponential(position) ** formulas.power))
        return conditions


def _residues(top: Any, bottom: Any, root: Ball, order: int) -> tuple[Ball, ...]:
    """The coefficients of (λ − root)^−r, r = 1..order, in top / bottom."""
    if order == 1:
        return (top(root) / bottom.derivative()(root),)
    shift = (complex_polynomial if is_complex(root) else real_polynomial)([root, 1])
    above, below = (type(shift)(polynomial)(shift) for polynomial in (top, bottom))
    series: list[Ball] = []
    for n in range(order):
        known = sum(series[k] * below[order + n - k] for k in range(n))
        series.append((above[n] - known) / below[order])
    return tuple(reversed(series))
