"""Claim files: what each construct means, shown by a true claim and a false twin."""

import pytest


def outcomes(verdicts):
    return [verdict.verdict for verdict in verdicts]


def lines(text):
    return text.replace("; ", "\n")


CH, PLAIN = "equation: ch; N: 2; ", "equation: none; symbols: p, q; "

# The setting and definitions, a left side, its value, and a value that it does not have.
MEANINGS = [
    (PLAIN, "-p^2 + 2^3^2", "512 - p*p", "512 + p*p"),
    (PLAIN, "p/q*p - p/q/p", "p**2/q - 1/q", "1/q - p**2/q"),
    (PLAIN, "0.1 + 0.2", "3/10", "0.30000000000000004"),
    (PLAIN, "sum(i*j, i = 1..3, j = i..3)", "25", "36"),
    (PLAIN, "prod(i, i = 1..5 except 3) + sum(p, i = 1..0)", "40", "120"),
    (PLAIN, "det([[p, 1], [q, 2]])", "2*p - q", "2*p + q"),
    (PLAIN, "det(1/(i + j - 1), i = 1..3, j = 1..3)", "1/2160", "1/2161"),
    (PLAIN, "pf(j - i, i = 1..4, j = 1..4) + pf([[0, p], [-p, 0]])", "p", "-p"),
    (PLAIN, "floor(7/2) + ceil(7/2) + mod(-1, 3) + binomial(4, 2) + factorial(3)", "21", "18"),
    (PLAIN, "sqrt((p - q)^2)", "abs(p - q)", "p - q"),
    (PLAIN, "dt(ln(cosh(p*t)))", "p*tanh(p*t)", "p*coth(p*t)"),
    (PLAIN + "F[0] := 0; F[1] := 1; F[k] := F[k-1] + F[k-2]; ", "F[80]", "23416728348467685", "0"),
    (PLAIN + "K[i,j] := 0; K[i,i] := 1; ", "sum(K[i,2]*i, i = 1..3)", "2", "0"),
    (PLAIN + "A[2*k] := k; A[2*k+1] := -k; ", "A[6] + A[3]", "2", "4"),
    (PLAIN + "B[k] := 0; B[k] := k for k = 1..2; ", "B[2] + B[3]", "2", "5"),
    (PLAIN + "f(z) := z^2 + p; ", "f(f(q))", "(q^2 + p)^2 + p", "q^4 + 2*p"),
    (PLAIN + "S(t) := p*exp(t); ", "S(0) + at(dt(S), 0)", "2*p", "2*S"),
    (PLAIN + "symbols: c[1], c[2]; ", "sum(c[k], k = 1..2)", "c[2] + c[1]", "2*c[1]"),
    (CH, "a[1]", "a[1](0)*exp(t/lambda[1])", "a[1](0)"),
    (CH, "exp(x[2](0))", "2*a[1](0) + 2*a[2](0)", "2*a[1] + 2*a[2]"),
    (CH, "at(dt(a[1]), 0)", "a[1](0)/λ[1]", "0"),
    (CH, "alpha[0]", "1/2 + a[1] + a[2]", "a[1] + a[2]"),
    (CH, "Delta[2,0]", "det(alpha[i+j], i = 0..1, j = 0..1)", "delta[2,0]"),
    (CH, "delta[3,0] + delta[-1,0] + delta[0,5]", "1", "0"),
    (CH, "y[1]", "tanh(x[1]/2)", "tanh(x[1])"),
    (CH, "g[2]", "Delta[1,0]^2/(Delta[1,1]*Delta[0,1])", "m[2]"),
    (CH, "sum(l[k], k = 0..N)", "2", "1"),
    (CH, "dt(xi[0])", "sum(m[k]*exp(x[k] - xi[0]), k = 1..N)", "0"),
    (CH, "exp(xi[0])", "2*(delta[1,0] + theta)", "2*delta[1,0]"),
    (CH + "X[N+1-k] := delta[k,0]; ", "X[1]", "delta[2,0]", "delta[1,0]"),
    ("equation: dp; N: 2; ", "W[1] + U[1,1]", "U[1]*V[1] - U[2] + V[1]", "U[1]*V[1] + V[1]"),
    ("equation: dp; multiplicities: 2; ", "dt(a[1,1])", "a[1]/λ[1] - a[2]/λ[1]^2", "a[1]/λ[1]"),
    ("equation: dp; N: 2; antiresonant: yes; ", "U[2]", "4*c*λ[1]^2", "0"),
    ("equation: novikov; N: 1; ", "g[1]", "2*m[1]*cosh(x[1])", "m[1]*cosh(x[1])"),
    ("equation: gx; N: 2; ", "dt(x[1])", "m[1]*n[2]*exp(x[1] - x[2])", "m[1]*n[2]"),
    ("equation: gx; layout: uvu; ", "J[1,1,0,0]", "a[1]*b[1]/(lambda[1] + mu[1])", "a[1]*b[1]"),
    ("equation: mch; N: 3; ", "H[1,0,1] + dt(c)", "a[1]/(1 + lambda[1]*m[3]^2)", "a[1]"),
    ("EQUATION : Camassa-Holm; n: 1; ", "2·m[1] − 1/λ[1]", "m[1]\xa0# one peakon", "2*m[1]"),
]


@pytest.mark.parametrize(("setting", "left", "right", "wrong"), MEANINGS)
def test_meaning(check_claims, setting, left, right, wrong):
    verdicts = check_claims(lines(f"{setting}{left} = {right}; {left} = {wrong}"))
    assert outcomes(verdicts) == ["proved", "refuted"], list(map(str, verdicts))


ERRORS = [
    (CH + "lamda[1] = 1", "did you mean lambda?"),
    (CH + "delta[1] = 1", "takes 2 indices, not 1"),
    (CH + "U[1] = 1", "undeclared name U"),
    (CH + "E = e", "undeclared name E"),
    (CH + "x[k] = x[k]", "undeclared name k"),
    (CH + "x[3] = x[3]", "out of range at N = 2"),
    (CH + "0*lambda[0] = 0", "out of range"),
    (CH + "x[1/2] = 0", "must be an integer, not 1/2"),
    (CH + "alpha[-1] = 0", "cannot be negative"),
    (CH + "x[k] = 0 for k = N+1..N", "empty at every N"),
    (CH + "x[k] = 1 for k = 1..3", "out of range"),
    (CH + "m[1]/delta[3,0] = 0", "denominator is zero"),
    (CH + "0*(1/(x[1] - x[1])) = 0", "zero"),
    (CH + "(m[1] - m[1])/(m[1] - m[1]) = 1", "zero"),
    (CH + "1/(exp(x[2]) - 2*delta[1,0]) = 1/(exp(x[2]) - 2*delta[1,0])", "zero"),
    (CH + "lambda[1](2) = 1", "is not a function"),
    (CH + "x[1] := 2", "built in"),
    (CH + "symbols: t", "built in"),
    (CH + "m_t = 0", "no meaning here"),
    (CH + "2a[1] = 0", "a product needs its sign"),
    (CH + "m[1] + m[2]", "states nothing"),
    (CH + "X[1] := 1; M[k] := 1; solves(X, M)", "no definition covers X[2]"),
    (CH + "symbol: p", "did you mean symbols?"),
    (CH + "__import__('os') = 1", "syntax error"),
    (PLAIN + "0*ln(0) = 0", "logarithm"),
    (PLAIN + "sqrt(-4)^2 = -4", "not real"),
    (PLAIN + "0^0 = 1", "undefined"),
    (PLAIN + "f(z) := 1; f(1/(p - p)) = 1", "zero"),
    (PLAIN + "det([[0, 1/(p - p)], [0, 0]]) = 0", "zero"),
    (PLAIN + "S := 1/t; S(0) = S(0)", "zero"),
    (PLAIN + "A := B; B := A; A = A", "circular definition"),
    (PLAIN + "A := B; B := A; p = p", "circular definition"),
    (PLAIN + "F[k] := F[k-1]; F[1] = 1", "no base case"),
    (PLAIN + "A := 1; A := 2; A = 1", "already defined on line 3"),
    (PLAIN + "A := r; p = p", "undeclared name r"),
    (PLAIN + "K[0,j] := 1; K[i,0] := 2; K[0,0] = 1", "defined both on line 3 and line 4"),
    (PLAIN + "pf([[0, p], [p, 0]]) = p", "skew-symmetric"),
    (PLAIN + "det([[1, 2]]) = 1", "not square"),
    (PLAIN + "N = 1", "undeclared name N"),
    ("p = p", "no equation is set"),
    ("equation: ch; m[1] = m[1]", "N is missing"),
    ("equation: novikv", "did you mean novikov?"),
    ("equation: ch; N: 4..2", "is empty"),
    ("equation: ch; layout: uv; t = t", "only gx"),
    ("equation: gx; N: 3; layout: uv; t = t", "give 2 sites"),
    ("equation: gx; N: 2; n[1] = 0", "is not in v"),
    ("equation: mch; N: 3; lambda[2] = 0", "from 1 to 1"),
    ("equation: mch; N: 3; symbols: c", "built in"),
    ("equation: ch; N: all; x[k+1] = x[k+1] for k = 1..N", "out of range"),
    ("equation: ch; N: all; t = t for k = N+1..N", "empty at every N"),
    ("equation: ch; N: all; 0/(delta[k,0] - delta[k,0]) = 0 for k = 1..N", "zero"),
]


@pytest.mark.parametrize(("text", "message"), ERRORS)
def test_error(check_claims, text, message):
    (error,) = (verdict for verdict in check_claims(lines(text)) if verdict.verdict != "proved")
    assert error.verdict == "error"
    assert message in error.name
    assert error.location.line >= 1


def test_an_error_points_at_its_cause_and_spares_the_other_lines(check_claims):
    error, proved = check_claims(lines(CH + "m[1] = 2*lamda[1]; t = t"))
    assert str(error).splitlines() == [
        "<claims>:3: error: undeclared name lamda; did you mean lambda?",
        "    | m[1] = 2*lamda[1]",
        "    |          ^",
    ]
    assert proved


def test_each_n_has_its_verdict_and_a_refutation_names_the_smallest(check_claims):
    verdicts = check_claims(lines("equation: ch; N: 1..4; delta[k,0] = -delta[k,0] for k = 3..N"))
    assert [(v.n, v.verdict) for v in verdicts] == [
        (1, "proved"),
        (2, "proved"),
        (3, "refuted"),
        (4, "refuted"),
    ]
    assert "range is empty" in verdicts[0].reason
    assert "smallest N at which it fails is 3" in verdicts[3].reason
    assert verdicts[3].counterexample.claim == "the case k = 3"
    assert "minus" in verdicts[3].counterexample.remark


def test_a_later_definition_replaces_the_whole_name(check_claims):
    text = PLAIN + "X[1] := p; X[1] = p; X[2] := q; X[1] = p; X[k] := k; X[1] + X[2] = 3"
    assert outcomes(check_claims(lines(text))) == ["proved"] * 3


def test_a_new_equation_takes_back_its_own_names(check_claims):
    text = CH + "V[k] := 0; V[1] = 0; equation: dp; V[1] = 0; equation: gx; layout: uvu; N = 3"
    assert outcomes(check_claims(lines(text))) == ["proved", "refuted", "proved"]


def test_solves(check_claims):
    text = "equation: dp; N: 1; symbols: c; X[1] := c*t; M[1] := c; solves(X, M); M[1] := 2*c; "
    verdicts = check_claims(lines(text + "solves(X, M); N: 2; solves(x, m)"))
    assert outcomes(verdicts) == ["proved", "refuted", "proved"]


def test_every_n(check_claims):
    true, late, gap, bounded = check_claims(
        lines(
            "equation: ch; N: all; "
            "delta[k+1,n]*delta[k-1,n+2] = delta[k,n]*delta[k,n+2] - delta[k,n+1]^2"
            " for k = 1..N, n = 0..1; "
            "delta[k,0]*delta[k,1] = -delta[k,0]*delta[k,1] for k = 6..N; "
            "equation: novikov; "
            "exp(2*x[k+1]) - exp(2*x[k]) = U[N-k]^4/(W[N-k-1]*W[N-k]) for k = 1..N-1; "
            "equation: ch; prod(N - i, i = 1..4)*sum(a[k], k = 1..N) = 0"
        )
    )
    assert true and gap and true.n == "all"
    assert (late.verdict, late.counterexample.n) == ("refuted", 6)
    assert (bounded.verdict, bounded.counterexample.n) == ("refuted", 5)  # it holds up to N = 4


def test_a_system_with_no_claims_may_leave_n_to_the_command(check_claims):
    system = "equation: none\nfunctions: w[1..N]\nw[N+1] := 0\n"
    assert check_claims(system) == []
    assert [each.verdict for each in check_claims(system + "w[0] := M")] == ["error"]
    assert "error" in [each.verdict for each in check_claims(system + "1 = 1")]
