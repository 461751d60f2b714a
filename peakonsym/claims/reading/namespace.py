"""The names, ODEs and assumptions in force at one point of a file."""

import graphlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from peakonsym.claims.reading.name_checks import RESERVED, YIELDING, KnownNames, circular
from peakonsym.claims.vocabulary import builtin_names
from peakonsym.language import limits
from peakonsym.language.places import Location, ReadError, shorten
from peakonsym.language.printing import show
from peakonsym.language.records import Assumption, Claim, Definition, Key, key_of
from peakonsym.language.settings import KINDS, Declaration, Setting
from peakonsym.language.syntax import (
    Call,
    Interval,
    Name,
    Node,
    Question,
    Range,
    Relation,
    call,
    free_names,
)

_NAME_LENGTH = 100


class Namespace(KnownNames):
    """What a claim may use. Names are looked up when a claim is made, not when they are written."""

    def __init__(self, setting: Setting) -> None:
        self.definitions = {}
        self.odes: dict[Key, list[Definition]] = {}
        self.assumptions: list[Assumption] = []
        self.change(setting)

    def change(self, setting: Setting) -> None:
        self.setting, self.builtins = setting, builtin_names(setting)
        self.symbols = {declared.key: declared for declared in setting.symbols}
        self._uses: dict[Key, set[Key]] = {}

    def forget(self, key: Key) -> None:
        self.definitions.pop(key, None)
        self._uses.clear()

    def copy(self) -> "Namespace":
        other = Namespace(self.setting)
        other.definitions = {key: list(cases) for key, cases in self.definitions.items()}
        other.odes = {key: list(cases) for key, cases in self.odes.items()}
        other.assumptions = list(self.assumptions)
        return other

    def end_hypotheses(self) -> None:
        """Drop the ODEs and the assumptions."""
        self.odes, self.assumptions = {}, []
        self._uses.clear()

    def declared(self, node: Node, kind: str = "symbols") -> Declaration:
        """What an entry such as `h`, `c[2]` or `z[1..N]` declares. `declare` puts it in force."""
        variables: tuple[str, ...] = ()
        if isinstance(node, Call):
            variables, node = _field_variables(node, kind), node.function
        if not isinstance(node, Name) or any(
            name != Name("N") for index in node.indices for name in free_names(index)
        ):
            message = "declare a name, such as h, c[2] or z[1..N]; its indices may use only N"
            raise ReadError(message, node.place)
        is_built_in = (key_of(node), kind) in ((("theta", 0), "symbols"), (("x", 0), "reals"))
        if not is_built_in:  # declaring one of these two as what it is changes nothing
            self._require_free(node, "declared")
        extents = (
            at if isinstance(at, Interval) else Interval(at, at, place=at.place)
            for at in node.indices
        )
        return Declaration(node.name, tuple(extents), kind, node.place, variables)

    def declare(self, *entries: Declaration) -> None:
        for new in entries:
            if any(map(_is_general, self.definitions.get(new.key, ()))):
                raise ReadError(f"{new.name} is defined above, and cannot be declared", new.place)
            old = self.symbols.setdefault(new.key, new)
            is_mixed = old.moves or new.moves or "complexes" in (old.kind, new.kind)
            if old.kind != new.kind and (is_mixed or old.extents == new.extents):
                raise ReadError(f"{new.name} is already {KINDS[old.kind]}", new.place)
            if old.variables != new.variables:
                raise ReadError(f"{new.name} is already a field of other variables", new.place)
            space = self.symbols.get(("x", 0))
            is_taken = ("x", 0) in self.definitions or (space and space.kind != "reals")
            if new.kind == "fields" and "x" in (new.variables or "x") and is_taken:
                raise ReadError("a field depends on x, which has another meaning here", new.place)
        self.change(replace(self.setting, symbols=self.setting.symbols.union(entries)))

    def _require_free(self, name: Name, verb: str) -> None:
        is_indexed_letter = name.indices and name.name in ("N", "t")  # such as t[0]
        if key_of(name) in self.builtins or (name.name in RESERVED and not is_indexed_letter):
            raise ReadError(f"{name.name} is built in, and cannot be {verb}", name.place)

    def definition(self, relation: Relation, location: Location) -> Definition:
        """Read `head := body` as one case of a name, or as an ODE. `define` puts it in force."""
        head, derivatives = self._without_derivatives(relation.sides[0])
        order, in_x = len(derivatives), derivatives.count("dx")
        arguments: Sequence[Node] = ()
        if isinstance(head, Call):
            arguments, head = head.arguments, head.function
        names = [each.name for each in arguments if isinstance(each, Name) and not each.indices]
        if not isinstance(head, Name) or len(set(names)) != len(arguments):
            message = "only a name can be defined, such as S, F[k], F[0] or f(z)"
            raise ReadError(message, relation.place)
        declared = self.symbols.get(key_of(head))
        if names == ["t"] or (order and declared and declared.kind == "fields"):
            names = [] if set(names) <= {"x", "t"} else names
        elif clash := RESERVED.intersection(names) - {"t"}:
            raise ReadError(f"{min(clash)} cannot be one of these arguments", head.place)
        if order:
            self._require_function(head, names, in_x)
        elif key_of(head) not in self.builtins or show(head) not in _beyond_the_ends(head):
            self._require_free(head, "defined")
        variables = self._variables(head)
        for span in relation.ranges:
            if span.index not in variables:
                raise ReadError(f"{span.index} is not an index of {show(head)}", span.place)
        case = Definition(
            head, variables, tuple(names), relation.sides[1], relation.ranges, location
        )
        case = replace(case, order=order, conditions=relation.conditions, in_x=in_x)
        if declared and not order and _is_general(case):
            raise ReadError(f"{head.name} is a declared symbol, and cannot be defined", head.place)
        return case

    def _without_derivatives(self, node: Node) -> tuple[Node, list[str]]:
        """What stands inside `dt(dx(...))`, and those operators.

        Only on a field is dx a derivative: `dx(f) := ...` defines a file's own function dx.
        """
        inner, operators = node, []
        while isinstance(inner, Call) and inner.function in (Name("dt"), Name("dx")):
            if len(inner.arguments) > 1:
                break
            operators.append(inner.function.name)
            inner = inner.arguments[0]
        head = inner.function if isinstance(inner, Call) else inner
        declared = self.symbols.get(key_of(head)) if isinstance(head, Name) else None
        return (
            (inner, operators) if "dt" in operators or (declared and declared.moves) else (node, [])
        )

    def can_have_ode(self, left: Node) -> bool:
        """Whether an assumed equality with this left side is meant as an ODE."""
        inner, operators = self._without_derivatives(left)
        head = inner.function if isinstance(inner, Call) else inner
        if not operators or not isinstance(head, Name) or self.is_slope_of_named_field(left):
            return False
        return key_of(head) in self.symbols or key_of(head) in self.builtins

    def is_slope_of_named_field(self, node: Node) -> bool:
        """Whether it is a derivative of a field such as phi(y, t), whose equations are assumed."""
        inner = node
        while isinstance(inner, Call) and inner.function in map(Name, ("dt", "dx", "partial")):
            inner = inner.arguments[0]
        head = inner.function if isinstance(inner, Call) else inner
        declared = self.symbols.get(key_of(head)) if isinstance(head, Name) else None
        return inner is not node and declared is not None and bool(declared.variables)

    def _require_function(self, head: Name, arguments: Sequence[str], in_x: int) -> None:
        key = key_of(head)
        if key in self.builtins:
            cause = "is built in; state your own system under `equation: none`"
        elif key in self.symbols and not self.symbols[key].moves:
            cause = f"is {KINDS[self.symbols[key].kind]}; declare it under `functions:` instead"
        elif key not in self.symbols and key in self.definitions:
            cause = "is defined; with = in place of := this is a claim"
        elif key not in self.symbols:
            cause = "is not declared under `functions:`"
        elif in_x and self.symbols[key].kind != "fields":
            cause = "does not depend on x; declare it under `fields:` instead"
        elif arguments:
            cause = "takes no such arguments"
        else:
            return
        raise ReadError(f"{head.name} can have no ODE, since it {cause}", head.place)

    def _variables(self, head: Name) -> tuple[str, ...]:
        variables: list[str] = []
        for index in head.indices:
            new = {name.name for name in free_names(index)} - RESERVED - set(variables)
            if len(new) > 1:
                raise ReadError("an index of a definition has at most one variable", index.place)
            if any((name, 0) in self.definitions for name in new):
                message = f"{min(new)} is a defined name, so it cannot be this definition's index"
                raise ReadError(message, index.place)
            variables.append(min(new, default=""))
        return tuple(variables)

    def define(self, new: Definition) -> None:
        cases = (self.odes if new.order else self.definitions).setdefault(new.key, [])
        if len(cases) >= limits.CASES:
            message = f"{new.head.name} is past the limit of {limits.CASES} definitions"
            raise ReadError(message, new.head.place)
        for old in cases if new.order else ():
            is_same = (old.head, old.ranges, old.conditions) == (
                new.head,
                new.ranges,
                new.conditions,
            )
            is_field = self.symbols[new.key].kind == "fields"
            if is_field and (old.order, old.in_x) != (new.order, new.in_x):
                if _is_general(old) or _is_general(new) or is_same:
                    self.assume(self._as_equality(new), new.location)
                    return
            elif is_same or _is_general(old) or _is_general(new):
                raise second_ode(show(new.head), old, new)
        cases.append(new)
        self._uses.pop(new.key, None)
        if new.head.name in ("pi", "inf", *YIELDING):  # earlier definitions now use this one
            self._uses.clear()

    def _as_equality(self, ode: Definition) -> Relation:
        """A further equation of a field is an assumption, for each member that it applies to."""
        ranges = {span.index: span for span in ode.ranges}
        for index, extent in zip(ode.head.indices, self.symbols[ode.key].extents, strict=True):
            if isinstance(index, Name) and index.name in ode.variables:
                ranges.setdefault(index.name, Range(index.name, extent.low, extent.high))
        left: Node = ode.head
        for at in range(ode.order):
            left = call("dx" if at < ode.in_x else "dt", left, place=ode.head.place)
        sides, spans = (left, ode.body), tuple(ranges.values())
        return Relation(sides, spans, conditions=ode.conditions, place=ode.head.place)

    def assume(self, statement: Relation, location: Location, text: str = "") -> Assumption:
        """Put a chain of relations in force. Its names are checked with each later claim."""
        if statement.approach or statement.weakly or "~" in statement.signs:
            raise ReadError("a statement with `as` or `weakly` cannot be assumed", statement.place)
        if statement.defines or not statement.signs or isinstance(statement.sides[-1], Question):
            raise ReadError("only an equality or an inequality can be assumed", statement.place)
        self.assumptions.append(
            assumption := Assumption(statement, location, text or show(statement))
        )
        return assumption

    def claim(self, statement: Relation, location: Location, name: str = "") -> Claim:
        """Check the names in a claim, and attach the assumptions and the definitions it needs."""
        keys = self.check_relation(statement)
        for assumption in self.assumptions:
            keys |= self.check_relation(assumption.statement)
        name = shorten(name or show(statement), _NAME_LENGTH)
        definitions = self.reachable(keys)
        implied = {Declaration(name, kind="reals") for name in self.implied_variables()}
        setting = replace(self.setting, symbols=self.setting.symbols | implied)
        return Claim(name, statement, setting, definitions, location, (*self.assumptions,))

    def check_relation(self, statement: Relation) -> set[Key]:
        bound: frozenset[str] = frozenset()
        keys: set[Key] = set()
        for span in statement.ranges:
            if span.index in bound:
                raise ReadError(f"{span.index} has two ranges", span.place)
            keys |= self.check(span, bound)
            bound |= {span.index}
        sides = statement.sides if len(statement.sides) > 1 else self._solution(statement)
        for part in statement.conditions:
            keys |= self.check(part, bound)
        return keys | self.check_sides(statement, [*sides], bound)

    def _solution(self, statement: Relation) -> Iterator[Node]:
        match statement.sides[0]:
            case Call(Name("solves", ()), (Name(_, ()) as x, Name(_, ()) as m)):
                if self.setting.equation is None:
                    raise ReadError("solves needs an equation", statement.place)
                return (Name(part.name, (Name("N"),), place=part.place) for part in (x, m))
            case Call(Name("solves", ())):
                raise ReadError("solves takes two names, as in solves(X, M)", statement.place)
        raise ReadError("this states nothing: it has no =, := or inequality", statement.place)

    def reachable(self, keys: Iterable[Key]) -> tuple[Definition, ...]:
        """The checked definitions and ODEs of these names, and of all that those use."""
        pending, seen = list(keys), set(keys)
        while pending:
            key = pending.pop()
            if key not in self._uses:
                self._uses[key] = set().union(*map(self._check_case, self.cases(key)))
            pending += self._uses[key] - seen
            seen |= self._uses[key]
        return tuple(case for key in sorted(seen) for case in self.cases(key))

    def cases(self, key: Key) -> list[Definition]:
        return [*self.definitions.get(key, ()), *self.odes.get(key, ())]

    def _check_case(self, case: Definition) -> set[Key]:
        bound = frozenset({*case.variables, *case.arguments})
        parts = (*case.head.indices, case.body, *case.ranges, *case.conditions)
        return set().union(*(self.check(part, bound) for part in parts))

    def check_cycles(self) -> None:
        """Find a circle among definitions that pass on their indices unchanged, used or not."""
        cases = {case.head: case for group in self.definitions.values() for case in group}
        graph = {
            head: [
                name
                for name in free_names(case.body, frozenset({*case.variables, *case.arguments}))
                if name in cases and name.indices in ((), head.indices)
            ]
            for head, case in cases.items()
            if len(self.definitions[case.key]) == 1 and case.key not in self.symbols
        }
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            raise circular(map(show, circle), cases[circle[0]].head.place) from None


def _field_variables(entry: Call, kind: str) -> tuple[str, ...]:
    if kind != "fields":
        raise ReadError("only a field is declared with its variables", entry.place)
    names = tuple(map(show, entry.arguments))
    are_letters = entry.arguments == tuple(map(Name, names)) and len(set(names)) == len(names)
    if not are_letters or {*names} & (RESERVED - {"t"} | {entry.function.name}):
        raise ReadError("the variables of a field are distinct names, as in phi(y, t)", entry.place)
    return names


def second_ode(name: str, first: Definition, second: Definition) -> ReadError:
    advice = "; give each a range, so that they do not overlap" if first.head.indices else ""
    message = f"{name} already has an ODE, on line {first.location.line}{advice}"
    return ReadError(message, second.head.place)


def _beyond_the_ends(family: Name) -> list[str]:
    """The two members that a file may add to a built-in family, where they do not exist."""
    return [f"{family.name}[0]", f"{family.name}[N + 1]"]


def _is_general(case: Definition) -> bool:
    """Whether a case applies to all values of its indices."""
    is_limited = case.ranges or case.conditions
    return not is_limited and case.head.indices == tuple(map(Name, case.variables))
