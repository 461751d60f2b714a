"""What the referee reads off a claim's text, before any point is chosen."""

from collections.abc import Callable
from typing import Any

from peakonsym.language import syntax
from peakonsym.language.records import Claim, Definition, Key, key_of
from peakonsym.language.settings import Declaration
from peakonsym.language.syntax import Call, Name, Node


class Text:
    """The names of a claim at one N. `fact` remembers what is the same at all points.

    A claim `is_estimated` if it has a limit, an integral or a distribution.
    """

    def __init__(self, claim: Claim, n: int) -> None:
        self.claim, self.n = claim, n
        self.cases: dict[Key, list[Definition]] = {}
        self.odes: dict[Key, list[Definition]] = {}
        for case in claim.definitions:
            (self.odes if case.order else self.cases).setdefault(case.key, []).append(case)
        self.declared: dict[Key, list[Declaration]] = {}
        for each in claim.setting.symbols:
            self.declared.setdefault(each.key, []).append(each)
        kinds = {each.kind for each in self.declared.get(("x", 0), ())}
        self.x_is_space = kinds == {"reals"} or (claim.setting.has_fields and not kinds)
        self._facts: dict[Any, Any] = {}
        trees: list[Node] = [claim.statement, *(each.statement for each in claim.assumptions)]
        trees = [*trees, *(case.body for case in claim.definitions)]
        nodes = [node for tree in trees for node in syntax.walk(tree)]
        calls = {key_of(node.function) for node in nodes if isinstance(node, Call)}
        calls -= {*self.cases, *self.declared}
        types = set(map(type, nodes))
        self.has_limits = syntax.Approach in types or bool(calls & {("coeff", 0), ("degree", 0)})
        self.has_deltas = claim.statement.weakly or ("dirac", 0) in calls
        self.is_estimated = self.has_limits or self.has_deltas or syntax.Integral in types

    def fact(self, key: Any, find: Callable[[], Any]) -> Any:
        if key not in self._facts:
            self._facts[key] = find()
        return self._facts[key]

    def fields_in(self, node: Node) -> list[Declaration]:
        """The fields that a formula uses, also through definitions."""
        waiting, seen = [node], set[Key]()
        while waiting:
            new = {*map(key_of, syntax.free_names(waiting.pop()))} - seen
            waiting += [case.body for key in new for case in self.cases.get(key, ())]
            seen |= new
        return [
            each for key in seen for each in self.declared.get(key, ()) if each.kind == "fields"
        ]

    def is_spatial(self, case: Definition) -> bool:
        """Whether the argument x of a definition is the space variable, and no mere letter.

        It is if the body reaches dx, partial, a field, or another name with x in it.
        """

        def find() -> bool:
            waiting, seen = [case], {case.key}
            while waiting:
                for name in syntax.free_names((at := waiting.pop()).body):
                    kinds = (each.kind for each in self.declared.get(key_of(name), ()))
                    is_x = name == Name("x") and "x" not in at.arguments
                    if is_x or name in (Name("dx"), Name("partial")) or "fields" in kinds:
                        return True
                    if key_of(name) not in seen:
                        seen.add(key_of(name))
                        waiting += self.cases.get(key_of(name), ())
            return False

        return self.x_is_space and self.fact(("spatial", id(case)), find)


def standing(case: Definition, letter: str) -> tuple[bool, bool]:
    """Two ways in which an argument can have two readings.

    The first is that its letter stands in the body only with indices. The second is that t is an
    argument too, and that a term under dt has this argument and nothing that could move with t.
    """
    uses = [name for name in syntax.free_names(case.body) if name.name == letter]
    still = {Name(each) for each in (*case.arguments, *case.variables) if each != "t"}
    is_lost = "t" in case.arguments and any(
        Name(letter) in (names := set(syntax.free_names(term))) and names <= still
        for call in syntax.walk(case.body)
        if isinstance(call, Call) and call.function == Name("dt")
        for term in _terms(call.arguments[0])
    )
    return bool(uses) and all(name.indices for name in uses), is_lost


def _terms(node: Node) -> tuple[Node, ...]:
    return node.terms if isinstance(node, syntax.Add) else (node,)
