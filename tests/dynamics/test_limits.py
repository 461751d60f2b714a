"""Numerical asymptotics against the survey's formulas, and against the motion at distant times."""

import numpy as np
import pytest

import peakonsym as ps


def column(lines, name):
    return np.array([getattr(line, name) for line in lines])


def test_camassa_holm_phase_shifts():
    """(2.74)–(2.77)."""
    limits = ps.evolve("ch", lam=[1, 4], a=[3, 5]).asymptotics()
    np.testing.assert_allclose(column(limits.future, "speed"), [1 / 4, 1])
    np.testing.assert_allclose(column(limits.past, "amplitude"), [1, 1 / 4])
    assert limits.future[1].intercept == pytest.approx(np.log(6))
    np.testing.assert_allclose(limits.phase_shifts, [-2 * np.log(1 - 1 / 4), 2 * np.log(4 - 1)])


def test_degasperis_procesi_intercepts():
    """(3.44)–(3.47)."""
    limits = ps.evolve("dp", lam=[1, 4], a=[3, 5]).asymptotics()
    np.testing.assert_allclose(np.exp(column(limits.future, "intercept")), [5 * 9 / 5, 3])
    np.testing.assert_allclose(np.exp(column(limits.past, "intercept")), [3 * 0.5625 / 1.25, 5])


def test_geng_xue_speeds_and_slopes():
    """(5.18)–(5.21), where the slopes are those of ln m and −ln n."""
    limits = ps.evolve("gx", lam=[1, 4], a=[1, 1], mu=[2], b=[1], sigma=1, tau=1).asymptotics()
    speeds, slopes = [3 / 4, 3 / 4, 3 / 8, 1 / 8], [1 / 4, 1 / 4, -1 / 8, 1 / 8]
    np.testing.assert_allclose(column(limits.past, "speed"), speeds)
    np.testing.assert_allclose(column(limits.future, "speed"), speeds[::-1])
    np.testing.assert_allclose(column(limits.past, "log_slope") * [1, -1, 1, -1], slopes)


@pytest.mark.parametrize(
    ("equation", "arguments"),
    [
        ("ch", {"x": [-2, 0, 1, 3], "m": [1, 0, -2, 0.5]}),
        ("dp", {"x": [-2, 0, 1], "m": [-1, 2, 0.5]}),
        ("dp", {"lam": [-1, 0.5], "a": [20, 1], "c": -0.25, "antiresonant": True}),
        ("novikov", {"lam": ["1+i", "1-i", 3, 1], "a": ["1+2i", "1-2i", 1, -2]}),
        ("novikov", {"lam": [1, 2], "a": [1, 2, -3, 1], "multiplicities": (3, 1)}),
        ("gx", {"x": range(6), "m": [1, 0.5, 2, 1, 0.3, 1], "layout": "vvuuvu"}),
        ("mch", {"x": [-9, 0, 1], "m": [1, 2, 2.5]}),
    ],
)
def test_the_motion_approaches_its_lines(equation, arguments):
    motion = ps.evolve(equation, **arguments)
    limits, compared = motion.asymptotics(), 0
    for time, lines in ((-1e7, limits.past), (1e7, limits.future)):
        assert (lines is None) == (equation in ("dp", "mch") and bool(motion.first_collision(time)))
        for at, line in enumerate(lines or ()):
            x, m = (part[at] for part in motion.state(time, 20))
            assert float(x) / time == pytest.approx(line.speed, abs=1e-5)
            if line.intercept is not None:
                assert float(x) - line.speed * time == pytest.approx(line.intercept, abs=1e-5)
                compared += 1
            if line.amplitude is not None:
                assert float(m) == pytest.approx(line.amplitude, abs=1e-5)
            if line.log_intercept is not None:
                logarithm = float(m.copy_abs().ln()) - line.log_slope * time
                assert logarithm == pytest.approx(line.log_intercept, abs=1e-5)
    assert compared


def test_missing_limits_are_explained():
    cluster = ps.evolve("novikov", lam=["1+i", "1-i"], a=[1, 1]).asymptotics()
    assert cluster.future[0].intercept is cluster.future[0].amplitude is None
    assert "oscillates" in cluster.notes[0]
    double = ps.evolve("novikov", lam=[1], a=[1, 1], multiplicities=[2]).asymptotics()
    assert double.future[0].intercept is None and "ln |t|" in double.notes[0]
    shock = ps.evolve("dp", x=[-5, 5], m=[1, -1]).asymptotics()
    assert shock.future is None and "collide at t = 5.000227" in shock.notes[0]


def test_parallel_lines_keep_their_order():
    assert ps.evolve("mch", x=[0, 1], m=[1, 2]).asymptotics().phase_shifts == pytest.approx((0, 0))
