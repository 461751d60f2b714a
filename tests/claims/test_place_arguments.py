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
