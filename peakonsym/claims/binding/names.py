"""The table of one claim's names: what is declared, defined or built in. Nothing is evaluated."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from sympy import Expr

from peakonsym.claims.vocabulary import builtin_names
from peakonsym.language.places import shorten
from peakonsym.language.records import Claim, Definition, Key, key_of
from peakonsym.language.settings import Declaration
from peakonsym.language.syntax import Node, free_names


class Use(NamedTuple):
    """A name with the values of its indices and its arguments."""

    name: str
    indices: tuple[Expr, ...] = ()
    arguments: tuple[Any, ...] = ()

    @property
    def key(self) -> Key:
        return self.name, len(self.indices)

    def __str__(self) -> str:
        return written(self.name, self.indices)


def written(name: str, indices: Sequence[Expr]) -> str:
    return shorten(f"{name}[{', '.join(map(str, indices))}]" if indices else name)


class NameTable:
    """`definitions` and `odes` have the cases of each name, and `declared` its declarations.

    `has_space` says whether x is a variable, by which `dx` differentiates.
    """

    def __init__(self, claim: Claim) -> None:
        self.built_in = builtin_names(claim.setting)
        self.declared: dict[Key, list[Declaration]] = {}
        for each in sorted(claim.setting.symbols, key=lambda each: each.place):
            self.declared.setdefault(each.key, []).append(each)
        self.definitions: dict[Key, list[Definition]] = {}
        self.odes: dict[Key, list[Definition]] = {}
        for case in claim.definitions:
            (self.odes if case.order else self.definitions).setdefault(case.key, []).append(case)
        self.has_space = claim.setting.has_fields or self.is_kind(("x", 0), "reals")
        self.reached_from = cache(self._reached_from)

    def knows(self, key: Key) -> bool:
        return key in self.declared or key in self.definitions or key in self.built_in

    def is_kind(self, key: Key, kind: str) -> bool:
        """Whether the name, or a member of the family, is declared under this word."""
        return any(each.kind == kind for each in self.declared.get(key, ()))

    def variables_of(self, key: Key) -> tuple[str, ...]:
        """Those of a field such as phi(y, t). Any other name has none."""
        return next((each.variables for each in self.declared.get(key, ())), ())

    def may_move(self, node: Node) -> bool:
        """Whether a formula leads to t, or to a name that is a function of t."""
        return any(
            self.built_in.get(key) or any(each.moves for each in self.declared.get(key, ()))
            for key in self._with_all_used(map(key_of, free_names(node)))
        )

    def _reached_from(self, case: Definition) -> frozenset[Key]:
        """The names and functions in a definition's body, and in the definitions that it uses.

        A letter is left out where it is a definition's own index or argument.
        """
        return self._with_all_used(_free_keys(case))

    def reached_through_odes(self, case: Definition) -> frozenset[Key]:
        """What the body leads to, and if it differentiates in t, what the ODEs of that lead to."""
        reached = self.reached_from(case)
        return self._with_all_used(reached, self.odes) if ("dt", 0) in reached else reached

    def _with_all_used(
        self, keys: Iterable[Key], *odes: Mapping[Key, list[Definition]]
    ) -> frozenset[Key]:
        found = set(keys)
        waiting = list(found)
        while waiting:
            key = waiting.pop()
            for other in (at for cases in (self.definitions, *odes) for at in cases.get(key, ())):
                waiting += (new := set(_free_keys(other)) - found)
                found |= new
        return frozenset(found)


def _free_keys(case: Definition) -> Iterator[Key]:
    return map(key_of, free_names(case.body, frozenset({*case.variables, *case.arguments})))
