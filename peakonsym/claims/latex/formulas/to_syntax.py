"""Give a layout its meaning as a syntax tree, and refuse whatever has two meanings.

This module reads sums, products and brackets. Names, functions, series and derivatives each have a
module of their own, which has its parts read here through the interface `PartReader`.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from peakonsym.claims.latex.formulas import derivatives, ellipses
from peakonsym.claims.latex.formulas.derivatives import T, differentiated
from peakonsym.claims.latex.formulas.ellipsis_patterns import DOTS, unclear
from peakonsym.claims.latex.formulas.hidden_braces import HiddenBracesError, is_time, ungrouped
from peakonsym.claims.latex.formulas.layout import (
    FactorAndEnd,
    Item,
    Items,
    Sum,
    Text,
    lone_item,
    run_of,
)
from peakonsym.claims.latex.formulas.linear_forms import ONE
from peakonsym.claims.latex.formulas.names import Names
from peakonsym.claims.latex.formulas.notations import (
    calculus,
    grids,
    peaks,
    plain_brackets,
    poisson,
    special_names,
)
from peakonsym.claims.latex.formulas.notations.applications import TIME_ADVICE, read_name
from peakonsym.claims.latex.formulas.notations.continued_fractions import read_continued_fraction
from peakonsym.claims.latex.formulas.notations.functions import read_function, read_table
from peakonsym.claims.latex.formulas.notations.scripts import with_scripts
from peakonsym.claims.latex.formulas.notations.sums_and_products import (
    last_indices,
    loose_end,
    read_series,
)
from peakonsym.claims.latex.formulas.rewriting import either
from peakonsym.claims.latex.formulas.time_dependence import moves
from peakonsym.claims.latex.tex.commands import MATRICES
from peakonsym.claims.latex.tex.lexemes import too_deep
from peakonsym.language import limits, syntax
from peakonsym.language.places import ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import Key, key_of
from peakonsym.language.syntax import Name, Node, Power, Span, call, multiply

_SIGNS = ("TIMES", "SLASH")
_ENCLOSING = {"|": "abs", "⌊": "floor", "⌈": "ceil"}
_CELLS = {"": grids.BLANK, "⋱": grids.DIAGONAL_DOTS}


class Reader:
    """Reads the formulas of one scope.

    `bound` has the indices of the sums around the part that is being read, and `free` the letters
    that have a value in the whole formula. `last_index` is where a sum with no limits ends.
    `variables` has those of the limits and the integrals around the part.
    """

    def __init__(self, names: Names) -> None:
        self.names, self._depth = names, 0
        self.bound: list[str] = []
        self.variables: list[Name] = []
        self.free: set[str] = set()
        self.last_index: Node = Name("N")
        self.has_guessed = False  # which letters a sum runs over, without knowing `free`
        self.is_sure = True  # that a letter with a range in the scope may be meant to have it here
        self.beside_dots = False
        self.bracketed: set[Key] = set()  # the unknown names that a round bracket has followed
        self._bare: set[Key] = set()  # the functions that this formula writes with no arguments
        self._on_sums: dict[Key, Item] = {}  # and those that it writes before a bracketed sum
        self._previews: dict[int, tuple[Text, Node]] = {}  # by the id of the text

    def sides(self, sums: Sequence[Sum], ranged: Iterable[str], defines: bool) -> list[Node]:
        """The sides of one formula. `ranged` has the letters that get their values beside it."""
        self.free, self.has_guessed, self.is_sure = set(ranged), False, False
        self._bare, self._on_sums = set(), {}
        sides = list(map(self.entry, sums))
        if self.has_guessed:
            found = (name for side in sides for name in syntax.free_names(side))
            self.free |= {name.name for name in found if not name.indices}
            self.is_sure = not defines
            sides = list(map(self.entry, sums))
        for key in sorted(self._bare & self._on_sums.keys()):
            readings = f"the value of {key[0]} at the bracket", f"{key[0]} times the bracket"
            advice = "Write \\cdot for a product, or give the function its argument everywhere."
            raise ambiguous(*readings, advice, self._on_sums[key].place)
        for side in sides:
            syntax.check_depth(side)
        return list(map(peaks.at_deltas, sides))

    def note_use(self, function: Name, on_sum: Item | None, bare: bool) -> None:
        if bare:
            self._bare.add(key_of(function))
        elif on_sum:
            self._on_sums[key_of(function)] = on_sum

    @contextmanager
    def binding(self, spans: Sequence[Span]) -> Iterator[None]:
        outer = self.bound
        self.bound = [*outer, *(index for span in spans for index in span.indices)]
        try:
            yield
        finally:
            self.bound = outer

    @contextmanager
    def varying(self, variable: Name) -> Iterator[None]:
        self.variables.append(variable)
        try:
            yield
        finally:
            self.variables.pop()

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Read a part of another formula, in which this one's letters have no values."""
        outer = self.bound, self.variables, self.free, self.is_sure
        self.bound, self.variables, self.free, self.is_sure = [], [], set(), False
        try:
            yield
        finally:
            self.bound, self.variables, self.free, self.is_sure = outer

    @contextmanager
    def _noting_dots(self, items: Iterable[Item]) -> Iterator[None]:
        outer = self.beside_dots
        self.beside_dots |= any(item.kind == "DOTS" and item.text for item in items)
        try:
            yield
        finally:
            self.beside_dots = outer

    def preview(self, text: Text) -> Node:
        """An expression that is about to be read again, which then takes no time.

        Otherwise each bracket of a(1 + a(1 + ...)) would double the work.
        """
        self._previews.pop(id(text), None)
        self._previews[id(text)] = text, (node := self.expression(text))
        return node

    def expression(self, text: Text) -> Node:
        if id(text) in self._previews:
            return self._previews.pop(id(text))[1]
        if len(text) > 1 or text[0].relations:
            place = text[0].relations[0].place if text[0].relations else text[1].place
            raise ReadError("syntax error: one expression is expected here", place)
        return self.sum(text[0].sums[0])

    def entry(self, total: Sum) -> Node:
        """An expression, or an ellipsis that stands for several."""
        if (item := lone_item(total)) and item.kind == "DOTS" and item.is_bare:
            return replace(DOTS, place=item.place)
        return self.sum(total)

    def entries(self, text: Text) -> tuple[Node, ...]:
        """What commas separate."""
        return tuple(
            self.expression((chain,)) if chain.relations else self.entry(chain.sums[0])
            for chain in text
        )

    def sum(self, total: Sum) -> Node:
        terms: list[Node] = []
        summed: dict[str, int] = {}  # the index of each open-ended \sum so far, and its term
        limit: Node | None = None  # the last term with a \lim, which could be taken to run on
        with self._noting_dots(term.items[0] for term in total):
            for term in total:
                is_gap = len(total) > 1 and [item.text for item in term.items] == ["..."]
                node = (
                    replace(DOTS, place=term.place)
                    if is_gap
                    else self._term(term.items, term.negative)
                )
                signed = syntax.Negative(node, place=term.place) if term.negative else node
                for name in syntax.free_names(node) if summed else ():
                    if not name.indices and name.name in summed:
                        whole = show(syntax.add([*terms[summed[name.name] :], signed]))
                        inside = f"the same, with {show(node)} under the sum over {name.name}"
                        advice = "Add brackets, or rename the index."
                        raise ambiguous(whole, inside, advice, name.place)
                if limit is not None:
                    calculus.check_reach(limit, node, self.names)
                if any(item.kind == "OPERATOR" for item in term.items):
                    summed |= dict.fromkeys(last_indices(node), len(terms))
                if calculus.is_open_ended(term.items):
                    limit = node
                terms.append(signed)
        return ellipses.sum_of(terms)

    def _term(self, items: Items, negative: bool) -> Node:
        try:
            return self.product(derivatives.with_fractions(ungrouped(items, negative)))
        except HiddenBracesError as hidden:
            group = hidden.group
            visible = [
                replace(i, kind="OPEN", text="(") if i.kind == "LBRACE" else i for i in items
            ]
            inner = show(self.expression(group.parts[0]))
            printed = f"what is printed, which has no brackets around {inner}"
            bracketed = f"({inner})"
            if visible != list(items):
                bracketed = "-" * negative + show(multiply([self.product(visible)]), 1)
            advice = "Braces do not show; use brackets."
            raise ambiguous(bracketed, printed, advice, group.place) from None

    def product(self, items: Items) -> Node:
        self._depth += 1
        try:
            if self._depth > 2 * limits.NESTING:
                raise too_deep(items[0].place)
            return self._factors(special_names.with_operators(items, self.names))
        finally:
            self._depth -= 1

    def _factors(self, items: Items) -> Node:
        factors: list[Node] = []
        at = 0
        while at < len(items):
            sign = items[at] if factors and items[at].kind in _SIGNS else None
            if sign and (at + 1 == len(items) or not sign.is_bare):
                raise ReadError(f"syntax error: this {sign.text} lacks a factor", sign.place)
            is_series = items[at + bool(sign)].kind == "OPERATOR"
            factor, at = self._factor(items, at + bool(sign))
            if at < len(items) and is_time(items[at]) and not isinstance(factor, syntax.Number):
                factor, at = self._evaluated(factor, items[at]), at + 1
            if sign and sign.kind == "SLASH":
                if at < len(items):
                    raise self._long_denominator(factors, factor, self.rest(items[at:]), sign)
                if is_series and (parts := loose_end(factor)):
                    raise self._long_denominator(factors, *parts, sign)
                factor = syntax.Reciprocal(factor, place=factor.place)
            factors.append(factor)
        return ellipses.product_of(factors)

    def _evaluated(self, factor: Node, bracket: Item) -> Node:
        """`(t)` or `(0)` after a bracket, a fraction or a power."""
        time = self.expression(bracket.parts[0])
        value = call("at", factor, time, place=factor.place)
        in_space = time != T and self.names.scope.setting.has_fields
        if in_space or not moves(factor, self.names, by_t=time != T):
            raise either(value, multiply([factor, time]), bracket.place, TIME_ADVICE)
        return self.scripted(value, bracket)

    def rest(self, items: Items) -> Node:
        """The factors that follow some factor, for showing how else a formula could be read."""
        if items[0].kind not in _SIGNS or len(items) == 1:
            return self.product(items)
        rest = self.product(items[1:])
        return syntax.Reciprocal(rest) if items[0].kind == "SLASH" else rest

    def _long_denominator(self, top: list[Node], first: Node, rest: Node, slash: Item) -> ReadError:
        long = syntax.divide(multiply(top), multiply([first, rest]))
        short = multiply([*top, syntax.Reciprocal(first), rest])
        return either(long, short, slash.place, "Add brackets, or use \\frac.")

    def _factor(self, items: Items, at: int) -> FactorAndEnd:
        item = items[at]
        if derivatives.is_operator(item):
            return derivatives.read_operator(self, items[at:]), len(items)
        for notation in (peaks.read_peak, special_names.read_special_name):
            if found := notation(self, items, at):
                return found
        if item.is_name:
            return read_name(self, items, at)
        if item.kind == "CONJUGATE":
            node, end = read_name(self, [replace(item, kind="NAME"), *items[at + 1 :]], 0)
            return special_names.conjugate(node, self.names, item.place, is_letter=True), at + end
        if item.kind == "OPERATOR" and item.text in calculus.OPERATORS:
            return calculus.read_operator(self, items, at)
        if item.kind == "FUNCTION":
            return read_function(self, items, at)
        if item.kind == "OPERATOR":
            return read_series(self, items, at)
        if item.kind == "DOTS":
            if item.text != "..." or not item.is_bare or (at and items[at - 1].kind == "SLASH"):
                raise unclear(item.place)
            return replace(DOTS, place=item.place), at + 1
        if item.is_bracket("|") and len(item.lower or ()) > 1:
            return read_table(self, "det", replace(item, text="("), item), at + 1
        if item.is_bracket("([") and item.lower and any(chain.relations for chain in item.lower):
            if len(item.lower) == 1 and item.lower[0].signs == "=" and not item.upper:
                return plain_brackets.read_substitution(self, item, item.lower[0]), at + 1
            return read_table(self, "matrix", item, item), at + 1
        if item.kind == "NUMBER" and item.is_bare and at + 1 < len(items):
            plain_brackets.check_after_number(self, item, items[at + 1])
        node = self.core(item)
        if at + 1 < len(items):
            derivatives.check_bracket_after(self, item, node, items[at + 1])
        if item.is_bracket("[{") and not item.lower:
            plain_brackets.check_square(self, item, node)
        return self.scripted(node, item), at + 1

    def core(self, item: Item) -> Node:
        """An item that is complete by itself, without its scripts."""
        place = item.place
        if item.tree is not None:
            return item.tree
        if item.kind == "NUMBER":
            return syntax.number(item.text, place)
        if grid := self.grid(item, "|"):
            return self.matrix(grid, "det")
        if grid := self.grid(item, "(["):
            return self.matrix(grid, "")
        if item.kind == "BEGIN":
            raise ReadError("a matrix needs its brackets or bars", place)
        if not item.parts:
            raise ReadError(f"syntax error: unexpected {item.text!r}", place)
        if (derivative := derivatives.read_quotient(self, item)) is not None:
            return derivative
        if item.is_bracket("([") and len(item.parts[0]) > 1:
            return self._list(item)
        if item.is_bracket("{") and len(item.parts[0]) == 2:
            return poisson.read_bracket(self, item)
        if item.text == "frac" and (fraction := read_continued_fraction(self, item)):
            return fraction
        parts = [self.expression(part) for part in item.parts]
        match item.kind, item.text:
            case "UNARY", "conj":
                return special_names.conjugate(parts[0], self.names, place, is_letter=False)
            case "BINARY", "frac":
                return syntax.divide(*parts)
            case "BINARY", "sqrt":
                return Power(parts[1], syntax.divide(ONE, parts[0]), place=place)
            case ("BINARY" | "UNARY", "binomial" | "sqrt"):
                return call(item.text, *parts, place=place)
            case "OPEN", shape if shape in _ENCLOSING:
                return call(_ENCLOSING[shape], *parts, place=place)
            case "UNARY", dots:
                if isinstance(parts[0], Power) and run_of(item.parts[0])[0].is_name:
                    readings = "the derivative of the power", "the power of the derivative"
                    raise ambiguous(*readings, "Put the dot on the letter alone.", place)
                return differentiated(parts[0], [T] * dots.count("d"), place)
        return parts[0]

    def _list(self, bracket: Item) -> Node:
        """[A, B] is a commutator, and (p, q) a row vector."""
        entries = self.entries(bracket.parts[0])
        if bracket.text == "[" and len(entries) == 2 and DOTS not in entries:
            return call("[,]", *entries, place=bracket.place)
        return grids.matrix_of([entries], "", bracket.place)

    def grid(self, item: Item, shapes: str) -> Item | None:
        """The environment of a displayed matrix, if it stands in one of these kinds of bracket."""
        shape, grid = MATRICES.get(item.text, ""), item
        if item.kind == "OPEN" and len(inside := run_of(item.parts[0])) == 1 and inside[0].is_bare:
            shape, grid = item.text + MATRICES.get(inside[0].text, ""), inside[0]
        fits = shape == "|" if shapes == "|" else shape and set(shape) <= set(shapes)
        return grid if grid.kind == "BEGIN" and fits else None

    def matrix(self, grid: Item, operator: str) -> Node:
        def cell(total: Sum) -> Node:
            item = lone_item(total)
            is_filler = item is not None and item.kind == "DOTS" and item.text in _CELLS
            return _CELLS[item.text] if item and is_filler else self.entry(total)

        with self._noting_dots(total[0].items[0] for row in grid.rows for total in row):
            return grids.matrix_of([[*map(cell, row)] for row in grid.rows], operator, grid.place)

    def scripted(self, node: Node, item: Item) -> Node:
        return with_scripts(self, node, item)

    def name(
        self, items: Items, at: int = 0, defining: bool = False
    ) -> tuple[Name, Item, tuple[str, ...], int]:
        """A name with its indices, an item with the scripts that are left, the variables of a
        subscript that differentiates, and the place of the next item.
        """
        item = items[at]
        if item.primed and (primed := item.text + "prime" * item.dots) in self.names.counts:
            item = replace(item, text=primed, dots=0, primed=False)
        scripted = self.names.read(item, defining=defining, bound=self.bound)
        indices, rest = scripted.indices, replace(item, lower=None, upper=scripted.power)
        if scripted.wants_square_index:
            if at + 1 == len(items) or not items[at + 1].is_bracket("["):
                raise ReadError(f"{item.text} is written {item.text}_n^r[k]", item.place)
            at += 1
            indices = (*indices, items[at].parts[0])
            rest = replace(items[at], dots=item.dots + items[at].dots)
        name = Name(scripted.name, tuple(map(self.expression, indices)), place=item.place)
        return name, rest, scripted.by, at + 1
