"""A smooth Lax pair is compatible exactly when its PDE holds."""

from functools import cache

from sympy import Expr, ImmutableMatrix, S, Symbol

from peakonsym._errors import UndecidedError
from peakonsym.equations.jets import MOMENTA, Jet, differentiated, dx, jets_in
from peakonsym.equations.lax import LaxPair, LaxStatement
from peakonsym.equations.symbols import dt, u
from peakonsym.proof.rational_checks import factored, factored_matrix, require_equal


@cache
def time_matrix(pair: LaxPair, offset: Expr = u) -> ImmutableMatrix:
    """The V of Ψ_t = V Ψ. In a scalar pair, each row is the x-derivative of the one above."""
    matrix = pair.time
    while matrix.rows < matrix.cols:
        last = matrix[-1, :]
        slope = last.applyfunc(lambda entry: differentiated(dx(entry), offset))
        matrix = matrix.col_join(factored_matrix(slope + last * pair.space))
    return matrix


def prove_compatibility(statement: LaxStatement, pair: LaxPair) -> str:
    """Ψ_xt = Ψ_tx for every solution Ψ if and only if the PDE holds.

    With Ψ_x = U Ψ and Ψ_t = V Ψ, compatibility is U_t + U V = V_x + V U. If: the two sides agree
    once the PDE gives m_t. Only if: for each component, one entry of their difference is the PDE
    times a number and a power of the spectral parameter.
    """
    space, time = pair.space, time_matrix(pair, statement.offset)
    left = space.applyfunc(lambda entry: differentiated(dt(entry), statement.offset)) + space * time
    right = time.applyfunc(lambda entry: differentiated(dx(entry), statement.offset)) + time * space
    residuals = {
        Jet(MOMENTA[component], t=1).symbol: differentiated(pde, statement.offset)
        for component, pde in statement.pde.items()
    }
    rates = {rate: _solved(residual, rate) for rate, residual in residuals.items()}
    require_equal(left.xreplace(rates), right.xreplace(rates), "U_t + U V = V_x + V U")
    curvature = factored_matrix(left - right)
    return "; ".join(
        _witness(curvature, rate, residual, pair.parameter) for rate, residual in residuals.items()
    )


def _solved(residual: Expr, rate: Symbol) -> Expr:
    """What the PDE says the momentum's rate is."""
    weight = factored(residual.diff(rate))
    rest = factored(residual - weight * rate)
    if not (weight.is_Rational and weight) or any(jet.t for jet in jets_in(rest).values()):
        raise UndecidedError(f"the PDE cannot be solved for {rate}")
    return -rest / weight


def _witness(curvature: ImmutableMatrix, rate: Symbol, residual: Expr, parameter: Symbol) -> str:
    for place, entry in enumerate(curvature):
        ratio = factored(entry / residual)
        number, rest = ratio.as_coeff_Mul()
        if number and rest.as_base_exp()[0] in (parameter, S.One):
            row, column = divmod(place, curvature.cols)
            return (
                f"entry ({row + 1}, {column + 1}) of U_t - V_x + [U, V] is {ratio} times "
                f"the PDE for {rate}"
            )
    raise UndecidedError(f"no entry of U_t - V_x + [U, V] is a multiple of the PDE for {rate}")
