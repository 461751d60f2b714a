"""What an equation states. All of it is data, so that each proof and export reads the same text."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from sympy import Expr, FunctionClass, Lambda, S, Symbol
from sympy.logic.boolalg import Boolean

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.lax import LaxStatement
from peakonsym.equations.lemmas import Lemmas
from peakonsym.equations.spectral import SpectralProblem

n_next = Symbol("n_next", integer=True)  # the number of sites in the next group to the right


@dataclass(frozen=True)
class SiteODE:
    """x' and m' at a site of one component, in the symbols m, u, u_x, v and v_x."""

    velocity: Expr
    growth: Expr


@dataclass(frozen=True)
class SumFamily:
    """What a symbol such as delta(k, n) means: its arguments are the sizes, then the labels.

    With a `divisor`, a last argument k divides the weight of a node z by divisor(z, j), j = 1..k.
    """

    kernel: Kernel
    divisor: Lambda | None = None


@dataclass(frozen=True)
class Constants:
    """The parameters of one layout, other than eigenvalues and residues.

    `listed` maps a parameter's name to the atoms that stand for its entries in the closed form, or
    to one atom if it is a scalar. Each pair (a, b) in `increasing` is a constraint a < b.
    """

    listed: Mapping[str, tuple[Expr, ...] | Expr] = field(default_factory=dict)
    increasing: tuple[tuple[Expr, Expr], ...] = ()


@dataclass(frozen=True)
class SiteConstraint:
    """The inequality low < high between constants that keeps a site to the left of the next one.

    It is stated for site i of n in group p, in those indices and `n_next`, and is required where
    the condition `applies` holds. `growing` is a hint for the proof of the order: a quantity in p
    and i that is not negative at i = 0, and that does not decrease up to i = n − 1.
    """

    low: Expr
    high: Expr
    applies: Boolean
    growing: Expr = S.Zero


@dataclass(frozen=True)
class Spelling:
    """How a name with indices is typeset: as the letter `stem`, with some of its arguments below.

    In `upper`, a number is the place of an argument too, and a word stands for itself. The argument
    at `square` follows in square brackets. `accent` is the name of a LaTeX command.
    """

    stem: str
    lower: tuple[int, ...]
    upper: tuple[int | str, ...] = ()
    square: int | None = None
    accent: str = ""


def no_constants(layout: str) -> Constants:
    return Constants()


@dataclass(frozen=True)
class ClosedForm:
    """The solution at a symbolic site, in coordinates that need no logarithm or root.

    position        X = exp(power x), in the site's indices k, or p, i and n
    amplitude       M = m exp((1 − power) x)
    poles           how many eigenvalues there are of each kind, in N or G
    rate            a residue a at the eigenvalue λ has a' = rate a / λ
    sums            the subset sums
    named           further sums, which exports print by name
    shorthands      abbreviations, which are always written out
    end_constants   the constants that interlacing sites have at every N, by name and index
    spellings       how those names are typeset that are not just a letter with subscripts
    tails           (left, right) with u = left exp(−x) + right exp(x) where k sites lie right of x
    characteristic  exp(power ξ) for the curve ξ' = velocity with k sites to its right, in theta
    constraint      what the constants must satisfy for the sites to be in order
    source          the survey's equation number
    """

    power: int
    position: Expr
    amplitude: Expr
    poles: tuple[Expr, ...]
    sums: Mapping[FunctionClass, SumFamily]
    source: str
    credit: str
    rate: int = 1
    named: Mapping[FunctionClass, Lambda] = field(default_factory=dict)
    shorthands: Mapping[FunctionClass, Lambda] = field(default_factory=dict)
    constants: Callable[[str], Constants] = no_constants
    end_constants: Mapping[tuple[str, int], Expr] = field(default_factory=dict)
    spellings: Mapping[FunctionClass, Spelling] = field(default_factory=dict)
    tails: tuple[Expr, Expr] | None = None
    characteristic: Expr | None = None
    constraint: SiteConstraint | None = None


@dataclass(frozen=True, eq=False)
class Equation:
    """One peakon equation, from its PDE to its closed form.

    `odes` has one entry for each component, "u" or "v". `continues` says whether the closed form
    still solves the PDE after a collision. The last two fields name the degenerate spectra that
    the closed form covers.
    """

    name: str
    title: str
    aliases: tuple[str, ...]
    lax: LaxStatement
    odes: Mapping[str, SiteODE]
    odes_source: str
    spectral: SpectralProblem
    closed_form: ClosedForm
    lemmas: Lemmas
    continues: bool
    repeated_eigenvalues: bool = False
    antiresonance: bool = False

    @property
    def components(self) -> str:
        return "".join(self.odes)

    @property
    def smallest_n(self) -> int:
        return len(self.odes)

    @property
    def has_layouts(self) -> bool:
        return len(self.odes) > 1

    @property
    def has_characteristics(self) -> bool:
        return self.closed_form.characteristic is not None
