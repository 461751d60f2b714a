"""The survey's several forms of each PDE, and the small peakon systems that follow from them."""

from collections.abc import Iterator

import sympy
from sympy import exp

from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde
from peakonsym.proof.rational_checks import prove_equal
from peakonsym.proof.verdict import Verdict, exit_code

B_FAMILY = "m_t + m_x*u + b*m*u_x"
FORMS = {
    "(1.2)": ("ch", "u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx"),
    "(1.4)": ("ch", "m_t + m_x*u + 2*m*u_x"),
    "(1.14)": ("dp", "m_t + m_x*u + 3*m*u_x"),
    "(1.15)": ("dp", "u_t - u_xxt + 4*u*u_x = 3*u_x*u_xx + u*u_xxx"),
    "(2.3)": ("ch", "u_t + (u^2/2)_x - (u_t + (u^2/2)_x)_xx + (u^2 + u_x^2/2)_x"),
    "(6.2)": (
        "mch",
        "u_t - u_xxt + 3*u^2*u_x + u_x^2*u_xxx + 2*u_x*u_xx^2 = u^2*u_xxx + u_x^3 + 4*u*u_x*u_xx",
    ),
    "(7.2)": (
        B_FAMILY,
        "u_t + (u^2/2)_x - (u_t + (u^2/2)_x)_xx + b*(u^2/2)_x + (3 - b)*(u_x^2/2)_x",
    ),
    "(7.5)": (
        "novikov",
        "u_t + u^2*u_x - (u_t + u^2*u_x)_xx + (u^3 + 3/2*u*u_x^2)_x + u_x^3/2",
    ),
    "(7.9)": (
        "gx",
        "u_t - u_xxt + (4*u*u_x - 3*u_x*u_xx - u*u_xxx)*v;"
        "v_t - v_xxt + (4*v*v_x - 3*v_x*v_xx - v*v_xxx)*u",
    ),
    "(7.10)": ("gx", "m_t + v*(2*(u^2)_x - (u^2/2)_xxx); n_t + u*(2*(v^2)_x - (v^2/2)_xxx)"),
}

x1, x2, m1, m2, t = sympy.symbols("x_1 x_2 m_1 m_2 t", real=True)


def checks() -> Iterator[Verdict]:
    for number, texts in FORMS.items():
        first, second = (read_pde(text).residuals.values() for text in texts)
        yield prove_equal(f"{number}: a form of {texts[0]}", zip(first, second, strict=True))
    one = derive_odes(read_pde("ch"), 1).written_out().values()
    yield prove_equal("(1.6): a lone peakon's speed is its height", zip(one, (m1, 0), strict=True))
    yield from regularizations()
    yield antisymmetric_collision()


def regularizations() -> Iterator[Verdict]:
    """Two peakons of modified Camassa–Holm, and the square (6.13) of their H¹ norm."""
    coupling = 2 * m1 * m2 * exp(x1 - x2)
    norm = 2 * (m1**2 + m2**2) + 2 * coupling
    for name, numbers, own in (
        ("lax", "(6.11) (6.14)", sympy.S.Zero),
        ("weak", "(6.10) (6.12) (6.15)", sympy.Rational(2, 3)),
    ):
        odes = derive_odes(read_pde("mch"), 2, regularization=name)
        printed = (own * m1**2 + coupling, own * m2**2 + coupling, 0, 0)
        pairs = [*zip(odes.written_out().values(), printed, strict=True)]
        pairs.append((odes.rate_of(norm), 2 * own * coupling * (m1**2 - m2**2)))
        yield prove_equal(f"{numbers}: the {name} regularization", pairs, "mch", 2)


def antisymmetric_collision() -> Verdict:
    """Two Degasperis–Procesi peakons before t = 0, and one standing shock after it."""
    height, pairs = 1 / (1 - exp(2 * t)), []
    for path in ([t, -t, height, -height, 0, 0], [0, 0, 1 / (1 + t)]):
        rates = derive_odes(read_pde("dp"), len(path) // 3, shocks=True).written_out()
        state = dict(zip(rates, map(sympy.S, path), strict=True))
        pairs += [(state[unknown].diff(t), rate.xreplace(state)) for unknown, rate in rates.items()]
    return prove_equal("(1.18): each half solves the shockpeakon ODEs", pairs, "dp")


if __name__ == "__main__":
    verdicts = [*checks()]
    print(*verdicts, sep="\n")
    raise SystemExit(exit_code(verdicts))
