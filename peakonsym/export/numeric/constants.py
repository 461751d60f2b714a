"""The numbers that are written into MATLAB and C, each rounded once from all its known digits."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from sympy import Expr, S

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.numeric.balls import Ball, ball, complex_ball, midpoint, precision, real
from peakonsym.export.numeric.calls import Calls
from peakonsym.export.subject import BuiltIn

_BITS = 256


def doublings(speed: Fraction) -> str:
    """The rate at which exp(speed · t) doubles, as two doubles that add up to 32 digits of it.

    >>> doublings(Fraction(1))
    '1.4426950408889634, 2.0355273740931033e-17'
    """
    with precision(_BITS):
        return _two_doubles(midpoint(ball(speed) / real(2).log()))


def wide(value: Ball, twofold: bool) -> str:
    """The call that makes a wide number. Its exponent is 0 if a double has room to spare.

    >>> wide(real(1.5), False), wide(real(3) / 2**2000, False)
    ('scaled(1.5, 0)', 'scaled(1.5, -1999)')
    >>> wide(complex_ball(1, -2), True)
    'constant(1.0, 0.0, -2.0, 0.0, 0)'
    """
    parts = midpoint(value.real), midpoint(value.imag)
    size = max(map(abs, parts))
    exponent = size.numerator.bit_length() - size.denominator.bit_length()
    exponent = exponent if abs(exponent) > 900 else 0
    first, second = (part / Fraction(2) ** exponent for part in parts)
    if twofold:
        return f"constant({_two_doubles(first)}, {_two_doubles(second)}, {exponent})"
    return f"scaled({float(first)!r}, {exponent})"


def exponential_constants() -> dict[str, str]:
    """ln 2 and 2πi, for the exponential function in the twofold arithmetic."""
    with precision(_BITS):
        values = {"logarithm_of_2": real(2).log(), "full_turn": complex_ball(0, 2 * real.pi())}
    return {name: wide(value, True) for name, value in values.items()}


def _two_doubles(value: Fraction) -> str:
    high = float(value)
    return f"{high!r}, {float(value - Fraction(high))!r}"


class BuiltInNumbers:
    """What a file with initial data built in holds of them, as text.

    A residue at the eigenvalue λ grows like exp(`speed` t / λ). The file gets the real part of that
    rate in `speeds`, as doublings, and any imaginary part in `turns`, as whole turns.
    """

    def __init__(self, calls: Calls, data: BuiltIn, speed: Fraction) -> None:
        self._calls, self._bits = calls, 4 * data.digits + _BITS
        self._evaluate = Evaluator(complex_ball, lambda s: complex_ball(*map(real, data.values[s])))
        count, pairs = len(calls.nodes), len(calls.mirrors)
        self.nodes = [*map(self.text, calls.nodes)]
        weights = [*[S.One] * pairs, *calls.residues[pairs:], *[S.One] * pairs]
        self.residues = [*map(self.text, weights)]
        # Two opposite eigenvalues ±λ with the constant c weigh 4cλ² together.
        self.opposites = [
            (at, count - pairs + at, self.text(calls.residues[at]), self.text(4 * c * node**2))
            for at, (c, node) in enumerate(zip(calls.mirrors, calls.nodes, strict=False))
        ]
        self.pairs = [*self._pairs()]
        with precision(self._bits):
            rates = [ball(speed) / self._evaluate(node) for node in calls.nodes]
            self.speeds = [_two_doubles(midpoint(rate.real / real(2).log())) for rate in rates]
            turns = [midpoint(rate.imag / (2 * real.pi())) for rate in rates]
            self.turns = [(at, _two_doubles(each)) for at, each in enumerate(turns) if each]
            sizes = [float(abs(rate)) for rate in rates] or [1.0]
        self.longest_time, self.time_scale = f"{2e14 / max(sizes):.1e}", f"{1 / min(sizes):.2g}"

    def text(self, expression: Expr) -> str:
        """A rational expression in the parameters."""
        with precision(self._bits):
            return wide(self._evaluate(expression), self._calls.twofold)

    def _pairs(self) -> Iterator[tuple[int, int, str]]:
        """The difference of each two nodes; or in the twofold arithmetic their whole factor, since
        with both signs their sum can cancel too."""
        calls, first_kind = self._calls, self._calls.train.measures[0].size
        for (i, y), (j, z) in combinations(enumerate(calls.nodes), 2):
            if not calls.twofold:
                value = y - z
            elif y == -z:
                value = S.One
            else:
                value = calls.family.kernel.pair(y, z, (i < first_kind) == (j < first_kind))
            yield i, j, self.text(value)
