"""The names in force at one point of a file, and the checks that need no value of N."""

import graphlib
from collections.abc import Iterable, Iterator, Sequence

import sympy

from peakonsym._errors import InputError
from peakonsym.claims import arithmetic, limits, syntax
from peakonsym.claims.places import Place, ReadError, shorten, suggestion
from peakonsym.claims.plain import OPERATORS
from peakonsym.claims.printing import show
from peakonsym.claims.records import Claim, Definition, Key, key_of
from peakonsym.claims.settings import Declared, Setting
from peakonsym.claims.syntax import Call, Name, Node, Range, Relation, free_names
from peakonsym.claims.vocabulary import builtin_names
from peakonsym.proof.verdict import Location

RESERVED = frozenset({*arithmetic.FUNCTIONS, *OPERATORS, "solves", "N", "t"})
_NAME_LENGTH = 100


class Namespace:
    def __init__(self, setting: Setting) -> None:
        self.definitions: dict[Key, list[Definition]] = {}
        self.change(setting)

    def change(self, setting: Setting) -> None:
        self.setting, self.builtins = setting, builtin_names(setting)
        self.symbols = {(name, len(indices)) for name, indices in setting.symbols}
        self._uses: dict[Key, set[Key]] = {}

    def knows(self, key: Key) -> bool:
        return key in self.builtins or key in self.symbols or key in self.definitions

    def forget(self, key: Key) -> None:
        self.definitions.pop(key, None)
        self._uses.clear()

    def declared(self, node: Node) -> Declared:
        """The parameter that an entry in a list of symbols declares."""
        if isinstance(node, Name) and all(show(at).isdigit() for at in node.indices):
            if key_of(node) != ("theta", 0):  # a positive parameter already, where it is built in
                self._require_free(node, "declared")
            return node.name, tuple(int(show(at)) for at in node.indices)
        raise ReadError("a symbol is a name, with at most numbers for indices", node.place)

    def _require_free(self, name: Name, verb: str) -> None:
        if key_of(name) in self.builtins or name.name in RESERVED:
            raise ReadError(f"{name.name} is built in, and cannot be {verb}", name.place)

    def definition(self, relation: Relation, location: Location) -> Definition:
        """Read `head := body` as one case of a name. `define` puts it in force."""
        head, body = relation.sides
        arguments: Sequence[Node] = ()
        if isinstance(head, Call):
            arguments, head = head.arguments, head.function
        names = [each.name for each in arguments if isinstance(each, Name) and not each.indices]
        if not isinstance(head, Name) or len(set(names)) != len(arguments):
            message = "only a name can be defined, such as S, F[k], F[0] or f(z)"
            raise ReadError(message, relation.place)
        self._require_free(head, "defined")
        if key_of(head) in self.symbols:
            raise ReadError(f"{head.name} is a declared symbol, and cannot be defined", head.place)
        if names == ["t"]:
            names = []
        elif clash := RESERVED.intersection(names) - {"t"}:
            raise ReadError(f"{min(clash)} cannot be one of these arguments", head.place)
        variables = self._variables(head)
        for span in relation.ranges:
            if span.index not in variables:
                raise ReadError(f"{span.index} is not an index of {show(head)}", span.place)
        return Definition(head, variables, tuple(names), body, relation.ranges, location)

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

    def define(self, definition: Definition) -> None:
        if len(cases := self.definitions.setdefault(definition.key, [])) >= limits.CASES:
            message = f"{definition.head.name} is past the limit of {limits.CASES} definitions"
            raise ReadError(message, definition.head.place)
        cases.append(definition)
        self._uses.pop(definition.key, None)

    def claim(self, statement: Relation, location: Location, name: str = "") -> Claim:
        """Check the names in a claim, and attach the definitions that it can reach."""
        bound: frozenset[str] = frozenset()
        keys: set[Key] = set()
        for span in statement.ranges:
            if span.index in bound:
                raise ReadError(f"{span.index} has two ranges", span.place)
            keys |= self._check(span, bound)
            bound |= {span.index}
        for side in statement.sides if len(statement.sides) > 1 else self._solution(statement):
            keys |= self._check(side, bound)
        name = shorten(name or show(statement), _NAME_LENGTH)
        return Claim(name, statement, self.setting, self.reachable(keys), location)

    def _solution(self, statement: Relation) -> Iterator[Node]:
        match statement.sides[0]:
            case Call(Name("solves", ()), (Name(_, ()) as x, Name(_, ()) as m)):
                if self.setting.equation is None:
                    raise ReadError("solves needs an equation", statement.place)
                return (Name(part.name, (Name("N"),), place=part.place) for part in (x, m))
            case Call(Name("solves", ())):
                raise ReadError("solves takes two names, as in solves(X, M)", statement.place)
        raise ReadError("this states nothing: it has no = and no :=", statement.place)

    def reachable(self, keys: Iterable[Key]) -> tuple[Definition, ...]:
        """The checked definitions of these names, and of all that those use."""
        pending, seen = list(keys), set(keys)
        while pending:
            key = pending.pop()
            if key not in self._uses:
                self._uses[key] = set().union(*map(self._check_case, self.definitions[key]))
            pending += self._uses[key] - seen
            seen |= self._uses[key]
        return tuple(case for key in sorted(seen) for case in self.definitions[key])

    def _check_case(self, case: Definition) -> set[Key]:
        bound = frozenset({*case.variables, *case.arguments})
        parts = (*case.head.indices, case.body, *case.ranges)
        return set().union(*(self._check(part, bound) for part in parts))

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
            if len(self.definitions[case.key]) == 1
        }
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            raise circular(map(show, circle), cases[circle[0]].head.place) from None

    def _check(self, node: Node, bound: frozenset[str]) -> set[Key]:
        """Refuse unknown names and impossible numbers. Return the defined names that occur."""
        used: set[Key] = set()
        self._visit(node, bound, used)
        return used

    def _visit(self, node: Node, bound: frozenset[str], used: set[Key]) -> sympy.Expr | None:
        """The node's value, if it is a rational number whatever the indices are."""
        parts: Iterable[Node] = syntax.children(node)
        match node:
            case syntax.Number(value):
                return sympy.Rational(value.numerator, value.denominator)
            case syntax.Derivative(_, variables):
                advice = f"write an index as [{variables}], and a time derivative as dt(f)"
                raise ReadError(f"_{variables} has no meaning here; {advice}", node.place)
            case syntax.Indexed(_, body, ranges):
                for span in ranges:
                    self._visit(span, bound, used)
                    bound |= {span.index}
                parts = [body]
            case Range(index) if index in RESERVED:
                raise ReadError(f"{index} is built in, and cannot be an index", node.place)
            case Call(function, arguments):
                self._check_call(node, bound)
                parts = [*function.indices, *arguments]
                used.update({key_of(function)} & self.definitions.keys())
            case Name(name, indices) if indices or name not in bound:
                self._check_name(node, 0, bound)
                used.update({key_of(node)} & self.definitions.keys())
        return _constant(node, [self._visit(part, bound, used) for part in parts])

    def _check_call(self, node: Call, bound: frozenset[str]) -> None:
        function, count = node.function, len(node.arguments)
        if function.name in arithmetic.FUNCTIONS and not function.indices:
            if count != (wanted := arithmetic.FUNCTIONS[function.name]):
                raise ReadError(f"{function.name} takes {_arguments(wanted)}", node.place)
        elif function.name == "solves":
            raise ReadError("solves(X, M) is a claim by itself", node.place)
        elif function.name in bound | {"t"} and not function.indices:
            raise ReadError(f"{function.name} is not a function; a product needs its *", node.place)
        else:
            self._check_name(function, count, bound)

    def _check_name(self, name: Name, count: int, bound: frozenset[str]) -> None:
        """`count` is the number of arguments in round brackets."""
        key = key_of(name)
        if not self.knows(key):
            raise self.unknown(name, bound)
        if key not in self.definitions:
            if count > self.builtins.get(key, False):
                kind = "takes only a time" if count > 1 else "is not a function"
                raise ReadError(f"{show(name)} {kind}; a product needs its *", name.place)
        elif (wanted := len(self.definitions[key][0].arguments)) != count and (wanted or count > 1):
            raise ReadError(f"{show(name)} takes {_arguments(wanted)}", name.place)

    def unknown(self, name: Name, bound: Iterable[str] = ()) -> ReadError:
        keys = [*self.builtins, *self.symbols, *self.definitions]
        if counts := sorted({count for known, count in keys if known == name.name}):
            wanted = " or ".join(map(str, counts)) + (" index" if counts == [1] else " indices")
            message = f"{name.name} takes {wanted}, not {len(name.indices)}"
        elif name.name in arithmetic.FUNCTIONS or name.name in OPERATORS:
            message = f"{name.name} is a function, and needs its argument in round brackets"
        elif name.name == "e":
            message = "undeclared name e; a power of Euler's number is written exp(...)"
        else:
            known = [known for known, _ in keys] + [*bound, *arithmetic.FUNCTIONS, *OPERATORS]
            hint = suggestion(name.name, known)
            hint = hint or "; declare it as a symbol, define it, or give it a range"
            message = f"undeclared name {shorten(name.name)}{hint}"
        return ReadError(message, name.place)


def _arguments(count: int) -> str:
    return {0: "at most a time", 1: "1 argument"}.get(count, f"{count} arguments")


def circular(names: Iterable[str], place: Place) -> ReadError:
    return ReadError(f"circular definition: {shorten(' uses '.join(names), 200)}", place)


def _constant(node: Node, values: list[sympy.Expr | None]) -> sympy.Expr | None:
    """Arithmetic on numbers is done while reading, so that 9^9^9^9 is refused at once."""
    if None in values:
        return None
    try:
        match node:
            case syntax.Add():
                return arithmetic.add(values)
            case syntax.Multiply():
                return arithmetic.multiply(values)
            case syntax.Negative():
                return arithmetic.negative(values[0])
            case syntax.Power() | syntax.Reciprocal():
                value = arithmetic.power(*[*values, sympy.S.NegativeOne][:2])
                return value if value.is_Rational else None
            case Range():
                low, high = map(sympy.Rational, values[:2])
                if high - low >= limits.RANGE:
                    raise InputError(f"this range is past the limit of {limits.RANGE:,} values")
    except InputError as error:
        raise ReadError(str(error), node.place) from None
    return None
