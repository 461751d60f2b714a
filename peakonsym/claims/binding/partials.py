"""Give `partial(f, v)` its value. What is held fixed depends on what kind of name v is."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy
from sympy import Expr

from peakonsym._errors import InputError
from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matching import written
from peakonsym.claims.binding.matrices import Table, Value
from peakonsym.claims.vocabulary import NeedsNumberError, builtin_names
from peakonsym.equations.symbols import dt, dx, t, x
from peakonsym.expressions import arithmetic
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Key, key_of
from peakonsym.language.syntax import Name, Node

if TYPE_CHECKING:
    from peakonsym.claims.binding.binder import Binder


class Partials:
    """Takes derivatives by a declared name, a definition's argument, or a site's variable.

    Under a built-in equation, x[k] and m[k] stand for the closed form. Inside a derivative by one
    of them they are free symbols instead, and the closed form is put in afterwards.
    """

    def __init__(self, binder: "Binder") -> None:
        self._binder = binder
        self._sites: dict[tuple[bool, Sequence[Expr]], tuple[Expr, Expr]] | None = None
        self._moving: dict[Expr, str] = {}  # stand-ins for arguments that depend on t or x
        self._held: dict[Expr, Expr] = {}  # the argument for each symbol that `hold` has made

    def take(self, operand: Node, by: Node, values: Values) -> Value:
        if self._binder.symbolic:
            raise NeedsNumberError("it contains a partial derivative")
        if isinstance(by, Name) and self._is_site_variable(key_of(by)):
            return self._by_site_variable(operand, by, values)
        is_space = by == Name("x") and values.get("x") == x and self._binder.unknowns.has_space
        if isinstance(by, Name) and not by.indices and by.name in values and not is_space:
            return self._by_argument(operand, by, values)
        return self._by_declared_name(operand, by, values)

    def _by_argument(self, operand: Node, by: Name, values: Values) -> Value:
        """The argument is a free symbol while the derivative is taken, and is put in afterwards."""
        binder = self._binder
        free, argument = sympy.Dummy(real=True), binder.scalar(by, values)
        if binder.unknowns.moves(argument) or argument.has(*self._moving):
            self._moving[free] = by.name
        value = binder.value(operand, {**values, by.name: free})
        if by.name == "x" and self._depends_on_space(value):
            raise InputError("a field, or a name with x in it, can be taken only at x and t")
        inside = self._leaves(value)
        is_hidden = any(not leaf.is_Dummy and str(leaf) == by.name for leaf in inside)
        if is_hidden or (free not in inside and inside & binder.unknowns.leaves(argument)):
            raise InputError(
                f"this is ambiguous: the formula depends on what {by.name} stands for in another "
                "way than through the argument; declare it, and leave it out of the arguments"
            )
        return matrices.substituted(self._slope(value, free), {free: argument})

    def hold(self, argument: Expr) -> Expr:
        """A symbol that stands still in place of an argument, while the time beside it moves."""
        self._held[letter := sympy.Dummy(real=True)] = arithmetic.substitute(
            argument, self._held.get
        )
        return letter

    def refuse_held(self, value: Value, variable: Expr) -> None:
        """Refuse a derivative that would be 0 only because an argument is held fixed."""
        unknowns = self._binder.unknowns
        for letter in self._held.keys() & arithmetic.parts(matrices.entries(value)):
            argument = self._held[letter]
            if variable == t:
                is_lost = value == letter and unknowns.moves(argument)
            elif variable == x and unknowns.has_space:
                is_lost = unknowns.depends_on_space(argument)
            else:
                is_lost = not unknowns.leaves(variable).isdisjoint(unknowns.leaves(argument))
            if is_lost:
                raise InputError(
                    "beside an argument t, the other arguments are held fixed, so this derivative "
                    "would not see them change; leave t out of the arguments"
                )

    def _leaves(self, value: Value) -> set[Expr]:
        return set().union(*map(self._binder.unknowns.leaves, matrices.entries(value)))

    def _by_declared_name(self, operand: Node, by: Node, values: Values) -> Value:
        binder, unknowns = self._binder, self._binder.unknowns
        value, variable = binder.value(operand, values), binder.scalar(by, values)
        functions = unknowns.of_kind("functions")
        train, inside = binder.train, self._leaves(value)
        is_mixed = train is not None and t in inside and not inside.isdisjoint(train.flow)
        if variable == t and (functions or is_mixed) and not self._depends_on_space(value):
            raise ReadError("this is ambiguous; the derivative along the motion is dt(f)", by.place)
        if variable == t or (variable == x and unknowns.has_space):
            total = syntax.call("dt" if variable == t else "dx", operand, place=by.place)
            return binder.value(total, values)
        built_in = builtin_names(binder.claim.setting)
        is_constant = isinstance(by, Name) and not by.indices and key_of(by) in built_in
        if train is not None and variable in train.symbols and not is_constant:
            message = "this is ambiguous: a residue could be held fixed at time t or at time 0"
            raise ReadError(f"{message}; declare the variable under `equation: none`", by.place)
        is_derivative = variable.func in (dt, dx)
        if not is_derivative and not (variable.is_Symbol and isinstance(by, Name)):
            raise ReadError("a partial derivative is taken by a declared name", by.place)
        is_unknown = value in functions | unknowns.of_kind("fields") and value != variable
        if is_unknown and isinstance(operand, Name) and key_of(operand) in unknowns.declared:
            message = f"{operand.name} is an unknown function; define it, to say what it depends on"
            raise ReadError(message, operand.place)
        self.refuse_held(value, variable)
        return self._slope(value, variable)

    def _depends_on_space(self, value: Value) -> bool:
        return any(map(self._binder.unknowns.depends_on_space, matrices.entries(value)))

    def _slope(self, value: Value, variable: Expr) -> Value:
        return matrices.each(lambda entry: self._binder.unknowns.partial(entry, variable), value)

    def _is_site_variable(self, key: Key) -> bool:
        is_built_in = key in builtin_names(self._binder.claim.setting)
        return is_built_in and key in (("x", 1), ("m", 1), ("n", 1))

    def _by_site_variable(self, operand: Node, by: Name, values: Values) -> Value:
        binder = self._binder
        if self._sites is not None:
            if not (variable := binder.scalar(by, values)).is_Dummy:
                raise ReadError("this is no site, so nothing is a function of it", by.place)
            return self._slope(binder.value(operand, values), variable)
        sites: dict[tuple[bool, Sequence[Expr]], tuple[Expr, Expr]] = {}
        self._sites = sites
        try:
            for name in (name for name in syntax.free_names(operand) if not name.indices):
                bound = values.get(name.name)
                if isinstance(bound, Table) or (isinstance(bound, Expr) and not bound.is_Rational):
                    self.refuse_inside(f"the argument {name.name}")
            with binder.afresh():
                slope = self._by_site_variable(operand, by, values)
        finally:
            self._sites = None
        return matrices.substituted(slope, dict(sites.values()))

    def standing_for(self, name: str, indices: Sequence[Expr], value: Expr) -> Expr:
        """A built-in name's value, or its free symbol inside a derivative by a site's variable."""
        if self._sites is None:
            return value
        if not self._is_site_variable((name, len(indices))):
            self.refuse_inside(written(name, indices))
        return self._sites.setdefault((name == "x", indices), (sympy.Dummy(real=True), value))[0]

    def refuse_moving(self, value: Value) -> None:
        """Refuse to move a value in t or x if it has an argument that a derivative is taken by."""
        parts = arithmetic.parts(matrices.entries(value)) if self._moving else ()
        for name in (self._moving[part] for part in parts if part in self._moving):
            raise InputError(
                f"the derivative by the argument {name} cannot look inside dt, dx or `at`; "
                "write the formula for the function itself, or pass its derivative as an argument"
            )

    def refuse_inside(self, what: str) -> None:
        """Refuse what depends on the sites' variables in a way that the formula does not show."""
        if self._sites is not None:
            raise InputError(
                f"{what} cannot stand in a derivative by a site's variable; "
                "write the formula in x[k] and m[k]"
            )
