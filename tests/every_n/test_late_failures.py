"""A small N must not deceive: each claim here holds up to N = 12 at least, and fails later.

The theorems are asked directly, so no trial at a single N can hide a fault in their conditions.
The referee, which shares no code with them, confirms that each claim is what it is said to be.
"""

import pytest

from peakonsym.claims.every_n.elementary.prover import prove
from peakonsym.claims.every_n.elementary.terms.integers import OutOfReach
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.checker import with_earlier
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.referee.examination import examine

HEAD = "equation: none\nN: all\nreals: z, g[1..N]\nsymbols: p[1..N]\nfunctions: x[1..N], m[1..N]\n"
RECURSION = "v[0] := 0\nv[k] := v[k-1] + g[k] for k = 1..N\n"


def zero_up_to(last, letter):
    return "*".join(f"({letter} - {at})" for at in range(last + 1))


# The N at which each claim is first false or first has no meaning, and its text.
LATE = {
    "N as a number": (14, f"{zero_up_to(13, 'N')} = 0"),
    "a bound index as a number": (14, f"sum({zero_up_to(13, 'k')}*g[k], k = 1..N) = 0"),
    "a free index as a number": (14, f"{zero_up_to(13, 'k')}*g[k] = 0 for k = 1..N"),
    "a count under abs": (15, "abs(sum(1, k = 1..N) - 14) = 14 - N"),
    "an index under sign": (14, "sum(g[k]*sign(27/2 - k), k = 1..N) = sum(g[k], k = 1..N)"),
    "a distance under abs": (16, "sum(abs(i - j - 14) + i - j - 14, i = 1..N, j = 1..N) = 0"),
    "a far neighbour": (14, "sum(g[k]*g[k+13], k = 1..N-13) = 0"),
    "a far partner in a range": (14, "sum(g[i]*g[j], i = 1..N, j = i+13..N) = 0"),
    "a far partner in a case": (14, "sum(cases(g[i] if i = j + 13, 0), i = 1..N, j = 1..N) = 0"),
    "a far free partner": (14, "cases(g[i] if i > j + 12, 0) = 0 for i = 1..N, j = 1..N"),
    "a chain of near partners": (
        13,
        "sum(g[i]*g[l], i = 1..N, j = i+4..N, k = j+4..N, l = k+4..N) = 0",
    ),
    "far from both ends": (15, "sum(g[k], k = 8..N-7) = 0"),
    "a fixed member": (13, "sum(cases(m[13] if k = 13, 0), k = 1..N) = 0"),
    "a late condition": (14, "g[k] = 0 for k = 1..N if N > 13"),
    "mod": (13, "sum(cases(g[k] if mod(k, 13) = 0, 0), k = 1..N) = 0"),
    "floor": (13, "sum(g[k], k = 1..floor(N/13)) = 0"),
    "min": (14, "sum(g[min(k, 13)], k = 1..N) = sum(g[k], k = 1..N)"),
    "a late case of a definition": (13, "F[k] := 0\nF[13] := 1\nsum(F[k], k = 1..N) = 0"),
    "a late case of an ODE": (
        13,
        "dt(m[k]) := 0 for k = 1..12\ndt(m[k]) := 1 for k = 13..N\ndt(sum(m[k], k = 1..N)) = 0",
    ),
    "an ODE that ends": (13, "dt(m[k]) := 0 for k = 1..12\ndt(prod(m[k], k = 1..N)) = 0"),
    "a far neighbour in an ODE": (
        14,
        "dt(m[k]) := cases(m[k+13] if k + 13 <= N, 0)\ndt(sum(m[k], k = 1..N)) = 0",
    ),
    "a late case of a recursion": (
        13,
        RECURSION + "v[13] := 0\nv[k] = sum(g[j], j = 1..k) for k = 0..N",
    ),
    "a late case in a recursion's body": (
        14,
        "v[0] := 1\nv[k] := cases(2*v[k-1] if k < 14, v[k-1])\nv[N] = 2^N",
    ),
    "a recursion that looks far back": (
        14,
        "v[k] := cases(0 if k < 1, 0*v[k-1] + v[k-13] + 1)\nv[k] = 1 for k = 1..N",
    ),
    "a late circle": (
        13,
        "v[0] := 0\nv[k] := v[k-1]\nv[13] := v[14]\nv[k] - v[k] = 0 for k = 0..N",
    ),
    "a late factor": (13, "prod(cases(2 if k = 13, 1), k = 1..N) = 1"),
    "a late factor of a matrix product": (
        13,
        "det(prod([[1, g[k]], [cases(1 if k = 13, 0), 1]], k = 1..N)) = 1",
    ),
    "a late term of the other sign": (14, "sum((27/2 - k)*p[k], k = 1..N) > 0"),
    "a growing sum": (14, "sum(1, k = 1..N) < 14"),
    "a bound on the gaps": (
        15,
        "assume: 0 < x[k+1] - x[k] < 1 for k = 1..N-1\nx[N] - x[1] < 13",
    ),
    "a bound on the gaps, in an identity": (
        15,
        "assume: 0 < x[k+1] - x[k] < 1 for k = 1..N-1\nsign(13 - x[N] + x[1]) = 1",
    ),
    "a bound on the gaps, in a root": (
        15,
        "sign(13 - x[N] + x[1]) + 0*sum(ln(1 - (x[k+1] - x[k])^2), k = 1..N-1) = 1",
    ),
    "an order that stops": (
        14,
        "assume: x[k] < x[k+1] for k = 1..N-1 if k < 13\nx[1] < x[k] for k = 2..N",
    ),
    "a sum under a function": (
        14,
        "assume: 0 < g[k] < 1 for k = 1..N\nsign(13 - sum(g[k], k = 1..N)) = 1",
    ),
    "a sum in a denominator": (13, "0/(sum(1, k = 1..N) - 13) = 0"),
    "a factor of a sum in a denominator": (13, "S := sum((N - 13)*p[i], i = 1..N)\nS*(1/S) = 1"),
    "a sum that cancels in a denominator": (13, "0/(sum(z, k = 1..N) - 13*z) = 0"),
    "an index in a denominator": (
        13,
        "sum(g[k]/(k - 13), k = 1..N) = sum(g[k]/(k - 13), k = 1..N)",
    ),
    "members that coincide late": (
        14,
        "cases(0/(g[k] - g[14]) if k > 13, 0) = 0 for k = 1..N",
    ),
    "a family that is partly declared": (
        13,
        "reals: e[1..12]\nsum(e[k], k = 1..N) = sum(e[k], k = 1..N)",
    ),
    "a family that is partly positive": (
        13,
        "symbols: e[1..12]\nreals: e[13..N]\nsum(abs(e[k]) - e[k], k = 1..N) = 0",
    ),
    "a family that is partly defined": (
        13,
        "symbols: e[1..12]\ne[k] := -1 for k = 13..N\nsum(abs(e[k]) - e[k], k = 1..N) = 0",
    ),
    "a whole exponent on a negative base": (
        13,
        "F[k] := cases(2*k if k < 13, 1)\nz^(F[k]*k*k + 0*k) = abs(z)^(F[k]*k*k) for k = 1..N",
    ),
    "an earlier case that has no value": (
        14,
        "v[0] := 0\nv[k] := v[k-1] + cases(abs(g[k]) - g[k] if k > 12, 0)\n"
        "v[k] + 0*ln(g[k]) = 0 for k = 1..N",
    ),
    "a lemma that is false": (
        13,
        "F[k] := cases(0 if k < 13, 1)\nF[k] = 0 for k = 1..N\nsum(F[k], k = 1..N) = 0",
    ),
    "a lemma outside its range": (
        13,
        "v[0] := 0\nv[k] := v[k-1] + cases(0 if k < 13, 1)\n"
        "v[k] = 0 for k = 0..N if k < 13\nv[N] = 0",
    ),
    "a lemma that has no value": (
        13,
        "v[0] := 0\nv[k] := v[k-1] + cases(0 if k < 13, abs(z) - z)\n"
        "v[k] + 0*ln(z) = 0 for k = 0..N\nv[N] = 0",
    ),
    "a lemma under its own condition": (
        13,
        "v[0] := 0\nv[k] := v[k-1] + cases(0 if k < 13, abs(z) - z)\n"
        "v[k] = 0 for k = 0..N if z > 0\nv[N] = 0",
    ),
    "a lemma about a name that has changed": (
        13,
        "v[k] := 0\nv[k] = 0 for k = 0..N\nv[k] := cases(0 if k < 13, 1)\nv[N] = 0",
    ),
}
# These fail only on a small set of points, which the referee does not draw.
RARE = {
    "a bound on the gaps",
    "a bound on the gaps, in an identity",
    "a bound on the gaps, in a root",
    "a sum under a function",
}
LONG = {"a far free partner", "a late factor of a matrix product", "a bound on the gaps, in a root"}


def last_claim(text):
    document = read_claims(HEAD + text)
    assert not document.errors
    return with_earlier(document.claims)[-1]


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG)) for name in LATE]
)
def test_a_claim_that_fails_late_is_not_proved(name):
    with pytest.raises(OutOfReach):
        prove(last_claim(LATE[name][1]), 1, lambda claim: None)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(LATE.keys() - RARE))
def test_each_claim_does_fail_late(name):
    first, text = LATE[name]
    claim = last_claim(text)
    assert not examine(claim, 12).objects
    assert examine(claim, first).objects or not decide_claim(claim, first).verdict


@pytest.mark.parametrize(
    ("text", "conditions"),
    [
        ("0/sum(k*g[k], k = 1..N) = 0", ()),
        ("0/(z - sum((k - 13)*g[k], k = 1..N)) = 0", ()),
        (RECURSION + "0/(z + v[N]) = 0", ()),
        ("v[0] := 0\nv[k] := v[k-1] + (k - 7)*z\n0/v[N] = 0", ("where v[N] != 0",)),
    ],
)
def test_a_denominator_has_values_at_every_n_or_is_a_condition(text, conditions):
    assert prove(last_claim(text), 1, lambda claim: None).conditions == conditions


def test_a_failing_small_case_gives_the_counterexample():
    verdict = decide_claim(last_claim(LATE["a far neighbour"][1]), "all").verdict
    assert (verdict.verdict, verdict.counterexample.n) == ("refuted", 14)


def test_an_index_that_leaves_its_range_late_is_an_error():
    verdict = decide_claim(last_claim(LATE["a family that is partly declared"][1]), "all").verdict
    assert verdict.verdict == "error" and "e[13]" in verdict.name


@pytest.mark.slow
@pytest.mark.parametrize(
    "bound", ["x[N] <= x[1] + 1/2\nassume: x[k+1] > x[k] + 1/30 for k = 1..N-1", "N < z < 20"]
)
def test_hypotheses_that_fail_late_prove_nothing(bound):
    claim = last_claim(f"assume: {bound}\nsum(g[k] - g[k+1], k = 1..N-1) = g[1] - g[N]")
    verdict = decide_claim(claim, "all").verdict
    assert verdict.verdict == "undecided" and "no values are found" in verdict.reason


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "assume: prod(p[k], k = 1..N) < 13 - N\nN + prod(p[k], k = 1..N)/2 < 13",
        "assume: 0 < sum(p[k], k = 1..N) < 13 - N\nN + sum(p[k], k = 1..N)/2 < 13",
        "N + sum(p[k], k = 1..N)/2 < 13 if sum(p[k], k = 1..N) < 13 - N",
        "assume: 0 < dt(x[1]) < 13 - N\nN + dt(x[1])/2 < 13",
    ],
)
def test_a_hypothesis_that_is_not_met_at_every_n_proves_nothing(text):
    assert decide_claim(last_claim(text), "all").verdict.verdict == "undecided"


@pytest.mark.parametrize("order", ["", "assume: x[k] < x[k+1] for k = 1..N-1\n"])
def test_a_late_kink_is_listed_unless_it_is_excluded(order):
    claim = last_claim(order + "dt(sum(sign(x[k] - x[k-1]), k = 13..N)) = 0")
    assert len(prove(claim, 1, lambda claim: None).conditions) == (not order)
