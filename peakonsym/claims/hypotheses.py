"""The list of all that is assumed for one claim, each item with the time at which it holds.

The provers, the search for counterexamples and the certificate take their hypotheses from this
list. A proof may leave an item out. It may add nothing, except where an expression is defined.
"""

from dataclasses import dataclass

from peakonsym.claims.binding.names import NameTable
from peakonsym.equations import EQUATIONS
from peakonsym.equations.standing import Standing, standing_hypotheses
from peakonsym.language.printing import show
from peakonsym.language.records import Claim
from peakonsym.language.syntax import Relation


@dataclass(frozen=True)
class Premise:
    """One hypothesis: the equation's, an `assume:` line, or a condition after the claim's `if`.

    Unless it `is_constant`, it holds at the time t of the claim, and says nothing of other times.
    A condition that `is_local` may contain the claim's indices, and holds case by case.
    """

    statement: Standing | Relation
    text: str
    is_constant: bool
    is_local: bool = False

    def __str__(self) -> str:
        return f"assumed {'always' if self.is_constant else 'at the time t'}: {self.text}"


def premises_of(claim: Claim) -> tuple[Premise, ...]:
    """
    >>> from peakonsym.claims.reading.claim_file import read_claims
    >>> (claim,) = read_claims("equation: mch\\nN: 2\\nassume: m[1] < 1\\nt > 0 if t > 1").claims
    >>> print(*premises_of(claim), sep="\\n")
    assumed always: the eigenvalues are distinct
    assumed at the time t: the sites are in order, x_1 < ... < x_N
    assumed at the time t: m[1] < 1
    assumed at the time t: t > 1
    """
    names, equation = NameTable(claim), claim.setting.equation
    standing = () if equation is None else standing_hypotheses(EQUATIONS[equation])
    return (
        *(Premise(each, each.value, each.is_constant) for each in standing),
        *(
            Premise(each.statement, each.text, not names.may_move(each.statement))
            for each in claim.assumptions
        ),
        *(
            Premise(each, show(each), not names.may_move(each), is_local=True)
            for each in claim.statement.conditions
        ),
    )


def stated(claim: Claim, *, local: bool) -> list[tuple[Relation, Premise]]:
    """The author's own items: the `assume:` lines, or with `local` the claim's conditions."""
    return [
        (premise.statement, premise)
        for premise in premises_of(claim)
        if isinstance(premise.statement, Relation) and premise.is_local == local
    ]
