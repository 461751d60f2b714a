"""A train's formulas as named steps, from which plain Python, MATLAB and C are printed."""

from collections.abc import Iterable
from functools import cached_property

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.equations.train import Train
from peakonsym.export.python.positive import regrouped


class Listing:
    """The positions X and amplitudes M of each site, and the sums that they are made of."""

    def __init__(self, train: Train) -> None:
        self.train, self.form = train, train.equation.closed_form
        self.positions = [regrouped(site.position) for site in train.sites]
        self.amplitudes = [regrouped(site.amplitude) for site in train.sites]

    @cached_property
    def sums(self) -> list[Expr]:
        """The sums that the sites' formulas name, by their letters and then by rising size."""
        return atoms_in([*self.positions, *self.amplitudes])

    @cached_property
    def parameter_names(self) -> dict[Expr, str]:
        """A variable for each parameter, such as lam1 for the first entry of lam."""
        names: dict[Expr, str] = {}
        for keyword, symbols in self.train.parameters.items():
            if isinstance(symbols, tuple):
                names |= {symbol: f"{keyword}{at}" for at, symbol in enumerate(symbols, 1)}
            else:
                names[symbols] = keyword
        return names


def atoms_in(expressions: Iterable[Expr]) -> list[Expr]:
    atoms = {atom for each in expressions for atom in each.atoms(AppliedUndef)}
    return sorted(atoms, key=lambda atom: (atom.func.__name__, *atom.args))


def variable(atom: Expr) -> str:
    """The name of a sum in code, in which m stands for a minus sign.

    >>> variable(sympy.Function("U")(2, -1))
    'U_2_m1'
    """
    return "_".join([atom.func.__name__, *map(str, atom.args)]).replace("-", "m")


def site_symbols(stem: str, count: int) -> list[Symbol]:
    return [sympy.Symbol(f"{stem}_{at + 1}", real=True) for at in range(count)]
