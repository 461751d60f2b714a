"""The notation of real papers, compared with the plain formula that each form should equal."""

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.language.plain import parse_relation
from peakonsym.language.printing import show

SCOPE = r"""% peakonsym: none N=3 k=1..N n=1..3 symbols=t_0,t_*,t_c
% peakonsym: with reals: z, w, y[1..N], c[0..N], binf
% peakonsym: with functions: q[1..N], p[1..N], s
% peakonsym: with H := sum(p[j]^2 + exp(q[j]), j = 1..N)
% peakonsym: with L := [[s, z], [w, 1]]
% peakonsym: with M := [[0, s], [1, 0]]
% peakonsym: with Q(z) := z^2 + w
% peakonsym: with D[k,n] := k + n
% peakonsym: with q0[k] := q[k](0)
"""
FIELDS = (
    "% peakonsym: none\n% peakonsym: with fields: u, v, psi[1..2]\n% peakonsym: with reals: z\n"
)


def claims(display, scope=SCOPE):
    manuscript = read_latex(f"{scope}\\[ {display} \\]")
    assert not manuscript.errors, str(manuscript.errors[0])
    return [claim.statement for claim in manuscript.claims]


def assert_reads(formula, plain, scope):
    (statement,) = claims(f"0 = {formula}", scope)
    assert show(statement.sides[1]) == show(parse_relation(f"0 = {plain}").sides[1])


MEMBERS = "I in subsets(1..N, k)"
READINGS = [
    (r"\sum_j p_j", "sum(p[j], j = 1..N)"),
    (r"\sum_{i<j} p_i p_j", "sum(p[i]*p[j], i = 1..N, j = i + 1..N)"),
    (r"\prod_{i>j} (y_i - y_j)", "prod(y[i] - y[j], j = 1..N, i = j + 1..N)"),
    (r"p_k \sum_{j \ne k} p_j", "p[k]*sum(p[j], j = 1..N except k)"),
    (r"p_k \sum_{k \not= j} p_j", "p[k]*sum(p[j], j = 1..N except k)"),
    (r"p_k \sum_{j<k} p_j p_k", "p[k]*sum(p[j]*p[k], j = 1..k - 1)"),
    (r"\sum_{j > k} p_j", "sum(p[j], j = k + 1..N)"),
    (r"\sum_{j > 1} p_j z^j", "sum(p[j]*z^j, j = 2..N)"),
    (r"\sum_j L_{jj}", "sum(entry(L, j, j), j = 1..N)"),
    (r"\sum_i \sum_{j \le i} p_i p_j", "sum(sum(p[i]*p[j], j = 1..i), i = 1..N)"),
    (r"\sum_{i \ne j} p_i p_j", "sum(p[i]*p[j], i = 1..N, j = 1..N except i)"),
    (r"\sum_{\substack{i,j=1 \\ i<j}}^n p_i", "sum(p[i], i = 1..n, j = i + 1..n)"),
    (r"\sum_{|I|=k} \prod_{i \in I} y_i", f"sum(prod(y[i], i in I), {MEMBERS})"),
    (
        r"\sum_{I \in \binom{[N]}{k}} \prod_{i,j \in I,\, i<j} (y_i - y_j)",
        f"sum(prod(y[i] - y[j], i < j in I), {MEMBERS})",
    ),
    (
        r"\sum_{I \subseteq \{1,\dots,N\},\ |I|=k} \prod_{j \notin I} y_j",
        f"sum(prod(y[j], j = 1..N except I), {MEMBERS})",
    ),
    (
        r"\sum_{1 \le i_1 < \dots < i_k \le N} y_{i_1} \dotsm y_{i_k}",
        f"sum(prod(y[j], j in I), {MEMBERS})",
    ),
    (r"\sum_{0 \le i_1 < i_2 \le N} y_{i_2}", "sum(y[I[2]], I in subsets(0..N, 2))"),
    (r"\sgn(z) \operatorname{sign}(w) {\rm sgn}\, z", "sign(z)*sign(w)*sign(z)"),
    (r"\text{sgn}(z) + sgn(w) + \mathop{\rm sgn}(s)", "sign(z) + sign(w) + sign(s)"),
    (r"\sin^2 z + \cos(\pi w) + \sin[2](w)", "sin(z)^2 + cos(pi*w) + sin(w)^2"),
    (r"z + p_1 + p_2 + \dots + p_N - p_k", "z + sum(p[i], i = 1..N) - p[k]"),
    (r"1 + z + z^2 + \cdots + z^n", "sum(z^i, i = 0..n)"),
    (r"z + z^3 + ... + z^{2n+1}", "sum(z^(2*i + 1), i = 0..n)"),
    (r"1 + 2z + \dots + n z^{n-1}", "sum(i*z^(i - 1), i = 1..n)"),
    (r"1 + \frac12 + \dots + \frac1n", "sum(1/i, i = 1..n)"),
    (r"1 + y_1^2 + \dots + y_N^2", "1 + sum(y[i]^2, i = 1..N)"),
    (r"y_0 - y_1 - \dots - y_N", "y[0] - sum(y[i], i = 1..N)"),
    (r"y_N + \dotsb + y_{N+1-k}", "sum(y[N - i], i = 0..k - 1)"),
    (r"y_1 c_1 \cdots y_k c_k", "prod(y[i]*c[i], i = 1..k)"),
    (r"1 \cdot 3 \cdots (2n-1)", "prod(2*i + 1, i = 0..n - 1)"),
    (r"(z-y_1) \cdots (z-y_N) \, c_1 \cdots c_k", "prod(z - y[i], i = 1..N)*prod(c[i], i = 1..k)"),
    (
        r"\begin{vmatrix} 1 & \dots & 1 \\ y_1 & \dots & y_n \\ \vdots & & \vdots \\"
        r"y_1^{n-1} & \dots & y_n^{n-1} \end{vmatrix}",
        "det(y[j]^(i - 1), i = 1..n, j = 1..n)",
    ),
    (r"\det_{1 \le i, j \le n} (y_i^j)", "det(y[i]^j, i = 1..n, j = 1..n)"),
    (r"\tr L^2 + \operatorname{Tr}(L M) + |L|", "trace(L^2) + trace(L*M) + det(L)"),
    (r"L^T + M^\top + L^{\mathrm{T}}", "transpose(L) + transpose(M) + transpose(L)"),
    (r"[L, M] \, (z, w)^T", "(L*M - M*L)*transpose([[z, w]])"),
    (r"\begin{bmatrix} z & \\ & w \end{bmatrix}", "[[z, 0], [0, w]]"),
    (r"\operatorname{diag}(z, w) \mqty(z & (w) \\ 1 & 2)", "[[z, 0], [0, w]]*[[z, w], [1, 2]]"),
    (
        r"\frac{\partial H}{\partial p_k} + \partial H/\partial q_1",
        "partial(H,p[k]) + partial(H,q[1])",
    ),
    (r"\pdv{H}{q_1}{q_2} + \partial_{p_1} H", "partial(partial(H,q[1]),q[2]) + partial(H,p[1])"),
    (r"\dv{q_1}{t} + \dv[2]{s}{t} + \dv{t}(s^2)", "dt(q[1]) + dt(dt(s)) + dt(s^2)"),
    (
        r"\frac{{\rm d}q_1}{{\rm d}t} + 2\,dq_1/dt + \frac{\rmd s}{\rmd t}",
        "dt(q[1]) + 2*dt(q[1]) + dt(s)",
    ),
    (
        r"\frac{\mathrm{d}s}{\mathrm{dt}} + \frac{\rm d s}{\rm d t} + q_{1,t}",
        "dt(s) + dt(s) + dt(q[1])",
    ),
    (r"\fl \rme^{\abs{z}} \qty(z + w) \case{1}{2}", "exp(abs(z))*(z + w)*(1/2)"),
    (r"t_0 + t_* + t_c + b_\infty + q_1^0", "t[0] + tstar + tc + binf + q0[1]"),
    (r"D_k^n + D_{k-1}^{(2)} + (D_1^0)^2", "D[k,n] + D[k-1,2] + D[1,0]^2"),
    (r"Q + Q(w) + Q'(z)", "Q(z) + Q(w) + partial(Q(z), z)"),
]
ON_FIELDS = [
    (r"u_t - u_{xxt} + (uv)_x + u_{3x}", "dt(u) - dt(dx(dx(u))) + dx(u*v) + dx(dx(dx(u)))"),
    (r"u(x,t) \, u_x^2 + \psi_{1,x}", "u*dx(u)^2 + dx(psi[1])"),
    (r"\partial_x^2 u + \frac{\partial}{\partial x}(uv)", "dx(dx(u)) + dx(u*v)"),
    (r"\frac{\partial^2 u}{\partial x \partial t}", "dt(dx(u))"),
    (r"(1 - z\partial_x^2) \partial_x u", "1*dx(u) - z*dx(dx(dx(u)))"),
    (r"u (u_x + v)", "u*(dx(u) + v)"),
]


@pytest.mark.parametrize(("formula", "plain"), READINGS)
def test_reading(formula, plain):
    assert_reads(formula, plain, SCOPE)


@pytest.mark.parametrize(("formula", "plain"), ON_FIELDS)
def test_reading_fields(formula, plain):
    assert_reads(formula, plain, FIELDS)


STATEMENTS = [
    (r"0 < y_1 < \dots < y_N \le 1", ["0 < y[1]", "y[i] < y[i+1] for i = 1..N-1", "y[N] <= 1"]),
    (
        r"y_1 > c_1 > \dots > y_N > c_N",
        ["y[i] > c[i] for i = 1..N", "c[i] > y[i+1] for i = 1..N-1"],
    ),
    (r"z^2 = z z = (w \pm 1)(w \mp 2)", ["z^2 = z*z", "z*z = (w+1)*(w-2)", "z*z = (w-1)*(w+2)"]),
    (r"H = \text{const.}", ["dt(H) = 0"]),
    (r"|t| = t, \quad t > 0", ["abs(t) = t if t > 0"]),
    (r"|z| = z \quad (z \ge 0), \quad |w| = w", ["abs(z) = z if z >= 0", "abs(w) = w"]),
    (r"s = z, \quad 0 < H < 1", ["s = z", "0 < H", "H < 1"]),
    (r"s = z, \quad q_1 < q_2", ["s = z", "q[1] < q[2]"]),
    (r"s = z, \quad w > 1", ["s = z", "w > 1"]),
    (r"s = z, \quad z < z^2 + 1", ["s = z", "z < z^2 + 1"]),
    (r"s = z \text{ if } q_1 < q_2", ["s = z if q[1] < q[2]"]),
    (r"z, w > 0", ["z > 0", "w > 0"]),
    (r"s = z, \quad z \in \mathbb{R}", ["s = z"]),
    (r"s = z, \quad z \in \mathbf{R}", ["s = z"]),
    (r"\pi > 3", ["pi > 3"]),
    (r"y_k = 0 \text{ for even } N - k", ["y[k] = 0 for k = 1..N if mod(N - k, 2) = 0"]),
    (r"y_k = 0, \quad k \text{ odd}", ["y[k] = 0 for k = 1..N if mod(k, 2) = 1"]),
    (
        r"y_k = 0 \quad \text{if } k < n \text{ or } n > 2",
        [
            "y[k] = 0 for k = 1..N, n = 1..3 if k < n",
            "y[k] = 0 for k = 1..N, n = 1..3 if n > 2 and k >= n",
        ],
    ),
    (
        r"s = |t| = \begin{cases} t, & t > 0, \\ -t & \text{otherwise}. \end{cases}",
        ["s = abs(t)", "abs(t) = t if t > 0", "abs(t) = -t if t <= 0"],
    ),
    (
        r"y_k = \left\{ \begin{array}{ll} 1 & k = 1 \\ 2 & \mbox{if $k > 1$} \end{array} \right.",
        ["y[k] = 1 for k = 1..1", "y[k] = 2 for k = 1..N if k > 1"],
    ),
    (
        r"y_k = \cases{1 & for $k$ even \\ 2 & otherwise}",
        ["y[k] = 1 for k = 1..N if mod(k,2) = 0", "y[k] = 2 for k = 1..N if mod(k,2) != 0"],
    ),
    (r"s = z \] and so \[ = w", ["s = z", "z = w"]),
    (r"s + z \] \[ \le w", ["s + z <= w"]),
]


@pytest.mark.parametrize(("display", "plain"), STATEMENTS)
def test_statements(display, plain):
    assert [*map(show, claims(display))] == [show(parse_relation(each)) for each in plain]


REFUSED = [
    (r"y_2 + \dots + y_{2n}", "steps of 2"),
    (r"y_k + \dots + y_n", "steps down"),
    (r"1 + 2 + 4 + \dots + n", "fixed step"),
    (r"1 + 4 + 9 + \dots + n^2", "fix no pattern"),
    (r"1 + \dots + n^2", "fix no pattern"),
    (r"2 + 4 + \dots + 2^n", "fix no pattern"),
    (r"z + z^3 + \dots + z^n", "do not lead"),
    (r"y_1 - y_2 + \dots + y_N", "signs"),
    (r"y_1 - y_2 + y_3 - \dots - y_N", "signs"),
    (r"y_1 c_1 + \dots + y_N c_k", "do not lead"),
    (r"y_1 + y_2 + \dots", "fix no pattern"),
    (r"z + \dots + z", "fix no pattern"),
    (r"y_2 + y_1 + \dots + y_N", "away"),
    (
        r"\begin{vmatrix} 1 & \dots & y_n \\ \vdots & & \vdots \\ z & \dots & 1 \end{vmatrix}",
        "matrix",
    ),
    (r"\sum_{j \ne k} p_j p_k", "one for each k"),
    (r"p_n p_k \sum_{n \ne k} p_n", "a sum over k"),
    (r"\sum_{j \ge 0} z^j", "j with no end"),
    (r"\sum_j \frac{z^j}{j}", "j with no end"),
    (r"\sum_{j > 0} D_j^1 z^j", "j with no end"),
    (r"(z w)_{11}", "only a matrix"),
    (r"z_{11}", "takes 0 indices"),
    (r"\sum p_k", "cannot read these limits"),
    (r"p_1^0", "a power"),
    (r"z(w)", "z(w)"),
    (r"z(w, 1)", "not defined as a function"),
    (r"H(z+1) + H(z-1)", "H*(z + 1)"),
    (r"Q (z + 1) + Q", "Q times"),
    (r"\operatorname{erf}(z)", "define it"),
    (r"\sgn z \, w", "sign(z)*w"),
    (r"{\rm d} s", "only in a derivative"),
    (r"\partial s", "only in a derivative"),
    (r"\frac{dq_1}{dq_2}", "quotient of time derivatives"),
    (r"\frac{d^2 s}{dt}", "orders differ"),
    (r"\dot z", "functions:"),
    (r"\partial_z Q(w)", "depends on z"),
    (r"\frac{\partial H}{\partial t} + \frac{\partial H}{\partial q_1}", "along the motion"),
    (r"[z, w]", "commutator of matrices"),
    (r"z + \text{const}", "whole side"),
    (r"\sum_j \begin{cases} 1 & j = 1 \end{cases}", "outside brackets"),
    (r"\oint z", "a contour integral"),
    (r"z \text{ if } z = 1", "condition cannot be read"),
    (r"|z| + z \text{ or } z < 0", "a choice between claims"),
    (r"t_0, \quad t_0 \in \mathbb{R}", "reals"),
]


@pytest.mark.parametrize(("formula", "message"), REFUSED)
def test_a_doubtful_form_is_refused(formula, message):
    manuscript = read_latex(f"{SCOPE}\\[ 0 = {formula} \\]")
    assert not manuscript.claims, manuscript.claims[0].name
    assert message in str(manuscript.errors[0])


@pytest.mark.parametrize(
    "formula", ["u'", "u(0)", "u(z)", "u(x - 2t)", "u(x + 1)", "z_x", "(uv)(0)"]
)
def test_a_field_is_not_misread(formula):
    manuscript = read_latex(f"{FIELDS}\\[ 0 = {formula} \\]")
    assert manuscript.errors and not manuscript.claims
