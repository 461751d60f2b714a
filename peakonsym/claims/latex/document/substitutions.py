"""Read `s = ...` after a formula in s as saying what s is, and not as a claim about every s."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from peakonsym.claims.latex.document.links import Link
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language import syntax
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Name


def with_substitutions(links: Sequence[Link], scope: Namespace) -> Iterator[Link]:
    """Each substitution becomes a condition of the formulas before it, which the verdicts list."""
    for _, group in groupby(links, lambda link: id(link.statement.display)):
        kept: list[Link] = []
        for link in group:
            name = _substituted(link, scope)
            users = [
                at
                for at, each in enumerate(kept)
                if name and syntax.mentions(each.pair, name.name) and not _substituted(each, scope)
            ]
            for at in users:
                statement = kept[at].statement
                conditions = (*statement.conditions, link.pair)
                kept[at] = replace(kept[at], statement=replace(statement, conditions=conditions))
            kept += [] if users else [link]
        yield from kept


def _substituted(link: Link, scope: Namespace) -> Name | None:
    """The declared constant to which a whole formula gives a value in terms of other letters."""
    statement, (left, right) = link.statement, link.pair.sides
    is_plain = len(statement.chain.relations) == 1 and link.pair.signs == ("=",)
    if not is_plain or statement.is_assumed or statement.formula.is_conclusion:
        return None
    if not isinstance(left, Name) or left.indices or isinstance(right, Name | syntax.Number):
        return None
    declared = scope.symbols.get(key_of(left))
    uses = set(map(key_of, syntax.free_names(right)))
    is_free = key_of(left) not in uses and uses.isdisjoint(scope.definitions)
    return left if declared and not declared.moves and is_free else None
