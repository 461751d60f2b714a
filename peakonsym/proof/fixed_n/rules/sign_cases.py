"""Prove a statement exactly, in each case that the signs under its absolute values allow."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from peakonsym._errors import InputError
from peakonsym.algebra.exact.angles import FinerAnglesError
from peakonsym.algebra.exact.signs import EmptyCaseError
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.conclusion import Proof
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions
from peakonsym.proof.fixed_n.rules.exact_values import Exact
from peakonsym.proof.fixed_n.rules.goals import Identity, Proposition
from peakonsym.proof.fixed_n.rules.interpreter import ZeroPowerError
from peakonsym.proof.fixed_n.rules.models import Model, Parameters
from peakonsym.proof.workers.child import finished

MOST_CASES = 256
_MOST_REFINEMENTS = 12


@dataclass(frozen=True)
class Expansion(Proof):
    """The claim was reduced exactly in each of so many cases, by the signs that occur in it."""

    rests_on: tuple[str, ...]
    conditions: tuple[str, ...]
    cases: int = 1

    @property
    def is_finished(self) -> bool:
        return self.cases > 0


@dataclass(frozen=True)
class _Case:
    values: Exact
    why_empty: str  # why the case has no points, or nothing if it may have some


def prove(statement: Proposition, model: Callable[[Assumptions], Model]) -> Expansion:
    """Raise OutsideError if that fails, and InputError if the statement is defined nowhere."""

    def check(values: Exact) -> None:
        values.assume(statement.scope.hypotheses)
        for equality in statement.equalities(values):
            values.require(equality)
            if not isinstance(statement, Identity):
                finished(equality.label)

    cases = _cases(statement.scope, model, check)
    if not (proved := [case.values for case in cases if not case.why_empty]):
        raise InputError(cases[-1].why_empty)
    premises = [premise for case in proved for premise in (*case.model.rests_on, *case.premises)]
    if len(proved) > 1:
        premises.append(f"{len(proved)} cases, by the signs that could not be established")
    conditions = [text for case in cases for text in case.values.conditions]  # of empty cases too
    return Expansion(tuple(dict.fromkeys(premises)), tuple(dict.fromkeys(conditions)), len(proved))


def are_contradictory(scope: Assumptions) -> bool:
    """Whether one of the hypotheses was shown to be false wherever some others are true."""
    for order in (scope.hypotheses, scope.hypotheses[::-1]):
        with contextlib.suppress(OutsideError):
            cases = _cases(scope, Parameters, lambda values: values.assume(order, doubting=True))  # noqa: B023
            if all(case.why_empty and not case.values.conditions for case in cases):
                return True
    return False


def _cases(
    scope: Assumptions, model: Callable[[Assumptions], Model], check: Callable[[Exact], None]
) -> Sequence[_Case]:
    """Run a check once for each way in which the unknown signs can be chosen."""
    divisors: Mapping[int, int] = {}

    def attempt() -> Iterator[_Case]:
        waiting: list[list[int]] = [[]]
        for _ in range(MOST_CASES):
            choices = waiting.pop()
            values = Exact(scope, model(scope), choices, divisors)
            yield _Case(values, _why_empty(values, check))
            if not values.model.is_faithful():
                raise OutsideError("the moments do not describe this spectrum")
            taken = values.field.signs.choices
            waiting += [[*taken[:at], -1] for at in range(len(choices), len(taken))]
            if not waiting:
                return
        raise OutsideError(f"the signs split the claim into more than {MOST_CASES} cases")

    for _ in range(_MOST_REFINEMENTS):
        try:
            return list(attempt())
        except FinerAnglesError as finer:
            divisors = finer.divisors
    raise OutsideError("too many of the angles are fractions of one another")


def _why_empty(values: Exact, check: Callable[[Exact], None]) -> str:
    try:
        check(values)
    except ZeroPowerError:
        return "0^0 is undefined, and the base of a power with the exponent 0 is identically zero"
    except ZeroDivisionError:
        return "a denominator is identically zero"
    except EmptyCaseError:
        return "the argument of a logarithm or root is never positive, so nothing is defined"
    return ""
