"""Read \\sum and \\prod: what they run over, and how far they reach."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.layout import (
    Chain,
    FactorAndEnd,
    Item,
    Items,
    Sum,
    letters_in,
    lone_item,
    run_of,
)
from peakonsym.claims.latex.formulas.linear_forms import ONE, Linear, shifted
from peakonsym.claims.latex.formulas.notations import subsets
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.ranges import exclude, read_ranges
from peakonsym.claims.latex.formulas.rewriting import either
from peakonsym.language import syntax
from peakonsym.language.places import ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Call, Indexed, Name, Node, Range, Span, multiply


def read_series(reader: PartReader, items: Items, at: int) -> FactorAndEnd:
    """A sum takes the rest of its term. So does a product, if the last factor has its index."""
    head, rest = items[at], items[at + 1 :]
    if not rest or head.dots or head.factorial:
        raise ReadError(f"\\{head.text} needs something to act on", head.place)
    if any(part.text == "inf" and part.kind == "WORD" for part in run_of(head.upper)):
        raise ReadError("cannot check an infinite series or product", head.place)
    tuples = subsets.read_increasing_tuples(reader, head, rest)
    spans = [tuples[1]] if tuples else _spans(reader, head, rest)
    with reader.binding(spans):
        body = reader.product(rest)
    if tuples:
        body = subsets.over_members(body, *tuples)
    elif head.lower and not head.upper and _has_no_limits(head.lower):
        _check_finite(reader, head, spans, body)
        _check_extent(reader, head, spans, body)
    _check_pools(reader, head, spans, body)
    whole = Indexed(head.text, body, tuple(spans), place=head.place)
    if head.text == "sum" or not isinstance(body, syntax.Multiply) or len(rest) == 1:
        return whole, len(items)
    indices = {index for span in spans for index in span.indices}
    varies = [
        bool(indices & {n.name for n in syntax.free_names(part) if _is_index(n, spans)})
        for part in body.factors
    ]
    if varies[-1]:
        return whole, len(items)
    count = max((place + 1 for place, flag in enumerate(varies) if flag), default=1)
    short = multiply([replace(whole, body=multiply(body.factors[:count])), *body.factors[count:]])
    following = body.factors[min(count, len(varies) - 1)]
    following = following.operand if isinstance(following, syntax.Reciprocal) else following
    if any(varies) and isinstance(following, Indexed):
        return short, len(items)
    raise either(whole, short, head.place)


def _check_finite(reader: PartReader, head: Item, spans: Sequence[Span], body: Node) -> None:
    """A sum with no upper limit ends at N, unless it looks like an infinite series.

    It does if its index is used but numbers nothing, as in z^n. With only a number for its lower
    limit, as in n ≥ 0, the index must number a family that has an end.
    """
    scope, limits = reader.names.scope, [s for chain in head.lower or () for s in chain.sums]
    starts_at_number = any(item and item.kind == "NUMBER" for item in map(lone_item, limits))
    members = [part for part in syntax.walk(body) if isinstance(part, Name) and part.indices]
    if starts_at_number:
        finite = {*scope.symbols, *scope.builtins} - {("alpha", 1)}
        members = [member for member in members if key_of(member) in finite]
    entries = (p for p in syntax.walk(body) if isinstance(p, Call) and p.function == Name("entry"))
    numbered = rewriting.letters(*members, *(at for entry in entries for at in entry.arguments[1:]))
    for span in spans:
        if not isinstance(span, Range) or span.high != reader.last_index:
            continue
        is_unused = not starts_at_number and not syntax.mentions(body, span.index)
        if span.index not in numbered and not is_unused:
            readings = f"{span.index} up to {show(span.high)}", f"{span.index} with no end"
            raise ambiguous(*readings, "Write the upper limit.", head.place)


def _check_extent(reader: PartReader, head: Item, spans: Sequence[Span], body: Node) -> None:
    """A sum with no limits must not leave out members that the comments give, such as a c_0.

    A range for its index in the scope comment goes before the declarations.
    """
    names, top = reader.names, reader.last_index
    limits = [lone_item(total) for chain in head.lower or () for total in chain.sums]
    has_low = any(item and item.kind == "NUMBER" for item in limits)
    for span in (span for span in spans if isinstance(span, Range)):
        declared = _extents(reader, body, {span.index})
        for given in [names.ranges[span.index]] if span.index in names.ranges else declared:
            below = span.low == ONE and not has_low and _exceeds(ONE, given.low)
            above = span.high == top == Name("N") and _exceeds(given.high, top)
            if below or above:
                wider = f"{span.index} = {show(given.low)}..{show(given.high)}"
                advice = f"Write the limits, or put {span.index}=1..N in the scope comment."
                raise ambiguous(f"{span.index} = 1..N", wider, advice, head.place)


def _check_pools(reader: PartReader, head: Item, spans: Sequence[Span], body: Node) -> None:
    """Nor must subsets, where the limits do not say from which set they are taken."""
    everything = syntax.Interval(ONE, Name("N"))
    sets = {s.index for s in spans if isinstance(s, syntax.Subsets) and s.pool == everything}
    if not sets or "N" in letters_in([head]):
        return
    inner = (part for part in syntax.walk(body) if isinstance(part, syntax.Members))
    for given in _extents(reader, body, sets.union(*(each.indices for each in inner))):
        if _exceeds(ONE, given.low) or _exceeds(given.high, everything.high):
            wider = f"subsets of {show(given.low)}..{show(given.high)}"
            raise ambiguous("subsets of 1..N", wider, "Write the set.", head.place)


def _extents(reader: PartReader, body: Node, indices: set[str]) -> list[syntax.Interval]:
    """The declared ranges of the subscripts in which one of the indices stands alone."""
    return [
        extent
        for member in syntax.walk(body)
        if isinstance(member, Name) and member.indices
        for declared in reader.names.scope.setting.symbols
        if declared.key == key_of(member)
        for index, extent in zip(member.indices, declared.extents, strict=True)
        if isinstance(index, Name) and index.name in indices
    ]


def _exceeds(first: Node, second: Node) -> bool:
    """Whether an index is plainly greater than another, for a large N."""
    one, other = Linear.of(first), Linear.of(second)
    if one is None or other is None:
        return False
    return ((one - other).slopes.get("N", 0), (one - other).constant) > (0, 0)


def loose_end(node: Node) -> tuple[Node, Node] | None:
    """A sum without its last factor, and that factor, if it does not have the sum's index.

    That matters only where something acts on the sum, as a slash or a derivative does.
    """
    if isinstance(node, syntax.Multiply) and isinstance(node.factors[0], Indexed):
        return node.factors[0], multiply(node.factors[1:])
    if not isinstance(node, Indexed) or not isinstance(node.body, syntax.Multiply):
        return None
    *first, last = node.body.factors
    indices = {index for span in node.ranges for index in span.indices}
    if indices & {name.name for name in syntax.free_names(last) if _is_index(name, node.ranges)}:
        return None
    return replace(node, body=multiply(first)), last


def _is_index(name: Name, spans: Sequence[Span]) -> bool:
    return not name.indices or any(isinstance(span, syntax.Subsets) for span in spans)


def last_indices(node: Node) -> list[str]:
    """The indices of the sums that end a term, and so could be taken to run on."""
    match node:
        case syntax.Multiply(factors):
            return last_indices(factors[-1])
        case Indexed("sum" | "prod", body, spans):
            return [index for span in spans for index in span.indices] + last_indices(body)
    return []


def _spans(reader: PartReader, head: Item, body: Items) -> Sequence[Span]:
    chains = head.lower or ()
    if subsets.is_over_sets(chains) and not head.upper:
        return subsets.read_spans(reader, chains)
    upper = reader.expression(head.upper) if head.upper else None
    if chains and _has_no_limits(chains):
        return _up_to(reader, chains, upper or reader.last_index, letters_in(body))
    orders = [chain for chain in chains if chain.signs in ("<", ">") and upper]
    ranges = read_ranges(tuple(c for c in chains if c not in orders), upper, reader.sum, head.place)
    if orders and (len(ranges) != 2 or len(orders) > 1):
        raise ReadError("cannot read these limits", orders[0].place)
    for chain in orders:  # as in i, j = 1 with i < j under it
        order = [_letter(total) for total in chain.sums][:: 1 if chain.signs == "<" else -1]
        if sorted(order) != sorted(span.index for span in ranges):
            raise ReadError("cannot read these limits", chain.place)
        first, second = sorted(ranges, key=lambda span: order.index(span.index))
        ranges = [first, replace(second, low=shifted(Name(first.index), 1))]
    return ranges


def _letter(total: Sum) -> str:
    item = lone_item(total)
    return item.text if item and item.kind == "NAME" and item.is_bare else ""


def _has_no_limits(chains: Sequence[Chain]) -> bool:
    """As j, i < j and j ≠ k have none. In k < j < n, the outer letters may be limits."""
    if any(set(chain.signs) - set("<≤>≥≠") for chain in chains):
        return False
    ends = [total for chain in chains for total in (chain.sums[0], chain.sums[-1])]
    if [len(chain.relations) for chain in chains] == [1, 1] and not _letter(ends[0]):
        return False  # 1 ≤ i, j ≤ N
    return all(len(chain.sums) < 3 or all(map(_letter, chain.sums)) for chain in chains)


def _up_to(
    reader: PartReader, chains: Sequence[Chain], top: Node, in_body: set[str]
) -> list[Range]:
    """Letters with no limits run from 1. One that has a value outside the sum keeps that value."""
    place = chains[0].place
    written = list(dict.fromkeys(filter(None, (_letter(s) for c in chains for s in c.sums))))
    if any(chain.signs.count("≠") > 1 for chain in chains):
        readings = "indices that all differ", "indices that differ from their neighbours"
        raise ambiguous(*readings, "Write each condition.", place)
    links = [link for chain in _shared(chains) for link in _ascending(chain)]
    if not links:
        summed = written if all(map(_letter, (chain.sums[0] for chain in chains))) else []
    else:
        summed = _summed(reader, chains, written, in_body)
        lone = (chain.sums[0] for chain in chains if not chain.relations)
        others = [total for total in lone if _letter(total) not in summed]  # the n of j ≠ k, n
        if others and (len(links) > 1 or links[0].signs != "≠" or not chains[0].relations):
            summed = []
        links += [replace(links[0], sums=(links[0].sums[0], total)) for total in others]
    if not summed:
        raise ReadError("cannot read these limits; write them as _{i=1}^{N}", place)
    if any(chain.signs[:1] in (">", "≥") for chain in chains):
        summed.reverse()
    ranges = [Range(index, ONE, top, place=place) for index in summed]
    for link in links:
        if link.signs == "≠":
            exclude(ranges, link, reader.sum)
        else:
            _narrow(ranges, link, reader.sum, top)
    return ranges


def _shared(chains: Sequence[Chain]) -> list[Chain]:
    """In i, j < k the bound is on both letters. In i, j ≠ i it is on the second."""
    at = next((at for at, chain in enumerate(chains) if chain.relations), 0)
    bounded, leading = chains[at], [chain.sums[0] for chain in chains[:at]]
    bounds = letters_in([item for total in bounded.sums[1:] for t in total for item in t.items])
    if not bounds.isdisjoint(map(_letter, leading)):
        return list(chains)
    return [*(replace(bounded, sums=(each, *bounded.sums[1:])) for each in leading), *chains[at:]]


def _summed(
    reader: PartReader, chains: Sequence[Chain], written: Sequence[str], in_body: set[str]
) -> list[str]:
    """The letters of a condition such as j ≠ k that the sum runs over."""
    names, place = reader.names, chains[0].place
    letters = [letter for letter in written if not names.knows((letter, 0))]
    reader.has_guessed |= len(letters) > 1
    if len(letters) > 1:
        letters = [each for each in letters if each not in (*reader.bound, *reader.free)]
    if len(letters) == 3 and len(chains) == 1 and in_body.isdisjoint(letters[::2]):
        return letters[1:2]
    if len(letters) > 1:
        kept = (each for each in letters if each in in_body or each not in names.indices)
        letters = [*kept] or letters[:1]
    is_order = chains[0].signs != "≠" and letters[:1] and letters[0] in names.indices
    if reader.is_sure and len(letters) > 1 and letters[-1] in names.indices and not is_order:
        readings = f"a sum over {' and '.join(letters)}", f"one for each {letters[-1]} of the scope"
        raise ambiguous(*readings, "Write the limits.", place)
    if not letters and len(written) > 1:
        readings = f"a sum over {written[0]}", f"a sum over {written[1]}"
        raise ambiguous(*readings, "Write the limits, or rename the index.", place)
    return letters


def _ascending(chain: Chain) -> list[Chain]:
    """Each link of a chain by itself, with k > j written j < k."""
    links = []
    for at, sign in enumerate(chain.relations):
        left, right = chain.sums[at : at + 2]
        turned = sign._replace(text={">": "<", "≥": "≤"}.get(sign.text, sign.text))
        links.append(Chain((left, right) if turned == sign else (right, left), (turned,)))
    return links


def _narrow(ranges: list[Range], link: Chain, read: Callable[[Sum], Node], top: Node) -> None:
    """An inequality moves an end of the innermost index that is one of its sides."""
    low, high = map(read, link.sums)
    gap = int(link.signs == "<")
    for at, span in reversed(list(enumerate(ranges))):
        if Name(span.index) == high and span.low == ONE:
            ranges[at] = replace(span, low=shifted(low, gap))
            return
        if Name(span.index) == low and span.high == top:
            ranges[at] = replace(span, high=shifted(high, -gap))
            return
        if Name(span.index) in (low, high):
            break
    raise ReadError("cannot read these limits; write them as _{i=1}^{N}", link.place)
