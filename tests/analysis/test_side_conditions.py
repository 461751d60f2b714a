"""Claims of analysis whose unstated side conditions decide whether they may be proved."""

import pytest

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.checker import report_on
from peakonsym.claims.running.deciding import decide_claim

HEAD = "equation: none\nreals: x, z, a, b\ncomplexes: w\nfields: F(s), u\nfunctions: q, p\n"


def verdict_on(lines, head=HEAD):
    document = read_claims(head + lines.replace("; ", "\n"))
    found = [[decide_claim(claim, n) for n in claim.setting.sizes] for claim in document.claims]
    return report_on(document, found).verdicts[-1]


@pytest.mark.parametrize(
    "lines",
    [
        "assume: a^2 = z; a = O(1) as z -> inf",
        "assume: re(w) = z; w = O(1) as z -> inf",
        "assume: a = 2*b; assume: b = exp(t); limit(a*exp(-t), t -> inf) = 0",
        "limit(a/z, z -> inf) = 0 if a = z",
        "assume: a = x^2; integral(a, x = 0..1) = a",
        "assume: a = x - t; a*dirac(x) = a*dirac(x) + dx(a)",
        "assume: a = x - t; dx(F(a)) = 0",
        "assume: a = x - t; dx(F(a)) = ?",
        "assume: a = x; assume: u = a; dx(u) = 0",
        "assume: F(s) = a*s; limit(F(1)/a, a -> inf) = 0",
        "assume: F(s) = t*s; dt(F(1)) = 0",
    ],
)
def test_a_name_that_a_constraint_ties_to_the_variable_is_not_held_fixed(lines):
    verdict = verdict_on(lines)
    assert verdict.verdict == "undecided"
    assert "ambiguous" in verdict.reason


@pytest.mark.parametrize(
    "lines",
    [
        "assume: a^2 = b; a = O(1) as z -> inf",
        "assume: a^2 = z; limit(a/y, y -> inf) = 0",
        "dx(a*x^2) = 2*a^2 if x = a",
        "assume: F(s) = a*s; limit(F(z)/z, z -> 0) = a",
        "assume: u = a*x; dx(a*u) = a^2",
        "assume: q = a*p; dt(a*q) = a*dt(q)",
    ],
)
def test_a_constraint_that_ties_nothing_to_the_variable_is_used(lines):
    assert verdict_on(lines).verdict == "proved"


def test_an_initial_value_is_not_tied_to_the_time():
    lines = "assume: a[1](0) = c; limit(a[1]*exp(-t/lambda[1])/c, t -> inf) = 1"
    assert verdict_on(lines, "equation: ch\nN: 1\nsymbols: c\n").verdict == "proved"


@pytest.mark.parametrize(
    "claim",
    [
        "assume: a < 1; limit(a^t, t -> inf) = 0",
        "assume: a < 1; limit(exp(t*ln(a)), t -> inf) = 0",
        "limit(a^z, z -> 0) = 1",
        "residue(z, z = ln(a)) = 0",
        "integral(sign(x - ln(a))^2, x = 0..1) = 1",
        "integral(ln(a)*dirac(x - 2), x = 0..1) = 0",
        "ln(a)*x*dirac(x) = 0",
    ],
)
def test_a_root_or_logarithm_must_be_shown_to_have_a_value(claim):
    assert verdict_on(claim).verdict == "undecided"
    assert verdict_on(f"assume: a > 0; {claim}").verdict == "proved"


@pytest.mark.parametrize("outer", ["L, y = a..a", "L*dirac(y - 2), y = 0..1"])
def test_an_inner_integral_must_converge_even_if_it_drops_out(outer):
    lines = "L := integral(exp({}), x = 0..inf); " + f"integral({outer}) = 0"
    assert verdict_on(lines.format("x")).verdict == "refuted"
    assert verdict_on(lines.format("-x")).verdict == "proved"


def test_an_inequality_near_a_point_needs_real_sides():
    assert verdict_on("z + w < 2*z + w as z -> inf").verdict == "undecided"
    assert verdict_on("z + re(w) < 2*z + re(w) as z -> inf").verdict == "proved"


@pytest.mark.parametrize("claim", ["dx(sign(x)) = ? weakly", "1/(1 - z) = ? as z -> 0"])
def test_a_question_is_not_answered_in_another_sense_than_was_asked(claim):
    assert verdict_on(claim).verdict == "error"


def test_the_ends_of_a_smooth_integral_may_pass_each_other():
    left = "dt(integral(t*exp(x), x = q..p)) = exp(p) - exp(q) + t*exp(p)*dt(p)"
    assert verdict_on(f"{left} - t*exp(q)*dt(q)").verdict == "proved"
    assert verdict_on(f"{left} + t*exp(q)*dt(q)").verdict == "refuted"


def test_a_root_in_a_rate_is_listed_as_a_condition():
    verdict = verdict_on("limit(exp(-t*(1 + sqrt(a))), t -> inf) = 0")
    assert verdict.verdict == "proved"
    assert any("under a root" in condition for condition in verdict.conditions)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("assume: a > z; limit(a/z, z -> inf) = 0", "undecided"),
        ("assume: a < z; limit(a/z, z -> inf) = 0", "proved"),
        ("assume: a > z; limit(b/z, z -> inf) = 0", "proved"),
        ("assume: a > z; limit(a/y, y -> inf) = 0", "proved"),
        ("assume: a > z; limit(a/z, z -> inf) = ?", "undecided"),
        ("assume: a > b; assume: b > t; a = o(t) as t -> inf", "undecided"),
        ("assume: a > 0; limit(z/a, z -> 0) = 0 if a < z", "undecided"),
        ("assume: a < z; jump(sign(z - a), z = a) = 2", "proved"),
    ],
)
def test_an_inequality_that_ties_a_name_must_hold_near_the_limit_point(lines, expected):
    verdict = verdict_on(lines)
    assert verdict.verdict == expected
    assert expected == "proved" or "ambiguous" in verdict.reason


@pytest.mark.parametrize(
    ("given", "expected"),
    [("c = x[1]", "undecided"), ("c > x[1]", "undecided"), ("c < x[1]", "proved")],
)
def test_a_name_may_be_tied_to_the_time_through_a_peakon(given, expected):
    lines = f"assume: {given}; limit(c/t, t -> inf) = 0"
    assert verdict_on(lines, "equation: ch\nN: 1\nreals: c\n").verdict == expected


@pytest.mark.parametrize(
    "claim",
    [
        "a^2/(x^2 + a^2)*dirac(x) = dirac(x)",
        "integral(x/(x + a)*dirac(x), x = -1..1) = 0",
    ],
)
def test_a_weight_that_is_zero_over_zero_at_its_delta_is_a_case_of_its_own(claim):
    assert verdict_on(claim).verdict == "refuted"
    assert verdict_on(f"assume: a > 0; {claim}").verdict == "proved"


def test_a_pole_on_a_delta_is_left_out_like_any_zero_denominator():
    claim = "integral(b*dirac(x - a)/(z - x), x = -inf..inf) = b/(z - a)"
    assert verdict_on(claim).verdict == "proved"


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("residue(1/conj(z), z = 0) = 1", "undecided"),
        ("coeff(1/re(z), z, -1) = 1", "undecided"),
        ("residue(abs(z + 1)/z^2, z = 0) = 1", "undecided"),
        ("residue(conj(w)*abs(a)/z, z = 0) = conj(w)*abs(a)", "proved"),
    ],
)
def test_a_residue_needs_a_function_that_is_holomorphic(claim, expected):
    assert verdict_on(claim).verdict == expected


def test_the_cases_of_an_arbitrary_quotient_end_soon_after_one_is_undecided():
    claim = "fields: G(s); F(x)/G(x)*dirac(x) = F(0)/G(0)*dirac(x)"
    assert verdict_on(claim).verdict == "undecided"
    assert verdict_on(f"{claim} if G(0) != 0").verdict == "proved"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("dx(u) := 1/x; u = O(1) as x -> 0, right", "undecided"),
        ("dx(u) := 1/x; u = O(1) as x -> 1", "proved"),
        ("dx(u) := 1/(1 - x^2); limit((1 - x)*u, x -> a) = (1 - a)*limit(u, x -> a)", "undecided"),
        ("assume: partial(F(s), s) = -1/s^2; residue(F(z), z = 0) = 0", "undecided"),
        ("assume: partial(F(s), s) = -1/s^2; limit(z*F(z), z -> 0) = 0", "undecided"),
        ("assume: partial(F(s), s) = -1/s^2; residue(F(z), z = 1) = 0", "proved"),
    ],
)
def test_a_field_is_not_expanded_where_its_equation_is_singular(lines, expected):
    verdict = verdict_on(lines)
    assert verdict.verdict == expected
    assert expected == "proved" or "singular" in verdict.reason


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("dx(u) := t; dt(u) := x^2; x > 0", "error"),
        ("dx(u) := sqrt(1 + t^2); dt(u) := x^2; x^2 < 1", "error"),
        ("dx(u) := t^2; dt(u) := x*t; dx(dt(u)) = 2*t", "error"),
        ("dx(u) := t^2; dt(u) := 2*x*t; dx(dt(u)) = 2*t", "proved"),
        ("assume: dt(u) + u*dx(u) = 0; assume: u = x; exp(x) = 1", "error"),
        ("assume: dt(u) + u*dx(u) = 0; assume: u = x/t; t*dx(u) = 1", "proved"),
        ("assume: dx(u) = sqrt(x - 1); dx(u)^2 = x - 1", "proved"),
        ("assume: dx(u) = 1/(7*x - 2) + 1/(9*x - 2); dx(u) = dx(u)", "proved"),
    ],
)
def test_incompatible_equations_are_not_met_by_a_choice_of_the_point(lines, expected):
    assert verdict_on(lines).verdict == expected
