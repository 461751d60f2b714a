"""Write a syntax tree in LaTeX, in the order in which it was written, for a notebook to show."""

import re
from collections.abc import Iterable, Sequence

from peakonsym.language import syntax
from peakonsym.language.characters import GREEK
from peakonsym.language.functions import TABLE
from peakonsym.language.syntax import Name, Node

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_LIKE_LATIN = "Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron omicron Rho Tau Chi"
_LETTERS = set(GREEK.values()) - set(_LIKE_LATIN.split())  # those that TeX has commands for
_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "<": r"\lt", ">": r"\gt", "~": r"\sim"}
_AROUND = {
    "abs": (r"\left|", r"\right|"),
    "size": (r"\left|", r"\right|"),
    "sqrt": (r"\sqrt{", "}"),
    "exp": ("e^{", "}"),
    "conj": (r"\overline{", "}"),
    "dirac": (r"\delta\left(", r"\right)"),
    "floor": (r"\left\lfloor ", r"\right\rfloor"),
    "ceil": (r"\left\lceil ", r"\right\rceil"),
}
_BEFORE = {"dt": r"\frac{d}{dt}", "dx": r"\frac{\partial}{\partial x}"}


def typeset(node: Node, context: int = _SUM) -> str:
    r"""`context` says how tightly the surrounding operation binds.

    >>> from peakonsym.language.plain import parse_relation
    >>> print(typeset(parse_relation("lambda[1]/2 <= sqrt(p)")))
    \frac{\lambda_{1}}{2} \le \sqrt{p}
    """
    text, binding = _layout(node)
    return rf"\left({text}\right)" if binding < context else text


def _listed(nodes: Iterable[Node], between: str = ", ") -> str:
    return between.join(map(typeset, nodes))


def _word(name: str) -> str:
    """A name. Nothing but its letters and digits reaches TeX, so it can run no command."""
    if name in _LETTERS:
        return "\\" + name
    safe = re.sub(r"[^A-Za-z0-9]+", r"\\,", name)
    return safe if len(name) == 1 else rf"\mathrm{{{safe}}}"


def _layout(node: Node) -> tuple[str, int]:
    match node:
        case syntax.Number(value):
            return str(value), _ATOM if value.denominator == 1 else _SUM
        case Name("inf", ()):
            return r"\infty", _ATOM
        case syntax.Question():
            return "?", _ATOM
        case syntax.AtPoint(operator, body, approach):
            return _at_point(operator, body, approach), _SUM
        case syntax.Integral(body, variable, low, high):
            ends = f"_{{{typeset(low)}}}^{{{typeset(high)}}}"
            return rf"\int{ends} {typeset(body, _PRODUCT)} \, d{typeset(variable)}", _SUM
        case Name(name, indices):
            return _word(name) + (f"_{{{_listed(indices)}}}" if indices else ""), _ATOM
        case syntax.Add((first, *rest)):
            return typeset(first) + "".join(map(_next_term, rest)), _SUM
        case syntax.Negative(operand):
            return f"-{typeset(operand, _PRODUCT)}", _SUM
        case syntax.Multiply(factors):
            return _product(factors), _PRODUCT
        case syntax.Reciprocal():
            return _product([node]), _PRODUCT
        case syntax.Power(base, exponent):
            return f"{typeset(base, _ATOM)}^{{{typeset(exponent)}}}", _POWER
        case syntax.Call(function, arguments):
            return _call(function, arguments)
        case syntax.Indexed("sum" | "prod" as operator, body, ranges):
            signs = "".join(rf"\{operator}_{{{typeset(span)}}} " for span in ranges)
            return signs + typeset(body, _PRODUCT if operator == "sum" else _POWER), _SUM
        case syntax.Indexed(operator, body, ranges):
            matrix = rf"\left({typeset(body)}\right)_{{{_listed(ranges, ';')}}}"
            return (matrix if operator == "matrix" else _word(operator) + matrix), _PRODUCT
        case syntax.Matrix(operator, rows):
            lines = r" \\ ".join(_listed(row, " & ") for row in rows)
            matrix = rf"\begin{{pmatrix}}{lines}\end{{pmatrix}}"
            return (_word(operator) + matrix, _PRODUCT) if operator else (matrix, _ATOM)
        case syntax.Cases(branches):
            lines = r" \\ ".join(f"{typeset(b.value)} & {_when(b.conditions)}" for b in branches)
            return rf"\begin{{cases}}{lines}\end{{cases}}", _SUM
    return _statement(node), _SUM


def _next_term(term: Node) -> str:
    if isinstance(term, syntax.Negative):
        return f" - {typeset(term.operand, _PRODUCT)}"
    return f" + {typeset(term, _PRODUCT)}"


def _product(factors: Sequence[Node]) -> str:
    """Divisors make a fraction only at the end, since the factors may be matrices."""
    above, below = list(factors), list[Node]()
    while above and isinstance(last := above[-1], syntax.Reciprocal):
        below.insert(0, last.operand)
        above.pop()
    if below:
        top, bottom = (typeset(syntax.multiply(side)) if side else "1" for side in (above, below))
        return rf"\frac{{{top}}}{{{bottom}}}"
    parts = [typeset(each, _PRODUCT) for each in above]
    joints = ["", *(r" \cdot " if part[0].isdigit() else r"\," for part in parts[1:])]
    return "".join(joint + part for joint, part in zip(joints, parts, strict=True))


def _call(function: Name, arguments: tuple[Node, ...]) -> tuple[str, int]:
    name = "" if function.indices else function.name
    if name in _AROUND:
        opening, closing = _AROUND[name]
        return opening + _listed(arguments) + closing, _POWER if name == "exp" else _ATOM
    if name in _BEFORE:
        return rf"{_BEFORE[name]}\!\left({_listed(arguments)}\right)", _PRODUCT
    if name == "partial" and len(arguments) == 2:
        top, bottom = (typeset(each, _ATOM) for each in arguments)
        return rf"\frac{{\partial {top}}}{{\partial {bottom}}}", _PRODUCT
    head = TABLE[name].latex if name in TABLE else ""
    return rf"{head or typeset(function)}\left({_listed(arguments)}\right)", _ATOM


def _at_point(operator: str, body: Node, approach: syntax.Approach) -> str:
    point = f"_{{{typeset(approach.variable)} = {typeset(approach.point)}}}"
    if operator == "limit":
        return rf"\lim_{{{typeset(approach)}}} {typeset(body, _PRODUCT)}"
    if operator == "residue":
        return rf"\operatorname*{{Res}}{point} {typeset(body, _PRODUCT)}"
    opening, closing = ("[", "]") if operator == "jump" else (r"\langle ", r"\rangle")
    return rf"\left{opening}{typeset(body)}\right{closing}{point}"


def _when(conditions: Iterable[Node]) -> str:
    return _listed(conditions, r" \text{ and } ") or r"\text{otherwise}"


def _statement(node: Node) -> str:
    match node:
        case syntax.Range(index, low, high, excluded):
            gaps = "".join(rf" \text{{ except }} {typeset(each)}" for each in excluded)
            return rf"{_word(index)} = {typeset(low)}, \dots, {typeset(high)}{gaps}"
        case syntax.Interval(low, high, excluded):
            return rf"\{{{typeset(low)}, \dots, {typeset(high)}\}}{_without(excluded)}"
        case syntax.Subset(name, excluded):
            return typeset(name) + _without(excluded)
        case syntax.Members(indices, pool):
            return r" \lt ".join(map(_word, indices)) + rf" \in {typeset(pool)}"
        case syntax.Subsets(index, pool, size):
            count = "" if size is None else rf",\, |{_word(index)}| = {typeset(size)}"
            return rf"{_word(index)} \subseteq {typeset(pool)}{count}"
        case syntax.Approach(variable, point, side):
            mark = {"left": "^-", "right": "^+", "": ""}[side]
            target = f"{{{typeset(point, _POWER)}}}{mark}" if side else typeset(point)
            return rf"{typeset(variable)} \to {target}"
        case syntax.Relation((first, *rest), ranges, _, signs, conditions):
            links = zip(signs, map(typeset, rest), strict=True)
            chain = typeset(first) + "".join(f" {_SIGNS.get(a, a)} {b}" for a, b in links)
            chain += rf" \text{{ as }} {typeset(node.approach)}" if node.approach else ""
            chain += r" \text{ weakly}" * node.weakly
            return r", \quad ".join([chain, *map(typeset, (*ranges, *conditions))])
    raise TypeError(f"{node!r} is not part of a claim")


def _without(excluded: Iterable[Node]) -> str:
    return "".join(rf" \setminus {typeset(each, _ATOM)}" for each in excluded)
