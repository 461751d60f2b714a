"""A derivation's transfer product, Weyl functions and linear systems, as SymPy objects."""

import os
from functools import cached_property
from pathlib import Path
from typing import cast

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from peakonsym._api.finding import FoundSolution, find_solution, is_name
from peakonsym._api.solution import Solution
from peakonsym._errors import InputError
from peakonsym._files import keeping_inputs
from peakonsym.equations.selection import make_train
from peakonsym.inverse.derivation import MAX_N, Derived, derive_train
from peakonsym.inverse.method.systems import LinearSystem
from peakonsym.inverse.steps import Step
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.workers.pool import Budget, Job, run_job


class Derivation:
    """The inverse spectral method, carried out for one equation and N. `derive` makes one.

    The spectral parameter is `Symbol("lambda")`. Long expressions are built when first asked for.
    """

    def __init__(self, derived: Derived) -> None:
        self._derived, self._transfer = derived, derived.transfer

    def __repr__(self) -> str:
        return f"<Derivation {self._transfer.train.options}: {self.verdict.verdict}>"

    @cached_property
    def string_data(self) -> dict[Symbol, Expr]:
        """The Liouville transformation: each length and mass, in the real symbols x_k and m_k."""
        transfer = self._transfer
        values = transfer.string(transfer.coordinates, sympy.Integer)
        return {symbol: transfer.in_peakons(value) for symbol, value in values.items()}

    @cached_property
    def transfer_matrices(self) -> tuple[ImmutableMatrix, ...]:
        """The factors of the product as it is written, so from the right end to the left."""
        return tuple(factor.matrix for factor in self._transfer.factors())

    @cached_property
    def transfer_product(self) -> ImmutableMatrix:
        """Their product, with each entry collected by powers of λ."""
        transfer = self._transfer
        return ImmutableMatrix([[*map(transfer.as_expr, row)] for row in transfer.product()])

    @cached_property
    def weyl_functions(self) -> dict[str, Expr]:
        """Each Weyl function by name, as a quotient in λ and the lengths and masses."""
        quotients = {
            name: [*map(self._transfer.as_expr, self._transfer.quotient(weyl.stated))]
            for name, weyl in self._derived.functions.items()
        }
        return {name: above / below for name, (above, below) in quotients.items()}

    @cached_property
    def partial_fractions(self) -> dict[str, Expr]:
        """The same functions in the eigenvalues, and the residues at the present time."""
        train = self._transfer.train
        return {name: f.partial_fractions(train) for name, f in self._derived.functions.items()}

    @property
    def linear_systems(self) -> tuple[LinearSystem, ...]:
        """Records with a `problem`, `level`, `matrix`, `unknowns`, `right` and `determinant`."""
        return self._derived.solved.systems

    @cached_property
    def solution(self) -> Solution:
        """The closed form, to which the derived positions and amplitudes were proved equal."""
        return Solution(self._transfer.train)

    @property
    def verdict(self) -> Verdict:
        """That of the derivation's own checks, and of substituting the result into the ODEs."""
        return self._derived.verdict

    @property
    def steps(self) -> tuple[Step, ...]:
        """The four steps, each with a `title` and `items`: sentences and SymPy equalities."""
        return self._derived.steps

    def _repr_markdown_(self) -> str:
        from peakonsym.export.latex import derivation_to_markdown

        return f"{derivation_to_markdown(self.steps)}\n\n`{self.verdict.headline}`"


def derive(
    equation: str | os.PathLike[str],
    n: int | str | None = None,
    *,
    shared: bool = False,
    layout: str | None = None,
    out: str | os.PathLike[str] | None = None,
    timeout: float | None = None,
    memory: float | None = None,
) -> Derivation | FoundSolution:
    """Find and prove a closed form, for a typed PDE or for the ODEs in a claim file.

    `n` is a number of sites or "all", and the other options are those of `peakonsym derive`. If
    nothing is found, or `timeout` (seconds) or `memory` (GB) is passed, a `RuntimeError` says so.

    A built-in equation's name gives its derivation by the inverse spectral method, for n up to 7.
    A check that fails there raises a `RuntimeError` that names its step.

    >>> derive("ch", 1).partial_fractions
    {'omega': a_1/(lambda - lambda_1) + 1/(2*lambda)}
    """
    budget, folder = Budget(timeout=timeout, memory=memory), None if out is None else Path(out)
    if not is_name(equation) or shared or layout is not None:
        source = equation if isinstance(equation, str) else Path(equation)
        with keeping_inputs():
            return find_solution(source, n, shared=shared, layout=layout, out=folder, budget=budget)
    if folder is not None:
        raise InputError("out is for a found solution; export a derivation's `solution` instead")
    train = make_train(cast(str, equation), cast(int, n), limit=MAX_N)
    return Derivation(run_job(Job(train.name, derive_train, (train,)), budget))
