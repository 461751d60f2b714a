"""Repeated, antiresonant and other special spectra, and data next to them."""

from dataclasses import replace

import numpy as np
import pytest
import sympy

import peakonsym as ps
from peakonsym._errors import UndecidedError
from peakonsym.algebra.sums.measures import Measure
from peakonsym.equations.selection import make_train
from peakonsym.proof.verification import check_train
from tests.dynamics.integrator import assert_solves, state


@pytest.mark.parametrize("side", [1, -1])
def test_the_symmetric_dp_pair_and_its_mirror_image(side):
    """(1.18), with speed c: x = ±c (t_c − t) and m = ±c / (1 − e^(−2|x|))."""
    motion = ps.evolve("dp", x=[-5, 5], m=[side, -side])
    assert len(motion.spectrum["lam"]) == 1 and "c" in motion.spectrum
    for time in (4, -30, -1e9):
        speed = 1 - np.exp(-10)
        x = 5 - speed * time
        m = side * speed / (1 - np.exp(-2 * x))
        np.testing.assert_allclose(state(motion, side * time), [-x, x, m, -m], rtol=1e-13)


def test_data_next_to_an_antiresonance_are_generic():
    near = ps.evolve("dp", x=[-5, 5], m=[1, "-1." + "0" * 40 + "1"])
    with pytest.warns(RuntimeWarning, match="doubles cannot hold"):
        assert len(near.spectrum["lam"]) == 2
    exact = ps.evolve("dp", x=[-5, 5], m=[1, -1])
    np.testing.assert_allclose(state(near, 4.5), state(exact, 4.5), rtol=1e-14)


def test_an_antiresonant_pair_with_both_residues_zero():
    motion = ps.evolve("dp", x=["ln(3/4)", sympy.log(sympy.S(7) / 8), 0], m=[7, -14, 8])
    assert motion.spectrum["a"][0] == 0
    np.testing.assert_allclose(state(motion, 0), [*np.log([3 / 4, 7 / 8, 1]), 7, -14, 8])
    assert_solves(motion, 0, 0.05)


REPEATED = (2, -1, 5, 2, 1)  # a double and a simple eigenvalue, then their coefficients


def exact_dp_state(values, **family):
    """Initial data with exactly these spectral data, from the closed form in rationals."""
    train = make_train("dp", **family)
    given = dict(zip(train.symbols, map(sympy.Rational, values), strict=True))
    x, m = (
        [train.written_out(getattr(site, part)).xreplace(given) for site in train.sites]
        for part in ("position", "amplitude")
    )
    return [f"ln({place})" for place in x], m


def test_an_antiresonant_pair_among_other_eigenvalues():
    x, m = exact_dp_state(["-1", "1/2", "20", "1", "-1/4"], n=3, antiresonant=True)
    motion = ps.evolve("dp", x=x, m=m)
    spectrum = motion.spectrum
    assert [*spectrum["lam"], *spectrum["a"], spectrum["c"]] == [-1, 0.5, 20, 1, -0.25]
    assert_solves(motion, 0, -0.05)


def test_a_repeated_eigenvalue_is_recognised_in_initial_data():
    x, m = exact_dp_state(REPEATED, multiplicities=(2, 1))
    motion = ps.evolve("dp", x=x, m=m)
    assert [*motion.spectrum["lam"], *motion.spectrum["a"]] == [*map(float, REPEATED)]
    assert_solves(motion, 0, 0.01)
    near = ps.evolve("dp", x=x, m=[m[0] + sympy.Rational(1, 10**60), *m[1:]])
    with pytest.warns(RuntimeWarning, match="nearly coincide"):
        assert len(near.spectrum["lam"]) == 3
    np.testing.assert_allclose(state(near, 0.01), state(motion, 0.01), rtol=1e-14)


@pytest.mark.parametrize(
    ("lam", "a", "multiplicities"),
    [
        ([1], [1, 2], (2,)),
        ([1, 3], [1, -2, 0.5, 1], (3, 1)),
        (["1+i", "1-i"], [1, "2-i", 1, "2+i"], (2, 2)),
        (["1+2i", "1-2i", 2], ["1+i", "1-i", -1], None),
    ],
)
def test_repeated_and_complex_novikov_eigenvalues(lam, a, multiplicities):
    motion = ps.evolve("novikov", lam=lam, a=a, multiplicities=multiplicities)
    collision = motion.first_collision(-0.3)
    assert_solves(motion, 0, 0.8 * collision.time if collision else -0.3)
    assert_solves(motion, 10_000, 10_000.01)


@pytest.mark.parametrize(
    ("x", "m"),
    [
        ([2, 6], [-1, -2]),
        ([1, "3.1234567891"], [2, -1]),
        (["0.1", "0.3"], [-3, 2]),
        ([1, 2, 4], [1, -2, "0.5"]),
    ],
)
def test_antisymmetric_dp_trains_have_several_antiresonant_pairs(x, m):
    x, m = ([*(f"-{a}".replace("--", "") for a in half[::-1]), *half] for half in (x, m))
    motion = ps.evolve("dp", x=x, m=m)
    assert len(motion.spectrum["c"]) == len(motion.spectrum["lam"]) == len(x) // 2
    np.testing.assert_allclose(state(motion, 0), np.array(x + m, dtype=float), atol=1e-14)
    for end in (-3, 3):
        collision = motion.first_collision(end)
        assert_solves(motion, 0, 0.8 * collision.time if collision else end)
    again = ps.evolve("dp", antiresonant=True, **motion.spectrum)
    np.testing.assert_allclose(state(again, 0), state(motion, 0), atol=1e-9)


def test_an_antisymmetric_train_approaches_its_asymptotes():
    motion = ps.evolve("dp", x=[-6, -2, 2, 6], m=[2, 1, -1, -2])
    lines = [line.speed * -60 + line.intercept for line in motion.asymptotics().past]
    np.testing.assert_allclose(motion.positions(-60), lines)


@pytest.mark.parametrize(
    ("equation", "arguments", "message"),
    [
        ("novikov", {"lam": ["i", "-i"], "a": [1, 1]}, "antiresonant"),
        ("gx", {"lam": [1], "a": [1], "mu": [-1], "b": [1], "sigma": 1, "tau": 1}, "antiresonant"),
    ],
)
def test_other_degenerate_spectral_data_are_refused_by_name(equation, arguments, message):
    with pytest.raises(UndecidedError, match=message):
        ps.evolve(equation, **arguments)


@pytest.mark.parametrize(
    ("equation", "arguments", "message"),
    [
        ("gx", {"x": [-6, -2, 2, 6], "m": [1, -1, -1, 1]}, "antiresonant"),
        ("gx", {"x": [-1, 0, 1], "m": [1, 1, -1]}, "antiresonant"),
        ("gx", {"x": [0, "ln(2)", 2], "m": [2, -1, 1], "layout": "uuv"}, "at infinity"),
        ("mch", {"x": [0, "ln(2)"], "m": [1, -2]}, r"1 \+ λ m² = 0"),
    ],
)
def test_other_degenerate_initial_data_are_integrated(equation, arguments, message):
    with pytest.warns(RuntimeWarning, match=f"{message}.*integrated"):
        motion = ps.evolve(equation, **arguments)
    with pytest.raises(UndecidedError, match=message):
        _ = motion.spectrum
    m = [amplitude + 1e-13 * (at + 1) ** 2 for at, amplitude in enumerate(arguments["m"])]
    near = ps.evolve(equation, **arguments | {"m": m})
    assert near.digits(0.1) is None and motion.digits(0.1) >= 10
    np.testing.assert_allclose(state(motion, 0.1), state(near, 0.1), atol=1e-10)


def test_antiresonant_spectral_data_point_to_the_option():
    with pytest.raises(ps.InputError, match="give `antiresonant` and c"):
        ps.evolve("dp", lam=[1, -1], a=[1, 1])
    with pytest.raises(ps.InputError, match="must be real"):
        ps.evolve("dp", lam=["1+i", "1-i"], a=[1, 1], c=1, antiresonant=True)


@pytest.mark.slow
def test_two_antiresonant_pairs_are_proved_and_a_wrong_share_is_refuted(monkeypatch):
    train = make_train("dp", 4, antiresonant=2)
    assert check_train.__wrapped__(train).verdict == "proved"
    shares = Measure.mirror_shares

    def first_node_for_both(measure, i, j):
        return shares(replace(measure, nodes=measure.nodes[:1] * 2), i, j)

    monkeypatch.setattr(Measure, "mirror_shares", first_node_for_both)
    assert check_train.__wrapped__(train).verdict != "proved"
