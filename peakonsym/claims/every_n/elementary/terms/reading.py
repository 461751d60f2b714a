"""Turn a syntax tree into a formula with symbolic indices.

Only the forms that are listed here are read. Anything else raises `OutOfReach`. Wherever the
author's formula has a value, the result has the same value.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from itertools import product

from peakonsym.claims.every_n.elementary.terms import derivatives, grids, trees
from peakonsym.claims.every_n.elementary.terms.grids import GeneralMatrix, Quantity, entrywise
from peakonsym.claims.every_n.elementary.terms.integers import (
    SIZE,
    Affine,
    IndexTest,
    OutOfReach,
    Zone,
    between,
    comparing,
    unknown,
    whole,
)
from peakonsym.claims.every_n.elementary.terms.names import Glossary
from peakonsym.claims.every_n.elementary.terms.trees import (
    MINUS_ONE,
    ONE,
    ZERO,
    Defined,
    Tree,
    choose,
    count,
    undefined,
)
from peakonsym.language import syntax
from peakonsym.language.places import shorten
from peakonsym.language.printing import show
from peakonsym.language.records import Claim, Definition, Key, key_of
from peakonsym.language.syntax import Name, Node, Range, Relation

TIME = Tree("name", ("t", "time"))
_KINDS = ("symbols", "reals", "functions")
_DEEPEST = 60  # definitions inside definitions
_MOST_STEPS = 200_000


@dataclass(frozen=True)
class LetterValues:
    """What the indices and arguments stand for at one place in a formula.

    `held` has the arguments x and t of the enclosing definitions. Such an argument acts inside
    other names and derivatives too, so a formula in which that could matter is not read.
    """

    values: Mapping[str, Quantity]
    held: frozenset[str] = frozenset()

    def having(self, name: str, index: Affine) -> "LetterValues":
        return replace(self, values={**self.values, name: count(index)})


NO_LETTERS = LetterValues({})


class TreeReader:
    """Reads formulas in the names of one claim. `sizes` is the zone of the N that are meant."""

    def __init__(self, claim: Claim, sizes: Zone) -> None:
        self.names, self._sizes = Glossary(claim), sizes
        self._depth = self._steps = 0
        self._shapes: dict[Key, tuple[Affine, Affine] | None] = {}

    def value(self, node: Node, letters: LetterValues) -> Quantity:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise OutOfReach("written out, it is too long")
        match node:
            case syntax.Number(value):
                return trees.number(value)
            case Name():
                return self._name(node, None, letters)
            case syntax.Call(function, arguments):
                if self.names.knows(key_of(function)):
                    return self._name(function, arguments, letters)
                return self._function(node, letters)
            case syntax.Add(terms):
                return entrywise(trees.plus, *(self.value(term, letters) for term in terms))
            case syntax.Multiply(factors):
                return grids.multiply(self.value(factor, letters) for factor in factors)
            case syntax.Negative(operand):
                return grids.multiply([MINUS_ONE, self.value(operand, letters)])
            case syntax.Reciprocal(operand):
                return trees.power(self.scalar(operand, letters), MINUS_ONE)
            case syntax.Power(base, exponent):
                return _power(self.value(base, letters), self.scalar(exponent, letters))
            case syntax.Indexed("sum" | "prod" as operator, body, spans):
                return self._series(operator, body, spans, letters)
            case syntax.Indexed("matrix", body, (Range(excluded=()) as rows, Range(excluded=()))):
                return self._matrix(body, rows, node.ranges[1], letters)
            case syntax.Matrix("" | "det" as operator, rows) if len(set(map(len, rows))) == 1:
                matrix = grids.written([[self.scalar(at, letters) for at in row] for row in rows])
                return grids.determinant(matrix) if operator else matrix
            case syntax.Cases(branches):
                return self._cases(branches, node.ordered, letters)
        raise _unread(node)

    def scalar(self, node: Node, letters: LetterValues) -> Tree:
        return grids.scalar(self.value(node, letters))

    def index(self, node: Node, letters: LetterValues) -> Affine:
        if (index := trees.as_index(self.scalar(node, letters))) is None:
            raise OutOfReach(f"the index {shorten(show(node))} is not linear")
        return index

    def tests(self, conditions: Sequence[Relation], letters: LetterValues) -> list[IndexTest]:
        return [
            comparing(self.index(left, letters), link.signs[0], self.index(right, letters))
            for condition in conditions
            for link in condition.links()
            for left, right in [link.sides]
        ]

    def inside(
        self, span: Range | syntax.Interval, index: Affine, letters: LetterValues
    ) -> list[IndexTest]:
        """The tests that put an index in a range."""
        ends = between(self.index(span.low, letters), index, self.index(span.high, letters))
        return [*ends, *(comparing(index, "!=", self.index(at, letters)) for at in span.excluded)]

    def _series(
        self, operator: str, body: Node, spans: Sequence[syntax.Span], letters: LetterValues
    ) -> Quantity:
        if not spans:
            return self.value(body, letters)
        span, *rest = spans
        if isinstance(span, syntax.Members) and isinstance(span.pool, syntax.Interval):
            pool, first = span.pool, span.indices[0]
            if any(syntax.mentions(pool, index) for index in span.indices):
                raise _unread(span)
            later = replace(pool, low=syntax.add([Name(first), syntax.Number(Fraction(1))]))
            rest = [syntax.Members(span.indices[1:], later)] * (len(span.indices) > 1) + rest
            span = Range(first, pool.low, pool.high, pool.excluded)
        if not isinstance(span, Range):
            raise OutOfReach("it has a sum or product over subsets")
        low, high = self.index(span.low, letters), self.index(span.high, letters)

        def term(index: Affine) -> Quantity:
            value = self._series(operator, body, rest, letters.having(span.index, index))
            neutral: Quantity = ZERO
            if operator == "prod":
                neutral = ONE if isinstance(value, Tree) else grids.identity(value.height)
            allowed = self.inside(span, index, letters)[2:]
            return entrywise(partial(choose, allowed), value, neutral) if allowed else value

        if (indices := grids.few(low, high)) is not None:
            terms = [*map(term, indices)]
            return entrywise(trees.plus, *terms) if operator == "sum" else grids.multiply(terms)
        general = term(unknown(index := trees.fresh(span.index)))
        if isinstance(general, GeneralMatrix) and any(end.slope(index) for end in general.shape):
            raise OutOfReach("the size of a matrix depends on an index")
        if operator == "prod":
            return grids.product(index, low, high, general)
        return entrywise(partial(trees.total, index, low, high), general)

    def _matrix(
        self, body: Node, rows: Range, columns: Node, letters: LetterValues
    ) -> GeneralMatrix:
        assert isinstance(columns, Range)
        if syntax.mentions(columns, rows.index) or rows.index == columns.index:
            raise _unread(columns)
        top, left = (self.index(span.low, letters) - 1 for span in (rows, columns))

        def entry(i: Affine, j: Affine) -> Tree:
            inner = letters.having(rows.index, top + i).having(columns.index, left + j)
            return self.scalar(body, inner)

        bottom, right = (self.index(span.high, letters) for span in (rows, columns))
        return GeneralMatrix(bottom - top, right - left, cache(entry))

    def _cases(
        self, branches: Sequence[syntax.Branch], ordered: bool, letters: LetterValues
    ) -> Quantity:
        options = [
            (self.tests(branch.conditions, letters), self.value(branch.value, letters))
            for branch in branches
        ]
        stated = [at for at, branch in enumerate(branches) if branch.conditions and not ordered]
        rivals = [(one, two) for one in stated for two in stated if one < two]
        return _first_of(options, rivals, "a formula by cases")

    def _function(self, node: syntax.Call, letters: LetterValues) -> Quantity:
        name, (first, *rest) = node.function.name, node.arguments
        if node.function.indices or name in letters.values:
            raise _unread(node)
        if name in ("dt", "partial") and letters.held:
            raise OutOfReach("it has a derivative inside a definition with the argument x or t")
        match name:
            case "dt":
                value = self.value(first, letters)
                return entrywise(lambda f: trees.keeping(self.in_time(f), f, "dt"), value)
            case "partial":
                return self._partial(first, rest[0], letters)
            case "det" | "trace" | "transpose":
                operation = {"det": grids.determinant, "trace": grids.trace}.get(name)
                return (operation or grids.transpose)(self.value(first, letters))
            case "entry":
                place = (self.index(at, letters) for at in rest)
                return grids.entry_of(self.value(first, letters), *place)
            case "identity":
                return grids.identity(self.index(first, letters))
            case "kronecker":
                gap = self.index(first, letters) - self.index(rest[0], letters)
                return choose([IndexTest(gap, "=")], ONE, ZERO)
            case "min" | "max":
                one, two = self.index(first, letters), self.index(rest[0], letters)
                is_first = comparing(one, "<=" if name == "min" else ">=", two)
                return choose([is_first], count(one), count(two))
            case "factorial":
                last, index = self.index(first, letters), trees.fresh("j")
                value = trees.product(index, whole(1), last, [count(unknown(index))])
                return choose([IndexTest(last)], value, undefined("a factorial"))
        if name not in (*derivatives.REAL_FUNCTIONS, "sqrt"):
            raise _unread(node)
        argument = self.scalar(first, letters)
        if name in ("sign", "abs") and (at := trees.as_index(argument)) is not None:
            sign = choose([IndexTest(at - 1)], ONE, choose([IndexTest(at)], ZERO, MINUS_ONE))
            return sign if name == "sign" else trees.times(sign, argument)
        return derivatives.applied(name, argument)

    def _partial(self, operand: Node, by: Node, letters: LetterValues) -> Quantity:
        member = by
        while isinstance(member, syntax.Call) and member.function == Name("dt"):
            member = member.arguments[0]
        is_declared = isinstance(member, Name) and key_of(member) in self.names.declared
        if not is_declared or member in (Name("x"), *map(Name, letters.values)):
            raise OutOfReach(f"it has a partial derivative by {shorten(show(by))}")

        def slope(variable: Tree, term: Tree) -> Tree:
            if variable.kind == "keep":
                return trees.keeping(slope(variable.parts[0], term), variable.parts[1])
            if variable.kind == "if":
                return choose(variable.tests, *(slope(part, term) for part in variable.parts))
            if trees.under_rates(variable)[0].kind != "name" or variable not in own:
                return undefined(f"the derivative by {show(by)}")
            return trees.keeping(derivatives.partial(term, variable), term, "partial")

        assert isinstance(member, Name)
        indices = tuple(self.index(at, letters) for at in member.indices)
        variable, order = self.scalar(by, letters), sum(n == Name("dt") for n in syntax.walk(by))
        own = [Tree("name", (member.name, kind), indices) for kind in _KINDS]
        for _ in range(order):
            own = [Tree("rate", parts=(each,)) for each in own]
        return entrywise(partial(slope, variable), self.value(operand, letters))

    def _name(self, node: Name, given: Sequence[Node] | None, letters: LetterValues) -> Quantity:
        key, names = key_of(node), self.names
        if not node.indices and node.name in letters.values and given is None:
            return letters.values[node.name]
        if key == ("N", 0):
            return count(SIZE)
        if key == ("t", 0) or (key == ("pi", 0) and not names.knows(key)):
            return TIME if node.name == "t" else Tree("name", ("pi", "pi"))
        if not names.knows(key) or (key == ("x", 0) and "x" in letters.held):
            raise _unread(node)
        letters_wanted = names.cases[key][0].arguments if key in names.cases else ()
        arguments = [self.value(argument, letters) for argument in given or ()]
        if not letters_wanted and arguments == [TIME]:
            arguments = []
        if len(arguments) != len(letters_wanted):
            raise OutOfReach(f"it takes {shorten(show(node))} at another time or place")
        if any(
            one == "t" and at != TIME for one, at in zip(letters_wanted, arguments, strict=True)
        ):
            raise OutOfReach(f"it takes {shorten(show(node))} at another time")
        indices = [self.scalar(index, letters) for index in node.indices]
        return _at_indices(node, indices, lambda at: self._use(key, at, arguments, letters.held))

    def _use(
        self, key: Key, at: tuple[Affine, ...], arguments: Sequence[Quantity], held: frozenset[str]
    ) -> Quantity:
        names = self.names
        if key in names.folded:
            if held:
                raise OutOfReach(f"it uses {key[0]} in a definition with the argument x or t")
            return Tree("folded", Defined(key[0]), at)
        if key not in names.recursions:
            return self.written_out(key, at, arguments, held)
        if held:
            raise OutOfReach(f"the recursion for {key[0]} has the argument x or t")
        parts = tuple(map(grids.scalar, arguments))

        def entry(place: tuple[int, int] | None) -> Tree:
            return Tree("recursion", Defined(key[0], place, names.is_total(key)), at, parts)

        if (shape := self._shape(key, arguments)) is None:
            return entry(None)
        rows, columns = (range(end.constant) for end in shape)
        return grids.written([[entry((i, j)) for j in columns] for i in rows])

    def _shape(self, key: Key, arguments: Sequence[Quantity]) -> tuple[Affine, Affine] | None:
        """A guess from a case that is not recursive. `unfolded` checks it at each use."""
        if key not in self._shapes:
            self._shapes[key] = None
            for case in self.names.cases[key]:
                if self.names.recursions.isdisjoint(map(key_of, syntax.free_names(case.body))):
                    values = {name: count(unknown(trees.fresh(name))) for name in case.variables}
                    given = dict(zip(case.arguments, arguments, strict=True))
                    value = self.value(case.body, LetterValues({**values, **given}))
                    if isinstance(value, GeneralMatrix) and value.places:
                        self._shapes[key] = value.shape
        return self._shapes[key]

    def unfolded(self, atom: Tree) -> Tree:
        """A recursion or a folded name, with its definition put in once."""
        key, place = _key(atom), atom.label.entry
        value = self.written_out(key, atom.indices, atom.parts, frozenset())
        if isinstance(value, Tree) and (place is None or value.kind == "undefined"):
            return value
        if isinstance(value, Tree) or value.shape != self._shapes.get(key):
            raise OutOfReach(f"the values of {key[0]} are not shown to have one shape")
        return value.at(*place)

    def entries(self, atom: Tree) -> list[Tree]:
        """The definition of a recursion put in once, for each entry if it is a matrix."""
        if (shape := self._shapes.get(_key(atom))) is None:
            return [self.unfolded(atom)]
        places = product(*(range(end.constant) for end in shape))
        return [self.unfolded(replace(atom, label=atom.label._replace(entry=at))) for at in places]

    def is_numeric(self, term: Tree) -> bool:
        """Whether a term leads to no declared or built-in name, and not to t."""
        return not any(
            part.kind in ("name", "folded")
            or (part.kind == "recursion" and self.names.has_unknowns(_key(part)))
            for part in trees.everything_in([term])
        )

    def leads_to(self, part: Tree, name: Tree) -> bool:
        """Whether a part is a member of the name's family, or may hide one."""
        if part.kind == "recursion":
            return self.names.reaches(_key(part), (name.label[0], len(name.indices)))
        is_hidden = part.kind == "rate" and trees.under_rates(part)[0].kind != "name"
        return is_hidden or part.kind == "folded" or part.label == name.label

    def written_out(
        self, key: Key, at: tuple[Affine, ...], arguments: Sequence[Quantity], held: frozenset[str]
    ) -> Quantity:
        """A declared member, or else the case of the definition that applies."""
        options: list[tuple[list[IndexTest], Quantity]] = []
        for each in self.names.declared.get(key, ()):
            if each.kind not in _KINDS:
                raise OutOfReach(f"{key[0]} is declared under `{each.kind}:`")
            pairs = zip(each.extents, at, strict=True)
            tests = [test for span, i in pairs for test in self.inside(span, i, NO_LETTERS)]
            options.append((tests, Tree("name", (key[0], each.kind), at)))
        members, fitting = [value for _, value in options], []
        for case in sorted(self.names.cases.get(key, ()), key=_precedence):
            tests, letters = self._match(case, at)
            if self._may_hold(tests):
                fitting.append(case)
                options.append((tests, self._body(case, letters, arguments, held)))
        rivals = [
            (one, two)
            for two in range(len(options))
            for one in range(two)
            if (
                options[one][1] != options[two][1]
                if one < len(members)
                else _are_rivals(fitting[one - len(members)], fitting[two - len(members)])
            )
        ]
        return _first_of(options, rivals, key[0])

    def _may_hold(self, tests: Sequence[IndexTest]) -> bool:
        return all(self._sizes.truth(test) is not False for test in tests)

    def _body(
        self,
        case: Definition,
        letters: LetterValues,
        given: Sequence[Quantity],
        held: frozenset[str],
    ) -> Quantity:
        if len(given) != len(case.arguments):
            raise _unread(case.head)
        arguments = dict(zip(case.arguments, given, strict=True))
        held |= {"x", "t"}.intersection(arguments)
        with self._deeper(case):
            value = self.value(case.body, LetterValues({**letters.values, **arguments}, held))
        for name, argument in arguments.items():
            if isinstance(argument, Tree) and not syntax.mentions(case.body, name):
                value = entrywise(partial(trees.keeping, unused=argument), value)
        return value

    @contextmanager
    def _deeper(self, case: Definition) -> Iterator[None]:
        if self._depth >= _DEEPEST:
            raise OutOfReach(f"the definition or ODE of {case.head.name} nests too deeply")
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def _match(
        self, case: Definition, at: Sequence[Affine]
    ) -> tuple[list[IndexTest], LetterValues]:
        """The tests under which a case applies, and the values of its variables."""
        tests, letters = [], NO_LETTERS
        for pattern, name, index in zip(case.head.indices, case.variables, at, strict=True):
            if not name:
                tests.append(comparing(self.index(pattern, letters), "=", index))
                continue
            line = self.index(pattern, letters.having(name, unknown(free := trees.fresh(name))))
            if (solution := (line - index).solved_for(free)) is None:
                raise OutOfReach(f"the definition of {show(case.head)} skips some indices")
            letters = letters.having(name, solution)
        for span in case.ranges:
            tests += self.inside(span, self.index(Name(span.index), letters), letters)
        return tests + self.tests(case.conditions, letters), letters

    def in_time(self, term: Tree) -> Tree:
        return derivatives.in_time(term, self._rate)

    def _rate(self, atom: Tree) -> Tree:
        (inner, order), rate = trees.under_rates(atom), Tree("rate", parts=(atom,))
        if inner.kind != "name":
            return rate if any(map(self.moves, trees.everything_in([inner]))) else ZERO
        if inner.label[1] != "functions":
            return ONE if inner == TIME else ZERO
        options: list[tuple[list[IndexTest], Quantity]] = []
        for case in self.names.odes.get((inner.label[0], len(inner.indices)), ()):
            tests, letters = self._match(case, inner.indices)
            if self._may_hold(tests):
                is_given = case.order == order + 1
                body = self._body(case, letters, (), frozenset()) if is_given else rate
                options.append((tests, body))
        rivals = [(one, two) for two in range(len(options)) for one in range(two)]
        return grids.scalar(_first_of([*options, ([], rate)], rivals, f"dt({inner.label[0]})"))

    def moves(self, part: Tree) -> bool:
        if part.kind in ("recursion", "folded"):
            return self.names.moves(_key(part))
        return part.kind == "name" and part.label[1] in ("functions", "time")


def _key(atom: Tree) -> Key:
    return atom.label.name, len(atom.indices)


def _precedence(case: Definition) -> tuple[int, bool]:
    """The case with the fewest variables applies, and among those one with a range or condition."""
    return case.generality, not (case.ranges or case.conditions)


def _are_rivals(first: Definition, second: Definition) -> bool:
    """Whether the two may not both apply. In a manuscript only a single value overrides a case."""
    is_overriding = first.domain is None or first.generality == 0
    return _precedence(first) == _precedence(second) or not is_overriding


def _first_of(
    options: Sequence[tuple[list[IndexTest], Quantity]],
    rivals: Sequence[tuple[int, int]],
    name: str,
) -> Quantity:
    """The first value whose tests hold. There is none where the tests of two rivals both hold."""
    clashes = [(options[one][0] + options[two][0], undefined(name)) for one, two in rivals]
    result: Quantity = undefined(name)
    for tests, value in reversed([*clashes, *options]):
        result = entrywise(partial(choose, tests), value, result)
    return result


def _at_indices(
    node: Name, indices: Sequence[Tree], use: Callable[[tuple[Affine, ...]], Quantity]
) -> Quantity:
    """A name at indices that are linear, or linear by cases as min(i, j) is."""
    for at, index in enumerate(indices):
        if index.kind == "if":
            choices = ([*indices[:at], part, *indices[at + 1 :]] for part in index.parts)
            values = (_at_indices(node, choice, use) for choice in choices)
            return entrywise(partial(choose, index.tests), *values)
    linear = tuple(at for at in map(trees.as_index, indices) if at is not None)
    if len(linear) < len(indices):
        raise OutOfReach(f"an index of {shorten(show(node))} is not linear")
    return use(linear)


def _power(base: Quantity, exponent: Tree) -> Quantity:
    """A power with an index for its exponent is a product, so that induction can reach it."""
    if isinstance(base, GeneralMatrix):
        return grids.power(base, exponent)
    if exponent.kind != "count":
        return trees.power(base, exponent)
    last, index = exponent.indices[0], trees.fresh("j")
    upper, lower = (trees.product(index, whole(1), end, [base]) for end in (last, last * -1))
    value = choose([IndexTest(last)], upper, trees.power(lower, MINUS_ONE))
    return trees.keeping(value, base)


def _unread(node: Node) -> OutOfReach:
    return OutOfReach(f"it contains {shorten(show(node))}")
