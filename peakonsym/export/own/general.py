"""A definition such as τ[k, n] as its author wrote it: with its sums, and for any k and n."""

from fractions import Fraction

from peakonsym.claims.latex.formulas.rewriting import rewritten
from peakonsym.export.own.request import Source
from peakonsym.language import syntax
from peakonsym.language.functions import TABLE
from peakonsym.language.records import Definition, key_of
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Name, Negative, Node, Number
from peakonsym.language.typesetting import is_from_one

_ARITHMETIC = (Number, syntax.Add, Negative, syntax.Multiply, syntax.Reciprocal, syntax.Power)


def general_form(case: Definition, source: Source) -> Node | None:
    """The right side of a definition that has a range in it, if one formula can state it all."""
    is_plain = case.head.indices == tuple(map(Name, case.variables))
    has_range = any(isinstance(node, syntax.Indexed) for node in syntax.walk(case.body))
    if not (is_plain and has_range) or case.ranges or case.conditions or case.arguments:
        return None
    if not _is_printable(case.body, frozenset(case.variables), source):
        return None
    return rewritten(case.body, lambda node: _at_size(node, source.n))


def _is_printable(node: Node, indices: frozenset[str], source: Source) -> bool:
    """Whether a manuscript can say the same, in the file's own names and the given indices."""
    scope = source.scope
    if any(len(index) > 1 or index in "de" or scope.knows((index, 0)) for index in indices):
        return False
    parts = syntax.children(node)
    match node:
        case Name(name, at):
            known = {*scope.definitions, *scope.symbols, ("t", 0), ("x", 0), ("N", 0), ("pi", 0)}
            is_printable = key_of(node) in known or (name in indices and not at)
        case syntax.Call(Name(name, ()), parts):
            entry = TABLE.get(name)
            is_printable = bool(entry and (entry.sympy or entry.python)) and not scope.knows(
                (name, 0)
            )
        case syntax.Indexed(_, body, spans):
            bound = {index for span in spans for index in span.indices}
            is_printable = not bound & indices and _has_usual_ranges(node)
            ends = (end for span in spans for part in syntax.children(span) for end in _ends(part))
            indices, parts = indices | bound, [body, *ends]
        case _:
            is_printable = isinstance(node, _ARITHMETIC)
    return is_printable and all(_is_printable(part, indices, source) for part in parts)


def _ends(part: Node) -> list[Node]:
    return (
        [part]
        if not isinstance(part, syntax.Interval | syntax.Subset)
        else [*syntax.children(part)]
    )


def _has_usual_ranges(node: syntax.Indexed) -> bool:
    if node.operator not in ("sum", "prod"):
        match node.operator, node.ranges:
            case "det", [syntax.Range(_, low, high, ()), syntax.Range(j) as columns]:
                return columns == syntax.Range(j, low, high)
        return False
    return all(map(_is_usual, node.ranges))


def _is_usual(span: syntax.Span) -> bool:
    match span:
        case syntax.Range(_, _, _, ()) | syntax.Members(_, syntax.Subset(_, ())):
            return True
        case syntax.Subsets(_, syntax.Interval() as pool, size):
            return size is not None and is_from_one(pool)
    return False


def _at_size(node: Node, n: Size) -> Node:
    """N as a number, with the numbers in a sum added up, so that N + 1 − k reads 4 − k."""
    if node == Name("N") and isinstance(n, int):
        return Number(Fraction(n))
    if not isinstance(node, syntax.Add):
        return node
    values = [*map(_value, node.terms)]
    numbers = [value for value in values if value is not None]
    if len(numbers) < 2:
        return node
    total, first = sum(numbers, Fraction(0)), values.index(numbers[0])
    terms = [term for term, value in zip(node.terms, values, strict=True) if value is None]
    if total or not terms:
        terms.insert(first, Number(total) if total >= 0 else Negative(Number(-total)))
    return syntax.add(terms)


def _value(node: Node) -> Fraction | None:
    sign, node = (-1, node.operand) if isinstance(node, Negative) else (1, node)
    return sign * node.value if isinstance(node, Number) else None
