"""The ODEs written out site by site, as plain text and as LaTeX."""

from peakonsym.equations.symbols import dt
from peakonsym.export.latex.printer import equations
from peakonsym.export.odes.notes import command, notes, plain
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


def _comments(odes: PeakonODEs, form: str) -> list[str]:
    order = [f"x[{at}]" for at in range(1, len(odes.layout) + 1)]
    chain = " < ".join(order if len(order) < 4 else [order[0], "...", order[-1]])
    chain += "" if odes.period is None else f" < x[1] + {plain(odes.period)}"
    condition = [f"The sites are in order, {chain}."] * (len(order) > 1)
    return [command(odes, form), *notes(odes), *condition]
