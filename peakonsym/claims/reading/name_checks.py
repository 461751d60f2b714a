"""The checks on a formula that need no value of N: its names, and its arithmetic on numbers."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import sympy

from peakonsym._errors import InputError
from peakonsym.expressions import arithmetic
from peakonsym.language import functions, limits, syntax
from peakonsym.language.places import Place, ReadError, shorten, suggestion
from peakonsym.language.plain import OPERATORS
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, Key, key_of
from peakonsym.language.settings import Declaration
from peakonsym.language.syntax import Call, Name, Node, Range

RESERVED = frozenset({*functions.FUNCTIONS, *OPERATORS, "solves", "N", "t"})
YIELDING = functions.YIELDING | syntax.ANALYSIS
_ARGUMENTS = functions.FUNCTIONS | {"det": 1, "pf": 1}
_ORDERS = "O()"  # among the bound names where order terms may stand; it is no name itself


class UnknownNameError(ReadError):
    """A name that has no meaning. The advice in the message is worded for a claim file."""

    name: Name
    is_undeclared: bool  # and not merely used in the wrong way


class KnownNames:
    """The built-in, declared and defined names at one point of a file.

    `builtins` says of each built-in name whether it is a function of time.
    """

    builtins: Mapping[Key, bool]
    symbols: dict[Key, Declaration]
    definitions: dict[Key, list[Definition]]

    def knows(self, key: Key) -> bool:
        return self._is_given(key) or (not key[1] and key[0] in self.implied_variables())

    def _is_given(self, key: Key) -> bool:
        return key in self.builtins or key in self.symbols or key in self.definitions

    def implied_variables(self) -> set[str]:
        """The variables of fields that have no other meaning. Each is a real variable."""
        names = {name for declared in self.symbols.values() for name in declared.variables}
        return {name for name in names if not self._is_given((name, 0))}

    def check_sides(
        self, statement: syntax.Relation, sides: Sequence[Node], bound: frozenset[str]
    ) -> set[Key]:
        """As `check`, for the sides of a claim. Only there may an order term or a ? stand."""
        used: set[Key] = set()
        if approach := statement.approach:
            bound = self._enter(approach.variable, [approach.point], bound, used) | {_ORDERS}
        elif "~" in statement.signs:
            raise ReadError("~ needs its limit, as in f ~ g as t -> inf", statement.place)
        if (statement.weakly or isinstance(sides[-1], syntax.Question)) and {*statement.signs} != {
            "="
        }:
            raise ReadError("`weakly` and ? belong to an equality, with =", statement.place)
        for side in sides[:-1] if isinstance(sides[-1], syntax.Question) else sides:
            self._visit(side, bound, used)
        return used

    def _enter(
        self, variable: Node, points: Iterable[Node], bound: frozenset[str], used: set[Key]
    ) -> frozenset[str]:
        """Check the variable and points of a limit or an integral. Return what its body sees."""
        bound -= {_ORDERS}
        for point in points:
            end = point.operand if isinstance(point, syntax.Negative) else point
            self._visit(point, bound | {"inf"} if self._is_infinity(end) else bound, used)
        if not isinstance(variable, Name) or variable.name in RESERVED - {"t"}:
            raise ReadError(f"{shorten(show(variable))} cannot be a variable", variable.place)
        if variable.indices or (variable.name not in bound and self.knows(key_of(variable))):
            self._visit(variable, bound, used)
            return bound
        return bound | {variable.name}

    def _is_infinity(self, node: Node) -> bool:
        return node == Name("inf") and not self.knows(("inf", 0))

    def check(self, node: Node, bound: frozenset[str] = frozenset()) -> set[Key]:
        """Refuse unknown names and impossible numbers. Return the file's own names that occur."""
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
                    bound |= set(span.indices)
                parts = [body]
            case Range() | syntax.Members() | syntax.Subsets() if RESERVED & {*node.indices}:
                index = min(RESERVED & {*node.indices})
                raise ReadError(f"{index} is built in, and cannot be an index", node.place)
            case syntax.Subset(Name(name)) if name not in bound:
                message = f"{name} is no subset; give it a range, as in {name} in subsets(1..N, k)"
                raise ReadError(message, node.place)
            case Name(name, (_,)) if name in bound and not self.knows((name, 1)):
                pass  # a member of a subset, which the binder checks
            case Name("pi", ()) if not self.knows(("pi", 0)):
                pass
            case syntax.Question():
                raise ReadError("a ? stands alone on the right side, as in f = ?", node.place)
            case syntax.AtPoint(_, body, syntax.Approach(variable, point)):
                bound, parts = self._enter(variable, [point], bound, used), [body]
            case syntax.Integral(body, variable, low, high):
                bound, parts = self._enter(variable, [low, high], bound, used), [body]
            case Call(Name("coeff" | "degree" as name, ()), (body, variable, *order)) if (
                name not in bound and not self.knows((name, 0))
            ):
                self._check_call(node, bound)
                bound, parts = self._enter(variable, order, bound, used), [body]
            case Call(function, arguments):
                self._check_call(node, bound)
                parts = [*function.indices, *arguments]
                used.update(self._own(function))
            case Name(name, indices) if indices or name not in bound:
                self._check_name(node, 0, bound)
                used.update(self._own(node))
        return _constant(node, [self._visit(part, bound, used) for part in parts])

    def _own(self, name: Name) -> list[Key]:
        key = key_of(name)
        return [key] if key in self.definitions or key in self.symbols else []

    def _check_call(self, node: Call, bound: frozenset[str]) -> None:
        function, count = node.function, len(node.arguments)
        yields = self.knows(key_of(function)) or function.name in bound
        built_in = _ARGUMENTS if yields else _ARGUMENTS | YIELDING
        if function.name in built_in and not function.indices:
            if count != (wanted := built_in[function.name]):
                raise ReadError(f"{function.name} takes {_arguments(wanted)}", node.place)
            if function.name in ("O", "o") and _ORDERS not in bound:
                message = "an order term stands in a claim with its limit: f = g + O(h) as z -> 0"
                raise ReadError(message, node.place)
        elif function.name == "solves":
            raise ReadError("solves(X, M) is a claim by itself", node.place)
        elif function.name in bound | {"t"} and not function.indices:
            raise ReadError(f"{function.name} is not a function; a product needs its *", node.place)
        else:
            self._check_name(function, count, bound)
            cases = self.definitions.get(key := key_of(function))
            is_usual = node.arguments in ((Name("t"),), (syntax.Number(Fraction(0)),))
            if cases and not cases[0].arguments and not is_usual and not self._may_move(key):
                message = f"{show(function)} does not depend on t, and takes no argument"
                raise ReadError(f"{message}; a product needs its *", node.place)

    def _may_move(self, key: Key) -> bool:
        """Whether a defined name leads to t, or to a name that is a function of t."""
        found, waiting = {key}, [key]
        while waiting:
            for case in self.definitions.get(waiting.pop(), ()):
                parts = (p.function if isinstance(p, Call) else p for p in syntax.walk(case.body))
                waiting += (new := {key_of(p) for p in parts if isinstance(p, Name)} - found)
                found |= new
        return ("t", 0) in found or any(
            self.symbols[each].moves if each in self.symbols else self.builtins.get(each, False)
            for each in found
        )

    def _check_name(self, name: Name, count: int, bound: frozenset[str]) -> None:
        """`count` is the number of arguments in round brackets."""
        key = key_of(name)
        if not self.knows(key):
            raise self.unknown(name, bound)
        if key not in self.definitions:
            declared = self.symbols.get(key)
            if declared and declared.variables:
                if count not in (0, wanted := len(declared.variables)):
                    raise ReadError(f"{show(name)} takes {_arguments(wanted)}", name.place)
            elif declared and declared.kind == "fields" and count:
                if count != 2:
                    message = f"{show(name)} is a field: write {show(name)} or {show(name)}(x, t)"
                    raise ReadError(message, name.place)
            elif count > (declared.moves if declared else self.builtins.get(key, False)):
                kind = "takes only a time" if count > 1 else "is not a function"
                raise ReadError(f"{show(name)} {kind}; a product needs its *", name.place)
        elif (wanted := len(self.definitions[key][0].arguments)) != count and (wanted or count > 1):
            raise ReadError(f"{show(name)} takes {_arguments(wanted)}", name.place)

    def unknown(self, name: Name, bound: Iterable[str] = ()) -> ReadError:
        keys = [*self.builtins, *self.symbols, *self.definitions]
        is_undeclared = False
        if counts := sorted({count for known, count in keys if known == name.name}):
            wanted = " or ".join(map(str, counts)) + (" index" if counts == [1] else " indices")
            message = f"{name.name} takes {wanted}, not {len(name.indices)}"
        elif name.name in {*functions.FUNCTIONS, *YIELDING, *OPERATORS} - {"O", "o"}:
            message = f"{name.name} is a function, and needs its argument in round brackets"
        elif name.name == "inf":
            message = "inf can only be the point of a limit or an end of an integral"
        elif name.name == "e":
            is_undeclared = True
            message = "undeclared name e; a power of Euler's number is written exp(...)"
        else:
            known = [known for known, _ in keys] + [
                *{*bound} - {_ORDERS},
                *_ARGUMENTS,
                *functions.YIELDING,
            ]
            hint = suggestion(name.name, [*known, *OPERATORS])
            hint = hint or "; declare it as a symbol, define it, or give it a range"
            message, is_undeclared = f"undeclared name {shorten(name.name)}{hint}", True
        error = UnknownNameError(message, name.place)
        error.name, error.is_undeclared = name, is_undeclared
        return error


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
