"""The repairs that `check` offers with a refutation."""

import pytest

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.checker import check_documents

HEAD = "equation: none\nN: 3\nreals: p, q, z[0..4]\n"


@pytest.fixture
def check(no_workers):
    return lambda text: check_documents([read_claims(text)]).verdicts


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("(p - q)^2 = p^2 + 2*p*q + q^2", "the sign of 2*p*q is changed"),
        ("(p + q)^2 = p^2 + p*q + q^2", "p*q has the factor 2"),
        ("(p + q)*(p - q) = p^3 - q^2", "the exponent 3 of p is 2"),
        ("sum(z[k+1] - z[k], k = 1..N) = z[N] - z[1]", "z[N] is z[N + 1]"),
        ("sum(p^k, k = 1..N)*(p - 1) = p^(N+1) - 1", "the sum over k starts at 0, not 1"),
        ("(p + q)^2 - p^2 - q^2 = 2*p", "2*p has the factor q"),
        ("sin(p + q) = sin(p)*cos(q) + cos(p)*sin(p)", "p is q"),
    ],
)
def test_each_kind_of_misprint_is_repaired_and_the_repair_is_true(check, claim, words):
    (verdict,) = check(HEAD + claim)
    assert (verdict.verdict, verdict.repair.words) == ("refuted", words)
    assert f"it is proved if {words}" in verdict.details
    assert all(check(HEAD + verdict.repair.plain))


@pytest.mark.parametrize("claim", ["exp(p) + q = p^5*sin(q) + 7", "p = q", "p^2 < q"])
def test_a_claim_that_is_simply_wrong_gets_no_repair(check, claim):
    (verdict,) = check(HEAD + claim)
    assert (verdict.verdict, verdict.repair) == ("refuted", None)


def test_a_repair_holds_at_the_claim_s_other_sizes_too(check):
    verdicts = check("equation: none\nN: 1..3\nsum(2*k, k = 1..N) = N*(N + 2)")
    assert [each.repair and each.repair.words for each in verdicts] == ["the 2 is 1", None, None]
