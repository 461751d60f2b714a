"""One export: what is asked for, the check that must come first, and the text."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym.equations import find_equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.train import Train
from peakonsym.export.checks import checked, checked_in_general
from peakonsym.export.latex import LatexOptions, general_to_latex, to_latex
from peakonsym.export.latex.document import check_options
from peakonsym.export.numeric.files import check_train, to_numeric
from peakonsym.export.numeric.names import function_name
from peakonsym.export.python.module import to_python
from peakonsym.export.python.plain import check_plain, to_plain
from peakonsym.export.subject import BuiltIn, Subject
from peakonsym.inverse.derivation import check_derivable, derive_train

SUFFIXES = {"latex": ".tex", "python": ".py", "matlab": ".m", "c": ".c"}
MAX_N = 12
EVERY_N, EVERY_LAYOUT = "N", "all"


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """How formulas are to be written.

    stem          the name of the file without its suffix, which names a MATLAB or C function
    shared_depth  how many folders above the file the shared runtime lies; None if it stands alone
    base          the folder in which the paths of files to be read start
    """

    format: str = "latex"
    options: LatexOptions = field(default_factory=LatexOptions)
    plain: bool = False
    stem: str | None = None
    shared_depth: int | None = None
    base: Path = Path()

    def __post_init__(self) -> None:
        if self.format not in SUFFIXES:
            raise InputError(
                f"the format must be latex or python, or matlab or c, not {self.format[:40]!r}"
            )
        if self.format != "latex" and (arguments := self.options.arguments):
            raise InputError(f"{arguments[0].lstrip('-')} applies only to the format latex")
        if self.plain and self.format != "python":
            raise InputError("plain applies only to the format python")
        if self.stem is not None and self.format in ("matlab", "c"):
            function_name(self.stem, self.format)

    @property
    def arguments(self) -> list[str]:
        """The same choices on the command line."""
        words = ["--format", self.format, *self.options.arguments, *["--plain"] * self.plain]
        if self.stem is not None and self.format in ("matlab", "c"):
            words += ["-o", self.stem + SUFFIXES[self.format]]
        return words


@dataclass(frozen=True, kw_only=True)
class Export(Presentation):
    """A request for the solution of one equation. It is plain data, so a worker can be sent it.

    `n` may be the letter N and `layout` the word all, for the general formula in LaTeX. `alpha`,
    `x` and `m` are as the user typed them, and `data` is a table that replaces `x` and `m`.
    """

    equation: str
    n: int | str | None = None
    layout: str | None = None
    multiplicities: Sequence[int] | None = None
    antiresonant: int = 0
    alpha: str | None = None
    x: str | None = None
    m: str | None = None
    data: Path | None = None

    def __post_init__(self) -> None:
        equation = find_equation(self.equation)
        super().__post_init__()
        if self.has_data:
            self._check_data()
        elif self.is_general:
            others = {self.n, self.layout} - {None, EVERY_N, EVERY_LAYOUT}
            if others or self.multiplicities is not None or self.antiresonant:
                raise InputError("the general formula takes no particular size, layout or spectrum")
            if self.format != "latex":
                raise InputError("code needs a number of sites, or one layout")
            if self.layout is not None and not equation.has_layouts:
                raise InputError(f"{equation.name} has one component, and so no layouts")
            check_options(equation, None, self.options)
        else:
            check_form(self.train, self)

    def _check_data(self) -> None:
        if self.data is None and (self.x is None or self.m is None):
            raise InputError("initial data need both the positions x and the amplitudes m")
        if self.is_general or self.multiplicities is not None or self.antiresonant:
            raise InputError("initial data determine the size and the spectrum: give only the data")
        if self.plain:
            raise InputError(
                "plain formulas in floats overflow and lose digits, so initial data are not built "
                "into them: leave out plain"
            )

    @property
    def has_data(self) -> bool:
        return any(part is not None for part in (self.x, self.m, self.data))

    @property
    def is_general(self) -> bool:
        return self.n == EVERY_N or self.layout == EVERY_LAYOUT

    @property
    def train(self) -> Train:
        """The train of a request that is not general, and has no initial data."""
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
        name = find_equation(self.equation).name
        if self.has_data or self.is_general:
            name += "_reference" if self.has_data else f"_{self.layout or EVERY_N}"
        else:
            name = self.train.name + "_plain" * self.plain
        return name + SUFFIXES[self.format]

    @property
    def command(self) -> str:
        """The command that writes the same file."""
        words = [find_equation(self.equation).name]
        given: dict[str, object] = {"--alpha": self.alpha}
        if self.has_data:
            table = self.data and self.data.as_posix()
            given |= {"--x": self.x, "--m": self.m, "--data": table, "--layout": self.layout}
        elif self.is_general:
            words += ["--layout", EVERY_LAYOUT] if self.layout else ["-n", EVERY_N]
        else:
            words = self.train.options.split()
        words += [word for pair in given.items() if pair[1] is not None for word in map(str, pair)]
        return shlex.join(["peakonsym", "export", *words, *self.arguments])


def check_form(train: Train, form: Presentation, has_data: bool = False) -> None:
    """Refuse, before any long work, a form in which this train cannot be written."""
    if form.format == "latex":
        check_options(train.equation, train, form.options)
        if form.options.derivation:
            check_derivable(train)
    elif form.format != "python":
        check_train(train, form.format, has_data)
    elif form.plain:
        check_plain(train)


def checked_text(
    train: Train,
    form: Presentation,
    command: str | None = None,
    alpha: Fraction = Fraction(1),
    data: BuiltIn | None = None,
) -> str:
    """Check the formulas, and give the file's text. `command` is what writes it again."""
    check_form(train, form, data is not None)
    if form.format == "latex":
        curves = form.options.characteristics
    else:
        curves = form.format == "python" and not form.plain and train.equation.has_characteristics
    words = ["peakonsym", "export", *train.options.split(), *form.arguments]
    subject = Subject(train, checked(train, curves), command or shlex.join(words), alpha, data)
    if form.format == "latex":
        steps = derive_train(train).steps if form.options.derivation else ()
        extras = {"command": subject.command, "alpha": alpha, "data": data}
        return to_latex(train, subject.verdict, form.options, steps, **extras)  # type: ignore[arg-type]
    if form.format != "python":
        return to_numeric(subject, form.format, form.stem)
    return to_plain(subject) if form.plain else to_python(subject, form.shared_depth)


def checked_general(export: Export, alpha: Fraction) -> str:
    equation, every_layout = find_equation(export.equation), export.layout == EVERY_LAYOUT
    verdict = checked_in_general(equation, every_layout, export.options.characteristics)
    return general_to_latex(
        equation, verdict, export.options, every_layout, command=export.command, alpha=alpha
    )


def checked_latex(train: Train, options: LatexOptions) -> str:
    return checked_text(train, Presentation(options=options))


def checked_python(train: Train) -> str:
    return checked_text(train, Presentation(format="python"))
