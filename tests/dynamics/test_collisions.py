"""Collision times against exact values and an integrator, and the certificates against them."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import peakonsym as ps
from peakonsym._errors import UndecidedError
from peakonsym.algebra.numeric.balls import precision
from peakonsym.dynamics.building import make_course
from peakonsym.dynamics.certified import collisions
from peakonsym.dynamics.certified.enclosure import Neighbourhood
from peakonsym.dynamics.certified.window import Windows
from peakonsym.dynamics.long_time.leading import Leading, stays_apart
from peakonsym.dynamics.problem import CollisionError
from tests.dynamics.integrator import assert_solves, right_hand_side
from tests.dynamics.test_motion import REFERENCE

COLLIDING = [
    ("ch", [-3, 0, 1], [2, -1, 1], None),
    ("dp", [-3, 0, 1], [1, 1, -1.5], None),
    ("novikov", [-2, 0, 3], [1.5, -1, 0.5], None),
    ("gx", [-3, -1, 0], [1, 1, -2], "vuu"),
    ("mch", [0, 0.5, 0.6], [2, 2, 0.5], None),
]


def course(equation, x, m, layout=None, digits=16):
    return make_course(equation, x=x, m=m, layout=layout, digits=digits)


def direction_of_collision(motion):
    return 1 if motion.first_collision(50) else -1


@pytest.mark.parametrize("case", REFERENCE["collisions"], ids=lambda case: case["equation"])
def test_reference_times_to_20_digits(case):
    found = course(case["equation"], case["x"], case["m"], digits=22).first_collision(Fraction(99))
    assert found.sites == ((1, 2),)
    assert abs(Fraction(found.digits) - Fraction(case["t"])) < 1e-20


@pytest.mark.parametrize(("equation", "x", "m", "layout"), COLLIDING)
def test_the_integrator_closes_the_same_gap_at_the_same_time(equation, x, m, layout):
    motion = ps.evolve(equation, x=x, m=m, layout=layout)
    found = motion.first_collision(50 * direction_of_collision(motion))

    def nearly_closed(t, y):
        return np.diff(y[: len(x)]).min() - 1e-7

    nearly_closed.terminal = True
    rates = right_hand_side(equation, motion.layout)
    run = solve_ivp(rates, (0, 2 * found.time), x + m, events=nearly_closed, rtol=1e-10, atol=1e-13)
    assert run.t[-1] == pytest.approx(found.time, abs=0.1 if equation == "novikov" else 2e-3)
    left = np.diff(run.y[: len(x), -1]).argmin() + 1
    assert (left, left + 1) in found.sites
    assert motion.first_collision(found.time * (1 - 1e-12)) is None
    assert motion.first_collision(found.time * (1 + 1e-12)) == found


@pytest.mark.parametrize(("equation", "x", "m", "layout"), COLLIDING)
def test_no_certificate_reaches_across_a_collision(equation, x, m, layout):
    followed = course(equation, x, m, layout)
    end = followed.first_collision(50 * direction_of_collision(followed)).time
    trajectory, train = followed.trajectory, followed.train
    windows = Windows(trajectory)
    with precision(256):
        for share in (0, 0.5, 0.9, 0.999):
            frame, rest = trajectory.frame(time := Fraction(share * end)), (1 - share) * end
            around = Neighbourhood(train.equation, train.layout, *trajectory.coordinates(frame))
            assert around.lasts(rest / 500)
            for factor in (1.0001, 2, 100):
                assert not around.lasts(factor * rest)
                assert not (windows.applies and windows.is_clear(time, factor * rest))
            speeds = trajectory.parameters().speeds
            assert not stays_apart(Leading(frame, speeds, 1 if end > 0 else -1, True), frame)


def test_two_collisions_between_the_output_times_are_not_missed():
    """The amplitudes of a Novikov cluster have their first signs again after each period."""
    motion = ps.evolve("novikov", lam=["1+i", "1-i"], a=[1, 1])
    assert np.allclose(motion.amplitudes(0), motion.amplitudes(4 * math.pi))
    assert motion.first_collision(4 * math.pi).time == pytest.approx(math.pi)


@pytest.mark.parametrize(
    "spectrum",
    [
        {"lam": "0.5+0.5i,0.5-0.5i,0.9+0.3i,0.9-0.3i,3", "a": [1] * 5},
        {"lam": "0.5+0.5i,0.5-0.5i", "a": [1] * 6, "multiplicities": (3, 3)},
    ],
)
def test_a_collision_inside_a_cluster_takes_few_steps(monkeypatch, spectrum):
    monkeypatch.setattr(collisions, "MAX_STEPS", 300)
    motion = ps.evolve("novikov", **spectrum)
    found = motion.first_collision(-15)
    ((left, right),) = found.sites
    assert np.ptp(motion.positions(found.time)[[left - 1, right - 1]]) < 1e-14


def test_simultaneous_collisions_are_all_named_and_ghosts_are_counted():
    motion = ps.evolve("ch", x=[-9, -6, -4, 4, 6], m=[0, 1, -1, 1, -1])
    assert motion.first_collision(10).sites == ((2, 3), (4, 5))


@pytest.mark.parametrize("equation", ["ch", "novikov"])
def test_the_conservative_equations_continue(equation):
    motion = ps.evolve(equation, x=[-2, 0], m=[1.5, -1])
    after = motion.first_collision(20).time + 1
    assert_solves(motion, after, after + 0.5)
    energies = [motion.amplitudes(t) @ motion.u(motion.positions(t), t) for t in (0, after)]
    assert energies[0] == pytest.approx(energies[1])


@pytest.mark.parametrize(("equation", "x", "m", "layout"), [COLLIDING[1], *COLLIDING[3:]])
def test_the_other_equations_stop(equation, x, m, layout):
    motion = ps.evolve(equation, x=x, m=m, layout=layout)
    late = 50 * direction_of_collision(motion)
    for ask in (motion.positions, motion.amplitudes, motion.state, lambda t: motion.u(0, t)):
        with pytest.raises(CollisionError, match="collide at t ="):
            ask(late)


def test_the_wave_is_finite_at_the_instant_of_a_collision():
    motion = ps.evolve("ch", lam=[-1, 1, 2], a=[3, 1, 1])
    assert motion.first_collision(1).time == 0
    assert np.isnan(motion.amplitudes(0)).tolist() == [False, True, True]
    points = np.linspace(-3, 5, 9)
    np.testing.assert_allclose(motion.u(points, 0), motion.u(points, 1e-9), atol=1e-7)


@pytest.mark.parametrize(
    ("equation", "x", "m", "layout", "end"),
    [
        ("mch", [0, 2, 10, 12], [1, 1, 2, 2], None, math.inf),
        ("gx", [-2.9, -0.8, -0.3, 1.6, 2.1], [0.3, -0.7, -0.3, 2, 0.8], "vuvuu", -math.inf),
        ("dp", [-5, 5], [1, -1], None, -math.inf),
    ],
)
def test_a_motion_without_collisions_takes_few_steps(monkeypatch, equation, x, m, layout, end):
    monkeypatch.setattr(collisions, "MAX_STEPS", 100)
    assert ps.evolve(equation, x=x, m=m, layout=layout).first_collision(end) is None


def test_a_search_at_its_limit_is_undecided(monkeypatch):
    monkeypatch.setattr(collisions, "MAX_STEPS", 3)
    with pytest.raises(UndecidedError, match="no collision up to t ="):
        ps.evolve("dp", x=[-5, 5], m=[1, -2]).positions(100)


def test_far_apart_mch_sites_are_seen_to_stay_apart():
    assert ps.evolve("mch", x=[0, 150, 152], m=[2, 2, 1]).first_collision(math.inf) is None


@pytest.mark.slow
def test_a_very_late_collision():
    """With eigenvalues 1 ± iε the residues turn at the rate ε, and collide after a quarter turn."""
    motion = ps.evolve("novikov", x=[0, 240], m=[1, -1])
    turn = math.pi / 2 / abs(motion.spectrum["lam"][0].imag)
    assert motion.first_collision(1e60).time == pytest.approx(turn)
