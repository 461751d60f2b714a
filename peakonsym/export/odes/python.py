"""The ODEs as a NumPy module with `rhs(t, y)`."""

import keyword
import re
import textwrap

import jinja2
from sympy import Symbol

from peakonsym.equations.jets import Jet
from peakonsym.export.odes.notes import command, notes
from peakonsym.export.python.module import paragraph, verbatim
from peakonsym.export.python.printer import Body, bracketed_list
from peakonsym.pde.odes import PeakonODEs


def to_python(odes: PeakonODEs) -> str:
    names = {parameter: Symbol(_identifier(parameter)) for parameter in odes.parameters}
    waves = [Jet(name, x=order).symbol.name for name in odes.rates for order in (0, 1)]
    local = ["m", *["s"] * odes.shocks, *waves]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__.rpartition(".")[0], "."),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("module.py.j2").render(
        odes=odes,
        layout=textwrap.wrap(odes.layout, 72),
        command=verbatim(command(odes, "python")),
        notes=paragraph(" ".join(notes(odes))),
        parameters=[name.name for name in names.values()],
        local=local,
        bodies={
            name: Body({}).returning([rate.xreplace(names) for rate in rates], ())
            for name, rates in odes.rates.items()
        },
        listed=bracketed_list,
    )


def _identifier(parameter: Symbol) -> str:
    """A name that the module does not use itself. No typed name has an underscore."""
    name = parameter.name
    return name + "_" * bool(keyword.iskeyword(name) or re.fullmatch(r"y|np|part[0-9]+", name))
