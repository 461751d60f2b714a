"""What one case of a claim asks to be compared at a point."""

from peakonsym.language.syntax import Call, Name
from peakonsym.referee import matrices
from peakonsym.referee.analysis import nearby, peaks
from peakonsym.referee.checks import Check, checked
from peakonsym.referee.indices import Letters
from peakonsym.referee.meaning import Valuation
from peakonsym.referee.peakons import required_rates
from peakonsym.referee.taylor import Scalar, derivative

Pairs = list[tuple[str, Scalar, Scalar]]


def compared(valuation: Valuation, letters: Letters) -> list[Check]:
    claim, is_estimated = valuation.text.claim, valuation.text.is_estimated
    statement = claim.statement

    def sides(letters: Letters) -> Pairs:
        return matrices.paired(*(valuation.value(side, letters) for side in statement.sides))

    try:
        if statement.approach is not None:
            return nearby.asymptotic(valuation, statement, sides, letters)
        pairs = sides(letters) if claim.solves is None else _odes(valuation, claim.solves)
        if statement.weakly or any(result is peaks.NO_DELTA for *_, result in valuation.corners):
            pairs += peaks.weights_of_sides(valuation, sides, letters)
    except nearby.NoValueError as error:
        return [Check("", str(error), "a value", False)]
    sign = (*statement.signs, "=")[0]
    return [checked(entry, left, sign, right, is_estimated) for entry, left, right in pairs]


def _odes(valuation: Valuation, solves: Call) -> Pairs:
    names = [each.name for each in solves.arguments if isinstance(each, Name)]
    sites = range(1, valuation.text.n + 1)
    x, m = ([matrices.as_scalar(valuation.member((name, (k,)))) for k in sites] for name in names)
    return [
        (f"the ODE of {letter}_{k}", derivative(f, valuation.home.steps["t"]), rate)
        for k, rates in zip(sites, required_rates(valuation.peakons(), x, m), strict=True)
        for letter, f, rate in zip("xm", (x[k - 1], m[k - 1]), rates, strict=True)
    ]
