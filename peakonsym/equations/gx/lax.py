"""The Geng–Xue PDE and its Lax pair."""

from peakonsym.equations.lax import LaxStatement

LAX = LaxStatement(
    pde={"u": "m_t + ((u*m)_x + 2*u_x*m)*v", "v": "n_t + ((v*n)_x + 2*v_x*n)*u"}, source="(5.1)"
)
