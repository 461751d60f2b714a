"""Try a claim for every N at single values of N, which can refute it but never prove it."""

from collections.abc import Mapping
from contextlib import suppress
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

_FIRST_SIZES = 3  # how many N with a case of the claim are tried before the argument for every N
_SMALL_SIZES = 4  # how many N are decided one by one, if there is no proof for every N
_LARGEST_SMALL = 6  # the largest N among them
_LARGEST_SEARCHED = 8  # up to this N, a claim without a proof is searched for a counterexample
_LARGEST_WRITTEN = 30  # up to this N, an index that leaves its range is reported as an error


class Trials:
    """The claim is written out at once at its first few N, so that errors there come first.

    `used` has the places of the definitions needed there. It is None if nothing is claimed there.
    """

    def __init__(self, claim: Claim, smallest_n: int) -> None:
        self._claim, self._smallest_n = claim, smallest_n
        self._small: dict[int, Instance] = {}
        self._refuted: dict[int, Verdict | None] = {}
        for n in range(smallest_n, _LARGEST_SMALL + 1):
            if len(self._small) < _SMALL_SIZES and (instance := Instance(claim, n)).goals:
                self._small[n] = instance
        needed = [instance.used for instance in self._small.values()]
        self.used = frozenset[int]().union(*needed) if needed else None

    def _at(self, n: int) -> Verdict | None:
        if n not in self._refuted:
            self._refuted[n] = (self._small.get(n) or Instance(self._claim, n)).refutation()
        return self._refuted[n]

    def first_failure(self, last: int | None = None) -> Verdict | None:
        """A refutation by trying points at the first few N. This also cross-examines a proof."""
        last = last or min(self._small, default=self._smallest_n) + _FIRST_SIZES - 1
        found = map(self._at, range(self._smallest_n, last + 1))
        return next((verdict for verdict in found if verdict is not None), None)

    def smallest_failure(self) -> Verdict:
        """The refutation at the smallest N, among the trials so far."""
        failures = {n: verdict for n, verdict in self._refuted.items() if verdict is not None}
        return failures[min(failures)]

    def at_point(self, point: Mapping[Symbol, int]) -> Verdict | None:
        """A refutation at the point's N. If that is large, only its own indices are tried."""
        if (n := point[N]) <= _LARGEST_SEARCHED:
            return self._at(n)
        statement, values = self._claim.statement, {s.name: at for s, at in point.items()}
        fixed = [
            syntax.Relation((syntax.Name(span.index), _number(values[span.index])))
            for span in statement.ranges
            if span.index in values
        ]
        statement = replace(statement, conditions=(*fixed, *statement.conditions))
        verdict = Instance(replace(self._claim, statement=statement), n).refutation()
        if verdict is not None:
            self._refuted[n] = verdict
        return verdict

    def raise_error_at(self, n: int) -> None:
        """Raise the error that an index out of range causes at this N, if that is within reach."""
        try:
            if n <= _LARGEST_WRITTEN:
                Instance(self._claim, n)
        except InputError as error:
            if "past the limit" not in str(error):
                raise

    def instead_of(self, undecided: Verdict, sampled: bool) -> Verdict:
        """A refutation at the smallest N, or else the verdict with the N where the claim holds."""
        held: dict[str, list[str]] = {}
        finished(f"no proof for every N, since {undecided.reason}")
        for n, instance in self._small.items():
            if (trial := instance.decide(sampled)).verdict == "refuted":
                return trial
            held.setdefault(trial.verdict, []).append(str(n))
            finished(f"{trial.verdict} at N = {n}")
        with suppress(InputError):  # a limit is reached, or the claim has no value
            if (failure := self.first_failure(_LARGEST_SEARCHED)) is not None:
                return failure
        lines = [f"{outcome} at N = {', '.join(sizes)}" for outcome, sizes in held.items()]
        reason = "\n".join([f"no proof for every N: {undecided.reason}", *lines])
        return replace(undecided, reason=reason)


def _number(value: int) -> syntax.Node:
    size = syntax.Number(Fraction(abs(value)))
    return syntax.Negative(size) if value < 0 else size
