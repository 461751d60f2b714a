"""Spectral data as the user gives them, under the generated modules' parameter names."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from typing import Any

import sympy
from sympy import Symbol

from peakonsym._errors import InputError, UndecidedError
from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.algebra.numeric.balls import ball, complex_ball
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.dynamics.certified.snapshot import InitialValues, TrainFormulas
from peakonsym.dynamics.inputs.initial import MAX_SITES
from peakonsym.dynamics.inputs.numbers import Gaussian, read_complex, read_list
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import z
from peakonsym.equations.train import KINDS, Train


class GivenSpectrum:
    """Call it for the parameters at the current precision."""

    is_ordered = False

    def __init__(
        self,
        equation: Equation,
        given: Mapping[str, Any],
        layout: str | None,
        multiplicities: Sequence[int] | None,
        antiresonant: int,
        scale: Fraction,
    ) -> None:
        lists = {name: read_list(v, name, read_complex, MAX_SITES) for name, v in given.items()}
        if antiresonant is True:  # There is one constant c for each pair.
            antiresonant = len(lists.get("c", ())) or 1
        sized = layout is not None or multiplicities is not None
        train = make_train(
            equation,
            None if sized else _size(equation, lists, antiresonant),
            layout=layout,
            multiplicities=multiplicities,
            antiresonant=antiresonant,
            limit=MAX_SITES,
        )
        self._exact = _assign(train, lists)
        self.formulas = TrainFormulas(train, (), scale)
        _check_real(train, self._exact)
        _check_regular(self.formulas, self._exact)

    @property
    def is_balanced(self) -> bool:
        """Whether the 1/λ add up to 0. For CH their sum is that of the amplitudes."""
        nodes = [self._exact[node] for node in self.formulas.train.measures[0].nodes]
        return not any(node.imag for node in nodes) and not sum(1 / node.real for node in nodes)

    def __call__(self) -> InitialValues:
        measures, exact = self.formulas.train.measures, self._exact
        values = {symbol: ball(value.real) for symbol, value in exact.items()}
        if any(value.imag for value in exact.values()):
            values = {s: complex_ball(values[s], ball(value.imag)) for s, value in exact.items()}
        nodes = {node: exact[node] for measure in measures for node in measure.nodes}
        return InitialValues(
            values, {s: v.real / (v.real**2 + v.imag**2) for s, v in nodes.items()}
        )


def _size(equation: Equation, lists: Mapping[str, list[Gaussian]], antiresonant: int) -> int:
    """The N that has this many eigenvalues. Where two have, the amplitudes are listed."""
    if "m" in lists:
        return max(len(lists["m"]), equation.smallest_n)
    count = len(lists.get("lam", ())) + len(lists.get("mu", ()))
    return max(count + antiresonant + equation.has_layouts, equation.smallest_n)


def _assign(train: Train, lists: Mapping[str, list[Gaussian]]) -> dict[Symbol, Gaussian]:
    wanted = {name: sympy.flatten([symbols]) for name, symbols in train.parameters.items()}
    names = ", ".join(name for name, symbols in wanted.items() if symbols)
    for name in lists.keys() - wanted.keys():
        raise InputError(f"`{train.options}` has no parameter {name}; its parameters are {names}")
    if absent := [name for name, symbols in wanted.items() if symbols and name not in lists]:
        raise InputError(f"{absent[0]} is missing: the spectral data of this family are {names}")
    exact: dict[Symbol, Gaussian] = {}
    for name, symbols in wanted.items():
        if len(values := lists.get(name, [])) != len(symbols):
            raise InputError(
                f"{name} has {len(values)} entries, but `{train.options}` has {len(symbols)}"
            )
        exact |= dict(zip(symbols, values, strict=True))
    return exact


def _check_real(train: Train, exact: Mapping[Symbol, Gaussian]) -> None:
    """The Weyl functions must be real on the real axis."""
    if train.antiresonant == 1 and exact[train.measures[0].nodes[0]].imag:
        raise InputError("entry 1 of lam is the antiresonant eigenvalue, and must be real")
    paired: set[Symbol] = set()
    for measure, (name, _, residues) in zip(train.measures, KINDS, strict=False):
        rows = [(node, *jet) for node, jet in zip(measure.nodes, measure.weights, strict=True)]
        for at, constant in enumerate(measure.mirrors):
            if not exact[constant]:
                raise InputError(f"{constant} must not be 0")
            rows[at] += (constant,) if exact[rows[at][0]].imag else ()
        paired.update(*rows)
        poles = [tuple(exact[symbol] for symbol in row) for row in rows]
        for at, pole in enumerate(poles):
            if tuple(value.conjugate() for value in pole) not in poles:
                raise InputError(
                    f"entry {at + 1} of {name} has no conjugate with conjugate {residues}, "
                    "so the solution is not real"
                )
    for symbol, value in exact.items():
        if value.imag and symbol not in paired:
            raise InputError(f"{symbol} must be real")
        if not value and symbol not in paired:
            raise InputError(f"{symbol} must not be 0")


def _check_regular(formulas: TrainFormulas, exact: Mapping[Symbol, Gaussian]) -> None:
    """Name any degeneracy that the train was not chosen for."""
    train, kinds = formulas.train, []
    for measure, (name, _, residues) in zip(train.measures, KINDS, strict=False):
        nodes = [exact[node] for node in measure.nodes]
        kinds.append([(f"entry {at + 1} of {name}", node) for at, node in enumerate(nodes)])
        for at, (place, node) in enumerate(kinds[-1]):
            if not node:
                raise InputError(f"{place} is 0")
            if Counter(nodes)[node] > 1:
                hint = (
                    ": list it once, and give the multiplicities"
                    * train.equation.repeated_eigenvalues
                )
                raise InputError(f"{place} is a repeated eigenvalue{hint}")
            if not exact[measure.weights[at][-1]] and at >= train.antiresonant:
                raise InputError(
                    f"the last coefficient in {residues} for {place} is 0, so that is no pole"
                )
    pairs = {
        Kernel.PFAFFIAN: combinations_with_replacement(kinds[0], 2),
        Kernel.CAUCHY: product(*kinds),
    }
    for (first, one), (second, two) in pairs.get(formulas.family.kernel, ()):
        if one == -two:
            if train.equation.antiresonance and not train.antiresonant:
                raise InputError(
                    f"{first} and {second} are antiresonant, since their sum is 0: list one of "
                    "them first, leave out the other, and give `antiresonant` and c"
                )
            raise UndecidedError(
                f"{first} and {second} are antiresonant, since their sum is 0, which the closed "
                f"form of `{train.options}` does not cover"
            )
    reals = {symbol: value.real for symbol, value in exact.items()}
    for (place, node), divisor in product(kinds[0], formulas.divisors):
        if not node.imag and not Evaluator(int, {**reals, z: node.real}.get)(divisor):
            raise UndecidedError(f"{place} has 1 + λ m² = 0, which the closed form does not cover")
