"""The displays that state an equation's solution for every N, or for every layout."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, Piecewise
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import G, N, i, j, k, n, p, t
from peakonsym.export.latex import scopes, statements
from peakonsym.export.latex.displays import ROOM, Alignment, Row, display, in_lines_of
from peakonsym.export.latex.options import LatexOptions
from peakonsym.export.latex.statements import indexed, with_masses
from peakonsym.export.order import At, Subscripted
from peakonsym.language.settings import EVERY_LAYOUT, Setting

_INTERLACING = {i: sympy.S.One, n: sympy.S.One, p: k, G: N}  # every group is one site


class GeneralFormulas:
    """The counterpart of `Formulas`, from the closed form at a symbolic site."""

    parts = label_range = None
    is_written_out = False

    def __init__(self, equation: Equation, options: LatexOptions, every_layout: bool) -> None:
        self.options, self.form, self.every_layout = options, equation.closed_form, every_layout
        self.name = f"{equation.name}_{'all' if every_layout else 'N'}"
        self._equation = equation
        stems = [*self.form.constants((equation.components * 3)[:3]).listed]
        stems += [name.__name__ for name in self.form.shorthands if len(name.__name__) == 1]
        self.printer = statements.make_printer(equation, options, stems)
        self._place = (p, i) if every_layout else (N + 1 - k,)
        self._counts = [count if every_layout else count.subs(G, N) for count in self.form.poles]
        sizes = range(equation.smallest_n, scopes.LARGEST_CHECKED_N + 1)
        self._small = Setting(equation.name, tuple(sizes), EVERY_LAYOUT if every_layout else None)
        defined = (name.__name__ for name in (*self.form.named, *self.form.shorthands))
        scopes.check_defined_names(defined, self._small, self.printer.notation)

    @property
    def scopes(self) -> dict[str, str]:
        """The comment before each display at which the scope changes.

        The proof for every N knows one layout, and only sums whose weights have no divisor. It
        knows neither the characteristics nor a single residue. Those are checked at small N.
        """
        notation, small = self.printer.notation, self._small
        has_divisor = any(family.divisor for family in self.form.sums.values())
        every_n = small if self.every_layout or has_divisor else replace(small, n=("all",))
        sites = {p: (1, G), i: (1, f"N[{notation('p')}]")} if self.every_layout else {k: (1, N)}
        residues = {index: (1, count) for index, count in zip((i, j), self._counts, strict=False)}
        sizes = scopes.subset_ranges(self.form, self._counts)
        found: dict[str, tuple[Setting, scopes.Ranges]] = {
            "solution": (every_n, sites),
            "subsets": (every_n, sizes),
            "time": (small, residues),
        }
        if self.options.characteristics:
            found |= {"characteristics": (small, {k: (0, N)}), "sums": found["solution"]}
        return {part: scopes.scope_comment(*each, notation) for part, each in found.items()}

    @cached_property
    def solution(self) -> Alignment:
        form, x = self.form, indexed("x", *self._place)
        position, scaled = self._site
        rows = self._rows(At(x, t), position, lambda case: statements.logarithm(form.power, case))
        m = indexed("m", *self._place)
        if scaled != m:
            with_root = not self._equation.has_layouts
            rows += self._rows(
                At(m, t),
                scaled,
                lambda case: statements.amplitude(
                    form.power, position, case, x, with_root=with_root
                ),
            )
        grids = [] if any(row.remark for row in rows) else in_lines_of(rows, 2)
        return self._display("solution", rows, grids, "." if self.options.characteristics else ",")

    @cached_property
    def characteristics(self) -> Alignment | None:
        if not self.options.characteristics:
            return None
        curve = statements.logarithm(self.form.power, self.form.characteristic)
        return self._display("characteristics", self._rows(At(indexed("xi", k), t), curve), end=",")

    @cached_property
    def sums(self) -> Alignment | None:
        """Each name that the formulas use, and each name in those, in the order of the record."""
        definitions = {**self.form.named, **self.form.shorthands}
        pending, values = [*self._site], {}
        while pending:
            for atom in pending.pop().atoms(AppliedUndef):
                if atom.func in definitions and atom.func not in values:
                    definition = definitions[atom.func]
                    variables = (k,) if atom.func in self.form.named else definition.variables
                    value = self._unfold(
                        definition(*variables), {} if self.every_layout else {G: N}
                    )
                    values[atom.func] = (atom.func(*variables), value)
                    pending.append(value)
        rows = [row for name in definitions if name in values for row in self._rows(*values[name])]
        return self._display("sums", rows, end=",") if rows else None

    @cached_property
    def subsets(self) -> Alignment:
        rows = statements.subset_rows(self.printer, self.form, self._counts)
        return self._display("subsets", rows, in_lines_of(rows, 2))

    @cached_property
    def time(self) -> Alignment:
        indices = (i, j)[: len(self.form.poles)]
        rows = [statements.time_row(self.printer, self.form, *pair) for pair in enumerate(indices)]
        return self._display("time", rows, in_lines_of(rows, 2))

    @property
    def prose(self) -> dict[str, Any]:
        printer = self.printer
        counts = self._counts
        constraints = make_train(self._equation, self._equation.smallest_n).constraints
        return {
            "count": "N",
            "order": rf"{printer(indexed('x', 1))} < \dots < {printer(indexed('x', N))}",
            "nodes": [
                printer(indexed(stem, at))
                for stem, at, _ in zip(("lambda", "mu"), (i, j), counts, strict=False)
            ],
            "index_sets": [rf"\{{1, \dots, {printer(count)}\}}" for count in counts],
            "constants": [printer(indexed(*name)) for name in self.form.end_constants],
            "constraints": [f"{printer(low)} < {printer(high)}" for low, high in constraints],
            "has_c": any(symbol.name == "c" for symbol in self._symbols()),
            "constant_amplitudes": self._site[1] == indexed("m", *self._place),
        }

    def _symbols(self) -> set[Expr]:
        return {symbol for value in self.form.shorthands.values() for symbol in value.free_symbols}

    @cached_property
    def _site(self) -> tuple[Expr, Expr]:
        parts = (self.form.position, self.form.amplitude)
        size = {n: Subscripted(N, p)} if self.every_layout else {}  # n is also an amplitude
        if self.every_layout or not self._equation.has_layouts:
            position, scaled = (self._unfold(part, size) for part in parts)
        else:
            position, scaled = (self._interlacing(part.xreplace(_INTERLACING)) for part in parts)
        return position, scaled

    def _interlacing(self, part: Expr) -> Expr:
        """The rightmost site, those in between and the leftmost. Only the ends have a constant."""
        inside = k < N
        return Piecewise(
            (self._at_an_end(part, sympy.S.One), sympy.Eq(k, 1)),
            (
                self._with_constants(part, dict.fromkeys((inside, inside.reversed), sympy.true)),
                inside,
            ),
            (self._at_an_end(part, N), True),
        )

    def _at_an_end(self, part: Expr, site: Expr) -> Expr:
        """With what is 0 or 1 both at an even and at an odd N put in."""
        value = self._with_constants(part.xreplace({k: 1} if site == 1 else {}), {k: site})
        trains = [make_train(self._equation, size) for size in (6, 7)]
        for atom in value.atoms(AppliedUndef):
            even, odd = (train.resolve(atom) for train in trains)
            if even == odd and even.is_Number:
                value = value.xreplace({atom: even})
        return value

    def _with_constants(self, part: Expr, case: dict[Expr, Expr]) -> Expr:
        """Write out each shorthand that is just a constant or 0 in this case."""
        value = self._unfold(part, {sympy.Eq(k, 1): sympy.false, k > 1: sympy.true})
        value = value.xreplace(case)
        names = {atom: indexed(*name) for name, atom in self.form.end_constants.items()}
        for atom in value.atoms(AppliedUndef):
            if atom.func in self.form.shorthands:
                meaning = (
                    self.form.shorthands[atom.func](*atom.args).xreplace({G: N}).xreplace(case)
                )
                if meaning == 0 or meaning in names:
                    value = value.xreplace({atom: meaning})
        return value.xreplace(names)

    def _unfold(self, expression: Expr, place: dict[Expr, Expr]) -> Expr:
        """Write out the shorthands that have no cases, unless every layout needs them by name."""
        expression = expression.xreplace(place)
        values = {
            atom: self.form.shorthands[atom.func](*atom.args)
            for atom in expression.atoms(AppliedUndef)
            if atom.func in self.form.shorthands
            and not (self.every_layout or self.form.shorthands[atom.func].has(Piecewise))
        }
        values |= {
            series: series.doit(deep=False)
            for series in expression.atoms(sympy.Sum)
            if all(bound.is_Integer for bound in series.limits[0][1:])
        }
        return self._unfold(expression.xreplace(values), {}) if values else with_masses(expression)

    def _rows(self, left: Expr, right: Expr, finish: Any = lambda case: case) -> list[Row]:
        """One row for each case, other than one that only says that a symbol is itself."""
        folded = sympy.piecewise_fold(right)
        cases = [tuple(case) for case in folded.args] if folded.is_Piecewise else [(folded, None)]
        conditions = [condition for _, condition in cases]
        rows = [
            Row(
                self.printer(left), (self.printer.box(finish(value)),), self._remark(conditions, at)
            )
            for at, (value, _) in enumerate(cases)
        ]
        return [row for row in rows if row.left != row.right]

    def _remark(self, conditions: Sequence[Boolean | None], at: int) -> str:
        first, condition = conditions[0], conditions[at]
        if first is None or condition is None:
            return ""
        if isinstance(first, sympy.Eq) and isinstance(first.lhs, sympy.Mod):
            parity = ("even", "odd")[(first.rhs + at) % 2]
            return rf"\text{{for {parity} }} {self.printer.index(first.lhs.args[0])}"
        earlier = [_negated(each) for each in conditions[:at]]
        if self._equation.has_layouts and not self.every_layout:
            level = self.printer(k)
            return rf"\text{{if }} {(f'{level} = 1', f'1 < {level} < N', f'{level} = N')[at]}"
        return rf"\text{{if }} {self._condition(sympy.And(*earlier, condition))}"

    def _condition(self, condition: Boolean) -> str:
        if isinstance(condition, sympy.And | sympy.Or):
            word = "and" if isinstance(condition, sympy.And) else "or"
            return rf" \text{{ {word} }} ".join(sorted(map(self._condition, condition.args)))
        if not condition.rhs.is_Number and condition.rel_op == ">":
            condition = condition.reversed
        sign = {"==": "=", "<": "<", ">": ">", "<=": r"\le", ">=": r"\ge"}[condition.rel_op]
        return f"{self.printer(condition.lhs)} {sign} {self.printer(condition.rhs)}"

    def _display(
        self, part: str, rows: Sequence[Row], grids: Iterable[Any] = (), end: str = "."
    ) -> Alignment:
        room, label = ROOM[self.options.columns], self.options.label(self.name, part)
        return display(rows, room, grids=list(grids), label=label, end=end)


def _negated(condition: Boolean) -> Boolean:
    """The opposite of a condition on indices, each of which runs from 1 up to its bound."""
    if isinstance(condition, sympy.And | sympy.Or):
        join = sympy.Or if isinstance(condition, sympy.And) else sympy.And
        return join(*map(_negated, condition.args))
    if isinstance(condition, sympy.Eq):
        return condition.lhs > condition.rhs
    return sympy.Eq(condition.lhs, condition.rhs)
