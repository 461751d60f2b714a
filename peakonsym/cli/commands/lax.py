"""peakonsym lax"""

from typing import Annotated

import typer

from peakonsym._errors import InputError
from peakonsym.cli import options as shared


def command(
    equation: Annotated[
        str | None,
        typer.Argument(
            metavar="[EQUATION]", help="ch, dp, novikov, gx, mch, hs or mu-hs. By default, all."
        ),
    ] = None,
    json: shared.Json = False,
    junit: shared.Junit = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="List what each proof rests on.")
    ] = False,
) -> None:
    """Prove each link from the Lax pair to the PDE, the ODEs and the spectral data."""
    from peakonsym._files import check_writable
    from peakonsym.cli.output import report_and_exit
    from peakonsym.equations import EQUATIONS, find_equation
    from peakonsym.equations.hunter_saxton import SMOOTH_ONLY, find_smooth_only
    from peakonsym.pde.odes import prove_stated_odes
    from peakonsym.proof.lax import prove_lax, prove_smooth

    names = [*EQUATIONS, *SMOOTH_ONLY]
    if equation is not None:
        try:
            names = [find_smooth_only(equation) or find_equation(equation).name]
        except InputError as error:
            raise InputError(f"{error}, {', '.join(SMOOTH_ONLY)}") from None
    if junit is not None:
        check_writable(junit)
    verdicts = []
    for name in names:
        if statement := SMOOTH_ONLY.get(name):
            verdicts += [prove_smooth(name, statement, pair) for pair in statement.pairs]
        else:
            verdicts += [prove_stated_odes(EQUATIONS[name]), *prove_lax(EQUATIONS[name])]
    report_and_exit(verdicts, json=json, junit=junit, explain=explain)
