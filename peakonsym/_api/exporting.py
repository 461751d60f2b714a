"""Carry out an export. This joins the printers to the numerical code, which reads initial data."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from peakonsym._errors import InputError, UndecidedError
from peakonsym.export.own.request import Checked, OwnExport, check_source, read_source
from peakonsym.export.request import Export, checked_general, checked_text
from peakonsym.language.limits import CLAIM_SECONDS
from peakonsym.proof.workers.pool import Budget, Job, Progress, Stopped, run_jobs

_LARGEST_DENOMINATOR = 10**17  # an irrational length scale is then right to about 34 digits


def render_in_workers(
    exports: Mapping[str, Export | OwnExport],
    limits: Budget,
    progress: Progress,
    command: str | None = None,
) -> dict[str, str]:
    """The text of each export under its name. One that a limit stops raises `UndecidedError`.

    A claim may be out of the prover's reach. So unless `limits` sets a time, the exports of claim
    files get as long as `check` would give their claims.
    """
    own = {name: each for name, each in exports.items() if isinstance(each, OwnExport)}
    claims = max((len(read_source(each).checks) for each in own.values()), default=0)
    patience = None if limits.timeout else CLAIM_SECONDS * (claims + 1)
    jobs = [Job(name, render, (export, command)) for name, export in exports.items()]
    results = run_jobs(jobs, replace(limits, job_timeout=patience) if own else limits, progress)
    for name, result in zip(exports, results, strict=True):
        if isinstance(result, Stopped):
            raise UndecidedError(f"nothing was written. undecided: {name}: {result}")
    return dict(zip(exports, results, strict=True))


def table_warnings(exports: Iterable[Export | OwnExport]) -> list[str]:
    """What the tables of initial data hold that their exports do not use."""
    paths = [each.base / each.data for each in exports if isinstance(each, Export) and each.data]
    if not paths:
        return []
    from peakonsym.dynamics.inputs.table import read_table

    return [text for path in dict.fromkeys(paths) for text in read_table(path).warnings]


def render(export: Export | OwnExport, command: str | None = None) -> str:
    """Check the formulas, and give the file's text.

    `command` replaces the export's own in code, as the way to write the file again.
    """
    if isinstance(export, OwnExport):
        return render_own(export)
    command = export.command if command is None or export.format == "latex" else command
    alpha = _length_scale(export.alpha)
    if export.has_data:
        from peakonsym._api.initial_data import built_in

        train, data = built_in(export, alpha)
        return checked_text(train, export, command, alpha, data)
    if export.is_general:
        return checked_general(export, alpha)
    return checked_text(export.train, export, command, alpha)


def render_own(export: OwnExport, checked: Checked | None = None) -> str:
    """`checked` spares a second proof, where the file's claims have just been decided."""
    from peakonsym.export.own.every_n import every_n_latex
    from peakonsym.export.own.formulas import OwnFormulas
    from peakonsym.export.own.latex import own_latex
    from peakonsym.export.own.python import own_python

    source, is_latex = read_source(export), export.format == "latex"
    if source.n == "all":
        return every_n_latex(export, source, checked or check_source(source))
    formulas = OwnFormulas(source, export.options.expand or not is_latex, for_reading=is_latex)
    return (own_latex if is_latex else own_python)(
        export, formulas, checked or check_source(source)
    )


def _length_scale(text: str | None) -> Fraction:
    if text is None:
        return Fraction(1)
    from peakonsym.dynamics.inputs.numbers import read_positive

    alpha = Fraction(read_positive(text, "alpha"))
    if not Fraction(1, 10**6) <= alpha <= 10**6:
        raise InputError("for an export, alpha must lie between 1e-6 and 1e6")
    return alpha.limit_denominator(_LARGEST_DENOMINATOR)
