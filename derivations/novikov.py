"""Two Novikov peakons, from the dual cubic string.

Read it beside section 4 of Lundmark and Szmigielski (2022), whose equation numbers it uses. The
survey gets the solution by duality. Here it comes from a Hermite–Padé problem of its own.
Run it with `python derivations/novikov.py`. Each assertion is an exact identity.
"""

import sympy as sp

import peakonsym as ps

derivation = ps.derive("novikov", 2)
lam = sp.Symbol("lambda")
l0, l1, l2, g1, g2 = sorted(derivation.string_data, key=lambda s: (s.name[0] != "l", s.name))
(lam1, lam2), (a1, a2) = (derivation.solution.parameters[name] for name in ("lam", "a"))


def show(title: str, expression: object) -> None:
    print(f"\n{title}\n")
    sp.pprint(expression)


def order(function: sp.Expr) -> sp.Expr:
    """The power of λ that a rational function behaves like at infinity."""
    above, below = sp.fraction(sp.together(function))
    return sp.degree(above, lam) - sp.degree(below, lam)


# 1. The matrices are those of the cubic string, with gaps and masses in each other's places.
show("A gap and a mass, (4.7) and (4.6)", derivation.transfer_matrices[:2])

# 2. Both Weyl functions, (4.8) and (4.9), vanish at infinity. The relation (4.10) ties them
# together, and its residues (4.11) bring in the Cauchy kernel 1 / (λ_1 + λ_2).
W, Z = derivation.weyl_functions["W"], derivation.weyl_functions["Z"]
W_minus, Z_minus = W.subs(lam, -lam), Z.subs(lam, -lam)
assert sp.expand(sp.numer(sp.together(Z + W_minus * W + Z_minus))) == 0
b1 = sp.cancel(derivation.partial_fractions["Z"] * (lam - lam1)).subs(lam, lam1)
assert sp.cancel(b1 - a1 * (a1 / (2 * lam1) + a2 / (lam1 + lam2))) == 0

# 3. Take the second column of the first 2r factors, here for r = 2. As λ → ∞, P / Q approximates W
# and R / Q approximates Z, and the three polynomials nearly satisfy (4.10).
R, P, minus_Q = sp.prod(derivation.transfer_matrices[:4])[:, 1].expand()
Q = -minus_Q
assert order(W * Q - P) <= 0 and order(Z * Q - R) <= -1
assert order(R + W_minus * P + Z_minus * Q) <= -3
first, second = derivation.linear_systems
show("The system for r = 2, in Cauchy bimoments", (second.matrix, second.unknowns, second.right))

# 4. At λ = 0 the column remembers the masses and where they are.
assert R.subs(lam, 0) == g1 + g2
assert Q.coeff(lam, 1) == sp.expand(g2 * l2 + g1 * (l1 + l2))

# So for r = 1, R(0) = g_2 and Q = g_2 (1 − y_2) λ. By the second condition R is the polynomial part
# of Z Q, so R / Q'(0) is the sum of all the residues of Z. That alone gives y_2, and (4.17a).
total = sp.cancel(lam * derivation.partial_fractions["Z"])
total = sp.LC(sp.numer(total), lam) / sp.LC(sp.denom(total), lam)
y2 = 1 - 1 / total
exp_2x2 = a1**2 / lam1 + a2**2 / lam2 + 4 * a1 * a2 / (lam1 + lam2)
assert sp.cancel((1 + y2) / (1 - y2) - exp_2x2) == 0

# The determinants are squares of the sums U_r of (3.39), which is why those divide in (4.15).
show("The determinants", [first.determinant, second.determinant])
solution = derivation.solution
assert sp.cancel(sp.exp(2 * solution.x[1]).subs(solution.t, 0) - exp_2x2) == 0
show("exp(2 x_2), (4.17a)", exp_2x2)
print(f"\n{derivation.verdict}")
assert derivation.verdict
