"""An argument x is the variable x, through whatever operators the body passes it."""

import pytest

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim

HEAD = "equation: none\nreals: x\nsymbols: z[1..2]\nfunctions: q\nu(x) := exp(x - q)\n"


def check(text):
    claims = read_claims(text).claims
    return [decide_claim(claim, n).verdict for claim in claims for n in claim.setting.sizes]


@pytest.mark.parametrize(
    ("definitions", "right", "wrong"),
    [
        ("D(f) := dt(f)\nV(x) := D(u(x))", "V(q) = -dt(q)", "V(q) = 0"),
        ("D(f) := dt(f)\nV(x) := D(u(x))\nW(s) := V(2*s)", "W(q) = -dt(q)*u(2*q)", "W(q) = 0"),
        ("V(x) := at(u(x), 0)", "V(q) = exp(q - q(0))", "V(q) = 1"),
        ("A(f) := at(f, 0)\nV(x) := A(u(x))", "V(q) = exp(q - q(0))", "V(q) = 1"),
        ("V(x) := integral(x, t = 0..1)", "V(t) = t", "V(t) = 1/2"),
        ("V(x) := x*z[x]", "V(2) = 2*z[2]", "V(2) = 2*z[1]"),
    ],
)
def test_the_place_is_put_in_last(definitions, right, wrong):
    verdicts = check(f"{HEAD}{definitions}\n{right}\n{wrong}")
    assert [each.verdict for each in verdicts] == ["proved", "refuted"]


def test_a_plain_function_of_x_keeps_its_proof_for_every_n():
    u = "u(x) := sum(m[i]*exp(-abs(x - x[i])), i = 1..N)"
    (verdict,) = check(f"equation: ch\nN: all\nreals: x\n{u}\ndt(x[N]) = u(x[N])")
    assert verdict.verdict == "proved"


PLAIN = "equation: none\nfunctions: q\nD(f) := dt(f)\nE(t) := t^2\nu(x) := exp(x - q)\n"


@pytest.mark.parametrize(
    "lines",
    [
        "G(s) := dt(q(s))\nG(0) = 0",
        "G(s) := dt(at(q^2, 2*s))\nG(1) = 0",
        "G(s) := D(D(q(s)))\nG(0) = 0",
        "P(r) := q(r)^2\nG(s) := dt(P(s))\nG(0) = 0",
        "G(s) := dt(E(s))\nG(1) = 0",
        "G(s) := dt(E(s))\nG(-t) = 2*t",
        "reals: x\nG(s) := dx(u(s))\nG(0) = 0",
        "V(x) := D(u(x))\nV(q) = 0",
        "K(f) := f + D(f)\nV(x) := K(u(x))\nV(q) = 1",
        "W(y) := dt(u(y))\nV(x) := W(x)\nV(q) = 0",
        "reals: b\ndt(q) := b*q\nF(b) := dt(q)\nF(0) = b*q",
        "reals: b\nfunctions: p\nw := b*q\ndt(q) := p\ndt(p) := w\nF(b) := D(D(q))\nF(0) = w",
    ],
)
def test_an_argument_under_a_derivative_has_two_readings(lines):
    (verdict,) = check(PLAIN + lines)
    assert verdict.verdict == "error"
    assert "ambiguous" in verdict.name


@pytest.mark.parametrize(
    ("definitions", "left", "right"),
    [
        ("G(s) := dt(q(t + s))", "G(0)", "dt(q)"),
        ("", "dt(q(0))", "0"),
        ("G(s) := dt(q(s))", "G(t)", "dt(q)"),
        ("G(s) := dt(E(s))", "G(t + 1)", "2*t + 2"),
        ("P(r) := E(t + r)\nG(s) := D(P(s))", "G(1)", "2*t + 2"),
        ("G(s) := at(dt(E(t)), s)", "G(1)", "2"),
        ("V(x) := D(u(x))", "V(0)", "-dt(q)*exp(-q)"),
        ("W(y, t) := dt(u(y))\nV(x) := W(x, t)", "V(1)", "-dt(q)*exp(1 - q)"),
        ("reals: b\ndt(q) := b*q\nF(b) := b*q", "F(2)", "2*q"),
        ("reals: b\ndt(q) := b*q\nF(b) := dt(q)", "F(b)", "b*q"),
        ("reals: x\nG(v) := dx(u(v))", "G(2*x)", "2*exp(2*x - q)"),
    ],
)
def test_a_point_with_one_reading_is_kept(definitions, left, right):
    verdicts = check(f"{PLAIN}{definitions}\n{left} = {right}\n{left} = {right} + 1")
    assert [each.verdict for each in verdicts] == ["proved", "refuted"]


def test_a_point_that_moves_with_the_parameter_of_a_derivative_is_refused():
    head = "equation: none\nreals: b, c\n"
    hidden = "P(z) := (z - c)^2\nQ(z) := partial(P(z), c)\nQ(b) = 2*(c - b)\nQ(2*c) = 2*c"
    fixed, moving = check(head + hidden)
    assert fixed.verdict == "proved"
    assert moving.verdict == "error" and "ambiguous" in moving.name
    listed = "P(z, a) := (z - a)^2\nQ(z, a) := partial(P(z, a), a)\nQ(2*c, c) = -2*c"
    assert [each.verdict for each in check(head + listed)] == ["proved"]
