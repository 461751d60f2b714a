"""pdflatex compiles the exports with only amsmath, and finds no overfull box."""

import itertools
import re

import pytest

from peakonsym.equations import EQUATIONS
from peakonsym.equations.selection import make_train
from peakonsym.export.latex import LatexOptions, general_to_latex, to_latex
from peakonsym.inverse.derivation import derive_train
from peakonsym.language.widths import width
from peakonsym.proof.verdict import Verdict

PROVED = Verdict(name="test", equation=None, n=None, verdict="proved")


def paper(fragments, class_options):
    preamble = (
        rf"\documentclass[{class_options}]{{article}}\usepackage{{amsmath}}\begin{{document}}"
    )
    return "\n".join([preamble, *fragments, r"\end{document}"])


def fragments(trains, columns):
    return [
        to_latex(train, PROVED, options_for(train.equation, columns, expand=expand))
        for train in trains
        for expand in (False, True)
    ]


def options_for(equation, columns, **more):
    curves = equation.closed_form.characteristic is not None
    return LatexOptions(columns=columns, characteristics=curves, **more)


def overfull(log):
    return re.findall(r"Overfull.*", log)


def generic(sizes):
    return [make_train(e, n) for e in EQUATIONS.values() for n in sizes if n >= e.smallest_n]


PAGES = [(1, "10pt"), (1, "11pt"), (2, "twocolumn")]


@pytest.mark.parametrize(("columns", "page"), PAGES[1:])
def test_small_and_general_exports_fit(typeset, columns, page):
    special = [
        make_train("gx", layout="uuvvu"),
        make_train("gx", layout="vv"),
        make_train("novikov", multiplicities=(2, 1)),
        make_train("dp", 3, antiresonant=True),
    ]
    texts = fragments([*generic([1, 2, 3]), *special], columns)
    texts += [general_to_latex(e, PROVED, options_for(e, columns)) for e in EQUATIONS.values()]
    texts.append(general_to_latex(EQUATIONS["gx"], PROVED, LatexOptions(columns=columns), True))
    assert overfull(typeset(paper(texts, page))) == []


@pytest.mark.slow
@pytest.mark.parametrize(("columns", "page"), PAGES)
def test_exports_up_to_five_sites_fit(typeset, columns, page):
    layouts = ["u" + "".join(word) for word in itertools.product("uv", repeat=4)]
    trains = [*generic([4, 5]), *(make_train("gx", layout=word) for word in layouts)]
    trains += [make_train("novikov", multiplicities=orders) for orders in ((4,), (2, 2), (2, 1, 1))]
    trains.append(make_train("dp", 4, antiresonant=True))
    assert overfull(typeset(paper(fragments(trains, columns), page))) == []


def test_lines_for_one_column_do_not_fit_two(typeset):
    assert overfull(typeset(paper(fragments([make_train("dp", 3)], 1), "twocolumn")))


def test_a_standalone_document_in_wide_letters(typeset):
    wide = (("a", "W"), ("lambda", "M"), ("x", "Omega"))
    options = LatexOptions(standalone=True, expand=True, columns=2, rename=wide)
    assert overfull(typeset(to_latex(make_train("ch", 4), PROVED, options))) == []


def test_estimated_widths_are_close_to_those_of_tex(typeset):
    formulas = [
        r"\frac{(\lambda_1 - \lambda_2)^4}{(\lambda_1 + \lambda_2)^2} \lambda_1 a_1^2 a_2^2",
        r"\frac{1}{2} \ln \frac{2 \sigma_1 J_{11}^{00}}{J_{01}^{11} + \sigma_1} \, e^{x_1}",
        r"\sum_{|I|=k} \Psi_I \prod_{i \in I} \lambda_i^n a_i + \sqrt{Z_2 W_1}",
        r"\begin{pmatrix} 1 & l_1 \\ -\lambda g_1 & 1 - \lambda g_1 l_1 \end{pmatrix}",
    ]
    probes = [rf"\setbox0\hbox{{$\displaystyle {f}$}}\typeout{{wide \the\wd0}}" for f in formulas]
    points = re.findall(r"wide ([0-9.]+)pt", typeset(paper([*probes, "."], "10pt")))
    for formula, measured in zip(formulas, points, strict=True):
        assert 0.98 < 10 * width(formula) / float(measured) < 1.15, formula


@pytest.mark.parametrize(
    "trains",
    [
        pytest.param([make_train("ch", 2), make_train("mch", 3)], id="small"),
        pytest.param(generic([1, 2, 3, 5]), marks=pytest.mark.slow, id="large"),
    ],
)
def test_derivations_fit(typeset, trains):
    derived = [(train, derive_train(train).steps) for train in trains]
    for columns, page in PAGES[1:]:
        options = LatexOptions(columns=columns, derivation=True, rename=(("a", "r"),))
        texts = [to_latex(train, PROVED, options, steps) for train, steps in derived]
        assert all(r"\subsection*{4." in text and "?" not in text for text in texts)
        assert overfull(typeset(paper(texts, page))) == []
