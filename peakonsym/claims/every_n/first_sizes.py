"""Look for a point that satisfies all the hypotheses of a claim for every N, at its first few N.

A prover shows that the assumptions which it uses can be met at every N. Those that it leaves out,
such as most with sums, must still be possible together with all the rest.
"""

from peakonsym._errors import InputError
from peakonsym.claims.instance import Instance
from peakonsym.equations import EQUATIONS
from peakonsym.language.records import Claim

_SIZES = 3  # how many N at which something is claimed are tried
_LARGEST = 8


def size_without_a_point(claim: Claim) -> int | None:
    """An N at which no point was found. Hypotheses that contradict each other are an error."""
    if not claim.assumptions and not claim.statement.conditions:
        return None
    name, tried, assumed = claim.setting.equation, 0, set[str]()
    for n in range(1 if name is None else EQUATIONS[name].smallest_n, _LARGEST + 1):
        if tried >= _SIZES and assumed >= {each.text for each in claim.assumptions}:
            break
        instance = Instance(claim, n)
        here = {each.text for each in instance.system.assumptions}
        if not instance.goals or (tried >= _SIZES and here <= assumed):
            continue
        tried, assumed = tried + 1, assumed | here
        try:
            if not instance.has_a_point():
                return n
        except InputError as error:
            raise InputError(f"{error} (at N = {n})") from None
    return None
