"""The momenta ±u_xx and μ(u) − u_xx, and the ODEs as a claim file."""

import numpy as np
import pytest
import sympy
from scipy.integrate import quad, solve_ivp

import peakonsym as ps
from peakonsym._errors import InputError, UndecidedError
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.export.odes import FORMATS, to_claims
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde

HS, BURGERS = "m_t + u*m_x + 2*u_x*m; m = u_xx", "(u_t + u*u_x)_xx = 0; m = u_xx"
MU_HS, MU_DP = (
    "u_xxt - 2*mu(u)*u_x + 2*u_x*u_xx + u*u_xxx",
    "m_t + u*m_x + 3*u_x*m; m = mu(u) - u_xx",
)


def test_hunter_saxton_has_the_known_odes():
    odes = derive_odes(read_pde(HS), 2)
    (x1, m1), (x2, m2) = odes.unknowns
    expected = [m2 * (x2 - x1), m1 * (x2 - x1), m1 * m2, -m1 * m2]
    assert [*map(sympy.expand, odes.written_out().values())] == [*map(sympy.expand, expected)]


@pytest.mark.parametrize(
    ("name", "text"), [("hs", "u_xxt + 2*u_x*u_xx + u*u_xxx = 0"), ("mu-hs", MU_HS)]
)
def test_the_surveys_expanded_forms_are_the_named_equations(name, text):
    assert (
        derive_odes(read_pde(name), 3).written_out() == derive_odes(read_pde(text), 3).written_out()
    )


def test_derivative_burgers_is_solved_by_characteristics():
    """With no total mass, u is constant far away, and solves u_t + u u_x = 0 itself."""
    motion = ps.evolve(BURGERS, x=[0, 1, 3], m=[1, -1.5, 0.5])
    points = np.array([-1, 0.5, 2, 4])
    heights = np.abs(points[:, None] - [0, 1, 3]) @ [1, -1.5, 0.5]
    np.testing.assert_allclose(motion.u(points + 0.4 * heights, 0.4), heights, atol=1e-10)


@pytest.mark.parametrize("period", [1, 2.5])
def test_the_parabolic_wave_has_its_mean_and_keeps_its_energy(period):
    motion = ps.evolve(MU_HS, x=[0, 0.3, 0.7], m=[1, 0.5, 0.2], period=period)

    def mean(function, t):
        peaks = motion.positions(t)
        return quad(function, peaks[0], peaks[0] + period, points=peaks[1:])[0] / period

    assert mean(lambda x: motion.u(x, 0.8), 0.8) == pytest.approx(2 * 1.7 / period)
    start, end = (mean(lambda x, t=t: motion.u_x(x, t) ** 2, t) for t in (0, 0.8))
    assert end == pytest.approx(start)


@pytest.mark.parametrize("pde", ["hs", BURGERS, MU_DP, "m_t + ((2*mu(u)*u - u_x^2)*m)_x"])
def test_solve_the_module_and_the_written_odes_agree(pde):
    odes, module, start = derive_odes(read_pde(pde), 3), {}, [0, 0.3, 0.7, 1, 0.5, 0.2]
    exec(FORMATS["python"](odes), module)
    written = odes.written_out()
    values = [float(rate.subs(dict(zip(written, start, strict=True)))) for rate in written.values()]
    np.testing.assert_allclose(module["rhs"](0, start), values, atol=1e-12)
    end = solve_ivp(module["rhs"], (0, 0.05), start, rtol=1e-11, atol=1e-13).y[:, -1]
    motion = ps.evolve(pde, x=start[:3], m=start[3:])
    np.testing.assert_allclose([*motion.positions(0.05), *motion.amplitudes(0.05)], end, atol=1e-8)


@pytest.mark.parametrize(
    ("pde", "options"),
    [
        ("m_t + u*m_x + k*u_x*m; m = u - alpha^2*u_xx", {}),
        ("gx", {}),
        (MU_DP, {}),
        pytest.param("dp", {"shocks": True}, marks=pytest.mark.slow),
        pytest.param("gx", {"shocks": True}, marks=pytest.mark.slow),
        pytest.param("mch", {"period": sympy.Symbol("L")}, marks=pytest.mark.slow),
        pytest.param("m_t + (u*v*m)_x; n_t + (u*v*n)_x", {"shared": True}, marks=pytest.mark.slow),
    ],
)
def test_the_claim_file_for_every_n_has_the_odes_of_each_n(pde, options):
    general = to_claims(derive_odes(read_pde(pde), 6, **options), every_n=True)
    written = FORMATS["text"](derive_odes(read_pde(pde), 3, **options))
    document = read_claims(f"{general}N: 3\n{written}dt(x[1]) = dt(x[2])")
    *right, wrong = (decide_claim(claim, 3).verdict.verdict for claim in document.claims)
    assert (document.errors, set(right), wrong) == ([], {"proved"}, "refuted")


@pytest.mark.parametrize(
    ("pde", "options", "error", "words"),
    [
        (HS, {"period": sympy.S.One}, InputError, "cannot be periodic"),
        (MU_DP, {"shocks": True}, InputError, "cannot be combined"),
        ("m_t + mu*m_x; m = mu(u) - u_xx", {}, InputError, "mu is the mean"),
        ("m_t + mu(u^2)*m_x", {}, InputError, "only of u"),
        ("m_t + v*m_x; n_t + u*n_x; m = u_xx", {}, InputError, "only with one component"),
        ("u_xxt + u_xx - mu(u)", {}, UndecidedError, "mean of u is not shown to be constant"),
    ],
)
def test_what_does_not_go_with_a_momentum_is_refused(pde, options, error, words):
    with pytest.raises(error, match=words):
        derive_odes(read_pde(pde), 2, **options)
