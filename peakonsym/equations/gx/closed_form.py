"""The Geng–Xue solution for any layout, which section 5 of the survey describes.

The leftmost group's component plays the part of u. Interlacing layouts have n = 1 in every group.
"""

from itertools import count, groupby

from sympy import Eq, Expr, Function, Integer, Lambda, Piecewise, Sum, floor

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import (
    ClosedForm,
    Constants,
    SiteConstraint,
    Spelling,
    SumFamily,
    n_next,
)
from peakonsym.equations.symbols import G, J, N, by_parity, i, j, n, p, r, s

# The constants of group p. Its sigma(p, 0) is 0, except in the leftmost group.
free_sigma, tau = Function("free_sigma"), Function("tau")
sigma, T, S, O = (Function(name) for name in ("sigma", "T", "S", "O"))

# level(p, r, s) is the sum J with p indices in all. own and other carry the labels 10 and 01 in a
# group p of the leftmost component, and 01 and 10 in the rest; their second argument is the level.
level, A, B, own, other = (Function(name) for name in ("level", "A", "B", "own", "other"))
_half, _rest = floor(p / 2), floor((p + 1) / 2)

SHORTHANDS = {
    level: Lambda((p, r, s), by_parity(G, even=J(_rest, _half, r, s), odd=J(_half, _rest, r, s))),
    A: Lambda(p, level(p, 0, 0)),
    B: Lambda(p, level(p - 2, 1, 1)),
    own: Lambda((p, j), by_parity(G - p, even=level(j, 1, 0), odd=level(j, 0, 1))),
    other: Lambda((p, j), by_parity(G - p, even=level(j, 0, 1), odd=level(j, 1, 0))),
    sigma: Lambda((p, i), Piecewise((0, Eq(i, 0) & (p < G)), (free_sigma(p, i), True))),
    T: Lambda((p, i), Sum(tau(p, j), (j, 1, i))),
    S: Lambda((p, i), Sum(sigma(p, j - 1) * tau(p, j), (j, 1, i))),
    O: Lambda(
        (p, i),
        own(p, p) + sigma(p, i) * own(p, p - 1) + (sigma(p, i) * T(p, i) - S(p, i)) * own(p, p - 2),
    ),
}

_inner_numerator, _inner_denominator = (
    f(p + 1) + T(p, i) * f(p) + S(p, i) * f(p - 1) for f in (A, B)
)
_last_numerator, _last_denominator = (f(p) + sigma(p, n - 1) * f(p - 1) for f in (A, B))
_step = sigma(p, i) - sigma(p, i - 1)

# The sigmas of a group increase, and its last one is below the next group's first tau, if any.
CONSTRAINT = SiteConstraint(
    low=sigma(p, i - 1),
    high=Piecewise((free_sigma(p, i), i < n), (tau(p - 1, 1), True)),
    applies=(i < n) | Eq(p, 2) | ((p > 2) & (n_next > 1)),
    growing=sigma(p, i) * T(p, i) - S(p, i),
)


def constants(layout: str) -> Constants:
    """The constants of a layout from left to right, and the instances of `CONSTRAINT` on them."""
    sizes = [len(list(sites)) for _, sites in groupby(layout)]
    sigmas: list[Expr] = []
    taus: list[Expr] = []
    increasing: list[tuple[Expr, Expr]] = []
    for group, size, following in zip(count(len(sizes), -1), sizes, [*sizes[1:], 0], strict=False):
        taus += [tau(group, place) for place in range(1, size + (group == 1))]
        for place in range(0 if group == len(sizes) else 1, size):  # a sigma of 0 needs no bound
            sigmas.append(free_sigma(group, place))
            site = {p: group, i: place + 1, n: size, n_next: following}
            indices = {index: Integer(value) for index, value in site.items()}
            if CONSTRAINT.applies.xreplace(indices):
                increasing.append((sigmas[-1], CONSTRAINT.high.xreplace(indices)))
    return Constants({"sigma": tuple(sigmas), "tau": tuple(taus)}, tuple(increasing))


CLOSED_FORM = ClosedForm(
    power=2,
    position=2
    * Piecewise(
        (_inner_numerator / _inner_denominator, (i < n) | Eq(p, 1)),
        (_last_numerator / _last_denominator, True),
    ),
    amplitude=Piecewise(
        (_step * other(p, p - 1) * _inner_denominator / (O(p, i) * O(p, i - 1)), i < n),
        (other(p, p - 1) * _last_denominator / (own(p, p - 2) * O(p, n - 1)), p > 1),
        (1 / O(p, n - 1), True),
    )
    / 2,
    poles=(floor(G / 2), floor((G - 1) / 2)),
    sums={J: SumFamily(Kernel.CAUCHY)},
    shorthands=SHORTHANDS,
    constants=constants,
    end_constants={("sigma", 1): free_sigma(N, 0), ("tau", 1): tau(1, 1)},
    spellings={
        level: Spelling("J", (0,), (1, 2)),
        own: Spelling("J", (1,), ("own", 0)),
        other: Spelling("J", (1,), ("other", 0)),
        free_sigma: Spelling("sigma", (0, 1)),
    },
    constraint=CONSTRAINT,
    source="section 5",
    credit="Lundmark and Szmigielski, and Shuaib and Lundmark",
)
