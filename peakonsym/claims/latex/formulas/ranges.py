"""Read the limits of a sum, and ranges such as `1 \\le k \\le N` beside a formula."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from peakonsym.claims.latex.formulas.layout import Chain, Sum, Text, run_of
from peakonsym.claims.latex.formulas.linear_forms import ONE, Linear
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.syntax import Name, Node, Range

Read = Callable[[Sum], Node]


def read_ranges(lower: Text | None, upper: Node | None, read: Read, place: Place) -> list[Range]:
    """`i = 1` or `i, j = 1` with an upper limit; `i = 1, ..., N`; `1 ≤ i < j ≤ N`; and `j ≠ i`."""
    chains = list(lower or ())
    exclusions = [chain for chain in chains if chain.signs == "≠"]
    chains = [chain for chain in chains if chain.signs != "≠"]
    if len(chains) == 1 and chains[0].signs == "∈":
        chains = _from_set(chains[0])
    if upper is None and all(set(chain.signs) & set("<≤") for chain in chains):
        ranges = [span for chain in _with_both_ends(chains) for span in _between(chain, read)]
    else:
        ranges = _counted(chains, upper, read)
    if not ranges:
        forms = "_{i=1}^{N}, _{i=1,\\dots,N} or _{1 \\le i < j \\le N}"
        raise ReadError(f"cannot read these limits; write them as {forms}", place)
    for chain in exclusions:
        exclude(ranges, chain, read)
    return ranges


def _from_set(chain: Chain) -> list[Chain]:
    """`k ∈ {1, ..., N}` as `k = 1, ..., N`."""
    items = run_of((Chain(chain.sums[1:], ()),))
    if len(items) != 1 or not (items[0].is_bracket("{") and items[0].is_bare):
        return [chain]
    first, *rest = items[0].parts[0]
    sign = chain.relations[0]._replace(text="=")
    return [Chain((chain.sums[0], *first.sums), (sign, *first.relations)), *rest]


def _with_both_ends(chains: list[Chain]) -> list[Chain]:
    """In `1 ≤ i, j ≤ N`, both indices have both ends."""
    if [len(chain.relations) for chain in chains] != [1, 1]:
        return chains
    (low, first), (second, high) = (chain.sums for chain in chains)
    signs = chains[0].relations + chains[1].relations
    return [Chain((low, index, high), signs) for index in (first, second)]


def is_dots(chain: Chain) -> bool:
    return [item.kind for total in chain.sums for term in total for item in term.items] == ["DOTS"]


def index_letter(total: Sum, read: Read) -> str:
    node = read(total)
    if not isinstance(node, Name) or node.indices:
        message = "in a range, this must be an index, such as k"
        raise ReadError(message, total[0].place)
    return node.name


def _counted(chains: Sequence[Chain], high: Node | None, read: Read) -> list[Range]:
    signs = [chain.signs for chain in chains]
    if "".join(signs) != "=":
        return []
    at = signs.index("=")
    low, rest = read(chains[at].sums[1]), chains[at + 1 :]
    if high is None and rest:
        values = [low, *(None if is_dots(chain) else read(chain.sums[0]) for chain in rest)]
        if (ends := ends_of(values)) is None:
            return []
        low, high = ends
    elif high is None or rest:
        return []
    elif _counts_down(low, high):
        readings = "an empty range", f"one that runs from {show(low)} down to {show(high)}"
        raise ambiguous(*readings, "Write the smaller limit below.", chains[at].place)
    indices = [chain.sums[0] for chain in chains[: at + 1]]
    return [Range(index_letter(index, read), low, high, place=index[0].place) for index in indices]


def ends_of(values: Sequence[Node | None]) -> tuple[Node, Node] | None:
    """The least and the greatest in a list of consecutive integers, where None is an ellipsis."""
    first, last = values[0], values[-1]
    if first is None or last is None or values.count(None) > 1:
        return None
    steps = _steps(values)
    if not steps and len(values) > 1:
        steps = {-1 if _descends(first, last) else 1}
    if steps == {-1} and None in values:
        return last, first
    return (first, last) if steps <= {1} else None


def rises_from(chains: Sequence[Chain], read: Read) -> Node | None:
    """The first value of `n = 0, 1, ...`, unless the values shown do not rise by 1."""
    if any(map(is_dots, chains[:-1])):
        return None
    values = [read(chain.sums[-1]) for chain in chains[:-1]]
    return values[0] if _steps(values) <= {1} else None


def _steps(values: Sequence[Node | None]) -> set[int]:
    """The differences between neighbours. Any that is not plainly 1 or -1 counts as 0."""
    found = set()
    for first, second in pairwise(values):
        if first is not None and second is not None:
            change = _change(first, second)
            found.add(next((step for step in (1, -1) if change == Linear() + step), 0))
    return found


def _change(first: Node, last: Node) -> Linear | None:
    start, end = Linear.of(first), Linear.of(last)
    return None if start is None or end is None else end - start


def _descends(first: Node, last: Node) -> bool:
    """As `N, ..., 1`, `k, ..., 0` and `3, ..., 1` do. `k, ..., 3` might go either way."""
    if isinstance(last, syntax.Number) and syntax.mentions(first, "N"):
        return True
    change, end = _change(first, last), Linear.of(last)
    if change is None or end is None:
        return False
    if change.is_constant:
        return change.constant < 0
    falls = max(change.slopes.values()) < 0
    if falls and end.constant < 2:
        return True
    if falls or change.slopes.get("N", 0) < 0:
        up, down = (f"from {show(first)} {way} to {show(last)}" for way in ("up", "down"))
        raise ambiguous(up, down, "Show the second value before the ellipsis.", first.place)
    return False


def _counts_down(low: Node, high: Node) -> bool:
    """Whether the limits of a sum or a product are such as N and 1, which no rising range has."""
    start, end = Linear.of(low), Linear.of(high)
    if start is None or end is None:
        return False
    if start.is_constant and end.is_constant:
        return start.constant > end.constant and start.constant > 1
    if start.slopes == {"N": 1} and start.constant <= 0 and "N" not in end.slopes:
        return all(letter.islower() and slope == 1 for letter, slope in end.slopes.items())
    return end.is_constant and end.constant < 2 and min(start.slopes.values()) > 0


def _between(chain: Chain, read: Read) -> list[Range]:
    signs = chain.signs
    if len(signs) < 2 or set(signs) - set("<≤"):
        raise ReadError("cannot read these limits: a range needs both its ends", chain.place)
    low, high = read(chain.sums[0]), read(chain.sums[-1])
    if signs[-1] == "<":
        high = syntax.add([high, syntax.Negative(ONE)])
    ranges = []
    for sign, total in zip(signs, chain.sums[1:-1], strict=False):
        start = syntax.add([low, ONE]) if sign == "<" else low
        ranges.append(Range(index := index_letter(total, read), start, high, place=total[0].place))
        low = Name(index, place=total[0].place)
    return ranges


def exclude(ranges: list[Range], chain: Chain, read: Read) -> None:
    """The condition goes to the innermost index that is one of its sides."""
    sides = [read(total) for total in chain.sums]
    for at, span in reversed(list(enumerate(ranges))):
        if Name(span.index) in sides:
            other = sides[1 - sides.index(Name(span.index))]
            if not any(syntax.mentions(other, later.index) for later in ranges[at:]):
                ranges[at] = replace(span, excluded=(*span.excluded, other))
                return
    raise ReadError("this condition must have an index of the sum as one side", chain.place)
