"""The modified Camassa–Holm N-peakon solution, which solves the interpolation problem (6.39)."""

from sympy import Function, Lambda, Product, S, Symbol, floor

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import ClosedForm, Constants, Spelling, SumFamily
from peakonsym.equations.symbols import H, N, by_parity, j, k, n, r, z

F, G = Function("F"), Function("G")
mass = Function("mass")  # mass(k) is the amplitude of the k-th site from the right
c = Symbol("c", positive=True)  # the Weyl function at infinity, which is 0 for even N

# H, with the share of c if that counts: c is the limit of one more pole as it goes to infinity.
H_with_c = Function("H_with_c")
c_k = by_parity(N, even=S.Zero, odd=c) / Product(mass(j) ** 2, (j, 1, k))


def constants(layout: str) -> Constants:
    masses = tuple(mass(level) for level in range(len(layout), 0, -1))
    return Constants({"m": masses, "c": c} if len(layout) % 2 else {"m": masses})


CLOSED_FORM = ClosedForm(
    power=1,
    position=by_parity(k, even=1 / mass(k), odd=mass(k)) * F(k) * F(k - 1) / (G(k) * G(k - 1)),
    amplitude=mass(k),
    poles=(floor(N / 2),),
    rate=2,
    sums={H: SumFamily(Kernel.HANKEL, divisor=Lambda((z, j), 1 + z * mass(j) ** 2))},
    named={
        F: Lambda(k, by_parity(k, even=H(k / 2, 0, k), odd=H_with_c((k + 1) / 2, 0, k))),
        G: Lambda(k, by_parity(k, even=H_with_c(k / 2, 1, k), odd=H((k - 1) / 2, 1, k))),
    },
    shorthands={H_with_c: Lambda((n, r, k), H(n, r, k) + c_k * H(n - 1, r, k))},
    constants=constants,
    spellings={H_with_c: Spelling("H", (0,), (1,), square=2, accent="widetilde")},
    tails=(
        by_parity(k, even=H_with_c(k / 2 + 1, -1, k), odd=H((k + 1) / 2, -1, k)) / G(k),
        by_parity(k, even=H(k / 2 - 1, 2, k), odd=H_with_c((k - 1) / 2, 2, k)) / F(k),
    ),
    source="(6.39)",
    credit="Chang and Szmigielski",
)
