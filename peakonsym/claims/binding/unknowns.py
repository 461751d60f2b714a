"""The declared names of one claim at one N, and how everything depends on time.

A constant, an unknown function and a field are each a SymPy symbol. A function's symbol stands for
its value at t, and dt(q) and dx(u) stand for derivatives. The provers differentiate for themselves.
Derivatives are carried out here only where they must be: before a value at another time is taken,
before a partial derivative, and on a field that has an equation of motion.
"""

from collections.abc import Callable, Sequence
from itertools import product

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.claims.binding.indexing import Indexer, Values
from peakonsym.claims.binding.matching import Match, matches
from peakonsym.claims.binding.names import NameTable, written
from peakonsym.claims.reading.name_checks import circular
from peakonsym.claims.reading.namespace import second_ode
from peakonsym.claims.vocabulary import NeedsNumberError
from peakonsym.equations.symbols import dt, dx, t, x
from peakonsym.equations.train import Train
from peakonsym.expressions import arithmetic
from peakonsym.expressions.calculus import derivative
from peakonsym.expressions.deferred import FieldValue, deferred_derivative
from peakonsym.language import limits
from peakonsym.language.places import ReadError, shorten
from peakonsym.language.records import Claim, Definition
from peakonsym.language.settings import KINDS, Declaration
from peakonsym.language.syntax import mentions

ONLY_IN_CLAIMS = (
    "limits, integrals, deltas, complex numbers and fields of named variables can stand only in "
    "claims at a given N"
)


def family_member(name: str, indices: Sequence[Expr]) -> Expr:
    """The atom for z[i] while i or N is a symbol. Its function is named "z[]"."""
    return sympy.Function(f"{name}[]")(*indices)


def family_of(atom: Expr) -> str | None:
    """The name z, if the expression is a `family_member` z[i]."""
    is_member = isinstance(atom, AppliedUndef) and atom.name.endswith("[]")
    return atom.name[:-2] if is_member else None


class Unknowns:
    """`met` has the kind of each symbol so far, and `snapshots` the values at other times.

    `written_out` gives an atom, such as a subset sum, in the parameters. The ODEs that were needed
    are added to `used`. If it `is_analytic`, derivatives are deferred, and `variables` has the
    variables of each field that has become a `FieldValue`. `swept` pairs the variable of each limit
    and integral with its body, and `differentiated` pairs t or x with the body of each derivative.
    `letters` gives the quantity for which the fresh variable of a limit or an integral stands.
    """

    def __init__(
        self,
        claim: Claim,
        table: NameTable,
        indexer: Indexer,
        train: Train | None,
        written_out: Callable[[Expr], Expr],
        used: set[Definition],
    ) -> None:
        self._indexer, self._train, self._written_out = indexer, train, written_out
        self._table, self._used = table, used
        self._has_no_size = claim.setting.sizes == (None,)
        self.met: dict[Symbol, str] = {}
        self.snapshots: dict[Symbol, Expr] = {}  # the time at which each was taken
        self._snapshot_of: dict[tuple[Expr, Expr], Symbol] = {}
        self.names: dict[Symbol, tuple[str, Sequence[Expr]]] = {}
        self.is_analytic = self.has_bound_a_field = False
        self.variables: dict[str, tuple[Expr, ...]] = {}
        self.swept: list[tuple[Expr, Expr]] = []
        self.letters: dict[Expr, Expr] = {}
        self.differentiated: list[tuple[Expr, Expr]] = []
        self._odes: dict[Symbol, Expr] = {}
        self._open: list[Symbol] = []  # the functions whose ODEs are being written out

    def symbol(self, name: str, indices: Sequence[Expr]) -> Expr | None:
        """None unless a declaration covers these indices."""
        entries = self._table.declared.get((name, len(indices)), [])
        if self._has_no_size and any(mentions(at, "N") for each in entries for at in each.extents):
            raise InputError(f"N is missing, and the range of {name} needs it; add a line `N: 3`")
        try:
            if entries and not all(index.is_Integer for index in indices):
                raise NeedsNumberError(f"the symbol {name} has a varying index")
            covering = [each for each in entries if self._covers(each, indices)]
        except NeedsNumberError:
            return family_member(name, indices)
        if not covering:
            return None
        kind = covering[0].kind
        if other := next((each for each in covering if each.kind != kind), None):
            raise ReadError(f"{written(name, indices)} is already {KINDS[kind]}", other.place)
        sign = {"positive": True} if kind == "symbols" else {"real": True}
        symbol = Symbol("_".join([name, *map(str, indices)]), **sign)
        if (kind == "complexes" or covering[0].variables) and not self.is_analytic:
            raise InputError(ONLY_IN_CLAIMS)
        if kind == "complexes":
            real, imaginary = (Symbol(f"{part}({symbol})", real=True) for part in ("re", "im"))
            return arithmetic.add([real, arithmetic.multiply([S.ImaginaryUnit, imaginary])])
        if not covering[0].variables:
            self.met[symbol], self.names[symbol] = kind, (name, indices)
        return symbol

    def field_at(self, name: str, indices: Sequence[Expr], place: Sequence[Expr]) -> Expr:
        """A field of named variables, at any arguments."""
        if (symbol := self.symbol(name, indices)) is None:
            raise InputError(f"undeclared name {written(name, indices)}")
        own = (self._variable(each) for each in self._table.variables_of((name, len(indices))))
        self.variables[symbol.name] = tuple(each for each in own if each is not None)
        return FieldValue.of(symbol.name, [0] * len(place), place)

    def _variable(self, name: str) -> Expr | None:
        """None if the letter of a field's variable has another meaning."""
        is_free = self._table.is_kind((name, 0), "reals") or self._table.is_kind(
            (name, 0), "symbols"
        )
        return {"t": t, "x": x}.get(name, self.symbol(name, ()) if is_free else None)

    def with_field_values(self, value: Expr) -> Expr:
        """The value with its derivatives taken, and with each field as a function of x and t."""
        return self.as_field_values(self.carried_out(value))

    def as_field_values(self, value: Expr) -> Expr:
        def leaf(part: Expr) -> Expr | None:
            symbol, in_t, in_x = _orders(part)
            if self.met.get(symbol) != "fields":
                return None
            self.variables[symbol.name] = (x, t)
            return FieldValue.of(symbol.name, (in_x, in_t), (x, t))

        return arithmetic.substitute(value, leaf)

    def field_odes(self) -> list[tuple[Expr, Expr]]:
        """The two sides of the equation of each field that was met, and of those that they need."""
        sides: dict[Symbol, tuple[Expr, Expr] | None] = {}
        while waiting := sorted(self.of_kind("fields") - sides.keys(), key=str):
            for field in waiting:
                sides[field] = None
                if found := self._ode_case(*self.names[field]):
                    left = _jet(field, found[0].order - found[0].in_x, found[0].in_x)
                    sides[field] = left, self._right_side(field, *found)
        return [pair for pair in sides.values() if pair]

    def _differentiated(self, explicit: Expr, rate: Callable[[Expr], Expr | None]) -> Expr:
        return (deferred_derivative if self.is_analytic else derivative)(explicit, rate)

    def _covers(self, entry: Declaration, indices: Sequence[Expr]) -> bool:
        pairs = zip(indices, entry.extents, strict=True)
        return all(int(index) in self._indexer.span(extent, {}) for index, extent in pairs)

    def of_kind(self, kind: str) -> frozenset[Symbol]:
        return frozenset(symbol for symbol, other in self.met.items() if other == kind)

    def odes(self) -> dict[Expr, Expr]:
        """The ODEs of the functions met so far, and of those that these ODEs contain."""
        self._check_overlaps()
        odes: dict[Expr, Expr] = {}
        done: set[Symbol] = set()
        while waiting := sorted(self.of_kind("functions") - done, key=str):
            for function in waiting:
                if function in self.names and (found := self._ode_case(*self.names[function])):
                    odes[_jet(function, found[0].order, 0)] = self._right_side(function, *found)
            done.update(waiting)
        return odes

    def _check_overlaps(self) -> None:
        for key, cases in self._table.odes.items():
            for entry in self._table.declared.get(key, []) if len(cases) > 1 else ():
                spans = [self._indexer.span(extent, {}) for extent in entry.extents]
                for at, indices in enumerate(product(*spans)):
                    if at >= limits.RANGE:
                        break  # the members that the claim uses are checked when they are met
                    self._ode_case(key[0], [*map(sympy.Integer, indices)])

    def _ode_case(self, name: str, indices: Sequence[Expr]) -> Match | None:
        found = matches(self._indexer, self._table.odes.get((name, len(indices)), ()), indices)
        if len(found) > 1:
            raise second_ode(written(name, indices), found[0][0], found[1][0])
        return found[0] if found else None

    def _right_side(self, symbol: Symbol, case: Definition, values: Values) -> Expr:
        """The right side of an ODE, in which no derivative that has an ODE is left."""
        if symbol not in self._odes:
            if symbol in self._open:
                circle = [*self._open[self._open.index(symbol) :], symbol]
                names = (f"the ODE of {written(*self.names[each])}" for each in circle)
                raise circular(names, case.head.place)
            self._open.append(symbol)
            right = self.carried_out(self._indexer.scalar(case.body, values))
            self._open.pop()
            if self.met[symbol] == "functions" and self.depends_on_space(right):
                message = f"{case.head.name} is a function of t alone, but its ODE depends on x"
                raise ReadError(message, case.head.place)
            self._used.add(case)
            self._odes[symbol] = right
        return self._odes[symbol]

    def depends_on_space(self, value: Expr) -> bool:
        spatial = self.of_kind("fields") | {x} if self._table.has_space else frozenset()
        return bool(spatial) and not spatial.isdisjoint(self.leaves(value))

    def in_time(self, value: Expr) -> bool:
        """Whether a value depends on t."""
        moving = {t, *self.of_kind("functions"), *self.of_kind("fields")}
        return not moving.union(self._train.flow if self._train else ()).isdisjoint(
            self.leaves(value)
        )

    def leaves(self, value: Expr) -> set[Expr]:
        """The symbols that a value depends on, also through its sums."""
        found = arithmetic.parts([value])
        sums = [part for part in found if isinstance(part, AppliedUndef) and part.func not in _BY]
        found |= arithmetic.parts(map(self._written_out, sums))
        return {part for part in found if part.is_Symbol}

    @property
    def has_field_equations(self) -> bool:
        entries = (each for key in self._table.odes for each in self._table.declared.get(key, ()))
        return any(each.kind == "fields" for each in entries)

    def by_chain_rule(self, value: Expr) -> Expr:
        """The value with dt and dx left only on unknowns. No ODE is used."""

        def leaf(part: Expr) -> Expr | None:
            if part.func not in _BY:
                return None
            return self._derivative(self._explicit(part.args[0]), _BY[part.func])

        return arithmetic.substitute(value, leaf)

    def carried_out(self, value: Expr) -> Expr:
        """The value with dt and dx left only on unknowns, where no ODE gives the derivative."""
        return arithmetic.substitute(
            self.by_chain_rule(value), lambda part: self._by_ode(part) if part.func in _BY else None
        )

    def _explicit(self, value: Expr) -> Expr:
        """The value with the chain rule applied and its sums written out."""

        def leaf(part: Expr) -> Expr | None:
            if part.func in _BY:
                return part
            is_sum = isinstance(part, AppliedUndef)
            return self._explicit(self._written_out(part)) if is_sum else None

        return arithmetic.substitute(self.by_chain_rule(value), leaf)

    def _derivative(self, explicit: Expr, variable: Symbol) -> Expr:
        flow = self._train.flow if self._train and variable == t else {}
        self.differentiated += [(variable, explicit)] * self.is_analytic

        def rate(part: Expr) -> Expr | None:
            if not part.is_Symbol and part.func not in _BY:
                return None
            symbol, in_t, in_x = _orders(part)
            kind = self.met.get(symbol)
            if kind == "fields" or (kind == "functions" and variable == t):
                return _jet(symbol, in_t + (variable == t), in_x + (variable == x))
            return S.One if part == variable else flow.get(part, S.Zero)

        return self._differentiated(explicit, rate)

    def _by_ode(self, jet: Expr) -> Expr:
        """A derivative of an unknown as the ODEs give it, or itself if they leave it free."""
        symbol, in_t, in_x = _orders(jet)
        found = self._ode_case(*self.names[symbol]) if symbol in self.names else None
        if found is None or in_x < found[0].in_x or in_t < found[0].order - found[0].in_x:
            return jet
        value = self._explicit(self._right_side(symbol, *found))
        in_t, in_x = in_t - found[0].order + found[0].in_x, in_x - found[0].in_x
        for operator in [dt] * in_t + [dx] * in_x:
            value = self.carried_out(operator(value))
        return value

    def partial(self, value: Expr, variable: Expr) -> Expr:
        """The derivative by a symbol, or by a derivative that has no ODE, with the rest fixed.

        A derivative such as dt(q) is among the rest. If an ODE makes it depend on the variable, the
        formula has two readings, and is refused.
        """
        if variable.func in _BY:
            symbol, in_t, in_x = _orders(variable)
            variable = _jet(symbol, in_t, in_x)
            is_jet = variable in arithmetic.parts([self.by_chain_rule(variable)])
            if symbol not in self.met or not is_jet or self._by_ode(variable) != variable:
                raise InputError("this derivative is not free to vary, so it is no variable")
        explicit = self._explicit(value)
        if self.snapshots and any(
            not self.snapshots.get(leaf, S.Zero).is_number for leaf in self.leaves(explicit)
        ):
            raise InputError("a function at a varying time has no partial derivative here")
        for jet in sorted(_coordinates(explicit), key=str):
            given = self._by_ode(jet) if jet.func in _BY else jet
            if given != jet and variable in _coordinates(self._explicit(given)):
                raise InputError(
                    f"this is ambiguous: {jet} could be held fixed, or vary with {variable} as its "
                    "ODE says; write the right side of the ODE, or state this before the ODE"
                )

        def rate(part: Expr) -> Expr | None:
            return S(int(part == variable)) if part.is_Symbol or part.func in _BY else None

        return self._differentiated(explicit, rate)

    def at_place(self, value: Expr, place: Expr) -> Expr:
        """A function of x, differentiated first and then taken at another place."""
        if self._indexer.symbolic:
            raise NeedsNumberError("it takes a function of x at another place")

        def moved(part: Expr) -> Expr | None:
            if self.met.get(part) == "fields":
                raise InputError("a field can be taken only at x and t")
            if isinstance(part, AppliedUndef) and part.func not in _BY:
                is_spatial = self.depends_on_space(part)
                return self.at_place(self._written_out(part), place) if is_spatial else part
            return place if part == x else None

        return arithmetic.substitute(self.by_chain_rule(value), moved)

    def at_time(self, value: Expr, time: Expr) -> Expr:
        """A function of time at another time. A residue's symbol is its value at t."""
        elapsed, delay = arithmetic.add([time, arithmetic.negative(t)]), sympy.Dummy()
        if arithmetic.is_plainly_zero(elapsed):
            return value if time == t else arithmetic.keeping(value, time)
        later = {} if self._train is None else self._train.advanced(delay)

        def moved(part: Expr) -> Expr | None:
            if part == t:
                return time
            if part in later:
                return arithmetic.substitute(later[part], {delay: elapsed}.get)
            kind = self.met.get(_orders(part)[0])
            if kind == "fields":
                raise InputError("a field can be taken only at x and t")
            return self._snapshot(part, time) if kind == "functions" else None

        return arithmetic.substitute(self._explicit(self.carried_out(self._explicit(value))), moved)

    def _snapshot(self, unknown: Expr, time: Expr) -> Expr:
        """An unknown at another time is a new unknown, of which nothing is known."""
        leaves = self.leaves(time)
        if self.depends_on_space(time) or any(leaf.is_Dummy for leaf in leaves):
            raise InputError("an unknown function cannot be taken at this time")
        if (key := (unknown, arithmetic.in_order(time))) not in self._snapshot_of:
            name = f"{unknown}({shorten(str(time))})"
            while Symbol(name, real=True) in self.met:
                name += "'"
            symbol = self._snapshot_of[key] = Symbol(name, real=True)
            self.met[symbol] = "functions" if self.in_time(time) else "reals"
            self.snapshots[symbol] = time
        return arithmetic.keeping(self._snapshot_of[key], time)


_BY = {dt: t, dx: x}  # the variable of each derivative


def _coordinates(explicit: Expr) -> set[Expr]:
    """The symbols and the derivatives of unknowns, which vary independently of one another."""
    found: set[Expr] = set()

    def note(part: Expr) -> Expr | None:
        if is_coordinate := part.is_Symbol or part.func in _BY:
            found.add(part)
        return part if is_coordinate else None

    arithmetic.substitute(explicit, note)
    return found


def _jet(symbol: Symbol, in_t: int, in_x: int) -> Expr:
    value = symbol
    for operator in [dt] * in_t + [dx] * in_x:
        value = operator(value)
    return value


def _orders(value: Expr) -> tuple[Expr, int, int]:
    """What stands inside the derivatives, and how many of them are in t and in x."""
    counts = dict.fromkeys(_BY, 0)
    while value.func in _BY:
        counts[value.func] += 1
        value = value.args[0]
    return value, counts[dt], counts[dx]
