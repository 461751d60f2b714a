"""Follow an argument through the definitions that it is passed to. Nothing is evaluated.

A `variable` is "t" or "x". A definition that lists it holds its other arguments fixed, so a
derivative inside that definition does not see them.
"""

from collections.abc import Callable, Iterator, Sequence

from peakonsym.claims.binding.names import NameTable
from peakonsym.language import syntax
from peakonsym.language.records import Definition, key_of
from peakonsym.language.syntax import Call, Name, Node


def calls_in(node: Node) -> Iterator[Call]:
    return (part for part in syntax.walk(node) if isinstance(part, Call))


def own_operands(body: Node, variable: str) -> list[Node]:
    """What the text itself differentiates by the variable."""
    return [call.arguments[0] for call in calls_in(body) if call.function == Name(f"d{variable}")]


def operands(names: NameTable, body: Node, variable: str) -> list[Node]:
    """What the text differentiates by the variable, by itself or through the operators it uses."""
    return own_operands(body, variable) + [
        argument
        for case, letter, argument in _handed_on(names, body)
        if variable not in case.arguments
        and any(
            syntax.mentions(operand, inner)
            for text, inner in through_operators(names, case.body, letter, variable)
            for operand in own_operands(text, variable)
        )
    ]


def through_operators(
    names: NameTable, body: Node, letter: str, variable: str
) -> Iterator[tuple[Node, str]]:
    """The text and each operator that the letter reaches, with the letter that it has there."""
    return _followed(names, [body], letter, lambda case, _: variable not in case.arguments)


def is_point_of_derivative(names: NameTable, body: Node, letter: str, variable: str) -> bool:
    """Whether the letter, with nothing that varies, stands for the variable under its derivative.

    That is so for s in dt(q(s)), and not in dt(q(t + s)) or dt(s*q).
    """

    def is_fixed(node: Node) -> bool:
        return not syntax.mentions(node, variable)

    under = operands(names, body, variable)
    return any(
        syntax.mentions(point, inner) and is_fixed(point)
        for text, inner in _followed(names, under, letter, lambda _, node: is_fixed(node))
        for call in calls_in(text)
        for point in _points(names, call, variable)
    )


def points_in(names: NameTable, text: Node) -> Iterator[Name]:
    """The letters in what the text gives to plain functions, which take no derivative."""
    derivatives = [("dt", 0), ("dx", 0), ("partial", 0)]
    for case, _, argument in _handed_on(names, text):
        if names.reached_from(case).isdisjoint(derivatives):
            yield from (name for name in syntax.free_names(argument) if not name.indices)


def _points(names: NameTable, call: Call, variable: str) -> Sequence[Node]:
    """The arguments of a call that take the place of the variable."""
    key = key_of(call.function)
    lists = [case.arguments for case in names.definitions.get(key, ())] + [names.variables_of(key)]
    if any(lists):
        pairs = (pair for each in lists for pair in zip(each, call.arguments, strict=False))
        return [argument for letter, argument in pairs if letter == variable]
    is_at_time = names.knows(key) or call.function == Name("at")
    return call.arguments[-1:] if is_at_time and variable == "t" else ()


def _handed_on(names: NameTable, text: Node) -> Iterator[tuple[Definition, str, Node]]:
    """Each argument that the text gives to a definition, with its letter there."""
    for call in calls_in(text):
        for case in names.definitions.get(key_of(call.function), ()):
            for letter, argument in zip(case.arguments, call.arguments, strict=False):
                yield case, letter, argument


def _followed(
    names: NameTable,
    texts: Sequence[Node],
    letter: str,
    enters: Callable[[Definition, Node], bool],
) -> Iterator[tuple[Node, str]]:
    waiting, seen = [(text, letter) for text in texts], set[tuple[int, str]]()
    while waiting:
        text, outer = waiting.pop()
        yield text, outer
        for case, inner, argument in _handed_on(names, text):
            is_new = (id(case), inner) not in seen
            if is_new and syntax.mentions(argument, outer) and enters(case, argument):
                seen.add((id(case), inner))
                waiting.append((case.body, inner))
