"""Under `N: all`, a claim with no N in it goes to the prover for one N."""

import pytest

from peakonsym.claims.every_n.without_n import without_n
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim

HEAD = "equation: none\nN: all\nreals: r, g[1..N]\nfunctions: q\n"


def last_claim(text):
    return read_claims(HEAD + text).claims[-1]


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("sin(r)^2 + cos(r)^2 = 1", "proved"),
        ("limit(sin(r*y)/y, y -> 0) = r", "proved"),
        ("limit(sin(r*y)/y, y -> 0) = r + floor(N/20)", "undecided"),
        ("sin(r)^2 - cos(r)^2 = 1", "refuted"),
        ("dt(dt(q)) := -sin(q)\ndt(dt(q)^2/2 - cos(q)) = 0", "proved"),
        ("assume: g[k] < g[k+1] for k = 1..N-1\nsin(2*r) = 2*sin(r)*cos(r)", "proved"),
        ("assume: N < r < 20\nsin(2*r) = 2*sin(r)*cos(r)", "undecided"),
    ],
)
def test_a_claim_without_n_is_decided_at_one_n(text, outcome):
    assert decide_claim(last_claim(text), "all").verdict.verdict == outcome


@pytest.mark.parametrize(
    "text",
    [
        "F := floor(N/20)\nF = 0",
        "F[k] := 0\nF[N-20] := 1\nF[1] = 0",
        "F[k] := 0\nF[k] := 1 for k = 20..N\nF[20] = 0",
        "dt(q) := floor(N/20)\ndt(q) = 0",
        "g[2] = g[2]",
        "r = r for k = 1..N",
        "1 = 1\nequation: ch\nlambda[1] = lambda[1]",
    ],
)
def test_a_hidden_n_is_found(text):
    assert without_n(last_claim(text)) is None
