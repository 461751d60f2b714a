"""Evaluate a syntax tree to an unevaluated SymPy tree, or to a matrix of those."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import sympy
from sympy import Expr, S

from peakonsym._errors import InputError, LimitError
from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.indexing import Indexer, Values, subset_named, too_long
from peakonsym.claims.binding.matrices import Table, Value
from peakonsym.claims.binding.names import NameTable, Use
from peakonsym.claims.binding.unknowns import Unknowns
from peakonsym.claims.settings import train_of
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations import symbols
from peakonsym.expressions import arithmetic
from peakonsym.language import limits, syntax
from peakonsym.language.places import ReadError, located
from peakonsym.language.records import Claim, Definition, key_of
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Name, Node

Operator = Callable[["Binder", Sequence[Node], Values], Value]


class Lookup(Protocol):
    """How a binder chooses among the cases of a name, or of `cases(...)`."""

    def value_of(self, use: Use, node: Node) -> Value:
        """The value of a defined, declared or built-in name. `node` is where it is written."""

    def by_cases(self, node: syntax.Cases, values: Values) -> Value: ...

    def afresh(self) -> AbstractContextManager[None]:
        """Inside the block, names are worked out anew, and their values are then forgotten."""


class StandIn(NamedTuple):
    """A fresh symbol takes the place of the argument `name`, whose value is put in last.

    `beside` is the variable, "t" or "x", that the definition lists beside this argument. It is
    empty if the symbol is there because the body differentiates by the argument.
    """

    name: str
    value: Expr
    beside: str = ""

    def unseen(self) -> InputError:
        """The error of an operation that should see the value change, and sees only the symbol."""
        if self.beside:
            return InputError(
                f"beside an argument {self.beside}, the other arguments are held fixed, so this "
                f"would not see {self.name} change; leave {self.beside} out of the arguments"
            )
        return InputError(
            f"the derivative by the argument {self.name} cannot look inside dt, dx or `at`; "
            "write the formula for the function itself, or pass its derivative as an argument"
        )


class Binder:
    """Evaluates the trees of one claim. If it is `symbolic`, indices may contain symbols.

    Whoever assembles a binder sets these five parts:

    lookup      gives the names their values
    series      gives a sum, a product, or a matrix with a general entry its value
    operators   the built-in functions that need more than the values of scalar arguments
    at_time     takes a value at another time
    bound_form  gives a limit, a residue or an integral its value

    The parts share these records:

    used        the definitions and ODEs that were needed
    skew        the sums a_ij + a_ji that must vanish for a written matrix to have a Pfaffian
    rivals      the differences, which must vanish too, between two cases that both apply
    atoms       for each atom that stands for a formula, a function that writes the formula out
    stand_ins   the fresh symbols in which the body of a definition is being bound
    free_sites  inside a derivative by a built-in x[k] or m[k], a fresh symbol and the closed form
                for each of those; otherwise None
    """

    lookup: Lookup
    series: Callable[[syntax.Indexed, Values], Value]
    operators: Mapping[str, Operator]
    at_time: Callable[[Value, Expr], Value]
    bound_form: Callable[[syntax.AtPoint | syntax.Integral, Values], Value]

    def __init__(self, claim: Claim, n: Size, *, symbolic: bool = False) -> None:
        self.claim, self.symbolic, self.names = claim, symbolic, NameTable(claim)
        if symbolic and self.names.definitions.keys() & self.names.built_in.keys():
            raise NeedsNumberError("it adds a member to a built-in family")
        self.n = symbols.N if n == "all" else sympy.Integer(n or 0)
        self.train = None if symbolic else train_of(claim.setting, n)
        self.used: set[Definition] = set()
        self.skew: list[tuple[Expr, Node]] = []
        self.rivals: list[tuple[Expr, ReadError]] = []
        self.atoms: dict[Expr, Callable[[], Expr]] = {}
        self.stand_ins: dict[Expr, StandIn] = {}
        self.free_sites: dict[tuple[bool, Sequence[Expr]], tuple[Expr, Expr]] | None = None
        self.indexer = Indexer(self.scalar, symbolic)
        self.unknowns = Unknowns(
            claim, self.names, self.indexer, self.train, self.written_out, self.used
        )
        self._degrees: dict[Expr, Fraction] = {}  # the product of nested exponents, where over 1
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
            raise located(error, node.place) from None

    def scalar(self, node: Node, values: Values) -> Expr:
        value = self.value(node, values)
        try:
            return matrices.scalar(value)
        except InputError as error:
            raise located(error, node.place) from None

    def written_out(self, atom: Expr) -> Expr:
        """The formula that an atom stands for, such as a subset sum in the parameters."""
        if atom in self.atoms:
            return self.atoms[atom]()
        if self.train is None:
            raise NeedsNumberError("a sum would have to be written out")
        return self.train.written_out(atom)

    def of_matrix(self, name: str, matrix: Value, node: Node) -> Value:
        """Apply det, pf, trace or transpose. A Pfaffian notes what must vanish for it to exist."""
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
                return self.series(node, values)
            case syntax.Matrix(operator, rows):
                if len({len(row) for row in rows}) > 1:
                    raise InputError("the rows of this matrix differ in length")
                shape = len(rows), len(rows[0])
                table = matrices.table(*shape, lambda i, j: self.scalar(rows[i][j], values))
                return self.of_matrix(operator, table, node) if operator else table
            case syntax.Cases():
                return self.lookup.by_cases(node, values)
            case syntax.AtPoint() | syntax.Integral():
                return self.bound_form(node, values)
        raise TypeError(f"{node!r} has no value")

    def _power(self, base: Node, exponent: Node, values: Values) -> Value:
        """The term z^i of a polynomial in t or in an argument z is 1 at i = 0, even where z = 0.

        So is the term z[k]^i of a moment, at a node that is defined as 0.
        """
        value, power = self.value(base, values), self.scalar(exponent, values)
        is_term = power == 0 and isinstance(value, Expr) and base in [*map(Name, ("t", *values))]
        is_term |= power == 0 and value == 0 and isinstance(base, Name) and bool(base.indices)
        if is_term and any(name.name in values for name in syntax.free_names(exponent)):
            return arithmetic.keeping(S.One, value)
        return matrices.power(value, power)

    def _noted(self, value: Expr) -> Expr:
        """Hold the product of nested exponents to the limit on one exponent."""
        degree = max((self._degrees.get(part, Fraction(1)) for part in value.args), default=1)
        if value.is_Pow and value.exp.is_Rational:
            degree *= Fraction(abs(value.exp.p), value.exp.q)
        if degree > limits.EXPONENT:
            raise LimitError(f"nested exponents multiply to past the limit of {limits.EXPONENT:,}")
        if degree > 1:
            self._degrees[value] = Fraction(degree)
        return value

    def _call(self, function: Name, arguments: Sequence[Node], values: Values) -> Value:
        """A file's own name comes before a built-in function of the same spelling."""
        key = key_of(function)
        if (cases := self.names.definitions.get(key)) and cases[0].arguments:
            given = tuple(self._argument(argument, values) for argument in arguments)
            return self._name(function, given, values)
        if self.names.variables_of(key):
            indices = [self.indexer.index(index, values) for index in function.indices]
            place = [self.scalar(argument, values) for argument in arguments]
            return self.unknowns.field_at(function.name, indices, place)
        if not self.names.knows(key):
            if operator := self.operators.get(function.name):
                return operator(self, arguments, values)
            return arithmetic.apply(function.name, [self.scalar(a, values) for a in arguments])
        value = self._name(function, (), values)
        *place, time = (self.scalar(argument, values) for argument in arguments)
        if place and place != [symbols.x]:
            raise InputError("a field can be taken only at x and t")
        return self.at_time(value, time)

    def _argument(self, node: Node, values: Values) -> Any:
        """A bound letter is passed on as it is, since it may be a subset, which has no value."""
        if isinstance(node, Name) and not node.indices and node.name in values:
            return values[node.name]
        return self.value(node, values)

    def _name(self, node: Name, arguments: tuple[Any, ...], values: Values) -> Value:
        name = node.name
        if not node.indices and name in (*values, "N", "t"):
            if not isinstance(found := {"N": self.n, "t": symbols.t, **values}[name], Expr | Table):
                raise InputError(f"{name} is a subset, and has no value; size({name}) has")
            return found
        if variables := self.names.variables_of(key_of(node)):
            return self._call(node, [Name(each, place=node.place) for each in variables], values)
        indices = tuple(self.indexer.index(index, values) for index in node.indices)
        if (members := subset_named(Name(name), values)) is not None and len(indices) == 1:
            if not (indices[0].is_Integer and 1 <= indices[0] <= len(members)):
                raise InputError(f"{name} has {len(members)} members, and none at {indices[0]}")
            return S(members[indices[0] - 1])
        if len(indices) == 1 and not isinstance(values.get(name, S.Zero), Expr | Table):
            raise NeedsNumberError(f"it takes one member of the subset {name}")
        return self.lookup.value_of(Use(name, indices, arguments), node)
