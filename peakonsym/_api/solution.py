"""A closed-form solution as SymPy expressions, LaTeX and Python."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from sympy import Expr, Symbol

from peakonsym.equations import symbols
from peakonsym.equations.selection import make_train
from peakonsym.equations.train import Train
from peakonsym.expressions.trees import functions_in, substitute

if TYPE_CHECKING:
    from peakonsym.dynamics.long_time.asymptotics import Asymptotics

MAX_N = 12  # written out, the sums have about 2^N terms
_MAX_N_EVALUATED = 4


class Solution:
    """The N-peakon solution of one equation. `solution` makes one.

    The parameters are positive symbols, and a residue's symbol is its value at t = 0.
    """

    def __init__(self, train: Train) -> None:
        self._train = train
        self._known: dict[Expr, Expr] = {}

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

    def to_latex(
        self,
        *,
        standalone: bool = False,
        expand: bool = False,
        columns: int = 1,
        prefix: str | None = None,
        rename: Mapping[str, str] | str | None = None,
        characteristics: bool = False,
        derivation: bool = False,
    ) -> str:
        """Check the formulas, and give the text that `peakonsym export --format latex` writes."""
        from peakonsym.export.latex import LatexOptions
        from peakonsym.export.latex.notation import read_renames
        from peakonsym.export.request import checked_latex

        options = LatexOptions(
            standalone=standalone,
            expand=expand,
            columns=columns,
            prefix=prefix,
            rename=read_renames(rename),
            characteristics=characteristics,
            derivation=derivation,
        )
        return checked_latex(self._train, options)

    def to_python(self, *, plain: bool = False) -> str:
        """Check the formulas, and give the source of a module that needs only NumPy.

        A `plain` module is short and has only the formulas, but can overflow.
        """
        from peakonsym.export.request import Presentation, checked_text

        return checked_text(self._train, Presentation(format="python", plain=plain))

    def asymptotics(self) -> "Asymptotics":
        """Each site's speed, intercept and amplitude as t → ±∞, and the phase shifts."""
        from peakonsym.dynamics.long_time.asymptotics import asymptotics

        return asymptotics(self._train)

    def _repr_latex_(self) -> str | None:
        from peakonsym.export.latex import to_notebook

        return to_notebook(self._train)

    def _explicit(self, expressions: Sequence[Expr]) -> tuple[Expr, ...]:
        if self._train.n <= _MAX_N_EVALUATED:
            return tuple(self._at_time(each) for each in expressions)
        return tuple(self._with_sums(self._train.unfold(each)) for each in expressions)

    def _at_time(self, expression: Expr) -> Expr:
        if expression not in self._known:
            written = self._train.written_out(expression)
            self._known[expression] = written.xreplace(self._train.advanced())
        return self._known[expression]

    def _with_sums(self, formula: Expr) -> Expr:
        """Put in the sums without letting SymPy look for cancellations, or for their signs."""
        return substitute(formula, {atom: self._at_time(atom) for atom in functions_in([formula])})


def solution(
    equation: str,
    n: int | None = None,
    *,
    layout: str | None = None,
    multiplicities: Sequence[int] | None = None,
    antiresonant: int = False,
) -> Solution:
    """The closed-form solution with n sites, for n up to 12.

    `layout` (gx) or `multiplicities` (dp and novikov) may replace n. `antiresonant` (dp) is the
    number of pairs of eigenvalues that add up to 0, and True stands for one.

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
