"""The language of an author's own system: each form with a true claim and a false twin."""

import pytest

import peakonsym as ps
from peakonsym.language.plain import parse_relation
from peakonsym.language.printing import show
from peakonsym.language.typesetting import typeset

NONE = "equation: none; "
CONSTANTS = NONE + "N: 3; symbols: p, q, z[1..N]; reals: b; "
MOVING = NONE + "N: 3; reals: b; functions: f, g, y[1..N]; "
FIELDS = NONE + "fields: u, v; "
MATRICES = CONSTANTS + "A := [[p, 1], [0, q]]; B := [[0, b], [1, 0]]; "
CH = "equation: ch; N: 2; H := sum(m[i]*m[j]*exp(-abs(x[i] - x[j])), i = 1..N, j = 1..N)/2; "
REPEATED = "equation: dp; multiplicities: 2; "
TAU = "T[k] := sum(prod(exp(z[i]*t), i in I)*prod((z[i] - z[j])^2, i < j in I), I in subsets(1..N, k)); "  # noqa: E501
CAUCHY = (
    "symbols: w[1..N]; S[k,l] := sum(prod(p + 0*z[i], i in I)*prod(sqrt(y[j]), j in J)"
    "*prod((z[i] - z[j])^2, i < j in I)*prod((w[i] - w[j])^2, i < j in J)"
    "/prod(z[i] + w[j], i in I, j in J), I in subsets(1..N, k), J in subsets(1..N, l)); "
)

# What comes before, a claim that holds, and one that does not.
TWINS = [
    (CONSTANTS, "abs(p) = p", "abs(b) = b"),
    (CONSTANTS, "sign(b)*b = abs(b)", "sign(b)^2 = 1 + sign(p - p) + sign(-2)"),
    (CONSTANTS, "p^2 + q^2 >= 2*p*q", "p^2 + q^2 > 2*p*q"),
    (CONSTANTS, "p + b^2 != 0", "b^2 != 0"),
    (CONSTANTS + "assume: 0 < b < p; ", "b^2 < p^2", "b^2 < p"),
    (CONSTANTS, "abs(t) = t if t > 0", "abs(t) = t"),
    (CONSTANTS, "(-1)^k = 1 for k = 1..4 if mod(k, 2) = 0", "(-1)^k = 1 for k = 1..4 if k > 1"),
    (CONSTANTS, "sin(2*b) = 2*tan(b)*cos(b)^2", "cot(b)*sec(b) = -csc(b)"),
    (CONSTANTS, "cos(b + pi) = -cos(b)", "cos(b + pi/2) = sin(b)"),
    (CONSTANTS + "pi := 3; sign(s) := s; ", "sign(pi) = 3", "sign(pi) = 1"),
    (CONSTANTS + "F[k] := cases(p if k = 1, q if k < N, 0); ", "F[1] + F[3] = p", "F[2] = p"),
    (
        CONSTANTS + "e[k] := sum(prod(z[i], i in I), I in subsets(1..N, k)); ",
        "sum(e[k], k = -1..N+1) = prod(1 + z[i], i = 1..N)",
        "e[2] = z[1]*z[2] + z[2]*z[3]",
    ),
    (
        CONSTANTS + "S(I) := prod(z[j], j = 1..N except I); ",
        "sum(S(I), I in subsets(1..N)) = prod(1 + z[i], i = 1..N)",
        "sum(S(I)*I[1], I in subsets(1..N, 2)) = z[3] + z[2] + z[1]",
    ),
    (CONSTANTS + TAU, "T[1]*dt(dt(T[1])) - dt(T[1])^2 = T[2]", "T[2](0) = T[2]"),
    (CONSTANTS + TAU, "T[3](0) = prod((z[i] - z[j])^2, i < j in 1..N)", "T[1](0) = 1"),
    (MATRICES, "transpose(A*B) = transpose(B)*transpose(A)", "A*B = B*A"),
    (MATRICES, "A^2 - trace(A)*A + det(A)*identity(2) = 0", "A^2 = 0"),
    (MATRICES, "A^(-3)*A^5*B = A*A*B", "B/A = A^(-1)*B"),
    (MATRICES + "S[k] := A + k*B; ", "prod(S[k], k = 0..1) = A*(A + B)", "entry(S[1], 1, 2) = 1"),
    (MATRICES, "[[1, 0]]*A*[[0], [1]] = 1", "[[0, 1]]*A*[[1], [0]] = 1"),
    (MOVING, "dt(f*g) = dt(f)*g + f*dt(g)", "dt(f) = 0"),
    (MOVING + "dt(dt(f)) := -f; ", "dt(f^2 + dt(f)^2) = 0", "dt(f^2) = 0"),
    (MOVING + "dt(f) := g; dt(g) := b; ", "at(dt(dt(f^2)), 0) = 2*g(0)^2 + 2*b*f(0)", "dt(f) = b"),
    (MOVING, "f(t + 1 - 1) = f", "f(1) = f(2)"),
    (
        MOVING + "y[0] := 0; y[N+1] := 0; dt(y[k]) := y[k]*(y[k+1] - y[k-1]); ",
        "dt(sum(y[k], k = 1..N)) = 0",
        "dt(prod(y[k], k = 1..N)) = 0",
    ),
    (MOVING + "L := dt(f)^2*f; ", "partial(L, dt(f)) = 2*f*dt(f)", "partial(L, f) = 0"),
    (MOVING + "Q(s) := s^3; R(s) := partial(Q(s), s); ", "R(2) = 12", "R(f) = 3*f^2*dt(f)"),
    (MOVING + "w(s, t) := s*t; V(s, t) := dt(w(s, t)); ", "V(f, 1) = f", "w(f, 1) = f*t"),
    (FIELDS, "dx(dt(x*u)) = dt(u(x, t)) + x*dt(dx(u))", "dx(u*v) = dx(u)*dx(v)"),
    (FIELDS + "dt(u) := u*dx(u); ", "dt(u^2) = dx(2*u^3/3)", "dt(dx(u)) = u*dx(dx(u))"),
    (FIELDS + "dx(dx(u)) := v*u; ", "dt(dx(dx(u))) = dt(u*v)", "dx(dx(dx(u))) = v*dx(u)"),
    (
        FIELDS + "N: 2; symbols: z[1..N]; dt(u) := u; " + TAU.replace("*t)", "*dt(u))"),
        "T[1] = exp(z[1]*u) + exp(z[2]*u)",
        "T[1] = exp(z[1]*v) + exp(z[2]*v)",
    ),
    (NONE + "functions: x; dt(x) := 1; G(v, t) := dt(v*t); ", "G(x, t) = x", "G(x, t) = x + t"),
    (
        NONE + "F(M, t) := trace(M) + t; A := [[t, 0], [0, t]]; ",
        "F(A, 5) = 2*t + 5",
        "F(A, 5) = 15",
    ),
    (NONE + "reals: x; U(x, t) := exp(x - t); ", "U(2*x, 0) = exp(2*x)", "U(2*x, 0) = exp(x)"),
    (CONSTANTS + TAU.replace("z[i] - z[j]", "z[i]^0 - z[j]^0"), "T[2] = 0", "T[1] = 0"),
    (CONSTANTS + TAU.replace(")^2", ")^2*ln(b)"), "T[1] > 0", "b > 0 if T[1] > 0"),
    (CONSTANTS + "reals: y[1..N]; " + CAUCHY, "S[1,0] = 3*p", "y[1] >= 0 if S[1,0] > 0"),
    (NONE + "F[0] := 5; symbols: g; assume: g > 1; F[k] := g*k; ", "F[0] = 5", "F[0] = 0"),
    (NONE + "A := 5; symbols: g; A := g; ", "A = g", "A = 5"),
    (MOVING + "P(u, v) := partial(u, f)*partial(v, g); ", "P(f, g) = 1", "P(f, g) = 0"),
    (NONE + "reals: x; G(v) := partial(v*x, v); ", "G(x) = x", "G(x) = 2*x"),
    (
        CONSTANTS + "I[k] := 7; " + TAU.replace("sum(", "sum(I[1]*").replace("*t)", ")"),
        "T[1] = sum(i*exp(z[i]), i = 1..N)",
        "T[1] = sum(7*exp(z[i]), i = 1..N)",
    ),
    (
        CONSTANTS + "reals: y[1..N]; " + TAU.replace("z[i] - z[j]", "1/y[i] - 1/y[j]"),
        "y[1]^2*T[1] >= 0",
        "y[1]^2*T[1] > 0",
    ),
    (
        CONSTANTS + "F(v, t) := dt(sum(v*t^i, i = 1..N)); ",
        "det(F(p, t)*r + s, r = 1..2, s = 1..2) = -F(p, t)",
        "det(F(p, t)*r + s, r = 1..2, s = 1..2) = F(p, t)",
    ),
    (NONE + "reals: x; w(x) := x^2; V(x) := dx(w(x)); ", "V(3) + V(x) = 6 + 2*x", "V(3) = 0"),
    (NONE + "reals: x; w := exp(x - t); U(x, t) := w; ", "U(t, x) = 1/w", "U(1, t) = U(2, t)"),
    (NONE + "reals: x; w := exp(x); U(x) := x*w; ", "U(2*x) = 2*x*w^2", "U(2*x) = 2*x*w"),
    (NONE + "reals: x; U := x; w(x) := dx(U); ", "w(1) = 1", "w(1) = 0"),
    (
        NONE + "reals: x, q; u(x) := exp(x - q); M(f) := f - dx(dx(f)); m(x) := M(u(x)); ",
        "m(x)^2 + m(q)^2 + m(0)^2 = 0",
        "m(0) = exp(-q)",
    ),
    (FIELDS + "K(f, x) := dx(x*f); ", "K(u, x) = u + x*dx(u)", "K(u, x) = u"),
    (CONSTANTS + "P(z) := prod(z - z[i], i = 1..N); ", "P(z[2]) = 0", "P(p) = 0"),
    (CONSTANTS + "w := b; G(b) := b*w; ", "G(b) = b^2", "G(b) = b"),
    (MOVING + "L := g*dt(f); dt(f) := b; ", "partial(L, g) = b", "partial(L, g) = 0"),
    (CH, "dt(m[k]) = -partial(H, x[k]) for k = 1..N", "dt(x[1]) = partial(H, m[2])"),
    (CH, "dt(H) = sign(x[1] - x[1])", "at(dt(H), 0) = 1"),
    (CH + "assume: lambda[1] < lambda[2]; ", "1/lambda[1] > 1/lambda[2]", "a[1] < a[2]"),
    (CH + "a[0] := 1/2; ", "sum(a[k], k = 0..N) = alpha[0]", "a[0] = a[1]"),
    (CONSTANTS + "P(s) := sum(z[i+1]*s^i, i = 0..2); ", "P(0) = z[1]", "P(0) = 0"),
    (REPEATED, "at(dt(ln(abs(a[2]))), 0) = 1/λ[1]", "at(dt(abs(a[2])), 0) = a[2](0)/λ[1]"),
    (REPEATED, "at(sign(a[2]), 1) = sign(a[2])", "at(sqrt(a[2]^2), 0) = a[2](0)"),
    ("equation: dp; N: 4; antiresonant: 2; ", "dt(c[2]) = 0", "c[1] = c[2]"),
    (MOVING + "dt(f) := f; assume: b > 0; equation: none; ", "dt(b) = 0", "dt(f) = f"),
]


def lines(text):
    return text.replace("; ", "\n")


@pytest.mark.parametrize(("before", "true", "false"), TWINS, ids=[twin[1] for twin in TWINS])
def test_meaning(check_claims, before, true, false):
    verdicts = check_claims(lines(f"{before}{true}; {false}"))
    assert [each.verdict for each in verdicts] == ["proved", "refuted"], list(map(str, verdicts))
    for tree in map(parse_relation, (true, false)):
        assert parse_relation(show(tree)) == tree
        assert typeset(tree).count("{") == typeset(tree).count("}")


# A file, how many lines from its end the error is, and a part of the message.
ERRORS = [
    (MOVING + "dt(f) := 1; dt(dt(f)) := 0; f = f", 1, "already has an ODE, on line 5"),
    (MOVING + "dt(y[k]) := 1; dt(y[1]) := 0", 0, "already has an ODE"),
    (MOVING + "dt(y[k]) := 1 for k = 2..N; dt(y[N]) := 0; y[1] = y[1]", 1, "y[3] already has"),
    (MOVING + "dt(b) := 1", 0, "is a real constant"),
    (MOVING + "dt(h) := 1", 0, "not declared under `functions:`"),
    (MOVING + "dt(f) := dt(g); dt(g) := dt(f); dt(f) = 1", 2, "circular"),
    (MOVING + "fields: u; dt(f) := u; dt(f) = u", 1, "depends on x"),
    (MOVING + "y[3] := 0; y[3] = 0", 1, "is declared, and cannot be defined"),
    (MOVING + "reals: f", 0, "already a function"),
    (MOVING + "y[4] = 0", 0, "undeclared name y[4] at N = 3"),
    (MOVING + "dx(f) = 0", 0, "needs the variable x"),
    (MOVING + "partial(f, g) = 0", 0, "unknown function"),
    (MOVING + "dt(f) := g; partial(g^2, dt(f)) = 0", 0, "not free to vary"),
    (MOVING + "assume: f := g", 0, "only an equality or an inequality"),
    (MOVING + "assume: h > 0; f = f", 1, "undeclared name h"),
    (MOVING + "assume: 0 < f < 0; f = g", 0, "nothing satisfies"),
    (MOVING + "cases(1 if f > 0, 0) = 1", 0, "only indices"),
    (MOVING + "M(v) := partial(v*dt(v)^2, v); M(f) = 0", 1, "cannot look inside dt"),
    (MOVING + "M(v) := partial(v*at(v, 0), v); M(f) = 2*f", 1, "cannot look inside dt"),
    (MOVING + "P(u, v) := partial(u, v); P(f^2, f) = 0", 1, "leave it out of the arguments"),
    (MOVING + "H := f^2; F(f) := partial(H + f, f); F(g) = 1", 0, "leave it out of the"),
    (MOVING + "partial(y[1], y[2]) = 0", 0, "y is an unknown function"),
    (MOVING + "P(u, t) := partial(u, f); P(f^2, t) = 0", 1, "leave t out"),
    (MOVING + "R(u, t) := dt(u); R(f, t) = 0", 1, "leave t out"),
    (FIELDS + "K(w, t) := dx(t*w); K(u, t) = 0", 1, "leave t out"),
    (CONSTANTS + "A := p^2; B := A; B(q + 1) = B", 0, "does not depend on t"),
    (CH + "partial(t*m[1], t) = dt(t*m[1])", 0, "along the motion is dt"),
    (CH + "L := lambda[1]; partial(a[1], L) = 0", 0, "a residue could be held fixed"),
    (CH + "x[N+1] := x[1] + 1; partial(x[N+1]^2, x[N+1]) = 0", 0, "this is no site"),
    (FIELDS + "u(0, t) = u", 0, "only at x and t"),
    (FIELDS + "w(x) := u; w(0) = u", 0, "only at x and t"),
    (MOVING + "R(v, t) := dt(v^2); R(f, t) = 0", 1, "leave t out"),
    (MOVING + "R(v, t) := dt(sin(v) + t); R(f, t) = 1", 1, "leave t out"),
    (MOVING + "D(v) := dt(v); R(v, t) := D(v^2); R(f, t) = 0", 2, "leave t out"),
    (NONE + "reals: x; w(x, y) := dx(x*y); w(x, x) = 2*x", 1, "leave x out"),
    (MOVING + "u(x) := exp(x - f); V(x) := dt(u(x)); V(f) = 0", 0, "list t beside x"),
    (CONSTANTS + "H(z) := sum(z[k]^2, k = 1..N); H(5) = H(1)", 0, "does not reach the family"),
    (CONSTANTS + "K := z[1]^2; H(z) := K; H(5) = H(1)", 0, "does not reach the family"),
    (CONSTANTS + "H(z) := z[1]*entry(z, 1, 1); H([[2], [3]]) = 2*z[1]", 0, "for a vector"),
    (CONSTANTS + "w := b; G(b) := b*w; G(-b) = -G(b)", 0, "through other names too"),
    (MOVING + "L := g*dt(f); dt(f) := g; partial(L, g) = 2*g", 0, "dt(f) could be held fixed"),
    (
        MOVING + "dt(f) := g; L(s, t) := s*g*dt(f); partial(partial(L(y[1], t), y[1]), g) = 2*g",
        0,
        "could be held fixed",
    ),
    (CH + "y[0] := 0; y[0] = 0", 1, "y[0] is built in"),
    (CH + "dt(x[k]) := 1", 0, "is built in"),
    (CH + "partial(lambda[1], x[1]) = 0", 0, "write the formula in x[k] and m[k]"),
    (MATRICES + "C := A*[[1, 2]]; C = C", 1, "2 by 2 matrix cannot be multiplied by a 1 by 2"),
    (MATRICES + "A + 1 = A", 0, "identity(2)"),
    (MATRICES + "A = [[p, 1]]", 0, "cannot be equal to a 1 by 2"),
    (MATRICES + "[[1, 2], [3]] = A", 0, "differ in length"),
    (MATRICES + "exp(A) = A", 0, "a scalar is needed"),
    (MATRICES + "A > 0", 0, "a scalar is needed"),
    (MATRICES + "A^(1/2) = A", 0, "must be an integer"),
    (MATRICES + "trace([[1, 2]]) = 1", 0, "not square"),
    (MATRICES + "(A - A)^(-1) = 0", 0, "zero"),
    (CONSTANTS + "sum(I, I in subsets(1..N, 1)) = 1", 0, "is a subset"),
    (CONSTANTS + "sum(1, i in J) = 1", 0, "no subset"),
    (CONSTANTS + "sum(1, I in subsets(1..60, 30)) = 1", 0, "past the limit"),
    (CONSTANTS + "matrix(1, i = 1..0, j = 1..2) = 0", 0, "no rows"),
    (CONSTANTS + TAU.replace("1..N", "1..pi") + "T[2] > 0", 1, "an index must be an integer"),
    (CONSTANTS + "(p - p)^0 = 1", 0, "0^0"),
    (CONSTANTS + "at(dt(abs(t)), 0) = 0", 0, "zero"),
    (NONE + "symbols: z[1..N]; z[1] > 0", 0, "N is missing"),
]


@pytest.mark.parametrize(("text", "from_the_end", "message"), ERRORS, ids=[e[2] for e in ERRORS])
def test_an_error_names_its_line(check_claims, text, from_the_end, message):
    (error,) = (each for each in check_claims(lines(text)) if each.verdict != "proved")
    assert error.verdict == "error"
    assert message in error.name
    assert error.location.line == text.count("; ") + 1 - from_the_end


def test_a_verdict_lists_its_assumptions(check_claims):
    (verdict,) = check_claims(
        lines(CONSTANTS + "assume: z[k] < z[k+1] for k = 1..N-1; z[1] < z[N]")
    )
    assert verdict and "z[k] < z[k+1] for k = 1..N-1" in verdict.conditions


@pytest.mark.parametrize("claim", ["f(0) = f", "f(1) = f(0)", "dt(f(2*t)) = 0"])
def test_values_at_two_times_are_neither_equated_nor_set_against_the_ode(check_claims, claim):
    for ode in ("dt(f) := 0", "dt(f) := 1"):
        (verdict,) = check_claims(lines(f"{MOVING}{ode}; {claim}"))
        assert verdict.verdict == "undecided"


def test_check_reads_text_and_files_and_typesets_escaped_verdicts(tmp_path):
    text = "equation: none\r\nsymbols: p\r\n0 < p/2 < p\r\np<b> = $1$\r\n"
    verdicts = ps.check(text=text)
    assert [each.verdict for each in verdicts] == ["proved", "proved", "error"]
    shown = verdicts._repr_html_()
    assert r"\[0 &lt; \frac{p}{2}\]" in shown and "p&lt;b&gt;" in shown and "<b>" not in shown
    (path := tmp_path / "paper.tex").write_text("% peakonsym: ch N=1\n\\[ \\dot x_1 = 2m_1 \\]\n")
    assert [each.verdict for each in ps.check(path)] == ["refuted"]
    assert ps.check(text=path.read_text().replace("2m", "m"))[0]


def test_check_never_passes_on_nothing(tmp_path):
    assert not all(ps.check(text="# no claim")) and not all(ps.check([tmp_path]))
    for arguments in ({}, {"paths": []}, {"paths": "a\nb"}, {"paths": "a.claims", "text": ""}):
        with pytest.raises(ps.InputError):
            ps.check(**arguments)


@pytest.mark.parametrize(
    "text",
    [
        "dt(q) := ROOT; h >= 3 if dt(q) > -1",
        "S := sum(prod(ROOT*z[i], i in I), I in subsets(1..N, 1)); h >= 3 if S > -1",
        "h + 0*ROOT >= 3",
        "dt(q) := ROOT; abs(h - 3) + 0*dt(q) = h - 3",
    ],
)
def test_an_isolated_point_at_which_a_root_is_real_is_not_overlooked(check_claims, text):
    """Each claim fails at h = √2, and nowhere else."""
    text = text.replace("ROOT", "sqrt((h^2 - 2)^2*(h - 3))")
    (verdict,) = check_claims(lines(f"{NONE}N: 2; symbols: h, z[1..N]; functions: q; {text}"))
    assert verdict.verdict == "undecided"


def test_a_name_that_hides_a_built_in_one_is_seen_by_earlier_definitions(check_claims):
    verdicts = check_claims(lines(NONE + "B := pi; B > 3; pi := 1; B > 3; B = pi"))
    assert [each.verdict for each in verdicts] == ["proved", "refuted", "proved"]


def test_the_sites_of_mch_are_in_order_in_a_value_at_another_time_too(check_claims):
    (verdict,) = check_claims(lines("equation: mch; N: 2; x[1](0) < x[2](0)"))
    assert verdict.verdict != "refuted"
