"""Facts about signs that cost time and that few claims need. They are added one step at a time."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from typing import Protocol

from sympy import Expr

from peakonsym.algebra.exact.elementary import ElementaryField
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations.train import Train
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions, compared
from peakonsym.proof.fixed_n.rules.models import Model

_GRAM = "W_k and Z_k have the sign of a Gram determinant, which was expanded at this N"
_LABELS = 3  # how many consecutive labels of an author's sums are tried
_MOST_COMPARED = 12


class _Values(Protocol):
    """The exact values of a claim's expressions in one case, as `exact_values.py` gives them."""

    scope: Assumptions
    field: ElementaryField
    model: Model
    premises: list[str]

    def __call__(self, expression: Expr) -> RationalFunction: ...

    def own_sum(self, total: SubsetSum) -> RationalFunction: ...


def lessons(values: _Values) -> Iterator[None]:
    """Each step may record more signs."""
    scope = values.scope
    if scope.train and (scope.atoms or scope.written.intersection(scope.train.flow)):
        yield from _about_the_train(values, scope.train)
    if scope.own_sums:
        yield from _about_own_sums(values)
        yield from _by_transitivity(values)


def _about_the_train(values: _Values, train: Train) -> Iterator[None]:
    scope, signs, measure = values.scope, values.field.signs, train.measures[0]
    kernels = [family.kernel for family in train.equation.closed_form.sums.values()]
    if kernels == [Kernel.PFAFFIAN] and not measure.mirrors:
        # 1/(y + z) = ∫ exp(−ys) exp(−zs) ds, so the bimoments are inner products.
        for total in _gram_determinants(measure):
            is_strict = (
                scope.is_continuous or bool(scope.distinct and scope.is_simple) or measure.size == 1
            )
            signs.record(values.model.sum(total), is_strict)
            values.premises.append(_GRAM)
            yield
    if scope.is_simple and (scope.is_continuous or scope.atoms):
        positions = [values(site.position) for site in train.sites]
        gaps = [right - left for left, right in itertools.pairwise(positions)]
        yield
        for length in range(2, len(positions)):
            for start in range(len(positions) - length):
                gap = positions[start + length] - positions[start]
                signs.note_sum(gap, gaps[start : start + length])
            yield
        if not scope.is_continuous:  # a square in a gap must be shown not to be zero
            families = train.equation.closed_form.sums.items()
            for name in (name for name, f in families if f.kernel.kinds == 1 and not f.divisor):
                for label, size in itertools.product(range(_LABELS), range(train.n)):
                    values(name(size + 1, label))
            yield


def _gram_determinants(measure: Measure) -> Iterator[SubsetSum]:
    for size, label in itertools.product(range(1, measure.size + 1), (1, 0)):
        yield SubsetSum(Kernel.CAUCHY, (measure, measure), (size, size), (label, label))


def _about_own_sums(values: _Values) -> Iterator[None]:
    """The sums of other sizes and labels, which often turn up as factors, have signs too."""
    lowest: dict[tuple[Kernel, tuple[Measure, ...]], int] = {}
    for total in map(values.scope.system.sums.__getitem__, values.scope.own_sums):
        if any(total.sizes) and not total.is_empty:
            family = (total.kernel, total.measures)
            lowest[family] = min(lowest.get(family, 0), *total.labels)
    signs = values.field.signs
    for (kernel, measures), low in lowest.items():
        nodes = [values(node) for measure in measures for node in measure.nodes]
        if not all(signs.known(node) == 1 and signs.known_nonzero(node) for node in nodes):
            if kernel is not Kernel.HANKEL:
                continue
            low = 0
        for labels in itertools.product(range(low, low + _LABELS), repeat=kernel.kinds):
            for sizes in itertools.product(*(range(measure.size + 1) for measure in measures)):
                if any(sizes) and max(sizes) - min(sizes) < 2:
                    values.own_sum(SubsetSum(kernel, measures, sizes, labels))
            yield
        for total in _gram_determinants(measures[0]) if kernel is Kernel.PFAFFIAN else ():
            values.own_sum(total)
            yield


def _by_transitivity(values: _Values) -> Iterator[None]:
    """Among the quantities whose differences stand under abs or sign, a ≤ b ≤ c gives a ≤ c."""
    parts = dict.fromkeys(part for one in values.scope.signed for part in compared(one.args[0]))
    points: list[RationalFunction] = []
    for part in list(parts)[:_MOST_COMPARED]:
        with contextlib.suppress(OutsideError):
            points.append(values(part))
    _close_order(values, points)
    yield


def _close_order(values: _Values, points: Sequence[RationalFunction]) -> None:
    signs, places = values.field.signs, range(len(points))
    gaps = {(i, j): points[j] - points[i] for i, j in itertools.permutations(places, 2)}
    rising = {pair: signs.known_nonzero(gap) for pair, gap in gaps.items() if signs.known(gap) == 1}
    for middle, first, last in itertools.product(places, repeat=3):  # Warshall's algorithm
        steps = [(first, middle), (middle, last)]
        if first != last and all(step in rising for step in steps):
            is_strict = any(rising.get(step) for step in (*steps, (first, last)))
            if rising.get((first, last)) != is_strict:
                rising[first, last] = is_strict
                signs.record(gaps[first, last], is_strict)
