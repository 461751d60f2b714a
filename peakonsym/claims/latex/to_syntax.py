"""Give a layout its meaning as a syntax tree, and refuse whatever has two meanings."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from peakonsym.claims import limits, syntax
from peakonsym.claims.latex.commands import MATRICES
from peakonsym.claims.latex.derivatives import differentiated, fraction_order, operator_order
from peakonsym.claims.latex.grouping import HiddenBracesError, is_time, ungrouped
from peakonsym.claims.latex.layout import Item, Sum, Text, run_of
from peakonsym.claims.latex.lexemes import too_deep
from peakonsym.claims.latex.names import Names, is_plain_number
from peakonsym.claims.latex.ranges import read_ranges
from peakonsym.claims.latex.times import could_be_time, moves
from peakonsym.claims.places import Place, ReadError, ambiguous
from peakonsym.claims.printing import show
from peakonsym.claims.records import key_of
from peakonsym.claims.syntax import Call, Name, Node, Power, call, multiply

Items = Sequence[Item]
Step = tuple[Node, int]  # a factor, and the place in the run where the next one starts

_SIGNS = ("TIMES", "SLASH")
_TIME_ADVICE = "Write \\cdot for a product; only a function of time takes (t) or (0)."
_ENCLOSING = {"|": "abs", "⌊": "floor", "⌈": "ceil"}


def _either(first: Node, second: Node, place: Place, advice: str = "Add brackets.") -> ReadError:
    return ambiguous(show(first), show(second), advice, place)


class Reader:
    def __init__(self, names: Names) -> None:
        self._names, self._depth = names, 0

    def expression(self, text: Text) -> Node:
        if len(text) > 1 or text[0].relations:
            place = text[0].relations[0].place if text[0].relations else text[1].place
            raise ReadError("syntax error: one expression is expected here", place)
        return self.sum(text[0].sums[0])

    def sum(self, total: Sum) -> Node:
        terms: list[Node] = []
        summed: dict[str, int] = {}  # the index of each open-ended \sum so far, and its term
        for term in total:
            node = self._term(term.items, term.negative)
            signed = syntax.Negative(node, place=term.place) if term.negative else node
            for name in syntax.free_names(node) if summed else ():
                if not name.indices and name.name in summed:
                    whole = show(syntax.add([*terms[summed[name.name] :], signed]))
                    inside = f"the same, with {show(node)} under the sum over {name.name}"
                    raise ambiguous(whole, inside, "Add brackets, or rename the index.", name.place)
            if any(item.kind == "OPERATOR" for item in term.items):
                summed |= dict.fromkeys(_last_indices(node), len(terms))
            terms.append(signed)
        return syntax.add(terms)

    def _term(self, items: Items, negative: bool) -> Node:
        try:
            return self._product(ungrouped(items, negative))
        except HiddenBracesError as hidden:
            group = hidden.group
            visible = [
                replace(i, kind="OPEN", text="(") if i.kind == "LBRACE" else i for i in items
            ]
            bracketed = "-" * negative + show(multiply([self._product(visible)]), 1)
            inner = show(self.expression(group.parts[0]))
            printed = f"what is printed, which has no brackets around {inner}"
            raise ambiguous(
                bracketed, printed, "Braces do not show; use brackets.", group.place
            ) from None

    def _product(self, items: Items) -> Node:
        self._depth += 1
        try:
            if self._depth > 2 * limits.NESTING:
                raise too_deep(items[0].place)
            return self._factors(items)
        finally:
            self._depth -= 1

    def _factors(self, items: Items) -> Node:
        factors: list[Node] = []
        at = 0
        while at < len(items):
            sign = items[at] if factors and items[at].kind in _SIGNS else None
            if sign and (at + 1 == len(items) or not sign.is_bare):
                raise ReadError(f"syntax error: this {sign.text} lacks a factor", sign.place)
            factor, at = self._factor(items, at + bool(sign))
            if at < len(items) and is_time(items[at]) and not isinstance(factor, syntax.Number):
                factor, at = self._evaluated(factor, items[at]), at + 1
            if sign and sign.kind == "SLASH":
                if at < len(items):
                    raise self._long_denominator(factors, factor, items[at:], sign)
                factor = syntax.Reciprocal(factor, place=factor.place)
            factors.append(factor)
        return multiply(factors)

    def _evaluated(self, factor: Node, bracket: Item) -> Node:
        """`(t)` or `(0)` after a bracket, a fraction or a power."""
        time = self.expression(bracket.parts[0])
        value = call("at", factor, time, place=factor.place)
        if not moves(factor, self._names, by_t=time != Name("t")):
            raise _either(value, multiply([factor, time]), bracket.place, _TIME_ADVICE)
        return self._scripted(value, bracket)

    def _rest(self, items: Items) -> Node:
        """The factors that follow some factor, for showing how else a formula could be read."""
        if items[0].kind not in _SIGNS or len(items) == 1:
            return self._product(items)
        rest = self._product(items[1:])
        return syntax.Reciprocal(rest) if items[0].kind == "SLASH" else rest

    def _long_denominator(
        self, top: list[Node], first: Node, more: Items, slash: Item
    ) -> ReadError:
        rest = self._rest(more)
        long = syntax.divide(multiply(top), multiply([first, rest]))
        short = multiply([*top, syntax.Reciprocal(first), rest])
        return _either(long, short, slash.place, "Add brackets, or use \\frac.")

    def _factor(self, items: Items, at: int) -> Step:
        item = items[at]
        if order := operator_order(item, self._names):
            return self._derivative(items, at, order)
        if item.is_name:
            return self._name(items, at)
        if item.kind == "FUNCTION":
            return self._function(items, at)
        if item.kind == "OPERATOR":
            return self._series(items, at)
        if item.kind == "NUMBER" and item.is_bare and at + 1 < len(items):
            self._check_after_number(item, items[at + 1])
        return self._scripted(self._core(item), item), at + 1

    def _check_after_number(self, number: Item, following: Item) -> None:
        if following.kind == "NUMBER":
            readings = number.text + following.text, f"{number.text}*{following.text}"
            raise ambiguous(*readings, "Write \\cdot for a product.", following.place)
        if following.text == "frac" and all(map(is_plain_number, following.parts)):
            parts = [self._core(number), self._core(following)]
            advice = "Write the + or the \\cdot."
            raise _either(syntax.add(parts), multiply(parts), following.place, advice)

    def _core(self, item: Item) -> Node:
        """An item that is complete by itself, without its scripts."""
        place = item.place
        if item.kind == "NUMBER":
            return syntax.number(item.text, place)
        if item.kind == "DOTS":
            raise ReadError("cannot read an ellipsis; write \\sum or \\prod", place)
        if (matrix := self._matrix(item, "det", bars=True)) is not None:
            return matrix
        if item.kind == "BEGIN":
            raise ReadError("a matrix can be read only under \\det, or between bars", place)
        if not item.parts:
            raise ReadError(f"syntax error: unexpected {item.text!r}", place)
        if (derivative := self._quotient_of_differentials(item)) is not None:
            return derivative
        parts = [self.expression(part) for part in item.parts]
        match item.kind, item.text:
            case "BINARY", "frac":
                return syntax.divide(*parts)
            case "BINARY", "sqrt":
                return Power(
                    parts[1], syntax.divide(syntax.Number(Fraction(1)), parts[0]), place=place
                )
            case ("BINARY" | "UNARY", "binomial" | "sqrt"):
                return call(item.text, *parts, place=place)
            case "OPEN", shape if shape in _ENCLOSING:
                return call(_ENCLOSING[shape], *parts, place=place)
            case "UNARY", dots:
                return differentiated(parts[0], dots.count("d"), place)
        return parts[0]

    def _scripted(self, node: Node, item: Item) -> Node:
        if item.lower:
            raise ReadError("only a name can have a subscript", item.lower[0].place)
        if item.primed and item.dots and not moves(node, self._names):
            message = f"a prime is a time derivative, but {show(node)} is no function of time"
            raise ReadError(message, item.place)
        node = differentiated(node, item.dots, item.place)
        if item.upper:
            node = Power(node, self.expression(item.upper), place=item.place)
        return call("factorial", node, place=item.place) if item.factorial else node

    def name(self, items: Items, at: int = 0, defining: bool = False) -> tuple[Name, Item, int]:
        """A name with its indices, an item with the scripts that are left, and the next place."""
        item = items[at]
        scripted = self._names.read(item, defining=defining)
        indices, rest = scripted.indices, replace(item, lower=None, upper=scripted.power)
        if scripted.wants_square_index:
            if at + 1 == len(items) or not items[at + 1].is_bracket("["):
                raise ReadError(f"{item.text} is written {item.text}_n^r[k]", item.place)
            at += 1
            indices, rest = (
                (*indices, items[at].parts[0]),
                replace(items[at], dots=item.dots + items[at].dots),
            )
        name = Name(scripted.name, tuple(map(self.expression, indices)), place=item.place)
        return name, rest, at + 1

    def _name(self, items: Items, at: int) -> Step:
        name, scripts, at = self.name(items, at)
        if name == Name("e") and (scripts.kind == "WORD" or not self._names.knows(("e", 0))):
            exponent = (
                self.expression(scripts.upper) if scripts.upper else syntax.Number(Fraction(1))
            )
            return self._scripted(
                call("exp", exponent, place=name.place), replace(scripts, upper=None)
            ), at
        self._check_scripts(name, scripts)
        if scripts.primed:
            self._scripted(name, scripts)
        node: Node = name
        following = items[at] if at < len(items) and items[at].is_bracket("(") else None
        if following and key_of(name) in self._names.functions and not scripts.primed:
            arguments = tuple(self.expression((chain,)) for chain in following.parts[0])
            node = differentiated(Call(name, arguments, place=name.place), scripts.dots, name.place)
        elif following and (time := self._time(name, following)) is not None:
            node = Call(name, (time,), place=name.place)
            if scripts.dots:
                node = call(
                    "at", differentiated(name, scripts.dots, name.place), time, place=name.place
                )
                node = node.arguments[0] if time == Name("t") else node
        else:
            return self._scripted(name, scripts), at
        return self._scripted(self._scripted(node, replace(scripts, dots=0)), following), at + 1

    def _check_scripts(self, name: Name, scripts: Item) -> None:
        timed = self._names.depends_on_time(key_of(name))
        match run_of(scripts.upper):
            case (Item("OPEN", "(") as bracket,) if timed or len(run_of(bracket.parts[0])) == 1:
                label = self.expression(bracket.parts[0])
                labelled = f"{show(name)} with the label {show(label)}, which is not defined"
                advice = "Write a power without the brackets."
                raise ambiguous(show(Power(name, label)), labelled, advice, bracket.place)

    def _time(self, name: Name, bracket: Item) -> Node | None:
        """The time in `a_1(0)`, or None if the bracket is a factor, as in `a_1(x + y)`."""
        key = key_of(name)
        if len(bracket.parts[0]) > 1:
            return None
        inside = self.expression(bracket.parts[0])
        timed = self._names.depends_on_time(key) and name != Name("t")
        if inside in (Name("t"), syntax.Number(Fraction(0))):
            if timed or not self._names.knows(key):
                return inside
        elif not timed or not could_be_time(inside, self._names):
            return None
        raise _either(Call(name, (inside,)), multiply([name, inside]), bracket.place, _TIME_ADVICE)

    def _function(self, items: Items, at: int) -> Step:
        head = items[at]
        if head.lower or head.dots or head.factorial or at + 1 == len(items):
            raise ReadError(f"{head.text} needs an argument, and takes no subscript", head.place)
        if head.text in ("det", "pf"):
            node, end = self._square(head, items[at + 1]), at + 2
        elif items[at + 1].is_bracket("([{|"):
            node, end = self._bracketed(head, items[at + 1], items[at + 2 : at + 3]), at + 2
        else:
            argument, end = self._unbracketed(items, at)
            node = call(head.text, argument, place=head.place)
        if head.upper and head.upper[0].sums[0][0].negative:
            power = Power(node, self.expression(head.upper))
            raise ambiguous(show(power), f"the inverse of {head.text}", "Use \\frac.", head.place)
        return self._scripted(node, head), end

    def _bracketed(self, head: Item, bracket: Item, following: Items) -> Node:
        inside = self._core(bracket)
        node = call(head.text, inside, place=head.place)
        if not bracket.is_bare:
            within = call(head.text, self._scripted(inside, bracket))
            raise _either(within, self._scripted(node, bracket), bracket.place)
        runs_on = following and following[0].kind not in ("FUNCTION", "OPERATOR", *_SIGNS)
        if runs_on and (
            bracket.text == "|" or (head.text == "ln" and following[0].is_bracket("([{"))
        ):
            rest = self._product(following)
            raise _either(
                call(head.text, multiply([inside, rest])),
                multiply([node, rest]),
                following[0].place,
            )
        return node

    def _unbracketed(self, items: Items, at: int) -> Step:
        """The function takes the whole product that follows, up to the next function."""
        head, end = items[at], at + 1
        while end < len(items) and items[end].kind in ("FUNCTION", "OPERATOR"):
            end = end + 1 if items[end].kind == "FUNCTION" else len(items)
        while end < len(items) and items[end].kind not in ("FUNCTION", "OPERATOR", "SLASH"):
            end += 1
        if end < len(items) and items[end].kind == "FUNCTION" and items[end - 1].kind == "TIMES":
            end -= 1
        argument = self._product(items[at + 1 : end] or items[at + 1 :])
        kinds = [item.kind for item in items[end : end + 2]]
        if kinds[:1] in (["OPERATOR"], ["SLASH"]) and kinds != ["SLASH", "FUNCTION"]:
            rest = self._rest(items[end:])
            within = call(head.text, multiply([argument, rest]))
            raise _either(within, multiply([call(head.text, argument), rest]), items[end].place)
        return argument, end

    def _matrix(self, item: Item, operator: str, bars: bool) -> Node | None:
        """A matrix between bars, or else one in any other brackets."""
        shape, grid = MATRICES.get(item.text, ""), item
        if item.kind == "OPEN" and len(inside := run_of(item.parts[0])) == 1 and inside[0].is_bare:
            shape, grid = item.text + MATRICES.get(inside[0].text, ""), inside[0]
        if grid.kind != "BEGIN" or (shape != "|" if bars else set(shape) - set("([")):
            return None
        rows = tuple(tuple(map(self.sum, row)) for row in grid.rows)
        return syntax.Matrix(operator, rows, place=item.place)

    def _square(self, head: Item, item: Item) -> Node:
        if item.is_bare and (matrix := self._matrix(item, head.text, bars=False)) is not None:
            return matrix
        indexed = item.is_bracket("([") and item.lower and not (item.dots or item.factorial)
        if indexed and len(ranges := self.ranges(item)) == 2:
            return syntax.Indexed(head.text, self._core(item), ranges, place=head.place)
        message = (
            f"{head.text} takes a displayed matrix, or is written \\det(a_{{ij}})_{{i,j=1}}^{{n}}"
        )
        raise ReadError(message, head.place)

    def ranges(self, item: Item) -> tuple[syntax.Range, ...]:
        upper = self.expression(item.upper) if item.upper else None
        return tuple(read_ranges(item.lower, upper, self.sum, item.place))

    def _series(self, items: Items, at: int) -> Step:
        """A sum takes the rest of its term. So does a product, if the last factor has its index."""
        head = items[at]
        if at + 1 == len(items) or head.dots or head.factorial:
            raise ReadError(f"\\{head.text} needs something to act on", head.place)
        ranges, body = self.ranges(head), self._product(items[at + 1 :])
        whole = syntax.Indexed(head.text, body, ranges, place=head.place)
        if head.text == "sum" or not isinstance(body, syntax.Multiply) or at + 2 == len(items):
            return whole, len(items)
        varies = [
            any(syntax.mentions(part, span.index) for span in ranges) for part in body.factors
        ]
        if varies[-1]:
            return whole, len(items)
        count = max((place + 1 for place, flag in enumerate(varies) if flag), default=1)
        short = multiply(
            [replace(whole, body=multiply(body.factors[:count])), *body.factors[count:]]
        )
        following = body.factors[min(count, len(varies) - 1)]
        following = following.operand if isinstance(following, syntax.Reciprocal) else following
        if any(varies) and isinstance(following, syntax.Indexed):
            return short, len(items)
        raise _either(whole, short, head.place)

    def _quotient_of_differentials(self, item: Item) -> Node | None:
        top = run_of(item.parts[0]) if item.text == "frac" else ()
        if len(top) < 2 or not (order := fraction_order(top, run_of(item.parts[1]), self._names)):
            return None
        return self._derivative(ungrouped(top, False), 0, order)[0]

    def _derivative(self, items: Items, at: int, order: int) -> Step:
        place = items[at].place
        if at + 1 == len(items):
            raise ReadError("this derivative has nothing to act on", place)
        operand = self._product(items[at + 1 :])
        whole = differentiated(operand, order, place)
        if isinstance(operand, Call) and operand.arguments == (syntax.Number(Fraction(0)),):
            at_zero = call("at", differentiated(operand.function, order, place), *operand.arguments)
            raise _either(whole, at_zero, place, "Write \\dot with (0) for the derivative at 0.")
        if isinstance(operand, syntax.Multiply) and at + 2 < len(items):
            first, *rest = operand.factors
            raise _either(whole, multiply([differentiated(first, order, place), *rest]), place)
        return whole, len(items)


def _last_indices(node: Node) -> list[str]:
    """The indices of the sums that end a term, and so could be taken to run on."""
    match node:
        case syntax.Multiply(factors):
            return _last_indices(factors[-1])
        case syntax.Indexed("sum" | "prod", body, ranges):
            return [span.index for span in ranges] + _last_indices(body)
    return []
