"""The value of a syntax tree at one point. This file is the definition of the language.

A formula is evaluated in a `Frame`, which says what t and x are. A value at another time is the
same formula in another frame, and a derivative is taken along an `Increment` that is added to t,
to x or to a declared name. An argument is evaluated anew in each frame that uses it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from peakonsym.algebra.numeric.balls import rational, real
from peakonsym.language import syntax
from peakonsym.language.records import Definition
from peakonsym.language.syntax import Call, Name, Node
from peakonsym.referee import functions, matrices
from peakonsym.referee.indices import Counting, Letters, rank, subset_named
from peakonsym.referee.matrices import Grid, Value, as_grid, as_scalar
from peakonsym.referee.peakons import EQUATIONS, Peakons
from peakonsym.referee.taylor import (
    METER,
    BeyondError,
    Composition,
    Germ,
    Increment,
    RejectedError,
    Scalar,
    derivative,
    is_exact,
    number_of,
)
from peakonsym.referee.text import Text, standing

Member = tuple[str, tuple[int, ...]]  # a name and the values of its indices
Source = Callable[[str, tuple[int, ...], bool, int], Any]  # see `points.Point.coordinate`


@dataclass(frozen=True, eq=False)
class Nudge:
    """What `partial` adds to a name, so that only its derivative of these orders changes."""

    member: Member
    orders: tuple[int, int]  # in t and in x
    step: Increment
    origin: tuple[Scalar, Scalar]


@dataclass(eq=False)
class Frame:
    """`steps` has the step that is part of t, or of x, if nothing else here depends on it."""

    t: Scalar
    x: Scalar
    nudges: tuple[Nudge, ...] = ()
    steps: dict[str, Increment] = field(default_factory=dict)
    stepped: dict[str, "Frame"] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Argument:
    """A formula that was given for a letter. `held` has the values of t or x at which it stays."""

    node: Node
    letters: Letters
    held: Mapping[str, Scalar]
    is_holding: bool  # whether it, or an argument inside it, is held
    shift: Scalar = 0


class Valuation(Counting):
    """Evaluates formulas at the point that `source` gives.

    `bits` has the bit of each coordinate that was drawn. `corners` gathers the arguments of abs and
    sign. `is_analytic` stays true while nothing depends on a sign. `is_loose` says that an unknown
    function was taken at two times, so that the point may not belong to a solution.
    """

    FORMS: ClassVar[dict[Any, Callable[..., Value]]] = {}  # by function name or by type of node

    def __init__(self, text: Text, source: Source) -> None:
        self.text, self._source = text, source
        self.bits: dict[Member, Germ] = {}
        self.corners: list[tuple[Node, Germ, Germ]] = []
        self.is_analytic, self.is_loose = True, False
        self._last_bit, self._uses_of_x = 1, 0
        self._known: dict[Any, Any] = {}
        self._open: set[Any] = set()
        self.now = self.draw("t", signed=True)
        self.start(self.draw("x", signed=True) if text.x_is_space else 0)

    def start(self, x: Scalar) -> None:
        """Make the claim's own frame, at this x."""
        if "steps" not in self._known:
            steps = self._known["steps"] = {"t": self.step(), "x": self.step()}
            self._known["t"] = self.now + steps["t"]
        steps = self._known["steps"]
        self.home = self.frame = self.frame_at(self._known["t"], x + steps["x"], ())
        self.home.steps = steps

    def step(self) -> Increment:
        self._last_bit *= 2
        return Increment(0, self._last_bit)

    def draw(self, name: str, *indices: int, signed: bool = False, scale: int = 1) -> Germ:
        """A coordinate of the point. It is positive unless it is `signed`."""
        if (name, indices) not in self.bits:
            value = self._source(name, indices, signed, scale)
            self.bits[name, indices] = Germ(0, self.step().mask)
            self.bits[name, indices].value = value  # it stays exact, however long it is
        return self.bits[name, indices]

    # Frames and derivatives

    def frame_at(self, t: Scalar, x: Scalar, nudges: tuple[Nudge, ...]) -> Frame:
        if (key := ("frame", t, x, nudges)) not in self._known:
            self._known[key] = Frame(t, x, nudges)
        return self._known[key]

    def within(self, frame: Frame, work: Callable[[], Value]) -> Value:
        outer, self.frame = self.frame, frame
        try:
            return work()
        finally:
            self.frame = outer

    def moved(self, to: Mapping[str, Scalar], work: Callable[[], Value]) -> Value:
        """The result of the work with t, x or both replaced."""
        frame = self.frame
        there = self.frame_at(to.get("t", frame.t), to.get("x", frame.x), frame.nudges)
        return self.within(there, work)

    def along(self, variable: str, work: Callable[[], Value], is_holding: bool = False) -> Value:
        """The derivative in t or x. It takes a new step if a held argument has the old one."""
        frame = self.frame
        if variable in frame.steps and not is_holding:
            return matrices.each(lambda f: derivative(f, frame.steps[variable]), work())
        if variable not in frame.stepped:
            place = {"t": frame.t, "x": frame.x}
            place[variable] += (step := self.step())
            frame.stepped[variable] = self.frame_at(place["t"], place["x"], frame.nudges)
            frame.stepped[variable].steps = {**frame.steps, variable: step}
        inner = frame.stepped[variable]
        value = self.within(inner, work)
        return matrices.each(lambda f: derivative(f, inner.steps[variable], last=True), value)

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
            value = self.value(operand, {**letters, by.name: shifted})
            return matrices.each(lambda f: derivative(f, step, last=True), value)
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
        if self.kind_of(member) is None:
            if not (self.is_built_in(by.name, len(indices)) and by.name in _VARIABLES):
                raise BeyondError(
                    f"it has a partial derivative by {by.name}, which is not declared"
                )
            member = "m" if by.name == "n" else by.name, indices
        nudge = Nudge(member, (orders["dt"], orders["dx"]), step, (frame.t, frame.x))
        inner = self.frame_at(frame.t, frame.x, (*frame.nudges, nudge))
        value = self.within(inner, lambda: self.value(operand, letters))
        return matrices.each(lambda f: derivative(f, step, last=True), value)

    def _nudged(self, member: Member, value: Scalar, moves: bool = False) -> Scalar:
        for nudge in self.frame.nudges and [n for n in self.frame.nudges if n.member == member]:
            gaps = self.frame.t - nudge.origin[0], self.frame.x - nudge.origin[1]
            if moves and not (is_exact(gap := number_of(gaps[0])) and gap == 0):
                raise BeyondError("it has a value at another time inside a partial derivative")
            term: Scalar = nudge.step
            for gap, order in zip(gaps, nudge.orders, strict=True):
                term = math.prod([gap] * order, start=term) * rational(1, math.factorial(order))
            value = value + term
        return value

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
        return top if bottom == 1 else rational(top, bottom)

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
        """The term z^i of a polynomial in t or in an argument is 1 at i = 0, even where z = 0."""
        base, exponent = self.value(node.base, letters), self.scalar(node.exponent, letters)
        if isinstance(exponent, Germ) or exponent.denominator != 1:
            self.is_analytic = False
        elif exponent == 0 and type(base) is not Grid and isinstance(node.base, Name):
            is_letter = not node.base.indices and node.base.name in ("t", "x", *letters)
            if is_letter and any(each.name in letters for each in syntax.free_names(node.exponent)):
                return 1
        return matrices.power(base, exponent)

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
            place = [self.scalar(each, letters) for each in given]
            to = dict(zip("xt"[-len(place) :], place, strict=True))
            return self.moved(to, lambda: self._name(name, letters))
        return self._function(name.name, given, letters)

    def _function(self, name: str, given: Sequence[Node], letters: Letters) -> Value:
        first = given[0]
        if name in functions.OF_REALS:
            result = functions.OF_REALS[name](inner := self.scalar(first, letters))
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

    def _once(self, what: Any, work: Callable[[], Value]) -> Value:
        """Work out a value once for each frame, or once for all x if it does not use x."""
        frame = self.frame
        if (found := self._known.get(key := (what, frame.t, frame.nudges))) is not None:
            return found
        if (found := self._known.get(local := (what, frame))) is not None:
            self._uses_of_x += 1
            return found
        if local in self._open:
            raise RejectedError("a definition or an ODE is circular")
        METER.spend(2)
        self._open.add(local)
        try:
            before, found = self._uses_of_x, work()
        finally:
            self._open.remove(local)
        self._known[key if self._uses_of_x == before else local] = found
        return found

    def _looked_up(self, member: Member) -> Value:
        name, indices = member
        if (kind := self.kind_of(member)) in ("functions", "fields"):
            plain = self.frame_at(self.frame.t, self.frame.x, ())
            value = self.within(plain, lambda: self._unknown(member, kind == "fields", 0, 0))
            return self._nudged(member, value, moves=True)
        if kind in ("symbols", "reals"):
            return self._constant(name, *indices, signed=kind == "reals")
        if kind is not None:
            raise BeyondError(f"it does not know names that are declared as {kind}")
        if (found := self._case_of(member)) is not None:
            return self.value(found[0].body, found[1])
        if self.is_built_in(name, len(indices)):
            value = self.peakons().value(name, *indices)
            is_site = name in ("x", "m", "n")
            return (
                self._nudged(("m" if name == "n" else name, indices), value) if is_site else value
            )
        if member == ("pi", ()):
            return Germ(real.pi())
        raise RejectedError(f"{written(member)} is neither declared nor defined")

    def _constant(self, name: str, *indices: int, **kind: Any) -> Scalar:
        return self._nudged((name, indices), self.draw(name, *indices, **kind))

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
        constants = tuple(each for each in frame.nudges if not each.member[1])
        there = self.frame_at(frame.t, 0, constants)

        def draw(name: str, *indices: int, **kind: Any) -> Germ:
            return self.within(there, lambda: self._constant(name, *indices, **kind))

        if (key := ("peakons", there)) not in self._known:
            solution = EQUATIONS[setting.equation]
            self._known[key] = solution(setting, self.text.n, draw, self.step, frame.t - self.now)
        return self._known[key]

    def _unknown(self, member: Member, is_field: bool, in_t: int, in_x: int) -> Scalar:
        """A derivative of an unknown function. Unless an ODE gives it, it is a coordinate."""
        frame = self.frame

        def other(in_t: int, in_x: int) -> Scalar:
            return self._unknown(member, is_field, in_t, in_x)

        def find() -> Scalar:
            self._uses_of_x += is_field
            odes = self.text.odes.get((member[0], len(member[1])), ())
            for ode, letters in self.text.fact(
                ("ode", member), lambda: self.fitting(odes, member[1])
            ):
                beyond = in_t - ode.order + ode.in_x, in_x - ode.in_x
                if beyond == (0, 0):
                    return self.scalar(ode.body, letters)
                if min(beyond) >= 0 and beyond[0]:
                    return self.along("t", lambda: other(in_t - 1, in_x))
                if min(beyond) >= 0:
                    return self.along("x", lambda: other(in_t, in_x - 1))
            place = [frame.t, frame.x][: 1 + is_field]
            where = [*map(_as_text, place)]
            name, indices = member
            if where != [*map(_as_text, [self.home.t, self.home.x][: len(place)])]:
                name, indices, self.is_loose = (
                    f"{written(member)}({', '.join(where[::-1])})",
                    (),
                    True,
                )
            if in_t + in_x:
                name = "dx(" * in_x + "dt(" * in_t + written((name, indices)) + ")" * (in_t + in_x)
                indices = ()
            drawn = self.draw(name, *indices, signed=True)

            def slope(i: int) -> Scalar:
                return self.within(frame, lambda: other(in_t + (i == 0), in_x + (i == 1)))

            return Composition(drawn.value, place, slope, drawn.mask)

        return self._once((member, in_t, in_x), find)

    # Definitions with arguments

    def _applied(self, name: Name, given: Sequence[Node], letters: Letters) -> Value:
        """An argument named t is the time, and one named x the place. The others then stay put."""
        member = name.name, tuple(self.integer(index, letters) for index in name.indices)
        if (found := self._case_of(member)) is None or len(found[0].arguments) != len(given):
            raise RejectedError(f"no definition covers {written(member)}")
        case, inner = found[0], dict(found[1])
        nodes = dict(zip(case.arguments, given, strict=True))
        values = {letter: self.value(node, letters) for letter, node in nodes.items()}
        is_place = type(values.get("x", ())) not in (Grid, tuple) and self.text.is_spatial(case)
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


def written(member: Member) -> str:
    return "_".join([member[0], *map(str, member[1])])


def _as_text(value: Scalar) -> str:
    number = number_of(value)
    return str(number) if is_exact(number) else number.mid().str(20, radius=False)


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
