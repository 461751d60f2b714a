"""Read sums over subsets and products over their members, in the usual notations."""

from collections.abc import Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas import ellipses, rewriting
from peakonsym.claims.latex.formulas.ellipsis_patterns import DOTS
from peakonsym.claims.latex.formulas.layout import Chain, Item, Items, Sum, letters_in, lone_item
from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO, Linear, shifted
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.ranges import ends_of, index_letter
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.syntax import Interval, Members, Name, Node, Range, Span, Subset, Subsets

_FORMS = "_{|I|=k}, _{I \\in \\binom{[N]}{k}}, _{i \\in I} or _{i < j \\in I}"


def is_over_sets(chains: Sequence[Chain]) -> bool:
    return any(set(chain.signs) & set("∈∉⊆") or _measured(chain) for chain in chains)


def _measured(chain: Chain) -> Sum | None:
    """The I of |I| = k."""
    item = lone_item(chain.sums[0])
    if chain.signs == "=" and item and item.is_bracket("|") and item.is_bare:
        return item.parts[0][0].sums[0]
    return None


def read_spans(reader: PartReader, chains: Sequence[Chain]) -> list[Span]:
    spans: dict[str, Span] = {}
    waiting: list[str] = []  # the i of i, j ∈ I
    everything = Interval(ONE, reader.last_index, place=chains[0].place)
    for chain in chains:
        measured, place = _measured(chain), chain.place
        index = index_letter(measured or chain.sums[0], reader.sum)
        old = spans.get(index)
        if not chain.relations:
            waiting.append(index)
        elif measured or chain.signs == "⊆":
            span = old if isinstance(old, Subsets) else Subsets(index, everything, place=place)
            if measured:
                spans[index] = replace(span, size=reader.sum(chain.sums[1]))
            else:
                spans[index] = replace(span, pool=_pool(reader, chain.sums[1]))
        elif chain.signs.lstrip("<") in ("∈", "∉") and old is None:
            others = [index_letter(total, reader.sum) for total in chain.sums[1:-1]]
            for first in (*waiting, index):
                spans[first] = _membership(reader, (first, *others), chain, everything)
            waiting = []
        elif chain.signs in ("≠", "<"):
            _restrict(spans, [reader.sum(total) for total in chain.sums], chain)
        else:
            raise ReadError(f"cannot read these limits; write them as {_FORMS}", place)
    if waiting:
        raise ReadError(f"cannot read these limits; write them as {_FORMS}", chains[0].place)
    return list(spans.values())


def _membership(
    reader: PartReader, indices: tuple[str, ...], chain: Chain, everything: Interval
) -> Span:
    item, place = lone_item(chain.sums[-1]), chain.place
    if item and item.text == "binomial" and item.is_bare and chain.signs == "∈":
        pool, size = item.parts
        return Subsets(
            indices[0], _pool(reader, pool[0].sums[0]), reader.expression(size), place=place
        )
    found = _pool(reader, chain.sums[-1])
    if chain.signs.endswith("∉"):
        if not isinstance(found, Subset):
            raise ReadError(f"cannot read these limits; write them as {_FORMS}", place)
        found = replace(everything, excluded=(found.name,))
    if isinstance(found, Interval) and len(indices) == 1:
        return Range(indices[0], found.low, found.high, found.excluded, place=place)
    return Members(indices, found, place=place)


def _pool(reader: PartReader, total: Sum) -> Interval | Subset:
    """The name of a subset, [n], [a, b] or {a, ..., b}."""
    item, place = lone_item(total), total[0].place
    if item and item.is_bare and item.kind == "NAME":
        return Subset(Name(item.text, place=place), place=place)
    if item and item.is_bare and item.is_bracket("[{"):
        entries = reader.entries(item.parts[0])
        if item.text == "[" and len(entries) <= 2 and DOTS not in entries:
            return Interval(*(ONE, *entries)[-2:], place=place)  # type: ignore[arg-type]
        if DOTS in entries and (ends := ends_of([None if e == DOTS else e for e in entries])):
            return Interval(*ends, place=place)
    raise ReadError("cannot read this set; write [n] or \\{1, \\dots, n\\}", place)


def _restrict(spans: dict[str, Span], sides: Sequence[Node], chain: Chain) -> None:
    """j ≠ i leaves a member out, and i < j joins two indices that run over one set."""
    keys = [key for key in spans if Name(key) in sides]
    found = [spans[key] for key in keys]
    if chain.signs == "≠" and found and isinstance(last := found[-1], Range | Members):
        other = sides[1 - sides.index(Name(keys[-1]))]
        if isinstance(last, Range):
            spans[keys[-1]] = replace(last, excluded=(*last.excluded, other))
        else:
            pool = replace(last.pool, excluded=(*last.pool.excluded, other))
            spans[keys[-1]] = replace(last, pool=pool)
        return
    match found:
        case [Members((_,), pool), Members((_,), other_pool)] if pool == other_pool:
            order = tuple(sorted(keys, key=lambda key: sides.index(Name(key))))
            spans[keys[0]] = Members(order, pool, place=chain.place)
            del spans[keys[1]]
        case _:
            raise ReadError(f"cannot read this condition; write it as in {_FORMS}", chain.place)


def read_increasing_tuples(
    reader: PartReader, head: Item, body: Items
) -> tuple[str, Subsets] | None:
    """1 ≤ i_1 < ... < i_k ≤ N, as the letter i and the subsets of size k."""
    if len(head.lower or ()) != 1 or head.upper or not head.lower:
        return None
    chain = head.lower[0]
    items = [lone_item(total) for total in chain.sums]
    inner = [at for at, item in enumerate(items) if item and item.kind == "NAME" and item.lower]
    if len(inner) < 2 or set(chain.signs) - set("<≤"):
        return None
    sides = list(reader.entries(tuple(Chain((total,), ()) for total in chain.sums)))
    low: Node = ONE
    high, signs = reader.last_index, chain.signs
    if (inner[0], inner[-1]) == (1, len(sides) - 2):
        low = shifted(sides.pop(0), signs[0] == "<")
        high, signs = shifted(sides.pop(), -(signs[-1] == "<")), signs[1:-1]
    letter = getattr(sides[0], "name", "")
    size: Node | None = None
    if sides == [Name(letter, (shifted(ONE, at),)) for at in range(len(sides))]:
        size = shifted(ZERO, len(sides))
    elif pattern := ellipses.listed(sides):
        member = Name(letter, (Name(pattern.span.index),))
        size = pattern.span.high if (pattern.block, pattern.span.low) == ((member,), ONE) else None
    if size is None or set(signs) != {"<"} or reader.names.knows((letter, 1)):
        raise ReadError(
            "cannot read these limits; write 1 \\le i_1 < \\dots < i_k \\le N", chain.place
        )
    name, taken = letter.upper(), letters_in(body) | {*reader.bound, *reader.names.counts}
    while name in taken:
        name += "1"
    return letter, Subsets(name, Interval(low, high), size, place=head.place)


def over_members(body: Node, letter: str, span: Subsets) -> Node:
    """Write i_r as the r-th member, and a product over all r as one over the members."""
    size = Linear.of(span.size or ZERO)

    def member(node: Node) -> Node:
        is_member = isinstance(node, Name) and (node.name, len(node.indices)) == (letter, 1)
        return replace(node, name=span.index) if is_member else node  # type: ignore[call-arg]

    def product(node: Node) -> Node:
        if not isinstance(node, syntax.Indexed) or node.operator not in ("sum", "prod"):
            return node
        low, order = Linear() + 1, tuple(index for each in node.ranges for index in each.indices)
        for each in node.ranges:
            if not isinstance(each, Range) or each.excluded or size is None:
                return node
            if (Linear.of(each.low), Linear.of(each.high)) != (low, size):
                return node
            low = Linear(((each.index, low.constant),)) + 1
        members = {Name(span.index, (Name(index),)): Name(index) for index in order}
        hidden = rewriting.rewritten(node.body, lambda part: ONE if part in members else part)
        if any(syntax.mentions(hidden, index) for index in order):
            return node
        inside = rewriting.rewritten(node.body, lambda part: members.get(part, part))  # type: ignore[call-overload]
        return replace(node, body=inside, ranges=(Members(order, Subset(Name(span.index))),))

    return rewriting.rewritten(rewriting.rewritten(body, member), product)
