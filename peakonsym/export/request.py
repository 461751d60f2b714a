"""One export: what is asked for, the check that must come first, and the text."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from peakonsym._errors import InputError
from peakonsym.equations import find_equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.train import Train
from peakonsym.export.checks import checked, checked_in_general
from peakonsym.export.latex import LatexOptions, general_to_latex, to_latex
from peakonsym.export.latex.document import check_options
from peakonsym.export.python import to_python
from peakonsym.inverse.derivation import check_derivable, derive_train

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
            if train is not None and self.options.derivation:
                check_derivable(train)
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
        verdict = checked_in_general(equation, every_layout, export.options.characteristics)
        return general_to_latex(equation, verdict, export.options, every_layout)
    if export.format == "python":
        return checked_python(train, command)
    return checked_latex(train, export.options)


def checked_latex(train: Train, options: LatexOptions) -> str:
    check_options(train.equation, train, options)
    steps = derive_train(train).steps if options.derivation else ()
    return to_latex(train, checked(train, options.characteristics), options, steps)


def checked_python(train: Train, command: str | None = None) -> str:
    verdict = checked(train, train.equation.closed_form.characteristic is not None)
    return to_python(train, verdict, command or f"peakonsym export {train.options} --format python")
