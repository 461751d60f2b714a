"""Write a syntax tree as a plain formula, which reads back as the same value."""

from collections.abc import Iterable, Sequence

from peakonsym.language import syntax
from peakonsym.language.syntax import Node

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)


def show(node: Node, context: int = _SUM) -> str:
    """`context` says how tightly the surrounding operation binds."""
    text, binding = _layout(node)
    return f"({text})" if binding < context else text


def _listed(nodes: Iterable[Node]) -> str:
    return ", ".join(map(show, nodes))


def _without(excluded: Iterable[Node]) -> str:
    return "".join(f" except {show(value)}" for value in excluded)


def _provided(conditions: Sequence[Node]) -> str:
    return f" if {' and '.join(map(show, conditions))}" if conditions else ""


def _layout(node: Node) -> tuple[str, int]:
    match node:
        case syntax.Add((first, *rest)):
            return show(first, _PRODUCT) + "".join(map(_next_term, rest)), _SUM
        case syntax.Multiply((first, *rest)):
            return show(first, _SIGNED) + "".join(map(_next_factor, rest)), _PRODUCT
        case syntax.Negative(operand):
            if isinstance(operand, syntax.Multiply):
                return f"-{show(operand)}", _PRODUCT
            return f"-{show(operand, _POWER)}", _SIGNED
        case syntax.Reciprocal():
            return f"1{_next_factor(node)}", _PRODUCT
        case syntax.Power(base, exponent):
            return f"{show(base, _ATOM)}^{show(exponent, _ATOM)}", _POWER
        case syntax.Number(value):
            return str(value), _ATOM if value.denominator == 1 else _PRODUCT
    return _atom(node), _ATOM


def _next_term(term: Node) -> str:
    if isinstance(term, syntax.Negative):
        return f" - {show(term.operand, _PRODUCT)}"
    return f" + {show(term, _PRODUCT)}"


def _next_factor(factor: Node) -> str:
    if isinstance(factor, syntax.Reciprocal):
        return f"/{show(factor.operand, _POWER)}"
    return f"*{show(factor, _POWER)}"


def _atom(node: Node) -> str:
    match node:
        case syntax.Name(name, indices):
            return f"{name}[{_listed(indices)}]" if indices else name
        case syntax.Call(function, arguments):
            return f"{show(function)}({_listed(arguments)})"
        case syntax.Derivative(operand, variables):
            return f"{show(operand, _ATOM)}_{variables}"
        case syntax.Range(index, low, high, excluded):
            return f"{index} = {show(syntax.Interval(low, high, excluded))}"
        case syntax.Interval(low, high, excluded):
            return f"{show(low)}..{show(high)}{_without(excluded)}"
        case syntax.Subset(name, excluded):
            return show(name) + _without(excluded)
        case syntax.Members(indices, pool):
            return f"{' < '.join(indices)} in {show(pool)}"
        case syntax.Subsets(index):
            return f"{index} in subsets({_listed(syntax.children(node))})"
        case syntax.Indexed(operator, body, ranges):
            return f"{operator}({_listed([body, *ranges])})"
        case syntax.Matrix(operator, rows):
            matrix = f"[{', '.join(f'[{_listed(row)}]' for row in rows)}]"
            return f"{operator}({matrix})" if operator else matrix
        case syntax.Cases(branches):
            return f"cases({_listed(branches)})"
        case syntax.Branch(value, conditions):
            return show(value) + _provided(conditions)
        case syntax.Approach(variable, point, side):
            return f"{show(variable)} -> {show(point)}" + (f", {side}" if side else "")
        case syntax.AtPoint("limit", body, approach):
            return f"limit({show(body)}, {show(approach)})"
        case syntax.AtPoint(operator, body, syntax.Approach(variable, point)):
            return f"{operator}({show(body)}, {show(variable)} = {show(point)})"
        case syntax.Integral(body, variable, low, high):
            return f"integral({show(body)}, {show(variable)} = {show(low)}..{show(high)})"
        case syntax.Question():
            return "?"
        case syntax.Relation((first, *rest), ranges, defines, signs, conditions):
            links = zip([":="] if defines else signs, map(show, rest), strict=True)
            chain = show(first) + "".join(f" {sign} {side}" for sign, side in links)
            chain += f" as {show(node.approach)}" if node.approach else " weakly" * node.weakly
            return chain + (f" for {_listed(ranges)}" if ranges else "") + _provided(conditions)
    raise TypeError(f"{node!r} is not part of a formula")
