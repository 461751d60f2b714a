"""A closed-form solution as SymPy expressions, LaTeX and Python."""

from collections.abc import Sequence
from functools import cached_property

from sympy import Expr, Symbol

from peakonsym.equations import symbols
from peakonsym.equations.selection import make_train
from peakonsym.equations.train import Train

MAX_N = 12  # written out, the sums have about 2^N terms


class Solution:
    """The N-peakon solution of one equation. `solution` makes one.

    The parameters are positive symbols, and a residue's symbol is its value at t = 0.
    """

    def __init__(self, train: Train) -> None:
        self._train = train

    def __repr__(self) -> str:
        return f"<Solution {self._train.options}>"

    @property
    def t(self) -> Symbol:
        """Time, a real symbol."""
        return symbols.t

    @cached_property
    def x(self) -> tuple[Expr, ...]:
        """The positions x_1 < ... < x_N."""
        return self._explicit(self._train.positions)

    @cached_property
    def m(self) -> tuple[Expr, ...]:
        """The amplitudes, in the order of the sites whatever their component."""
        return self._explicit(self._train.amplitudes)

    @property
    def parameters(self) -> dict[str, tuple[Symbol, ...] | Symbol]:
        """The symbols in `x` and `m`, under the keywords that a generated module takes."""
        return dict(self._train.parameters)

    def _explicit(self, expressions: Sequence[Expr]) -> tuple[Expr, ...]:
        later = self._train.advanced()
        return tuple(self._train.written_out(each).xreplace(later) for each in expressions)


def solution(
    equation: str,
    n: int | None = None,
    *,
    layout: str | None = None,
    multiplicities: Sequence[int] | None = None,
    antiresonant: bool = False,
) -> Solution:
    """The closed-form solution with n sites, for n up to 12.

    `layout` (gx) or `multiplicities` (dp and novikov) may replace n.

    >>> solution("ch", 1).x
    (log(2*a_1*exp(t/lambda_1)),)
    """
    train = make_train(
        equation,
        n,
        layout=layout,
        multiplicities=multiplicities,
        antiresonant=antiresonant,
        limit=MAX_N,
    )
    return Solution(train)
