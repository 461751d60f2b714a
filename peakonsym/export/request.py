"""One export: what is asked for, the check that must come first, and the text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module

from peakonsym._errors import InputError, RefutedError, UndecidedError
from peakonsym.equations import find_equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.train import Train
from peakonsym.export.latex import LatexOptions, general_to_latex, to_latex
from peakonsym.export.latex.document import check_options
from peakonsym.export.python import to_python
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.verification import check_train

SUFFIXES = {"latex": ".tex", "python": ".py"}
MAX_N = 12
EVERY_N, EVERY_LAYOUT = "N", "all"


@dataclass(frozen=True, kw_only=True)
class Export:
    """A request that is known to make sense. It is plain data, so that a worker can be sent it.

    `n` may be the letter N and `layout` the word all, for the general formula in LaTeX.
    """

    equation: str
    n: int | str | None = None
    layout: str | None = None
    multiplicities: Sequence[int] | None = None
    antiresonant: bool = False
    format: str = "latex"
    options: LatexOptions = field(default_factory=LatexOptions)

    def __post_init__(self) -> None:
        equation = find_equation(self.equation)
        if self.format not in SUFFIXES:
            raise InputError(f"the format must be latex or python, not {self.format[:40]!r}")
        if self.is_general:
            others = {self.n, self.layout} - {None, EVERY_N, EVERY_LAYOUT}
            if others or self.multiplicities is not None or self.antiresonant:
                raise InputError("the general formula takes no particular size, layout or spectrum")
            if self.format != "latex":
                raise InputError("a Python module needs a number of sites, or one layout")
            if self.layout is not None and not equation.has_layouts:
                raise InputError(f"{equation.name} has one component, and so no layouts")
        train = self.train
        if self.format == "latex":
            check_options(equation, train, self.options)
        elif arguments := self.options.arguments:
            raise InputError(f"{arguments[0].lstrip('-')} applies only to the format latex")

    @property
    def is_general(self) -> bool:
        return self.n == EVERY_N or self.layout == EVERY_LAYOUT

    @property
    def train(self) -> Train | None:
        if self.is_general:
            return None
        return make_train(
            self.equation,
            self.n,  # type: ignore[arg-type]
            layout=self.layout,
            multiplicities=self.multiplicities,
            antiresonant=self.antiresonant,
            limit=MAX_N,
        )

    @property
    def file_name(self) -> str:
        general = f"{find_equation(self.equation).name}_{self.layout or EVERY_N}"
        return (train.name if (train := self.train) else general) + SUFFIXES[self.format]


def render(export: Export, command: str | None = None) -> str:
    """Check the formulas, and give the file's text. `command` is how a module is regenerated."""
    if (train := export.train) is None:
        equation, every_layout = find_equation(export.equation), export.layout == EVERY_LAYOUT
        proofs = import_module("peakonsym.proof.every_n")
        verdict = (proofs.prove_every_layout if every_layout else proofs.prove_every_n)(equation)
        if export.options.characteristics:
            require(proofs.prove_characteristics(equation))
        return general_to_latex(equation, require(verdict), export.options, every_layout)
    if export.format == "python":
        return checked_python(train, command)
    return checked_latex(train, export.options)


def checked_latex(train: Train, options: LatexOptions) -> str:
    check_options(train.equation, train, options)
    steps = ()
    if options.derivation:
        steps = import_module("peakonsym.inverse.derivation").derive_train(train).steps
    verdict = _checked(train)
    if options.characteristics:
        require(import_module("peakonsym.proof.every_n").prove_characteristics(train.equation))
    return to_latex(train, verdict, options, steps)


def checked_python(train: Train, command: str | None = None) -> str:
    command = command or f"peakonsym export {train.options} --format python"
    return to_python(train, _checked(train), command)


def require(verdict: Verdict) -> Verdict:
    """Pass a verdict on if it allows an export, and otherwise raise the error for its exit code."""
    if verdict.verdict in ("proved", "sampled"):
        return verdict
    error = RefutedError if verdict.verdict == "refuted" else UndecidedError
    raise error(f"nothing was exported. {verdict}")


@cache
def _checked(train: Train) -> Verdict:
    return require(check_train(train))
