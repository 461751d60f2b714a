"""The ODEs of a claim file, as the author wrote them and written out at one N."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.claims.instance import Instance, NeedsConstraintError
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.equations.symbols import dt
from peakonsym.language import syntax
from peakonsym.language.places import Location
from peakonsym.language.records import Definition
from peakonsym.language.settings import Declaration
from peakonsym.language.syntax import Name, Node, Range, Relation
from peakonsym.proof.system import Inequality


@dataclass(frozen=True)
class Member:
    """One unknown function: `symbol` stands for `name[indices]`."""

    name: str
    indices: tuple[int, ...]
    symbol: Symbol

    def __str__(self) -> str:
        return self.name + f"[{', '.join(map(str, self.indices))}]" * bool(self.indices)


@dataclass(frozen=True)
class LatticeODEs:
    """`rates` maps each unknown q to its derivative, and dt(q) too where the order is two.

    `idle` has the declared functions that have no ODE, and that no ODE uses.
    """

    members: tuple[Member, ...]
    rates: dict[Expr, Expr]
    assumptions: tuple[Inequality, ...]
    idle: tuple[Member, ...] = ()

    @property
    def parameters(self) -> list[Symbol]:
        symbols = sympy.Tuple(*self.rates.values()).free_symbols
        return sorted(symbols - {member.symbol for member in self.members}, key=str)


class Lattice:
    """A claim file that declares functions and gives their ODEs. Its claims play no part."""

    def __init__(self, text: str, file: str = "<claims>", reserved: Iterable[str] = ()) -> None:
        self._reserved = frozenset(reserved)
        document = read_claims(text, file, n=("all",))
        if document.errors:
            raise InputError(str(document.errors[0]))
        self.text, self.file, self._scope = text, file, document.sections[-1]
        self.setting = self._scope.setting
        self.odes = _in_order(self._scope.odes.values())
        self.definitions = _in_order(self._scope.definitions.values())
        self.assumptions = list(self._scope.assumptions)
        self.declarations = sorted(self.setting.symbols, key=lambda each: each.place)
        if self.setting.equation:
            raise InputError(f"{file}: a system of your own starts with `equation: none`")
        if any(each.kind == "fields" for each in self.declarations):
            raise InputError(f"{file} declares fields; type a PDE itself in place of a file's name")
        if not self.odes:
            raise InputError(
                f"{file} has no ODE; declare the unknowns under `functions:`, and give each one "
                "a line such as dt(q[k]) := ..."
            )

    @property
    def families(self) -> list[Declaration]:
        """The declarations of the unknowns."""
        return [each for each in self.declarations if each.kind == "functions"]

    @cached_property
    def names(self) -> frozenset[str]:
        """Every name that the file gives a meaning, and those that were reserved."""
        return self._reserved | {
            name for name, _ in (*self._scope.symbols, *self._scope.definitions)
        }

    @cached_property
    def has_size(self) -> bool:
        """Whether the file has a line `N:` of its own."""
        return bool(re.search(r"(?im)^\s*N\s*:(?!=)", self.text))

    @cached_property
    def uses_size(self) -> bool:
        formulas = (case.body for case in (*self.odes, *self.definitions))
        return self.needs_size or any(syntax.mentions(each, "N") for each in formulas)

    @cached_property
    def needs_size(self) -> bool:
        """Whether the number of unknowns depends on N."""
        return any(syntax.mentions(at, "N") for each in self.families for at in each.extents)

    @cached_property
    def least_size(self) -> int:
        """The first N at which the ODEs can be read. Separate ODEs for the two ends need N ≥ 2."""
        for n in (1, 2):
            with suppress(InputError):
                self.at(n)
                return n
        return 3

    def is_about_unknowns(self, node: Node) -> bool:
        """Whether a formula names an unknown, directly or through definitions."""
        pending, seen = [node], set[str]()
        while pending:
            names = {name.name for name in syntax.free_names(pending.pop())} - seen
            seen |= names
            pending += [case.body for case in self.definitions if case.head.name in names]
        return any(each.name in seen for each in self.families)

    def stretched(self, size: str) -> "Lattice":
        """The same system with a formula such as 2*N in the place of N."""
        text = re.sub(r"\bN\b(?! *:[^=])", f"({size})", self.text)
        halves = r"floor\(\(2\*N\)/2\)|floor\(\(\(2\*N\) *\+ *1\)/2\)"
        return Lattice(re.sub(halves, "N", text), self.file)

    def at(self, n: int | None) -> LatticeODEs:
        """The system is read as the checker reads it, through a claim that names every unknown."""
        scope = self._scope.copy()
        scope.change(replace(self.setting, n=() if n is None else (n,)))
        total = syntax.add([*map(_sum_of_members, self.families)])
        claim = scope.claim(Relation((total, syntax.number("0"))), Location(self.file, 0))
        try:
            system = Instance(claim, n).system
        except NeedsConstraintError:
            raise InputError(
                f"{self.file}: the search cannot assume an equality. Define the name that it "
                "fixes, as in b := 3, and do not declare that name"
            ) from None
        rates: dict[Expr, Expr] = {}
        for left, right in system.odes.items():
            rates[left.args[0]] = _evaluated(right)
            while (left := left.args[0]).func == dt:
                rates[left.args[0]] = left
        moving = {symbol for symbol in system.functions if symbol in rates}
        idle = sorted(system.functions - moving, key=str)
        for symbol in idle:
            if any(rate.has(symbol) for rate in rates.values()):
                raise InputError(f"{self.file}: the function {_member(symbol)} has no ODE")
        order = [each.name for each in self.families]
        members = sorted(map(_member, moving), key=lambda m: (order.index(m.name), m.indices))
        assumptions = (
            replace(each, left=_evaluated(each.left), right=_evaluated(each.right))
            for each in system.assumptions
        )
        return LatticeODEs(tuple(members), rates, tuple(assumptions), tuple(map(_member, idle)))


def _in_order(groups: Iterable[Iterable[Definition]]) -> list[Definition]:
    cases = [case for group in groups for case in group]
    return sorted(cases, key=lambda case: case.location.line)


def _sum_of_members(family: Declaration) -> Node:
    ranges = tuple(
        Range(f"#{at}", extent.low, extent.high) for at, extent in enumerate(family.extents)
    )
    member = Name(family.name, tuple(Name(each.index) for each in ranges), place=family.place)
    return syntax.Indexed("sum", member, ranges) if ranges else member


def _member(symbol: Symbol) -> Member:
    name, *indices = symbol.name.split("_")
    return Member(name, tuple(map(int, indices)), symbol)


def _evaluated(tree: Expr) -> Expr:
    """An unevaluated tree, with SymPy's own tidying applied."""
    known: dict[Expr, Expr] = {}

    def visit(part: Expr) -> Expr:
        if part not in known:
            known[part] = part.func(*map(visit, part.args)) if part.args else part
        return known[part]

    return visit(tree)
