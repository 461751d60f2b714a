"""Small peakon systems as the survey prints them, against the ODEs derived from each PDE."""

from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import exp

from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde
from peakonsym.proof.identity import decide
from peakonsym.proof.verdict import Verdict, exit_code

x1, x2, m1, m2, t = sympy.symbols("x_1 x_2 m_1 m_2 t", real=True)


def checks() -> Iterator[Verdict]:
    one = derive_odes(read_pde("ch"), 1).written_out().values()
    for pair in zip(one, (m1, 0), strict=True):
        yield decide(*pair, name="(1.6): a lone peakon's speed is its height")
    yield from regularizations()
    yield from antisymmetric_collision()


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
        for pair in pairs:
            yield replace(decide(*pair, name=f"{numbers}: the {name} regularization"), n=2)


def antisymmetric_collision() -> Iterator[Verdict]:
    """Two Degasperis–Procesi peakons before t = 0, and one standing shock after it."""
    height, pairs = 1 / (1 - exp(2 * t)), []
    for path in ([t, -t, height, -height, 0, 0], [0, 0, 1 / (1 + t)]):
        rates = derive_odes(read_pde("dp"), len(path) // 3, shocks=True).written_out()
        state = dict(zip(rates, map(sympy.S, path), strict=True))
        pairs += [(state[unknown].diff(t), rate.xreplace(state)) for unknown, rate in rates.items()]
    for pair in pairs:
        yield decide(*pair, name="(1.18): each half solves the shockpeakon ODEs")


if __name__ == "__main__":
    verdicts = [*checks()]
    print(*verdicts, sep="\n")
    raise SystemExit(exit_code(verdicts))
