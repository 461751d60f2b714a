"""Find the one meaning that a name has at given indices: declared, defined or built in."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import sympy
from sympy import Expr

from peakonsym._errors import InputError, LimitError
from peakonsym.claims.binding import matching, matrices
from peakonsym.claims.binding.arguments import applied
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Value
from peakonsym.claims.binding.names import Use
from peakonsym.claims.binding.partials import site_variable
from peakonsym.claims.binding.unknowns import family_member
from peakonsym.claims.reading.name_checks import circular
from peakonsym.claims.vocabulary import NeedsNumberError, builtin_value
from peakonsym.equations import EQUATIONS, symbols
from peakonsym.expressions import arithmetic
from peakonsym.language import limits, syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Definition
from peakonsym.language.syntax import Node


def built_in_value(binder: Binder, use: Use) -> Expr:
    """A built-in name. While indices are symbols, an eigenvalue or a residue is an atom."""
    if use.key in (("x", 0), ("pi", 0)):
        return symbols.x if use.name == "x" else sympy.pi
    if use.key not in binder.names.built_in:
        size = f" at N = {binder.n}" if binder.n.is_positive else ""
        raise InputError(f"undeclared name {use}{size}")
    if binder.symbolic and use.name in ("lambda", "mu", "a", "b") and len(use.indices) == 1:
        return family_member(use.name, use.indices)
    try:
        equation = EQUATIONS[str(binder.claim.setting.equation)]
        value = builtin_value(equation, binder.train, use.name, use.indices)
    except InputError as error:
        raise InputError(f"{use} does not exist: {error}") from None
    return site_variable(binder, use, value)


class DirectLookup:
    """Takes the case that the indices select. If that varies, it raises `NeedsNumberError`."""

    def __init__(self, binder: Binder) -> None:
        self.binder = binder
        self._known: dict[Use, Value] = {}
        self._open: dict[Use, None] = {}  # the definitions being written out, outermost first

    def value_of(self, use: Use, node: Node) -> Value:
        if use not in self._known:
            self._known[use] = self._find(use, node)
        return self._known[use]

    def by_cases(self, node: syntax.Cases, values: Values) -> Value:
        binder = self.binder
        fitting = (each for each in node.branches if binder.indexer.holds(each.conditions, values))
        if (first := next(fitting, None)) is None:
            raise InputError("none of these cases applies")
        result = binder.value(first.value, values)
        for other in (each for each in (() if node.ordered else fitting) if each.conditions):
            error = ReadError("this case and an earlier one both apply, and differ", other.place)
            self._note_rival(result, binder.value(other.value, values), error)
        return result

    @contextmanager
    def afresh(self) -> Iterator[None]:
        known, opened, self._known, self._open = self._known, self._open, {}, {}
        try:
            yield
        finally:
            self._known, self._open = known, opened

    def defined(self, use: Use, node: Node) -> Value:
        """Every use of a defined name passes through here, once."""
        binder = self.binder
        if use in self._open:
            path = list(self._open)
            raise circular(map(str, [*path[path.index(use) :], use]), node.place)
        if len(self._open) >= limits.DEFINITION_DEPTH:
            raise LimitError(
                f"definitions nest past the limit of {limits.DEFINITION_DEPTH} at {use}: "
                "the definition is circular, or its recursion reaches no base case"
            )
        self._open[use] = None
        with binder.indexer.outside_ranges():
            cases = binder.names.definitions[use.key]
            case, values = matching.select(binder.indexer, cases, use.indices)
            binder.used.add(case)
            result = applied(binder, case, values, use.arguments)
            if case.domain is not None and not binder.symbolic:
                self._compare(use, case, result)
        del self._open[use]
        return result

    def _find(self, use: Use, node: Node) -> Value:
        binder, cases = self.binder, self.binder.names.definitions.get(use.key, [])
        if binder.symbolic and len(cases) > 1 and any(case.domain is not None for case in cases):
            raise NeedsNumberError("the cases of a definition must be compared")
        symbol = binder.unknowns.symbol(use.name, use.indices)
        if cases and use.key in binder.names.built_in:
            return self._beside_built_in(use, cases, node)
        if symbol is None:
            return self.defined(use, node) if cases else built_in_value(binder, use)
        if symbol.is_Symbol and (found := matching.matches(binder.indexer, cases, use.indices)):
            raise ReadError(f"{use} is declared, and cannot be defined", found[0][0].head.place)
        return symbol

    def _beside_built_in(self, use: Use, cases: Sequence[Definition], node: Node) -> Value:
        """A member of a built-in family to which the file adds one, such as lambda[0]."""
        if not (found := matching.matches(self.binder.indexer, cases, use.indices)):
            return built_in_value(self.binder, use)
        try:
            built_in_value(self.binder, use)
        except InputError:
            return self.defined(use, node)
        raise ReadError(f"{use} is built in, and cannot be defined", found[0][0].head.place)

    def _compare(self, use: Use, chosen: Definition, result: Value) -> None:
        """In a manuscript, a special case must agree with each general one that also applies.

        A general case is passed over where it has no value, as a recursion has none at its base.
        """
        binder = self.binder
        for case in binder.names.definitions[chosen.key]:
            is_rival = matching.rank(case) > matching.rank(chosen)
            if not is_rival or len(case.arguments) != len(use.arguments):
                continue
            opened, stated = (
                dict(self._open),
                replace(case, ranges=case.ranges or case.domain or ()),
            )
            try:
                with binder.indexer.outside_ranges():
                    if (values := matching.match(binder.indexer, stated, use.indices)) is None:
                        continue
                    other = applied(binder, case, values, use.arguments)
            except InputError:
                self._open = opened
                continue
            message = (
                f"this gives {use} another value than line {case.location.line} does; "
                "correct one of them, or give that line a range"
            )
            self._note_rival(result, other, ReadError(message, chosen.head.place))

    def _note_rival(self, first: Value, second: Value, error: ReadError) -> None:
        for _, one, other in matrices.paired(first, second):
            self.binder.rivals.append((arithmetic.add([one, arithmetic.negative(other)]), error))
