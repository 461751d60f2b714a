"""A claim for every N at single values of N, which can refute it but never prove it."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from sympy import Symbol

from peakonsym._errors import InputError
from peakonsym.claims.instance import Instance
from peakonsym.equations.symbols import N
from peakonsym.language import syntax
from peakonsym.language.records import Claim
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.workers.child import finished
from peakonsym.referee.examination import Opinion

_SMALL_SIZES = 4  # how many N are decided one by one, if there is no proof for every N
_LARGEST_SMALL = 6  # the largest N among them
_LARGEST_WRITTEN = 30  # up to this N, an index that leaves its range is reported as an error


class SingleSizes:
    """The claim is written out at once at its first few N, so that errors there come first.

    `used` has the places of the definitions needed there. It is None if nothing is claimed there.
    """

    def __init__(self, claim: Claim, smallest_n: int) -> None:
        self._claim = claim
        self._small: dict[int, Instance] = {}
        self._settled: set[int] = set()  # the N at which the referee found the claim to hold
        for n in range(smallest_n, _LARGEST_SMALL + 1):
            if len(self._small) < _SMALL_SIZES and (instance := Instance(claim, n)).goals:
                self._small[n] = instance
        needed = [instance.used for instance in self._small.values()]
        self.used = frozenset[int]().union(*needed) if needed else None

    def confirming(self, opinion: Opinion) -> Verdict | None:
        """The refutation, or the error, at the N where the referee objects, if there is one."""
        self._settled.update(opinion.sizes)
        if not opinion.objects or opinion.n is None:
            return None
        return (self._small.get(opinion.n) or Instance(self._claim, opinion.n)).refutation()

    def at_point(self, point: Mapping[Symbol, int]) -> Verdict | None:
        """A refutation of one case at which the argument for every N stopped."""
        if (n := point[N]) in self._settled:
            return None
        statement, values = self._claim.statement, {s.name: at for s, at in point.items()}
        fixed = [
            syntax.Relation((syntax.Name(span.index), _number(values[span.index])))
            for span in statement.ranges
            if span.index in values
        ]
        statement = replace(statement, conditions=(*fixed, *statement.conditions))
        return Instance(replace(self._claim, statement=statement), n).refutation()

    def at_size(self, n: int) -> Verdict | None:
        """A refutation, or an error, at the N where a theorem's small case failed."""
        if n in self._settled or n > _LARGEST_WRITTEN:
            return None
        try:
            return Instance(self._claim, n).refutation()
        except InputError as error:
            if not error.is_past_limit:
                raise
        return None

    def raise_error_at(self, n: int) -> None:
        """Raise the error that an index out of range causes at this N, if that is within reach."""
        try:
            if n <= _LARGEST_WRITTEN:
                Instance(self._claim, n)
        except InputError as error:
            if not error.is_past_limit:
                raise

    def instead_of(self, undecided: Verdict, sampled: bool) -> Verdict:
        """A refutation at a small N, or else the verdict with the N where the claim is proved."""
        held: dict[str, list[str]] = {}
        finished(f"no proof for every N, since {undecided.reason}")
        for n, instance in self._small.items():
            if (trial := instance.decide(sampled)).verdict == "refuted":
                return trial
            held.setdefault(trial.verdict, []).append(str(n))
            finished(f"{trial.verdict} at N = {n}")
        lines = [f"{outcome} at N = {', '.join(sizes)}" for outcome, sizes in held.items()]
        reason = "\n".join([f"no proof for every N: {undecided.reason}", *lines])
        return replace(undecided, reason=reason)


def _number(value: int) -> syntax.Node:
    size = syntax.Number(Fraction(abs(value)))
    return syntax.Negative(size) if value < 0 else size
