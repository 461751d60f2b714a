"""The Camassa–Holm PDE and its Lax pair."""

from peakonsym.equations.lax import LaxStatement

LAX = LaxStatement(pde={"u": "m_t + (u*m)_x + u_x*m"}, source="(1.3)")
