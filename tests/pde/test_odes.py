"""Derived ODEs, against the survey's printed systems and against the PDE's weak form."""

import re

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from sympy import Rational, exp

from peakonsym._errors import InputError, RefutedError, UndecidedError
from peakonsym.equations.symbols import m, u, u_x, v, v_x
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde

x1, x2, m1, m2 = sympy.symbols("x_1 x_2 m_1 m_2", real=True)
s, b, E = sympy.Symbol("s", real=True), sympy.Symbol("b"), exp(x1 - x2)
GX = "m_t + ((u*m)_x + 2*u_x*m)*v = 0; n_t + ((v*n)_x + 2*v_x*n)*u = 0"


def derived(text, n=2, **options):
    return derive_odes(read_pde(text), n, **options)


def assert_equal(found, expected):
    assert [sympy.expand(a - b) for a, b in zip(found, expected, strict=True)] == [0] * len(
        expected
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("ch", "u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx"),
        ("ch", "m_t + m_x*u + 2*m*u_x = 0, m = u - u_xx"),
        ("ch", "-2*u_t + 2*u_txx = 6*u*u_x - 4*u_x*u_xx - 2*u*u_xxx"),
        ("dp", "m_t + (u*m)_x + 2*u_x*m"),
        ("dp", "u_t - u_xxt + 4*u*u_x = 3*u_x*u_xx + u*u_xxx"),
        ("dp", "(u - u_xx)_t + 2*(u^2)_x - (0.5*u**2)_xxx"),
        ("novikov", "u_t - u_xxt + 4*u^2*u_x - u^2*u_xxx - 3*u*u_x*u_xx"),
        (
            "mch",
            "u_t - u_xxt + 3*u^2*u_x + u_x^2*u_xxx + 2*u_x*u_xx^2"
            " - (u^2*u_xxx + u_x^3 + 4*u*u_x*u_xx) = 0",
        ),
        ("gx", GX),
        ("gx", "n_t + u*(2*(v^2)_x - (v^2)_xxx/2);\n m_t + v*(2*(u^2)_x - (u^2)_xxx/2)"),
    ],
)
def test_a_typed_pde_gives_the_stated_odes(name, text):
    known, typed = derived(name), derived(text)
    assert known.stated
    assert typed.rates == known.rates
    assert derived(typed.pde.text).rates == known.rates


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("ch", {}, [m1 + m2 * E, m1 * E + m2, -m1 * m2 * E, m1 * m2 * E]),  # (2.72)
        (
            "m_t + m_x*u + b*m*u_x",
            {},
            [m1 + m2 * E, m1 * E + m2, (1 - b) * m1 * m2 * E, (b - 1) * m1 * m2 * E],
        ),
        (
            "novikov",  # (4.16)
            {},
            [
                (m1 + m2 * E) ** 2,
                (m1 * E + m2) ** 2,
                -m1 * m2 * E * (m1 + m2 * E),
                m1 * m2 * E * (m1 * E + m2),
            ],
        ),
        ("mch", {}, [2 * m1 * m2 * E, 2 * m1 * m2 * E, 0, 0]),  # (6.11)
        (
            "mch",  # (6.12)
            {"regularization": "weak"},
            [2 * m1**2 / 3 + 2 * m1 * m2 * E, 2 * m2**2 / 3 + 2 * m1 * m2 * E, 0, 0],
        ),
    ],
)
def test_two_peakons_are_as_printed(text, options, expected):
    assert_equal(derived(text, **options).written_out().values(), expected)


@pytest.mark.parametrize(
    ("regularization", "drift"),
    [("lax", 0), ("weak", Rational(8, 3) * m1 * m2 * (m1**2 - m2**2) * E)],  # (6.14), (6.15)
)
def test_the_h1_norm_of_mch_drifts_only_in_the_weak_regularization(regularization, drift):
    norm = 2 * (m1**2 + m2**2) + 4 * m1 * m2 * E
    rates = derived("mch", regularization=regularization).written_out()
    assert_equal([sum(norm.diff(unknown) * rate for unknown, rate in rates.items())], [drift])


@given(st.integers(0, 3), st.integers(0, 4), st.integers(-3, 3), st.integers(0, 3))
def test_any_f_and_g_are_found_again(i, j, c, k):
    form = derived(f"m_t + ({c})*u_x^{k}*m + ((u^{i}*u_x^{j} + u)*m)_x").forms["u"]
    assert_equal([form.f, form.g], [c * u_x**k, u**i * u_x**j + u])


def test_the_odes_of_a_sum_are_the_sum_of_the_odes():
    total = derived("m_t + p*((u*m)_x + u_x*m) + q*((u^2 - u_x^2)*m)_x").rates["u"]
    p, q = sympy.symbols("p q")
    parts = zip(derived("ch").rates["u"], derived("mch").rates["u"], strict=True)
    assert_equal(total, [p * one + q * other for one, other in parts])


def test_an_equation_for_u_t_is_understood():
    assert derived("u_t + 3*u_x + 2*u").rates["u"] == (3, -2 * m)


def test_a_term_may_vanish_for_one_peakon_only():
    assert derived("m_t + u^2 - u_x^2", 1).rates["u"] == (0, 0)
    with pytest.raises(RefutedError):
        derived("m_t + u^2 - u_x^2", 2)


def test_a_layout_places_the_components():
    rates = derived(GX, None, layout="vvu").written_out()
    assert [str(unknown) for unknown in rates] == ["x_1", "x_2", "x_3", "n_1", "n_2", "m_3"]
    assert set(derived(GX, None, layout="uu").written_out().values()) == {0}


def test_the_shockpeakons_of_dp():
    assert_equal(derived("dp", shocks=True).rates["u"], [u, 2 * (s * u - m * u_x), -s * u_x])


def test_both_halves_of_the_antisymmetric_collision_solve_the_shock_odes():
    """(1.18): two peakons before t = 0, and one standing shock after it."""
    t = sympy.Symbol("t", real=True)
    height = 1 / (1 - exp(2 * t))
    for n, path in ((2, [t, -t, height, -height, 0, 0]), (1, [0, 0, 1 / (1 + t)])):
        rates = derived("dp", n, shocks=True).written_out()
        state = dict(zip(rates, map(sympy.S, path), strict=True))
        for unknown, rate in rates.items():
            assert sympy.cancel(state[unknown].diff(t) - rate.subs(state)) == 0


def test_shocks_of_strength_zero_are_peakons():
    velocity, growth, hardening = derived("gx", shocks=True).rates["u"]
    assert_equal(
        [rate.subs(s, 0) for rate in (velocity, growth, hardening)],
        [u * v, m * (u * v_x - 2 * u_x * v), 0],
    )


def weak_defect(odes, flux):
    """The PDE against a Gaussian φ, by quadrature: d/dt ∫ u (φ − φ'') + ∫ flux(u, u_x, φ, ...)."""
    rates = odes.written_out()
    state = np.array([-0.7, 0.2, 1.1, 0.9, -0.4, 0.6, 0.3, 0.5, 0.2][: len(rates)])
    flow = np.array(sympy.lambdify([*rates], [*rates.values()])(*state), dtype=float)
    point = sympy.Symbol("x")
    test = sympy.lambdify(point, [exp(-(point**2)).diff(point, order) for order in range(4)])

    def integral(integrand, values):
        sites, masses, shocks = np.append(values, [0] * (9 - len(values))).reshape(3, 3)

        def at(x):
            side, decay = np.sign(x - sites), np.exp(-abs(x - sites))
            return integrand(
                (masses - side * shocks) @ decay, (shocks - side * masses) @ decay, *test(x)
            )

        return quad(at, -8, 8, points=sites, epsabs=1e-12)[0]

    later, earlier = (
        integral(lambda w, w_x, f, f1, f2, f3: w * (f - f2), state + step * flow)
        for step in (1e-5, -1e-5)
    )
    return abs((later - earlier) / 2e-5 + integral(flux, state))


def test_the_weak_regularization_solves_the_weak_form():
    """((u² − u_x²) m)_x = (u³ + u u_x²)_x − (u² u_x − u_x³/3)_xx, paired with φ."""

    def flux(w, w_x, f, f1, f2, f3):
        return -(w**3 + w * w_x**2) * f1 - (w**2 * w_x - w_x**3 / 3) * f2

    assert weak_defect(derived("mch", 3, regularization="weak"), flux) < 1e-7
    assert weak_defect(derived("mch", 3), flux) > 1e-2


def test_the_shock_odes_solve_the_weak_form():
    def flux(w, w_x, f, f1, f2, f3):
        return w**2 / 2 * (f3 - 4 * f1)

    assert weak_defect(derived("dp", 3, shocks=True), flux) < 1e-7
    assert weak_defect(derived("m_t + 2*((u*m)_x + 2*u_x*m)", 3, shocks=True), flux) > 1e-2


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("u_t + 6*u*u_x + u_xxx", "u_xxx"),
        ("u_t + u*u_x", "u*u_x"),
        ("u_t = u_xx", "-u_xx"),
        ("u_t - u_xxt + u*u_x", "u*u_x"),
        ("u_t - 2*u_xxt + u*u_x", "u*u_x"),
        ("u_t + 2*kappa*u_x - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx", "2*kappa*u_x"),
        ("m_t + u*m_x + m^2", "m^2"),
        ("m_t + u_x*m_x", "m^2"),
        ("m_t + u*m_x = m_xx", "-m_xx"),
        ("m_t + u*n; n_t", "n*u"),
    ],
)
def test_a_pde_without_peakons_names_a_term(text, term):
    with pytest.raises(RefutedError, match=f"the term {re.escape(term)} cannot cancel"):
        derived(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [("ch", "-m*u_x"), ("mch", "cannot cancel"), ("m_t + u*m_x + b*u_x*m", "unless b - 3 = 0")],
)
def test_a_pde_without_shocks_names_a_term(text, words):
    with pytest.raises(RefutedError, match=re.escape(words)):
        derived(text, shocks=True)


@pytest.mark.parametrize("text", ["u_tt = u_xx", "u*m_t + m", "m_t + u_t + m_x + u_x"])
def test_another_kind_of_pde_is_undecided_and_not_refuted(text):
    with pytest.raises(UndecidedError):
        derived(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("kdv", "unknown equation"),
        ("m_t + (u*m", "never closed"),
        ("m_t + ux*m", "cannot be a parameter"),
        ("m_t + w_x*m", "w is a constant"),
        ("m_t + (u*m)_y", "in x or t"),
        ("m_t + x*m", "cannot depend on x"),
        ("m_t + exp(u)*m", "polynomial"),
        ("m_t + m/u", "denominator"),
        ("m_t + m/(b - b)", "denominator is 0"),
        ("m_t + u^b*m", "must be an integer"),
        ("m_t + v*m", "no equation for n_t"),
        ("m_t; m_t + m", "second equation"),
        ("m_t + n_t", "one equation for m_t"),
        ("m_t + u*m_x, m = u + u_xx", "always stands for"),
        ("m_t = m = u", "one expression"),
        ("m_t = m_t", "nothing to derive"),
        ("m_t + __import__('os').getpid()", "syntax error"),
        ("m_t + u^1000*m", "limit"),
        ("m_t + ((9^30)^30)^30*m", "limit"),
        ("m_t + (a + b + c + d + e + f + u)^30*m", "limit"),
        ("m_t + u_" + "x" * 5000, "limit"),
        ("m_t" + " + m" * 5000, "limit"),
    ],
    ids=lambda value: value[:40],
)
def test_bad_text_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        derived(text)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("ch", {"n": None}, "N is missing"),
        ("ch", {"n": 1001}, "limit"),
        ("ch", {"layout": "uu"}, "two components"),
        ("gx", {"layout": "uw"}, "letters u and v"),
        ("gx", {"layout": "uvu"}, "has 3 sites"),
        ("ch", {"regularization": "strong"}, "lax or weak"),
        ("m_t + s*m", {"shocks": True}, "shock strength"),
    ],
)
def test_bad_options_are_refused(text, options, words):
    with pytest.raises(InputError, match=words):
        derived(text, **options)


def test_an_equation_for_u_t_has_no_choice_of_regularization():
    """One peakon has u_x² = u², so this PDE says that it stands still."""
    assert_equal(derived("u_t + u_x*(u^2 - u_x^2)", 1).written_out().values(), [0, 0])


@pytest.mark.parametrize(("name", "shocks"), [("m1", False), ("x2", False), ("s1", True)])
def test_a_parameter_cannot_look_like_an_unknown(name, shocks):
    with pytest.raises(InputError, match=f"{name} .*rename"):
        derived(f"m_t + {name}*m", shocks=shocks)
