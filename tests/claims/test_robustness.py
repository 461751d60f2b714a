"""Round trips, seeded fuzzing, and the limits."""

import math
import random
import re
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from peakonsym.claims.binding.assembly import plain_binder
from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.input_files import read_paths
from peakonsym.language import limits, syntax
from peakonsym.language.places import ReadError
from peakonsym.language.plain import parse_expression
from peakonsym.language.printing import show
from peakonsym.language.syntax import Add, Multiply, Name, Negative, Number, Power, Reciprocal

VALUES = {"p": Fraction(2, 3), "q": Fraction(7, 5), "kappa": Fraction(11, 2)}
PLAIN = "equation: none\nsymbols: p, q, kappa\n"
LATEX = "% peakonsym: none symbols=p,q,\\kappa\n"


def numbers(low, high):
    return st.integers(low, high).map(Fraction).map(Number)


def compound(inner):
    several = st.lists(inner, min_size=2, max_size=3).map(tuple)
    exponents = numbers(1, 12) | numbers(1, 3).map(Negative)
    return st.one_of(
        several.map(Add),
        several.map(Multiply),
        inner.map(Negative),
        st.builds(syntax.divide, inner, inner),
        st.builds(Power, inner, exponents),
        inner.map(lambda node: syntax.call("abs", node)),
    )


TREES = st.recursive(numbers(1, 120) | st.sampled_from([*VALUES]).map(Name), compound, max_leaves=8)


def value(node):
    """Independent of the product's own evaluation."""
    match node:
        case Number(number):
            return number
        case Name(name):
            return VALUES[name]
        case Add(parts) | Multiply(parts):
            return (sum if isinstance(node, Add) else math.prod)(map(value, parts))
        case Negative(part):
            return -value(part)
        case Reciprocal(part):
            return 1 / value(part)
        case Power(base, exponent):
            return value(base) ** value(exponent)
    return abs(value(node.arguments[0]))


def typeset(node, choose, bare=Add | Negative | Multiply | Power):
    """LaTeX in one of many styles. Kinds of node that are not `bare` get brackets."""
    space = choose(["", " ", "\\,", " \n"])
    match node:
        case Number(number):
            return str(number)
        case Name(name):
            return choose(["\\kappa ", "κ", "{\\kappa}"]) if name == "kappa" else name
        case syntax.Call(_, (part,)):
            left, right = choose([("\\left|", "\\right|"), ("\\lvert ", "\\rvert ")])
            return left + typeset(part, choose) + right
        case _ if not isinstance(node, bare):
            left, right = choose(["()", "[]", ("\\bigl(", "\\bigr)"), ("\\left\\{", "\\right\\}")])
            return left + typeset(node, choose) + right
        case Add((first, *rest)):
            signs = ("" if isinstance(term, Negative) else "+" for term in rest)
            terms = (typeset(term, choose, Negative | Multiply | Power) for term in rest)
            return typeset(first, choose) + "".join(
                space + s + t for s, t in zip(signs, terms, strict=True)
            )
        case Negative(part):
            return "-" + typeset(part, choose, Multiply | Power)
        case Multiply((top, Reciprocal(bottom))):
            form = choose(["\\frac{%s}{%s}", "\\tfrac{%s} {%s}", "{%s \\over %s}"])
            return form % (typeset(top, choose), typeset(bottom, choose))
        case Multiply(parts):
            first, *rest = (typeset(part, choose, Power) for part in parts)
            signs = ["\\cdot ", "\\times "]
            return first + "".join(choose(signs + [space] * (not f[0].isdigit())) + f for f in rest)
    return f"{typeset(node.base, choose, ())}^{{{typeset(node.exponent, choose)}}}"


def assert_reads_as(document, tree):
    try:
        expected = value(tree)
    except ZeroDivisionError:
        return
    assert not document.errors, str(document.errors[0])
    (claim,) = document.claims
    side = claim.statement.sides[1]
    assert value(side) == expected
    point = {sympy.Symbol(name, positive=True): sympy.Rational(v) for name, v in VALUES.items()}
    assert plain_binder(claim, None).value(side, {}).xreplace(point).doit() == expected


@settings(max_examples=100)
@given(TREES)
def test_plain_round_trip(tree):
    assert_reads_as(read_claims(f"{PLAIN}p = {show(tree)}"), tree)


@settings(max_examples=150)
@given(TREES, st.integers(0, 2**32))
def test_latex_round_trip(tree, seed):
    formula = typeset(tree, random.Random(seed).choice)
    assert_reads_as(read_latex(f"{LATEX}\\[ p = {formula} \\]"), tree)


def test_derivatives_are_nodes_of_their_own():
    u, m = Name("u"), Name("m")
    flux = syntax.Derivative(Multiply((u, m)), "x")
    assert parse_expression("u_xxt + (u*m)_x") == Add((syntax.Derivative(u, "xxt"), flux))


PLAIN_SAMPLE = """equation: dp
N: 1..2
symbols: p, c[1]
F[0] := 1
F[k] := F[k-1]*a[k](0)/2.5 for k = 1..N
f(z) := det([[z, 1], [p, c[1]]]) - pf(i - j, i = 1..2, j = 1..2)
dt(m[k]) = -sum(F[i]*exp(x[i])^2, i = 1..N except k) + f(U[k,1]) for k = 1..N
solves(x, m)
"""
LATEX_SAMPLE = r"""\newcommand{\f}[2][1]{\frac{#1}{#2}} \def\g#1,{#1} \let\h\ln \newif\ifa
% peakonsym: ch N=1..2 k=1..N symbols=p,c_1 rename=a:r
\begin{align} \dot x_k(0) &= \h 2 \f{r_1(t)} \\ &\quad - \sum_{1 \le i < j \le N} E_{ij} \label{a},
& E_{ij} &= \left| \g p, \right|^{(1+1)/2} {c_1 \over \sqrt[3]{e^t}} \end{align} \ifa x \else \fi
\[ \frac{d}{dt} \delta_k^0 = \begin{vmatrix} 1 & |p| \\ m_1' & k! \end{vmatrix} = S(p), \quad
S(z) = \det(\alpha_{i+j})_{i,j=0}^1 \prod_{i=1,\dots,N} \hat y_i
\text{ and } \hat y_n = 1, 1 \le n \le 2 \]
"""
SYSTEM_SAMPLE = r"""% peakonsym: none N=2 k=1..N
% peakonsym: with functions: q[1..N], p[1..N]
% peakonsym: with reals: z, y[1..N], tstar
% peakonsym: assume
\[ \dv{q_k}{t} = p_k, \quad dp_k/dt = p_k \sum_{j \ne k} \sgn(q_k - q_j), \quad q_1 < \dots < q_N \]
% peakonsym: inline
Put $s = p_1 + \dots + p_N$.

\[ L = \begin{pmatrix} y_1 & \dots & y_N \\ \vdots & & \vdots \\ y_1^N & \dots & y_N^N \end{pmatrix}
\] \[ \tr [L, L^T] \pm t_* \le \sum_{|I| = k} \prod_{i \in I} y_i, \quad t > 0 \]
\[ s = z \] \[ \le 1 \]
\[ \frac{\partial s}{\partial p_k} = \begin{cases} 1 & k \text{ odd} \\ z & \text{else} \end{cases},
\quad \sum_{1 \le i_1 < \dots < i_k \le N} p_{i_1} \cdots p_{i_k} = \text{const} \]
% peakonsym: skip
\[ \int u \]
% peakonsym: none
% peakonsym: with fields: u
\[ \fl (1 - \partial_x^2) u_t = (u u_{xx})_x + \frac{{\rm d}}{{\rm d}t} \rme^{u} \]
"""


def mutants(sample, count):
    words = re.findall(r"\\[a-zA-Z]+|[A-Za-z]+|.|\n", sample)
    extra = [*words, "\\", "$$", "\0", "λ", "²", "∞", "999", "all", "\\input", "\\end", "\\rm"]
    for seed in range(count):
        rng, text = random.Random(seed), list(words)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 2)] = rng.choices(extra, k=rng.randint(0, 2))
        yield "".join(text)


def read_and_bind(read, text):
    document = read(text)
    for claim in (claim for claim in document.claims if not claim.solves):
        n = claim.setting.sizes[-1]
        binder = plain_binder(
            claim, 2 if n == "all" else n and min(n, 3)
        )  # no worker limits the time
        try:
            for values in binder.indexer.cases(claim.statement.ranges, {}):
                for side in claim.statement.sides:
                    binder.value(side, values)
        except ReadError:
            return False
    return not document.errors


@pytest.mark.parametrize("count", [150, pytest.param(2500, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("read", "sample"),
    [(read_claims, PLAIN_SAMPLE), (read_latex, LATEX_SAMPLE), (read_latex, SYSTEM_SAMPLE)],
    ids=["plain", "tex", "own system"],
)
def test_fuzzing_finds_only_messages(read, sample, count):
    assert read_and_bind(read, sample), str(read(sample).errors)
    assert {read_and_bind(read, text) for text in mutants(sample, count)} == {True, False}


HOSTILE_PLAIN = {
    "tower": "9^9^9^9 = 1",
    "exponent": "p^(10^9) = 1",
    "nested exponents": "((p + 1)^1000 + 1)^1000 = 1",
    "number": "(9^9999)^9999 = 1",
    "digits": "1" * 5000 + " = 1",
    "brackets": "(" * 50_000 + "p" + ")" * 50_000 + " = p",
    "signs": "-" * 5000 + "p = p",
    "line": "p + " * 60_000 + "p = p",
    "range": "sum(i, i = 1..10^9) = 1",
    "cases": "p = p for k = 1..10^9",
    "nested ranges": "sum(1, i = 1..9999, j = 1..9999) = 1",
    "matrix": "det(i + j, i = 1..99, j = 1..99) = 0",
    "recursion": "F[0] := 2\nF[k] := F[k-1]^2\nF[40] = 1",
    "factorial": "factorial(10^9) = 1",
    "sites": "N: 1..10000000000",
}
HOSTILE_LATEX = {
    "tower": "\\[ 9^{9^{9^9}} = 1 \\]",
    "brackets": "\\[" + "(" * 50_000 + "p = p \\]",
    "braces": "\\[" + "{" * 50_000 + "p" + "}" * 50_000 + " = p \\]",
    "functions": "\\[ p = " + "\\ln" * 5000 + " p \\]",
    "roots": "\\[ p = " + "\\sqrt" * 5000 + " p \\]",
    "dots": "\\[ p = t" + "'" * 5000 + " \\]",
    "ellipses": "\\[ 0 = " + "1 + \\dots + p + " * 60 + "p \\]",
    "cases": "\\[ p = \\begin{cases}" + "1 & t > 0 \\\\" * 30 + "\\end{cases} \\]",
    "alternatives": "\\[ p = p \\text{ if } t < 1" + "\\text{ or } 1 < t < 2" * 200 + "\\]",
    "matrix": "\\[ p = \\begin{vmatrix}"
    + ("1 & " * 20 + "\\dots \\\\") * 20
    + "\\end{vmatrix} \\]",
    "operators": "\\[ p = " + "(1 - \\partial_t)" * 28 + "t \\]",
    "subscript": "\\[ p = (t)_{" + "t" * 5000 + "} \\]",
    "self": "\\def\\a{\\a}\\[ \\a = 1 \\]",
    "doubling": "\\def\\a#1{\\a{#1#1}}\\[ \\a p = 1 \\]",
    "self as argument": "\\def\\a#1{#1#1}\\[ \\a\\a = 1 \\]",
    "bomb": "\\def\\a{}"
    + "".join(f"\\def\\a{'b' * (k + 1)}{{{(chr(92) + 'a' + 'b' * k) * 9}}}" for k in range(12))
    + "\\a"
    + "b" * 12,
}


@pytest.mark.parametrize("name", HOSTILE_PLAIN)
def test_plain_limits(check_claims, name):
    (verdict,) = check_claims(PLAIN + HOSTILE_PLAIN[name])
    assert verdict.verdict == "error" and "past the limit" in verdict.name
    assert len(str(verdict)) < 500


@pytest.mark.parametrize("name", HOSTILE_LATEX)
def test_latex_limits(check_latex, name):
    (verdict,) = check_latex(LATEX + HOSTILE_LATEX[name])
    assert verdict.verdict == "error" and "past the limit" in verdict.name


def test_input_just_inside_the_limits_is_decided(check_claims, check_latex):
    depth = limits.NESTING - 1
    nested = "(1 + " * depth + "p" + ")" * depth
    recursion = f"F[0] := p\nF[k] := 1 + F[k-1]\nF[{limits.DEFINITION_DEPTH - 1}] - p = 249"
    assert [*map(bool, check_claims(f"{PLAIN}{nested} = p + {depth}\n{recursion}"))] == [True] * 2
    fractions = "\\frac{1}{" * 58 + "p" + "}" * 58
    verdicts = check_latex(f"{LATEX}\\[ {nested} = p + {depth}, {fractions} = p \\]")
    assert [*map(bool, verdicts)] == [True] * 2


@pytest.mark.parametrize("opening", ["p(1 + ", "p^{p(1 + p)}(1 + ", "h(p + "])
def test_nested_brackets_after_a_letter_are_read_once(opening):
    """If each were read twice, this would never end."""
    scope = f"{LATEX}% peakonsym: with reals: y[1..2]\n\\[ h(y_1, y_2) = y_1, h = h \\]"
    manuscript = read_latex(f"{scope}\\[ 0 = {opening * 50} p {')' * 50} \\]")
    assert len(manuscript.claims) + len(manuscript.errors) == 2


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "big.claims").write_text("#" * (limits.FILE_BYTES + 1))
    (document,) = read_paths([tmp_path])
    assert "larger than the limit" in document.errors[0].name
