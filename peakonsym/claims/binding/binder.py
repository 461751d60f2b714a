"""Give a syntax tree its value at one N: an unevaluated SymPy tree in the sums and parameters."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S

from peakonsym._errors import InputError
from peakonsym.claims.binding import matching, matrices
from peakonsym.claims.binding.indexing import Indexer, Values, subset_named, too_long
from peakonsym.claims.binding.matrices import Table, Value
from peakonsym.claims.binding.partials import Partials
from peakonsym.claims.binding.unknowns import Unknowns
from peakonsym.claims.reading.name_checks import circular
from peakonsym.claims.settings import train_of
from peakonsym.claims.vocabulary import NeedsNumberError, builtin_names, builtin_value
from peakonsym.equations import EQUATIONS, symbols
from peakonsym.expressions import arithmetic
from peakonsym.language import limits, syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Claim, Definition, Key, key_of
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Name, Node


class Use(NamedTuple):
    """A name with the values of its indices and its arguments."""

    name: str
    indices: tuple[Expr, ...] = ()
    arguments: tuple[Any, ...] = ()

    @property
    def key(self) -> Key:
        return self.name, len(self.indices)

    def __str__(self) -> str:
        return matching.written(self.name, self.indices)


class Binder(Indexer):
    """Writes out the sums, products and definitions of one claim. With n = "all", N is a symbol.

    `used` gathers the definitions that were needed, and `skew` the sums a_ij + a_ji that must
    vanish for a written matrix to have a Pfaffian. `rivals` has the differences, which must vanish
    too, between cases of a manuscript's definition that both apply.
    """

    def __init__(self, claim: Claim, n: Size) -> None:
        super().__init__(symbolic=n == "all")
        self.claim = claim
        self.used: set[Definition] = set()
        self.skew: list[tuple[Expr, Node]] = []
        self.rivals: list[tuple[Expr, ReadError]] = []
        self.train = None if self.symbolic else train_of(claim.setting, n)
        self.n = symbols.N if self.symbolic else sympy.Integer(n or 0)
        self.unknowns = Unknowns(claim, self, self.train, self.written_out, self.used)
        self._builtins = builtin_names(claim.setting)
        self._cases: dict[Key, list[Definition]] = {}
        for case in (case for case in claim.definitions if not case.order):
            self._cases.setdefault(case.key, []).append(case)
        if self.symbolic and self._cases.keys() & self._builtins.keys():
            raise NeedsNumberError("it adds a member to a built-in family")
        self._known: dict[Use, Value] = {}
        self._open: dict[Use, None] = {}  # the definitions being written out, outermost first
        self._degrees: dict[Expr, Fraction] = {}  # the product of nested exponents, where over 1
        self._partials = Partials(self)
        self._steps = 0

    def value(self, node: Node, values: Values) -> Value:
        try:
            result = self._value(node, values)
            self._steps += len(result.entries) if isinstance(result, Table) else 1
            if self._steps > limits.STEPS:
                raise too_long()
            return result if isinstance(result, Table) else self._noted(result)
        except ReadError:
            raise
        except InputError as error:
            raise ReadError(str(error), node.place) from None

    def scalar(self, node: Node, values: Values) -> Expr:
        value = self.value(node, values)
        try:
            return matrices.scalar(value)
        except InputError as error:
            raise ReadError(str(error), node.place) from None

    def written_out(self, atom: Expr) -> Expr:
        """A sum that stands as an atom, in the parameters."""
        if self.train is None:
            raise NeedsNumberError("a sum would have to be written out")
        return self.train.written_out(atom)

    def _value(self, node: Node, values: Values) -> Value:
        match node:
            case syntax.Number(number):
                return sympy.Rational(number.numerator, number.denominator)
            case Name():
                return self._name(node, (), values)
            case syntax.Call(function, arguments):
                return self._call(function, arguments, values)
            case syntax.Add(terms):
                return matrices.add([self.value(term, values) for term in terms])
            case syntax.Multiply(factors):
                return matrices.multiply([self.value(factor, values) for factor in factors])
            case syntax.Negative(operand):
                return matrices.each(arithmetic.negative, self.value(operand, values))
            case syntax.Reciprocal(operand):
                return matrices.power(self.value(operand, values), S.NegativeOne)
            case syntax.Power(base, exponent):
                return self._power(base, exponent, values)
            case syntax.Indexed():
                return self.indexed(node, values)
            case syntax.Matrix(operator, rows):
                if len({len(row) for row in rows}) > 1:
                    raise InputError("the rows of this matrix differ in length")
                shape = len(rows), len(rows[0])
                table = matrices.table(*shape, lambda i, j: self.scalar(rows[i][j], values))
                return self._of_matrix(operator, table, node) if operator else table
            case syntax.Cases():
                return self._by_cases(node, values)
        raise TypeError(f"{node!r} has no value")

    def _power(self, base: Node, exponent: Node, values: Values) -> Value:
        """The term z^i of a polynomial in t or in an argument z is 1 at i = 0, even where z = 0."""
        value, power = self.value(base, values), self.scalar(exponent, values)
        is_term = power == 0 and isinstance(value, Expr) and base in [*map(Name, ("t", *values))]
        if is_term and any(name.name in values for name in syntax.free_names(exponent)):
            return arithmetic.keeping(S.One, value)
        return matrices.power(value, power)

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

    def indexed(self, node: syntax.Indexed, values: Values) -> Value:
        """A sum, a product, or a matrix that is given by its general entry."""
        if node.operator in ("sum", "prod"):
            operands = [self.value(node.body, inner) for inner in self.cases(node.ranges, values)]
            return (matrices.add if node.operator == "sum" else matrices.multiply)(operands)
        first, second = node.ranges
        (row,), (column,) = first.indices, second.indices
        if syntax.mentions(second, row) or row == column:
            raise InputError("the rows and the columns need independent ranges")
        rows, columns = ([each[0] for each in self._choices(span, values)] for span in node.ranges)

        def entry(i: int, j: int) -> Expr:
            if node.operator == "pf" and i >= j:
                return S.Zero
            return self.scalar(node.body, {**values, row: rows[i], column: columns[j]})

        if node.operator != "matrix" and len(rows) != len(columns):
            raise InputError("this matrix is not square")
        table = matrices.table(len(rows), len(columns), entry)
        return table if node.operator == "matrix" else matrices.apply(node.operator, table)

    def _of_matrix(self, name: str, matrix: Value, node: Node) -> Value:
        result = matrices.apply(name, matrix)
        if name == "pf":
            rows = matrix.rows
            self.skew += [
                (
                    arithmetic.add([rows[i][j], rows[j][i]]),
                    node.rows[i][j] if isinstance(node, syntax.Matrix) else node,
                )
                for i in range(len(rows))
                for j in range(i + 1)
            ]
        return result

    def _by_cases(self, node: syntax.Cases, values: Values) -> Value:
        fitting = (each for each in node.branches if self.holds(each.conditions, values))
        if (first := next(fitting, None)) is None:
            raise InputError("none of these cases applies")
        result = self.value(first.value, values)
        for other in (each for each in (() if node.ordered else fitting) if each.conditions):
            error = ReadError("this case and an earlier one both apply, and differ", other.place)
            self._note_rival(result, self.value(other.value, values), error)
        return result

    def _note_rival(self, first: Value, second: Value, error: ReadError) -> None:
        for _, one, other in matrices.paired(first, second):
            self.rivals.append((arithmetic.add([one, arithmetic.negative(other)]), error))

    def _call(self, function: Name, arguments: Sequence[Node], values: Values) -> Value:
        key = key_of(function)
        declared = self.unknowns.declared.get(key)
        if key in self._cases and self._cases[key][0].arguments:
            given = tuple(self._argument(argument, values) for argument in arguments)
            return self._name(function, given, values)
        if not (declared or key in self._cases or key in self._builtins):
            return self._built_in(function.name, arguments, values)
        value = self._name(function, (), values)
        *place, time = (self.scalar(argument, values) for argument in arguments)
        if place and place != [symbols.x]:
            raise InputError("a field can be taken only at x and t")
        return self._at_time(value, time)

    def _argument(self, node: Node, values: Values) -> Any:
        is_bound = isinstance(node, Name) and not node.indices and node.name in values
        return (
            values[node.name] if isinstance(node, Name) and is_bound else self.value(node, values)
        )

    def _built_in(self, name: str, arguments: Sequence[Node], values: Values) -> Value:
        first, *rest = arguments
        match name:
            case "at":
                return self._at_time(self.value(first, values), self.scalar(rest[0], values))
            case "partial":
                return self._partials.take(first, rest[0], values)
            case "dx" if values.get("x", symbols.x) != symbols.x:
                return self._partials.take(first, Name("x"), values)
            case "dt" | "dx":
                if name == "dx" and not self.unknowns.has_space:
                    raise InputError("dx needs the variable x: declare a field, or `reals: x`")
                self._partials.refuse_inside("a derivative in t or x")
                self._partials.refuse_moving(value := self.value(first, values))
                self._partials.refuse_held(value, symbols.t if name == "dt" else symbols.x)
                return matrices.each(lambda entry: arithmetic.apply(name, [entry]), value)
            case "det" | "pf" | "trace" | "transpose":
                return self._of_matrix(name, self.value(first, values), first)
            case "entry":
                indices = (self.integer(index, values) for index in rest)
                return matrices.apply(name, self.value(first, values), *indices)
            case "identity":
                return matrices.identity(self.integer(first, values))
            case "size":
                return S(len(self.span(syntax.Subset(_bare(first), place=first.place), values)))
        scalars = [self.scalar(argument, values) for argument in arguments]
        if self.symbolic and name in arithmetic.ON_NUMBERS:
            if all(argument.is_Rational for argument in scalars):
                return arithmetic.apply(name, scalars)
            if name in arithmetic.ROUNDING and not scalars[0].has(sympy.Pow):
                return arithmetic.ROUNDING[name](sympy.expand(scalars[0].doit()))
            raise NeedsNumberError(f"it contains {name}")
        return arithmetic.apply(name, scalars)

    def _name(self, node: Name, arguments: tuple[Any, ...], values: Values) -> Value:
        name = node.name
        if not node.indices and name in (*values, "N", "t"):
            if not isinstance(found := {"N": self.n, "t": symbols.t, **values}[name], Expr | Table):
                raise InputError(f"{name} is a subset, and has no value; size({name}) has")
            return found
        indices = tuple(self.index(index, values) for index in node.indices)
        if (members := subset_named(Name(name), values)) is not None and len(indices) == 1:
            if not (indices[0].is_Integer and 1 <= indices[0] <= len(members)):
                raise InputError(f"{name} has {len(members)} members, and none at {indices[0]}")
            return S(members[indices[0] - 1])
        if len(indices) == 1 and not isinstance(values.get(name, S.Zero), Expr | Table):
            raise NeedsNumberError(f"it takes one member of the subset {name}")
        return self.lookup(Use(name, indices, arguments), node)

    def lookup(self, use: Use, node: Node) -> Value:
        """The value of a defined, declared or built-in name. `node` is where it is written."""
        if use not in self._known:
            symbol, cases = self.unknowns.symbol(use.name, use.indices), self._cases.get(use.key)
            if cases and use.key in self._builtins:
                self._known[use] = self._beside_built_in(use, cases, node)
            elif symbol is None:
                self._known[use] = self._defined(use, node) if cases else self._given(use)
            elif cases and symbol.is_Symbol and (found := matching.matches(self, cases, use[1])):
                raise ReadError(f"{use} is declared, and cannot be defined", found[0][0].head.place)
            else:
                self._known[use] = symbol
        return self._known[use]

    def _beside_built_in(self, use: Use, cases: Sequence[Definition], node: Node) -> Value:
        """A member of a built-in family to which the file adds one, such as lambda[0]."""
        if not (found := matching.matches(self, cases, use.indices)):
            return self._given(use)
        try:
            self._given(use)
        except InputError:
            return self._defined(use, node)
        raise ReadError(f"{use} is built in, and cannot be defined", found[0][0].head.place)

    def _given(self, use: Use) -> Expr:
        """A built-in name."""
        if use.key in (("x", 0), ("pi", 0)):
            return symbols.x if use.name == "x" else sympy.pi
        if use.key not in self._builtins:
            size = f" at N = {self.n}" if self.n.is_positive else ""
            raise InputError(f"undeclared name {use}{size}")
        try:
            equation = EQUATIONS[str(self.claim.setting.equation)]
            value = builtin_value(equation, self.train, use.name, use.indices)
        except InputError as error:
            raise InputError(f"{use} does not exist: {error}") from None
        return self._partials.standing_for(use.name, use.indices, value)

    def _defined(self, use: Use, node: Node) -> Value:
        """Every use of a defined name passes through here, once."""
        if use in self._open:
            path = list(self._open)
            raise circular(map(str, [*path[path.index(use) :], use]), node.place)
        if len(self._open) >= limits.DEFINITION_DEPTH:
            raise InputError(
                f"definitions nest past the limit of {limits.DEFINITION_DEPTH} at {use}: "
                "the definition is circular, or its recursion reaches no base case"
            )
        self._open[use], outer, self._repeats = None, self._repeats, 1
        case, values = matching.select(self, self._cases[use.key], use.indices)
        self.used.add(case)
        result = self._applied(case, values, use.arguments)
        if case.domain is not None and not self.symbolic:
            self._compare(use, case, result)
        del self._open[use]
        self._repeats = outer
        return result

    def _applied(self, case: Definition, values: Values, given: Sequence[Any]) -> Value:
        """The body at the arguments. If t is among them, the others do not move with it."""
        arguments = dict(zip(case.arguments, given, strict=True))
        time, held = arguments.pop("t", None), dict[Expr, Expr]()

        def hold(entry: Expr) -> Expr:
            if arithmetic.is_index(entry) or (self.unknowns.has_space and entry == symbols.x):
                return entry
            held[letter := self._partials.hold(entry)] = entry
            return letter

        result = self.value(
            case.body, {**values, **(arguments if time is None else _each(hold, arguments))}
        )
        if time is not None:
            result = self._at_time(result, matrices.scalar(time))
        if held:
            parts = arithmetic.parts(matrices.entries(result))
            if self.symbolic and any(part.func in (symbols.dt, symbols.dx) for part in parts):
                raise NeedsNumberError("it has a derivative with an argument held fixed")
            result = matrices.each(self.unknowns.carried_out, result)
            result = matrices.substituted(result, held)
        if arguments.get("x", symbols.x) != symbols.x:
            self._require_no_space(case, {**values, **arguments}, result)
        for name, argument in arguments.items():
            if isinstance(argument, Expr) and not syntax.mentions(case.body, name):
                result = matrices.each(partial(arithmetic.keeping, unused=argument), result)
        return result

    def _require_no_space(self, case: Definition, values: Values, result: Value) -> None:
        """An argument called x takes the place of x in the body, but not inside other names."""
        is_spatial = self.unknowns.depends_on_space
        if not any(map(is_spatial, matrices.entries(result))):
            return
        fixed = _each(lambda entry: sympy.Dummy(real=True) if is_spatial(entry) else entry, values)
        if any(map(is_spatial, matrices.entries(self.value(case.body, fixed)))):
            raise InputError("a field, or a name with x in it, can be taken only at x and t")

    def _compare(self, use: Use, chosen: Definition, result: Value) -> None:
        """A more general case that has no value here, such as a recursion at its base, is none."""
        for case in self._cases[chosen.key]:
            is_rival = matching.rank(case) > matching.rank(chosen)
            if not is_rival or len(case.arguments) != len(use.arguments):
                continue
            opened, self._repeats = dict(self._open), 1
            try:
                stated = replace(case, ranges=case.ranges or case.domain or ())
                if (values := matching.match(self, stated, use.indices)) is None:
                    continue
                other = self._applied(case, values, use.arguments)
            except InputError:
                self._open = opened
                continue
            message = (
                f"this gives {use} another value than line {case.location.line} does; "
                "correct one of them, or give that line a range"
            )
            self._note_rival(result, other, ReadError(message, chosen.head.place))

    def _at_time(self, value: Value, time: Expr) -> Value:
        if time == symbols.t:
            return value
        if self.symbolic:
            raise NeedsNumberError("it contains a value at another time")
        self._partials.refuse_inside("a value at another time")
        self._partials.refuse_moving(value)
        return matrices.each(lambda entry: self.unknowns.at_time(entry, time), value)

    @contextmanager
    def afresh(self) -> Iterator[None]:
        """Inside the block, names are worked out anew, and their values are then forgotten."""
        known, opened, self._known, self._open = self._known, self._open, {}, {}
        try:
            yield
        finally:
            self._known, self._open = known, opened


def _each(change: Callable[[Expr], Expr], values: Values) -> dict[str, Any]:
    """The values with each scalar, and each entry of a matrix, changed. A subset stays as it is."""
    return {
        name: matrices.each(change, value) if isinstance(value, Expr | Table) else value
        for name, value in values.items()
    }


def _bare(node: Node) -> Name:
    if not isinstance(node, Name):
        raise InputError("size takes the name of a subset")
    return node
