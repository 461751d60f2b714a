"""Read Poisson brackets, which a manuscript defines by a formula or on its coordinates.

`{f, g} = ...`, for two letters with no meaning, is a formula that is written out at each use,
if its right side has both letters.
Otherwise each `{q_i, p_j} = ...` defines the name `{q,p}[i, j]`, and the bracket of two functions
follows from these by Leibniz' rule.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.layout import Item, parse_layout
from peakonsym.claims.latex.formulas.lexeme_runs import (
    after_subscript,
    made,
    parts_of,
    sides_of,
)
from peakonsym.claims.latex.formulas.linear_forms import ONE
from peakonsym.claims.latex.formulas.names import Names
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError
from peakonsym.language.records import Key, key_of
from peakonsym.language.syntax import Name, Node, Range


def without_definitions(displays: Sequence[list[Formula]], names: Names) -> list[list[Formula]]:
    """Note the formula for the bracket in `names`, or name the brackets of the coordinates."""
    for formula in (each for display in displays for each in display):
        sides = sides_of(formula, "=")
        entries = _entries(sides[0]) if len(sides) == 2 else []
        letters = [each[0].text for each in entries if [part.kind for part in each] == ["NAME"]]
        is_new = not any(letter in (*names.counts, *names.defined) for letter in letters)
        is_formula = {*letters} <= {each.text for each in sides[-1]} if letters else False
        if len(set(letters)) == 2 and is_new and is_formula:
            names.bracket = (letters[0], letters[1], sides[1])
            return [[each for each in display if each is not formula] for display in displays]
    return [[new for each in display for new in _named(each, names)] for display in displays]


def _entries(side: Sequence[Lexeme]) -> list[list[Lexeme]]:
    """The f and the g of a side that is {f, g} and nothing else."""
    if not side or (side[0][:2], side[-1][:2]) != (("OPEN", "{"), ("CLOSE", "}")):
        return []
    entries = parts_of(side[1:-1], "COMMA")
    return entries if len(entries) == 2 and all(entries) else []


def _named(formula: Formula, names: Names) -> Iterator[Formula]:
    """`{q_i, q_j} = {p_i, p_j} = 0` is two definitions.

    Within one family, antisymmetry gives the opposite order. That is a claim if it has a value.
    """
    sides = sides_of(formula, "=")
    heads = [_head(side, names) for side in sides[:-1]]
    if not heads or not all(heads) or _entries(sides[-1]):
        yield formula
        return
    value = sides[-1]
    for side, head in zip(sides, heads, strict=False):
        start, (first, second) = head[0], _entries(side)
        yield replace(formula, lexemes=[*head, *made(start, "="), *value])
        is_one_family = (first[0].text, len(first) > 1) == (second[0].text, len(second) > 1)
        if is_one_family and [each.text for each in value] != ["0"]:
            opposite = _head([side[0], *second, *made(start, ","), *first, side[-1]], names)
            lexemes = [*opposite, *made(start, "=-("), *value, *made(start, ")")]
            yield replace(formula, lexemes=lexemes, is_conclusion=True)


def _head(side: Sequence[Lexeme], names: Names) -> list[Lexeme]:
    """The bracket of two coordinates as a name, unless the opposite order has a name already."""
    entries = _entries(side)
    if not entries or any(after_subscript(each, 1) != len(each) for each in entries):
        return []
    first, second = ((each[0].text, int(len(each) > 1)) for each in entries)
    if not all(map(names.scope.knows, (first, second))) or not names.depends_on_time(first):
        return []
    if first != second and (second, first) in names.coordinate_pairs:
        return []
    names.coordinate_pairs.add((first, second))
    start, (i, j) = side[0], (each[3:-1] for each in entries)
    indices = [*i, *made(start, "," * bool(i and j)), *j]
    script = [*made(start, "_{"), *indices, *made(start, "}")] if indices else []
    return [start._replace(kind="NAME", text=_name(first, second)), *script]


def _name(first: Key, second: Key) -> str:
    return f"{{{first[0]},{second[0]}}}"


def read_bracket(reader: PartReader, bracket: Item) -> Node:
    names, (first, second) = reader.names, reader.entries(bracket.parts[0])
    if (formula := names.bracket) is None:
        return rewriting.bounded(_by_leibniz(first, second, names, bracket.place))
    *letters, lexemes = formula
    names.bracket = None  # so that it cannot call itself
    try:
        with reader.apart():
            body = reader.expression(parse_layout(lexemes))
    finally:
        names.bracket = formula
    calls = [part for part in syntax.walk(body) if isinstance(part, syntax.Call)]
    if not any(each.function.name in ("partial", "dx", "dt") for each in calls):
        message = f"the display of {{{letters[0]}, {letters[1]}}} has no derivative, so it defines"
        raise ReadError(f"{message} no Poisson bracket; define its letters", bracket.place)
    by = (each.arguments[-1] for each in calls if each.function == Name("partial"))
    coordinates = {key_of(each) for each in by if isinstance(each, Name)}
    entries = (_as_function(each, coordinates) for each in (first, second))
    values = dict(zip(map(str, letters), entries, strict=True))
    return rewriting.bounded(rewriting.substituted(body, values))


def _as_function(entry: Node, coordinates: Container[Key]) -> Node:
    """A coordinate q as 1*q, which is a known function of all the coordinates.

    A partial derivative of a lone declared name is refused, since it may hide a dependence.
    """
    is_coordinate = isinstance(entry, Name) and key_of(entry) in coordinates
    return syntax.multiply([ONE, entry]) if is_coordinate else entry


def _by_leibniz(first: Node, second: Node, names: Names, place: Place) -> Node:
    if not (pairs := names.coordinate_pairs):
        advice = "display \\{f, g\\} = ..., or the brackets of the coordinates"
        raise ReadError(
            f"cannot read curly brackets with a comma; for a Poisson bracket, {advice}", place
        )
    moving = {key for key, each in names.scope.symbols.items() if each.kind == "functions"}
    for a, b in combinations_with_replacement(sorted(moving.union(*pairs)), 2):
        if {(a, b), (b, a)}.isdisjoint(pairs) and (a != b or a[1]):
            message = (
                f"the Poisson bracket of {a[0]} with {b[0]} is not given; display it, even if 0"
            )
            raise ReadError(message, place)
    first, second = (_as_function(each, moving) for each in (first, second))
    i = rewriting.fresh_index(first, second, avoid=names.counts)
    j = rewriting.fresh_index(first, second, avoid=[i, *names.counts])
    terms: list[Node] = []
    for a, b in sorted(pairs):
        (one, spans), (other, more) = _member(a, i, names, place), _member(b, j, names, place)
        weight = Name(_name(a, b), one.indices + other.indices, place=place)
        products = [
            syntax.multiply([syntax.call("partial", f, by, place=place) for f, by in factors])
            for factors in (((first, one), (second, other)), ((first, other), (second, one)))
        ]
        body = products[0] if a == b else syntax.add([products[0], syntax.Negative(products[1])])
        body = syntax.multiply([weight, body])
        terms.append(
            syntax.Indexed("sum", body, spans + more, place=place) if spans + more else body
        )
    return syntax.add(terms)


def _member(key: Key, index: str, names: Names, place: Place) -> tuple[Name, tuple[Range, ...]]:
    """A coordinate at an index, and the range of that index, if it has one."""
    if not key[1]:
        return Name(key[0], place=place), ()
    declared = [each.extents[0] for each in names.scope.setting.symbols if each.key == key]
    extent, *others = declared or [syntax.Interval(ONE, Name("N"))]
    if others:
        raise ReadError(f"for a Poisson bracket, declare all of {key[0]} in one range", place)
    return Name(key[0], (Name(index),), place=place), (Range(index, extent.low, extent.high),)
