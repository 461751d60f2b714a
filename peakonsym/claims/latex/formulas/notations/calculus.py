"""Read limits, residues and integrals, and the point at which an order term holds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from peakonsym.claims.latex.formulas import derivatives, rewriting
from peakonsym.claims.latex.formulas.derivatives import T, X
from peakonsym.claims.latex.formulas.hidden_braces import is_time, ungrouped
from peakonsym.claims.latex.formulas.layout import (
    Chain,
    FactorAndEnd,
    Item,
    Items,
    Sum,
    as_text,
    lone_item,
    parse_layout,
    run_of,
)
from peakonsym.claims.latex.formulas.linear_forms import ONE
from peakonsym.claims.latex.formulas.names import INTEGERS, Names
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.time_dependence import moves
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Approach, AtPoint, Call, Name, Negative, Node, Relation

OPERATORS = ("lim", "res", "int")
INFINITY = Name("inf")
_ARROWS = {"→": "", "↑": "left", "↓": "right"}
_SIDES = {"plus": "right", "minus": "left"}
_REAL_LINE = ("Rbb", "Rbf")
_ORDER_ADVICE = "Write an equality with an order term, such as + o(1)."


def built_in(names: Names, function: str, *arguments: Node, place: Place) -> Node:
    """A function of the language whose name a manuscript may have taken for something else."""
    if names.knows((function, 0)):
        raise ReadError(f"this is read as {function}(...), which has another meaning here", place)
    return syntax.call(function, *arguments, place=place)


def read_operator(reader: PartReader, items: Items, at: int) -> FactorAndEnd:
    """A limit or a residue takes the rest of its term, and an integral all up to its dx."""
    head, rest = items[at], items[at + 1 :]
    if not rest or head.dots or head.factorial or (head.upper and head.text != "int"):
        raise ReadError(f"\\{head.text} needs something to act on", head.place)
    if head.text == "int":
        node, count = _integral(reader, head, rest)
        return node, at + 1 + count
    end, chains = len(items), head.lower or ()
    if head.text == "res" and not chains and rest[0].is_bracket("([") and rest[0].is_bare:
        body, *others = rest[0].parts[0]  # as in Res(f, z = a)
        rest, chains, end = [replace(rest[0], text="(", parts=((body,),))], tuple(others), at + 2
    if len(chains) != 1 or chains[0].signs not in (("=",) if head.text == "res" else _ARROWS):
        form = "Res_{z = a}" if head.text == "res" else "\\lim_{z \\to a}"
        raise ReadError(f"cannot read the point of this \\{head.text}; write {form}", head.place)
    approach = read_approach(reader, chains[0])
    if approach.side and head.text == "res":
        raise ReadError("a residue has no side", head.place)
    with reader.varying(approach.variable):
        operator = "limit" if head.text == "lim" else "residue"
        return AtPoint(operator, reader.product(rest), approach, place=head.place), end


def read_approach(reader: PartReader, chain: Chain) -> Approach:
    """`z → a`, where the point may be infinite or have a side, as `0^+` has."""
    variable, names = reader.sum(chain.sums[0]), reader.names
    if not isinstance(variable, Name):
        raise ReadError("only a letter can tend to a point, as in t \\to \\infty", chain.place)
    is_index = variable.name in (*INTEGERS, *names.indices, *reader.bound)
    if show(variable) == "N" or (is_index and not names.knows(key_of(variable))):
        message = "cannot check the limit of a sequence; only a real variable can tend to a point"
        raise ReadError(message, chain.place)
    total, side = without_side(chain.sums[1], names)
    side = side or _ARROWS.get(chain.signs, "")
    point = _point(reader, total)
    is_infinite = point in (INFINITY, Negative(INFINITY))
    return Approach(variable, point, "" if is_infinite else side, place=chain.place)


def without_side(total: Sum, names: Names) -> tuple[Sum, str]:
    """A point such as x_k^+, x_k - 0 or +0, and its side, which is "" if it has none."""
    *start, last = total
    written = [(item.text, item.is_bare) for item in last.items]
    if (last.has_sign and written == [("0", True)]) or (start and written == [("side", True)]):
        zero = replace(last, negative=False, has_sign=False)
        return tuple(start or [zero]), "left" if last.negative else "right"
    has_time = len(last.items) == 2 and is_time(last.items[1])  # as in x_k^+(t) and x_k(t)^+
    item = next((each for each in last.items if each.upper and has_time), last.items[-1])
    marks = run_of(item.upper)
    word = marks[0].text if len(marks) == 1 and marks[0].kind == "WORD" else ""
    if word not in _SIDES or item.text + word.title() in names.counts:
        return total, ""
    if start or len(last.items) > 1 + has_time or (last.negative and item.kind != "NUMBER"):
        readings = "a side of the whole point", "a side of its last part"
        raise ambiguous(*readings, "Put the point in brackets.", item.place)
    items = tuple(replace(each, upper=None) if each is item else each for each in last.items)
    return (replace(last, items=items),), _SIDES[word]


def _point(reader: PartReader, total: Sum) -> Node:
    if len(total) == 1 and [(i.kind, i.text) for i in total[0].items] == [("WORD", "inf")]:
        infinity = replace(INFINITY, place=total[0].place)
        if reader.names.knows(("inf", 0)):
            raise ReadError("inf has another meaning here", infinity.place)
        return Negative(infinity, place=infinity.place) if total[0].negative else infinity
    return reader.sum(total)


def is_open_ended(items: Items) -> bool:
    """Whether a term has a limit, a residue, or an integral whose differential comes first."""
    texts = [item.text for item in items]
    has_limit = any(item.text in ("lim", "Res", "res") and item.lower for item in items)
    return has_limit or ("int", "d") in pairwise(texts)


def check_reach(first: Node, later: Node, names: Names) -> None:
    """In `\\lim f + g`, the limit might be meant to include g, if g can depend on its variable."""
    while isinstance(first, syntax.Multiply | Negative):
        first = syntax.children(first)[-1]
    if (variable := _bound_variable(first)) is None:
        return
    operator = getattr(first, "operator", "integral")

    def hidden(node: Node) -> Node:
        is_closed = _bound_variable(node) == variable
        is_at_start = isinstance(node, Call) and variable == T and show(node).endswith("(0)")
        return ONE if is_closed or is_at_start else node

    rest = rewriting.rewritten(later, hidden)
    given = {*names.scope.symbols, *names.builtins, *names.functions}
    is_varying = variable in (T, X) and moves(rest, names)
    if is_varying or any(
        name == variable or (names.knows(key_of(name)) and key_of(name) not in given)
        for name in syntax.free_names(rest)
    ):
        readings = f"the {operator} of the first term", f"one that includes {show(later)}"
        raise ambiguous(*readings, "Add brackets.", later.place)


def _bound_variable(node: Node) -> Name | None:
    if isinstance(node, AtPoint):
        return node.approach.variable
    return node.variable if isinstance(node, syntax.Integral) else None


def _integral(reader: PartReader, head: Item, items: Items) -> tuple[Node, int]:
    """The integral, and how many of the items after its sign it takes."""
    before, differential, end = _parted(reader.names, head, items)
    letter, *bracket = differential
    measure = _measure(reader, letter, bracket)
    variable = measure[1] if measure else reader.product([letter])
    if not isinstance(variable, Name):
        raise ReadError("cannot read the variable of this integral", letter.place)
    if before and before[0].kind in ("TIMES", "SLASH"):
        before = [Item("NUMBER", "1", head.place), *before]
    with reader.varying(variable):
        factors = [reader.product(before)] if before else []
    later = items[end:]
    inner = (_bound_variable(part) for each in factors for part in syntax.walk(each))
    bound = [show(each) for each in (variable, *inner) if each]
    if later and any(syntax.mentions(reader.rest(later), each) for each in bound):
        readings = "an integrand that ends at its differential", "one that goes on after it"
        raise ambiguous(*readings, "Put the last factor before the integral.", later[0].place)
    body = syntax.multiply([*factors, *(measure or ())[:1]] or [ONE])
    is_discrete = reader.names.measures.get(letter.text, False)
    low, high = _ends(reader, head, is_discrete)
    return syntax.Integral(body, variable, low, high, place=head.place), end


def _parted(names: Names, head: Item, items: Items) -> tuple[list[Item], list[Item], int]:
    """The integrand, what follows the d, and the number of items that the integral takes.

    A differential that stands first, or in a numerator, leaves the integral the rest of its term.
    """
    inner = 0  # the integrals inside this one that still need their differential
    for at, item in enumerate(items):
        inner += (item.kind, item.text) == ("OPERATOR", "int")
        top = [] if derivatives.is_derivative(item) else _numerator(item)
        for start, stop in _differentials(names, top):
            if (inner := inner - 1) < 0:
                kept = [*top[:start], *top[stop:]] or [Item("NUMBER", "1", item.place)]
                fraction = replace(item, parts=(as_text(kept), item.parts[1]))
                return [*items[:at], fraction, *items[at + 1 :]], top[start + 1 : stop], len(items)
        for _, stop in _differentials(names, items[at : at + 3], only_first=True):
            if (inner := inner - 1) < 0:
                before, end = (items[:at], at + stop) if at else (items[stop:], len(items))
                if at and before[-1].kind == "TIMES":
                    before = before[:-1]
                return list(before), list(items[at + 1 : at + stop]), end
    advice = "an integrand with several terms needs brackets"
    if names.knows(("d", 0)):
        advice = "d is a symbol here, so write \\mathrm{d}"
    raise ReadError(f"cannot find the dx of this integral; {advice}", head.place)


def _numerator(item: Item) -> list[Item]:
    is_fraction = (item.kind, item.text) == ("BINARY", "frac") and item.is_bare
    return ungrouped(run_of(item.parts[0]), False) if is_fraction else []


def _differentials(
    names: Names, items: Items, only_first: bool = False
) -> Iterator[tuple[int, int]]:
    """Where each dx or dμ(z) starts and stops."""
    for at, (mark, letter) in enumerate(pairwise(items[:2] if only_first else items)):
        is_mark = mark.text == "d" and (mark.kind == "WORD" or not names.knows(("d", 0)))
        if is_mark and mark.is_bare and letter.is_name:
            has_bracket = any(each.is_bracket("(") for each in items[at + 2 : at + 3])
            is_measure = letter.text in names.measures or (letter.text, 0) in names.functions
            yield at, at + 2 + (has_bracket and is_measure)


def _measure(reader: PartReader, letter: Item, bracket: Items) -> tuple[Node, Node] | None:
    """The density of dμ(z), and its variable. None if the letter is itself the variable."""
    names = reader.names
    if letter.text not in names.measures:
        if (letter.text, 0) in names.functions:
            readings = f"{letter.text} as a density", "as a distribution function"
            advice = f"Define d{letter.text}(z) = ... dz, or write the density and dz."
            raise ambiguous(*readings, advice, letter.place)
        return None
    density = reader.product([letter])
    if isinstance(density, Call):
        density = reader.product([letter, *bracket])
        arguments = [each for each in syntax.children(density)[1:] if each != T]
        if not isinstance(density, Call) or len(arguments) != 1:
            raise ReadError("cannot tell the variable of this measure", letter.place)
        return density, arguments[0]
    if bracket and reader.core(bracket[0]) != X:
        message = f"{letter.text} is a measure in x; for another variable, give it its argument"
        raise ReadError(message, letter.place)
    return density, replace(X, place=letter.place)


def _ends(reader: PartReader, head: Item, is_discrete: bool) -> tuple[Node, Node]:
    """An integral against point masses needs no limits."""
    scripts = [script for script in (head.lower, head.upper) if script]
    if any(len(script) > 1 or script[0].relations for script in scripts):
        raise ReadError("cannot read these limits; write them as _a^b", head.place)
    if len(scripts) == 2:
        low, high = (_point(reader, script[0].sums[0]) for script in scripts)
        return low, high
    domain = lone_item(head.lower[0].sums[0]) if head.lower else None
    if (domain and domain.text in _REAL_LINE and domain.is_bare) or (is_discrete and not scripts):
        return Negative(INFINITY), INFINITY
    if scripts:
        message = "cannot read the domain of this integral; write _a^b or _{\\mathbb R}"
        raise ReadError(message, head.place)
    readings = "an antiderivative", "an integral over the whole domain"
    raise ambiguous(*readings, "Write the limits.", head.place)


def in_its_sense(pair: Relation, formula: Formula, reader: PartReader) -> Relation:
    """A link with the `weakly` or the `as z → a` of its formula, if the link needs that.

    `f → g` says that f = g + o(1).
    """
    names, (sign,), written = reader.names, pair.signs, formula.approach
    calls = (part for side in pair.sides for part in syntax.walk(side) if isinstance(part, Call))
    orders = {Name(letter) for letter in "Oo" if not names.knows((letter, 0))}
    is_needed = sign in ("~", "→") or any(part.function in orders for part in calls)
    if not written and is_needed:
        advice = "write it beside the formula, or add a comment `% peakonsym: as $t \\to \\infty$`"
        what = "an order term" if sign == "=" else f"the sign {sign}"
        raise ReadError(f"{what} needs its limit; {advice}", pair.place)
    if not written or (sign == "=" and not is_needed):
        return replace(pair, weakly=formula.weakly and sign == "=")
    approach, (left, right) = read_approach(reader, parse_layout(written)[0]), pair.sides
    if sign == "~" and _is_expansion(right, approach, names):
        readings = "a ratio that tends to 1", "an expansion, in which each term is right"
        raise ambiguous(*readings, _ORDER_ADVICE, pair.place)
    if sign == "→":
        if syntax.mentions(right, show(approach.variable)):
            readings = "a difference that tends to 0", "a ratio that tends to 1"
            raise ambiguous(*readings, _ORDER_ADVICE, pair.place)
        error = built_in(names, "o", ONE, place=pair.place)
        pair = replace(pair, sides=(left, syntax.add([right, error])), signs=("=",))
    return replace(pair, approach=approach)


def _is_expansion(node: Node, approach: Approach, names: Names) -> bool:
    """Whether a product has a sum for a factor, whose terms may be of different sizes."""
    variable, terms = approach.variable, syntax.children(node)
    if isinstance(node, syntax.Multiply | Negative):
        return any(_is_expansion(each, approach, names) for each in terms)
    if not isinstance(node, syntax.Add) and not (
        isinstance(node, syntax.Indexed) and node.operator == "sum"
    ):
        return False
    if terms in ((variable, Negative(approach.point)), (approach.point, Negative(variable))):
        return False
    return syntax.mentions(node, show(variable)) or (variable == T and moves(node, names))
