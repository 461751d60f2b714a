"""`peakonsym verify`: prove that the closed forms solve the peakon ODEs."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from peakonsym._errors import InputError
from peakonsym._sizes import read_count, read_sizes
from peakonsym.cli import options

if TYPE_CHECKING:
    from peakonsym.proof.requests import Goal
    from peakonsym.proof.workers.pool import Budget


def command(
    equation: Annotated[
        str | None,
        typer.Argument(metavar="[EQUATION]", help="ch, dp, novikov, gx or mch. Default: all five."),
    ] = None,
    n: Annotated[
        str | None,
        typer.Option("-n", metavar="N", help="Such as 3, 1..6 or 2,4; or all (default)."),
    ] = None,
    layout: Annotated[
        str | None, typer.Option(metavar="WORD", help="For gx: a word such as uuvuv, or all.")
    ] = None,
    multiplicities: options.Multiplicities = None,
    antiresonant: options.Antiresonant = False,
    pairs: options.Pairs = None,
    characteristics: Annotated[
        bool, typer.Option("--characteristics", help="Prove the ghostpeakon formulas instead.")
    ] = False,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="lemmas, or expand: one N, with no lemmas.")
    ] = "lemmas",
    sampled: Annotated[
        bool, typer.Option("--sampled", help="Test in a large prime field. This is not a proof.")
    ] = False,
    seed: Annotated[
        int | None, typer.Option(metavar="INTEGER", help="Repeat a run of --sampled.")
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Print the lemmas, small cases and reduction.")
    ] = False,
    certificate: options.Certificate = None,
    json: options.Json = False,
    junit: options.Junit = None,
    timeout: options.Timeout = None,
    memory: options.Memory = None,
    jobs: options.Jobs = 1,
) -> None:
    """Prove that the N-peakon formulas solve the ODEs, for one N or for all.

    N may be up to 10,000; up to 500 with --sampled, and up to 30 with --method expand.
    """
    from peakonsym.proof.workers.launch import quick_imports, warm_up

    warm_up("peakonsym.proof.verification")
    with quick_imports():
        from peakonsym._files import check_writable
        from peakonsym.cli.output import progress_display, report_and_exit
        from peakonsym.proof.verification import verify_goals
        from peakonsym.proof.workers.pool import Budget

    limits = Budget(timeout, memory, jobs)
    goals = _read_goals(
        equation,
        n,
        layout=layout,
        multiplicities=options.read_multiplicities(multiplicities),
        antiresonant=antiresonant if pairs is None else read_count(pairs, "--pairs"),
        characteristics=characteristics,
        method=method.strip().lower(),
        sampled=sampled,
        seed=seed,
    )
    check_writable(junit, certificate)
    certified = _general_goals(goals) if certificate else []
    with progress_display("Verifying") as progress:
        verdicts = verify_goals(goals, limits, progress)
    if certificate is not None:
        _write_certificate(certificate, certified, limits, all(verdicts))
    report_and_exit(verdicts, json=json, junit=junit, explain=explain)


def _read_goals(name: str | None, n: str | None, **choices: Any) -> list["Goal"]:
    """With no name, take each equation that has the family. A range skips sizes too small."""
    from peakonsym.equations import EQUATIONS, find_equation
    from peakonsym.proof.requests import MAX_N, make_goals

    sizes = (None,) if n is None else read_sizes(n, max(MAX_N.values()))
    goals, refusals = [], []
    for equation in EQUATIONS.values() if name is None else [find_equation(name)]:
        smallest = 2 * choices["antiresonant"] or equation.smallest_n
        fitting = [size for size in sizes if not isinstance(size, int) or size >= smallest]
        try:
            goals += make_goals(equation, fitting or sizes, **choices)
        except InputError as refusal:
            refusals.append(refusal)
    if not goals:  # prefer the refusal of an equation that has the family
        raise min(refusals, key=lambda refusal: str(refusal).startswith("only"))
    return goals


def _general_goals(goals: list["Goal"]) -> list["Goal"]:
    """The proofs for every N that a certificate of these goals holds."""
    general = [goal.general for goal in goals]
    if not all(general):
        raise InputError(
            "a certificate holds the proof for every N: leave out --method expand, --sampled "
            "and degenerate spectra, and use --layout all for a layout"
        )
    return list(dict.fromkeys(filter(None, general)))


def _write_certificate(path: Path, goals: list["Goal"], limits: "Budget", proved: bool) -> None:
    from peakonsym.cli.output import write_certificate
    from peakonsym.proof.every_n import certificate
    from peakonsym.proof.workers.pool import Job, run_job

    write = partial(certificate, every_layout=goals[0].every_layout)
    job = Job("certificate", write, ([goal.equation for goal in goals],))
    write_certificate(path, run_job(job, limits) if proved else None)
