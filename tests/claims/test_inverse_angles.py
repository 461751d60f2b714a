"""atan, asin and acos: their derivatives, their identities, and the ranges in which those hold."""

import pytest

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim
from tests.export.test_round_trip import read_back

HEADER = "equation: none\nN: 1\nsymbols: p, q\nreals: r, s\n"
INSIDE = "assume: -1 < r < 1; "


def verdict(text):
    (claim,) = read_claims(HEADER + text.replace("; ", "\n")).claims
    return decide_claim(claim, 1).verdict


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("dt(atan(exp(t))) = 1/(2*cosh(t))", "dt(atan(exp(t))) = 1/cosh(t)"),
        ("dt(asin(tanh(t))) = sech(t)", "dt(acos(tanh(t))) = sech(t)"),
        (INSIDE + "partial(acos(r), r) = -1/sqrt(1 - r^2)", INSIDE + "partial(asin(r), r) = 1"),
        ("tan(atan(r)) = r", "atan(tan(r)) = r"),
        ("assume: -1 < r < 1; atan(tan(r)) = r", "assume: 2 < r < 3; atan(tan(r)) = r"),
        ("cos(atan(r)) = 1/sqrt(1 + r^2)", "sin(atan(r)) = 1/sqrt(1 + r^2)"),
        ("atan(-r) = -atan(r)", "atan(-r) = atan(r)"),
        ("atan(p) + atan(1/p) = pi/2", "atan(r) + atan(1/r) = pi/2"),
        (
            "atan(p) - atan(q) = atan((p - q)/(1 + p*q))",
            "atan(p) + atan(q) = atan((p + q)/(1 - p*q))",
        ),
        ("4*atan(1/5) - atan(1/239) = pi/4", "4*atan(1/5) - atan(1/238) = pi/4"),
        ("atan(1) + atan(2) + atan(3) = pi", "atan(1) + atan(2) + atan(3) = 0"),
        ("atan(2) + atan(3) = 3*pi/4", "atan(2) + atan(3) = -pi/4"),
        ("asin(1/2) = pi/6", "asin(1/2) = 5*pi/6"),
        ("acos(-1) = pi", "acos(-1) = -pi"),
        (INSIDE + "sin(asin(r)) = r", INSIDE + "cos(asin(r)) = -sqrt(1 - r^2)"),
        (INSIDE + "sin(acos(r)) = sqrt(1 - r^2)", INSIDE + "cos(acos(r)) = abs(r)"),
        (INSIDE + "asin(r) + acos(r) = pi/2", INSIDE + "acos(-r) = acos(r)"),
        (INSIDE + "asin(r) = atan(r/sqrt(1 - r^2))", INSIDE + "acos(r) = atan(sqrt(1 - r^2)/r)"),
        ("2*atan(exp(t)) - pi/2 = atan(sinh(t))", "2*atan(exp(t)) = atan(sinh(t))"),
        ("atan(p) < p", "atan(r) < r"),
        ("abs(atan(r)) < pi/2", "atan(r) < 3/2"),
        ("atan(r) < atan(r + p)", "atan(r) < atan(r + s)"),
    ],
)
def test_an_identity_is_proved_and_its_twin_refuted(true, false):
    assert (verdict(true).verdict, verdict(false).verdict) == ("proved", "refuted")


def test_there_is_no_value_outside_the_domain():
    assert "asin(2) is undefined" in str(verdict("asin(1 + N) = 0"))
    assert not verdict("sin(asin(r)) = r")


def test_the_names_yield_to_those_of_a_file():
    assert verdict("atan(r) := r^2; atan(-p) = atan(p)")
    assert verdict("symbols: asin; acos := asin^2; acos > 0")


@pytest.mark.parametrize(("scale", "outcome"), [("2", "proved"), ("3", "refuted")])
def test_a_manuscript_may_use_them(scale, outcome):
    displays = [
        rf"\frac{{d}}{{dt}} \arctan(e^{{t}}) = \frac{{1}}{{{scale}\cosh t}}",
        rf"\arcsin(\tanh t) + \arccos(\tanh t) = \frac{{\pi}}{{{scale}}}",
    ]
    text = "% peakonsym: none N=1\n" + "".join(f"\\[ {one} \\]\n" for one in displays)
    assert [one.verdict for one in read_back(text)] == [outcome] * 2
