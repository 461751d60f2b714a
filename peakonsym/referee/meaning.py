"""The value of a syntax tree at one point. This file is the definition of the language.

It has a rule for each kind of formula, then the meaning of a name, and last that of a definition
with arguments. An argument is a formula, which is evaluated anew in each frame that uses it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from peakonsym.algebra.numeric.balls import rational, real
from peakonsym.language import syntax
from peakonsym.language.records import Definition
from peakonsym.language.syntax import Call, Name, Node
from peakonsym.referee import functions, matrices
from peakonsym.referee.frames import Frame, Frames, Member, Nudge, written
from peakonsym.referee.indices import Letters, rank, subset_named
from peakonsym.referee.matrices import Grid, Value, as_grid, as_scalar
from peakonsym.referee.peakons import EQUATIONS, Peakons
from peakonsym.referee.taylor import (
    METER,
    BeyondError,
    Germ,
    RejectedError,
    Scalar,
    is_exact,
    number_of,
)
from peakonsym.referee.text import standing


@dataclass(frozen=True, eq=False)
class Argument:
    """A formula that was given for a letter. `held` has the values of t or x at which it stays."""

    node: Node
    letters: Letters
    held: Mapping[str, Scalar]
    is_holding: bool  # whether it, or an argument inside it, is held
    shift: Scalar = 0


class Valuation(Frames):
    """Evaluates formulas at one point. A subclass adds `FORMS`, by function name or node type."""

    FORMS: ClassVar[dict[Any, Callable[..., Value]]] = {}

    def _derivative(self, variable: str, operand: Node, letters: Letters) -> Value:
        if variable == "x" and "x" in letters:
            return self._partial(operand, Name("x"), letters)
        return self.along(variable, lambda: self.value(operand, letters), _is_holding(letters))

    def _partial(self, operand: Node, by: Node, letters: Letters) -> Value:
        """The derivative by an argument, a declared name or a derivative of one, all else fixed."""
        step, orders = self.step(), {"dt": 0, "dx": 0}
        if isinstance(by, Name) and not by.indices and by.name in letters:
            given = letters[by.name]
            is_formula = isinstance(given, Argument)
            shifted = replace(given, shift=given.shift + step) if is_formula else given + step
            inner = {**letters, by.name: shifted}
            return self.slope(step, self.frame, lambda: self.value(operand, inner))
        if by == Name("t") or (by == Name("x") and self.text.x_is_space):
            return self._derivative(by.name, operand, letters)
        while isinstance(by, Call) and by.function.name in orders:
            orders[by.function.name] += 1
            by = by.arguments[0]
        by = by.function if isinstance(by, Call) else by
        if not isinstance(by, Name):
            raise BeyondError("it has a partial derivative by something that is no name")
        indices = tuple(self.integer(index, letters) for index in by.indices)
        member, frame = (by.name, indices), self.frame
        if (kind := self.kind_of(member)) is None:
            if not (self.is_built_in(by.name, len(indices)) and by.name in _VARIABLES):
                raise BeyondError(
                    f"it has a partial derivative by {by.name}, which is not declared"
                )
            member = "m" if by.name == "n" else by.name, indices

        def change(value: Scalar, there: Frame) -> Scalar:
            """Add a term of the Taylor series, so that only the one derivative changes."""
            gaps = there.t - frame.t, there.x - frame.x
            is_now = is_exact(gap := number_of(gaps[0])) and gap == 0
            if not is_now and kind in ("functions", "fields"):
                raise BeyondError("it has a value at another time inside a partial derivative")
            term: Scalar = step
            for gap, order in zip(gaps, orders.values(), strict=True):
                term = math.prod([gap] * order, start=term) * rational(1, math.factorial(order))
            return value + term

        nudge = Nudge(member, change, is_deep=kind is None and not indices)
        there = self.frame_at(frame.t, frame.x, (*frame.nudges, nudge))
        return self.slope(step, there, lambda: self.value(operand, letters))

    # Formulas

    def value(self, node: Node, letters: Letters) -> Value:
        METER.left -= 1
        if (rule := _RULES.get(type(node)) or self.FORMS.get(type(node))) is None:
            raise BeyondError(f"it has a kind of formula, {type(node).__name__}, that is new to it")
        return rule(self, node, letters)

    def scalar(self, node: Node, letters: Letters) -> Scalar:
        return as_scalar(self.value(node, letters))

    def _number(self, node: syntax.Number, letters: Letters) -> Value:
        top, bottom = node.value.as_integer_ratio()
        return self.plain_number(top if bottom == 1 else rational(top, bottom))

    def plain_number(self, value: Value) -> Value:
        """Each number that is written, and each power, passes through here."""
        return value

    def _add(self, node: syntax.Add, letters: Letters) -> Value:
        return matrices.add(
            [
                (-1, self.value(term.operand, letters))
                if type(term) is syntax.Negative
                else (1, self.value(term, letters))
                for term in node.terms
            ]
        )

    def _negative(self, node: syntax.Negative, letters: Letters) -> Value:
        return matrices.multiply(-1, self.value(node.operand, letters))

    def _multiply(self, node: syntax.Multiply, letters: Letters) -> Value:
        return _product([self.value(factor, letters) for factor in node.factors])

    def _reciprocal(self, node: syntax.Reciprocal, letters: Letters) -> Value:
        return matrices.power(self.value(node.operand, letters), -1)

    def _power(self, node: syntax.Power, letters: Letters) -> Value:
        """The term z^i of a polynomial in t or in an argument is 1 at i = 0, even where z = 0.

        So is the term z[k]^i of a moment.
        """
        base, exponent = self.value(node.base, letters), self.scalar(node.exponent, letters)
        if isinstance(exponent, Germ) or exponent.denominator != 1:
            self.is_analytic = False
        elif exponent == 0 and type(base) is not Grid and isinstance(node.base, Name):
            is_letter = not node.base.indices and node.base.name in ("t", "x", *letters)
            is_letter |= bool(node.base.indices) and not isinstance(base, Germ) and base == 0
            if is_letter and any(each.name in letters for each in syntax.free_names(node.exponent)):
                return 1
        return self.plain_number(matrices.power(base, exponent))

    def _indexed(self, node: syntax.Indexed, letters: Letters) -> Value:
        if node.operator in ("sum", "prod"):
            parts = [self.value(node.body, each) for each in self.each_case(node.ranges, letters)]
            is_sum = node.operator == "sum"
            return matrices.add([(1, part) for part in parts]) if is_sum else _product(parts)
        (row,), (column,) = (span.indices for span in node.ranges)
        rows, columns = ([*self.choices(span, letters)] for span in node.ranges)

        def entry(i: int, j: int) -> Scalar:
            if node.operator == "pf" and i >= j:
                return 0
            return self.scalar(node.body, {**letters, row: rows[i][0], column: columns[j][0]})

        grid = Grid(len(rows), len(columns), entry)
        return grid if node.operator == "matrix" else matrices.OF_MATRICES[node.operator](grid)

    def _matrix(self, node: syntax.Matrix, letters: Letters) -> Value:
        if len({len(row) for row in node.rows}) > 1:
            raise RejectedError("the rows of a matrix differ in length")
        shape = len(node.rows), len(node.rows[0])
        grid = Grid(*shape, lambda i, j: self.scalar(node.rows[i][j], letters))
        return matrices.OF_MATRICES[node.operator](grid) if node.operator else grid

    def _cases(self, node: syntax.Cases, letters: Letters) -> Value:
        for branch in node.branches:
            if self.holds(branch.conditions, letters):
                return self.value(branch.value, letters)
        raise RejectedError("none of the cases applies")

    def _call(self, node: Call, letters: Letters) -> Value:
        name, given = node.function, node.arguments
        key = name.name, len(name.indices)
        if key in self.text.cases and self.text.cases[key][0].arguments:
            return self._applied(name, given, letters)
        if key in self.text.cases or key in self.text.declared or self.is_built_in(*key):
            return self.taken_at(node, letters)
        return self._function(name.name, given, letters)

    def taken_at(self, node: Call, letters: Letters) -> Value:
        """A name at another time, as in a[1](0), or a field at (x, t)."""
        place = [self.scalar(each, letters) for each in node.arguments]
        to = dict(zip("xt"[-len(place) :], place, strict=True))
        return self.moved(to, lambda: self._name(node.function, letters))

    def _function(self, name: str, given: Sequence[Node], letters: Letters) -> Value:
        first = given[0]
        if name in functions.OF_REALS:
            result = self.elementary(name, inner := self.scalar(first, letters))
            self.is_analytic &= name not in _BRANCHING
            if name in ("abs", "sign") and isinstance(inner, Germ):
                self.corners.append((first, inner, result))
            return result
        if name in ("dt", "dx"):
            return self._derivative(name[1], first, letters)
        if name == "partial":
            return self._partial(first, given[1], letters)
        if name == "at":
            time = self.scalar(given[1], letters)
            return self.moved({"t": time}, lambda: self.value(first, letters))
        if name in functions.OF_NUMBERS:
            return functions.OF_NUMBERS[name](self.number(first, letters))
        if name in functions.OF_INTEGERS:
            numbers = [self.integer(each, letters) for each in given]
            METER.spend(max(map(abs, numbers)) // 16)
            try:
                return functions.OF_INTEGERS[name](*numbers)
            except (ValueError, ZeroDivisionError):
                raise RejectedError(f"{name} is undefined at {numbers}") from None
        if name in matrices.OF_MATRICES:
            return matrices.OF_MATRICES[name](as_grid(self.value(first, letters)))
        if name == "identity":
            METER.spend((size := self.integer(first, letters)) ** 2)
            return matrices.identity(size)
        if name == "entry":
            grid = as_grid(self.value(first, letters))
            i, j = (self.integer(each, letters) for each in given[1:])
            if not (1 <= i <= grid.shape[0] and 1 <= j <= grid.shape[1]):
                raise RejectedError(f"a matrix has no entry ({i}, {j})")
            return grid.rows[i - 1][j - 1]
        if name == "size" and (subset := subset_named(first, letters)) is not None:
            return len(subset)
        if name in self.FORMS:
            return self.FORMS[name](self, given, letters)
        raise BeyondError(f"it does not know the function {name}")

    def elementary(self, name: str, argument: Scalar) -> Scalar:
        return functions.OF_REALS[name](argument)

    # Names

    def _name(self, node: Name, letters: Letters) -> Value:
        name = node.name
        if not node.indices:
            if name in letters:
                given = letters[name]
                return self._given(given) if type(given) is Argument else given
            if name in ("N", "t"):
                return self.text.n if name == "N" else self.frame.t
            if name == "x" and self.text.x_is_space:
                self._uses_of_x += 1
                return self.frame.x
        indices = tuple([self.integer(index, letters) for index in node.indices])
        if len(indices) == 1 and type(subset := letters.get(name)) is tuple:
            if not 1 <= indices[0] <= len(subset):
                raise RejectedError(f"the subset {name} has no member at {indices[0]}")
            return subset[indices[0] - 1]
        return self.member((name, indices))

    def member(self, member: Member) -> Value:
        return self._once(member, lambda: self._looked_up(member))

    def _looked_up(self, member: Member) -> Value:
        name, indices = member
        if (kind := self.kind_of(member)) is not None:
            return self.declared_as(kind, member)
        if (found := self._case_of(member)) is not None:
            return self.value(found[0].body, found[1])
        if self.is_built_in(name, len(indices)):
            value = self.peakons().value(name, *indices)
            is_site = name in ("x", "m", "n")
            return self.nudged(("m" if name == "n" else name, indices), value) if is_site else value
        if member == ("pi", ()):
            return Germ(real.pi())
        raise RejectedError(f"{written(member)} is neither declared nor defined")

    def declared_as(self, kind: str, member: Member) -> Scalar:
        if kind in ("symbols", "reals"):
            return self._constant(member[0], *member[1], signed=kind == "reals")
        plain = self.frame_at(self.frame.t, self.frame.x, self._deep_nudges())
        value = self.within(plain, lambda: self.unknown(member, kind == "fields"))
        return self.nudged(member, value)

    def _constant(self, name: str, *indices: int, **kind: Any) -> Scalar:
        return self.nudged((name, indices), self.draw(name, *indices, **kind))

    def _deep_nudges(self) -> tuple[Nudge, ...]:
        return tuple(nudge for nudge in self.frame.nudges if nudge.is_deep)

    def kind_of(self, member: Member) -> str | None:
        def find() -> str | None:
            for each in self.text.declared.get((member[0], len(member[1])), ()):
                pairs = zip(member[1], each.extents, strict=True)
                if all(index in self.members(extent, {}) for index, extent in pairs):
                    return each.kind
            return None

        return self.text.fact(("kind", member), find)

    def _case_of(self, member: Member) -> tuple[Definition, Letters] | None:
        cases = self.text.cases.get((member[0], len(member[1])), ())
        found = self.text.fact(("case", member), lambda: self.fitting(cases, member[1]))
        if len(found) > 1 and rank(found[0][0]) == rank(found[1][0]):
            raise RejectedError(f"two cases define {written(member)}")
        return found[0] if found else None

    def is_built_in(self, name: str, count: int) -> bool:
        if self.text.claim.setting.equation is None:
            return False
        return self.text.fact(("built in", name, count), lambda: self.peakons().has(name, count))

    def peakons(self) -> Peakons:
        """The built-in solution at the frame's time."""
        setting, frame = self.text.claim.setting, self.frame
        if setting.equation not in EQUATIONS:
            raise BeyondError(f"it has no statement of the equation {setting.equation}")
        there = self.frame_at(frame.t, 0, self._deep_nudges())

        def draw(name: str, *indices: int, **kind: Any) -> Germ:
            return self.within(there, lambda: self._constant(name, *indices, **kind))

        if (key := ("peakons", there)) not in self._known:
            solution = EQUATIONS[setting.equation]
            self._known[key] = solution(setting, self.text.n, draw, self.step, frame.t - self.now)
        return self._known[key]

    # Definitions with arguments

    def _applied(self, name: Name, given: Sequence[Node], letters: Letters) -> Value:
        """An argument named t is the time, and one named x the place. The others then stay put."""
        member = name.name, tuple(self.integer(index, letters) for index in name.indices)
        if (found := self._case_of(member)) is None or len(found[0].arguments) != len(given):
            raise RejectedError(f"no definition covers {written(member)}")
        case, inner = found[0], dict(found[1])
        nodes = dict(zip(case.arguments, given, strict=True))
        values = {letter: self.value(node, letters) for letter, node in nodes.items()}
        is_place = self.text.x_is_space and type(values.get("x", ())) not in (Grid, tuple)
        if is_place and self._is_number(nodes["x"], values["x"], letters):
            is_place = self.text.is_spatial(case)  # if not, then the number may serve as an index
        to = {v: as_scalar(values.pop(v)) for v in ("t", "x")[: 1 + is_place] if v in values}
        held = {variable: getattr(self.frame, variable) for variable in to}
        if held == to and "t" not in held:
            held = {}  # at x itself, dx in the body sees a field that is given as an argument
        for letter, value in values.items():
            if type(value) is not tuple:
                self._refuse_two_readings(case, letter, nodes[letter], letters)
            is_plain = type(value) is tuple or self._is_number(nodes[letter], value, letters)
            inner[letter] = value if is_plain else self._argument(nodes[letter], letters, held)
        uses, key = self._uses_of_x, (member, *(inner[letter] for letter in values))
        result = self.moved(to, lambda: self._once(key, lambda: self.value(case.body, inner)))
        self._uses_of_x = uses if "x" in to else self._uses_of_x
        return result

    def _is_number(self, node: Node, value: Value, letters: Letters) -> bool:
        """Whether an argument is the same number in every frame, as k - 1 is, but x at 0 is not."""
        if isinstance(value, Germ | Grid):
            return False
        names = (name for name in syntax.free_names(node) if name.name not in _ON_NUMBERS)
        return all(is_exact(letters.get(name.name)) and not name.indices for name in names)

    def _argument(self, node: Node, letters: Letters, held: Mapping[str, Scalar]) -> Argument:
        """One object for all arguments that are the same, so that a recursion meets them again."""
        given = letters.get(node.name) if isinstance(node, Name) and not node.indices else None
        if isinstance(given, Argument) and held.keys() <= given.held.keys():
            return given
        shape, names = self.text.fact(("argument", id(node)), lambda: self._shape(node))
        needed = {name: letters[name] for name in names if name in letters}
        key = "argument", shape, *needed.items(), *held.items()
        if key not in self._known:
            self._known[key] = Argument(node, needed, held, bool(held) or _is_holding(needed))
        return self._known[key]

    def _shape(self, node: Node) -> tuple[int, list[str]]:
        names = {each.name for each in syntax.walk(node) if isinstance(each, Name)}
        return id(self.text.fact(("shape", node), lambda: node)), sorted(names | {"x"})

    def _given(self, argument: Argument) -> Value:
        def find() -> Value:
            value = self.value(argument.node, argument.letters)
            return value + argument.shift if isinstance(argument.shift, Germ) else value

        return self.moved(argument.held, lambda: self._once(argument, find))

    def _refuse_two_readings(
        self, case: Definition, letter: str, node: Node, letters: Letters
    ) -> None:
        hides, is_lost = self.text.fact((id(case), letter), lambda: standing(case, letter))
        if hides and node != Name(letter):
            raise RejectedError(f"the argument {letter} of {case.head.name} hides a family")
        if is_lost:
            slope = self._derivative("t", node, letters)
            if any(abs(number_of(entry)) > 0 for _, entry, _ in matrices.paired(slope, 0)):
                raise RejectedError(f"dt in {case.head.name} cannot see {letter} move")


def _product(factors: Sequence[Value]) -> Value:
    result: Value = 1
    for at, factor in enumerate(factors):
        result = matrices.multiply(result, factor) if at else factor
    return result


def _is_holding(letters: Letters) -> bool:
    return any(type(each) is Argument and each.is_holding for each in letters.values())


_ON_NUMBERS = frozenset({"N", *functions.OF_NUMBERS, *functions.OF_INTEGERS})
_VARIABLES = ("x", "m", "n", "c", "theta")  # the built-in names that `partial` may vary
_BRANCHING = frozenset(
    {"abs", "sign", "sqrt", "ln", "log", "acosh", "atanh", "asin", "acos", "atan"}
)
_RULES: dict[type, Callable[..., Value]] = {
    syntax.Number: Valuation._number,
    syntax.Name: Valuation._name,
    syntax.Call: Valuation._call,
    syntax.Add: Valuation._add,
    syntax.Negative: Valuation._negative,
    syntax.Multiply: Valuation._multiply,
    syntax.Reciprocal: Valuation._reciprocal,
    syntax.Power: Valuation._power,
    syntax.Indexed: Valuation._indexed,
    syntax.Matrix: Valuation._matrix,
    syntax.Cases: Valuation._cases,
}
