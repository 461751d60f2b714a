"""Read the limits of a sum, and ranges such as `1 \\le k \\le N` beside a formula."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from peakonsym.claims import syntax
from peakonsym.claims.latex.layout import Chain, Sum, Text, run_of
from peakonsym.claims.latex.trees import ONE
from peakonsym.claims.places import Place, ReadError
from peakonsym.claims.syntax import Name, Node, Range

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
    if high is None and len(rest) in (2, 3) and is_dots(rest[-2]):
        high = read(rest[-1].sums[0])
        step = 0 if len(rest) == 2 else _step(low, read(rest[0].sums[0]))
        if step not in (0, 1, -1):
            return []
        if step == -1 or (step == 0 and _descends(low, high)):
            low, high = high, low
    elif high is None and rest and not any(map(is_dots, rest)):
        values = [low, *(read(chain.sums[0]) for chain in rest)]
        if any(_step(*pair) != 1 for pair in pairwise(values)):
            return []
        high = values[-1]
    elif high is None or rest:
        return []
    indices = [chain.sums[0] for chain in chains[: at + 1]]
    return [Range(index_letter(index, read), low, high, place=index[0].place) for index in indices]


def _step(first: Node, second: Node) -> Fraction | None:
    """The difference between two neighbours in a list, if it is plainly a number other than 0."""
    match first, second:
        case syntax.Number(low), syntax.Number(high):
            return high - low or None
        case _, syntax.Add((base, syntax.Number(step))) if base == first:
            return step or None
        case _, syntax.Add((base, syntax.Negative(syntax.Number(step)))) if base == first:
            return -step or None
    return None


def _descends(first: Node, last: Node) -> bool:
    """As `N, ..., 1` and `3, ..., 1` do."""
    if isinstance(first, syntax.Number) and isinstance(last, syntax.Number):
        return first.value > last.value
    return isinstance(last, syntax.Number) and syntax.mentions(first, "N")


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
