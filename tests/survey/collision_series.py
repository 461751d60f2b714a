"""Expand a closed form in the time τ since a collision, at which one subset sum vanishes."""

from dataclasses import dataclass

import sympy
from sympy import Expr

from peakonsym.equations.train import Train
from peakonsym.proof.rational_checks import coefficients, factored

_TAU = sympy.Dummy("tau")


@dataclass(frozen=True)
class CollisionSeries:
    """The instant at which the sum `vanishing` has a simple zero, as at the end of section 2.

    The residues' symbols stand for their values at that instant. The sum is linear in the first
    residue, which is eliminated; the others are free.
    """

    train: Train
    vanishing: Expr

    def value(self, expression: Expr) -> Expr:
        """The value at the collision of a rational function of the sums that is finite there."""
        return self.series(expression, 0, 1)[0]

    def series(self, expression: Expr, lowest: int, count: int) -> list[Expr]:
        """The coefficients of τ^lowest, τ^(lowest + 1), ... in a rational function of the sums.

        Raises ValueError if the sum is in the denominator to a higher power than −lowest.
        """
        unfolded = self.train.unfold(expression)
        depth = count + abs(lowest)
        atoms = sorted(unfolded.atoms(*self.train.equation.closed_form.sums), key=str)
        # Each sum is a polynomial in τ with unknown coefficients, which get their values last.
        unknowns = {
            (atom, order): sympy.Dummy()
            for atom in atoms
            for order in range(atom == self.vanishing, depth + 1)
        }
        taylor = dict.fromkeys(atoms, sympy.S.Zero)
        for (atom, order), unknown in unknowns.items():
            taylor[atom] += unknown * _TAU**order
        rest, terms = factored(unfolded.xreplace(taylor) / _TAU**lowest), []
        for _ in range(count):
            if factored(sympy.fraction(rest)[1].xreplace({_TAU: sympy.S.Zero})) == 0:
                raise ValueError(f"{expression} has a power of τ below {lowest}")
            terms.append(factored(rest.xreplace({_TAU: sympy.S.Zero})))
            rest = factored((rest - terms[-1]) / _TAU)
        used = sympy.Tuple(*terms).free_symbols
        values = {name: self._coefficient(*key) for key, name in unknowns.items() if name in used}
        return [term.xreplace(values) for term in terms]

    def _coefficient(self, atom: Expr, order: int) -> Expr:
        later = self.train.written_out(atom).xreplace(self.train.advanced(_TAU))
        present = later.diff(_TAU, order).xreplace({_TAU: sympy.S.Zero}) / sympy.factorial(order)
        first = next(iter(self.train.flow))
        parts = coefficients(self.train.written_out(self.vanishing), [first])
        return factored(present.xreplace({first: -parts[0,] / parts[1,]}))
