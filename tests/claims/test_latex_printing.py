"""A display, and the lexemes that the reader made of it, print the same under pdflatex.

Each case is the text before a display, and the display. The lexemes are printed in a document of
their own, which has none of the author's macros and only the AMS packages.
"""

import re
import subprocess
from importlib.resources import files
from pathlib import Path

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.claims.latex.tex.lexemes import lexemes
from peakonsym.claims.latex.tex.scanning import Found, Scanner
from peakonsym.language.places import ReadError

SCOPE = "\n% peakonsym: none N=3 symbols=p,q,r\n"
PLUS, USE = r"\newcommand{\sg}{+}", r"\[ p \sg q \]"
FLIP = r"\renewcommand{\sg}{-}"
SWITCH = r"\newif\ifnew %s \ifnew\newcommand{\sg}{-}\else\newcommand{\sg}{+}\fi"
PQ = r"\newcommand{\pq}{pq}"

READ = {
    "mathtools,array,xcolor,etoolbox": [
        (PLUS + rf"\newcommand\flip{{{FLIP}}}\newcommand\setup{{\flip\relax}}\setup", USE),
        (PLUS + rf"\newcommand\id[1]{{#1}}\id{{{FLIP}}}", USE),
        (PLUS + r"\newcommand\hide[1]{}\hide{\gdef\sg{-}}", USE),
        (PLUS + r"\newcommand\set[2]{\renewcommand#1{#2}}\set\sg-", USE),
        (PLUS + r"\def\name{sg}\expandafter\def\csname\name\endcsname{-}", USE),
        (PLUS + r"\expandafter\def\expandafter\sg\expandafter{\sg r-}", USE),
        (PLUS + rf"\def\flip{{{FLIP}}}\csname flip\endcsname", USE),
        (PLUS + rf"\def\flip{{{FLIP}}}\ifx\flip\undefined\fi", USE),
        (PLUS + rf"{{{FLIP}}} ${FLIP}$ \({FLIP}\) \textbf{{{FLIP}}}", USE),
        (PLUS + rf"\newenvironment{{flip}}{{}}{{{FLIP}}}\begin{{flip}}\end{{flip}}", USE),
        (PLUS + rf"\ifdefstring{{\sg}}{{+}}{{{FLIP}}}{{}}\renewcommand\sg{{\cdot}}", USE),
        (SWITCH % r"{\newtrue}", USE),
        (PLUS + rf"\def\flip{{{FLIP}}}", rf"\begin{{flip}}{USE}\end{{flip}}"),
        (r"\def\s{p}\newenvironment{x}{}{}\def\endx{\gdef\s{q}}\begin{x}\end{x}", r"\[ \s \]"),
        (r"\renewenvironment{gather}{\[-}{\]}", r"\begin{gather} p \end{gather}"),
        (r"\DeclarePairedDelimiterX\abs[2]{(}{)}{#1-#2}", r"\[ \abs pq \]"),
        (r"\DeclarePairedDelimiterXPP\case[1]{-}{(}{)}{r}{#1}", r"\[ \case p \]"),
        (SWITCH % r"\let\ifnew\iftrue \newfalse", USE),
        (SWITCH % r"\def\on{\newtrue}\def\go{\on\relax}\go", USE),
        (SWITCH % r"{\global\newtrue}", USE),
        (r"\providecommand{\lt}{-}\providecommand{\sinh}{\cosh}", r"\[ \sinh p \lt q \]"),
        (r"\def\x{p}", r"\begin{align*} \def\x{q} \x &= \x \\ \def\x{r} \x \\ \x \end{align*}"),
        (r"\def\x{p}", r"\[ \left( \def\x{q} \x \right) \x \]"),
        (r"\def\x{p}", r"\[ \begin{pmatrix} \def\x{q} \x & \x \end{pmatrix} \]"),
        (r"\NewDocumentCommand\y{}{p}\edef\x{\y}\renewcommand\y{q}", r"\[ \x \]"),
        (r"\DeclareRobustCommand\y{p}\edef\x{\y}\renewcommand\y{q}", r"\[ \x \]"),
        (PQ, r"\[ \sqrt[3]\pq + \sqrt\pq + r^\pq + \frac\pq\pq + \textcolor{red}\pq \]"),
        (PQ, r"\[ r \vphantom\pq + \hphantom\pq r + \mathrm\pq + \smash[t]\pq \]"),
        (r"\def\s{\ensuremath{p+q}}", r"\[ \s^2 + r^\s + {1 + \ensuremath{p \over q}} \]"),
        ("", r"\[ r^\bgroup pq\egroup + {p + \bgroup 1 \over 2\egroup} + \sin[2](p) \]"),
        (
            r"\newcolumntype{L}{>{\displaystyle}l}",
            r"\[ \begin{array}{L@{\quad}*{1}{c}} p & q \end{array} \]",
        ),
    ],
    "physics": [
        ("", r"\[ \flatfrac{p+q}{2} + \sin[-1](p) + \cos[n](q) + \ln[p] + \exp{p+q} \]"),
        ("", r"\[ \dv{p}{t} + \dv[2]{p}{t} + \dv{t}(p) + \dv*{p}{t} + \dd{x} + \dd[2]{x} \]"),
        ("", r"\[ \pdv{u}{x}{t} + \pdv[3]{u}{x} + \pdv{x} u + \pdv{u}{x}\,(p) \]"),
        ("", r"\[ \pqty{p} \bqty{q} \Bqty{r} \abs*{p} \qty(p) \qty[q] \qty{r} \qty|p| \]"),
        ("", r"\[ \comm{A}{B} + \pb{p}{q} + e^\abs{p} \]"),
        ("", r"\[ \mqty(p & (q)) \mqty[p & q] \mqty|p & q| \mdet{p & r} \]"),
        (PQ + r"\renewcommand\diffd{d}", r"\[ \dv\pq{t} + \dv{t}\pq \]"),
    ],
    "amsmath,derivative": [
        ("", r"\[ \pdv{u}{x}{t} + \pdv{u}{x,t} + \odv[order=2]{p}{t} + \odv*{p}{t} \]"),
        ("", r"\[ \odv{p}/{t} + \pdv{}{x} u + \odv{p}{t}(q) \]"),
    ],
    "commath": [("", r"\[ \od{p}{t} + \pd[2]{u}{x} + \abs{p} + \del{q} + \dif x \]")],
}
# What these print depends on something that the reader does not run.
REFUSED = [
    (
        "comment",
        r"\includecomment{comment}" + PLUS,
        rf"Some text. \begin{{comment}}{FLIP}\end{{comment}}{USE}",
        "inside comment",
    ),
    ("pgffor", PLUS, rf"\foreach \a/\sg in {{1/-}} {{{USE}}}", "variable of \\foreach"),
    ("pgffor", PLUS + r"\def\signs{-}", rf"\foreach \sg in \signs {{{USE}}}", "of \\foreach"),
    ("pgf", r"\def\n{2}\pgfmathtruncatemacro\n{3}", r"\[ p^\n \]", "\\pgfmathtruncatemacro"),
    ("xargs", r"\newcommandx{\abs}[1]{(#1)}", r"\[ \abs p \]", "\\newcommandx"),
    ("comment", PLUS + r"\includecomment{new}", rf"\begin{{new}}{FLIP}\end{{new}}{USE}", "group"),
    ("", PLUS + r"\title{\gdef\sg{-}}", USE, "inside \\title"),
    ("etoolbox", SWITCH % r"\booltrue{new}", USE, "depends on a conditional"),
    ("ifthen", SWITCH % r"\setboolean{new}{true}", USE, "depends on a conditional"),
    ("etoolbox", SWITCH % r"\AtEndPreamble{\newtrue}", USE, "depends on a conditional"),
    ("etoolbox", PLUS + rf"\ifdefstring{{\c}}{{B}}{{{FLIP}}}{{}}", USE, "inside \\ifdefstring"),
    ("etoolbox", PLUS + rf"\ifdefempty\sg{{}}{{{FLIP}}}", USE, "inside \\ifdefempty"),
    ("etoolbox", rf"\AtBeginEnvironment{{x}}{{{FLIP}}}\def\sg{{+}}", USE, "which is not run"),
    ("etoolbox", PLUS + r"\csgdef{sg}{-}", USE, "\\csgdef"),
    ("xargs", PLUS + r"\renewcommandx{\sg}{-}", USE, "\\renewcommandx"),
    ("xargs", r"\renewcommandx\cosh[1]{\sinh #1}", r"\[ \cosh p \]", "\\renewcommandx"),
    ("xargs", PLUS + r"\def\f{\renewcommandx{\sg}{-}}\def\g{\f\relax}\g", USE, "\\renewcommandx"),
    ("xstring", PLUS + r"\StrLeft{-p}{1}[\sg]", USE, "\\StrLeft"),
    ("", PLUS + r"\ExplSyntaxOn\cs_set:Npn \sg {-}\ExplSyntaxOff", USE, "\\cs_set:Npn"),
    ("", PLUS + r"\makeatletter\@namedef{sg}{-}\makeatother", USE, "\\@namedef"),
    ("", PLUS + rf"\NewDocumentCommand\f{{o}}{{{FLIP}}}\f", USE, "set by \\f"),
    ("", PLUS + rf"\def\f#1{{\ifx#1.\else{FLIP}\expandafter\f\fi}}\f a.", USE, "set by \\f"),
    ("", PLUS + rf"\ifx ab\AtBeginDocument{{{FLIP}}}\fi", USE, "depends on a conditional"),
    ("", PLUS + r"\newcommand{\sg}{-}", USE, "LaTeX refuses"),
    ("", r"\ifx ab\def\sg{+}\fi\providecommand\sg{-}", USE, "depends on a conditional"),
    ("", r"\ifx aa\def\cosh{\sinh}\fi", r"\[ \cosh p \]", "depends on a conditional"),
    ("", r"\providecommand{\l}{p}", r"\[ \l \]", "the command \\l"),
    ("physics", r"\providecommand{\ev}{p}", r"\[ \ev = p \]", "\\ev"),
    ("", r"\mathcode`+=\mathcode`-", r"\[ p + q \]", "\\mathcode"),
    ("", r'\DeclareMathSymbol{\alpha}{0}{letters}{"0C}', r"\[ \alpha \]", "\\DeclareMathSymbol"),
    ("", r"\everydisplay{-}", r"\[ p = p \]", "\\everydisplay"),
    ("", r"\let\pmatrix\vmatrix", r"\[ \begin{pmatrix} p \end{pmatrix} \]", "redefined"),
    ("", r"\def\x{p}", r"\begin{align} \x &= \gdef\x{q} p \end{align}", "global definition"),
    ("", r"\def\half{\ensuremath{1\over 2}}", r"\[ p + \half = p \]", "around the fraction"),
    ("changes", "", r"\deleted{\[ p = p \]}", "inside \\deleted"),
    ("changes", "", r"\replaced[id=a]{}{\[ p = p \]}", "inside \\replaced"),
    ("", "", r"\setbox0=\vbox{\[ p = p \]}", "inside \\setbox"),
    ("comment", r"\excludecomment{old}", r"\begin{old}\[ p = p \]\end{old}", "inside \\begin{old}"),
    ("array", "", r"\[ \begin{array}{c>{-}c} p & q \end{array} \]", "may print more"),
    ("", "", r"\[ \begin{array}{r@{-}l} p & q \end{array} \]", "may print more"),
    ("array", r"\newcolumntype{c}{>{-}l}", r"\[\begin{array}{c} p \end{array}\]", "may print more"),
    ("empheq", "", r"\begin{empheq}[left=-]{align} p = p \end{empheq}", "option left"),
    ("physics", "", r"\[ \dv{p}{t} (q) \]", "does not print"),
    ("physics", "", r"\[ \sin[-1](p) = p \]", "the inverse of sin"),
    ("diffcoeff", "", r"\[ \pdv{p}{t} \]", "if the preamble loaded"),
    ("shortcuts", "", r"\[ \third p = p \]", "shortcuts.sty"),
    ("/elsewhere/shortcuts", "", r"\[ \frac{p}{3} = p \]", "package file /elsewhere/shortcuts"),
]


def manuscript(packages, setup, display):
    preamble = rf"\documentclass{{article}}\usepackage{{{packages or 'amsmath'}}}"
    return rf"{preamble}{setup}\begin{{document}}{SCOPE}{display}\end{{document}}"


def read_back(text):
    """The lexemes of the last display, written in standard LaTeX."""
    scanner, found = Scanner(Path("paper.tex"), text), []
    for each in scanner:
        scanner.in_scope |= not isinstance(each, Found | ReadError)
        found += [each] * isinstance(each, Found | ReadError)
    assert not any(isinstance(each, ReadError) or each.error for each in found), found
    words, source = [], lexemes(found[-1].tokens)
    for kind, text, *_ in source:
        if kind in ("BEGIN", "END"):
            words.append(rf"\{kind.lower()}{{{text.replace('array', 'matrix')}}}")
        elif (kind, text) == ("BINARY", "sqrt"):
            words.append(r"\nthroot")
        elif (
            kind in ("FUNCTION", "BINARY", "UNARY")
            or text == "partial"
            or (kind in ("OPEN", "CLOSE") and text in "{}")
        ):
            words.append("\\" + text)
        elif kind != "QUAD":
            words.append({"WORD": rf"\mathrm{{{text}}}", "TIMES": r"\cdot"}.get(kind, text))
    environment = "align*" if found[-1].environment == "align" else "equation*"
    return rf"\begin{{{environment}}}{' '.join(words)}\end{{{environment}}}"


def glyphs(folder, packages, texts):
    """The characters and fraction bars that each text prints, with their fonts and so sizes."""
    boxes = "\n".join(rf"\setbox0\vbox{{{text}}}\showbox0" for text in texts)
    (folder / "page.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{{packages}}}"
        r"\def\nthroot#1#2{\sqrt[#1]{#2}}"
        rf"\showboxdepth99 \showboxbreadth9999 \begin{{document}}{boxes}\end{{document}}"
    )
    log = run_pdflatex(folder)
    assert set(re.findall(r"(?m)^! .*", log)) == {"! OK."}
    shown = [part.partition("! OK.")[0] for part in log.split("> \\box0=")[1:]]
    shown = [box.replace("OT1/cmr/m/n/10 /", "OML/cmm/m/it/10 =") for box in shown]  # two slashes
    return [re.findall(r"(?m)^\.+(\\O\w+/\S+ \S+|\\rule(?=\(0\.39))", box) for box in shown]


def run_pdflatex(folder):
    command = ["pdflatex", "-draftmode", "-interaction=batchmode", "page.tex"]
    subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=False)
    return (folder / "page.log").read_text("latin-1")


@pytest.mark.parametrize(
    "packages",
    [pytest.param(each, marks=[pytest.mark.slow] * ("tools" not in each)) for each in READ],
)
def test_a_display_prints_as_it_was_read(packages, tmp_path, require_tool):
    require_tool("pdflatex")
    cases = READ[packages]
    written = glyphs(tmp_path, packages, [setup + display for setup, display in cases])
    read = [read_back(manuscript(packages, *case)) for case in cases]
    *printed, slip = glyphs(tmp_path, "amsmath", [*read, read[0].replace("}", "}-", 1)])
    assert all(written) and slip != written[0]
    for case, first, second in zip(cases, written, printed, strict=True):
        assert first == second, case


@pytest.mark.parametrize(
    ("packages", "setup", "display", "cause"), REFUSED, ids=range(len(REFUSED))
)
def test_what_tex_might_have_changed_is_an_error(packages, setup, display, cause):
    read = read_latex(manuscript(packages, setup, display))
    assert cause in "\n".join(map(str, read.errors))


@pytest.mark.parametrize(
    ("setup", "text"),
    [
        (r"\def\x{p}\pdfstringdefDisableCommands{\def\x{x}}\title{\x}", r"\[ \x = p \]"),
        (
            r"\def\x{p}",
            r"\begin{tikzpicture}\foreach \x in {1}{\node{\x};}\end{tikzpicture}\[\x=p\]",
        ),
        (r"\def\x{p}", r"$\cancel{\x}$ \cref{x} {\small \added{\[ \x = p \]}}"),
        (r"\providecommand{\abs}[1]{#1}\titleformat{\section}{}", r"\section{A} \[ \abs p = p \]"),
        (r"\NewDocumentCommand\source{m g}{[#1]}", r"As in \source{A}{page 3}, \[ p = p \]"),
        (r"\catcode`\@=11 \catcode`\_=8 \let\d\relax\newcommand\d{p}", r"\[ \d = p \]"),
        (r"\def\be{\[}\def\ee{\]}", r"\frontmatter \be p = p \ee"),
        (r"\def\x{p}\foreach \x in {A,B} {\typeout{A}}", r"\[ \x = p \]"),
        (r"\def\x{p}", r"\begin{tikzpicture}\pgfmathsetmacro\x{2}\end{tikzpicture}\[\x=p\]"),
        (r"\def\x{\ensuremath p}", r"\todo{\x} \midrule \x \xspace \x \enquote{\x} \[\x=p\]"),
        (r"\DeclareMathAlphabet{\mathit}{OT1}{cmr}{m}{it}", r"\[ \mathit{p} = p \]"),
        ("", r"\FloatBarrier {\small \[ p = p \]}"),
        (
            r"\let\old\equation\let\endold\endequation"
            r"\renewenvironment{equation}{\linenomath\old}{\endold\endlinenomath}",
            r"\begin{equation} p = p \end{equation}",
        ),
        ("", r"\begin{empheq}[left=\empheqlbrace\,]{align} p &= p \end{empheq}"),
    ],
)
def test_what_cannot_have_changed_a_display_leaves_it_readable(setup, text):
    read = read_latex(manuscript("", setup, text))
    assert not read.errors and [claim.name for claim in read.claims] == ["p = p"]


def test_a_class_in_the_folder_may_load_packages_and_change_commands(tmp_path):
    (tmp_path / "mine.cls").write_text(
        r"\RequirePackage{physics}\def\cosh{\sinh}\def\le{\leqslant}"
    )
    text = rf"\documentclass{{mine}}{SCOPE}\[ \pqty{{p}} \le q \] \[ \cosh p = q \]"
    read = read_latex(text, tmp_path / "paper.tex")
    assert len(read.claims) == 1 and "the class mine" in read.errors[0].name


@pytest.mark.parametrize(
    ("rows", "outcomes"),
    [
        (r"a_k &= a_1 \\ \intertext{while} a_k^2 &= a_1^2, \quad k = 1", ["error", "proved"]),
        (r"a_k &= a_1, \ k = 1 \\ \noalign{\hbox{and}} a_k^2 &= a_1^2", ["proved", "error"]),
        (r"a_k &= a_1 \\ \intertext{so} &= 2a_k - a_1, \quad k = 1", ["error", "proved"]),
        (r"a_k &= a_1 \\ \noalign{\smallskip} a_k^2 &= a_1^2, \quad k = 1", ["proved", "proved"]),
    ],
)
def test_text_between_rows_ends_a_range(check_latex, rows, outcomes):
    text = rf"{SCOPE}% peakonsym: with symbols: a[1..N]{chr(10)}\begin{{align}}{rows}\end{{align}}"
    assert sorted(each.verdict for each in check_latex(text)) == sorted(outcomes)


@pytest.mark.parametrize(
    ("display", "outcomes"),
    [
        (r"|t| = t, \text{ and if } t > 0, \quad t = t", ["error", "proved"]),
        (r"|t| = t; \quad \text{for } t > 0, \quad t = t", ["error", "proved"]),
        (r"|t| = t \text{ if } t > 0, \text{ and } t = t", ["proved", "proved"]),
        (r"|t| = t; \quad \text{for } t > 0", ["proved"]),
        (r"|t| = t. \quad \sqrt{t^2} = t, \quad t > 0", ["proved", "refuted"]),
        (r"|t| = t, \quad \sqrt{t^2} = t, \quad t > 0", ["proved", "proved"]),
    ],
)
def test_a_condition_stays_in_its_clause(check_latex, display, outcomes):
    assert sorted(each.verdict for each in check_latex(rf"{SCOPE}\[ {display} \]")) == outcomes


@pytest.mark.slow
def test_the_listed_commands_are_defined(tmp_path, require_tool):
    require_tool("pdflatex")
    listing = files("peakonsym.claims.latex.tex").joinpath("defined_commands.txt").read_text()
    parts = re.split(r"(?m)^\[(\w+)\]$", listing)[1:]
    for package, names in zip(parts[::2], parts[1::2], strict=True):
        tests = (
            rf"\ifcsname {n}\endcsname\else\wlog{{LACKS {n}}}\fi" for n in ["zq", *names.split()]
        )
        loading = "" if package == "latex" else rf"\usepackage{{{package}}}"
        lines = [
            r"\documentclass{article}",
            loading,
            r"\begin{document}",
            *tests,
            r"\end{document}",
        ]
        (tmp_path / "page.tex").write_text("\n".join(lines))
        assert re.findall(r"(?m)^LACKS (\w+)", run_pdflatex(tmp_path)) == ["zq"], package
