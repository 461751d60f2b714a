"""Limits, integrals, peaks, complex numbers and brackets, against the plain claim for each."""

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.language.plain import parse_relation
from peakonsym.language.printing import show

SCOPE = r"""% peakonsym: none N=2 k=1..N j=1..N
% peakonsym: with reals: x, z, c, b, y[1..N], a[1..N]
% peakonsym: with functions: q[1..N], p[1..N]
% peakonsym: with fields: F(s), phi(v, t)
% peakonsym: with complexes: w
% peakonsym: with u(x, t) := sum(p[k]*exp(-abs(x - q[k])), k = 1..N)
% peakonsym: with W := sum(a[k]/(z - y[k]), k = 1..N)
% peakonsym: with Q(z) := z^2 + c
% peakonsym: with mu(z) := sum(a[k]*dirac(z - y[k]), k = 1..N)
"""
UX = "dx(u(x, t))"
READINGS = [
    (r"\lim_{z \to \infty} z W = c", "limit(z*W, z -> inf) = c"),
    (r"\lim\limits_{t \to -\infty} (q_1 - t) + c = 0", "limit(q[1] - t, t -> -inf) + c = 0"),
    (r"\lim_{z \to 0^+} W = \lim_{z \to 0-} W", "limit(W, z -> 0, right) = limit(W, z -> 0, left)"),
    (r"\lim_{z \uparrow c} W - \lim_{z \to c + 0} W = 0",
     "limit(W, z -> c, left) - limit(W, z -> c, right) = 0"),
    (r"\operatorname*{Res}_{z = y_1} z W = c", "residue(z*W, z = y[1]) = c"),
    (r"\mathop{\rm res}\limits_{z = \infty} W = \mathrm{Res}(W, z = 0)",
     "residue(W, z = inf) = residue(W, z = 0)"),
    (r"W = \frac{c}{z} + \mathcal O(z^2), \quad z \to \infty", "W = c/z + O(z^2) as z -> inf"),
    (r"W = o(1) \quad (z \to 0)", "W = o(1) as z -> 0"),
    (r"q_1 \sim c t \quad \text{as } t \to +\infty", "q[1] ~ c*t as t -> inf"),
    (r"p_1 \to c \text{ as $t \to \infty$}", "p[1] = c + o(1) as t -> inf"),
    (r"q_1 > 0 \text{ as } t \to \infty", "q[1] > 0 as t -> inf"),
    (r"\deg Q = \deg_z W", "degree(Q(z), z) = degree(W, z)"),
    (r"\int_0^1 x^2 \, dx = c", "integral(x^2, x = 0..1) = c"),
    (r"\int_{\mathbb R} \sin x \,\mathrm{d}x \, c = 0", "integral(sin(x), x = -inf..inf)*c = 0"),
    (r"\int_0^\infty dr \, r e^{-r} = 1", "integral(r*exp(-r), r = 0..inf) = 1"),
    (r"\int_1^c \frac{2 \, dr}{r} = \int_1^c dr/r",
     "integral(2/r, r = 1..c) = integral(1/r, r = 1..c)"),
    (r"\int_0^1 \int_0^x r \, dr \, dx = c", "integral(integral(r, r = 0..x), x = 0..1) = c"),
    (r"\int_0^t q_1(r) \, dr = \int_0^1 \frac{d q_1}{dt} dt",
     "integral(q[1](r), r = 0..t) = integral(dt(q[1]), t = 0..1)"),
    (r"\int r \, d\mu(r) = \int \frac{d\mu}{z - c}",
     "integral(r*mu(r), r = -inf..inf) = integral((1/(z - c))*mu(z), z = -inf..inf)"),
    (r"u_{xx} = 2 \delta(x - q_1) + \delta_{q_2} + \delta'(x - c)",
     "dx(dx(u(x, t))) = 2*dirac(x - q[1]) + dirac(x - q[2]) + dx(dirac(x - c))"),
    (r"1 = \delta_{jk} \delta_{k,1}", "1 = kronecker(j,k)*kronecker(k,1) for k = 1..N, j = 1..N"),
    (r"u(q_1^+) = u(q_1 - 0, t)",
     "limit(u(s1, t), s1 -> q[1], right) = limit(u(s1, t), s1 -> q[1], left)"),
    (r"\langle u_x^2 \rangle (q_1) = \left< u \right>_{x = c}",
     f"mean({UX}^2, x = q[1]) = mean(u(x, t), x = c)"),
    (r"\langle u(q_1) \rangle = [u_x](q_1) + [u_x]_{q_2}",
     f"mean(u(x, t), x = q[1]) = jump({UX}, x = q[1]) + jump({UX}, x = q[2])"),
    (r"0 = \langle u_x \rangle \delta(x - c)", f"0 = mean({UX}, x = c)*dirac(x - c)"),
    (r"u_t = u_x \quad \text{in the sense of distributions.}", f"dt(u(x, t)) = {UX} weakly"),
    (r"i^2 = -1", "complex(0, 1)^2 = -1"),
    (r"u(q_1^-(t)) = 0", "limit(u(s1, t), s1 -> q[1](t), left) = 0"),
    (r"(c + i)^2 = e^{\mathrm{i} c}", "(c + complex(0, 1))^2 = exp(complex(0, 1)*c)"),
    (r"\bar w = \Re w - i \operatorname{Im} w", "conj(w) = re(w) - complex(0, 1)*im(w)"),
    (r"\overline{w + c} = \bar w^2", "conj(w + c) = conj(w^2)"),
    (r"F(c t) = F' + \phi_{vv} + \phi_t(v, t)",
     "F(c*t) = partial(F(s), s) + partial(partial(phi(v, t), v), v) + dt(phi(v, t))"),
]  # fmt: skip


@pytest.mark.parametrize(("display", "plain"), READINGS)
def test_reading(display, plain):
    manuscript = read_latex(rf"{SCOPE}\[ {display} \]")
    assert not manuscript.errors, str(manuscript.errors[0])
    assert [show(each.statement) for each in manuscript.claims] == [show(parse_relation(plain))]


def test_a_limit_goes_with_each_formula_that_needs_it_and_with_its_sign():
    rows = r"q_1 = \pm t + o(1), \quad c = c, \quad p_1 \to 0, \quad t \to \pm\infty"
    comment = "% peakonsym: as $z \\to 0$\n"
    manuscript = read_latex(rf"{SCOPE}\[ {rows} \]{comment}\[ W = O(1) \]")
    assert [each.name.partition(" as ")[2] for each in manuscript.claims] == [
        *("t -> inf", "t -> -inf", "", "t -> inf", "t -> -inf", "z -> 0")
    ]


REFUSED = [
    (r"W = O(1/z)", "needs its limit"),
    (r"W = 0, \quad z \to \infty", "no formula before this limit"),
    (r"\lim_{t \to \infty} q_1 - q_2 = 0", "ambiguous"),
    (r"\lim_{z \to 0} z + W = 0", "ambiguous"),
    (r"\lim_{z \to 0} c = c", "depends on z"),
    (r"\lim_{n \to \infty} \sin(\pi n) = 0", "a sequence"),
    (r"\lim_{z \to 0} W = \infty", "infinity"),
    (r"\sum_{n=0}^\infty z^n = c", "an infinite series"),
    (r"\int x \, dx = x^2/2", "an antiderivative"),
    (r"\int_0^1 x + 1 \, dx = c", "needs brackets"),
    (r"\int_0^1 x \, dx \, x = c", "goes on after it"),
    (r"\int_0^1 z \, dQ(z) = c", "distribution function"),
    (r"\int_\Omega x \, dx = c", "the domain"),
    (r"\langle u_x^2 \rangle = \langle u_x \rangle^2", "where this mean is taken"),
    (r"[u_x] = 0", "where this jump is taken"),
    (r"[u u_x](q_1) = 0", "a jump"),
    (r"[u_x(q_1)] = 0", "a jump"),
    (r"[u]_0^1 = 0", "only a name can have an index"),
    (r"\int_0^1 dx \, x + x = c", "ambiguous"),
    (r"\dot F(c t) = 0", "by its argument"),
    (r"\langle u, u \rangle = 0", "inner product"),
    (r"\langle u(q_1) u(q_2) \rangle = 0", "several points"),
    (r"\delta'(c - 2x) = 0", "a derivative of a delta"),
    (r"W(c^+) = 0", "depends on x"),
    (r"0 = \bar c", "undeclared name cbar"),
    (r"\overline{c + b} = 0", "conjugate of a complex number"),
    (r"a_i = i", "undeclared name i"),
    (r"\{q_1, c p_1\} = 1", "for a Poisson bracket"),
    (r"\phi_{vx} = 0", "x is no variable of the field phi"),
    (r"\frac{d}{dt} R(c t) = c R'(c t)", "fields: R(s)"),
    (r"(c + ) = c", "no term after it"),
]


@pytest.mark.parametrize(("display", "message"), REFUSED)
def test_what_has_two_readings_or_none_is_an_error(display, message):
    assert message in "\n".join(map(str, read_latex(rf"{SCOPE}\[ {display} \]").errors))


OWN = """% peakonsym: none N=3 k=1..N j=1..N
% peakonsym: with reals: z, c, nu, a[1..N], b[1..N], g[0..N]
% peakonsym: with functions: q[1..N], p[1..N]
"""
CANONICAL = (
    r"\{f, h\} = \sum_k \Bigl( \frac{\partial f}{\partial q_k} \frac{\partial h}{\partial p_k}"
    r" - \frac{\partial f}{\partial p_k} \frac{\partial h}{\partial q_k} \Bigr)"
)
TODA = r"H = \sum_k p_k^2 / 2 + e^{q_1 - q_2}"
JACOBI = r"(b_1 b_2 - a_1^2) b_3 @ a_2^2 b_1"
# The displays of each are proved with the first text in place of @, and refuted with the second.
TWINS = [
    ([CANONICAL, TODA, r"\{q_k, H\} = @ p_k, \quad \{H, \{H, \sum_k p_k\}\} = 0"], "", "-"),
    (
        [
            r"\{q_i, q_j\} = \{p_i, p_j\} = 0, \quad \{q_i, p_j\} = q_i p_j",
            r"\{p_k^2, q_j\} = @ 2 p_k^2 q_j",
        ],
        "-",
        "",
    ),
    ([r"\Delta q = q_2 - q_1", r"\frac{d \Delta q}{dt} = \dot q_2 @ \dot q_1"], "-", "+"),
    (
        [r"M = \begin{pmatrix} 0 & c \\ c & 0 \end{pmatrix}", r"\det(M - z) = z^2 @ c^2"],
        "-",
        "+",
    ),
    ([r"(c)_{k+1} = c \, (c @ 1)_k, \quad (c)_{-1} = \frac{1}{c - 1}"], "+", "-"),
    ([r"a_r = a_r + (r - 1)(r - 2), \qquad r = 1 \cdots @"], "2", "N"),
    ([r"G_1^{(\nu)}(z) = z - \nu", r"G_1^{(\nu+1)}(z) = G_1^{(\nu)}(z) @ 1"], "-", "+"),
    ([r"f_\nu = e^{\nu z}", r"f_{\nu + 1/2} = f_\nu \cdot f_{@}"], "1/2", "1"),
    ([r"W = \frac{1}{z - c}", r"W(z) - W(0) = @ \frac{z W}{c}"], "", "-"),
    ([r"P_0 = 1, \quad P_k = z P_{k-1}", r"P_k(z) = z^k, \quad P_2(3) = @"], "9", "6"),
    ([r"\begin{aligned} c + c &= @ c \\ &\vdots \\ z &= z \end{aligned}"], "2", "3"),
    (
        [
            r"\det \begin{pmatrix} g_0 & 0 & \dots & 0 \\ g_1 & g_0 & \dots & 0 \\"
            r"\vdots & & \ddots & \vdots \\ g_{N-1} & g_{N-2} & & g_0 \end{pmatrix} = g_0^@"
        ],
        "N",
        "2",
    ),
    (
        [
            r"\begin{vmatrix} g_0 & g_1 & \dots & g_{N-1} \\ g_1 & g_0 & \dots & g_{N-2} \\"
            r"\vdots & \vdots & \ddots & \vdots \\ g_{N-1} & g_{N-2} & \dots & g_0 \end{vmatrix}"
            r"= (g_0 - g_2) (g_0^2 + g_0 g_2 @ 2 g_1^2)"
        ],
        "-",
        "+",
    ),
    (
        [
            r"\begin{vmatrix} b_1 & a_1 & 0 & \cdots & 0 & 0 \\ a_1 & b_2 & a_2 & \cdots & 0 & 0 \\"
            r"\vdots & & & \ddots & & \vdots \\ 0 & 0 & 0 & \cdots & b_{N-1} & a_{N-1} \\"
            r"0 & 0 & 0 & \cdots & a_{N-1} & b_N \end{vmatrix} = " + JACOBI
        ],
        "-",
        "+",
    ),
    (
        [
            r"\begin{vmatrix} b_1 & a_1 & 0 & \cdots & 0 \\ a_1 & b_2 & a_2 & \ddots & \vdots \\"
            r"0 & a_2 & \ddots & \ddots & 0 \\ \vdots & \ddots & \ddots & b_{N-1} & a_{N-1} \\"
            r"0 & \cdots & 0 & a_{N-1} & b_N \end{vmatrix} = " + JACOBI
        ],
        "-",
        "+",
    ),
    (
        [
            r"\begin{vmatrix} b_1 & 1 & & c \\ 1 & b_2 & \ddots & \\ & \ddots & \ddots & 1 \\"
            r"c & & 1 & b_N \end{vmatrix} = b_1 b_2 b_3 - b_1 - b_3 - c^2 b_2 @ 2 c"
        ],
        "+",
        "-",
    ),
    (
        [
            r"\cfrac{1}{b_1 - \cfrac{a_1}{b_2 - \cfrac{a_2}{\ddots - \cfrac{a_{N-1}}{b_N}}}}"
            r"= \frac{b_2 b_3 - a_2}{b_1 (b_2 b_3 - a_2) @ a_1 b_3}"
        ],
        "-",
        "+",
    ),
    (
        [
            r"\cfrac{1}{z g_N + \cfrac{1}{-a_N + \cfrac{1}{z g_{N-1} +"
            r"\cfrac{1}{\raisebox{1ex}{$\ddots$} + \cfrac{1}{-a_1 + \cfrac{1}{z g_0}}}}}}"
            r"= 1/(z g_3 + 1/(-a_3 + 1/(z g_2 + 1/(-a_2 + 1/(z g_1 + 1/(-a_1 + 1/(z g_@)))))))"
        ],
        "0",
        "1",
    ),
    (
        [
            r"b_1 + \frac{1}{b_2 + \ddots + \frac{1}{b_N}} = b_1 + \frac{b_3}{b_2 b_3 @ 1}",
        ],
        "+",
        "-",
    ),
]  # fmt: skip


@pytest.mark.parametrize(("displays", "true", "false"), TWINS, ids=range(len(TWINS)))
def test_true_displays_are_proved_and_their_twins_refuted(check_latex, displays, true, false):
    text = OWN + " ".join(rf"\[ {display} \]" for display in displays)
    verdicts = check_latex(text.replace("@", f" {true} "))
    assert verdicts and all(verdicts), list(map(str, verdicts))
    outcomes = {verdict.verdict for verdict in check_latex(text.replace("@", f" {false} "))}
    assert outcomes - {"proved"} == {"refuted"}


@pytest.mark.parametrize(
    ("display", "message"),
    [
        (r"0 = \cfrac{1}{b_1 + \cfrac{1}{b_2 + \ddots}}", "no end"),
        (r"0 = \cfrac{1}{b_1 + \cfrac{2}{\ddots + \cfrac{1}{b_N}}}", "does not fit"),
        (r"\{q_i, p_j\} = 1, \quad \{q_1^2, p_1\} = 0", "of p with p is not given"),
        (r"(q_1)_k = 0", "only a name can have an index"),
        (
            r"\begin{vmatrix} g_0 & 0 & \dots & 0 \\ g_1 & g_2 & \dots & 0 \\ \vdots & & \ddots &"
            r"\vdots \\ g_{N-1} & g_{N-2} & & g_0 \end{vmatrix} = 0",
            "cannot read the ellipsis",
        ),
    ],
)
def test_a_pattern_that_is_not_fixed_is_an_error(display, message):
    assert message in "\n".join(map(str, read_latex(rf"{OWN}\[ {display} \]").errors))


def test_a_bracket_after_a_constant_of_motion_is_a_factor_if_that_is_said():
    text = "% peakonsym: none N=1 {}\n% peakonsym: with functions: f\n"
    text += r"\[ G = f^2 {} \] \[ 0 = G(t - 1) \]"
    assert "factors=" in str(read_latex(text.format("", "")).errors[0])
    for said in (("factors=G", ""), ("", r"= \text{const}")):
        assert read_latex(text.format(*said)).claims[-1].name == "0 = G*(t - 1)"


PEAKONS = r"""% peakonsym: none N=2 k=1..N j=1..N
% peakonsym: with functions: x[1..N], m[1..N]
% peakonsym: with reals: x, z, a[1..N], y[1..N]
% peakonsym: with fields: R(s)
% peakonsym: with complexes: w
% peakonsym: assume
\[ x_1 < \dots < x_N, \qquad y_1 < y_2, \qquad u(x, t) = \sum_k m_k e^{-|x - x_k|} \]
"""
WEYL = r"W = \sum_k \frac{a_k}{z - y_k}, \quad "


@pytest.mark.slow
@pytest.mark.parametrize(
    ("display", "true", "false"),
    [
        (r"u_x(x_k^\pm) = \langle u_x \rangle (x_k) @ m_k", r"\mp", r"\pm"),
        (r"[u_x](x_k) = @ m_k", "-2", "2"),
        (r"u - u_{xx} = @ \sum_k m_k \, \delta(x - x_k)", "2", ""),
        (r"\int_{\mathbb R} u \, dx = @ \sum_k m_k", "2", ""),
        (WEYL + r"\operatorname*{Res}_{z = y_k} W(z) = @ a_k", "", "-"),
        (WEYL + r"W = \frac{a_1 + a_2}{z} + \mathcal{O}(z^{-@}) \quad (z \to \infty)", "2", "3"),
        (r"\mu(z) = \sum_k a_k \delta(z - y_k), \quad \int z \, d\mu(z) = \sum_k a_k y_k^@",
         "1", "2"),
        (r"\frac{d}{dt} R(z t) = @ R'(z t)", "z", "t"),
        (r"|w|^2 = w \bar w, \quad (z + i)(z - i) = z^2 @ 1", "+", "-"),
        (r"\{x_i, x_j\} = \{m_i, m_j\} = 0, \{x_i, m_j\} = \delta_{ij}, \{m_k^2, x_k\} = @ m_k",
         "-2", "2"),
    ],
)  # fmt: skip
def test_a_paper_s_analysis_is_proved_and_its_twin_refuted(check_latex, display, true, false):
    text = rf"{PEAKONS}\[ {display} \]"
    verdicts = check_latex(text.replace("@", f" {true} "))
    assert verdicts and all(verdicts), list(map(str, verdicts))
    outcomes = {verdict.verdict for verdict in check_latex(text.replace("@", f" {false} "))}
    assert outcomes - {"proved"} == {"refuted"}
