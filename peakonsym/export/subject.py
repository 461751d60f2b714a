"""What a file of code is about, and the sentences in which every language says so."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.equations.jets import dx
from peakonsym.equations.symbols import dt, u_x, v_x
from peakonsym.equations.train import Train
from peakonsym.export.python.printer import source
from peakonsym.proof.verdict import Verdict

SURVEY = (
    "H. Lundmark and J. Szmigielski, A view of the peakon world through the lens of "
    "approximation theory (2022)"
)


def is_short(number: Fraction) -> bool:
    """Whether a fraction is one that a user would type, and not the stand-in for a root or π."""
    return number.denominator <= 10**9


@dataclass(frozen=True)
class BuiltIn:
    """The parameters that belong to given initial data, to be written into a file.

    x, m     the positions and amplitudes at t = 0, from left to right, for the reader
    values   the real and the imaginary part of each parameter, to `digits` significant digits
    times    the solution exists between these two, of which either may be infinite
    """

    x: tuple[float, ...]
    m: tuple[float, ...]
    values: Mapping[Symbol, tuple[str, str]]
    digits: int
    times: tuple[float, float]


@dataclass(frozen=True)
class Subject:
    """A train that has passed its check. `command` is what writes the file again.

    With the length scale `alpha`, the solution is the stated one at x / alpha and t / alpha.
    """

    train: Train
    verdict: Verdict
    command: str
    alpha: Fraction = Fraction(1)
    data: BuiltIn | None = None

    def __post_init__(self) -> None:
        if self.verdict.verdict not in ("proved", "sampled"):
            error = RefutedError if self.verdict.verdict == "refuted" else UndecidedError
            raise error(f"only checked formulas are exported, and the verdict is: {self.verdict}")

    @property
    def speed(self) -> Fraction:
        """The s in a(t) = a(0) exp(s t / λ)."""
        return Fraction(self.train.equation.closed_form.rate) / self.alpha

    @property
    def alpha_text(self) -> str:
        return str(self.alpha) if is_short(self.alpha) else f"{float(self.alpha)!r}..."

    @property
    def title(self) -> str:
        return f"The {self.train.n}-peakon solution of the {self.train.equation.title} equation"

    @property
    def pdes(self) -> list[str]:
        """One line for each component, with derivatives as subscripts."""
        scale = "" if self.alpha == 1 else "alpha**2 * "
        return [
            f"{self._pde(wave)} = 0, where {momentum} = {wave} - {scale}{wave}_xx"
            + f" and alpha = {self.alpha_text}" * bool(scale)
            for wave, momentum in zip(self.train.equation.components, "mn", strict=False)
        ]

    @property
    def ansatz(self) -> str:
        peakon = f"m_k(t) exp(-|x - x_k(t)|{'' if self.alpha == 1 else ' / alpha'})"
        still = " Nothing moves: this solution stands still." * self.train.stands_still
        if not self.train.equation.has_layouts:
            return f"The wave u is the sum of {peakon} over the sites x_1 < ... < x_N.{still}"
        return (
            f"From left to right, the sites x_k(t) belong to the components {self.train.layout}. "
            f"Each wave is the sum of {peakon} over its own sites, and a group is a run of sites "
            f"in one component.{still}"
        )

    @property
    def sources(self) -> str:
        equation, form = self.train.equation, self.train.equation.closed_form
        scaled = " That solution has alpha = 1, and is taken here at x / alpha and t / alpha."
        return (
            f"The equation is {equation.lax.source}, and its peakon ODEs are "
            f"{equation.odes_source}, in {SURVEY}. For the solution see {form.source} there, "
            f"which credits {form.credit}.{scaled * (self.alpha != 1)}"
        )

    @property
    def judgement(self) -> str:
        verdict = self.verdict
        if verdict.verdict == "proved":
            meaning = "In exact arithmetic the formulas satisfy the ODEs."
        else:
            meaning = (
                "The formulas satisfied the ODEs at random points of a finite field, "
                "which is not a proof."
            )
        conditions = f" Conditions: {'; '.join(verdict.conditions)}." * bool(verdict.conditions)
        order = f" {verdict.reason}" * verdict.is_ordered
        return f"Verdict: {verdict.verdict}. {meaning}{conditions}{order}"

    @property
    def is_ordered(self) -> bool:
        """Whether it is proved that positive data keep the sites in order."""
        return self.verdict.is_ordered

    @property
    def initial_data(self) -> str:
        """What is built in, and for how long that solution exists."""
        if (data := self.data) is None:
            return ""
        x, m = (", ".join(f"{value:.15g}" for value in row) for row in (data.x, data.m))
        first, last = data.times
        ends = [f"after t = {first:.15g}"] * (first > -float("inf"))
        ends += [f"before t = {last:.15g}"] * (last < float("inf"))
        span = f"exists only {' and '.join(ends)}" if ends else "exists for all t"
        return f"The initial data are built in: x = ({x}) and m = ({m}). This solution {span}."

    def growth(self, residue: str, node: str) -> str:
        rate = sympy.Rational(self.train.equation.closed_form.rate)
        time = source(rate * Symbol("t") / (Symbol(node) * self._alpha))
        return f"{residue} exp({time.replace(' * ', ' ')})"

    @property
    def _alpha(self) -> Expr:
        return sympy.S.One if self.alpha == 1 else Symbol("alpha")

    def _pde(self, component: str) -> str:
        """What the PDE sets to zero. A length scale multiplies every derivative by alpha."""
        stated = self.train.equation.lax.pde[component]
        (change,) = stated.atoms(dt)
        alpha = self._alpha
        slopes = {slope: alpha * slope for slope in (u_x, v_x)}
        slopes |= {
            atom: alpha * Symbol(f"({source(atom.args[0].xreplace(slopes))})_x")
            for atom in stated.atoms(dx)
        }
        rest = (stated - change).xreplace(slopes)
        rest = rest if alpha == 1 else sympy.factor_terms(rest) / alpha
        return f"{change.args[0]}_t + {source(rest)}"
