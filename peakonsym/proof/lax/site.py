"""The Lax pair at one site of a train, whose neighbours enter only through u, u_x, v and v_x.

At the site the momentum is 2 m δ, so u_x jumps by −2 m. Write U = U_0 + (momentum) U_1, and so V.
Ψ jumps too, and its product with δ means (α Ψ⁻ + (1 − α) Ψ⁺) δ, as in (2.2) and (6.4).
"""

import itertools
from collections.abc import Iterator

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from peakonsym._errors import UndecidedError
from peakonsym.algebra.any_ring.determinants import determinant
from peakonsym.equations.jets import MOMENTA, Jet, momentum
from peakonsym.equations.lax import LaxPair
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import m
from peakonsym.proof.lax.smooth import time_matrix
from peakonsym.proof.rational_checks import coefficients, factored, factored_matrix, require_equal

alpha = Symbol("alpha")
VELOCITY, GROWTH = Symbol("x'"), Symbol("m'")

Row = tuple[Expr, Expr, Expr]  # the linear equation a x' + b m' + c = 0


def between_sites(matrix: ImmutableMatrix) -> ImmutableMatrix:
    return matrix.xreplace({momentum(component): sympy.S.Zero for component in MOMENTA})


def inverse(matrix: ImmutableMatrix) -> ImmutableMatrix:
    """The inverse of a small matrix, by cofactors."""
    rows = matrix.tolist()

    def cofactor(j: int, i: int) -> Expr:
        minor = [row[:j] + row[j + 1 :] for row in rows[:i] + rows[i + 1 :]]
        return (-1) ** (i + j) * determinant(minor)

    return factored_matrix(ImmutableMatrix(*matrix.shape, cofactor) / determinant(rows))


def jump_matrix(pair: LaxPair, component: str, share: Expr) -> ImmutableMatrix:
    """The S of Ψ⁺ = S Ψ⁻, from the δ terms of the x-equation: Ψ⁺ − Ψ⁻ = 2 m U_1 Ψ(x_k)."""
    kick, one = 2 * m * _singular(pair.space, component), ImmutableMatrix.eye(pair.space.rows)
    return factored_matrix(inverse(one - (1 - share) * kick) * (one + share * kick))


def prove_site(equation: Equation, pair: LaxPair, share: Expr) -> None:
    """The jump at a site with m ≠ 0 is compatible with the t-equation exactly under the ODEs.

    Along the site, Ψ⁻ and Ψ⁺ change at the rates A± = V_0± + x' U_0, so the condition is
    S' + S A⁻ = A⁺ S. It is linear in x' and m'. If: the stated ODEs satisfy it. Only if: two of its
    coefficients in the spectral parameter have a determinant that is a monomial in m.
    """
    for component, ode in equation.odes.items():
        left, right = _sides(pair, component, share)
        stated = {VELOCITY: ode.velocity, GROWTH: ode.growth}
        claim = f"S' + S A- = A+ S at a site in {component}"
        require_equal(left.xreplace(stated), right.xreplace(stated), claim)
        _require_transport(pair, component, ode.velocity)
        if not any(_is_monomial(minor) for _, minor in _pivots(_rows(pair, left - right))):
            raise UndecidedError("the ODEs are compatible, but were not shown to be the only ones")


def depends_on_convention(equation: Equation, pair: LaxPair) -> bool:
    return any(jump_matrix(pair, component, alpha).has(alpha) for component in equation.odes)


def working_conventions(equation: Equation, pair: LaxPair) -> list[Expr]:
    """Find each way to give Ψ a value at a site for which the Lax pair is compatible, (6.5).

    The value is α Ψ⁻ + (1 − α) Ψ⁺. If some x' and m' satisfy the compatibility condition in every
    state, each 3 × 3 minor of that linear system vanishes identically, so α is a common root of the
    minors' coefficients. Each root either leaves another minor that is not 0, or is proved to give
    the stated ODEs.
    """
    common = sympy.Poly(0, alpha)
    for minor in _obstructions(equation, pair, alpha):
        for part in coefficients(minor, sorted(minor.free_symbols - {alpha}, key=str)).values():
            common = common.gcd(sympy.Poly(part, alpha))
    factors = [factor for factor, _ in common.factor_list()[1]]
    if common.is_zero or any(factor.degree() > 1 for factor in factors):
        raise UndecidedError("the conventions were not narrowed down to a few rational numbers")
    roots = sorted(-factor.TC() / factor.LC() for factor in factors)
    shares = [root for root in roots if not any(_obstructions(equation, pair, root))]
    for share in shares:
        prove_site(equation, pair, share)
    return shares


def _obstructions(equation: Equation, pair: LaxPair, share: Expr) -> Iterator[Expr]:
    """The 3 × 3 minors that contain two independent equations for x' and m', other than 0."""
    for component in equation.odes:
        left, right = _sides(pair, component, share)
        rows = _rows(pair, left - right)
        pivots = next((pivots for pivots, minor in _pivots(rows) if minor != 0), None)
        if pivots is None:
            raise UndecidedError(f"with α = {share}, compatibility does not determine x' and m'")
        yield from filter(None, (factored(determinant([*pivots, row])) for row in rows))


def _singular(matrix: ImmutableMatrix, component: str) -> ImmutableMatrix:
    """The coefficient of a momentum, in a matrix that must be linear in the momenta."""
    parts = {
        name: between_sites(matrix.applyfunc(lambda entry, at=name: entry.diff(momentum(at))))
        for name in MOMENTA
    }
    linear = sum((momentum(name) * part for name, part in parts.items()), between_sites(matrix))
    require_equal(matrix, linear, "linearity of the pair in the momenta")
    return parts[component]


def _one_sided(component: str) -> list[dict[Symbol, Expr]]:
    """The slope to the left and to the right of a site, in terms of their average."""
    slope = Jet(component, x=1).symbol
    return [{slope: slope + m}, {slope: slope - m}]


def _sides(pair: LaxPair, component: str, share: Expr) -> tuple[ImmutableMatrix, ImmutableMatrix]:
    jump = jump_matrix(pair, component, share)
    along = between_sites(time_matrix(pair)) + VELOCITY * between_sites(pair.space)
    before, after = (along.xreplace(side) for side in _one_sided(component))
    return GROWTH * jump.applyfunc(lambda entry: entry.diff(m)) + jump * before, after * jump


def _require_transport(pair: LaxPair, component: str, velocity: Expr) -> None:
    """The δ terms of the t-equation cancel: x' U_1 + V_1 = 0, with V_1 averaged as in (6.7)."""
    singular = _singular(time_matrix(pair), component)
    before, after = (singular.xreplace(side) for side in _one_sided(component))
    claim = f"x' U_1 = -<V_1> at a site in {component}"
    require_equal(velocity * _singular(pair.space, component), -(before + after) / 2, claim)


def _rows(pair: LaxPair, defect: ImmutableMatrix) -> list[Row]:
    """The linear equations in x' and m' that make a matrix vanish for every spectral parameter."""
    rows = []
    for entry in factored_matrix(defect):
        parts = coefficients(sympy.fraction(entry)[0], (pair.parameter, VELOCITY, GROWTH))
        for power in sorted({exponents[0] for exponents in parts}):
            a, b, c = (parts.get((power, *at), sympy.S.Zero) for at in ((1, 0), (0, 1), (0, 0)))
            rows.append((a, b, c))
    return rows


def _pivots(rows: list[Row]) -> Iterator[tuple[list[Row], Expr]]:
    for first, second in itertools.combinations(rows, 2):
        yield [first, second], factored(first[0] * second[1] - first[1] * second[0])


def _is_monomial(expression: Expr) -> bool:
    number, rest = expression.as_coeff_Mul()
    return bool(number) and rest.as_base_exp()[0] in (m, sympy.S.One)
