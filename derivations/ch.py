"""Two Camassa–Holm peakons, from a vibrating string and its Padé approximants.

Read it beside section 2 of Lundmark and Szmigielski (2022), whose equation numbers it uses.
Run it with `python derivations/ch.py`. Each assertion is an exact identity.
"""

import sympy as sp

import peakonsym as ps

derivation = ps.derive("ch", 2)
lam = sp.Symbol("lambda")
l0, l1, l2, g1, g2 = sorted(derivation.string_data, key=lambda s: (s.name[0] != "l", s.name))
(lam1, lam2), (a1, a2) = (derivation.solution.parameters[name] for name in ("lam", "a"))


def show(title: str, expression: object) -> None:
    print(f"\n{title}\n")
    sp.pprint(expression)


# 1. The Liouville transformation (2.10) turns the peakons into two masses on a string. A solution
# of the string equation is linear across a gap, and its slope jumps at a mass. So one matrix
# product, (2.19), carries (value, slope) from the left end to the right.
show("The mass g_1, (2.10a)", derivation.string_data[g1])
show("The factors of (2.19)", derivation.transfer_matrices)
value, slope = derivation.transfer_product * sp.Matrix([0, 1])
show("The value at the right end, whose roots are the eigenvalues", value)

# Example 2.1 has the same polynomial, with its coefficients C and D in (2.29).
C, D = g1 * l0 * (l1 + l2) + g2 * (l0 + l1) * l2, g1 * g2 * l0 * l1 * l2
assert sp.expand(value - (l0 + l1 + l2 - C * lam + D * lam**2)) == 0

# 2. The Weyl function (2.23) is slope / (λ value). Its poles and residues are the spectral data.
assert sp.cancel(derivation.weyl_functions["omega"] - slope / (lam * value)) == 0
omega = derivation.partial_fractions["omega"]
show("The Weyl function in the spectral data, (2.23)", omega)

# 3. Stop the product after three factors. The quotient of its second column matches the Weyl
# function at infinity far better than the degrees suggest: that is the Padé property (2.47).
Q, P = sp.prod(derivation.transfer_matrices[:3])[:, 1]
error = sp.cancel(derivation.weyl_functions["omega"] * Q - P / lam)
assert sp.degree(sp.numer(error), lam) - sp.degree(sp.denom(error), lam) == -3

# The missing powers are linear equations for the coefficients of Q, (2.48). Their entries are the
# moments (2.38), which are the coefficients of the Weyl function at infinity.
system = next(s for s in derivation.linear_systems if "second" in s.problem and s.level == 1)
show("The system (2.48) for r = 1", (system.matrix, system.unknowns, system.right))
moments = {
    sp.Function("alpha")(n): a1 * lam1**n + a2 * lam2**n + sp.Rational(n == 0, 2) for n in range(3)
}

# 4. Q(0) = l_2 + l_1 is the distance from the first mass to the right end. So solving the system
# gives y_1 in the spectral data, as in (2.32), and (2.66) takes that back to a position.
assert sp.expand(Q).subs(lam, 0) == l1 + l2
y1 = 1 - system.matrix.subs(moments).LUsolve(system.right)[0]
exp_x1 = sp.factor((1 + y1) / (1 - y1))
show("exp(x_1)", exp_x1)

# The residues grow as exp(t / λ), by (2.65), and that is all the time dependence there is.
solution = derivation.solution
assert sp.cancel(sp.exp(solution.x[0]).subs(solution.t, 0) - exp_x1) == 0
show("The second peakon's position and amplitude, (2.70)", (solution.x[1], solution.m[1]))
print(f"\n{derivation.verdict}")
assert derivation.verdict
