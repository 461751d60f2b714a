"""Displays, macros, included files, scopes and definitions."""

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex, read_manuscript

SCOPE = "% peakonsym: ch N=2 symbols=p,q,r,s\n"


def claims_of(manuscript):
    assert not manuscript.errors, str(manuscript.errors[0])
    return [claim.name for claim in manuscript.claims]


def display(environment, body):
    name = environment.partition("{")[0]
    return f"\\begin{{{name}}}{environment[len(name) :]}\n{body}\n\\end{{{name}}}\n"


TWO = ["p = q", "r = s"]


@pytest.mark.parametrize(
    ("text", "claims"),
    [
        (r"\[ p = q. \] and $1 = 2$, $a$$b$, then $$ r = s $$", TWO),
        (display("equation*", r"p = q, \qquad r = s \label{x}"), TWO),
        (display("equation", r"p = q \quad\text{and}\quad r = s \tag{*}"), TWO),
        (display("equation", r"p = q \qquad r = s"), TWO),
        (display("align", r"p &= q & r &= s"), TWO),
        (display("align", r"p &= q \notag \\[2mm] \intertext{as $1=2$,} r &= s \\"), TWO),
        (display("align", r"& p = q \\ & r = s"), TWO),
        (display("alignat{2}", r"p &= q, &\qquad r &= s"), TWO),
        (display("gather*", "p = q % = 3\n\\\\ r = s"), TWO),
        (display("eqnarray", r"p &=& q \\ r &=& s"), TWO),
        (r"\[ \left\{ \begin{aligned}[t] p &= q \\ r &= s \end{aligned} \right. \]", TWO),
        (r"\[ \begin{array}{rcl} p &=& q \\ r &=& s \end{array} \]", TWO),
        (r"\[ \begin{cases} p = q, \\ r = s \end{cases} \]", TWO),
        (r"\[ \boxed{p = q}; {r = s} \]", TWO),
        (display("align", r"p &= q \\ -r &= s"), ["p = q", "-r = s"]),
        (display("align", r"p &= q, \\ &= r = s"), ["p = q", "q = r", "r = s"]),
        (display("align", r"p &= q \\ &\quad - r \\ &= s"), ["p = q - r", "q - r = s"]),
        (display("align", r"p &= q \\ &\quad - r = s"), ["p = q - r", "q - r = s"]),
        (display("align", r"p ={}& q \times \\ & \times r"), ["p = q*r"]),
        (display("eqnarray*", r"\lefteqn{p + q =} \\ && r \\ && {} + s"), ["p + q = r + s"]),
        (display("multline", r"p = q \\ - r = s"), ["p = q - r", "q - r = s"]),
        (display("multline", r"p = \left( q \right. \\ \left. + r \right) s"), ["p = (q + r)*s"]),
        (r"\[ \begin{split} p &= \Bigl( q + \\ &\quad r \Bigr) \end{split} \]", ["p = q + r"]),
        (r"\[ a_k = p, \quad 1 \le k < N \]", ["a[k] = p for k = 1..N - 1"]),
        (r"\[ a_k = p \quad (k = 1, 2, \dots, N) \]", ["a[k] = p for k = 1..N"]),
        (r"\[ a_k = p, q = r \text{ for } k=1,\ldots,N. \]", ["a[k] = p for k = 1..N", "q = r"]),
    ],
)
def test_a_display_is_divided_into_claims(text, claims):
    assert claims_of(read_latex(SCOPE + text)) == claims


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (display("gather", r"p = q \\ -r = s"), "ambiguous"),
        (display("align", r"p &= q \\ &\quad r = s"), "ambiguous"),
        (display("multline", r"p = q - \\ - r"), "ambiguous"),
        (r"\[ p + q \]", "no equality"),
        (r"\[ p = q \text{ if } p = 1 \]", "condition cannot be read"),
        (r"\[ p = q", "never closed"),
        (display("myequation", "p = q"), "environment myequation"),
        (r"\beq p = q_1 \eeq", "cannot read the mathematics"),
        ("\\[ p =\n% peakonsym: off\nq \\]", "inside a display"),
        ("% peakonsym: off\n\\[\n% peakonsym: ch N=1\n 1 = 2 \\]", "began before"),
        ("% peakonsim: dp N=2", "looks like a scope comment"),
        ("% peakonsym dp N=2", "looks like a scope comment"),
        ("% peakon-sym: off", "looks like a scope comment"),
        ("% peakonsym: of", "unknown equation"),
        ("% peakonsym: dp", "N is missing"),
        ("% peakonsym: dp N=2 symbol=p", "did you mean symbols?"),
        ("% peakonsym: dp N=2 k=1...", "syntax error"),
        ("% peakonsym: dp N=2 N=3", "twice"),
        ("% peakonsym: dp N=2 antiresonnant", "antiresonnant"),
        ("% peakonsym: dp N=2 rename=w:z", "not built in"),
        (r"\[ S = p \]", "no claim uses it"),
        (r"\[ S_1 = p, S_2 = q, p = S_1 \]", "S[2] is a new name"),
        (r"\[ A = B, B = A, p = A \]", "circular"),
        ("% peakonsym: ch N=2 rename=a:r\n\\[ t = a_1 \\]", "undeclared name a"),
        (r"\input{missing}", "cannot find"),
        (r"\input{../secret}", "outside the manuscript's folder"),
        (r"\def\x{p}\ifx\a\b\def\x{q}\fi \[ \x = p \]", "depends on a conditional"),
    ],
)
def test_nothing_in_scope_is_skipped(check_latex, text, message):
    errors = [verdict for verdict in check_latex(SCOPE + text) if verdict.verdict == "error"]
    assert message in errors[0].name


def test_what_tex_does_not_typeset_is_not_read():
    text = (
        "\\[ \\int 1 = 2 \\]\n% peakons: a remark\n% peakonsym checks this file\n"
        + display("verbatim", "% peakonsym: nonsense")
        + SCOPE
        + "% \\[ 1 = 2 \\]\n\\verb|\\[ 1 = 2 \\]| 50\\% \\url{a%20b_c} \\cite{a_b}\n"
        + "$p \\text{ if $q_1$}$ \\includegraphics[width=1cm]{a_b}"
        + display("comment", "\\[ 1 = 2 \\]")
        + "\\newif\\ifold \\ifold \\[ 1 = 2 \\] \\else \\[ p = q \\] \\fi"
        + "\\iffalse \\ifx ab \\fi \\[ 1 = 2 \\] \\fi \\[ r = s \\]\n"
        + "\\end{document} \\[ 1 = 2 \\]"
    )
    assert claims_of(read_latex(text)) == TWO


@pytest.mark.parametrize(
    ("preamble", "text", "claim"),
    [
        (r"\newcommand*\f[2]{\frac{#2}{#1}}", r"\[ \f p{q+1} = 1 \]", "(q + 1)/p = 1"),
        (r"\newcommand{\f}[2][1]{#2_{#1}}", r"\[ \f{a} = \f[2]{m} \]", "a[1] = m[2]"),
        (r"\def\f(#1,#2){\delta_{#1}^{#2}}", r"\[ \f(1,{2}) = 1 \]", "delta[1, 2] = 1"),
        (r"\newcommand{\f}{p+q}", r"\[ 2\f = 1 \]", "2*p + q = 1"),
        (r"\DeclareMathOperator{\ch}{cosh}", r"\[ \ch p = 1 \]", "cosh(p) = 1"),
        (r"\DeclarePairedDelimiter\abs\lvert\rvert", r"\[ \abs*{p} = 1 \]", "abs(p) = 1"),
        (r"\NewDocumentCommand{\f}{m m}{#1-#2}", r"\[ \f pq = 1 \]", "p - q = 1"),
        (r"\let\f\lambda \renewcommand\lambda{2\f}", r"\[ \lambda_1 = 1 \]", "2*lambda[1] = 1"),
        (r"\def\f{p} \providecommand{\f}{q}", r"\[ \f = 1 \]", "p = 1"),
        (r"\def\f{p} {\def\f{q}} \begin{x}\def\f{r}\end{x}", r"\[ \f = 1 \]", "p = 1"),
        (r"\def\f{p} \edef\g{\f} {\gdef\f{q}}", r"\[ \f = \g \]", "q = p"),
        (r"\def\be{\begin{equation}}\def\ee{\end{equation}}", r"\be p = 1 \ee", "p = 1"),
        (r"\newenvironment{eq}{\begin{align}}{\end{align}}", display("eq", "p = 1"), "p = 1"),
        (r"\def\loop{\loop} \loop", r"\[ p = 1 \]", "p = 1"),
    ],
)
def test_macros(preamble, text, claim):
    assert claims_of(read_latex(f"{preamble}\n{SCOPE}{text}")) == [claim]


def test_included_files_share_macros_and_scopes(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "mine.sty").write_text(r"\def\f{q}")
    (tmp_path / "macros.tex").write_text("\\def\\g{s}\n\\endinput\n\\def\\g{1}")
    (tmp_path / "parts" / "one.tex").write_text("\n\\[ p = \\f \\]")
    main = tmp_path / "main.tex"
    main.write_text(
        f"\\usepackage{{amsmath,mine}}\\input macros\n{SCOPE}\\include{{parts/one}}\\[r=\\g\\]"
    )
    manuscript = read_manuscript(main)
    assert claims_of(manuscript) == TWO
    place = manuscript.claims[0].location
    assert (place.file, place.line) == (str(tmp_path / "parts" / "one.tex"), 2)


def test_a_link_out_of_the_folder_and_a_circle_are_refused(tmp_path):
    (tmp_path / "paper").mkdir()
    (tmp_path / "secret.tex").write_text("\\[ 1 = 1 \\]")
    (tmp_path / "paper" / "link.tex").symlink_to(tmp_path / "secret.tex")
    main = tmp_path / "paper" / "main.tex"
    main.write_text(SCOPE + r"\input{link}\input{main}")
    outside, circle = read_manuscript(main).errors
    assert "outside" in outside.name and "includes itself" in circle.name


def test_each_link_has_its_line_and_label():
    rows = "p &= q \\label{one} \\\\\nr &= s \\notag \\\\\n&= p \\label{two} \\\\\nq &= r"
    manuscript = read_latex(
        SCOPE + display("subequations", "\\label{all}" + display("align", rows))
    )
    places = [(claim.location.line, claim.location.label) for claim in manuscript.claims]
    assert places == [(4, "one"), (5, "two"), (6, "two"), (7, "all")]


@pytest.mark.parametrize(
    ("text", "outcomes"),
    [
        (r"\[ e^{x_2} = 2S \] where \[ S = a_1 + a_2 \]", ["proved"]),
        (r"\[ S = a_1 = a_2, \quad S = a_1, \quad S = a_2 \]", ["refuted", "proved", "refuted"]),
        (
            r"\[ \dot x_1 = m_1 + m_2 E_{12}, E_{ij} = e^{x_i - x_j}, E_{21} = 1 \]",
            ["proved", "refuted"],
        ),
        (r"\[ P_k = k P_{k-1}, P_0 = 1, 24 = P_4 \]", ["proved"]),
        (r"\[ F_{2k} = k, F_{2k+1} = 0, F_4 + F_5 = 2, F_1 = 0 \]", ["proved", "proved"]),
        (r"\[ S_k = k^2, S_3 = 9, S_2 = 5 \]", ["proved", "refuted"]),
        (r"\[ S = T, T = a_1, S(0) = a_1(0), \dot S = S/\lambda_1 \]", ["proved", "proved"]),
        (r"\[ w(z) = \frac{a_1}{z + 1}, w(1) = a_1/2, w(p) = a_1 \]", ["proved", "refuted"]),
        (r"\[ T_k^{(n)} = k + n, T_k = 0, T_1^{(2)} + T_1^2 = 3 \]", ["proved"]),
        (
            r"\[ \tilde a_1 = 2a_1, S_{\text{tot}} = 1, \tilde{a}_1 - a_1 = a_1 S_\mathrm{tot} \]",
            ["proved"],
        ),
        ("% PeakonSym: DP, n=1..2\n\\[ e^{x_N} = U_1 \\]", ["proved", "proved"]),
        ("% peakonsym: dp N=2 n=0..1 antiresonant\n\\[ U_2^{(n)} = 0 \\]", ["refuted"]),
        ("% peakonsym: gx layout=uuv\n\\[ \\dot\\sigma_1 = 0 \\]", ["proved"]),
        ("% peakonsym: none symbols=\\kappa, beta\n\\[ \\kappa = \\beta \\]", ["refuted"]),
    ],
)
def test_definitions_and_scopes(check_latex, text, outcomes):
    verdicts = check_latex(SCOPE + text)
    assert [verdict.verdict for verdict in verdicts] == outcomes, list(map(str, verdicts))
