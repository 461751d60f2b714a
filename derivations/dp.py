"""Two Degasperis–Procesi peakons, from the cubic string and a Hermite–Padé problem.

Read it beside section 3 of Lundmark and Szmigielski (2022), whose equation numbers it uses.
Run it with `python derivations/dp.py`. Each assertion is an exact identity.
"""

import sympy as sp

import peakonsym as ps

derivation = ps.derive("dp", 2)
lam = sp.Symbol("lambda")
l0, l1, l2, g1, g2 = sorted(derivation.string_data, key=lambda s: (s.name[0] != "l", s.name))


def show(title: str, expression: object) -> None:
    print(f"\n{title}\n")
    sp.pprint(expression)


def order(function: sp.Expr) -> sp.Expr:
    """The power of λ that a rational function behaves like at infinity."""
    above, below = sp.fraction(sp.together(function))
    return sp.degree(above, lam) - sp.degree(below, lam)


# 1. The string equation is now of third order, so the product (3.26) carries a value, a slope and
# a second derivative. A mass makes only the last of them jump.
show("A gap and a mass, (3.24) and (3.25)", derivation.transfer_matrices[:2])

# 2. There are two Weyl functions, (3.12). The second holds no new information, because of (3.16).
W, Z = (lam * derivation.weyl_functions[name] for name in ("omega", "zeta"))
W_minus, Z_minus = W.subs(lam, -lam), Z.subs(lam, -lam)
assert sp.expand(sp.numer(sp.together(Z - W_minus * W + Z_minus))) == 0
show("W / λ in the spectral data, (3.13)", derivation.partial_fractions["omega"])

# 3. The second column of a partial product approximates both functions with one denominator Q.
# The first two conditions of (3.27) only say what P and P̂ are. The third, which imitates (3.16),
# is the one that determines Q.
Q, P, P_hat = sp.prod(derivation.transfer_matrices[:4])[:, 1].expand()
assert order(W * Q - P) <= 0 and order(Z * Q - P_hat) <= 0
assert order(Z_minus * Q - W_minus * P + P_hat) == -2
first, second, third = derivation.linear_systems
show("The system (3.28) for r = 2", (second.matrix, second.unknowns, second.right))

# The 1/2 in the corner is the residue of Z / λ at 0. The survey prints (3.28) without it. The
# bimoments (3.30) and moments (3.29) include the pole of W / λ at 0, whose residue is 1.
nodes, weights = (derivation.solution.parameters[name] for name in ("lam", "a"))
poles = [(sp.S.Zero, 1), *zip(nodes, weights, strict=True)]
data = {sp.Function("alpha")(n): sum(a * z**n for z, a in poles) for n in range(2)}
for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
    terms = (a * b * y ** (i + 1) * z**j / (y + z) for y, a in poles[1:] for z, b in poles)
    data[sp.Function("I")(i, j)] = sum(terms)

# 4. Q(0) is the distance from a mass to the right end. For r = 1 the system is one equation, and
# it gives the rightmost position of (3.41).
y2 = 1 - (first.right[0] / first.matrix[0]).subs(data)
assert sp.cancel((1 + y2) / (1 - y2) - sum(weights)) == 0

# The determinants turn out to be squares, and the common factors that this gives are what leaves
# the short formulas (3.41). No second column contains g_1 until the product is complete, so the
# last mass needs one level more than there are masses.
show("The determinants", [system.determinant for system in derivation.linear_systems])
assert not Q.has(g1) and derivation.transfer_product[0, 1].has(g1) and third.level == 3

solution = derivation.solution
show("The second peakon's position, (3.41)", solution.x[1])
print(f"\n{derivation.verdict}")
assert derivation.verdict
