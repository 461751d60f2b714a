"""An author's sums: what is recognised has the value of the formula when that is written out."""

import random

import pytest
import sympy

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.binding.assembly import plain_binder
from peakonsym.claims.binding.formal import FormalSeries
from peakonsym.claims.binding.recognition import recognise
from peakonsym.claims.binding.sum_atoms import SumAtoms
from peakonsym.claims.reading.claim_file import read_claims

HEAD = """
equation: none
N: 4
symbols: z[1..N], c[1..N], y[1..N-1], b[1..N-1], h
w[i] := c[i]*exp(z[i]*t)
Gap(I) := prod(z[j] - z[i], i < j in I)
A[r] := sum(z[i]^r*w[i], i = 1..N)
"""
OVER, BOTH = "I in subsets(1..N, k)", "I in subsets(1..N, k), J in subsets(1..N-1, k-1)"
WEIGHTS, SQUARES = "prod(z[i]^n*w[i], i in I)", "prod((z[i] - z[j])^2, i < j in I)"
TWINS = "prod(b[j], j in J)*prod((y[i] - y[j])^2, i < j in J)"
SQUARE, EVEN = "r = 0..k-1, s = 0..k-1", "r = 1..2*k-2, s = 1..2*k-2"
PAIRS = "i = 1..N, j = 1..N"

HANKEL = [
    f"sum({WEIGHTS}*{SQUARES}, {OVER})",
    f"sum(Gap(I)^2*{WEIGHTS}, {OVER})",
    f"sum(prod(z[i], i in I)^n*prod(exp(t*z[i])*c[i]/2, i in I)*Gap(I)*Gap(I)*h, {OVER})",
    f"sum(prod(w[i]*z[i]^n*prod(z[i] - z[j], j in I except i), i in I), {OVER})",
    f"sum({SQUARES}*prod(c[i]*z[i]^n, i in I)*exp(t*sum(z[i], i in I)), {OVER})",
    f"det(A[n+r+s], {SQUARE})",
    "det((-1)^r*h^(2*s)*3*A[r+s-2], r = 1..k, s = n..n+k-1)",
]
RECOGNISED = [
    *((text, Kernel.HANKEL) for text in HANKEL),
    (f"sum({WEIGHTS}*prod((h/z[i] - h/z[j])^2*z[i]*z[j], i < j in I), {OVER})", Kernel.HANKEL),
    (
        f"sum(prod(z[i]^(2*n+1), i in I)*prod((z[i]^2 - z[j]^2)^2, i < j in I), {OVER})",
        Kernel.HANKEL,
    ),
    (f"det(A[n-r-s], {SQUARE})", Kernel.HANKEL),
    (f"det(A[2*r+2*s+1], {SQUARE})", Kernel.HANKEL),
    (f"sum({WEIGHTS}*{SQUARES}/prod(2*z[i] + 2*z[j], i < j in I), {OVER})", Kernel.PFAFFIAN),
    (
        f"pf(sum(w[i]*w[j]*z[i]^(n+r)*z[j]^(n+s)*(z[i] - z[j])/(z[i] + z[j]), {PAIRS}), {EVEN})",
        Kernel.PFAFFIAN,
    ),
    (
        f"pf(2^(r+s)*sum(c[i]*c[j]*z[j]^r*z[i]^s*(z[i] - z[j])/(z[i] + z[j]), {PAIRS}), {EVEN})",
        Kernel.PFAFFIAN,
    ),
    (
        f"sum({WEIGHTS}*{SQUARES}*{TWINS}*prod(z[i]/(y[j] + z[i]), j in J, i in I), {BOTH})",
        Kernel.CAUCHY,
    ),
    (
        f"det(sum(c[i]*b[j]*z[i]^(s+n)*y[j]^r/(z[i] + y[j]), i = 1..N, j = 1..N-1), {SQUARE})",
        Kernel.CAUCHY,
    ),
]
LOOK_ALIKES = [
    f"sum({WEIGHTS}*prod((z[i] - z[j])^4, i < j in I), {OVER})",
    f"sum({WEIGHTS}*Gap(I), {OVER})",
    f"sum({WEIGHTS}*prod((z[i] - 2*z[j])^2, i < j in I), {OVER})",
    f"sum({WEIGHTS}*prod((z[i] - c[j])^2, i < j in I), {OVER})",
    f"sum({WEIGHTS}*prod((z[i] - z[j] + 1)^2, i < j in I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}*prod(z[i], i < j in I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}*prod(z[i] + z[j], i < j in I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}/prod(c[i] + c[j], i < j in I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}*prod(i, i in I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}*prod((-1)^i, i in I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}*prod(z[i] + k, i in I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}*sum(z[i], i in I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}*prod(c[i], i in I except 2), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}*prod(c[i], i = 1..N except I), {OVER})",
    f"sum({WEIGHTS}*{SQUARES}, I in subsets(1..N except 2, k))",
    f"sum({WEIGHTS}*{SQUARES}, I in subsets(1..k+1, k))",
    f"sum({WEIGHTS}*{SQUARES}*{TWINS}/prod(z[i] - y[j], i in I, j in J), {BOTH})",
    f"sum({WEIGHTS}*{SQUARES}*{TWINS}/prod(z[i] + b[j], i in I, j in J), {BOTH})",
    f"det(A[r+2*s], {SQUARE})",
    f"det(A[r*s], {SQUARE})",
    f"det(A[r+s] + 1, {SQUARE})",
    f"det(h^(r*s)*A[r+s], {SQUARE})",
    f"det((r + s + 1)*A[r+s], {SQUARE})",
    "det(sum((-1)^i*z[i]^(r+s), i = 1..N), r = 1..2*k, s = 1..2*k)",
    f"det(sum(z[i]^r*c[i]^s, i = 1..N), {SQUARE})",
    f"det(sum(c[i]^r*z[j]^s/(z[i] + z[j]), {PAIRS}), {SQUARE})",
    f"pf(sum(c[i]*z[i]^r*z[j]^s*(z[i] - z[j])/(z[i] + z[j]), {PAIRS}), {EVEN})",
    f"pf(A[r+s], {EVEN})",
]


def claim_about(text):
    (claim,) = read_claims(f"{HEAD}{text} = 0 for k = 1..N, n = 0..1").claims
    return claim


def for_every_size(text):
    claim = claim_about(text)
    indices = {name: sympy.Symbol(name, integer=True) for name in "kn"}
    return recognise(
        claim.statement.sides[0], indices, FormalSeries(plain_binder(claim, "all", symbolic=True))
    )


def at_a_point(value):
    """The exact value where t = 0, so that the exponentials are 1."""
    numbers = {
        symbol: sympy.Integer(random.Random(symbol.name).randrange(2, 10**6) * (symbol.name != "t"))
        for symbol in value.free_symbols
    }
    return value.xreplace(numbers).doit()


@pytest.mark.parametrize(("text", "kernel"), RECOGNISED)
def test_a_recognised_sum_has_its_written_value(text, kernel):
    assert for_every_size(text).kernel is kernel
    claim = claim_about(text)
    for k, n in [(2, 1), (3, -2)]:
        indices, binder = {"k": sympy.Integer(k), "n": sympy.Integer(n)}, plain_binder(claim, 4)
        atoms = SumAtoms(binder)
        value = binder.value(claim.statement.sides[0], indices)
        ((atom, total),) = atoms.sums.items()
        assert total.kernel is kernel
        expected = at_a_point(plain_binder(claim, 4).value(claim.statement.sides[0], indices))
        assert at_a_point(value.xreplace({atom: binder.written_out(atom)})) == expected != 0


def test_one_measure_written_in_several_ways_is_the_same():
    assert len({for_every_size(text).measures for text in HANKEL}) == 1
    found = for_every_size(HANKEL[1])
    assert (str(found.sizes), str(found.labels), found.factor) == ("(k,)", "(n,)", 1)


@pytest.mark.parametrize("text", LOOK_ALIKES)
def test_a_look_alike_is_not_recognised(text):
    assert for_every_size(text) is None


def test_a_missing_node_gives_another_measure():
    whole = for_every_size(HANKEL[0])
    assert for_every_size(HANKEL[0].replace("1..N", "2..N")).measures != whole.measures
