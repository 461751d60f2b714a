"""Integrals, by the double exponential rule between the kinks and the weights of the deltas."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from peakonsym.algebra.numeric.balls import current_precision, rational, real
from peakonsym.language.syntax import Integral
from peakonsym.referee import matrices
from peakonsym.referee.analysis.nearby import NoValueError, entrywise, grows, widened
from peakonsym.referee.analysis.peaks import breakpoints, on_both_sides
from peakonsym.referee.analysis.variables import Running, infinity, running
from peakonsym.referee.indices import Letters
from peakonsym.referee.matrices import Value
from peakonsym.referee.meaning import Valuation
from peakonsym.referee.taylor import BeyondError, Blend, Germ, Scalar, number_of, sign_of, total

_SAFETY = 8  # the error is taken to be this many times what halving the nodes changes


def integral(valuation: Valuation, node: Integral, letters: Letters) -> Value:
    f = running(valuation, node.variable, node.body, letters)
    far = [infinity(valuation, end, letters) for end in (node.low, node.high)]
    ends = [
        None if sign else valuation.scalar(end, letters)
        for sign, end in zip(far, (node.low, node.high), strict=True)
    ]
    way = sign_of(far[1] - far[0] if any(far) else number_of(ends[1] - ends[0]))  # type: ignore[operator]
    if not way:
        return 0
    low, high = ends[::way]
    points = breakpoints(f, low, high)
    parts = [_delta(f, point) for point in points]
    for end in (end for end in (low, high) if end is not None and valuation.text.has_deltas):
        if any(abs(number_of(weight)) > 0 for _, weight, _ in matrices.paired(_delta(f, end), 0)):
            raise BeyondError("a delta lies on an end of an integral")
    points = points or [0] * all(far)
    parts += map(partial(_over_gap, f), [low, *points], [*points, high])
    return matrices.add([(way, part) for part in parts])


def _delta(f: Running, point: Scalar) -> Value:
    crest, values = on_both_sides(f, point)
    return entrywise(lambda left, right: crest.weights(left, right)[0], values)


def _over_gap(f: Callable[[Scalar], Value], low: Any, high: Any) -> Value:
    """The nodes move with the ends, so that the result can be differentiated."""
    is_finite = low is not None and high is not None
    start = high if low is None else low
    length = high - low if is_finite else -1 if low is None else 1
    rule = _rule(is_finite, current_precision())
    middle = f(start + length * Germ(rule[len(rule) // 2][0]))
    if type(middle) is int and middle == 0:  # as between the points of a discrete measure
        return 0
    terms = [
        matrices.multiply(Germ(weight), f(start + length * Germ(node))) for node, weight in rule
    ]
    return matrices.multiply(length if is_finite else 1, entrywise(_summed, terms))


def _summed(*terms: Scalar) -> Scalar:
    if any(grows(*map(number_of, tail)) for tail in (terms[6::-3], terms[-7::3])):
        raise NoValueError("an integral that diverges")

    def mix(even: Any, odd: Any, first: Any, last: Any) -> Any:
        error = abs(even - odd) + abs(first) + abs(last) + abs(even) * rational(1, 2**30)
        return widened(even + odd, _SAFETY * error)

    return Blend([total(terms[::2]), total(terms[1::2]), terms[0], terms[-1]], mix)


@cache
def _rule(is_finite: bool, _bits: int) -> list[tuple[Any, Any]]:
    """Nodes and weights for 0..1 or for 0..∞. Both die away doubly exponentially at the ends."""
    rule = []
    for u in (real(k) / 6 for k in range(-19, 20)) if is_finite else ():
        node = 1 / (1 + (-real.pi() * u.sinh()).exp())
        rule.append((node, node * (1 - node) * real.pi() * u.cosh() / 6))
    for u in () if is_finite else (real(k) / 6 for k in range(-21, 57)):
        near, far = (-u).exp(), (u - 6).exp()
        rule.append((node := (u - near + far).exp(), node * (1 + near + far) / 6))
    return rule
