"""Give a syntax tree its value at one N: an unevaluated SymPy tree in the sums and parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.claims import arithmetic, limits, syntax
from peakonsym.claims.name_checks import circular
from peakonsym.claims.places import ReadError, shorten
from peakonsym.claims.records import Claim, Definition, Key, key_of
from peakonsym.claims.settings import Size
from peakonsym.claims.syntax import Name, Node, Range
from peakonsym.claims.vocabulary import NeedsNumberError, builtin_value
from peakonsym.equations import EQUATIONS, symbols

Values = Mapping[str, Expr]  # of the indices and arguments that are bound
_Use = tuple[str, tuple[Expr, ...], tuple[Expr, ...]]  # a name, its indices and its arguments


class Binder:
    """Writes out the sums, products and definitions of one claim. With n = "all", N is a symbol.

    `used` gathers the definitions that were needed, and `skew` the sums a_ij + a_ji that must
    vanish for a written matrix to have a Pfaffian. `rivals` has the differences, which must vanish
    too, between cases of a manuscript's definition that both apply.
    """

    def __init__(self, claim: Claim, n: Size) -> None:
        self.used: set[Definition] = set()
        self.skew: list[tuple[Expr, Node]] = []
        self.rivals: list[tuple[Expr, ReadError]] = []
        self._setting, self._symbolic = claim.setting, n == "all"
        self.train = None if self._symbolic else claim.setting.train(n)
        self._n = symbols.N if self._symbolic else sympy.Integer(n or 0)
        self._cases: dict[Key, list[Definition]] = {}
        for case in claim.definitions:
            self._cases.setdefault(case.key, []).append(case)
        self._known: dict[_Use, Expr] = {}
        self._open: dict[_Use, None] = {}  # the definitions being written out, outermost first
        self._degrees: dict[Expr, Fraction] = {}  # the product of nested exponents, where over 1
        self._steps, self._repeats = 0, 1

    def value(self, node: Node, values: Values) -> Expr:
        self._steps += 1
        try:
            if self._steps > limits.STEPS:
                raise _too_long()
            return self._value(node, values)
        except ReadError:
            raise
        except InputError as error:
            raise ReadError(str(error), node.place) from None

    def _value(self, node: Node, values: Values) -> Expr:
        match node:
            case syntax.Number(number):
                return sympy.Rational(number.numerator, number.denominator)
            case Name():
                return self._name(node, (), values)
            case syntax.Call(function, arguments):
                return self._call(function, [self.value(a, values) for a in arguments], values)
            case syntax.Add(terms):
                return self._noted(arithmetic.add([self.value(term, values) for term in terms]))
            case syntax.Multiply(parts):
                return self._noted(arithmetic.multiply([self.value(p, values) for p in parts]))
            case syntax.Negative(operand):
                return self._noted(arithmetic.negative(self.value(operand, values)))
            case syntax.Reciprocal(operand):
                return self._noted(arithmetic.power(self.value(operand, values), S.NegativeOne))
            case syntax.Power(base, exponent):
                parts = self.value(base, values), self.value(exponent, values)
                return self._noted(arithmetic.power(*parts))
            case syntax.Indexed("sum" | "prod" as operator, body, ranges):
                operands = [self.value(body, inner) for inner in self.cases(ranges, values)]
                combine = arithmetic.add if operator == "sum" else arithmetic.multiply
                return self._noted(combine(operands))
            case syntax.Indexed():
                return self._table(node, values)
            case syntax.Matrix():
                return self._matrix(node, values)
        raise TypeError(f"{node!r} has no value")

    def _noted(self, value: Expr) -> Expr:
        """Hold the product of nested exponents to the limit on one exponent."""
        degree = max((self._degrees.get(part, Fraction(1)) for part in value.args), default=1)
        if value.is_Pow and value.exp.is_Rational:
            degree *= Fraction(abs(value.exp.p), value.exp.q)
        if degree > limits.EXPONENT:
            raise InputError(f"nested exponents multiply to past the limit of {limits.EXPONENT:,}")
        if degree > 1:
            self._degrees[value] = Fraction(degree)
        return value

    def index(self, node: Node, values: Values) -> Expr:
        """An integer, or for a symbolic N an expression in integer symbols."""
        value = self.value(node, values)
        if self._symbolic and not value.is_Rational:
            if not all(symbol.is_integer for symbol in value.free_symbols) or value.has(sympy.Pow):
                raise NeedsNumberError("an index is not linear")
            return sympy.expand(value.doit())
        if not value.is_Integer:
            found = f", not {value}" if value.is_Rational and value.q < 10**9 > abs(value.p) else ""
            raise ReadError(f"an index must be an integer{found}", node.place)
        if abs(value) > limits.INDEX:
            raise ReadError(f"this index is past the limit of {limits.INDEX:,}", node.place)
        return value

    def _integer(self, node: Node, values: Values) -> int:
        if not (value := self.index(node, values)).is_Integer:
            raise NeedsNumberError("the length of a sum, product or determinant varies")
        return int(value)

    def span(self, span: Range, values: Values) -> list[int]:
        low, high = self._integer(span.low, values), self._integer(span.high, values)
        if high - low >= limits.RANGE:
            raise ReadError(f"this range is past the limit of {limits.RANGE:,} values", span.place)
        excluded = {self._integer(node, values) for node in span.excluded}
        return [at for at in range(low, high + 1) if at not in excluded]

    def cases(self, ranges: Sequence[Range], values: Values) -> Iterator[Values]:
        """The values with each combination of the indices added."""
        if not ranges:
            yield values
            return
        indices, outer = self.span(ranges[0], values), self._repeats
        self._repeats *= len(indices)
        if self._repeats > limits.STEPS:
            raise ReadError(str(_too_long()), ranges[0].place)
        for at in indices:
            yield from self.cases(ranges[1:], {**values, ranges[0].index: sympy.Integer(at)})
        self._repeats = outer

    def _table(self, node: syntax.Indexed, values: Values) -> Expr:
        first, second = node.ranges
        if syntax.mentions(second, first.index) or first.index == second.index:
            raise InputError("the rows and the columns need independent ranges")
        rows, columns = self.span(first, values), self.span(second, values)
        _check_shape(len(rows), [len(columns)])

        def entry(row: int, column: int) -> Expr:
            indices = {first.index: S(rows[row]), second.index: S(columns[column])}
            return self.value(node.body, {**values, **indices})

        size = range(len(rows))
        if node.operator == "det":
            return arithmetic.of_matrix("det", [[entry(i, j) for j in size] for i in size])
        upper = [[entry(i, j) if i < j else S.Zero for j in size] for i in size]
        return arithmetic.of_matrix("pf", upper)

    def _matrix(self, node: syntax.Matrix, values: Values) -> Expr:
        _check_shape(len(node.rows), [len(row) for row in node.rows])
        rows = [[self.value(entry, values) for entry in row] for row in node.rows]
        if node.operator == "pf":
            self.skew += [
                (arithmetic.add([rows[i][j], rows[j][i]]), node.rows[i][j])
                for i in range(len(rows))
                for j in range(i + 1)
            ]
        return arithmetic.of_matrix(node.operator, rows)

    def _call(self, function: Name, arguments: Sequence[Expr], values: Values) -> Expr:
        name = function.name
        if function == Name("at"):
            return self._at_time(*arguments)
        if name in arithmetic.FUNCTIONS and not function.indices:
            numbers = all(argument.is_Rational for argument in arguments)
            if self._symbolic and name in arithmetic.ON_NUMBERS and not numbers:
                if name in arithmetic.ROUNDING and not arguments[0].has(sympy.Pow):
                    return arithmetic.ROUNDING[name](sympy.expand(arguments[0].doit()))
                raise NeedsNumberError(f"it contains {name}")
            return self._noted(arithmetic.apply(name, arguments))
        cases = self._cases.get(key_of(function))
        if cases and cases[0].arguments:
            return self._name(function, tuple(arguments), values)
        return self._at_time(self._name(function, (), values), arguments[0])

    def _name(self, node: Name, arguments: tuple[Expr, ...], values: Values) -> Expr:
        name = node.name
        if not node.indices and name in (*values, "N", "t"):
            return {"N": self._n, "t": symbols.t, **values}[name]
        indices = tuple(self.index(index, values) for index in node.indices)
        use = (name, indices, arguments)
        if use not in self._known:
            if key_of(node) in self._cases:
                self._known[use] = self._defined(use, node)
            else:
                self._known[use] = self._given(use)
        return self._known[use]

    def _given(self, use: _Use) -> Expr:
        """A declared symbol or a built-in name."""
        name, indices, _ = use
        declared = {
            tuple(self._integer(extent.low, {}) for extent in each.extents)
            for each in self._setting.symbols
            if each.name == name
        }
        if any(len(at) == len(indices) for at in declared):
            if not all(index.is_Integer for index in indices):
                raise NeedsNumberError(f"the symbol {name} has a varying index")
            if tuple(map(int, indices)) not in declared:
                raise InputError(f"undeclared name {_written(use)}")
            return sympy.Symbol("_".join([name, *map(str, indices)]), positive=True)
        try:
            return builtin_value(EQUATIONS[str(self._setting.equation)], self.train, name, indices)
        except InputError as error:
            raise InputError(f"{_written(use)} does not exist: {error}") from None

    def _defined(self, use: _Use, node: Name) -> Expr:
        if use in self._open:
            path = list(self._open)
            raise circular(map(_written, [*path[path.index(use) :], use]), node.place)
        if len(self._open) >= limits.DEFINITION_DEPTH:
            raise InputError(
                f"definitions nest past the limit of {limits.DEFINITION_DEPTH} at {_written(use)}: "
                "the definition is circular, or its recursion reaches no base case"
            )
        self._open[use], outer, self._repeats = None, self._repeats, 1
        case, values = self._select(use, self._cases[key_of(node)])
        self.used.add(case)
        arguments = dict(zip(case.arguments, use[2], strict=True))
        if arguments.get("t", symbols.t) != symbols.t:
            raise InputError(f"the argument t of {node.name} can be given only as t")
        result = self.value(case.body, {**values, **arguments})
        for name, argument in arguments.items():
            if not syntax.mentions(case.body, name):
                result = arithmetic.keeping(result, argument)
        if case.domain is not None and not self._symbolic:
            self._compare(use, case, result)
        del self._open[use]
        self._repeats = outer
        return result

    def _compare(self, use: _Use, chosen: Definition, result: Expr) -> None:
        """A more general case that has no value here, such as a recursion at its base, is none."""
        for case in self._cases[chosen.key]:
            if _rank(case) <= _rank(chosen) or len(case.arguments) != len(use[2]):
                continue
            opened, self._repeats = dict(self._open), 1
            try:
                stated = replace(case, ranges=case.ranges or case.domain or ())
                if (values := self._match(stated, use[1])) is None:
                    continue
                arguments = dict(zip(case.arguments, use[2], strict=True))
                other = self.value(case.body, {**values, **arguments})
            except InputError:
                self._open = opened
                continue
            message = (
                f"this gives {_written(use)} another value than line {case.location.line} does; "
                "correct one of them, or give that line a range"
            )
            difference = arithmetic.add([result, arithmetic.negative(other)])
            self.rivals.append((difference, ReadError(message, chosen.head.place)))

    def _select(self, use: _Use, cases: Sequence[Definition]) -> tuple[Definition, Values]:
        """The case with the fewest variables wins, and among those, one with a range."""
        fitting = [(case, self._match(case, use[1])) for case in cases]
        ranked = sorted(
            ((case, values) for case, values in fitting if values is not None),
            key=lambda pair: _rank(pair[0]),
        )
        if not ranked:
            raise InputError(f"no definition covers {_written(use)}")
        if len(ranked) > 1 and _rank(ranked[0][0]) == _rank(ranked[1][0]):
            first, second = (case.location.line for case, _ in ranked[:2])
            raise InputError(f"{_written(use)} is defined both on line {first} and line {second}")
        return ranked[0]

    def _match(self, case: Definition, indices: Sequence[Expr]) -> Values | None:
        values: dict[str, Expr] = {}
        for pattern, name, index in zip(case.head.indices, case.variables, indices, strict=True):
            if name:
                solution = (
                    index if pattern == Name(name) else self._solve(pattern, name, index, values)
                )
                if not solution.is_integer:
                    _require_number(solution)
                    return None
                values[name] = solution
            elif (gap := sympy.expand(self.index(pattern, values) - index)) != 0:
                _require_number(gap)
                return None
        for span in case.ranges:
            if not values[span.index].is_Integer:
                raise NeedsNumberError("a definition has a range")
            if int(values[span.index]) not in self.span(span, values):
                return None
        return values

    def _solve(self, pattern: Node, name: str, index: Expr, values: Values) -> Expr:
        unknown = sympy.Dummy(integer=True)
        line = sympy.expand(self.value(pattern, {**values, name: unknown}).doit())
        slope = line.diff(unknown)
        if not slope.is_Rational or slope == 0:
            raise ReadError(f"this index must be linear in {name}", pattern.place)
        return sympy.expand(unknown + (index - line) / slope)

    def _at_time(self, value: Expr, time: Expr) -> Expr:
        """A function of time at another time. A residue's symbol is its value at t."""
        if time == symbols.t:
            return value
        if self._symbolic:
            raise NeedsNumberError("it contains a value at another time")
        train, delay = self.train, sympy.Dummy()
        later = {} if train is None else train.advanced(delay)
        elapsed = arithmetic.add([time, arithmetic.negative(symbols.t)])

        def moved(part: Expr) -> Expr | None:
            if part == symbols.t:
                return time
            if part in later:
                return arithmetic.substitute(later[part], {delay: elapsed}.get)
            if not isinstance(part, AppliedUndef):
                return None
            return arithmetic.substitute(self._explicit(part), moved)

        return arithmetic.substitute(value, moved)

    def _explicit(self, atom: Expr) -> Expr:
        """A sum or a time derivative, in t and the parameters alone."""
        if atom.func != symbols.dt:
            assert self.train is not None
            return self.train.written_out(atom)
        inner = arithmetic.substitute(
            atom.args[0],
            lambda part: self._explicit(part) if isinstance(part, AppliedUndef) else None,
        )
        rates = {symbols.t: S.One, **({} if self.train is None else self.train.flow)}
        slope = sympy.Add(*(inner.diff(symbol) * rate for symbol, rate in rates.items()))
        slope = slope.replace(sympy.sign, lambda part: part / sympy.Abs(part))
        return arithmetic.keeping(slope, inner)


def _rank(case: Definition) -> tuple[int, bool]:
    return case.generality, not case.ranges


def _require_number(evidence: Expr) -> None:
    if not evidence.is_Rational:
        raise NeedsNumberError("which case of a definition applies varies")


def _written(use: _Use) -> str:
    name, indices, _ = use
    return shorten(f"{name}[{', '.join(map(str, indices))}]" if indices else name)


def _too_long() -> InputError:
    return InputError(f"written out, the claim is past the limit of {limits.STEPS:,} operations")


def _check_shape(rows: int, lengths: Sequence[int]) -> None:
    if any(length != rows for length in lengths):
        raise InputError("this matrix is not square")
    if rows > limits.MATRIX:
        raise InputError(f"this matrix is past the limit of {limits.MATRIX} rows")
