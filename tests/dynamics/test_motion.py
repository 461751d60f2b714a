"""`evolve` against reference digits, a numerical integrator and its own inverse."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy

import peakonsym as ps
from peakonsym._errors import UndecidedError
from peakonsym.dynamics.certified import precision
from tests.dynamics.integrator import assert_solves, state

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "initial_data.json").read_text())


def random_data(seed):
    rng, equation = random.Random(seed), ("ch", "dp", "novikov", "gx", "mch")[seed % 5]
    x = sorted(place / 10 for place in rng.sample(range(-40, 40), rng.randint(2, 6)))
    m = [rng.randint(1, 20) / 10 * rng.choice([1, 1, -1]) for _ in x]
    layout = "".join(rng.choice("uv") for _ in x) if equation == "gx" else None
    return equation, x, m, layout


@pytest.mark.parametrize("case", REFERENCE["motions"], ids=lambda case: case["equation"])
def test_reference_states_to_20_digits(case):
    motion = ps.evolve(case["equation"], x=case["x"], m=case["m"], layout=case.get("layout"))
    for expected in case["states"]:
        x, m = motion.state(expected["t"], digits=22)
        for value, text in zip(x + m, expected["x"] + expected["m"], strict=True):
            assert abs(value - Decimal(text)) < Decimal("1e-20") * max(1, abs(value))


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(10, 60))]
)
def test_random_data_follow_the_odes(seed):
    equation, x, m, layout = random_data(seed)
    motion = ps.evolve(equation, x=x, m=m, layout=layout)
    np.testing.assert_allclose(state(motion, 0), x + m, atol=1e-14)
    end = 2.0 * (-1) ** seed
    collision = motion.first_collision(end)
    assert_solves(motion, 0, 0.9 * collision.time if collision else end, tolerance=1e-7)


@pytest.mark.parametrize("layout", ["vu", "vuv", "uuv", "uvv", "vvvuuv", "uvvvuu", "uuvuuvv"])
def test_every_constant_of_a_layout_is_found(layout):
    x, m = [*range(len(layout))], [1, 0.5, 2, 0.7, 1.2, 0.3, 0.9][: len(layout)]
    motion = ps.evolve("gx", x=x, m=m, layout=layout)
    np.testing.assert_allclose(state(motion, 0), x + m, atol=1e-14)
    assert_solves(motion, 0, 1)


def test_one_component_stands_still():
    motion = ps.evolve("gx", x=[0, 1, 3], m=[1, -2, 3], layout="vvv")
    np.testing.assert_allclose(state(motion, 100), [0, 1, 3, 1, -2, 3], atol=1e-14)


def test_sites_come_in_any_order_with_their_components():
    motion = ps.evolve("gx", x=[2, 0, 1], m=[3, 1, 2], layout="uvv")
    assert motion.layout == "vvu"
    np.testing.assert_allclose(state(motion, 0), [0, 1, 2, 1, 2, 3], atol=1e-14)


@pytest.mark.parametrize("seed", range(5))
def test_the_spectrum_gives_the_same_motion(seed):
    equation, x, m, layout = random_data(seed)
    motion = ps.evolve(equation, x=x, m=m, layout=layout)
    again = ps.evolve(equation, layout=layout, **motion.spectrum)
    np.testing.assert_allclose(state(again, 0), x + m, atol=1e-8)


@pytest.mark.parametrize(("equation", "n"), [("ch", 3), ("novikov", 2), ("gx", 4), ("mch", 3)])
def test_the_spectrum_fits_the_generated_module(equation, n):
    motion = ps.evolve(equation, x=[-4, 0, 3, 7][:n], m=[0.5, 1, 0.8, 1.5][:n])
    module = {}
    exec(ps.solution(equation, n).to_python(), module)
    expected = module["positions"](0.5, **motion.spectrum)
    np.testing.assert_allclose(motion.positions(0.5), expected, atol=1e-10)


def test_far_apart_equal_peakons():
    """The eigenvalues differ by e^-500. The peakons trade e^-1000 of amplitude per unit time."""
    motion = ps.evolve("ch", x=[0, 1000], m=[1, 1])
    _, m = motion.state(10, digits=450)
    with mpmath.workdps(500):
        assert mpmath.almosteq((1 - mpmath.mpf(str(m[0]))) * mpmath.exp(1000), 10, 1e-12)
    many = ps.evolve("novikov", x=range(0, 400, 80), m=[1] * 5)
    np.testing.assert_allclose(many.positions(3), np.arange(0, 400, 80) + 3)


def test_distant_places_and_times_need_no_more_precision(monkeypatch):
    monkeypatch.setattr(precision, "MAX_BITS", 512)
    for equation in ("ch", "dp", "novikov", "gx"):
        near = ps.evolve(equation, x=range(8), m=[2, 1, 3, 1, 2, 1, 1, 2])
        far = ps.evolve(equation, x=range(10**9, 10**9 + 8), m=[2, 1, 3, 1, 2, 1, 1, 2])
        np.testing.assert_allclose(far.positions(-1e12) - 1e9, near.positions(-1e12), rtol=1e-12)


def test_the_cap_on_precision_is_reported(monkeypatch):
    monkeypatch.setattr(precision, "MAX_BITS", 256)
    with pytest.raises(UndecidedError, match="cap of 256 bits"):
        ps.evolve("ch", x=[0, 1], m=[1, 2]).state(1, digits=100)


def test_shapes_and_waves():
    motion = ps.evolve("gx", x=[-1, 0, 2], m=[1, 2, 0.5])
    times, points = np.array([[0.0], [1.5]]), np.linspace(-4, 4, 9)
    assert motion.positions(times).shape == (2, 1, 3)
    assert motion.amplitudes([]).shape == (0, 3)
    peaks = motion.amplitudes(times) * np.exp(-abs(points[:, None] - motion.positions(times)))
    np.testing.assert_allclose(motion.u(points, times), peaks[..., 0] + peaks[..., 2])
    np.testing.assert_allclose(motion.v(points, times), peaks[..., 1])
    assert np.ndim(motion.u(0, 1)) == 0


@pytest.mark.parametrize("equation", ["ch", "dp", "novikov"])
def test_zero_amplitudes_are_carried_by_the_wave(equation):
    x, m = [-6, -3, -1, 0, 1, 4], [0, -1.5, 0, 0, 1, 0]
    motion = ps.evolve(equation, x=x, m=m)
    np.testing.assert_allclose(state(motion, 0), x + m, atol=1e-14)
    assert_solves(motion, 0, 0.7)


@pytest.mark.parametrize(("equation", "power"), [("ch", 1), ("dp", 1), ("novikov", 2)])
@pytest.mark.parametrize("k", [0, 1, 2])
def test_characteristics_lie_between_sites_and_follow_the_wave(equation, power, k):
    motion = ps.evolve(equation, x=[-2, 1], m=[-1, 0.5])
    before, now, after = motion.characteristic([0.4999, 0.5, 0.5001], k, 0.7)
    assert (motion.positions(0.5) > now).sum() == k
    assert (after - before) / 2e-4 == pytest.approx(motion.u(now, 0.5) ** power, abs=1e-7)


def test_numbers_are_taken_exactly():
    expected = ps.evolve("ch", x=["0.1", "1"], m=["7/10", "1"]).state(1, 40)
    for x, m in [(0.1, 0.7), (Decimal("0.1"), Fraction(7, 10)), (np.float32(0.1), sympy.S(7) / 10)]:
        assert ps.evolve("ch", x=[x, 1], m=[m, np.int64(1)]).state(1, 40) == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": [0, 1, 0.0], "m": [1, 2, 3]}, "entries 1 and 3 of x coincide"),
        ({"x": [0, 1], "m": [1]}, "x has 2 entries, but m has 1"),
        ({"x": [0, np.nan], "m": [1, 1]}, "entry 2 of x is 'nan'"),
        ({"x": [0, 1], "m": [1, 1j]}, "entry 2 of m"),
        ({"x": [0, 1], "m": ["1/0", 1]}, "divides by zero"),
        ({"x": [0], "m": ["1e999999999"]}, "exponent past the limit"),
        ({"x": [0, 1], "m": [0, 0]}, "every amplitude is 0"),
        ({"x": [0, 1e6], "m": [1, 1]}, "spread past the limit"),
        ({"x": range(10**9), "m": [1]}, "past the limit"),
        ({"x": [], "m": []}, "empty"),
        ({"x": [0]}, "give the positions x and the amplitudes m"),
        ({"x": [0], "m": [1], "lam": [1]}, "lam belongs to spectral data"),
        ({"x": [0, 1], "m": [1, 1], "layout": "uv"}, "only gx"),
        ({"lam": [1, 2], "a": [1]}, "a has 1 entries"),
        ({"lam": [1, 2]}, "a is missing"),
        ({"lam": [1], "a": [1], "mu": [1]}, "no parameter mu"),
        ({"lam": [0], "a": [1]}, "entry 1 of lam is 0"),
        ({"lam": [1, 1], "a": [1, 1]}, "repeated eigenvalue"),
        ({"lam": [1, 2], "a": [1, 0]}, "no pole"),
        ({"lam": [1j, 2], "a": [1, 1]}, "no conjugate"),
        ({"lam": [1, 2], "a": [3, -1]}, "these spectral data"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ps.InputError, match=message):
        ps.evolve("ch", **arguments)


def test_only_equations_with_characteristics_take_zero_amplitudes():
    with pytest.raises(ps.InputError, match="entry 2 of m is 0"):
        ps.evolve("mch", x=[0, 1], m=[1, 0])


def test_the_wave_reads_x_as_the_initial_data_do():
    motion = ps.evolve("ch", x=[1000.1], m=[1])
    assert motion.u(1000.1, 0) == motion.u(Fraction(10001, 10), 0) == 1
    with pytest.raises(ps.InputError, match="x is '1j'"):
        motion.u(np.array([1j]), 0)


def test_an_amplitude_past_the_range_of_decimals():
    with pytest.raises(UndecidedError, match="past the range of a Decimal"):
        ps.evolve("gx", x=[0, 1], m=[1, 1]).state(1e30)
