"""How an equation states its spectral problem, and the approximation problems that invert it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Expr, Function, ImmutableMatrix, S, Symbol, symbols

# A site's Liouville coordinate, where a formula gives it a value.
Y = Symbol("y")

# coefficient(Q, r, j) stands in front of λ^j in the polynomial Q of level r.
coefficient = Function("coefficient")

# The moments ∫ z^n dα of the first and second Weyl function, the pole at 0 included, and the Cauchy
# bimoments ∬ y^(i + shift) z^j dα(y) dβ(z) / (y + z). With one Weyl function, β is α.
alpha, beta, bimoment = Function("alpha"), Function("beta"), Function("I")

# The two leftmost sites, and the product of all the eigenvalues of each kind.
x_1, x_2, m_1 = symbols("x_1 x_2 m_1", real=True)
PRODUCTS = symbols("Lambda Mu", positive=True)


@dataclass(frozen=True)
class WeylFunction:
    """ratio = pole_at_zero / λ + constant + sign Σ a / (λ − λ_a), over one kind of eigenvalue.

    `ratio` is in the entries phi of the propagated vector. The twin problem swaps the components.
    """

    name: str
    ratio: Expr
    pole_at_zero: Expr = S.Zero
    sign: int = 1
    twin: bool = False

    def __call__(self, argument: Expr) -> Expr:
        """The function as a symbol, for use in conditions."""
        return Function(self.name)(argument)


@dataclass(frozen=True)
class Entry:
    """A polynomial in λ: `sign` times the entry of a partial product at `place`, counted from 0.

    It has exactly this degree in the level r. `at_zero` is its value at λ = 0, if that is fixed.
    """

    symbol: Symbol
    place: tuple[int, int]
    degree: Expr
    at_zero: int | None = None
    sign: int = 1


@dataclass(frozen=True)
class ReducedSystem:
    """Row i = 0, 1, ... of a linear system: Σ entry q_j = right, over the unknown q_j of Q.

    It is how the system is printed. The derivation builds its own from the conditions, and proves
    that the two agree.
    """

    entry: Expr
    right: Expr


@dataclass(frozen=True)
class Approximation:
    """A problem for each level r, which entries of the leftmost `factors` matrices solve.

    levels      the first and last r, and the step, in N
    entries     the polynomials, with the denominator first
    orders      pairs (form, n): form = O(λ^n) as λ → ∞
    vanishing   pairs (form, point): form = 0 at the point of each site in the partial product
    twin        whether the matrices are those of the twin problem

    A form is linear in the polynomials. Each is multiplied by ± a power of λ, and by at most one
    Weyl function at λ or −λ. A point is in the symbols of a site's matrix.
    """

    title: str
    source: str
    levels: tuple[Expr | int, Expr | int, int]
    factors: Expr
    entries: tuple[Entry, ...]
    orders: tuple[tuple[Expr, Expr | int], ...] = ()
    vanishing: tuple[tuple[Expr, Expr], ...] = ()
    system: ReducedSystem | None = None
    twin: bool = False


@dataclass(frozen=True)
class Leftmost:
    """A constant of motion that fixes the leftmost site, when the Weyl functions do not.

    `constant` is in x_1, x_2 and m_1. Setting it equal to `value`, which may contain PRODUCTS,
    defines one more parameter. The other equation is the first Weyl function's value at λ = 0.
    """

    constant: Expr
    value: Expr


@dataclass(frozen=True)
class SpectralProblem:
    """The vector `start` is carried across the gaps and sites, from left to right.

    coordinate      the Liouville variable y in terms of x, from −1 to 1; None if there are no gaps
    masses          the symbols of a site's matrix, in terms of the site's x and m
    gap             the matrix of an interval of length l
    sites           the matrix of a site, by component
    weyl            one Weyl function for each kind of eigenvalue
    companions      for each of those, a second function with the same poles, or none at all
    symmetry        an expression in the functions at ±λ that is 0, and so fixes the companions
    at_infinity     the parameter that names a Weyl function's constant term, where that is not 0
    approximations  the problems that the partial products solve
    readings        Y and the masses of the k-th site from the right, in their coefficients
    bimoment_shift  see `bimoment`
    """

    coordinate: Expr | None
    masses: Mapping[Symbol, Expr]
    gap: ImmutableMatrix | None
    sites: Mapping[str, ImmutableMatrix]
    start: tuple[int, ...]
    weyl: tuple[WeylFunction, ...]
    companions: tuple[WeylFunction, ...] = ()
    symmetry: Expr | None = None
    at_infinity: Expr = S.Zero
    approximations: tuple[Approximation, ...] = ()
    readings: Mapping[Symbol, Expr] = field(default_factory=dict)
    leftmost: Leftmost | None = None
    bimoment_shift: int = 0
