"""The ODEs written out site by site, as plain text and as LaTeX, and in sums, as a claim file."""

from peakonsym.equations.symbols import dt
from peakonsym.export.latex.printer import equations
from peakonsym.export.odes.notes import command, notes, plain
from peakonsym.pde.as_claims import as_claims
from peakonsym.pde.odes import PeakonODEs


def to_text(odes: PeakonODEs) -> str:
    """Comments, then one line for each unknown, in the grammar of `check`."""
    lines = [
        f"dt({plain(unknown)}) = {plain(rate)}" for unknown, rate in odes.written_out().items()
    ]
    return "\n".join([*(f"# {note}" for note in _comments(odes, "text")), *lines, ""])


def to_latex(odes: PeakonODEs) -> str:
    """Comments, then one display, which needs amsmath."""
    display = equations([(dt(unknown), rate) for unknown, rate in odes.written_out().items()])
    return "\n".join([*(f"% {note}" for note in _comments(odes, "latex")), display.rstrip(), ""])


def to_claims(odes: PeakonODEs, every_n: bool = False) -> str:
    """A claim file with the ODEs, to which claims about the motion can be added."""
    comments = [command(odes, "claims", every_n), *notes(odes, every_n)]
    slope = "its slope" if odes.scale == 1 else f"its slope times {plain(odes.scale)}"
    comments.append(f"u[k] is the wave at the site k, and ux[k] the average of {slope} there.")
    return "".join(f"# {comment}\n" for comment in comments) + as_claims(odes, every_n)


def _comments(odes: PeakonODEs, form: str) -> list[str]:
    order = [f"x[{at}]" for at in range(1, len(odes.layout) + 1)]
    chain = " < ".join(order if len(order) < 4 else [order[0], "...", order[-1]])
    chain += "" if odes.period is None else f" < x[1] + {plain(odes.period)}"
    condition = [f"The sites are in order, {chain}."] * (len(order) > 1)
    return [command(odes, form), *notes(odes), *condition]
