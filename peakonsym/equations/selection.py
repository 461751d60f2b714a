"""Turn a user's choice of equation, size and family into a train, or say what is wrong with it."""

from collections.abc import Sequence
from numbers import Integral

from peakonsym._errors import InputError, LimitError
from peakonsym.equations import EQUATIONS, find_equation
from peakonsym.equations.record import Equation
from peakonsym.equations.train import Train


def make_train(
    equation: str | Equation,
    n: int | None = None,
    *,
    layout: str | None = None,
    multiplicities: Sequence[int] | None = None,
    antiresonant: int = 0,
    limit: int = 1000,
) -> Train:
    """Check a choice of family, and return its train.

    `layout` or `multiplicities` may replace n. `antiresonant` is the number of pairs of eigenvalues
    whose sum is 0, and True means one pair. `limit` is the largest N that the caller can handle.
    """
    equation = find_equation(equation)
    sizes = [] if n is None else [positive_integer(n, "N")]
    if layout is not None:
        require_feature(equation, "a layout", "has_layouts")
        layout = str(layout).strip().lower()
        if not layout or set(layout) - set(equation.components):
            raise InputError(f"a layout is a word in the letters u and v, not {layout[:40]!r}")
        sizes.append(len(layout))
    if multiplicities is not None:
        require_feature(equation, "repeated eigenvalues", "repeated_eigenvalues")
        if not isinstance(multiplicities, Sequence) or not multiplicities:
            raise InputError("multiplicities must be a list of positive integers, such as (2, 1)")
        multiplicities = tuple(positive_integer(d, "a multiplicity") for d in multiplicities)
        sizes.append(sum(multiplicities))
    if not sizes:
        raise InputError("N is missing: give the number of sites")
    size = sizes[0]
    if size != sizes[-1]:
        raise InputError(f"N is {size}, but the layout or multiplicities give {sizes[-1]} sites")
    if size > limit:
        raise LimitError(f"N = {size} is past the limit of {limit} for this command")
    if layout is None and size < equation.smallest_n:
        raise InputError(f"{equation.name} needs N ≥ {equation.smallest_n}, not N = {size}")
    pairs = 0
    if antiresonant:
        counted = isinstance(antiresonant, Integral) and antiresonant is not True
        pairs = positive_integer(antiresonant, "the number of pairs") if counted else 1
        require_feature(equation, "antiresonant eigenvalues", "antiresonance")
        if multiplicities is not None:
            raise InputError("eigenvalues that are both repeated and antiresonant are not covered")
        if size < 2 * pairs:
            need = f"{pairs} antiresonant pairs need" if pairs > 1 else "an antiresonant pair needs"
            raise InputError(f"{need} N ≥ {2 * pairs}")
    repeated = tuple(multiplicities) if multiplicities and max(multiplicities) > 1 else None
    layout = layout or (equation.components * size)[:size]
    return Train(equation, layout, repeated, pairs)


def positive_integer(value: object, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{what} must be a positive integer, not {value!r}")
    return int(value)


def require_feature(equation: Equation, feature: str, flag: str) -> None:
    """Refuse an equation whose attribute `flag` is false, and name those that would do."""
    if not getattr(equation, flag):
        *rest, last = (name for name, other in EQUATIONS.items() if getattr(other, flag))
        able = f"{', '.join(rest)} and {last}" if rest else last
        raise InputError(f"only {able} can take {feature}, not {equation.name}")
