"""Write a syntax tree in LaTeX as a paper would, in the order in which it was written."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from peakonsym.language import boxes, syntax
from peakonsym.language.boxes import Box, scripts
from peakonsym.language.characters import GREEK
from peakonsym.language.functions import TABLE
from peakonsym.language.syntax import Indexed, Name, Negative, Node, Reciprocal

_LIKE_LATIN = "Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron omicron Rho Tau Chi"
_LETTERS = set(GREEK.values()) - set(_LIKE_LATIN.split())  # those that TeX has commands for
_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~": r"\sim"}
_AROUND = {
    "size": (r"\lvert ", r" \rvert"),
    "conj": (r"\overline{", "}"),
    "floor": (r"\left\lfloor ", r" \right\rfloor"),
    "ceil": (r"\left\lceil ", r" \right\rceil"),
}
_ACCENTS = {"hat": r"\hat", "tilde": r"\tilde", "bar": r"\bar", "bf": r"\mathbf"}
_BEFORE = {name: entry.latex for name, entry in TABLE.items() if entry.latex}
_BEFORE |= {"dt": r"\frac{d}{dt}", "dx": r"\frac{\partial}{\partial x}", "dirac": r"\delta"}


def typeset(node: Node) -> str:
    r"""One formula or claim, on one line.

    >>> from peakonsym.language.plain import parse_relation
    >>> print(typeset(parse_relation("lambda[1]/2 <= sum(sqrt(p[k]), k = 1..N)")))
    \frac{\lambda_1}{2} \le \sum_{k=1}^N \sqrt{p_k}
    """
    return TreeTypesetter()(node)


def typeset_briefly(node: Node) -> str:
    r"""As `typeset`, with derivatives and accents as a paper writes them, for people to read.

    >>> from peakonsym.language.plain import parse_relation
    >>> claims = map(parse_relation, ["dt(u) = dx(dx(u))", "dt(ahat[k]) = 0"])
    >>> print(*map(typeset_briefly, claims))
    u_t = u_{xx} \dot{\hat{a}}_k = 0
    """
    return _BriefTypesetter(in_space=Name("dx") in syntax.walk(node))(node)


def _accented(name: str, indices: Sequence[str] = ()) -> str:
    mark = next((mark for mark in _ACCENTS if name.endswith(mark) and name != mark), "")
    letter = name.removesuffix(mark)
    if mark and (len(letter) == 1 or letter in _LETTERS):
        return scripts(f"{_ACCENTS[mark]}{{{_name(letter)}}}", ",".join(indices))
    return _name(name, indices)


def _name(name: str, indices: Sequence[str] = ()) -> str:
    """Nothing but the letters and digits of a name reaches TeX, so it can run no command."""
    safe = re.sub(r"[^A-Za-z0-9]+", r"\\,", name)
    word = "\\" + name if name in _LETTERS else safe if len(name) == 1 else rf"\mathrm{{{safe}}}"
    return scripts(word, ",".join(indices))


class TreeTypesetter:
    """`name` writes a name with the given indices. Those in `own` are not built-in functions.

    With `is_dotted`, a bracket that is a factor has a dot before it.
    """

    def __init__(
        self,
        name: Callable[[str, Sequence[str]], str] = _name,
        own: Collection[str] = (),
        is_dotted: bool = False,
    ) -> None:
        self._name, self._own, self._is_dotted = name, own, is_dotted

    def __call__(self, node: Node) -> str:
        return self.box(node).tex

    def box(self, node: Node) -> Box:
        """The formula, with the places at which a line may be broken."""
        match node:
            case syntax.Number(value):
                top, bottom = (Box(str(part)) for part in value.as_integer_ratio())
                return boxes.fraction([top], [bottom] * (value.denominator > 1))
            case Name("inf", ()) if "inf" not in self._own:
                return Box(r"\infty")
            case Name(name, indices):
                return Box(self._name(name, [*map(self._index, indices)]))
            case syntax.Add(terms):
                return boxes.terms([self._signed(one, one is terms[-1]) for one in terms])
            case Negative():
                return boxes.terms([self._signed(node, True)])
            case syntax.Multiply(factors):
                return self._product(factors)
            case Reciprocal():
                return self._product([node])
            case syntax.Power(base, exponent):
                return self._power(base, exponent)
            case syntax.Call(function, arguments):
                return self._call(function, arguments)
            case Indexed("sum" | "prod" as operator, body, spans):
                head = " ".join(f"\\{operator}{self._limits(span)}" for span in spans)
                is_loose = operator == "prod" and _has_a_constant_factor(node)
                return boxes.headed(head, self._bracket(body) if is_loose else self._term(body))
            case Indexed(operator, body, spans):
                return boxes.bracket(self.box(body), _operator(operator), self._grid(spans))
            case syntax.AtPoint(operator, body, approach):
                return self._at_point(operator, body, approach)
            case syntax.Integral(body, variable, low, high):
                head = scripts(r"\int", self._index(low), self._index(high))
                inner = Box(rf"{self._term(body).tex} \, d{self(variable)}")
                return boxes.headed(head, inner)
        return Box(self._unbroken(node))

    def _index(self, node: Node) -> str:
        """A subscript or an exponent, with no spaces and a slash for a last divisor."""
        if isinstance(node, syntax.Add):
            first, *rest = map(self._index_term, node.terms)
            return first.removeprefix("+") + "".join(rest)
        return self._index_term(node).removeprefix("+")

    def _index_term(self, node: Node) -> str:
        sign, node = ("-", node.operand) if isinstance(node, Negative) else ("+", node)
        *above, last = node.factors if isinstance(node, syntax.Multiply) else (node,)
        plain = (one.base if isinstance(one, syntax.Power) else one for one in above)
        if above and isinstance(last, Reciprocal) and all(map(_is_letter, plain)):
            below = (
                self.box(last.operand) if _is_letter(last.operand) else self._bracket(last.operand)
            )
            return sign + boxes.tight(f"{self._product(above).tex}/{below.tex}")
        return sign + boxes.tight(self._term(node).tex)

    def _bracket(self, node: Node) -> Box:
        return boxes.bracket(self.box(node))

    def _term(self, node: Node) -> Box:
        return self._bracket(node) if isinstance(node, syntax.Add | Negative) else self.box(node)

    def _signed(self, term: Node, is_last: bool) -> tuple[str, Box]:
        """A product over a range is closed by a bracket, so that it takes in no later term."""
        sign, term = ("-", term.operand) if isinstance(term, Negative) else ("+", term)
        is_open = isinstance(term, Indexed) and term.operator == "prod" and not is_last
        return sign, self._bracket(term) if is_open else self._term(term)

    def _factor(self, node: Node) -> Box:
        box = self._term(node)
        if isinstance(box, boxes.Enclosed) and box.before == r"\ln":
            return boxes.bracket(box.inner, before=box.before)
        return boxes.bracket(box) if isinstance(box, boxes.Headed) else box

    def _product(self, factors: Sequence[Node]) -> Box:
        """A divisor goes below all that precedes it. The order is kept, as matrices need."""
        above, below = list[Box](), list[Box]()
        for factor in factors:
            if isinstance(factor, Reciprocal):
                inner = factor.operand
                is_plain = isinstance(inner, syntax.Multiply) and not any(
                    isinstance(one, Reciprocal) for one in inner.factors
                )
                below += map(self._factor, inner.factors if is_plain else [inner])  # type: ignore[attr-defined]
            else:
                above = [boxes.fraction(above, below, self._is_dotted)] if below else above
                above, below = [*above, self._factor(factor)], []
        if [box.tex.isdigit() for box in below] == [True] and any(map(boxes.is_tall, above)):
            return boxes.factors([boxes.fraction([], below), *above], self._is_dotted)
        return boxes.fraction(above, below, self._is_dotted)

    def _power(self, base: Node, exponent: Node) -> Box:
        upper = scripts("", upper=self._index(exponent))
        if _is_letter(base):
            return Box(self(base) + upper)
        return boxes.bracket(self.box(base), after=upper)

    def _call(self, function: Name, arguments: tuple[Node, ...]) -> Box:
        name = "" if function.indices or function.name in self._own else function.name
        inner = Box(self._listed(arguments)) if len(arguments) != 1 else self.box(arguments[0])
        if name == "exp" and "e" not in self._own and inner.width <= boxes.WIDEST_EXPONENT:
            return Box(f"e^{{{self._index(arguments[0])}}}")
        if name in ("sqrt", "abs"):
            return boxes.root(inner) if name == "sqrt" else boxes.bars(inner)
        if name in ("ln", "log") and isinstance(inner, boxes.Fraction):
            return boxes.prefixed(r"\ln", inner)
        if name in _AROUND:
            return Box(inner.tex.join(_AROUND[name]))
        if name == "partial" and len(arguments) == 2:
            top, bottom = (self._factor(each).tex for each in arguments)
            return Box(rf"\frac{{\partial {top}}}{{\partial {bottom}}}")
        return boxes.bracket(inner, before=_BEFORE.get(name) or self(function))

    def _limits(self, span: syntax.Span) -> str:
        if not isinstance(span, syntax.Range):
            return f"_{{{self(span)}}}"
        index = self._name(span.index, ())
        gaps = "".join(rf",\, {index} \ne {self._index(each)}" for each in span.excluded)
        return scripts("", f"{index}={self._index(span.low)}{gaps}", self._index(span.high))

    def _grid(self, spans: Sequence[syntax.Span]) -> str:
        """The limits of a matrix that is given by its general entry."""
        match spans:
            case [syntax.Range(i, low, high, ()), syntax.Range(j) as columns]:
                if columns == syntax.Range(j, low, high):
                    both = ",".join(self._name(index, ()) for index in (i, j))
                    return scripts("", f"{both}={self._index(low)}", self._index(high))
        return f"_{{{self._listed(spans, '; ')}}}"

    def _at_point(self, operator: str, body: Node, approach: syntax.Approach) -> Box:
        point = f"_{{{self(approach.variable)} = {self(approach.point)}}}"
        if operator in ("limit", "residue"):
            head = (
                rf"\lim_{{{self(approach)}}}"
                if operator == "limit"
                else rf"\operatorname*{{Res}}{point}"
            )
            return boxes.headed(head, self._term(body))
        opening, closing = ("[", "]") if operator == "jump" else (r"\langle ", r"\rangle")
        return Box(rf"\left{opening}{self(body)}\right{closing}{point}")

    def _listed(self, nodes: Iterable[Node], between: str = ", ") -> str:
        return between.join(map(self, nodes))

    def _unbroken(self, node: Node) -> str:
        """A matrix, cases, a range or a whole claim."""
        match node:
            case syntax.Question():
                return "?"
            case syntax.Matrix(operator, rows):
                lines = r" \\ ".join(self._listed(row, " & ") for row in rows)
                return rf"{_operator(operator)}\begin{{pmatrix}}{lines}\end{{pmatrix}}"
            case syntax.Cases(branches):
                whens = (self._listed(one.conditions, r" \text{ and } ") for one in branches)
                lines = r" \\ ".join(
                    f"{self(one.value)} & " + (when or r"\text{otherwise}")
                    for one, when in zip(branches, whens, strict=True)
                )
                return rf"\begin{{cases}}{lines}\end{{cases}}"
            case syntax.Range(index, low, high, excluded):
                gaps = "".join(rf" \text{{ except }} {self(each)}" for each in excluded)
                return rf"{self._name(index, ())} = {self(low)}, \dots, {self(high)}{gaps}"
            case syntax.Interval(low, high, excluded):
                return rf"\{{{self(low)}, \dots, {self(high)}\}}{self._without(excluded)}"
            case syntax.Subset(name, excluded):
                return self(name) + self._without(excluded)
            case syntax.Members(indices, pool):
                return "<".join(self._name(one, ()) for one in indices) + rf" \in {self(pool)}"
            case syntax.Subsets(index, pool, size):
                letter = self._name(index, ())
                if size and isinstance(pool, syntax.Interval) and is_from_one(pool):
                    return boxes.subsets(letter, self._index(pool.high), self._index(size))
                count = "" if size is None else rf",\, |{letter}| = {self(size)}"
                return rf"{letter} \subseteq {self(pool)}{count}"
            case syntax.Approach(variable, point, side):
                mark = {"left": "^-", "right": "^+", "": ""}[side]
                target = f"{{{self._factor(point).tex}}}{mark}" if side else self(point)
                return rf"{self(variable)} \to {target}"
            case syntax.Relation((first, *rest), ranges, _, signs, conditions):
                links = zip(signs, map(self, rest), strict=True)
                chain = self(first) + "".join(f" {_SIGNS.get(a, a)} {b}" for a, b in links)
                chain += rf" \text{{ as }} {self(node.approach)}" if node.approach else ""
                chain += r" \text{ weakly}" * node.weakly
                return r", \quad ".join([chain, *map(self, (*ranges, *conditions))])
        raise TypeError(f"{node!r} is not part of a claim")

    def _without(self, excluded: Iterable[Node]) -> str:
        return "".join(rf" \setminus {self._factor(each).tex}" for each in excluded)


def is_from_one(pool: syntax.Interval) -> bool:
    """Whether a set is all of 1, ..., n, which is written [n]."""
    return pool.low == syntax.number("1") and not pool.excluded


def _is_letter(node: Node) -> bool:
    return isinstance(node, Name) or (
        isinstance(node, syntax.Number) and node.value.denominator == 1
    )


def _operator(name: str) -> str:
    return {"det": r"\det", "pf": r"\operatorname{Pf}"}.get(name, "")


def _has_a_constant_factor(product: Indexed) -> bool:
    """Whether a reader could take a factor under the sign ∏ for one that stands outside it."""
    indices = [index for span in product.ranges for index in span.indices]
    return isinstance(product.body, syntax.Multiply) and not all(
        any(syntax.mentions(factor, index) for index in indices) for factor in product.body.factors
    )


def _differentiated(node: Node) -> tuple[Node, str]:
    """What stands under some dt and dx, and their variables from the inside out."""
    if isinstance(node, syntax.Call) and node.function in (Name("dt"), Name("dx")):
        inner, variables = _differentiated(node.arguments[0])
        return inner, variables + node.function.name[1]
    return node, ""


class _BriefTypesetter(TreeTypesetter):
    """With `in_space` each derivative is a subscript, and otherwise that of a name is a dot."""

    def __init__(self, in_space: bool) -> None:
        super().__init__(_accented)
        self._in_space = in_space

    def box(self, node: Node) -> Box:
        inner, variables = _differentiated(node)
        if not variables:
            return super().box(node)
        if not isinstance(inner, Name):
            is_below = self._in_space
            return (
                Box(scripts(self._bracket(inner).tex, variables)) if is_below else super().box(node)
            )
        indices = [*map(self._index, inner.indices)]
        if self._in_space or len(variables) > 2:
            return Box(_accented(inner.name, [*indices, variables]))
        dotted = f"\\{'d' * len(variables)}ot{{{_accented(inner.name)}}}"
        return Box(scripts(dotted, ",".join(indices)))

    def _power(self, base: Node, exponent: Node) -> Box:
        inner, variables = _differentiated(base)
        if variables and isinstance(inner, Name):
            return Box(scripts(self(base), "", self._index(exponent)))
        return super()._power(base, exponent)
