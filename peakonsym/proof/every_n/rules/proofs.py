"""The records of which a proof for every N consists, and the help that the rules may ask for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.equations.symbols import N
from peakonsym.expressions.trees import parts_of
from peakonsym.proof.conclusion import Proof
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Substitution
from peakonsym.proof.every_n.rules.obligations import Obligation
from peakonsym.proof.every_n.rules.positive_terms import GuessTerms, Rewriting
from peakonsym.proof.every_n.rules.sums.generators import Generators
from peakonsym.proof.every_n.rules.sums.index_ranges import Ranges
from peakonsym.proof.every_n.rules.sums.regions import Form, Region, Split
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem
from peakonsym.proof.system import Relation

EMPTY = "empty"  # the title of a case in which some index lies past the end of its range


@dataclass(frozen=True)
class GeneralClaim:
    """left = right, left < right or left <= right, for every N and all indices in the ranges.

    The sides may contain the system's sums, definitions and constants; `dt` and `t`; indices used
    as numbers; `exp`, `log`, square roots, `Abs`, `sign` and the hyperbolic functions; `Piecewise`
    with conditions on the indices; and a `Sum` or `Product` over sites or over all the nodes. A
    series whose last index is below its first is empty.
    """

    system: SumSystem
    left: Expr
    relation: Relation
    right: Expr
    ranges: Ranges = ()


@dataclass(frozen=True, eq=False)
class Order:
    """The sequence increases (direction 1) or decreases (−1) from index `first` to N + `past`.

    `proof` shows this for each pair of neighbours. It is None if the order is an assumption.
    """

    sequence: Any
    first: int
    past: int
    direction: int
    proof: "ClaimProof | None"

    def __str__(self) -> str:
        verb = "increases" if self.direction > 0 else "decreases"
        source = "by assumption" if self.proof is None else "by the order of its neighbours"
        return f"{self.sequence} {verb} from {self.first} to {N + self.past}, {source}"


@dataclass(frozen=True)
class Assumed:
    """The entry of `reader.assumed` at this place is used."""

    place: int


@dataclass(frozen=True)
class Ordered:
    """The order of a sequence is used between the indices low < high."""

    order: Order
    low: Form
    high: Form


@dataclass(frozen=True)
class Combination:
    """A factor is the sum of these parts, whose signs are known and agree."""

    parts: tuple[RationalFunction, ...]


SignFact = Rewriting | Assumed | Ordered | Combination


@dataclass(frozen=True)
class Case:
    """In the region, the steps reduce each of the obligation's goals to 0 = 0.

    `signs` are the facts from which signs were concluded there. `splits` are the splits that led
    from the previous case to this one. A case in which nothing is claimed has no frame.
    """

    title: str
    region: Region
    frame: Generators | None
    obligation: Obligation
    steps: tuple[Substitution, ...]
    signs: tuple[SignFact, ...] = ()
    splits: tuple[Split, ...] = ()


@dataclass(frozen=True, eq=False)
class Telescoped:
    """`proof` shows that tail(j) − tail(j − 1) is the term of `series`, for each j in its range.

    The term is as the author wrote it. Sums inside it are dealt with in that proof.
    """

    series: Expr
    tail: Expr
    proof: "ClaimProof"

    @property
    def summand(self) -> Expr:
        return self.series.function

    def __str__(self) -> str:
        term, bound, low, high = parts_of(self.series)
        step = f"T({bound}) - T({bound} - 1)"
        return f"for {bound} = {low}..{high}, {term} = {step}, with T({bound}) = {self.tail}"


@dataclass(frozen=True, eq=False)
class ClaimProof(Proof):
    """`left` and `right` are the claim's sides, after `tails` have replaced its sums over sites.

    The `cases` partition the indices. In each of them the relation holds between those two.
    """

    claim: GeneralClaim
    tails: tuple[Telescoped, ...]
    cuts: dict[Expr, tuple[Expr, ...]]
    left: Expr
    right: Expr
    cases: tuple[Case, ...]

    @property
    def is_finished(self) -> bool:
        return any(case.title != EMPTY for case in self.cases)

    def with_premises(self) -> list["ClaimProof"]:
        """This proof and those of all the tails and orders that it uses, each listed once."""
        return list(dict.fromkeys(self._with_premises()))

    def _with_premises(self) -> Iterator["ClaimProof"]:
        for tail in self.tails:
            yield from tail.proof.with_premises()
        for fact in (fact for case in self.cases for fact in case.signs):
            if isinstance(fact, Ordered) and fact.order.proof is not None:
                yield from fact.order.proof.with_premises()
        yield self


@dataclass(frozen=True)
class Aids:
    """What the rules call upon without importing it. `every_n/prover.py` supplies all three.

    `guess_terms` suggests a form of a polynomial whose terms have one sign, and `guess_tail` an
    expression whose differences are a given summand. The rules prove each suggestion before they
    use it. `prove` proves a smaller claim on the way, by these same rules.
    """

    guess_terms: GuessTerms
    guess_tail: Callable[["Aids", SumSystem, Expr, Ranges], Expr]
    prove: Callable[[GeneralClaim], ClaimProof]
