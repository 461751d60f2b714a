import mpmath
import pytest
import sympy
from sympy import Rational, log

import peakonsym as ps
from peakonsym import InputError
from peakonsym.dynamics.long_time.asymptotics import asymptotics
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import t


def same_logarithm(first, second):
    return sympy.cancel(sympy.exp(2 * first) / sympy.exp(2 * second)) == 1


@pytest.mark.parametrize("name", ["ch", "dp"])
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_speeds_and_amplitudes_tend_to_the_reciprocal_eigenvalues(name, n):
    train = make_train(name, n)
    limits, speeds = asymptotics(train), [1 / lam for lam in train.parameters["lam"]]
    for lines in (limits.past, limits.future[::-1]):
        assert [line.speed for line in lines] == speeds
        assert [sympy.cancel(line.amplitude) for line in lines] == speeds


def test_novikov_amplitudes_tend_to_the_square_roots_of_the_speeds():
    train = make_train("novikov", 4)
    for line, lam in zip(asymptotics(train).past, train.parameters["lam"], strict=True):
        assert line.speed == 1 / lam == sympy.cancel(line.amplitude**2)


def test_the_two_peakon_intercepts_are_the_surveys():
    ch, dp = make_train("ch", 2), make_train("dp", 2)
    (one, two), (a1, a2) = ch.parameters["lam"], ch.parameters["a"]
    assert same_logarithm(asymptotics(ch).future[1].intercept, log(2 * a1))  # (2.74)
    limits = asymptotics(dp)
    assert same_logarithm(limits.future[1].intercept, log(a1))  # (3.44)
    shifted = log(a2 * (1 - two / one) ** 2 / (1 + two / one))  # (3.45)
    assert same_logarithm(limits.future[0].intercept, shifted)
    assert not same_logarithm(limits.future[0].intercept, log(a2 * (1 - two / one) ** 2))
    assert same_logarithm(limits.past[1].intercept, log(a2))  # (3.46)
    shift = -log((1 - one / two) ** 2 / (1 + one / two))  # (3.47)
    assert same_logarithm(limits.phase_shifts[0], shift)


def test_geng_xue_speeds_are_the_surveys():
    train = make_train("gx", 6)
    lam, mu = ([1 / value for value in train.parameters[name]] for name in ("lam", "mu"))
    pairs = [lam[0] + mu[0], lam[1] + mu[0], lam[1] + mu[1], lam[2] + mu[1], lam[2]]  # (5.18)
    speeds = [pairs[0] / 2, *(pair / 2 for pair in pairs)]
    limits = asymptotics(train)
    assert [line.speed for line in limits.past] == speeds  # (5.19)
    assert [line.speed for line in limits.future] == speeds[::-1]  # (5.20)
    assert all(line.amplitude is None for line in limits.past)


def test_in_a_middle_group_one_peakon_acts_alone_and_the_rest_join_a_neighbour():
    alone = asymptotics(make_train("gx", layout="uvuvuvu"))
    grouped = asymptotics(make_train("gx", layout="uvuvvvuvu"))

    def lines(sites):
        return [(site.speed, sympy.cancel(sympy.exp(2 * site.intercept))) for site in sites]

    past, future = lines(grouped.past), lines(grouped.future)
    assert past[3] == lines(alone.past)[3] != past[4]
    assert past[4] == past[5] == past[6]
    assert future[5] == lines(alone.future)[3] != future[4]
    assert future[4] == future[3] == future[2]


@pytest.mark.parametrize(
    ("name", "shape"),
    [(name, {"n": n}) for name in ("ch", "dp", "novikov", "gx", "mch") for n in (2, 3)]
    + [("mch", {"n": 4}), ("gx", {"layout": "uuvvu"})],
)
def test_the_closed_form_approaches_its_asymptotes(name, shape):
    train = make_train(name, **shape)
    values = {symbol: Rational(at + 3, 5) for at, symbol in enumerate(train.symbols)}
    limits = asymptotics(train)
    for time, lines in ((-200, limits.past), (200, limits.future)):
        for x, m, line in zip(train.positions, train.amplitudes, lines, strict=True):
            errors = [
                train.written_out(x).xreplace(train.advanced()) - line.speed * t - line.intercept,
                log(train.written_out(m).xreplace(train.advanced()))
                - (line.log_slope * t + line.log_intercept),
            ]
            with mpmath.workdps(40):
                evaluate = sympy.lambdify([t, *values], errors, "mpmath")
                numbers = evaluate(*map(mpmath.mpf, [time, *values.values()]))
            assert max(map(abs, numbers)) < 1e-9


@pytest.mark.parametrize(
    ("name", "layout", "m"),
    [
        ("dp", None, [2, 1, 3]),
        ("mch", None, [1, 1]),
        ("gx", "uvuvu", [1] * 5),
        ("gx", "uvuuvu", [1] * 6),
    ],
)
def test_symbolic_and_numerical_phase_shifts_agree(name, layout, m):
    motion = ps.evolve(name, x=range(len(m)), m=m, layout=layout)
    solution = ps.solution(name, len(m), layout=layout)
    values = {
        symbol: value
        for keyword, symbols in solution.parameters.items()
        for symbol, value in zip(symbols, motion.spectrum[keyword], strict=True)
    }
    shifts = solution.asymptotics().phase_shifts
    numbers = [None if shift is None else float(shift.subs(values)) for shift in shifts]
    assert numbers == pytest.approx(list(motion.asymptotics().phase_shifts), abs=1e-9)


def test_a_degenerate_spectrum_is_refused():
    with pytest.raises(InputError, match="powers of t"):
        asymptotics(make_train("novikov", multiplicities=(2,)))
