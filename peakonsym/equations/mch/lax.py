"""The modified Camassa–Holm PDE and its Lax pair."""

from peakonsym.equations.lax import LaxStatement

LAX = LaxStatement(pde={"u": "m_t + ((u^2 - u_x^2)*m)_x"}, source="(6.1)")
