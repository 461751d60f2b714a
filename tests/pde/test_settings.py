"""The ODEs with a length scale, a period, or both components at every site."""

import shlex
from pathlib import Path

import numpy as np
import pytest
import sympy
from typer.testing import CliRunner

import peakonsym as ps
from peakonsym._errors import InputError, RefutedError
from peakonsym.cli.main import app
from peakonsym.export.odes import to_latex, to_python, to_text
from peakonsym.language.plain import parse_relation
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_length, read_pde

TWO_MCH = "m_t + ((u - u_x)*(v + v_x)*m)_x; n_t + ((u - u_x)*(v + v_x)*n)_x"
COUPLED = (
    "m_t + 2*m*u_x + m_x*u + (m*v)_x + n*v_x; n_t + 2*n*v_x + n_x*v + (n*u)_x + m*u_x"  # Fu and Qu
)


def at(odes, state, **parameters):
    """The written-out ODEs at a state."""
    rates = odes.written_out()
    values = dict(zip(rates, state, strict=True)) | {
        sympy.Symbol(k): v for k, v in parameters.items()
    }
    return [float(rate.xreplace(values)) for rate in rates.values()]


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("u_t - u_xxt/4 + 3*u*u_x = (2*u_x*u_xx + u*u_xxx)/4", "1/2"),
        ("u_t - 0.1*u_xxt + 3*u*u_x = 0.1*(2*u_x*u_xx + u*u_xxx)", "sqrt(10)/10"),
        ("u_t - a^2*u_xxt + 3*u*u_x = a^2*(2*u_x*u_xx + u*u_xxx)", "a"),
        ("k*u_t - u_xxt + 3*k*u*u_x = 2*u_x*u_xx + u*u_xxx", "1/sqrt(k)"),
        ("m_t + u*m_x + 2*u_x*m; m = u - 9*u_xx", "3"),
        ("m = u - a^2*u_xx; m_t + u*m_x + b*u_x*m; a = 2; b = 2", "2"),
    ],
)
def test_the_scale_of_camassa_holm_is_recognised(text, scale):
    odes = derive_odes(read_pde(text), 2)
    assert str(odes.scale) == scale
    assert odes.rates == derive_odes(read_pde("ch"), 2).rates
    assert read_pde(odes.pde.text).scale == odes.pde.scale


def test_a_wrong_power_of_the_scale_leaves_no_peakons():
    with pytest.raises(RefutedError, match="cannot cancel"):
        derive_odes(read_pde("u_t - u_xxt/4 + 3*u*u_x = (2*u_x*u_xx + u*u_xxx)/2"), 2)


def test_the_scale_enters_the_slope_of_mch():
    typed = read_pde("m_t + ((u^2 - u_x^2/4)*m)_x", sympy.S.Half)
    assert derive_odes(typed, 2).rates == derive_odes(read_pde("mch"), 2).rates
    expected = [1 + 2 / np.e, 2 + 1 / np.e, -4 / np.e, 4 / np.e]
    assert at(derive_odes(read_pde("ch", sympy.S.Half), 2), [0, 0.5, 1, 2]) == pytest.approx(
        expected
    )


def test_periodic_odes_are_those_of_many_copies_on_the_line():
    x, m, s, copies = np.array([0.2, 1.1]), [1, -0.4], [0.3, 0.1], np.arange(-12, 13)
    module = {}
    exec(to_python(derive_odes(read_pde("dp"), 2 * len(copies), shocks=True)), module)
    long = np.concatenate([(x + 3 * copies[:, None]).ravel(), *(np.tile(a, 25) for a in (m, s))])
    expected = module["rhs"](0, long).reshape(3, 25, 2)[:, 12].ravel()
    odes = derive_odes(read_pde("dp"), 2, shocks=True, period=read_length("L", "L"))
    assert at(odes, [*x, *m, *s], L=3) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("mch", {}),
        ("gx", {"shocks": True}),
        (COUPLED, {"shared": True}),
        (TWO_MCH, {"shared": True}),
    ],
)
@pytest.mark.parametrize("period", [None, "L", "2*pi"])
def test_every_format_has_the_same_odes(text, options, period):
    length = period and read_length(period, "L")
    odes = derive_odes(read_pde(text, read_length("sqrt(2)", "A")), 2, period=length, **options)
    state = [0.3, 1.2, 0.7, -0.5, 0.2, 0.9][: 2 * len(odes.unknowns[0])]
    parameters, module = {"L": 3.0} if period == "L" else {}, {}
    exec(to_python(odes), module)
    assert module["rhs"](0, state, **parameters) == pytest.approx(at(odes, state, **parameters))
    command, *lines = to_text(odes).splitlines()
    assert len([parse_relation(line) for line in lines if line[0] != "#"]) == len(state)
    assert CliRunner().invoke(app, shlex.split(command)[2:]).stdout == to_text(odes)
    assert (r"\cosh" in to_latex(odes)) == bool(period)


def test_two_component_mch_with_equal_components_is_mch():
    shared, single = derive_odes(read_pde(TWO_MCH), 3, shared=True), derive_odes(read_pde("mch"), 3)
    x, m = [0, 1, 1.5], [1, -2, 0.7]
    assert at(shared, x + m + m) == pytest.approx([*at(single, x + m), 0, 0, 0])


def test_shared_sites_with_a_coupling_term():
    """For u = v the system is CH at twice the speed."""
    shared, single = derive_odes(read_pde(COUPLED), 2, shared=True), derive_odes(read_pde("ch"), 2)
    twice = [2 * rate for rate in at(single, [0, 1, 1, 2])]
    assert at(shared, [0, 1, 1, 2, 1, 2]) == pytest.approx(twice + twice[2:])


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("m_t + v*m_x + 2*v_x*m; n_t + u*n_x + 2*u_x*n", RefutedError, "cannot share their sites"),
        ("m_t + (u*m)_x + m*n; n_t + (u*n)_x", RefutedError, "multiplies Dirac deltas"),
        ("m_t + (u*m)_x + u*n_x; n_t + (u*n)_x", RefutedError, "derivative of a Dirac delta"),
        ("ch", InputError, "two components"),
    ],
)
def test_systems_that_cannot_share_sites(text, error, message):
    with pytest.raises(error, match=message):
        derive_odes(read_pde(text), 2, shared=True)


@pytest.mark.parametrize("text", ["0", "-2", "-L", "1 - pi", "u", "x", "2 +", "sqrt(-2)"])
def test_a_length_is_positive(text):
    with pytest.raises(InputError, match="--period must be a positive number or a name"):
        read_length(text, "--period")


def test_the_u1_family_has_the_odes_that_its_claim_file_solves():
    """In the real and imaginary parts of m and u, with exp(iθ) = (3 + 4i)/5."""
    real = "((u - u_x)*(u + u_x) + (v - v_x)*(v + v_x))"
    imag = "((v - v_x)*(u + u_x) - (u - u_x)*(v + v_x))"
    g, turn = f"(3*{real} - 4*{imag})/5", f"(4*{real} + 3*{imag})/5"
    text = f"m_t + ({g}*m)_x + {turn}*n; n_t + ({g}*n)_x - {turn}*m"
    x, m = np.array([0, 0.7, 1.5]), np.array([1 + 2j, -0.5j, 0.3 - 1j])
    h, g = m * np.exp(x), m.conj() * np.exp(-x)
    sides = np.array([4 * h[:k].sum() * g[k:].sum() for k in range(4)])
    rate = (0.6 + 0.8j) * (sides[:-1] + sides[1:]) / 2
    growth = 1j * rate.imag * m
    derived = at(derive_odes(read_pde(text), 3, shared=True), [*x, *m.real, *m.imag])
    assert derived == pytest.approx([*rate.real, *growth.real, *growth.imag])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("right", "wrong"),
    [("2*w*a[i]", "w*a[i]"), ("exp(-q[k])*turn(-p[k])", "exp(-q[k])*turn(p[k])")],
)
def test_the_u1_claims_fail_with_a_misprint(right, wrong):
    text = (Path(__file__).parents[2] / "derivations" / "u1_family.claims").read_text("utf-8")
    assert right in text
    broken = text.replace(right, wrong).replace("N: 1..4", "N: 2")
    assert {verdict.verdict for verdict in ps.check(text=broken)} == {"proved", "refuted"}
