"""The referee's estimates of limits, integrals and distributions, against known values."""

import math

import pytest

OWN = "equation: none; symbols: p, q; reals: b, z; "
LINE = "equation: none; reals: x, b; symbols: c; "
PEAK = LINE + "u := c*exp(-abs(x - c*t)); m := u - dx(dx(u)); "
PAIR = (
    "equation: none; N: 2; reals: x; functions: q[1..N], p[1..N]; assume: q[1] < q[2]; "
    "u := sum(p[k]*exp(-abs(x - q[k])), k = 1..N); m := u - dx(dx(u)); E := exp(q[1] - q[2]); "
)
MCH = PAIR + "dt(p[k]) := 0; dt(q[k]) := 2*p[1]*p[2]*E; "

TWINS = [
    (OWN, "limit(sin(p*z)/z, z -> 0) = p", "limit(sin(p*z)/z, z -> 0) = 1"),
    (OWN, "limit(sign(z), z -> 0, left) = -1", "limit(sign(z), z -> 0) = -1"),
    (OWN, "limit((1 + p/s)^s, s -> inf) = exp(p)", "limit(p/z^2, z -> 0) = 0"),
    (OWN, "limit(exp(-p*t), t -> inf) = 0", "limit(exp(-b*t), t -> inf) = 0"),
    (OWN, "dt(limit(t*s/(1 + s), s -> inf)) = 1", "dt(limit(t*s/(1 + s), s -> inf)) = 0"),
    (OWN, "exp(z) = 1 + z + O(z^2) as z -> 0", "exp(z) = 1 + z + O(z^3) as z -> 0"),
    (OWN, "cos(z) = 1 + o(z) as z -> 0", "cos(z) = 1 + o(z^2) as z -> 0"),
    (OWN, "z + p = z*(1 + O(1/z)) as z -> -inf", "z + p = z*(1 + o(1/z)) as z -> -inf"),
    (OWN, "sinh(t) ~ exp(t)/2 as t -> inf", "sinh(t) ~ exp(t) as t -> inf"),
    (OWN, "z^2 > p*z as z -> inf", "z^2 > p*z as z -> 0"),
    (OWN, "residue(exp(p*z)/(z - b)^3, z = b) = p^2*exp(p*b)/2", "residue(1/z^2, z = 0) = 1"),
    (OWN, "residue(1/(z - p), z = inf) = -1", "residue(1/(z - p), z = inf) = 1"),
    (OWN, "coeff(sqrt(1 + z), z, 3) = 1/16", "coeff(1/sin(z), z, 1) = 1/3"),
    (OWN, "coeff(1/sin(z), z, -2) = 0", "coeff(p/sin(z), z, -1) = 0"),
    (OWN, "degree((z^3 + p)/(z + 1), z) = 2", "degree((z + p)^2 - z^2, z) = 2"),
    (OWN, "integral(z^2*exp(-p*z), z = 0..inf) = 2/p^3", "integral(z*exp(-p*z), z = 0..inf) = 2/p"),
    (OWN, "integral(1/(1 + s^2), s = -inf..inf) = pi", "integral(exp(z), z = 0..inf) = -1"),
    (OWN, "integral(exp(-z^2), z = -inf..inf) = sqrt(pi)", "integral(z, z = -inf..inf) = 0"),
    (OWN, "integral(abs(s), s = p..-q) = -(p^2 + q^2)/2", "integral(1/s^2, s = 0..1) = -1"),
    (OWN, "dt(integral(s*t, s = 0..t)) = 3*t^2/2", "dt(integral(s*t, s = 0..t)) = t^2/2"),
    (
        LINE + "G := integral(exp(-abs(x - y) - abs(y)), y = -inf..inf); ",
        "G = (1 + abs(x))*exp(-abs(x))",
        "G = exp(-abs(x))",
    ),
    (LINE, "integral(x^2*dirac(2*x - b), x = -inf..inf) = b^2/8", "dirac(2*x) = dirac(x)"),
    (LINE, "integral(sin(x)*dx(dirac(x - b)), x = -inf..inf) = -cos(b)", "x*dx(dirac(x)) = 0"),
    (LINE, "dx(sign(x)^3) = 2*dirac(x)", "dx(dx(abs(x))) = 0 weakly"),
    (PEAK, "jump(dx(u), x = c*t) = -2*c", "mean(dx(u)^2, x = c*t) = 0"),
    (PEAK, "dt(m) + dx(u*m) + dx(u)*m = 0 weakly", "dt(m) + 17*dx(u*m) + dx(u)*m = 0 weakly"),
    (MCH, "dt(m) + dx((u^2 - dx(u)^2)*m) = 0 weakly", "dt(m) + dx(u^2*m) = 0 weakly"),
    (PAIR, "dt(integral(u, x = -inf..inf)) = 2*dt(p[1] + p[2])", "integral(m, x = -inf..inf) = 0"),
    (
        "equation: dp; N: 2; assume: lambda[1] < lambda[2]; ",
        "limit(m[2], t -> inf) = 1/lambda[1]",
        "limit(m[2], t -> inf) = 1/lambda[2]",
    ),
    (LINE + "fields: F(s); ", "dt(F(x - c*t)) = -c*dx(F(x - c*t))", "dt(F(c*t)) = c*F(c*t)"),
    (OWN + "complexes: w; ", "abs(w)^2 = w*conj(w)", "abs(w)^2 = w^2"),
    (OWN, "dt(exp(complex(0, t))) = complex(-sin(t), cos(t))", "im(complex(b, z)^2) = b*z"),
]


@pytest.mark.parametrize(("before", "true", "false"), TWINS, ids=[twin[1] for twin in TWINS])
def test_a_true_claim_holds_and_its_twin_fails(opinions, before, true, false):
    assert [each.outcome for each in opinions(f"{before}{true}; {false}")] == ["held", "failed"]


@pytest.mark.parametrize(
    "claim",
    [
        "limit(integral(s*exp(-s*z), z = 0..inf), s -> inf) = 1",
        "limit(limit(sign(z - s^10), z -> 0), s -> 0) = -1",
        "limit(1/ln(z), z -> inf) = 0",
        "limit(sign(z - 10^100), z -> inf) = 1",
        "integral(sin(z)/z, z = 0..inf) = pi/2",
        "integral(abs(z^2 - 1), z = 0..2) = 2",
    ],
)
def test_what_its_estimates_cannot_reach_is_unknown_and_no_alarm(opinions, claim):
    assert [each.outcome for each in opinions(OWN + claim)] == ["unknown"]


def test_an_estimate_never_refutes(opinions):
    (opinion,) = opinions(OWN + "integral(exp(-z^2), z = -inf..inf) = 2")
    assert opinion.failure.is_estimate and not opinion.failure.refutes
    assert float(opinion.failure.left[2:]) == pytest.approx(math.sqrt(math.pi), abs=0.05)


@pytest.mark.parametrize("constraint", ["b^2 - z*b + 1 = 0", "b^2 + z^2 = 3"])
def test_points_are_found_on_a_constraint(opinions, constraint):
    left, right = constraint.split(" = ")
    claims = f"2*({left}) = 2*{right} if {constraint}; b > 0 if {constraint}"
    assert [each.outcome for each in opinions(OWN + claims)] == ["held", "failed"]
