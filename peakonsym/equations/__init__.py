"""The registry of equations. Equation numbers throughout are those of the survey:

H. Lundmark and J. Szmigielski, A view of the peakon world through the lens of approximation
theory (2022).
"""

from peakonsym._errors import InputError
from peakonsym.equations import ch, dp, gx, mch, novikov
from peakonsym.equations.record import Equation

EQUATIONS = {module.EQUATION.name: module.EQUATION for module in (ch, dp, novikov, gx, mch)}


def find_equation(name: str | Equation) -> Equation:
    """Look up a short or full name, whatever its letter case, dashes and spaces."""
    if isinstance(name, Equation):
        return name
    for equation in EQUATIONS.values():
        if _letters(name) in map(_letters, (equation.name, equation.title, *equation.aliases)):
            return equation
    raise InputError(f"unknown equation {name!r}; the known ones are {', '.join(EQUATIONS)}")


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, str(name).casefold()))
