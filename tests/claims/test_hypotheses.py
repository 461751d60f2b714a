"""Each claim has one list of hypotheses, and its text has one meaning."""

from pathlib import Path

import pytest

from peakonsym.claims.every_n.deciding import proof_for_all
from peakonsym.claims.reading.claim_file import read_claims

DATA = Path(__file__).parent / "data" / "false_verdicts"
VERDICTS = {
    "contradictory_assumption_all_n": ["error", "error"],
    "held_argument_guard": ["error"],
    "indexed_argument_ignored": ["error", "error"],
    "mch_no_collisions": ["refuted", "refuted"],
    "mch_reversed_order": ["error"],
    "operator_dx_lost": ["proved", "refuted", "proved"],
    "partial_through_ode": ["proved", "error", "error"],
    "reversed_sum": ["refuted"] * 3,
    "sign_at_peak": ["refuted"],
    "tied_eigenvalues": ["proved"] * 4,
    "wrong_speed": ["proved"],
}


def lines(text):
    return text.replace("; ", "\n")


SLOW = ("contradictory", "mch", "reversed", "tied")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * n.startswith(SLOW)) for n in VERDICTS]
)
def test_a_text_that_can_be_misread_gets_its_right_verdicts(check_claims, name):
    verdicts = check_claims((DATA / f"{name}.claims").read_text("utf-8"))
    assert [each.verdict for each in verdicts] == VERDICTS[name], list(map(str, verdicts))
    assert not any(each.is_fault for each in verdicts)


ORDERED = "equation: mch; N: all; assume: x[k] < x[k+1] for k = 1..N-1; "
RUNGS = "equation: none; N: all; symbols: p; F[k] := k; "


@pytest.mark.parametrize(
    ("before", "true", "false"),
    [
        (ORDERED, "x[k] < x[k+1] for k = 1..N-1", "x[k](t+1) < x[k+1](t+1) for k = 1..N-1"),
        (
            ORDERED,
            "abs(x[1] - x[N]) = x[N] - x[1]",
            "at(abs(x[1] - x[N]), t + 1) = at(x[N] - x[1], t + 1)",
        ),
        (RUNGS, "F[sum(1, i = 1..N)] = N", "F[sum(1, i = N..9)] = 10 - N"),
        (RUNGS, "floor(sum(1, i = 2..N)) = N - 1", "floor(prod(2, i = N..9))*2^N = 1024"),
    ],
)
def test_the_proof_for_every_n_turns_the_false_twin_down_by_itself(before, true, false):
    claims = read_claims(lines(f"{before}{true}; {false}")).claims
    assert [bool(proof_for_all(claim)) for claim in claims] == [True, False]


@pytest.mark.parametrize(
    "text",
    [
        "equation: dp; N: all; assume: U[1] < 0; W[k] > 0 for k = 1..N",
        "equation: ch; N: all; m[1] > 0 if sum(m[k], k = 1..N) < 0",
        "equation: ch; N: all; assume: m[k] < 0 for k = 5..N; m[1] > 0",
        "equation: mch; N: 2; assume: x[2] < x[1]; dt(m[1]) = 0",
        "equation: none; N: all; symbols: c[1..N]; assume: sum(c[k], k = 1..N) < 0; 1 = 1",
    ],
)
def test_hypotheses_that_nothing_satisfies_prove_nothing(check_claims, text):
    (verdict,) = check_claims(lines(text))
    assert verdict.verdict in ("error", "undecided")
    assert "assumptions" in str(verdict)


def test_an_assumption_with_a_sum_that_can_be_met_keeps_the_proof(check_claims):
    (verdict,) = check_claims(lines("equation: ch; N: all; assume: m[1] < 1; m[N] > 0"))
    assert verdict and "m[1] < 1" in verdict.conditions


@pytest.mark.parametrize(
    "text",
    [
        "equation: dp; N: 3; lambda[1] != lambda[3]",
        "equation: gx; N: 5; (mu[1] - mu[2])^2 > 0",
        "equation: novikov; multiplicities: 2, 1; sign(lambda[1] - lambda[2])^2 = 1",
    ],
)
def test_the_eigenvalues_are_distinct_whatever_names_a_claim_uses(check_claims, text):
    (verdict,) = check_claims(lines(text))
    assert verdict and "the eigenvalues are distinct" in verdict.conditions


def test_a_root_sees_the_order_of_the_sites_as_an_absolute_value_does(check_claims):
    (verdict,) = check_claims(lines("equation: mch; N: 2; sqrt((x[1] - x[2])^2) = x[2] - x[1]"))
    assert verdict.verdict != "refuted"


WAVE = "equation: none; reals: x, c; u := exp(-abs(x - c*t)); "
SITES = "equation: none; N: 3; functions: q[1..N]; E := exp(-abs(q[1] - q[3])); "


@pytest.mark.parametrize(
    ("text", "condition"),
    [
        (WAVE + "dx(dx(u)) = u", "away from the peak, where -c*t + x = 0"),
        (WAVE + "partial(u, c)^2 = t^2*u^2", "away from the peak, where -c*t + x = 0"),
        (WAVE + "assume: x > c*t; dx(dx(u)) = u", None),
        (WAVE + "u^2 = exp(-2*abs(x - c*t))", None),
        (SITES + "partial(E, q[1])^2 = E^2", "away from the peak, where q_1 - q_3 = 0"),
        (SITES + "assume: q[k] < q[k+1] for k = 1..N-1; partial(E, q[1]) = E", None),
        ("equation: ch; N: 2; dt(abs(x[1] - x[2])) = dt(x[2] - x[1])", None),
    ],
)
def test_a_verdict_lists_a_kink_that_it_leaves_out(check_claims, text, condition):
    (verdict,) = check_claims(lines(text))
    listed = [each for each in verdict.conditions if each.startswith("away")]
    assert verdict and listed == [condition] * bool(condition), str(verdict)


def test_the_sign_of_a_constant_is_no_kink(check_claims):
    text = "equation: none; reals: b; fields: u; dx(sign(b)*u) = sign(b)*dx(u); "
    true, false = check_claims(lines(text + "dx(sign(b - 1/2)^2*u) = dx(u)"))
    assert true and not true.conditions
    assert false.verdict == "refuted"


def test_a_counterexample_at_a_jump_gives_every_value(check_claims):
    (verdict,) = check_claims(lines("equation: ch; N: 1; reals: x; sign(x - x[1])^2 = 1"))
    assert verdict.counterexample.values.keys() >= {"x", "lambda_1"}


def test_the_explanation_gives_the_time_of_each_hypothesis(check_claims):
    text = "equation: none; symbols: b; functions: q; assume: b > 1; assume: q > b; q > 1"
    (verdict,) = check_claims(lines(text))
    assert {"assumed always: b > 1", "assumed at the time t: q > b"} <= {*verdict.explanation}
