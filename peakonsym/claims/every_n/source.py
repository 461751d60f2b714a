"""Print an author's own text for Maxima, which compares it with the claim that was proved.

The syntax trees are printed as they were read, with no recognition and no simplification. Each of
the author's names gets the prefix `my_`.
"""

import re
from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr

from peakonsym.claims.binding.matching import rank
from peakonsym.claims.binding.recognition import MEMBER
from peakonsym.claims.binding.unknowns import family_of
from peakonsym.claims.every_n.deciding import Origin
from peakonsym.equations.symbols import N, t
from peakonsym.language import syntax
from peakonsym.language.functions import TABLE
from peakonsym.language.records import Claim, Definition, Key, key_of
from peakonsym.language.syntax import Name, Node, Range, Relation
from peakonsym.proof.every_n.maxima.printer import TreePrinter, identifier

_FUNCTIONS = {name: entry.maxima for name, entry in TABLE.items() if entry.maxima}
_TIME = (Name("t"),)
_LARGEST_N = 4  # past this, the sums of the first cases are too long to write out


class NotPrintable(Exception):
    """The text uses a part of the language that the comparison does not cover."""


def source_lines(claim: Claim, origin: Origin, text: TreePrinter) -> list[str]:
    """The author's declarations and definitions, and what the restatement's names stand for."""
    if claim.setting.equation is not None:
        raise NotPrintable
    printer, hints = _SyntaxPrinter(claim), _HintPrinter(origin)
    cases: dict[Key, list[Definition]] = {}
    for case in claim.definitions:
        if case.order > 1 or case.arguments not in ((), ("t",)):
            raise NotPrintable
        cases.setdefault(case.key, []).append(case)
    lines, declared = [], sorted({(each.key, each.moves) for each in claim.setting.symbols})
    for number, (key, moves) in enumerate(declared):
        odes = cases.pop(key, [])
        if any(not case.order for case in odes):
            raise NotPrintable
        rate = printer.cases(odes) if odes else "no_ode" if moves else "0"
        lines.append(f"source_unknown({_head(key)}, {hints.value(key, number)}, {rate})$")
    lines += [
        f"source_definition({_head(key)},\n  {printer.cases(own)})$" for key, own in cases.items()
    ]
    for own, theirs in sorted(origin.names.items(), key=str):
        call, meaning = (f if f.is_Symbol else f(MEMBER) for f in (own, theirs))
        head = text.name(own) + ("" if call is own else f"({hints(MEMBER)})")
        lines.append(f"stands_for({head}, {hints(meaning)})$")
    for kind, pair in enumerate(origin.measures, start=1):
        lines.append(f"measure({kind}, {', '.join(map(hints, (MEMBER, *pair)))})$")
    return lines


def comparison(claim: Claim, origin: Origin, text: TreePrinter, smallest_n: int) -> str:
    """The command that compares the author's two sides with those of the restated claim."""
    statement, printer = claim.statement, _SyntaxPrinter(claim)
    if statement.signs == ("!=",) or smallest_n >= _LARGEST_N:
        raise NotPrintable
    indices = frozenset(origin.indices)
    sides = statement.sides[::-1] if statement.signs[0].startswith(">") else statement.sides
    left, right = (printer.show(side, indices) for side in sides)
    spans = ", ".join(printer.span(span, indices) for span in statement.ranges)
    conditions = [
        printer.show(link, indices)
        for condition in statement.conditions
        for link in condition.links()
        if all(
            name == Name("N") or name.name in indices | _FUNCTIONS.keys()
            for name in syntax.free_names(link)
        )
    ]
    renaming = []
    for index, value in origin.indices.items():
        if value.is_Symbol:
            renaming.append(f"{text(value)} = {_name(index)}")
        else:
            conditions.append(f"{_name(index)} = {value}")
    return (
        f"compare_with_source({left},\n  {right},\n"
        f"  [{spans}], all_of({', '.join(conditions)}), [{', '.join(renaming)}])$"
    )


def _name(name: str, count: int = 0) -> str:
    """`a` and `a[k]` are unrelated, but so are a symbol and a function in Maxima."""
    return f"my_{identifier(name)}" + (f"_{count}" if count > 1 else "")


def _head(key: Key) -> str:
    return _call(key[0], _places(key))


def _places(key: Key) -> list[str]:
    return [f"index_{at + 1}" for at in range(key[1])]


def _call(name: str, arguments: Sequence[str]) -> str:
    return _name(name, len(arguments)) + (f"({', '.join(arguments)})" if arguments else "")


class _SyntaxPrinter:
    def __init__(self, claim: Claim) -> None:
        self._known = {each.key for each in claim.setting.symbols}
        self._known |= {each.key for each in claim.definitions}

    def cases(self, cases: Sequence[Definition]) -> str:
        """A name's body as a function of index_1, index_2, ..., with special cases first."""
        branches = [self._case(case) for case in sorted(cases, key=rank)]
        if len(branches) == 1 and branches[0][0] == "all_of()":
            return branches[0][1]
        return f"cases({', '.join(f'[{condition}, {body}]' for condition, body in branches)})"

    def _case(self, case: Definition) -> tuple[str, str]:
        bound, conditions, renamed = frozenset(filter(None, case.variables)), [], {}
        for pattern, variable, place in zip(
            case.head.indices, case.variables, _places(case.key), strict=True
        ):
            if not variable:
                conditions.append(f"{place} = {self.show(pattern, bound)}")
            elif pattern == Name(variable):
                renamed[_name(variable)] = place
            else:
                raise NotPrintable
        conditions += [
            f"is_in({_name(span.index)}, {self._pool(span, bound)})" for span in case.ranges
        ]
        conditions += [self.show(link, bound) for one in case.conditions for link in one.links()]
        parts = f"all_of({', '.join(conditions)})", self.show(case.body, bound)
        condition, body = (
            re.sub(r"\w+(?![\w(])", lambda m: renamed.get(m[0], m[0]), part) for part in parts
        )
        return condition, body

    def show(self, node: Node, bound: frozenset[str]) -> str:
        def joined(separator: str, parts: Sequence[Node]) -> str:
            return separator.join(self.show(part, bound) for part in parts)

        match node:
            case syntax.Number(value):
                return str(value) if value.denominator == 1 else f"({value})"
            case Name(name, ()) if name in bound:
                return _name(name)
            case Name(name, indices) if key_of(node) in self._known:
                return _call(name, [self.show(index, bound) for index in indices])
            case Name("N" | "t" as name, ()):
                return name
            case syntax.Call(function, arguments) if key_of(function) in self._known:
                if arguments == _TIME:
                    return self.show(function, bound)
            case syntax.Call(Name(name, ()), arguments) if name in _FUNCTIONS:
                return f"{_FUNCTIONS[name]}({joined(', ', arguments)})"
            case syntax.Add(terms):
                return f"({joined(' + ', terms)})".replace(" + -", " - ")
            case syntax.Multiply(factors):
                return f"({joined('*', factors)})".replace("*1/", "/")
            case syntax.Negative(operand):
                return f"-({self.show(operand, bound)})"
            case syntax.Reciprocal(operand):
                return f"1/({self.show(operand, bound)})"
            case syntax.Power(base, exponent):
                return f"({self.show(base, bound)})^({self.show(exponent, bound)})"
            case Relation(sides, (), False, (sign,)):
                return joined(f" {sign.replace('!=', '#')} ", sides)
            case syntax.Cases(branches):
                return f"cases({joined(', ', branches)})"
            case syntax.Branch(value, conditions):
                links = [link for condition in conditions for link in condition.links()]
                return f"[all_of({joined(', ', links)}), {self.show(value, bound)}]"
            case syntax.Indexed(operator, body, spans) if operator != "matrix":
                return self._indexed(operator, body, spans, bound)
        raise NotPrintable

    def _indexed(
        self, operator: str, body: Node, spans: Sequence[syntax.Span], bound: frozenset[str]
    ) -> str:
        printed = []
        for span in spans:
            printed.append(self.span(span, bound))
            bound |= set(span.indices)
        result = self.show(body, bound)
        if operator in ("det", "pf"):
            return f"{operator}_over({result}, {', '.join(printed)})"
        for one in reversed(printed):
            result = f'over("{"+" if operator == "sum" else "*"}", {result}, {one})'
        return result

    def span(self, span: syntax.Span, bound: frozenset[str]) -> str:
        pool = self._pool(span if isinstance(span, Range) else span.pool, bound)
        if isinstance(span, syntax.Subsets):
            size = "true" if span.size is None else self.show(span.size, bound)
            return f"subsets({_name(span.index)}, {pool}, {size})"
        return f"members([{', '.join(map(_name, span.indices))}], {pool})"

    def _pool(self, pool: Range | syntax.Interval | syntax.Subset, bound: frozenset[str]) -> str:
        if isinstance(pool, syntax.Subset):
            result = self.show(pool.name, bound)
        else:
            result = f"interval({self.show(pool.low, bound)}, {self.show(pool.high, bound)})"
        for excluded in pool.excluded:
            result = f"without({result}, {self.show(excluded, bound)})"
        return result


class _HintPrinter(TreePrinter):
    """Prints bound trees in the author's names. A constant that is not the author's is 100."""

    def __init__(self, origin: Origin) -> None:
        super().__init__()
        self._origin = origin

    def name(self, thing: Any) -> str:
        if thing in (N, t, MEMBER):
            return "index_1" if thing == MEMBER else str(thing)
        if thing in self._origin.members:
            name, indices = self._origin.members[thing]
            return _call(name, [*map(str, indices)])
        family = None if thing.is_Symbol else family_of(thing(MEMBER))
        return "100" if family is None else _name(family)

    def value(self, key: Key, number: int) -> str:
        """A value that meets the assumptions, or else one that is unlike those of other names."""
        for head, formula in self._origin.witness.items():
            if self.name(head) == _name(key[0]) and head.is_Symbol == (not key[1]):
                return self(formula)
        usual: Expr = sympy.Rational(number + 7, 5) + sympy.Rational(key[1], number + 3) * MEMBER**2
        return self(usual)
