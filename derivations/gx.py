"""Four interlacing Geng–Xue peakons, from twin spectral problems.

Read it beside section 5 of Lundmark and Szmigielski (2022), whose equation numbers it uses. The
sites are in u, v, u and v, and the mass g of a site in v is the survey's h.
Run it with `python derivations/gx.py`. Each assertion is exact.
"""

import sympy as sp

import peakonsym as ps

derivation = ps.derive("gx", 4)
lam = sp.Symbol("lambda")
symbols = {symbol.name: symbol for symbol in derivation.string_data}
l0, l1, l2, l3, l4 = (symbols[f"l_{k}"] for k in range(5))
g1, g2, g3, g4 = (symbols[f"g_{k}"] for k in range(1, 5))


def show(title: str, expression: object) -> None:
    print(f"\n{title}\n")
    sp.pprint(expression)


# 1. The gaps are Novikov's. Each site has half of Novikov's matrix, and its component says which.
show("A gap, a site in v, a gap and a site in u, (5.10)–(5.12)", derivation.transfer_matrices[:4])

# 2. The degrees therefore grow half as fast, and W has only two poles. The twin problem, with u and
# v exchanged, supplies a third eigenvalue and a constant: tau_1 is the survey's b_∞.
W, W_twin = derivation.weyl_functions["W"], derivation.weyl_functions["Wtilde"]
show("W, (5.13)", derivation.partial_fractions["W"])
show("Its twin, (5.14)", derivation.partial_fractions["Wtilde"])

# That is seven numbers for eight unknowns. The twin does not see the first mass at all, and W
# sees the first site only through g_1 l_0: move it and change its mass, and nothing changes.
s = sp.Symbol("s")
moved = {l0: l0 + s, l1: l1 - s, g1: g1 * l0 / (l0 + s)}
assert not W_twin.has(g1)
assert sp.cancel(W.subs(moved, simultaneous=True) - W) == 0

# 3. The second column of a partial product ignores the sites in u. At λ = 0 it adds up the masses
# of the sites in v, and their moments about the right end.
R, P, minus_Q = sp.prod(derivation.transfer_matrices[:6])[:, 1].expand()
assert R.subs(lam, 0) == g2 + g4
assert -minus_Q.coeff(lam, 1) == sp.expand(g4 * l4 + g2 * (l2 + l3 + l4))

# So each problem recovers every second site, and the twin the ones between. The bimoments I mix
# the two spectra, and the determinants are the sums J.
for system in derivation.linear_systems:
    show(f"The system of {system.problem}, r = {system.level}", (system.matrix, system.right))
    print(f"\nIts determinant is {system.determinant}.")

# 4. The eighth number is the constant of motion b*_∞ of (5.15), which defines sigma_1. Here it is
# on the solution itself, with numbers for the constants and the residues left free.
solution, parameters = derivation.solution, derivation.solution.parameters
(lam1, lam2), (mu1,), (sigma1,) = (parameters[name] for name in ("lam", "mu", "sigma"))
numbers = {lam1: 1, lam2: 3, mu1: 2, solution.t: 0}
x1, x2, m1 = (each.subs(numbers) for each in (*solution.x[:2], solution.m[0]))
b_star = m1 * sp.exp(-x1) * (1 - sp.exp(2 * x1 - 2 * x2))
assert sp.cancel(b_star - (mu1**2 / (2 * sigma1 * lam1 * lam2)).subs(numbers)) == 0

show("exp(2 x_4)", sp.exp(2 * solution.x[3]))
print(f"\n{derivation.verdict}")
assert derivation.verdict
