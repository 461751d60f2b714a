"""The standing hypotheses of a built-in equation: what every claim under it takes for granted."""

from enum import Enum

from peakonsym.equations.record import Equation


class Standing(Enum):
    """Each value is the text by which a verdict lists the hypothesis.

    The signs of the eigenvalues and residues are not here, since they belong to their symbols.
    """

    DISTINCT = "the eigenvalues are distinct"
    CONSTRAINTS = "the constants meet the stated constraints"
    ORDER = "the sites are in order, x_1 < ... < x_N"

    @property
    def is_constant(self) -> bool:
        """Whether it holds at all times, and not only at the time t of the claim."""
        return self is not Standing.ORDER


def standing_hypotheses(equation: Equation) -> tuple[Standing, ...]:
    """The order of the sites is among them only where it does not follow from the others.

    That is where the weights are divided by factors that depend on the amplitudes, as for mCH,
    whose sites can meet at a finite time.
    """
    form = equation.closed_form
    applies = {
        Standing.DISTINCT: True,
        Standing.CONSTRAINTS: form.constraint is not None,
        Standing.ORDER: any(family.divisor for family in form.sums.values()),
    }
    return tuple(each for each in Standing if applies[each])
