"""Recognise a claim that says the same at every N, so that the prover for one N can decide it."""

from collections.abc import Iterable
from dataclasses import replace

from peakonsym.claims.vocabulary import builtin_names
from peakonsym.language import syntax
from peakonsym.language.records import Claim, Key, key_of
from peakonsym.language.syntax import Name, Node


def without_n(claim: Claim) -> Claim | None:
    """The claim with only those assumptions that have no N in them, or None if it has one itself.

    N may hide in a definition, an ODE, the range of a declared family, or a built-in name.
    """
    if claim.solves is not None or _has_n(claim, claim.statement):
        return None
    kept = tuple(each for each in claim.assumptions if not _has_n(claim, each.statement))
    return replace(claim, assumptions=kept)


def reached_names(claim: Claim, nodes: Iterable[Node]) -> set[Key]:
    """Every name in these trees, and in the definitions, ODEs and declarations that they lead to.

    The letters of bound indices and of arguments are among them.
    """
    found: set[Key] = set()
    waiting = list(nodes)
    while waiting:
        names = {key_of(part) for part in syntax.walk(waiting.pop()) if isinstance(part, Name)}
        new = names - found
        found |= new
        for case in (case for case in claim.definitions if case.key in new):
            waiting += [case.head, case.body, *case.ranges, *case.conditions, *(case.domain or ())]
        waiting += [at for each in claim.setting.symbols if each.key in new for at in each.extents]
    return found


def _has_n(claim: Claim, node: Node) -> bool:
    varying = {("N", 0), *builtin_names(claim.setting)} - {("t", 0)}
    return not varying.isdisjoint(reached_names(claim, [node]))
