"""A train's own closed form at one time, in ball arithmetic."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.numeric.balls import Ball, Imprecise, ball, real
from peakonsym.algebra.sums.in_balls import GradedSums
from peakonsym.algebra.sums.measures import Measure
from peakonsym.equations.symbols import theta, z
from peakonsym.equations.train import Train


@dataclass(frozen=True)
class InitialValues:
    """The values of a train's symbols at t = 0, at one precision.

    `speeds` gives the eigenvalues' symbols equal keys where Re 1/λ is known to be equal.
    """

    values: Mapping[Symbol, Ball]
    speeds: Mapping[Symbol, Hashable] = field(default_factory=dict)


class TrainFormulas:
    """What a train and its ghostpeakons state, in subset sums and symbols alone.

    `levels` has the number of the train's sites to the right of each ghost. `scale` is the length
    scale α: the formulas give the motion in x/α and t/α.
    """

    def __init__(self, train: Train, levels: tuple[int, ...], scale: Fraction) -> None:
        self.train, self.levels, self.scale = train, levels, scale
        self.power = train.equation.closed_form.power
        ((self.function, self.family),) = train.equation.closed_form.sums.items()
        unfold = train.unfold if train.equation.closed_form.named else lambda expression: expression
        self.positions = [unfold(site.position) for site in train.sites]
        self.amplitudes = [unfold(site.amplitude) for site in train.sites]
        self.thetas = [Symbol(f"theta_{at + 1}") for at in range(len(levels))]
        self.ghosts = [
            self.characteristic(level).xreplace({theta: symbol})
            for level, symbol in zip(levels, self.thetas, strict=True)
        ]
        # For each site from left to right, its place in the train's sites followed by the ghosts.
        ranks = [at + 0.5 for at in range(train.n)] + [train.n - level for level in levels]
        self.order = sorted(range(len(ranks)), key=ranks.__getitem__)

    @property
    def pace(self) -> Ball:
        """A residue at the eigenvalue λ grows like exp(pace t / λ)."""
        return ball(self.train.equation.closed_form.rate) / ball(self.scale)

    def place(self, position: Ball) -> Ball:
        """The x at which X has this value."""
        return position.real.log() * ball(self.scale) / self.power

    def characteristic(self, level: int) -> Expr:
        return self.train.unfold(
            self.train.at_level(self.train.equation.closed_form.characteristic, level)
        )

    def tails(self, level: int) -> list[Expr]:
        tails = self.train.equation.closed_form.tails or ()
        return [self.train.unfold(self.train.at_level(tail, level)) for tail in tails]

    @cached_property
    def divisors(self) -> list[Expr]:
        """What divides the weight of a node z, at each level from 1 on."""
        divisor = self.family.divisor
        levels = range(1, self.train.n + 1) if divisor else ()
        return [self.train.resolve(divisor(z, level)) for level in levels]  # type: ignore[misc]

    def arguments(self, atom: Expr) -> tuple[tuple[int, ...], tuple[int, ...], int]:
        """A sum's sizes and labels, and the level of its divisor."""
        numbers, kinds = tuple(argument.p for argument in atom.args), self.family.kernel.kinds
        return numbers[:kinds], numbers[kinds : 2 * kinds], sum(numbers[2 * kinds :])


class Snapshot:
    """The sums at one time. Call it with any of the formulas to get that formula's value.

    It must be used under the precision at which it was made.
    """

    def __init__(
        self, formulas: TrainFormulas, values: Mapping[Symbol, Ball], time: Fraction | Ball
    ) -> None:
        self.formulas, self.values = formulas, values
        elapsed = formulas.pace * (ball(time) if isinstance(time, Fraction) else time)

        def growth(node: Ball, order: int) -> Ball:
            """A Taylor coefficient of exp(elapsed / z), from f' = −f elapsed / z²."""
            series = [(elapsed / node).exp()]
            for n in range(1, order + 1):
                terms = (k * series[n - k] / (-node) ** (k + 1) for k in range(1, n + 1))
                series.append(-elapsed * sum(terms) / n)
            return series[order]

        initial = (measure.map(values.__getitem__) for measure in formulas.train.measures)
        self._levels = [tuple(measure.times(growth) for measure in initial)]
        self._sums: dict[int, GradedSums] = {}
        self._evaluate = Evaluator(real, self._leaf)

    def __call__(self, expression: Expr) -> Ball:
        return self._evaluate(expression)

    def measures(self, level: int = 0) -> tuple[Measure, ...]:
        """The measures at this time, with their weights divided up to the level."""
        while len(self._levels) <= level:
            divisor = self.formulas.divisors[len(self._levels) - 1]
            (last,) = self._levels[-1]
            weights = tuple(
                (weight / Evaluator(real, lambda s, node=node: self.values.get(s, node))(divisor),)  # type: ignore[misc]
                for node, (weight,) in zip(last.nodes, last.weights, strict=True)
            )
            self._levels.append((replace(last, weights=weights),))
        return self._levels[level]

    def with_values(self, values: Mapping[Symbol, Ball]) -> Evaluator:
        """The same sums, beside other values of some constants."""
        return Evaluator(real, lambda leaf: values[leaf] if leaf in values else self(leaf))

    def _leaf(self, leaf: Expr) -> Ball:
        if leaf.is_Symbol:
            return self.values[leaf]
        sizes, labels, level = self.formulas.arguments(leaf)
        if level not in self._sums:
            self._sums[level] = GradedSums(self.formulas.family.kernel, self.measures(level))
        return self._sums[level](sizes, labels)


def solve_for(expression: Expr, target: Ball, evaluate_at: Any) -> Ball:
    """The c at which a quotient of two affine functions of c takes the target value.

    `evaluate_at(c)` evaluates the formulas there.
    """
    top, bottom = sympy.fraction(expression)
    at_zero, at_one = (f(top) - target * f(bottom) for f in map(evaluate_at, (real(0), real(1))))
    if not (solution := at_zero / (at_zero - at_one)).is_finite():
        raise Imprecise
    return solution
