"""`ps.solution` against the examples that the survey prints, typed in from its pages."""

import random

import pytest
import sympy
from sympy import Rational, exp, log, sqrt

import peakonsym as ps


def ch_2(l1, l2, a1, a2):
    """The solution (2.73) of the ODEs (2.72)."""
    x = [log(2 * (l1 - l2) ** 2 * a1 * a2 / (l1**2 * a1 + l2**2 * a2)), log(2 * (a1 + a2))]
    m = [
        (l1**2 * a1 + l2**2 * a2) / (l1 * l2 * (l1 * a1 + l2 * a2)),
        (a1 + a2) / (l1 * a1 + l2 * a2),
    ]
    return x, m


def ch_3(l1, l2, l3, a1, a2, a3):
    """(2.79)."""
    d1 = [l1**k * a1 + l2**k * a2 + l3**k * a3 for k in range(3)]
    d2 = [
        (l1 - l2) ** 2 * l1**k * l2**k * a1 * a2
        + (l1 - l3) ** 2 * l1**k * l3**k * a1 * a3
        + (l2 - l3) ** 2 * l2**k * l3**k * a2 * a3
        for k in range(3)
    ]
    squares = (l1 - l2) ** 2 * (l1 - l3) ** 2 * (l2 - l3) ** 2
    d3 = [squares * l1**k * l2**k * l3**k * a1 * a2 * a3 for k in range(3)]
    x = [log(2 * d3[0] / d2[2]), log(2 * d2[0] / d1[2]), log(2 * d1[0])]
    m = [d3[0] * d2[2] / (d3[1] * d2[1]), d2[0] * d1[2] / (d2[1] * d1[1]), d1[0] / d1[1]]
    return x, m


def dp_2(l1, l2, a1, a2):
    """(3.43)."""
    w = l1 * a1**2 + l2 * a2**2 + 4 * l1 * l2 / (l1 + l2) * a1 * a2
    x = [log((l1 - l2) ** 2 / (l1 + l2) * a1 * a2 / (l1 * a1 + l2 * a2)), log(a1 + a2)]
    return x, [(l1 * a1 + l2 * a2) ** 2 / (l1 * l2 * w), (a1 + a2) ** 2 / w]


def dp_3(l1, l2, l3, a1, a2, a3):
    """(3.48), with W_1 and W_2 as they are written out above it."""
    p12, p13, p23 = ((y - z) ** 2 / (y + z) for y, z in ((l1, l2), (l1, l3), (l2, l3)))
    u1, v1 = a1 + a2 + a3, l1 * a1 + l2 * a2 + l3 * a3
    u2 = p12 * a1 * a2 + p13 * a1 * a3 + p23 * a2 * a3
    v2 = p12 * l1 * l2 * a1 * a2 + p13 * l1 * l3 * a1 * a3 + p23 * l2 * l3 * a2 * a3
    u3 = p12 * p13 * p23 * a1 * a2 * a3
    w1 = l1 * a1**2 + l2 * a2**2 + l3 * a3**2 + 4 * l1 * l2 / (l1 + l2) * a1 * a2
    w1 += 4 * l1 * l3 / (l1 + l3) * a1 * a3 + 4 * l2 * l3 / (l2 + l3) * a2 * a3
    w2 = p12**2 * l1 * l2 * (a1 * a2) ** 2 + p13**2 * l1 * l3 * (a1 * a3) ** 2
    w2 += p23**2 * l2 * l3 * (a2 * a3) ** 2
    w2 += (4 * l1 * l2 * l3 * a1 * a2 * a3 / ((l1 + l2) * (l1 + l3) * (l2 + l3))) * (
        (l1 - l2) ** 2 * (l1 - l3) ** 2 * a1
        + (l2 - l1) ** 2 * (l2 - l3) ** 2 * a2
        + (l3 - l1) ** 2 * (l3 - l2) ** 2 * a3
    )
    x = [log(u3 / v2), log(u2 / v1), log(u1)]
    return x, [v2**2 / (l1 * l2 * l3 * w2), u2**2 * v1**2 / (w2 * w1), u1**2 / w1]


def novikov_2(l1, l2, a1, a2):
    """(4.17)."""
    z2 = (l1 - l2) ** 4 / ((l1 + l2) ** 2 * l1 * l2) * a1**2 * a2**2
    w1 = l1 * a1**2 + l2 * a2**2 + 4 * l1 * l2 / (l1 + l2) * a1 * a2
    z1 = a1**2 / l1 + a2**2 / l2 + 4 / (l1 + l2) * a1 * a2
    u2 = (l1 - l2) ** 2 * a1 * a2 / (l1 + l2)
    return [log(z2 / w1) / 2, log(z1) / 2], [sqrt(z2 * w1) / (u2 * (a1 + a2)), sqrt(z1) / (a1 + a2)]


def mch_2(l1, a1, m1, m2):
    """Example 6.1."""
    return [log(a1 / (l1 * m1 * (1 + l1 * m2**2))), log(a1 * m2 / (1 + l1 * m2**2))], [m1, m2]


def mch_4(l1, l2, a1, a2, m1, m2, m3, m4):
    """Example 6.2."""
    A = a1 * a2 * (l2 - l1) ** 2
    B = a1 * l1 * (1 + l2 * m2**2) * (1 + l2 * m3**2) * (1 + l2 * m4**2)
    B += a2 * l2 * (1 + l1 * m2**2) * (1 + l1 * m3**2) * (1 + l1 * m4**2)
    C = a1 * (1 + l2 * m3**2) * (1 + l2 * m4**2) + a2 * (1 + l1 * m3**2) * (1 + l1 * m4**2)
    D = a1 * l1 * (1 + l2 * m3**2) * (1 + l2 * m4**2)
    D += a2 * l2 * (1 + l1 * m3**2) * (1 + l1 * m4**2)
    E = a1 * (1 + l2 * m4**2) + a2 * (1 + l1 * m4**2)
    F = (1 + l1 * m4**2) * (1 + l2 * m4**2)
    x = [A / (m1 * l1 * l2 * B), m2 * A * C / (B * D), C * E / (m3 * D * F), m4 * E / F]
    return [log(each) for each in x], [m1, m2, m3, m4]


def ch_2_odes(x1, x2, m1, m2):
    """(2.72)."""
    e = exp(x1 - x2)
    return [m1 + m2 * e, m1 * e + m2, -m1 * m2 * e, m1 * m2 * e]


def ch_3_odes(x1, x2, x3, m1, m2, m3):
    """(2.78)."""
    e12, e13, e23 = exp(x1 - x2), exp(x1 - x3), exp(x2 - x3)
    return [
        m1 + m2 * e12 + m3 * e13,
        m1 * e12 + m2 + m3 * e23,
        m1 * e13 + m2 * e23 + m3,
        -m1 * m2 * e12 - m1 * m3 * e13,
        m1 * m2 * e12 - m2 * m3 * e23,
        m1 * m3 * e13 + m2 * m3 * e23,
    ]


def dp_2_odes(x1, x2, m1, m2):
    """(3.42)."""
    e = exp(x1 - x2)
    return [m1 + m2 * e, m1 * e + m2, -2 * m1 * m2 * e, 2 * m1 * m2 * e]


def novikov_2_odes(x1, x2, m1, m2):
    """(4.16)."""
    e = exp(x1 - x2)
    u1, u2 = m1 + m2 * e, m1 * e + m2
    return [u1**2, u2**2, -m1 * m2 * e * u1, m1 * m2 * e * u2]


def points(solution):
    generator = random.Random(7)
    symbols = [*sympy.flatten(solution.parameters.values()), solution.t]
    for _ in range(2):
        numbers = generator.sample(range(20, 200), len(symbols))
        yield {each: Rational(number, 53) for each, number in zip(symbols, numbers, strict=True)}


def agree(first, second):
    pairs = zip(first, second, strict=True)
    return all(abs(a.evalf(50) - b.evalf(50)) < 1e-40 for a, b in pairs)


@pytest.mark.parametrize("printed", [ch_2, ch_3, dp_2, dp_3, novikov_2, mch_2, mch_4])
def test_a_solution_is_the_printed_one(printed):
    name, n = printed.__name__.split("_")
    solution, rate = ps.solution(name, int(n)), 2 if name == "mch" else 1
    for point in points(solution):
        lam, a, m = ([point[s] for s in solution.parameters.get(k, ())] for k in ("lam", "a", "m"))
        later = [a0 * exp(rate * point[solution.t] / l) for l, a0 in zip(lam, a, strict=True)]
        ours = [each.xreplace(point) for each in solution.x + solution.m]
        assert agree(ours, sympy.flatten(printed(*lam, *later, *m)))
        assert not agree(ours, sympy.flatten(printed(*lam, *a, *m)))


@pytest.mark.parametrize("odes", [ch_2_odes, ch_3_odes, dp_2_odes, novikov_2_odes])
def test_a_solution_satisfies_the_printed_odes(odes):
    name, n, _ = odes.__name__.split("_")
    solution = ps.solution(name, int(n))
    state = solution.x + solution.m
    point = next(points(solution))
    rates = [each.diff(solution.t).xreplace(point) for each in state]
    values = [each.xreplace(point).evalf(60) for each in state]
    assert agree(rates, odes(*values))
    assert not agree(rates, odes(*values[:-1], 2 * values[-1]))
