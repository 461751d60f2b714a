"""The twin problems, (5.6)–(5.15), and their Hermite–Padé problems for interlacing sites.

The mass g of a site in v is the survey's h.
"""

from sympy import (
    Eq,
    Expr,
    ImmutableMatrix,
    KroneckerDelta,
    Piecewise,
    S,
    cosh,
    exp,
    floor,
    symbols,
    tanh,
)

from peakonsym.equations.spectral import (
    PRODUCTS,
    Approximation,
    Entry,
    Leftmost,
    ReducedSystem,
    SpectralProblem,
    WeylFunction,
    Y,
    alpha,
    beta,
    bimoment,
    coefficient,
    m_1,
    x_1,
    x_2,
)
from peakonsym.equations.symbols import N, by_parity, g, i, j, k, l, m, phi, r, x, z

WEYL = (WeylFunction("W", -phi[1] / phi[2]), WeylFunction("Wtilde", -phi[1] / phi[2], twin=True))
COMPANIONS = (
    WeylFunction("Z", -phi[0] / phi[2], pole_at_zero=S.Half),
    WeylFunction("Ztilde", -phi[0] / phi[2], pole_at_zero=S.Half, twin=True),
)
POLYNOMIALS = (symbols("Q P R"), symbols("Qtilde Ptilde Rtilde"))
sigma, tau = symbols("sigma_1 tau_1", positive=True)


def _system(twin: bool) -> ReducedSystem:
    own, other = (beta, alpha) if twin else (alpha, beta)

    def mixed(own_power: Expr, other_power: Expr) -> Expr:
        return bimoment(other_power, own_power) if twin else bimoment(own_power, other_power)

    odd = Piecewise((own(j - 1), Eq(i, 0)), (mixed(j, i - 1), True))
    return ReducedSystem(
        entry=by_parity(r, even=mixed(j - 1, i + 1), odd=odd),
        right=by_parity(r, even=other(i), odd=KroneckerDelta(i, 0)),
    )


def _hermite_pade(twin: bool) -> Approximation:
    """Level r ends at the r-th site from the right, which must be in v, or in u for the twin."""
    (Q, P, R), W, Z = POLYNOMIALS[twin], WEYL[twin], COMPANIONS[twin]
    other_W, other_Z = WEYL[not twin], COMPANIONS[not twin]
    down, up = floor(r / 2), floor((r + 1) / 2)
    return Approximation(
        title="the twin Hermite–Padé problem" if twin else "the Hermite–Padé problem",
        source="",
        levels=(by_parity(N + int(twin), even=S.One, odd=S(2)), N - 1, 2),
        factors=2 * r,
        entries=(
            Entry(Q, (2, 1), up, at_zero=0, sign=-1),
            Entry(P, (1, 1), down, at_zero=1),
            Entry(R, (0, 1), up - 1),
        ),
        orders=(
            (W(z) * Q - P, down - up),
            (Z(z) * Q - R, -1),
            (R + other_W(-z) * P + other_Z(-z) * Q, -down - 1),
        ),
        system=_system(twin),
        twin=twin,
    )


def _readings(twin: bool) -> tuple[Expr, Expr]:
    """Over every second site, R(0) is the sum of g, and Q'(0) that of g (1 − y)."""
    Q, _, R = POLYNOMIALS[twin]
    mass = coefficient(R, k, 0) - coefficient(R, k - 2, 0)
    return 1 - (coefficient(Q, k, 1) - coefficient(Q, k - 2, 1)) / mass, mass


SPECTRAL = SpectralProblem(
    coordinate=tanh(x),
    masses={g: 2 * m * cosh(x)},
    gap=ImmutableMatrix([[1, 0, 0], [0, 1, 0], [-z * l, 0, 1]]),
    sites={
        "u": ImmutableMatrix([[1, 0, 0], [0, 1, g], [0, 0, 1]]),
        "v": ImmutableMatrix([[1, g, 0], [0, 1, 0], [0, 0, 1]]),
    },
    start=(1, 0, 0),
    weyl=WEYL,
    companions=COMPANIONS,
    symmetry=COMPANIONS[0](z) + WEYL[0](z) * WEYL[1](-z) + COMPANIONS[1](-z),
    at_infinity=-tau,
    approximations=(_hermite_pade(twin=False), _hermite_pade(twin=True)),
    readings={
        name: by_parity(N - k, even=in_u, odd=in_v)
        for name, in_u, in_v in zip((Y, g), _readings(True), _readings(False), strict=True)
    },
    leftmost=Leftmost(
        constant=m_1 * exp(-x_1) * Piecewise((1, Eq(N, 2)), (1 - exp(2 * x_1 - 2 * x_2), True)),
        value=PRODUCTS[1] ** 2 / (2 * sigma * PRODUCTS[0]),
    ),
)
