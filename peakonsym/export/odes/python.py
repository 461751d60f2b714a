"""The ODEs as a NumPy module with `rhs(t, y)`."""

import keyword
import re
import textwrap

import sympy
from sympy import Expr, Symbol

from peakonsym.equations.jets import Jet
from peakonsym.export.odes.notes import command, notes
from peakonsym.export.python.printer import Body, bracketed_list
from peakonsym.export.text import fill, paragraph, verbatim
from peakonsym.pde.momenta import Momentum
from peakonsym.pde.odes import PeakonODEs


def to_python(odes: PeakonODEs) -> str:
    names = {parameter: Symbol(_identifier(parameter)) for parameter in odes.parameters}
    literals = {s: Symbol(f"({_number(v, names)})") for s, v in odes.pde.irrationals.items()}
    waves = [Jet(name, x=order).symbol.name for name in odes.forms for order in (0, 1)]
    own = [symbol.name for symbol in odes.own]
    return fill(
        __name__.rpartition(".")[0],
        "module.py.j2",
        odes=odes,
        layout=textwrap.wrap("".join(odes.layout), 72),
        command=verbatim(command(odes, "python")),
        notes=paragraph(" ".join(notes(odes))),
        parameters=[name.name for name in names.values()],
        stems=["x", *own],
        local=[*own, *waves, *["mu"] * (odes.pde.momentum is Momentum.MEAN)],
        momentum=odes.pde.momentum.name,
        scale=None if odes.scale == 1 else _number(odes.scale, names),
        period=None if odes.period is None else _number(odes.period, names),
        bodies={
            name: Body({}).returning([rate.xreplace(names | literals) for rate in rates], ())
            for name, rates in odes.rates.items()
        },
        listed=bracketed_list,
    )


def _number(value: Expr, names: dict[Symbol, Symbol]) -> str:
    """A constant in NumPy's notation. It is made of numbers, parameters, π and square roots."""
    constant = value.xreplace({**names, sympy.pi: Symbol("np.pi")})
    return re.sub(r"\bsqrt\(", "np.sqrt(", str(constant))


def _identifier(parameter: Symbol) -> str:
    """A name that the module does not use itself. No typed name has an underscore."""
    name = parameter.name
    return name + "_" * bool(keyword.iskeyword(name) or re.fullmatch(r"y|np|part[0-9]+", name))
