"""How one LaTeX formula is read, compared with the plain formula that it should equal."""

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.language.plain import parse_expression
from peakonsym.language.printing import show


def read(formula, scope="ch N=3"):
    options = "symbols=p,q,z_1 k=1..2 i=1..2 j=1..2"
    return read_latex(f"% peakonsym: {scope} {options}\n\\[ 0 = {formula} \\]")


READINGS = [
    (r"a_1(p+q)", "a[1]*(p + q)"),
    (r"a_1(t) a_2(0) \lambda_1^2a_2", "a[1](t)*a[2](0)*lambda[1]^2*a[2]"),
    (r"a_1^2(t) + a_1(0)^2 + {a_1(t)}^2", "a[1](t)^2 + a[1](0)^2 + a[1](t)^2"),
    (r"m_1 (1 + e^{t})", "m[1]*(1 + exp(t))"),
    (r"\Delta_1^0 - \Delta^0_2", "Delta[1,0] - Delta[2,0]"),
    (r"(\delta_k^1)^2 {\delta_k^1}^2 \delta_{k-1}^{-1}", "delta[k,1]^2*delta[k,1]^2*delta[k-1,-1]"),
    (r"\ln 2(p+q) + \ln(p) q", "ln(2*(p + q)) + ln(p)*q"),
    (r"\log p q \cdot \ln\ln q", "ln(p*q)*ln(ln(q))"),
    (r"\tfrac12 \ln\frac pq", "(1/2)*ln(p/q)"),
    (r"\ln p / \ln q - \cosh^2 p", "ln(p)/ln(q) - cosh(p)^2"),
    (r"\ln{2p} + \operatorname{sech}\bigl(p\bigr)", "ln(2*p) + sech(p)"),
    (r"{p + 1 \over q} - \dfrac{1}{\cfrac1p}", "(p + 1)/q - 1/(1/p)"),
    (r"2p/q + \frac{p}{q}p", "2*p/q + (p/q)*p"),
    (r"e^{-t/\lambda_1} \mathrm{e}^p {\rm e}^{(p+q)}", "exp(-t/lambda[1])*exp(p)*exp(p + q)"),
    (r"\sqrt2 \sqrt[3]{p} \left[ p \right]^{1/2}", "sqrt(2)*p^(1/3)*p^(1/2)"),
    (r"\dot x_1 \dot{m}_2^2 \ddot{x_1} x_1'(t)", "dt(x[1])*dt(m[2])^2*dt(dt(x[1]))*dt(x[1])"),
    (r"(a_1 + a_2)(0) \frac{a_1}{p}(t)", "at(a[1] + a[2], 0)*at(a[1]/p, t)"),
    (r"p \quad \text{by \eqref{lemma}}", "p"),
    (r"\dot x_1(0)", "at(dt(x[1]), 0)"),
    (r"\frac{d}{dt} \ln m_1 + \frac{\mathrm{d} x_1}{\mathrm{d}t}", "dt(ln(m[1])) + dt(x[1])"),
    (r"\frac{d^2}{dt^2} (m_1 m_2) - \partial_t a_1", "dt(dt(m[1]*m[2])) - dt(a[1])"),
    (r"2 \sum_{n=1}^N a_n \lambda_n + 1", "2*sum(a[n]*lambda[n], n = 1..N) + 1"),
    (r"\sum\limits_{1 \le r < s \le N} a_r a_s", "sum(a[r]*a[s], r = 1..N, s = r + 1..N)"),
    (r"\sum_{r,s=1}^2 a_r", "sum(a[r], r = 1..2, s = 1..2)"),
    (r"\prod_{\substack{r=1 \\ r \ne k}}^N 2a_r", "prod(2*a[r], r = 1..N except k)"),
    (r"\prod_{r=1}^N a_r \prod_{r=1}^2 m_r", "prod(a[r], r = 1..N)*prod(m[r], r = 1..2)"),
    (r"\begin{vmatrix} p & -1 \\ 1 & q \\ \end{vmatrix}", "det([[p, -1], [1, q]])"),
    (r"\det\left(\begin{array}{cc} p & 1 \\[2pt] 1 & q \end{array}\right)", "det([[p,1],[1,q]])"),
    (
        r"\left|\begin{matrix} p \end{matrix}\right| \det\begin{pmatrix}q\end{pmatrix}",
        "det([[p]])*det([[q]])",
    ),
    (r"\det(\alpha_{r+s})_{r,s=0,\dots,k}", "det(alpha[r + s], r = 0..k, s = 0..k)"),
    (r"|p| + 2|p - q||q| + \lvert p \rvert", "abs(p) + 2*abs(p - q)*abs(q) + abs(p)"),
    (r"\binom{N}{k} k! \lfloor N/2 \rfloor", "binomial(N, k)*factorial(k)*floor(N/2)"),
    (r"a_{2k} a_{12} a_1 2 z_1 + 0.5", "a[2*k]*a[12]*a[1]*2*z[1] + 1/2"),
    ("λ_1 · p −\xa0q²", "lambda[1]*p - q^2"),
    (r"\textcolor{red}{p} \, \underbrace{q}_{\text{small}} \hspace{1em} {}+ {p}^{2}", "p*q + p^2"),
]
IN_OTHER_SCOPES = [
    ("dp N=3", r"U_k^2 U_k^{(2)} V_{k-1}^{-1} U^{(-1)}_1", "U[k]^2*U[k,2]*V[k-1]^-1*U[1,-1]"),
    ("gx N=4", r"J_{ij}^{01} - J_{j,i-1}^{-1,1} + n_2", "J[i,j,0,1] - J[j,i-1,-1,1] + n[2]"),
    ("mch N=3", r"H_1^0[k]^2 H_0^1[2](t) c", "H[1,0,k]^2*H[0,1,2](t)*c"),
    (r"ch N=2 rename=\lambda:\zeta,a:r", r"\zeta_1 r_2(0)", "lambda[1]*a[2](0)"),
    ("gx N=4 rename=a:b,b:a", "a_1 b_2", "b[1]*a[2]"),
]


@pytest.mark.parametrize(
    ("scope", "formula", "plain"), [("ch N=3", *pair) for pair in READINGS] + IN_OTHER_SCOPES
)
def test_reading(scope, formula, plain):
    manuscript = read(formula, scope)
    assert not manuscript.errors, str(manuscript.errors[0])
    (claim,) = manuscript.claims
    assert show(claim.statement.sides[1]) == show(parse_expression(plain))


AMBIGUOUS = [
    ("1/2p", "1/(2*p)", "1/2*p"),
    ("p/q/p", "p/(q/p)", "p/q/p"),
    (r"e^{t/2\lambda_1}", "t/(2*lambda[1])", "t/2*lambda[1]"),
    (r"\ln p/q", "ln(p/q)", "ln(p)/q"),
    (r"\ln(p)^2", "ln(p^2)", "ln(p)^2"),
    (r"\ln (p+1)(q+1)", "ln((p + 1)*(q + 1))", "ln(p + 1)*(q + 1)"),
    (r"\ln 2 \sum_{r=1}^N a_r", "ln(2*sum(a[r], r = 1..N))", "ln(2)*sum(a[r], r = 1..N)"),
    (r"\tanh^{-1} p", "tanh(p)^(-1)", "inverse"),
    (r"\frac{d}{dt} m_1 m_2", "dt(m[1]*m[2])", "dt(m[1])*m[2]"),
    (r"\prod_{r=1}^N a_r p", "prod(a[r]*p, r = 1..N)", "prod(a[r], r = 1..N)*p"),
    (r"\sum_{k=1}^N a_k + m_k", "sum(a[k], k = 1..N) + m[k]", "under the sum"),
    (r"2\frac12", "2 + 1/2", "2*(1/2)"),
    (r"1\,000", "1000", "1*000"),
    ("a_12", "_{12}", "_{1} * 2"),
    ("a_{ij}", "a[i*j]", "a[i, j]"),
    ("a_1(2t)", "a[1](2*t)", "a[1]*(2*t)"),
    ("(p+q)(t)", "at(p + q, t)", "(p + q)*t"),
    ("x_1(1)", "x[1](1)", "x[1]*1"),
    (r"\lambda_1(t)", "lambda[1](t)", "lambda[1]*t"),
    ("a_1^{(2)}", "a[1]^2", "label 2"),
    ("{p+q}^2", "(p + q)^2", "no brackets around p + q"),
    ("{pq}^2", "(p*q)^2", "no brackets around p*q"),
    ("1 - {p+q}", "-(p + q)", "no brackets around p + q"),
    (r"\ln{p} q", "ln(p)*q", "no brackets around p"),
    ("|2|p| - 1|", "abs(...) ... abs(...)", "abs(... abs(...) ...)"),
    (r"p \qquad (2)", "a product", "a remark"),
]


@pytest.mark.parametrize(("formula", "first", "second"), AMBIGUOUS)
def test_an_ambiguous_formula_shows_both_readings(formula, first, second):
    manuscript = read(formula)
    (error,) = manuscript.errors
    assert not manuscript.claims and "ambiguous" in error.name
    one, _, other, *_ = error.reason.splitlines()
    assert first in one and second in other


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (r"\lamda_1", r"did you mean \lambda?"),
        (r"b_{ij} - b_{ji}", "undeclared name b"),
        (r"\delta_1", "takes 2 indices"),
        (r"p \text{ unless } k", "cannot read the words"),
        (r"\sum_{r=1,3,\dots,N} a_r", "cannot read these limits"),
        (r"\log_2 p", "no subscript"),
        (r"(p + q]", "never closed"),
        (r"p^2^3", "add brackets"),
        (r"p +", "ends too soon"),
        (r"\frac{p}", "lacks an argument"),
        (r"\ifx ab p \else q \fi", r"\ifx"),
        (r"p'", "function of time"),
    ],
)
def test_what_cannot_be_read_is_an_error(formula, message):
    manuscript = read(formula)
    assert not manuscript.claims
    assert message in manuscript.errors[0].name
    assert manuscript.errors[0].location.line == 2
