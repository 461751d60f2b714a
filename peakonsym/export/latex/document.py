"""Put the displays, the sentences between them and the verdict together in one file."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import jinja2

from peakonsym._errors import InputError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import u
from peakonsym.equations.train import Train
from peakonsym.export.latex import statements
from peakonsym.export.latex.derivation import derivation_to_latex
from peakonsym.export.latex.formulas import SolutionDisplays
from peakonsym.export.latex.general import GeneralFormulas
from peakonsym.export.latex.numbers import in_numbers, length_scale
from peakonsym.export.latex.options import LatexOptions
from peakonsym.export.subject import BuiltIn
from peakonsym.export.terms import MAX_N_DEGENERATE, MAX_N_EXPANDED, has_simple_spectrum
from peakonsym.export.text import one_line, wrapped
from peakonsym.proof.verdict import Verdict


def check_options(equation: Equation, train: Train | None, options: LatexOptions) -> None:
    """Refuse what cannot be typeset or renamed. No train means the formulas for every N."""
    if options.characteristics and equation.closed_form.characteristic is None:
        able = [name for name, e in EQUATIONS.items() if e.closed_form.characteristic is not None]
        raise InputError(f"only {', '.join(able)} have characteristics, not {equation.name}")
    if train is None:
        if options.expand or options.derivation:
            raise InputError("expand and derivation need a number of sites, not the letter N")
        GeneralFormulas(equation, options, every_layout=False)
        return
    if not has_simple_spectrum(train) and train.n > MAX_N_DEGENERATE:
        raise InputError(
            f"N = {train.n} is past the limit of {MAX_N_DEGENERATE} for LaTeX with repeated or "
            "antiresonant eigenvalues"
        )
    if options.expand and train.n > MAX_N_EXPANDED:
        raise InputError(f"N = {train.n} is past the limit of {MAX_N_EXPANDED} for expand")
    SolutionDisplays(train, options)


def to_latex(
    train: Train,
    verdict: Verdict,
    options: LatexOptions | None = None,
    steps: Sequence[Any] = (),
    *,
    command: str = "",
    alpha: Fraction = Fraction(1),
    data: BuiltIn | None = None,
) -> str:
    """The solution of a train that has been checked. `steps` of its derivation make an appendix."""
    options = options or LatexOptions()
    check_options(train.equation, train, options)
    formulas = SolutionDisplays(train, options)
    appendix = derivation_to_latex(steps, options, formulas.printer) if steps else ""
    formulas.printer.notation.check_distinct()
    numbers = data and in_numbers(data, formulas.printer, options.columns)
    context = {"train": train, "appendix": appendix, "data": numbers}
    return _render(train.equation, formulas, verdict, command, alpha, **context)


def general_to_latex(
    equation: Equation,
    verdict: Verdict,
    options: LatexOptions,
    every_layout: bool = False,
    *,
    command: str = "",
    alpha: Fraction = Fraction(1),
) -> str:
    """The solution for every N, with the sites interlacing unless it is for every layout."""
    check_options(equation, None, options)
    formulas = GeneralFormulas(equation, options, every_layout)
    return _render(equation, formulas, verdict, command, alpha, train=None, appendix="", data=None)


def to_notebook(train: Train) -> str | None:
    """The formulas as one display with no labels or sentences, for MathJax and KaTeX."""
    if not has_simple_spectrum(train) and train.n >= MAX_N_DEGENERATE:
        return None  # too slow for a mere display
    formulas = SolutionDisplays(train, LatexOptions(expand=train.n <= 3))
    displays = (formulas.solution, formulas.parts, formulas.sums, formulas.subsets, formulas.time)
    body = " \\\\[1.5ex]\n".join(f"&{each.aligned}" for each in displays if each)
    return f"$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$"


def _render(
    equation: Equation,
    formulas: SolutionDisplays | GeneralFormulas,
    verdict: Verdict,
    command: str,
    alpha: Fraction,
    **context: Any,
) -> str:
    if verdict.verdict not in ("proved", "sampled"):
        raise ValueError(f"formulas that are {verdict.verdict} are not exported")
    printer, options = formulas.printer, formulas.options
    return fill_template(
        "solution.tex.jinja",
        **context,
        **formulas.prose,
        f=formulas,
        options=options,
        equation=equation,
        title=equation.title.replace("–", "--"),
        source=equation.closed_form.source.replace("–", "--"),
        verdict=verdict,
        is_ordered=verdict.is_ordered,
        conditions=wrapped(_conditions(verdict), "% "),
        command=one_line(command),
        alpha=length_scale(alpha, printer),
        tex=printer.notation,
        unlabelled=statements.unlabelled(printer, equation.closed_form),
        velocity=printer(equation.odes["u"].velocity.subs(u, statements.wave_on_curve())),
    )


def _conditions(verdict: Verdict) -> str:
    if verdict.is_ordered:
        return f"Conditions: {'; '.join(verdict.conditions)}. {verdict.reason}"
    return "Conditions: the sites are in order, and no denominator vanishes."


def fill_template(name: str, **context: Any) -> str:
    return _environment().get_template(name).render(**context)


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        undefined=jinja2.StrictUndefined,
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
