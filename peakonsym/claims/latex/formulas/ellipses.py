"""Read an ellipsis in a sum, a product, a chain of relations or a list."""

from collections.abc import Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas.ellipsis_patterns import DOTS, Pattern, find_pattern, unclear
from peakonsym.claims.latex.formulas.linear_forms import Linear, shifted
from peakonsym.language import syntax
from peakonsym.language.places import ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.syntax import Indexed, Name, Negative, Node, Relation

_LONGEST_BLOCK = 4  # terms, in a pattern that alternates
_MOST_ELLIPSES = 50  # in one sum, product or chain


def _gaps(terms: Sequence[Node]) -> list[int]:
    gaps = [at for at, term in enumerate(terms) if term == DOTS]
    if len(gaps) > _MOST_ELLIPSES:
        message = f"this is past the limit of {_MOST_ELLIPSES} ellipses"
        raise ReadError(message, terms[gaps[0]].place)
    return gaps


def patterns_in(terms: Sequence[Node]) -> list[Pattern]:
    """One for each ellipsis, from left to right. No term belongs to two of them."""
    found: list[Pattern] = []
    for at in _gaps(terms):
        done = found[-1].stop if found else 0
        pattern = find_pattern(terms[done:], at - done, _LONGEST_BLOCK)
        found.append(replace(pattern, start=pattern.start + done, stop=pattern.stop + done))
    return found


def _check_last(pattern: Pattern, terms: Sequence[Node], unbracketed: type[Node]) -> None:
    """In 1 + ... + n - 1 and 1 ⋯ 2n, what follows the last term may be a part of it."""
    last, *following = terms[pattern.stop - 1 : pattern.stop + 1]
    if len(pattern.block) > 1 or not isinstance(last, unbracketed):
        return
    runs_on = following and all(Linear.of(each) is not None for each in (last, *following))
    if runs_on and not any(isinstance(each, syntax.Add) for each in (last, *following)):
        readings = f"a last term {show(last)}", f"one that includes {show(following[0])}"
        raise ambiguous(*readings, "Add brackets.", last.place)


def product_of(factors: Sequence[Node]) -> Node:
    result = list(factors)
    for pattern in reversed(patterns_in(factors)):
        _check_last(pattern, factors, syntax.Number)
        body, place = syntax.multiply(pattern.block), factors[pattern.start].place
        result[pattern.start : pattern.stop] = [Indexed("prod", body, (pattern.span,), place=place)]
    return syntax.multiply(result)


def sum_of(terms: Sequence[Node]) -> Node:
    """The terms of a pattern have one sign, unless they are all taken from the first."""
    signs = [isinstance(term, Negative) for term in terms]
    unsigned = [term.operand if isinstance(term, Negative) else term for term in terms]
    result = list(terms)
    for pattern, at in reversed(list(zip(patterns_in(unsigned), _gaps(unsigned), strict=True))):
        _check_last(pattern, unsigned, Node)
        start, stop, span = pattern.start, pattern.stop, pattern.span
        if signs[at] and not signs[start] and at - start > 1 and len(pattern.block) == 1:
            start, span = start + 1, replace(span, low=shifted(span.low, 1))
        if len(set(signs[start:stop])) > 1:
            raise unclear(span.place, "the signs beside it differ")
        total = Indexed("sum", syntax.add(pattern.block), (span,), place=terms[start].place)
        result[start:stop] = [Negative(total, place=total.place) if signs[at] else total]
    return syntax.add(result)


def links_of(chain: Relation) -> list[tuple[int, Relation]]:
    """The links of a chain, each with the number of the written sign at which it starts.

    z_1 < ... < z_N is one link with a range.
    """
    sides, links = list(chain.sides), []
    patterns, hidden = patterns_in(sides), set()
    for pattern in patterns:
        start, stop, span = pattern.start, pattern.stop, pattern.span
        if len(signs := set(chain.signs[start : stop - 1])) > 1:
            raise unclear(span.place, "the signs beside it differ")
        hidden |= set(range(start, stop - 1))
        following = pattern.at(shifted(Name(span.index), 1))[0]
        between = replace(span, high=shifted(span.high, -1))
        for at, left in enumerate(pattern.block, start=1):
            inside = at < len(pattern.block)
            pair = (left, pattern.block[at] if inside else following)
            ranges = (span if inside else between,)
            links.append((start + at - 1, Relation(pair, ranges, signs=(min(signs),))))
    links += [(at, link) for at, link in enumerate(chain.links()) if at not in hidden]
    return sorted(links, key=lambda pair: pair[0])


def listed(entries: Sequence[Node]) -> Pattern | None:
    """The pattern of a list such as z_1, ..., z_k, if it is the whole list and has no blocks."""
    if len(gaps := _gaps(entries)) != 1:
        return None
    pattern = find_pattern(entries, gaps[0])
    return pattern if (pattern.start, pattern.stop) == (0, len(entries)) else None
