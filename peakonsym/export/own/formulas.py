"""An author's named definitions at one N, each in terms of the other names that it uses."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import product

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.claims.binding.assembly import plain_binder
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.lookup import DirectLookup
from peakonsym.claims.binding.matrices import Table, Value
from peakonsym.claims.binding.names import Use
from peakonsym.claims.binding.sum_atoms import SumAtoms
from peakonsym.claims.binding.written_sums import term_by_term
from peakonsym.claims.settings import train_of
from peakonsym.equations.symbols import t, x
from peakonsym.export.order import Named, Rank, derived_name, undifferentiated
from peakonsym.export.own.derivatives import VARIABLES, DerivedNames
from peakonsym.export.own.request import Source
from peakonsym.export.own.shortening import Shortener, assumed
from peakonsym.export.terms import MAX_N_EXPANDED, terms_of
from peakonsym.expressions import arithmetic, trees
from peakonsym.language import syntax
from peakonsym.language.places import Location
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Interval, Name, Node, Relation
from peakonsym.proof.simplifying import Simplifier, collected
from peakonsym.proof.system import System

MAX_OPERATIONS = 100_000  # in one formula, written out
MAX_FORMULAS = 2000


class _NamingLookup(DirectLookup):
    """Keeps each defined name as an atom, and notes in `bodies` what that stands for.

    A name whose value is a number, a matrix or a function of arguments is written out in place.
    """

    def __init__(self, binder: Binder) -> None:
        super().__init__(binder)
        self.bodies: dict[Expr, Expr] = {}
        self.uses: dict[Expr, Use] = {}
        binder.lookup, self._keeps_names = self, True

    def defined(self, use: Use, node: Node) -> Value:
        value = super().defined(use, node)
        if isinstance(value, Table) or use.arguments or not self._keeps_names or value.is_Rational:
            return value
        atom = sympy.Function(f"{use.name}:")(*use.indices)
        self.bodies[atom], self.uses[atom], self.binder.atoms[atom] = value, use, lambda: value
        return atom

    @contextmanager
    def afresh(self) -> Iterator[None]:
        """Under a partial derivative a name has another value than its atom stands for."""
        before, self._keeps_names = self._keeps_names, False
        try:
            with super().afresh():
                yield
        finally:
            self._keeps_names = before


def _factor_determinants(binder: Binder) -> None:
    """Have a determinant of moments bound as the positive terms that it is proved to have."""
    atoms = SumAtoms(binder)

    def series(node: syntax.Indexed, values: Values) -> Value:
        if node.operator not in ("det", "pf"):
            return term_by_term(binder, node, values)
        return arithmetic.substitute(
            atoms.series(node, values), lambda p: binder.written_out(p) if p in atoms.sums else None
        )

    binder.series = series


class OwnFormulas:
    """The formulas, with a `Named` for each of the author's names.

    members      for each exported name, the left side at each value of its indices
    shapes       how many values each index of that name takes
    definitions  the right side of every left side, and of every name that those use
    odes         the ODEs of the unknown functions in them, if they are `for_reading`

    All are simplified. The `assume:` lines are used for that only `for_reading`, so that a program
    is right also for data that do not meet them.
    """

    def __init__(self, source: Source, factored: bool, for_reading: bool = False) -> None:
        self.source, self.train = source, train_of(source.scope.setting, source.n)
        for name in source.names:
            if any(case.arguments for case in source.scope.definitions.get(key_of(name), ())):
                raise InputError(f"names: {name.name} takes arguments; define a name for its value")
        firsts = [_first_member(name) for name in source.names]
        statement = Relation((syntax.add(firsts), syntax.number("0")))
        self.claim = source.scope.claim(statement, Location("", 0))
        self.binder = plain_binder(self.claim, source.n)
        self._named = _NamingLookup(self.binder)
        if factored:
            _factor_determinants(self.binder)
        self._derivatives = DerivedNames(self.binder.unknowns, self._named.bodies, self._named.uses)
        self.shapes: dict[str, tuple[int, ...]] = {}
        self._bodies: dict[Expr, Expr] = {}
        members = {name.name: [*self._bind(name)] for name in source.names}
        odes = self.binder.unknowns.odes() if for_reading else {}
        for part in sorted(_atoms(sympy.Tuple(*odes.values())), key=sympy.default_sort_key):
            self._note_sum(part)
        self._converted: dict[Expr, Expr] = {}
        self.used = frozenset(self.binder.used)
        system = System(assumptions=tuple(assumed(self.claim, self.binder) if for_reading else ()))
        shorten = Shortener(Simplifier(system, self.train))
        own = {atom: body for atom, body in self._bodies.items() if atom in self._named.uses}
        parts = trees.nodes_of([*own.values(), *odes.values()])
        self.uses_assumptions = bool(system.assumptions) and any(map(_depends_on_a_sign, parts))
        self._bodies.update(shorten.definitions(own))
        self.odes = {self.convert(a): self.convert(shorten(b)) for a, b in odes.items()}
        self.members = {name: [*map(self.convert, atoms)] for name, atoms in members.items()}
        self.definitions = {self.convert(a): self.convert(b) for a, b in self._bodies.items()}
        self._require_real_values()

    def needed(self, lefts: list[Expr]) -> list[Expr]:
        """These left sides and those that they use, each after all that it uses."""
        reached = set(lefts)
        for left, right in reversed(self.definitions.items()):
            if left in reached:
                reached |= right.atoms(Named, AppliedUndef)
        return [left for left in self.definitions if left in reached]

    def leaves(self, lefts: list[Expr]) -> set[Expr]:
        """The parameters and variables on which the left sides depend."""
        rights = sympy.Tuple(*map(self.definitions.get, self.needed(lefts)))
        hidden = {named: sympy.Dummy() for named in rights.atoms(Named)}
        symbols = rights.xreplace(hidden).free_symbols - set(hidden.values())
        return (symbols | hidden.keys()) - self.definitions.keys()

    def variables(self, left: Expr) -> tuple[Expr, ...]:
        """The arguments to show on a left side. `check` reads (x, t) only if there are fields."""
        unknowns, leaves = self.binder.unknowns, self.leaves([left])
        spatial = [x, *unknowns.of_kind("fields")] if self.binder.names.has_space else []
        leaves = set(map(undifferentiated, leaves))
        if not leaves.isdisjoint(map(self.convert, spatial)):
            return (x, t) if self.source.scope.setting.has_fields else ()
        moving = (t, *unknowns.of_kind("functions"), *(self.train.flow if self.train else ()))
        return () if leaves.isdisjoint(map(self.convert, moving)) else (t,)

    def rank(self, name: str, count: int) -> Rank:
        """Where a name with so many indices stands in a product, by the part that it plays.

        A family whose members are subtracted from one another is placed like the eigenvalues, and
        the other families then like the residues.
        """
        if name in ("t", "x") and not count and (name, 0) not in self.source.scope.definitions:
            return Rank.MASS
        if (name, count) not in self.source.scope.symbols:
            return Rank.SUM
        if not count or not self._nodes:
            return Rank.CONSTANT
        return Rank.EIGENVALUE if name in self._nodes else Rank.RESIDUE

    def convert(self, value: Expr) -> Expr:
        """A tree of the binder, with its sums and products tidied and its names made `Named`."""
        if value not in self._converted:
            self._converted[value] = self._convert(value)
        return self._converted[value]

    def _convert(self, value: Expr) -> Expr:
        use = self._named.uses.get(value) or self.binder.unknowns.names.get(value)
        if use or value in (t, x):
            name, indices = use[:2] if use else (value.name, ())
            return Named(Symbol(name), self.rank(name, len(indices)), *indices)
        if value.func in VARIABLES:
            name, *rest = self.convert(value.args[0]).args
            return Named(Symbol(derived_name(name.name, VARIABLES[value.func])), *rest)
        if not value.args or isinstance(value, AppliedUndef):
            return value
        return collected(trees.rebuilt(value, self.convert))

    def _bind(self, name: Name) -> Iterator[Expr]:
        binder = self.binder
        spans = [binder.indexer.span(_extent(index), {}) for index in name.indices]
        if not all(spans):
            raise InputError(f"names: the range of {show(name)} is empty at this N")
        self.shapes[name.name] = tuple(map(len, spans))
        for indices in product(*spans):
            value = self._member(use := Use(name.name, tuple(map(S, indices))), name)
            atom = sympy.Function(f"{use.name}:")(*use.indices)
            self._named.uses[atom] = use
            self._note(atom, self._named.bodies.get(atom, value))
            yield atom

    def _member(self, use: Use, name: Name) -> Expr:
        if isinstance(value := self.binder.lookup.value_of(use, name), Table):
            raise InputError(f"names: {use} is a matrix; define a name for entry({use}, i, j)")
        return value

    def _note(self, atom: Expr, body: Expr) -> None:
        """Record a definition after all those that it uses."""
        if atom in self._bodies:
            return
        if atom in self._derivatives.origins:
            self._note_sum(self._derivatives.origins[atom])
        body = self._derivatives.carried_out(body)
        for part in sorted(_atoms(body), key=sympy.default_sort_key):
            if part in self.binder.unknowns.snapshots:
                raise InputError(f"no formula gives {part}, which {self._named.uses[atom]} needs")
            self._note_sum(part)
        if _size(body, {}) > MAX_OPERATIONS or len(self._bodies) >= MAX_FORMULAS:
            raise InputError(
                f"written out, the formulas are past the limit of {MAX_FORMULAS:,} names with "
                f"{MAX_OPERATIONS:,} operations each"
            )
        self._bodies[atom] = body

    def _note_sum(self, part: Expr) -> None:
        if isinstance(part, AppliedUndef) and part.func not in VARIABLES:
            own = self._named.bodies.get(part)
            self._note(part, self._built_in_sum(part) if own is None else own)

    def _built_in_sum(self, atom: Expr) -> Expr:
        assert self.train is not None
        if self.train.n > MAX_N_EXPANDED:
            raise InputError(f"past N = {MAX_N_EXPANDED}, the built-in sums are not written out")
        return sympy.Add(*terms_of(self.train, atom))

    @cached_property
    def _nodes(self) -> set[str]:
        names, found = self.binder.unknowns.names, set()
        for part in arithmetic.parts(self._bodies.values()):
            if part.is_Add and len(part.args) == 2:
                (one, first), (other, second) = (term.as_coeff_Mul() for term in part.args)
                families = {names[each][0] if each in names else "" for each in (first, second)}
                found |= families if one == -other and len(families) == 1 else set()
        return found - {""}

    def _require_real_values(self) -> None:
        for left, right in self.definitions.items():
            if right.has(S.ComplexInfinity, S.NaN, S.ImaginaryUnit):
                raise InputError(f"{left.args[0]} has no real value at this N")


def _atoms(body: Expr) -> set[Expr]:
    return {p for p in arithmetic.parts([body]) if isinstance(p, AppliedUndef) or p.is_Symbol}


def _depends_on_a_sign(part: Expr) -> bool:
    return part.func in (sympy.Abs, sympy.sign) or bool(part.is_Pow and part.exp == S.Half)


def _extent(index: Node) -> Interval:
    return index if isinstance(index, Interval) else Interval(index, index, place=index.place)


def _first_member(name: Name) -> Name:
    """One member, through which the names in the family's definition and its range are checked."""
    ends = (syntax.add([_extent(index).low, _extent(index).high]) for index in name.indices)
    return Name(name.name, tuple(ends), place=name.place)


def _size(value: Expr, known: dict[Expr, int]) -> int:
    if value not in known:
        known[value] = 1 + sum(_size(part, known) for part in value.args)
    return known[value]
