"""The steps from the parameters to the sites, as calls that read the same in MATLAB and in C."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.train import Train
from peakonsym.export.listing import Listing, atoms_in, variable
from peakonsym.export.order import factor_key, is_negative, ordered_terms
from peakonsym.export.python.positive import bimoment_label
from peakonsym.export.python.printer import source

NODE = Symbol("z")


@dataclass(frozen=True)
class Assignment:
    """`name` gets the value of `call`, which is `formula` in the usual notation.

    A step with no name divides the weight of each eigenvalue z by its value.
    """

    name: str
    call: str
    formula: str = ""


def call(expression: Expr, names: Mapping[Expr, str]) -> str:
    """A rational expression in the functions of the wide arithmetic.

    >>> from sympy.abc import y, z
    >>> call((y - z) ** 2 / (2 * z), {})
    'quotient(raised(difference(y, z), 2), product(number(2), z))'
    """
    if expression in names or expression.is_Symbol:
        return names.get(expression, str(expression))
    if expression.is_Integer:
        return f"number({expression})"
    if expression.is_Add:
        terms = ordered_terms(expression)
        added = _joined("total", [term for term in terms if not is_negative(term)], names, 0)
        taken = [-term for term in terms if is_negative(term)]
        return f"difference({added}, {_joined('total', taken, names, 0)})" if taken else added
    if expression.is_Pow and expression.exp > 1:
        return f"raised({call(expression.base, names)}, {expression.exp})"
    constant, rest = expression.as_coeff_Mul()
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(rest)]
    powers.sort(key=lambda power: factor_key(power[0]))
    above = [sympy.Integer(constant.p), *(base**n for base, n in powers if n > 0)]
    below = [sympy.Integer(constant.q), *(base**-n for base, n in powers if n < 0)]
    top, bottom = (_joined("product", part, names, 1) for part in (above, below))
    return top if below == [1] else f"quotient({top}, {bottom})"


def _joined(function: str, operands: list[Expr], names: Mapping[Expr, str], neutral: int) -> str:
    texts = [call(each, names) for each in operands if each != neutral] or [f"number({neutral})"]
    return f"{function}({', '.join(texts)})" if texts[1:] else texts[0]


class Calls(Listing):
    """In the calls, `s` is the record that holds the terms of the sums at the present time.

    With `twofold` the arithmetic has 32 digits, and a difference is taken as it is stated.
    `mirrors` has the constant of each antiresonant pair, whose second node is among the last.
    """

    def __init__(self, train: Train, twofold: bool = False) -> None:
        super().__init__(train)
        self.twofold, self.mirrors = twofold, train.measures[0].mirrors
        ((self.function, self.family),) = self.form.sums.items()
        self.nodes = [node for measure in train.measures for node in measure.nodes]
        self.nodes += [-node for node in self.nodes[: len(self.mirrors)]]
        self.residues = [jet[0] for measure in train.measures for jet in measure.weights]

    @cached_property
    def constants(self) -> list[Expr]:
        """The parameters that stand in the formulas themselves, and their differences.

        With initial data built in, a difference is worked out before its two parts are rounded.
        """
        formulas = sympy.Tuple(*self.positions, *self.amplitudes, *self._named.values())
        formulas += tuple(self._divisors)
        listed = [s for s in self.train.symbols if s not in (*self.nodes, *self.residues)]
        differences = [
            total
            for total in formulas.atoms(sympy.Add)
            if any(map(is_negative, total.args)) and not atoms_in([total])
        ]
        rest = formulas.xreplace({each: sympy.Dummy() for each in differences})
        return [*filter(rest.has, listed), *sorted(differences, key=factor_key)]

    @cached_property
    def names(self) -> dict[Expr, str]:
        names = self.parameter_names | {atom: variable(atom) for atom in self._atoms}
        for each in self.constants:
            name = source(each, names).replace(" - ", "_less_")
            names[each] = name + "0" * (name in self.train.parameters)  # not the argument's name
        return names

    @cached_property
    def labels(self) -> dict[Expr, int]:
        """Each named sum that is a difference, with the r for which it is 2^k J_kk^rr."""
        if self.twofold:
            return {}
        found = {atom: bimoment_label(self.train.equation, atom.func) for atom in self._named}
        return {
            atom: label
            for atom, label in found.items()
            if label is not None and any(map(is_negative, sympy.Add.make_args(self._named[atom])))
        }

    @property
    def steps(self) -> Iterator[Assignment]:
        """The subset sums, and then the sums that are defined by them."""
        level = 0
        subset_sums = [atom for atom in self._atoms if atom.func == self.function]
        for atom in sorted(subset_sums, key=self._level):
            for divisor in self._divisors[level : (level := self._level(atom))]:
                yield self._step("", divisor)
            indices = atom.args[: 2 * self.family.kernel.kinds]
            yield Assignment(variable(atom), f"subset_sum(s, {', '.join(map(str, indices))})")
        for atom, value in self._named.items():
            step = self._step(variable(atom), value)
            if atom in self.labels:
                sides = step.call.removeprefix("difference(").removesuffix(")")
                safe = f"uncancelled(s, {sides}, {atom.args[0]}, {self.labels[atom]})"
                step = Assignment(step.name, safe, step.formula)
            yield step

    def sites(self, pattern: str, first: int) -> Iterator[Assignment]:
        """X and M of each site, under names such as X[0] that the language's pattern gives."""
        for stem, formulas in (("X", self.positions), ("M", self.amplitudes)):
            for at, formula in enumerate(formulas, first):
                yield self._step(pattern.format(stem, at), formula)

    def pair(self, same_kind: bool = True, kernel: Kernel | None = None) -> str:
        """The factor of two eigenvalues y and z, whose difference is `gap`."""
        y = Symbol("y")
        return call((kernel or self.family.kernel).pair(y, NODE, same_kind), {y - NODE: "gap"})

    def _step(self, name: str, value: Expr) -> Assignment:
        usual = {part: text for part, text in self.names.items() if not part.is_Add}
        formula = source(value, usual).replace(" ** ", "^").replace("**", "^")
        return Assignment(name, call(value, self.names), "" if formula.isidentifier() else formula)

    def _level(self, atom: Expr) -> int:
        return int(atom.args[-1]) if self.family.divisor else 0

    @cached_property
    def _named(self) -> dict[Expr, Expr]:
        """The definition of each named sum, after those of the named sums that it uses."""
        found: dict[Expr, Expr] = {}

        def visit(atom: Expr) -> None:
            if atom.func in self.form.named and atom not in found:
                for part in atoms_in([definition := self.train.definition(atom)]):
                    visit(part)
                found[atom] = definition

        for atom in self.sums:
            visit(atom)
        return found

    @cached_property
    def _atoms(self) -> list[Expr]:
        return atoms_in([*self.sums, *self._named.values()])

    @cached_property
    def _divisors(self) -> list[Expr]:
        if (divisor := self.family.divisor) is None:
            return []
        subset_sums = [atom for atom in self._atoms if atom.func == self.function]
        levels = range(1, max(map(self._level, subset_sums), default=0) + 1)
        return [self.train.resolve(divisor(NODE, level)) for level in levels]
