"""A train of peakons: an equation's closed form for one layout and one shape of spectrum."""

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import groupby

import sympy
from sympy import Expr, Symbol

from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import SubsetSum
from peakonsym.equations.instantiate import Instantiator
from peakonsym.equations.record import Equation
from peakonsym.equations.symbols import G, N, i, k, n, numbered, p, t, z

# For each kind of eigenvalue: the keyword for its values, their symbol, and that of the residues.
KINDS = (("lam", "lambda", "a"), ("mu", "mu", "b"))


@dataclass(frozen=True)
class Site:
    """X = exp(power x) and M = m exp((1 − power) x), in the train's sums and constants."""

    component: str
    position: Expr
    amplitude: Expr


@dataclass(frozen=True)
class Train:
    """Built by `make_train`. `layout` gives each site's component, from left to right.

    A residue's symbol stands for its value at time t, so that the formulas do not contain t.
    `antiresonant` counts the pairs of eigenvalues whose sum is 0. One eigenvalue of each pair is
    listed, before all the others, and its negative is left out.
    """

    equation: Equation
    layout: str
    multiplicities: tuple[int, ...] | None = None
    antiresonant: int = 0

    @property
    def n(self) -> int:
        return len(self.layout)

    @property
    def is_generic(self) -> bool:
        """Whether the train is the one that N alone selects."""
        special = self.multiplicities or self.antiresonant
        usual = (self.equation.components * self.n)[: self.n]
        return not special and self.layout == usual and self.n >= self.equation.smallest_n

    @property
    def stands_still(self) -> bool:
        return not self.flow

    @property
    def name(self) -> str:
        """A name fit for a file or a module, such as ch_3, gx_uuv or dp_mult_2_1."""
        if self.multiplicities:
            return "_".join([self.equation.name, "mult", *map(str, self.multiplicities)])
        if self.antiresonant:
            pairs = f"_pairs_{self.antiresonant}" if self.antiresonant > 1 else ""
            return f"{self.equation.name}_antiresonant_{self.n}{pairs}"
        return f"{self.equation.name}_{self.n if self.is_generic else self.layout}"

    @property
    def options(self) -> str:
        """The command-line arguments that select the train."""
        if self.multiplicities:
            shape = f"--multiplicities {','.join(map(str, self.multiplicities))}"
        elif self.antiresonant:
            pairs = f" --pairs {self.antiresonant}" if self.antiresonant > 1 else ""
            shape = f"-n {self.n} --antiresonant{pairs}"
        else:
            shape = f"-n {self.n}" if self.is_generic else f"--layout {self.layout}"
        return f"{self.equation.name} {shape}"

    @cached_property
    def groups(self) -> tuple[int, ...]:
        """The sizes of the runs of one component, from left to right."""
        return tuple(len(list(run)) for _, run in groupby(self.layout))

    @cached_property
    def measures(self) -> tuple[Measure, ...]:
        """The eigenvalues and residues of each kind, as symbols."""
        measures = []
        for count, (_, node, weight) in zip(self.equation.closed_form.poles, KINDS, strict=False):
            total = int(count.xreplace(self._counts)) - self.antiresonant
            orders = self.multiplicities or (1,) * total
            residues = iter(numbered(weight, total))
            jets = tuple(tuple(next(residues) for _ in range(order)) for order in orders)
            names = [f"c_{at + 1}" for at in range(self.antiresonant)]
            mirrors = tuple(Symbol(name if names[1:] else "c", real=True) for name in names)
            measures.append(Measure(numbered(node, len(orders)), jets, mirrors))
        return tuple(measures)

    @cached_property
    def parameters(self) -> dict[str, tuple[Symbol, ...] | Symbol]:
        """The symbols behind each keyword of a generated module; a bare symbol for a scalar."""
        parameters: dict[str, tuple[Symbol, ...] | Symbol] = {}
        for measure, (nodes, _, weights) in zip(self.measures, KINDS, strict=False):
            parameters |= {nodes: measure.nodes, weights: _flat(measure)}
            if mirrors := measure.mirrors:
                parameters["c"] = mirrors if len(mirrors) > 1 else mirrors[0]
        for name, atoms in self.equation.closed_form.constants(self.layout).listed.items():
            parameters[name] = numbered(name, len(atoms)) if isinstance(atoms, tuple) else atoms
        return parameters

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(sympy.flatten(self.parameters.values()))

    @cached_property
    def constraints(self) -> tuple[tuple[Expr, Expr], ...]:
        """The pairs of constants (a, b) for which a < b keeps the sites in order."""
        pairs = self.equation.closed_form.constants(self.layout).increasing
        return tuple((self._constants[low], self._constants[high]) for low, high in pairs)

    @cached_property
    def flow(self) -> dict[Symbol, Expr]:
        """The time derivative of each residue."""
        return {
            residue: self.equation.closed_form.rate * derivative
            for measure in self.measures
            for residue, derivative in zip(
                _flat(measure), _flat(measure.times_power(-1)), strict=True
            )
        }

    def advanced(self, time: Expr = t) -> dict[Symbol, Expr]:
        """Each residue after the given time has passed, in terms of the present ones."""
        growth = sympy.exp(self.equation.closed_form.rate * time / z)

        def taylor(node: Expr, order: int) -> Expr:
            return growth.diff(z, order).xreplace({z: node}) / sympy.factorial(order)

        return {
            residue: later
            for measure in self.measures
            for residue, later in zip(_flat(measure), _flat(measure.times(taylor)), strict=True)
        }

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        """The closed form at each site, from left to right."""
        form = self.equation.closed_form
        places = [
            {p: len(self.groups) - group, i: place + 1, n: size}
            for group, size in enumerate(self.groups)
            for place in range(size)
        ]
        sites = []
        for at, (component, place) in enumerate(zip(self.layout, places, strict=True)):
            indices = {k: self.n - at, **place}
            parts = (self._keeping_names(part, indices) for part in (form.position, form.amplitude))
            sites.append(Site(component, *parts))
        return tuple(sites)

    @cached_property
    def positions(self) -> tuple[Expr, ...]:
        """x_1, ..., x_N, in the sums."""
        power = self.equation.closed_form.power
        return tuple(sympy.log(site.position) / power for site in self.sites)

    @cached_property
    def amplitudes(self) -> tuple[Expr, ...]:
        """m_1, ..., m_N, in the sums. The only root is exp(x), so the sign is that of M."""
        exponent = 1 - sympy.Rational(1, self.equation.closed_form.power)
        return tuple(site.amplitude * site.position**exponent for site in self.sites)

    def at_level(self, expression: Expr, level: int) -> Expr:
        """A statement in k, such as a tail or a characteristic, at one level."""
        return self._keeping_names(expression, {k: level})

    def resolve(self, expression: Expr) -> Expr:
        """Put in N and the constants, write out shorthands, and evaluate sums that are 0 or 1."""
        return self._keeping_names(expression)

    def definition(self, atom: Expr) -> Expr:
        """What a named sum, such as W(2), stands for."""
        return self._keeping_names.apply(self.equation.closed_form.named[atom.func], atom.args)

    def unfold(self, expression: Expr) -> Expr:
        """Replace the named sums, so that only subset sums and parameters are left."""
        return self._unfolding(expression)

    def subset_sum(self, atom: Expr) -> SubsetSum:
        """What a symbol such as delta(2, 0) means for this train."""
        family, kinds = self.equation.closed_form.sums[atom.func], len(self.measures)
        if not all(argument.is_Integer for argument in atom.args):
            raise ValueError(f"the arguments of {atom} must be integers")
        numbers, measures = tuple(map(int, atom.args)), self.measures
        if (divisor := family.divisor) is not None:

            def taylor(node: Expr, order: int) -> Expr:
                factors = (divisor(node, level + 1) for level in range(numbers[-1]))
                return 1 / sympy.Mul(*factors).xreplace(self._constants)

            measures = tuple(measure.times(taylor) for measure in measures)
        return SubsetSum(family.kernel, measures, numbers[:kinds], numbers[kinds : 2 * kinds])

    def written_out(self, expression: Expr) -> Expr:
        """The expression in the parameters alone, with each subset sum as its factored terms."""
        unfolded = self.unfold(expression)
        atoms = unfolded.atoms(*self.equation.closed_form.sums)
        return unfolded.xreplace(
            {atom: sympy.Add(*self.subset_sum(atom).terms()) for atom in atoms}
        )

    @cached_property
    def _counts(self) -> dict[Symbol, Expr]:
        return {N: sympy.Integer(self.n), G: sympy.Integer(len(self.groups))}

    @cached_property
    def _constants(self) -> dict[Expr, Symbol]:
        listed = self.equation.closed_form.constants(self.layout).listed
        values = sympy.flatten(self.parameters[name] for name in listed)
        return dict(zip(sympy.flatten(listed.values()), values, strict=True))

    @cached_property
    def _unfolding(self) -> Instantiator:
        form = self.equation.closed_form
        return Instantiator(self._counts, {**form.named, **form.shorthands}, self._atom_value)

    @cached_property
    def _keeping_names(self) -> Instantiator:
        return Instantiator(self._counts, self.equation.closed_form.shorthands, self._atom_value)

    def _atom_value(self, atom: Expr) -> Expr:
        """A constant's symbol, the value of a sum that is a number, and otherwise the atom."""
        form = self.equation.closed_form
        if atom.func in form.sums:
            sizes = atom.args[: len(self.measures)]
            pairs = zip(sizes, self.measures, strict=True)
            if not all(0 <= size <= measure.size for size, measure in pairs):
                return sympy.S.Zero
            if not any(sizes):
                return sympy.S.One
        elif atom.func in form.named and (value := self.unfold(atom)).is_Number:
            return value
        return self._constants.get(atom, atom)

    def __getstate__(self) -> dict[str, object]:
        """Leave the caches out of a pickle."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _flat(measure: Measure) -> tuple[Expr, ...]:
    return tuple(weight for jet in measure.weights for weight in jet)
