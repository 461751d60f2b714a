"""The displays that state one train's solution."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.equations.symbols import delta, i, j, k, n, t
from peakonsym.equations.train import Train
from peakonsym.export.latex import scopes, statements
from peakonsym.export.latex.displays import ROOM, Alignment, Row, display, in_lines_of, room_for
from peakonsym.export.latex.options import LatexOptions
from peakonsym.export.latex.statements import AMPLITUDES, PART, indexed
from peakonsym.export.order import At, factor_key
from peakonsym.export.terms import has_simple_spectrum, terms_of
from peakonsym.language.settings import Setting

_MOST_SITES_IN_FULL = 2  # up to here, `expand` also puts the terms into the sites' formulas

Equality = tuple[Expr, Expr]


class SolutionDisplays:
    """Each display is None where the train, or the options, do not call for it."""

    def __init__(self, train: Train, options: LatexOptions) -> None:
        self.train, self.options, self.form = train, options, train.equation.closed_form
        stems = [symbol.name.partition("_")[0] for symbol in train.symbols]
        self.printer = statements.make_printer(train.equation, options, stems)
        self.room = ROOM[options.columns]
        self.is_written_out = options.expand or not has_simple_spectrum(train)
        layout = None if train.is_generic or not train.equation.has_layouts else train.layout
        self._setting = Setting(
            train.equation.name, (train.n,), layout, train.multiplicities, train.antiresonant
        )
        self._counts = [len(measure.nodes) for measure in train.measures]
        defined = (name.__name__ for name in self.form.named)
        scopes.check_defined_names(defined, self._setting, self.printer.notation)

    @cached_property
    def solution(self) -> Alignment:
        positions, amplitudes = ([*map(self._row, side)] for side in self._sites)
        grids = [list(zip(positions, amplitudes, strict=True))] if amplitudes else []
        end = "," if self._atoms and not self.options.characteristics else "."
        return self._display("solution", positions + amplitudes, grids, end)

    @cached_property
    def characteristics(self) -> Alignment | None:
        rows = [*map(self._row, self._curves)]
        return self._display("characteristics", rows, end="," if self._atoms else ".")

    @cached_property
    def parts(self) -> Alignment | None:
        rows = [self._equality(name, part) for part, name in self._part_names.items()]
        return self._display("parts", rows, end="," if self._atoms else ".")

    @cached_property
    def sums(self) -> Alignment | None:
        """The sums that the formulas name: their terms, or their definitions by subset sums."""
        if self._symbolic_names:
            rows = statements.named_rows(self.printer, self.form, self._symbolic_names)
            return self._display("sums", rows, end=",")
        rows = [self._equality(left, right) for left, right in self._definitions]
        return self._display("sums", rows, end="." if self.is_written_out else ",")

    @cached_property
    def subsets(self) -> Alignment | None:
        if self.is_written_out or not self._atoms:
            return None
        rows = statements.subset_rows(self.printer, self.form, self._counts, self.train.n)
        return self._display("subsets", rows, in_lines_of(rows, 2))

    @cached_property
    def time(self) -> Alignment | None:
        if self.train.multiplicities:
            rows = statements.residue_rows(self.printer, self.train)
        else:
            rows = [
                statements.time_row(self.printer, self.form, kind, index if count > 1 else 1)
                for kind, (index, count) in enumerate(self._residue_counts.items())
                if count
            ]
        return self._display("time", rows, in_lines_of(rows, 2))

    @property
    def scopes(self) -> dict[str, str]:
        """The comment before each display at which the scope changes."""
        train, notation = self.train, self.printer.notation
        ranges = {k: (1, train.n)} if self._symbolic_names else {}
        if self.label_range:
            ranges[n] = self.label_range
        if not train.multiplicities:
            ranges |= {at: (1, count) for at, count in self._residue_counts.items() if count > 1}
        found = {"solution": scopes.scope_comment(self._setting, ranges, notation)}
        if self.subsets:
            sizes = scopes.subset_ranges(self.form, self._counts)
            is_small = train.n <= scopes.LARGEST_CHECKED_N
            comment = scopes.scope_comment(self._setting, sizes, notation)
            found |= {"subsets": comment if is_small else scopes.OFF, "time": found["solution"]}
        return found

    @cached_property
    def label_range(self) -> tuple[int, int] | None:
        """The labels that one formula in n covers, as in (2.79)."""
        labels = [int(atom.args[1]) for atom in self._atoms if atom.func == delta]
        return (min(labels), max(labels)) if labels and self.options.expand else None

    @property
    def prose(self) -> dict[str, Any]:
        """The short formulas that stand in sentences."""
        train, printer = self.train, self.printer
        constants = [symbol for symbol in train.symbols if symbol.name.startswith(("sig", "tau"))]
        return {
            "count": str(train.n),
            "order": _listed([printer(indexed("x", at + 1)) for at in range(train.n)], "<"),
            "nodes": [
                _listed([*map(printer, each.nodes)]) for each in train.measures if each.nodes
            ],
            "index_sets": [_index_set(count) for count in self._counts],
            "constants": [*map(printer, constants)],
            "constraints": [f"{printer(low)} < {printer(high)}" for low, high in train.constraints],
            "poles": [
                (printer(node), [*map(printer, jet)])
                for node, jet in zip(
                    train.measures[0].nodes, train.measures[0].weights, strict=True
                )
            ],
            "mirrors": [*map(printer, train.measures[0].mirrors)],
            "has_c": "c" in train.parameters,
            "constant_amplitudes": not self._sites[1],
        }

    @property
    def _residue_counts(self) -> dict[Symbol, int]:
        return dict(zip((i, j), self._counts, strict=False))

    @cached_property
    def _sites(self) -> tuple[list[Equality], list[Equality]]:
        """The positions, and the amplitudes unless they are themselves parameters."""
        positions, amplitudes, power = [], [], self.form.power
        with_root = has_simple_spectrum(self.train) and not self.train.equation.has_layouts
        for at, site in enumerate(self.train.sites, 1):
            x = indexed("x", at)
            positions.append((At(x, t), statements.logarithm(power, site.position)))
            m = statements.amplitude(power, site.position, site.amplitude, x, with_root=with_root)
            if m not in self.train.symbols:
                amplitudes.append((At(indexed(AMPLITUDES[site.component], at), t), m))
        return positions, amplitudes

    @cached_property
    def _curves(self) -> list[Equality]:
        if not self.options.characteristics:
            return []
        values = [
            self.train.at_level(self.form.characteristic, at) for at in range(self.train.n + 1)
        ]
        return [
            (At(indexed("xi", at), t), statements.logarithm(self.form.power, value))
            for at, value in enumerate(values)
        ]

    @cached_property
    def _equalities(self) -> list[Equality]:
        return [*self._sites[0], *self._sites[1], *self._curves]

    @cached_property
    def _atoms(self) -> list[Expr]:
        return _in_order(right for _, right in self._equalities)

    @property
    def _built_in_names(self) -> list[Any]:
        """The named sums whose definition has one form at every level."""
        return [name for name, value in self.form.named.items() if not value.has(sympy.Piecewise)]

    @cached_property
    def _symbolic_names(self) -> list[Any]:
        names = [] if self.is_written_out else statements.names_behind(self.form, self._atoms)
        return names if set(names) <= set(self._built_in_names) else []

    @cached_property
    def _definitions(self) -> list[Equality]:
        train, named = self.train, [atom for atom in self._atoms if atom.func in self.form.named]
        if not self.is_written_out:
            return [(atom, train.definition(atom)) for atom in named]
        if self.label_range:
            return self._with_any_label()
        defined = {} if self.options.expand else {atom: train.definition(atom) for atom in named}
        defined = {atom: value for atom, value in defined.items() if value.is_Add or value.is_Mul}
        return [
            (atom, defined[atom] if atom in defined else sympy.Add(*terms_of(train, atom)))
            for atom in _in_order([*self._atoms, *defined.values()])
        ]

    def _with_any_label(self) -> list[Equality]:
        (measure,) = self.train.measures
        pairs = zip(measure.nodes, measure.weights, strict=True)
        weighted = {residue: node**n * residue for node, (residue,) in pairs}
        return [
            (delta(size, n), sympy.Add(*terms_of(self.train, delta(size, 0))).xreplace(weighted))
            for size in sorted({atom.args[0] for atom in self._atoms})
        ]

    @cached_property
    def _part_names(self) -> dict[Expr, Symbol]:
        """Name the widest brackets of each formula until it fits on a line."""
        room = room_for([self.printer(left) for left, _ in self._equalities], self.room)
        names: dict[Expr, Symbol] = {}
        for _, right in self._equalities:
            parts = sorted(
                _brackets(right), key=lambda p: (self.printer.box(p).width, factor_key(p))
            )
            while parts and self.printer.box(right.xreplace(names)).width > room:
                names.setdefault(parts.pop(), Symbol(f"{PART}_{len(names) + 1}", positive=True))
        used = (part for _, right in self._equalities for part in _brackets(right) if part in names)
        return dict(zip(dict.fromkeys(used), names.values(), strict=True))

    def _row(self, equality: Equality) -> Row:
        left, right = equality
        row = self._equality(left, right.xreplace(self._part_names))
        if self.options.expand and self.train.n <= _MOST_SITES_IN_FULL:
            values = {atom: sympy.Add(*terms_of(self.train, atom)) for atom in self._atoms}
            full = self.printer.box(_put_in(right, values))
            if full != row.links[0] and full.width <= room_for([row.left], self.room) - 0.5:
                return Row(row.left, (*row.links, full))
        return row

    def _equality(self, left: Expr, right: Expr) -> Row:
        return Row(self.printer(left), (self.printer.box(right),))

    def _display(
        self, part: str, rows: Sequence[Row], grids: Sequence[Any] = (), end: str = "."
    ) -> Any:
        if not rows:
            return None
        label = self.options.label(self.train.name, part)
        return display(rows, self.room, grids=grids, label=label, end=end)


def _in_order(expressions: Iterable[Expr]) -> list[Expr]:
    """The sums in the expressions, by name and then by rising size."""
    atoms = {atom for each in expressions for atom in each.atoms(AppliedUndef)}
    return sorted(atoms, key=lambda atom: (atom.func.__name__, *_family(atom), *atom.args))


def _family(atom: Expr) -> tuple[Expr, ...]:
    """U_1, U_2 and so on stay together, apart from those with a label."""
    return (-atom.args[1],) if len(atom.args) == 2 else ()


def _brackets(formula: Expr) -> list[Expr]:
    """The sums of several terms among the factors of a formula, or of its logarithm."""
    if formula.is_Add:
        return [formula]
    if formula.is_Mul or formula.is_Pow or isinstance(formula, sympy.log):
        return [part for argument in formula.args for part in _brackets(argument)]
    return []


def _put_in(formula: Expr, values: dict[Expr, Expr]) -> Expr:
    logarithms = {
        each: statements.logarithm(1, each.args[0].xreplace(values))
        for each in formula.atoms(sympy.log)
    }
    return formula.xreplace(values | logarithms)


def _index_set(count: int) -> str:
    return rf"\{{{_listed([*map(str, range(1, count + 1))])}\}}" if count else r"\emptyset"


def _listed(items: Sequence[str], mark: str = ",") -> str:
    shown = [items[0], r"\dots", items[-1]] if len(items) > 3 else items
    return (", " if mark == "," else f" {mark} ").join(shown)
