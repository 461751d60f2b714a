"""Recognise a sum over the subsets of one or two sets of nodes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import sympy
from sympy import Expr

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.binding.formal import FormalSeries, FormalSet
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.recognition.factors import (
    Factor,
    MismatchError,
    PairTerm,
    Recognised,
    factors_of,
    measure_of,
    product_of,
    raised,
    renamed,
    require,
)
from peakonsym.language import syntax


def subset_sum(node: syntax.Indexed, values: Values, formal: FormalSeries) -> Recognised:
    body, spans = node.body, node.ranges
    if isinstance(body, syntax.Indexed) and body.operator == "sum":
        spans, body = spans + body.ranges, body.body
    require(len(spans) <= 2)
    sets: list[FormalSet] = []
    for span in spans:
        if not isinstance(span, syntax.Subsets) or span.size is None:
            raise MismatchError
        sets.append(
            FormalSet(
                *formal.ends(span.pool, values), formal.binder.indexer.index(span.size, values)
            )
        )
        values = {**values, span.index: sets[-1]}
    members = [sympy.Dummy(integer=True) for _ in sets]
    singles: list[list[Factor]] = [[] for _ in sets]
    pairs: dict[tuple[int, ...], list[Factor]] = defaultdict(list)
    outside: list[Factor] = []
    for factor in factors_of(formal.binder.scalar(body, values)):
        require(all(each.pool in sets for each in factor.over) and len(factor.over) <= 2)
        for kinds, base in _placed(factor, sets, members):
            group = outside if not kinds else singles[kinds[0]] if len(kinds) == 1 else pairs[kinds]
            group.append(Factor(base, factor.exponent))
    sizes, nodes, divisors = [each.size for each in sets], [], []
    for kind, (member, size) in enumerate(zip(members, sizes, strict=True)):
        term = PairTerm(pairs[kind, kind], member, _SECOND)
        require(term.differences == 2 and term.nodes[0] == term.nodes[1])
        require(term.singles_in_order(0) == term.singles_in_order(1))
        singles[kind] += [Factor(base, power * (size - 1)) for base, power, _ in term.singles[0]]
        outside += raised(term.constants, size * (size - 1) / 2)
        nodes.append(term.nodes[0])
        divisors.append(term.sums)
    if len(sets) == 2:
        cross = PairTerm(pairs[0, 1], *members)
        require((divisors, cross.differences, cross.sums) == ([0, 0], 0, -1))
        require(cross.nodes == nodes)
        for kind in (0, 1):
            singles[kind] += raised(cross.singles[kind], sizes[1 - kind])
        outside += raised(cross.constants, sizes[0] * sizes[1])
    require(divisors[0] in (0, -1))
    kernel = Kernel.CAUCHY if len(sets) == 2 else Kernel.PFAFFIAN if divisors[0] else Kernel.HANKEL
    found = []
    for kind, pool in enumerate(sets):
        own = [each for each in singles[kind] if each.base.has(members[kind])]
        outside += raised([each for each in singles[kind] if each not in own], pool.size)
        found.append(measure_of(nodes[kind], own, members[kind], pool))
    measures, labels = zip(*found, strict=True)
    return Recognised(kernel, measures, tuple(sizes), labels, product_of(outside))


_SECOND = sympy.Dummy("j", integer=True)  # the larger member of a pair from one subset


def _placed(
    factor: Factor, sets: Sequence[FormalSet], members: Sequence[Expr]
) -> Iterator[tuple[tuple[int, ...], Expr]]:
    """The kinds of node that a factor runs over, and its base in the standard members.

    A product over all i ≠ j is one over the pairs i < j, of the factor and of its mirror image.
    """
    over = sorted(factor.over, key=lambda each: sets.index(each.pool))
    kinds = tuple(sets.index(each.pool) for each in over)
    names = [each.member for each in over]
    if len(over) == 2 and kinds[0] == kinds[1]:
        first, second = over
        require(first.relation is None and second.relation is not None)
        require(second.relation in (("<", first.member), ("!=", first.member)))
        for order in [names] if second.relation == ("<", first.member) else [names, names[::-1]]:
            yield kinds, renamed(factor.base, order, [members[kinds[0]], _SECOND])
    else:
        require(all(each.relation is None for each in over))
        yield kinds, renamed(factor.base, names, [members[kind] for kind in kinds])
