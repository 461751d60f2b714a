"""The registry of equations. Equation numbers throughout are those of the survey."""

from collections import UserDict
from importlib import import_module
from typing import Any

from peakonsym._errors import InputError
from peakonsym.equations.record import Equation
from peakonsym.equations.validation import validate


class _Registry(UserDict[str, Any]):
    """Each equation by its name, which is also the name of its package.

    A package is imported and its record validated on first use, because SymPy takes long to build
    the formulas, and most runs need one equation or none.
    """

    def __getitem__(self, name: str) -> Equation:
        if self.data[name] is None:
            equation = import_module(f"{__name__}.{name}").EQUATION
            validate(equation, name)
            self.data[name] = equation
        return self.data[name]

    def __setitem__(self, name: str, equation: Equation | None) -> None:
        if equation is not None:
            validate(equation, name)
        self.data[name] = equation


EQUATIONS = _Registry(dict.fromkeys(["ch", "dp", "novikov", "gx", "mch"]))


def find_equation(name: str | Equation) -> Equation:
    """Look up a short or full name, whatever its letter case, dashes and spaces."""
    if isinstance(name, Equation):
        return name
    if _letters(name) in EQUATIONS:
        return EQUATIONS[_letters(name)]
    for equation in EQUATIONS.values():
        if _letters(name) in map(_letters, (equation.name, equation.title, *equation.aliases)):
            return equation
    raise InputError(f"unknown equation {name!r}; the known ones are {', '.join(EQUATIONS)}")


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, str(name).casefold()))
