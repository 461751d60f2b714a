"""The closed form with a length scale or dissipation, with irrational data, and in threads."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal, localcontext

import flint
import mpmath
import numpy as np
import pytest
import sympy

import peakonsym as ps
from peakonsym._errors import UndecidedError
from peakonsym.dynamics.inputs.numbers import read_range, read_real
from tests.dynamics.integrator import assert_solves, state


@pytest.mark.parametrize("equation", ["ch", "dp", "novikov", "gx", "mch"])
def test_a_length_scale_stretches_space_and_time(equation):
    x, m = np.array([-2, 0, 1.5]), [1.5, -1, 0.5]
    unit, scaled = ps.evolve(equation, x=x, m=m), ps.evolve(equation, x=3 * x, m=m, alpha=3)
    np.testing.assert_allclose(state(scaled, 0.3), state(unit, 0.1) * np.repeat([3, 1], 3))
    np.testing.assert_allclose(scaled.u(3 * x + 1.5, 0.3), unit.u(x + 0.5, 0.1))
    np.testing.assert_allclose(3 * scaled.u_x(3 * x + 1.5, 0.3), unit.u_x(x + 0.5, 0.1))
    for end in (-9, 9):
        first, second = unit.first_collision(end), scaled.first_collision(3 * end)
        assert first is second is None or second.time == pytest.approx(3 * first.time, rel=1e-14)


def test_asymptotes_and_characteristics_have_the_length_scale():
    motion = ps.evolve("novikov", x=["ln(2)", -1, 2], m=[1, 2, 0], alpha=0.4)
    lines = [line.speed * 40 + line.intercept for line in motion.asymptotics().future]
    np.testing.assert_allclose(motion.positions(40), lines)
    before, now, after = motion.characteristic([0.1999, 0.2, 0.2001], 1, 0.7)
    assert (after - before) / 2e-4 == pytest.approx(motion.u(now, 0.2) ** 2, rel=1e-5)


def energy(motion, time):
    return motion.amplitudes(time) @ motion.u(motion.positions(time), time)


@pytest.mark.parametrize("fraction", ["0.25", "0.9"])
def test_dissipation_keeps_the_sum_of_two_speeds_and_lowers_their_product(fraction):
    motion = ps.evolve("ch", x=[-3, 2], m=[2, -1], dissipation=fraction)
    with localcontext(prec=60):
        (a, b), (c, d) = (motion.state(time, 40)[1] for time in (-100, 200))
        assert abs(a + b - c - d) < Decimal("1e-39")
        assert abs(c * d - a * b * (1 - Decimal(fraction))) < Decimal("1e-38")


@pytest.mark.parametrize("fraction", [pytest.param(0.5, marks=pytest.mark.slow), 1])
def test_the_wave_is_continuous_through_every_dissipating_collision(fraction):
    x, m = [-7, -4, -3, -1, 2, 3, 6], [2, 1.2, 0, 0.9, -0.7, 0, -1.6]
    motion, grid = ps.evolve("ch", x=x, m=m, dissipation=fraction), np.arange(-9.0, 9)
    times = [collision.time for collision in motion._course.collisions(math.inf)]
    assert len(times) == (6 if fraction < 1 else 3)
    for time, following in zip(times, [*times[1:], times[-1] + 2], strict=True):
        before, after = time - 1e-9, time + 1e-9
        np.testing.assert_allclose(*motion.u(grid, [[before], [after]]), atol=1e-8)
        np.testing.assert_allclose(*motion.positions([before, after]), atol=1e-8)
        assert energy(motion, time + 1e-3) < energy(motion, time - 1e-3) - 1e-3
        if fraction < 1:
            assert_solves(motion, 0.7 * time + 0.3 * following, 0.3 * time + 0.7 * following, 1e-7)
    assert motion.amplitudes(50).sum() == pytest.approx(sum(m))


def test_the_precision_grows_only_in_proportion_to_the_collisions(monkeypatch):
    monkeypatch.setattr("peakonsym.dynamics.certified.precision.MAX_BITS", 1024)
    data = {"x": range(6), "m": [0.5, 0.9, 1.3, -0.3, -1, -0.7], "dissipation": 0.5}
    exact, integrated = (ps.evolve("ch", period=period, **data) for period in (None, 9999))
    assert len([*exact._course.collisions(30)]) > 6 and exact.digits(30) is None
    np.testing.assert_allclose(exact.positions(30), integrated.positions(30), atol=1e-9)


def test_merged_sites_keep_their_columns():
    motion = ps.evolve("ch", x=[-3, 2], m=[2, -0.5], dissipation=1)
    (left, right), later = motion.positions(10), motion.positions(12)[0]
    assert left == right and later - left == pytest.approx(3)
    assert motion.amplitudes(10).tolist() == [1.5, 0]
    assert [line.speed for line in motion.asymptotics().future] == [1.5, 1.5]


@pytest.mark.parametrize(
    ("x", "m"), [([-5, 5], [1, -1]), ([-6, -2, 2, 6], [2, 1, -1, -2]), ([0, 1, 5], [1, 1, -2])]
)
def test_peakons_can_cancel_exactly(x, m):
    motion = ps.evolve("ch", x=x, m=m, dissipation=1)
    assert not motion.amplitudes(20).any() and not motion.u([0, 1], 20).any()
    assert np.ptp(motion.positions([20, 30])) == 0


@pytest.mark.parametrize("last", ["6", "6.000000000000000000000000000001"])
def test_simultaneous_collisions_and_nearly_simultaneous_ones(last):
    options = {"m": [1, -1, 1, -1], "dissipation": 0.5}
    exact = ps.evolve("ch", x=[-6, -2, 2, last], **options)
    integrated = ps.evolve("ch", x=[-6, -2, 2, 6], period=200, **options)
    assert len(exact.first_collision(9).sites) == (2 if last == "6" else 1)
    np.testing.assert_allclose(state(exact, 9), state(integrated, 9), atol=1e-9)


def test_dissipation_backward_in_time():
    later = ps.evolve("ch", x=[-3, 2], m=[2, -1], dissipation=0.5).state(6)
    back = ps.evolve("ch", *later, dissipation=0.5)
    np.testing.assert_allclose(state(back, -6), [-3, 2, 2, -1])
    with pytest.raises(UndecidedError, match="does not determine earlier times"):
        ps.evolve("ch", *later, dissipation=1).positions(-6)


def test_irrational_data_are_exact_to_any_number_of_digits():
    motion = ps.evolve("ch", x=[sympy.sqrt(2)], m=["2*pi"], alpha="1/sqrt(3)")
    with mpmath.workdps(320):
        exact = mpmath.sqrt(2) + 2 * mpmath.pi * mpmath.exp(1)
        assert abs(mpmath.mpf(str(motion.state("exp(1)", 300)[0][0])) - exact) < 1e-298
    pair = ps.evolve("dp", x=["-sqrt(2)", "sqrt(2)"], m=["pi", "-pi"])
    assert "c" in pair.spectrum
    assert pair.first_collision(9).time == pytest.approx(2**0.5 / np.pi / (1 - np.exp(-(8**0.5))))
    assert len(read_range("0:sqrt(8):sqrt(2)", "t")) == len(read_range("-pi:pi:pi", "t")) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sqrt(-1)", "root of a negative"),
        ("1/(pi-pi)", "divides by zero"),
        ("9^9^9", "past the limit"),
        ("exp(exp(100))", "past the limit"),
        ("ln(0)", "logarithm"),
        ("2*tau", "not a finite real number"),
        ("open('f')", "not a finite real number"),
    ],
)
def test_a_formula_without_a_value_is_named(text, message):
    with pytest.raises(ps.InputError, match=message):
        read_real(text, "m")


def test_the_slope_is_the_average_at_a_site_and_is_sharp_at_a_collision():
    motion = ps.evolve("ch", x=[0, 1], m=[1, 2])
    expected = [np.exp(-1) + 2 * np.exp(-2), 2 * np.exp(-1), -np.exp(-1)]
    np.testing.assert_allclose(motion.u_x([-1, 0, 1], 0), expected)
    colliding = ps.evolve("ch", x=[-1, 1], m=[2, -1])
    time = colliding.first_collision(9).time - 1e-12
    with mpmath.workdps(60):
        x, m = ([mpmath.mpf(str(value)) for value in part] for part in colliding.state(time, 50))
        exact = float(sum(a * mpmath.exp(place - 3) for place, a in zip(x, m, strict=True)))
    assert (colliding.u(3, time), -colliding.u_x(3, time)) == pytest.approx([exact] * 2, rel=1e-14)


def test_the_wave_stays_accurate_far_away():
    motion = ps.evolve("ch", x=["1/3"], m=[1])
    assert motion.u(1e9, 1e9) == pytest.approx(np.exp(-1 / 3), rel=1e-14)


@pytest.mark.parametrize(
    ("x", "cause"), [([-30, 30], "nearly coincide"), ([800, 803], "too large")]
)
def test_spectral_data_that_doubles_cannot_hold_get_a_warning(x, cause):
    with pytest.warns(RuntimeWarning, match=f"{cause}.*peakonsym export ch --x ... --m ..."):
        _ = ps.evolve("ch", x=x, m=[1, 1]).spectrum


@pytest.mark.filterwarnings("error")
def test_ordinary_spectral_data_get_none():
    assert len(ps.evolve("dp", x=[-5, 0, 3], m=[1, -0.3, 0.7]).spectrum["lam"]) == 3


def test_threads_agree_with_one_thread_and_leave_the_precision_alone(monkeypatch):
    shared = ps.evolve("dp", x=[0, 1, 3], m=[1, 2, -1])

    def work(digits):
        own = ps.evolve("ch", x=[0, 1, 2, 40], m=[1, 2, -1, 1])
        return own.state(3, digits), shared.state(-digits / 100, digits)

    jobs, interval = [20, 300, 50, 700] * 2, sys.getswitchinterval()
    monkeypatch.setattr(flint.ctx, "prec", 77)
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(work, jobs))
    finally:
        sys.setswitchinterval(interval)
    assert flint.ctx.prec == 77
    assert results == [*map(work, jobs)]
