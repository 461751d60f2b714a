"""Three modified Camassa–Holm peakons, from a multi-point Padé problem.

Read it beside section 6 of Lundmark and Szmigielski (2022), whose equation numbers it uses.
Run it with `python derivations/mch.py`. Each assertion is an exact identity.
"""

import sympy as sp

import peakonsym as ps

derivation = ps.derive("mch", 3)
lam = sp.Symbol("lambda")
symbols = {symbol.name: symbol for symbol in derivation.string_data}
g1, g2, g3, h1, h2, h3 = (symbols[f"{name}_{k}"] for name in "gh" for k in (1, 2, 3))


def show(title: str, expression: object) -> None:
    print(f"\n{title}\n")
    sp.pprint(expression)


# 1. There is no string this time: the solution is constant between the sites, and (6.23) is a
# difference equation. Since g h = m² and the amplitudes are constant, the determinant of each
# matrix is known in advance, and so is the point where it vanishes.
T3, T2, T1 = derivation.transfer_matrices
show("The matrix of the last site, (6.23b)", T3)
assert T3.det() == 1 + lam * g3 * h3
show("g_3 h_3", derivation.string_data[g3] * derivation.string_data[h3])

# 2. For odd N the Weyl function (6.26) tends to a constant c. The survey computes it for N = 3.
W = derivation.weyl_functions["W"]
at_infinity = sp.LC(sp.numer(W), lam) / sp.LC(sp.denom(W), lam)
assert sp.cancel(at_infinity - h1 * g2 * h3 / (h1 * g2 + h1 * g3 + h2 * g3)) == 0
in_spectrum = derivation.partial_fractions["W"]
show("W in the spectral data, (6.30)", in_spectrum)

# 3. The adjugate (6.36) undoes the last two sites, apart from their determinants. So it sends
# (W, 1) to 0 wherever one of those vanishes, (6.37). These are interpolation conditions at finite
# points, in place of conditions on the order at infinity.
remainder = (T3 * T2).adjugate() * sp.Matrix([W, 1])
for point in (-1 / (g3 * h3), -1 / (g2 * h2)):
    assert remainder.subs(lam, point).applyfunc(sp.cancel).is_zero_matrix
systems = [system for system in derivation.linear_systems if "second" in system.problem]
show("The system (6.39c) for two sites", (systems[1].matrix, systems[1].unknowns, systems[1].right))

# 4. For one site the adjugate's second row is (λ g_3, 1). So the first system is an equation for
# g_3 = m_3 exp(−x_3), in the value of W at the point z_3 = −1 / m_3².
solution, m3, z3 = derivation.solution, derivation.solution.parameters["m"][2], sp.Symbol("z_3")
found = systems[0].right[0] / systems[0].matrix[0]
found = found.subs(sp.Function("W")(z3), in_spectrum.subs(lam, z3)).subs(z3, -1 / m3**2)
assert sp.cancel(m3 / found - sp.exp(solution.x[2]).subs(solution.t, 0)) == 0

# The determinants vanish when two amplitudes are equal, but those factors cancel in the positions.
show("The determinant for two sites", systems[1].determinant)
show("The last position; the residue grows as in (6.33)", solution.x[2])
print(f"\n{derivation.verdict}")
assert derivation.verdict
