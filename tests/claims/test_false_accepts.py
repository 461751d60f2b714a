"""Manuscripts whose false claim could be skipped, or misread as a true one, and true twins."""

import pytest

from peakonsym.claims.latex.document.manuscript import read_manuscript
from peakonsym.claims.running.input_files import read_paths

SCOPE = "% peakonsym: ch N=2 symbols=p,q\n"
RANGED = "% peakonsym: ch N=2 k=1..N\n"

FALSE = [
    (r"\beq p = q \eeq", r"after \beq"),
    (r"\beq \foo = q \eeq", r"after \beq"),
    (r"\eq{\dot x_1 = 0}", r"after \eq"),
    (r"on [0,1) we have a_1 = a_2", "cannot read the mathematics"),
    (r"\begin{myeq}{p = q}\end{myeq}", "environment myeq"),
    (r"x$ and $$p = q$$", "never closed"),
    (r"\ifdefined\short \end{document} \fi \[ p = q \]", "refuted"),
    (r"\def\f{p}\AtBeginDocument{\def\f{q}}\begin{document} \[ \f = p \]", "refuted"),
    (r"\def\f{p}\ifthenelse{1=1}{\def\f{q}}{} \[ \f = p \]", "depends on a conditional"),
    (r"\ifdraft\def\f{q}\else\def\f{p}\fi \[ \f = p \]", "depends on a conditional"),
    (r"\def\f{p}\expandafter\def\csname f\endcsname{q} \[ \f = p \]", "refuted"),
    (r"\newif\ifa \DeclareOption{a}{\atrue} \ifa\else \[ p = q \] \fi", "refuted"),
    (r"\unless\iffalse \[ p = q \] \fi", "refuted"),
    (r"\def\f{p+q} \[ \frac1\f = \frac1p + q \]", "refuted"),
    (r"\def\f{p}\bgroup\def\f{q}\egroup \[ \f = q \]", "refuted"),
    (r"\def\f{p}{\global\long\def\f{q}} \[ \f = p \]", "refuted"),
    (r"\def\f{p}\renewrobustcmd{\f}{q} \[ \f = p \]", "refuted"),
    (r"\def\f{p}\def\g{q}\RenewCommandCopy{\f}{\g} \[ \f = p \]", "refuted"),
    (r"\def\f{p}\appto\f{+1} \[ \f = p \]", "has changed it"),
    (r"\providecommand{\ln}{2} \[ \ln p = 2p \]", "refuted"),
    (r"\href{a%20b#c}{d} \[ p = q \]", "refuted"),
    (r"\[ p = p \text{ by Lemma 2, so } 1 = p \]", "refuted"),
    (r"\begin{align} p &= p \intertext{\[ p = q \]} q &= q \end{align}", "display inside"),
    ("%-- peakonsym - ch N=2", "looks like a scope comment"),
    (r"\import{parts/}{missing}", "cannot find"),
    (r"\[ \overset{\cdot}{x}_1 = x_1 \]", "only be read on an equals sign"),
    (r"\[ z^2 = z, \quad 0 \le z \le 1 \]", "an interval"),
    (r"\[ p = p \phantom{xxxx} 1 = p \]", "refuted"),
    ("% check this one % peakonsym: ch N=3", "looks like a scope comment"),
    (r"\def\f{q} $\def\f{p}$ \[ \f = p \]", "refuted"),
    (r"\[ p = p \hspace{2cm} 1 = p \]", "refuted"),
    (r"\[ p = p \ \ \ \ 1 = p \]", "refuted"),
    (r"\[ \underbrace{p - q}_{= 0} + q = p \]", "refuted"),
    (r"\[ (p^2)' = 0 \]", "no function of time"),
    (r"\[ \frac{d}{dt} x_1(0) = 0 \]", "ambiguous"),
    (r"\[ \ln|p| q = q \ln p \]", "ambiguous"),
    (r"\[ (t + 1)(t) = t + 1 \]", "ambiguous"),
    (r"\[ x_1(1/2) = x_1/2 \]", "ambiguous"),
    (r"\[ a_1(t + \lambda_1) = t a_1 + \lambda_1 a_1 \]", "ambiguous"),
    (r"\[ \sum_{k=1} a_k = a_1 \]", "cannot read these limits"),
    (r"\[ P_0 = 1, P_k = k P_{k-1}, P_3 = 7, P_4 + P_2 = 30 \]", "another value"),
    (r"\[ S_1 = 5, S_k = k^2, S_1 + S_2 = 9 \]", "another value"),
    (r"\[ a_k = a_1 \text{ for } k = 1 \] \[ m_k = m_1 \]", "undeclared name k"),
    (r"\[ a_k = a_1, \quad k = N, \dots, 1 \]", "refuted"),
    (r"\[ p \ne q \]", "only equalities"),
    (r"\begin{align} p &= p \\ +0 &= p \end{align}", "ambiguous"),
    (RANGED + r"\begin{align} a_k &= a_1, \quad k = 1, \\ m_k &= m_1 \end{align}", "refuted"),
    ("% peakonsym: ch N=2 k=1..N k=1..1\n\\[ a_k = a_1 \\]", "two ranges"),
    ("% peakonsym: dp N=2\n\\[ W_1^{(-1)} W_1 = 1 \\]", "ambiguous"),
    ("% peakonsym: gx N=4\n\\[ J_1^{1,0,0} = J_{11}^{00} \\]", "too many indices"),
]


@pytest.mark.parametrize(("text", "message"), FALSE)
def test_a_false_claim_is_not_accepted(check_latex, text, message):
    failures = [str(verdict) for verdict in check_latex(SCOPE + text) if not verdict]
    assert message in "\n".join(failures)


TRUE = [
    (r"\begin{align} p + q &= q \\ &\phantom{{}={}} + p \\ q &= \phantom{-} q \end{align}", 2),
    (r"\[ \dot a_k = a_k/\lambda_k \quad\text{for } k = 1, 2. \]", 1),
    (r"\[ \dot a_k = a_k/\lambda_k, \quad k \in \{1, \dots, N\} \]", 1),
    (r"\[ a_i a_j = a_j a_i, \quad i, j = 1, \dots, N \]", 1),
    (r"\[ a_i a_j = a_j a_i, \quad 1 \le i, j \le N \]", 1),
    (r"\[ \sum_{1 \le i, j \le N} a_i a_j = (a_1 + a_2)^2 \]", 1),
    (r"\[ \prod_{i=1}^N a_i / \prod_{i=1}^N a_i = 1 \]", 1),
    (r"\[ u(x,t) = m_1 e^{x_1 - x}, \quad u(x_1,t) = m_1 \]", 1),
    (r"\[ w(z) = \frac{a_1}{z}, \quad \dot w(p) = w(p)/\lambda_1 \]", 1),
    (r"\[ p + q = q + p =: S, \quad S - q = p \]", 2),
    (r"\[ p \overset{\eqref{a}}{=} p \hskip 1cm x_1^\prime = \dot x_1 \]", 2),
    (r"\def\f{a_1} \[ \frac\f{\frac1\f} = \f^2, \dot\f = \f/\lambda_1 \]", 2),
    (r"\[ \partial_t^2 a_1 = a_1/\lambda_1^2 \]", 1),
    (r"\[ \underbrace{p - p}_{=\,0} + q = q \]", 2),
    (r"\[ F_0 = 0, F_1 = 1, F_k = F_{k-1} + F_{k-2}, F_4 = 3, 55 = F_{10} \]", 1),
    (RANGED + r"\[ F_0 = 1, F_k = 2k, F_k F_0 = 2k \quad \forall k \]", 1),
    (r"\begin{empheq}[left=\empheqlbrace]{align} p &= p \\ q &= q \end{empheq}", 2),
    (
        r"\begin{theorem}[a=b]\label{a=b_c} \tolerance=500 \foo \caption{N = 2} \cite[a=b]{c_d}"
        r"\begin{tikzpicture} x=1 \end{tikzpicture} $\text{if $a=b$}$ \[ p = p \]",
        1,
    ),
]


@pytest.mark.parametrize(("text", "count"), TRUE)
def test_a_true_claim_is_not_refused(check_latex, text, count):
    verdicts = check_latex(SCOPE + text)
    assert [v.verdict for v in verdicts] == ["proved"] * count, list(map(str, verdicts))


def test_a_derivative_of_an_absolute_value_moves_in_time(check_claims):
    text = "equation: none\nat(dt(abs(t - 1)), 0) = -1\nat(dt(abs(t - 1)), 0) = dt(abs(t - 1))"
    assert [verdict.verdict for verdict in check_claims(text)] == ["proved", "refuted"]


def test_imported_and_guarded_files_are_read(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "one.tex").write_text(r"\ifdefined\done\endinput\fi \input{two}")
    (tmp_path / "parts" / "two.tex").write_text(SCOPE + r"\[ p = q \]")
    main = tmp_path / "main.tex"
    main.write_text(r"\InputIfFileExists{local}{}{} \import{parts/}{one}")
    manuscript = read_manuscript(main)
    assert not manuscript.errors and [claim.name for claim in manuscript.claims] == ["p = q"]


def test_a_fault_before_an_included_scope_is_reported(tmp_path):
    (tmp_path / "part.tex").write_text("\\def\\a{\\def\\b{}\\a}\\a\n" + SCOPE + r"\[ p = q \]")
    (tmp_path / "main.tex").write_text(r"\input{part}")
    errors = [error.name for document in read_paths([tmp_path]) for error in document.errors]
    assert "call itself" in errors[0]
