"""The formulas of a generated module, printed from the train's own statement."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, FunctionClass, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import ClosedForm, SumFamily
from peakonsym.equations.symbols import k
from peakonsym.equations.train import Train
from peakonsym.export.python.positive import bimoment_label, regrouped
from peakonsym.export.python.printer import Body, source
from peakonsym.export.terms import has_simple_spectrum


@dataclass(frozen=True)
class NamedSum:
    """A sum such as W(k), in the subset sums. With a `label` r, it equals 2^k J_{kk}^{rr}."""

    name: str
    definition: str
    label: int | None


@dataclass(frozen=True)
class FormulaSources:
    """Python source for the templates: function bodies, or single expressions."""

    train: Train

    @property
    def form(self) -> ClosedForm:
        return self.train.equation.closed_form

    @property
    def sum_name(self) -> str:
        (name,) = self.form.sums
        return str(name)

    @property
    def family(self) -> SumFamily:
        (family,) = self.form.sums.values()
        return family

    @property
    def two_kinds(self) -> bool:
        return self.family.kernel.kinds == 2

    @property
    def is_degenerate(self) -> bool:
        """Whether the sums are defined by moments, since some nodes are repeated or mirrored."""
        return not has_simple_spectrum(self.train)

    @property
    def constants(self) -> list[str]:
        """The parameters that stand in the formulas themselves, outside the sums."""
        listed = self.form.constants(self.train.layout).listed
        return [name for name in self.train.parameters if name in listed]

    @cached_property
    def names(self) -> dict[Expr, str]:
        """Each parameter as the caller indexes it, such as sigma[0]."""
        names: dict[Expr, str] = {}
        for keyword, symbols in self.train.parameters.items():
            if isinstance(symbols, tuple):
                names |= {symbol: f"{keyword}[{at}]" for at, symbol in enumerate(symbols)}
            else:
                names[symbols] = keyword
        return names

    @cached_property
    def named(self) -> list[NamedSum]:
        """The named sums that have one formula for all k. The others are written out in place."""
        return [
            NamedSum(
                str(name),
                source(self._in_subset_sums(self.form.named[name](k))),
                None if self.is_degenerate else bimoment_label(self.train.equation, name),
            )
            for name in self._uniform
        ]

    @property
    def positions(self) -> str:
        return self._body(site.position for site in self.train.sites)

    @property
    def amplitudes(self) -> str:
        return self._body(site.amplitude for site in self.train.sites)

    @property
    def tails(self) -> str | None:
        """The stated tails, if the solution passes through collisions, where only they are finite.

        Otherwise u is added up from its peakons, which for positive data cancels nothing.
        """
        stated = self.form.tails if self.train.equation.continues else None
        return None if stated is None else self._body(stated)

    @property
    def characteristic(self) -> str | None:
        stated = self.form.characteristic
        return None if stated is None else self._body([stated])

    @property
    def divisors(self) -> str | None:
        """What divides the weight of an eigenvalue, for each level from 1 to N."""
        if (divisor := self.family.divisor) is None:
            return None
        levels = range(1, self.train.n + 1)
        return self._body(self.train.resolve(divisor(Symbol("lam"), level)) for level in levels)

    @property
    def can_collide(self) -> bool:
        """Whether two amplitudes of one wave can become infinite as their sites meet."""
        varying = any(site.amplitude.has(AppliedUndef) for site in self.train.sites)
        return varying and self.train.n > 1 and not self.train.equation.has_layouts

    @property
    def pairs(self) -> dict[str, str]:
        """The factor of two chosen eigenvalues y and z, under the names that the runtime uses."""
        y, z = sympy.symbols("y z")
        pairs = {} if self.two_kinds else {"pair": self.family.kernel.pair(y, z)}
        if self.two_kinds or any(each.label is not None for each in self.named):
            pairs |= {"within": Kernel.CAUCHY.pair(y, z), "across": Kernel.CAUCHY.pair(y, z, False)}
        return {name: source(factor) for name, factor in pairs.items()}

    @property
    def never_opposite(self) -> tuple[str, ...]:
        """The two lists of eigenvalues whose sums divide the terms, if there are such."""
        kinds = {Kernel.PFAFFIAN: ("lam", "lam"), Kernel.CAUCHY: ("lam", "mu")}
        return kinds.get(self.family.kernel, ())

    @cached_property
    def _uniform(self) -> Sequence[FunctionClass]:
        return [
            name for name, meaning in self.form.named.items() if not meaning.has(sympy.Piecewise)
        ]

    def _in_subset_sums(self, expression: Expr) -> Expr:
        for name in self._uniform:
            expression = expression.replace(name, self.form.named[name])
        return expression

    def _body(self, expressions: Iterable[Expr]) -> str:
        formulas = [regrouped(expression) for expression in expressions]
        body = Body(self.names)
        in_place = [name for name in self.form.named if name not in self._uniform]
        atoms = {atom for formula in formulas for atom in formula.atoms(AppliedUndef)}
        for name in in_place:
            for atom in sorted((a for a in atoms if a.func == name), key=lambda a: a.args):
                body.assign(f"{name}{atom.args[0]}", self.train.definition(atom), atom)
        return body.returning(formulas, [self.sum_name, *map(str, self._uniform), *self.constants])
