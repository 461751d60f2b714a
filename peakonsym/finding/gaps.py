"""Piecewise linear waves, whose ODEs are sums of monomials only in the amplitudes and the gaps.

The search solves that smaller system. The place of the whole train then follows from the first
moment Σ m_k x_k, if that grows at a constant rate and Σ m_k is constant.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate, pairwise

import sympy
from sympy import Expr, S, Symbol

from peakonsym.finding.claiming import claims_of, definitions_of
from peakonsym.finding.constants import FreeNames
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.lattice import Lattice
from peakonsym.finding.search import Proposal, search
from peakonsym.language.printing import show
from peakonsym.pde.spelling import spelt
from peakonsym.proof.rational_checks import factored


def search_in_gaps(lattice: Lattice, n: int, progress: Callable[[str], None]) -> Proposal:
    """`lattice` has the ODEs of x[1..N] and m[1..N]."""
    odes, names = lattice.at(n), FreeNames(lattice.names)
    gap, moment, growth = names("l L"), names("X0 Y0"), names("H K")
    x, m = ([each.symbol for each in odes.members if each.name == name] for name in "xm")
    gaps = [Symbol(f"{gap}_{at}", real=True) for at in range(1, n)]
    places = dict(zip(x, accumulate(gaps, initial=S.Zero), strict=True))
    rates = {each: sympy.expand(rate.xreplace(places)) for each, rate in odes.rates.items()}
    small = {each: rates[each] for each in m}
    small |= {g: rates[high] - rates[low] for g, (low, high) in zip(gaps, pairwise(x), strict=True)}

    def derivative(value: Expr) -> Expr:
        return factored(sympy.Add(*(value.diff(each) * rate for each, rate in small.items())))

    pairs = [*zip(m, x, strict=True)]
    drift = factored(sympy.Add(*(a * rates[b] + rates[a] * places[b] for a, b in pairs)))
    if derivative(sympy.Add(*m)) != 0 or derivative(drift) != 0:
        raise NotFoundError(
            "the positions are found from the gaps only if Σ m[k] is constant and Σ m[k]*x[k] "
            "grows at a constant rate"
        )
    lines = [
        *(f"{each.kind}: {each.name}" for each in lattice.declarations if each.kind != "functions"),
        f"functions: m[1..{n}]" + f", {gap}[1..{n - 1}]" * (n > 1),
        *(f"assume: {spelt(each)} > 0" for each in gaps),
        *(f"dt({spelt(each)}) := {spelt(rate)}" for each, rate in small.items()),
    ]
    reduced = Lattice("\n".join(["equation: none", *lines]), reserved=names.taken)
    found = search(reduced, n, progress)
    offsets = sympy.Add(*(a * places[b] for a, b in pairs))
    first = (Symbol(moment) + Symbol(growth) * Symbol("t") * int(drift != 0) - offsets) / sum(m)
    solution = [
        *found.draft.solution,
        *[f"{growth} := {spelt(drift)}"] * (drift != 0),
        f"x[1] := {spelt(first)}",
        *(f"x[{at + 1}] := x[{at}] + {gap}[{at}]" for at in range(1, n)),
    ]
    draft = replace(
        found.draft,
        remarks=(
            *found.draft.remarks,
            f"{gap}[k] is the gap x[k+1] - x[k], and {moment} the sum of m[k]*x[k] at t = 0.",
        ),
        declarations=(f"reals: {moment}", *found.draft.declarations),
        solution=tuple(solution),
        system=tuple(definitions_of(lattice)),
        conditions=tuple(show(each.statement) for each in lattice.assumptions if n > 1),
        claims=tuple(claims_of(lattice, n)),
    )
    # The new constant moves all positions alike and nothing else, so it adds 1 to the rank.
    return Proposal(draft, {n: found.ranks[n] + 1})
