"""Limits, order terms, distributions, integrals, fields, constraints and complex numbers."""

import random
from pathlib import Path

import pytest
import sympy

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running import refereeing
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.language import limits
from peakonsym.language.plain import parse_relation
from peakonsym.language.printing import show
from peakonsym.referee.examination import Opinion

DATA = Path(__file__).parent / "data"
DERIVATIONS = Path(__file__).parents[2] / "derivations"
OWN = "equation: none\nreals: x, z, a, b\nsymbols: c\n"


@pytest.fixture
def unrefereed(monkeypatch):
    """The prover must be right by itself, with no veto to save it."""
    monkeypatch.setattr(refereeing, "examine", lambda *_: Opinion("empty"))


def verdicts(text, largest=2):
    document = read_claims(text)
    assert not document.errors
    for claim in document.claims:
        sizes = claim.setting.sizes
        small = [n for n in sizes if isinstance(n, int) and n <= largest]
        yield decide_claim(claim, small[-1] if small else sizes[0]).verdict


def last(text):
    return [*verdicts(text)][-1]


def table():
    for text in (DATA / "verdicts.txt").read_text(encoding="utf-8").split("\n---\n"):
        document, lines = read_claims(text), text.split("\n")
        assert not document.errors
        for claim in document.claims:
            expected = lines[claim.location.line - 1].partition("# ")[2] or "proved"
            yield claim, expected.split(" or ")


def wrong_verdicts():
    found = ((decide_claim(c, c.setting.sizes[0]).verdict, allowed) for c, allowed in table())
    return [str(each) for each, allowed in found if each.verdict not in allowed or each.is_fault]


def test_side_conditions_are_proved_and_never_assumed(unrefereed):
    assert wrong_verdicts() == []


@pytest.mark.slow
def test_the_referee_agrees_with_the_table():
    assert wrong_verdicts() == []


# A file, a piece of it, and what that piece is replaced with in its broken twin.
TWINS = [
    (DATA / "long_time.txt", "+ 2*sum(ln(", "+ sum(ln("),
    (DATA / "other_variables.txt", "- psi/4", "- psi/2"),
    (DATA / "pade.txt", "O(z^(-k-1))", "O(z^(-k-2))"),
    (DATA / "peaks.txt", "-p[k]*slope[k]", "p[k]*slope[k]"),
    (DERIVATIONS / "asymptotics.claims", "shift[k,i] := 2*ln", "shift[k,i] := ln"),
    (DERIVATIONS / "collision_times.claims", "= -1/t", "= 1/t"),
    (DERIVATIONS / "distributions.claims", "(3 - c)/2", "(3 + c)/2"),
    (DERIVATIONS / "liouville.claims", "m := (1 - Y^2)^2", "m := (1 - Y^2)^3"),
    (DERIVATIONS / "series.claims", "v = -inf..inf)/6", "v = -inf..inf)/3"),
]


@pytest.mark.parametrize(
    ("path", "right", "wrong"),
    [
        pytest.param(*twin, id=twin[0].stem, marks=[pytest.mark.slow] * (twin is not TWINS[1]))
        for twin in TWINS
    ],
)
def test_a_file_is_proved_and_its_twin_refuted(path, right, wrong, unrefereed):
    text = path.read_text(encoding="utf-8")
    assert {each.verdict for each in verdicts(text)} == {"proved"}
    assert "refuted" in (each.verdict for each in verdicts(text.replace(right, wrong)))


WRONG_SPEED = (
    OWN + "u := c*exp(-abs(x - 17*c*t))\nm := u - dx(dx(u))\ndt(m) + dx(u*m) + dx(u)*m = 0"
)


def test_a_peakon_of_the_wrong_speed_leaves_a_term_at_its_peak():
    left_over = "the term -32*c^2 times δ' at x = 17*c*t is left"
    assert left_over in last(WRONG_SPEED + " weakly").counterexample.remark
    assert (pointwise := last(WRONG_SPEED)).skips_kinks and left_over in pointwise.reason
    right_speed = WRONG_SPEED.replace("17*", "")
    assert "warning" not in last(right_speed).reason
    assert any("(6.9)" in condition for condition in last(right_speed + " weakly").conditions)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("limit(1/z, z -> 0) = 0", "the limit does not exist"),
        ("integral(exp(-a*x), x = 0..inf) = 1/a", "diverges"),
        ("dirac(x)*dirac(x) = 0", "two deltas"),
        ("integral(dirac(x), x = 0..1) = 1", "on an end"),
        ("integral(exp(-x^2), x = -inf..inf) = sqrt(pi)", "outside the class"),
        ("limit(exp(a*t), t -> inf) = ?", "the sign of a"),
        (f"coeff(exp(z), z, {limits.EXPANSION_ORDER}) = 0", "past the limit"),
        (f"dx(sum(abs(x - k), k = 0..{limits.BREAKPOINTS})) = 0 weakly", "past the limit"),
        ("K(s) := integral(exp(-abs(s - z) - abs(z)), z = -inf..inf)\nK(z) = 1", "ambiguous"),
    ],
)
def test_the_message_names_the_cause(line, cause, unrefereed):
    verdict = last(OWN + line)
    assert not verdict and cause in str(verdict)


@pytest.mark.parametrize(
    "formula",
    [
        "dt(sum(a[i]/(z - lambda[i]), i = 1..N))",
        "coeff(entry(prod([[1, z], [-z*lambda[i], 1]], i = 1..N), 1, 1), z, 2)",
        "m[1] + m[2]",
    ],
)
def test_an_answer_reads_back_as_a_true_claim(formula, unrefereed):
    start = f"equation: ch\nN: 2\nreals: z\n{formula} "
    answer = last(start + "= ?").reason
    assert len(answer) < 90 and last(start + answer)
    assert last(start + answer + " + 1").verdict == "refuted"


@pytest.mark.slow
def test_coefficients_agree_with_sympy(unrefereed):
    rng, z = random.Random(0), sympy.Symbol("z")
    parts = [
        sympy.exp(2 * z),
        sympy.sin(z),
        sympy.log(1 + z),
        sympy.sqrt(4 + z),
        sympy.atan(z),
        3 - z,
    ]
    for _ in range(12):
        f, g, h = (rng.choice(parts) for _ in range(3))
        formula, n = f.subs(z, z * g) / h, rng.randrange(4)
        value = sympy.series(formula, z, 0, n + 3).removeO().coeff(z, n)
        assert last(f"{OWN}coeff({formula}, z, {n}) = {value}")
        assert last(f"{OWN}coeff({formula}, z, {n}) = {value} + 1").verdict == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        "as*weakly = as + O(as) as as -> -inf for k = 1..2",
        "limit(f, x -> a, left) + mean(f, x = a) = integral(f, x = 0..inf) weakly",
        "residue(f, z = 1) = ?",
        "f ~ g as x -> 0, right",
    ],
)
def test_a_formula_is_printed_as_it_was_written(text):
    assert show(parse_relation(text)) == text
