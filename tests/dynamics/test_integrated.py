"""Integrated motions: every digit that they show, against closed forms and 25-digit runs."""

import random
from decimal import Decimal

import mpmath
import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import peakonsym as ps
from peakonsym._errors import UndecidedError
from peakonsym.dynamics import building
from peakonsym.dynamics.integrated import course, run
from peakonsym.export.odes import to_python
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde
from tests.dynamics.integrator import state

B_FAMILY = "m_t + u*m_x + b*u_x*m; b = {}"


def wrong_digits(shown, truth):
    """The values that are off by a unit in their last place or more."""
    pairs = zip(shown, truth, strict=True)
    return [a for a, b in pairs if abs(a - Decimal(str(b))) >= Decimal(1).scaleb(a.as_tuple()[2])]


def flat(motion, time):
    x, m = motion.state(time)
    return x + m


def far_apart_copies(seed):
    """A motion with a period so long that it is the motion on the line, and that one."""
    rng, equation = random.Random(seed), ("ch", "ch", "dp", "novikov", "gx", "mch")[seed % 6]
    x = sorted(place / 10 for place in rng.sample(range(-50, 50), rng.randint(2, 5)))
    m = [rng.randint(2, 20) / 10 * rng.choice([1, 1, -1]) for _ in x]
    options = {"alpha": rng.choice([1, 0.5, "sqrt(2)"])}
    options["dissipation"] = rng.choice([0.3, 1]) if seed % 6 == 1 else 0
    return (ps.evolve(equation, x=x, m=m, period=period, **options) for period in (9999, None))


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 60))]
)
def test_each_digit_shown_is_that_of_the_closed_form(seed):
    integrated, exact = far_apart_copies(seed)
    end, collision = 8.0, exact.first_collision(8)
    if collision:
        found = integrated.first_collision(8)
        assert found.sites == collision.sites and len(found.digits) >= 9
        assert not wrong_digits([Decimal(found.digits)], [collision.digits])
        end = end if exact.equation == "ch" else round(0.95 * collision.time, 6)
    for time in (end / 4, end):
        assert integrated.digits(time) >= 8
        assert not wrong_digits(flat(integrated, time), flat(exact, time))
        grid = np.linspace(-9, 9, 7) + exact.positions(time).mean()
        for wave in ("u", "u_x"):
            values = (getattr(motion, wave)(grid, time) for motion in (integrated, exact))
            np.testing.assert_allclose(*values, atol=1e-8, rtol=1e-8)


def test_the_digits_follow_the_error_of_the_runs(monkeypatch):
    """With loose tolerances there must be fewer digits, and they must still be right."""
    monkeypatch.setattr(course, "_TOLERANCES", (1e-7, 3e-6))
    rough = ps.evolve("ch", x=[-5, 3], m=[1, 0.7], period=9999)
    assert 2 <= rough.digits(30) <= 6
    assert not wrong_digits(flat(rough, 30), flat(ps.evolve("ch", x=[-5, 3], m=[1, 0.7]), 30))


def extrapolated_step(rates, start, length):
    """Gragg's midpoint rule with more and more substeps, extrapolated to substeps of length 0."""
    row = []
    for count in range(2, 20, 2):
        h, before = length / count, np.array(start)
        now = before + np.array(rates(before)) * h
        for _ in range(count - 1):
            before, now = now, before + np.array(rates(now)) * (2 * h)
        previous, row = row, [now]
        for at, value in enumerate(previous):
            ratio = mpmath.mpf(count) / (count - 2 * at - 2)
            row.append(row[-1] + (row[-1] - value) / (ratio**2 - 1))
    return row[-1]


def periodic_b_family(b, period, start, path):
    """A run in 25-digit arithmetic, along a polygon of complex times. The sites stay in order."""
    n = len(start) // 2

    def rates(y):
        x, m, half = y[:n], y[n:], mpmath.mpf(period) / 2
        angles = [[half - mpmath.sign(j - k) * (x[j] - x[k]) for j in range(n)] for k in range(n)]
        u = [sum(m[j] * mpmath.cosh(angles[k][j]) for j in range(n)) for k in range(n)]
        slope = [
            sum(m[j] * mpmath.sign(j - k) * mpmath.sinh(angles[k][j]) for j in range(n))
            for k in range(n)
        ]
        growth = [(1 - b) * m[k] * slope[k] for k in range(n)]
        return [value / mpmath.sinh(half) for value in u + growth]

    with mpmath.workdps(25):
        y = [mpmath.mpf(str(value)) for value in start]
        for step in np.diff(path).tolist():
            for _ in range(16):
                y = extrapolated_step(rates, y, mpmath.mpmathify(step) / 16)
        return [mpmath.nstr(mpmath.re(value), 22) for value in y]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("b", "period", "x", "m", "path"),
    [
        (2.5, 3, [0, 1], [1.5, 0.4], [0, 5]),
        (3, 5, [0, 1, 3], [1, -0.2, 2], [0, 0.5]),
        (2, 12, [-3, 1, 6], [1.5, -1, 0.4], [0, 1.5, 2.25 + 0.75j, 3, 4]),  # around a collision
    ],
)
def test_a_short_period_against_a_run_with_25_digits(b, period, x, m, path):
    motion = ps.evolve(B_FAMILY.format(b), x=x, m=m, period=period)
    assert motion.digits(path[-1]) >= 10
    assert not wrong_digits(flat(motion, path[-1]), periodic_b_family(b, period, x + m, path))


def test_periodic_reference_values():
    plain = ps.evolve("ch", x=[10, 20], m=[1, 0.5], period=40)
    expected = [72.83677215, 109.77480857, 0.94487761, 0.55512239]
    np.testing.assert_allclose(state(plain, 100), expected, atol=6e-9, rtol=0)
    colliding = ps.evolve("ch", x=[-3, 1, 6], m=[1.5, -1, 0.4], period=12)
    expected = [-1.10611877, 2.06074982, 7.56271366, -1.02294845, 1.53908901, 0.38385944]
    np.testing.assert_allclose(state(colliding, 4), expected, atol=6e-9, rtol=0)
    instant = colliding.first_collision(4).time
    around = colliding.u(0, [instant - 1e-5, instant + 1e-5]).mean()
    assert colliding.u(0, instant) == pytest.approx(around, abs=1e-9)


def exported(pde, n, alpha=None, **options):
    module = {}
    exec(to_python(derive_odes(read_pde(pde, alpha), n, **options)), module)

    def advance(start, time):
        path = solve_ivp(module["rhs"], (0, time), start, "DOP853", rtol=1e-12, atol=1e-12)
        return path.y[:, -1]

    return advance


@pytest.mark.parametrize("equation", ["ch", "dp", "novikov", "gx", "mch"])
def test_the_exported_periodic_odes_give_the_same_motion(equation):
    x, m = [0, 1.5, 4], [1, 0.6, -0.3]
    motion = ps.evolve(equation, x=x, m=m, period=5, alpha=1.5)
    expected = exported(equation, 3, sympy.S(3) / 2, period=sympy.S(5))(x + m, 0.3)
    np.testing.assert_allclose(state(motion, 0.3), expected, atol=1e-10)


def test_the_periodic_wave_is_the_sum_of_all_copies():
    motion, grid = ps.evolve("gx", x=[0, 1, 2], m=[1, 2, 3], period=3, alpha=2), np.arange(-9.3, 9)
    offsets = grid[:, None] - motion.positions(1)[1] - 3 * np.arange(-40, 41)
    copies = motion.amplitudes(1)[1] * np.exp(-abs(offsets) / 2)
    np.testing.assert_allclose(motion.v(grid, 1), copies.sum(axis=1))
    np.testing.assert_allclose(motion.v_x(grid, 1), (-np.sign(offsets) * copies / 2).sum(axis=1))


def test_sites_are_brought_into_one_period():
    motion = ps.evolve("ch", x=[0, 17, 4], m=[1, 2, 3], period=5)
    assert state(motion, 0).tolist() == [0, 2, 4, 1, 2, 3]


def test_a_symmetric_pair_becomes_the_shock_of_the_survey():
    """With the speed c, the shock has s = 1 / (t − t_c + 1/c), and t_c = 5/c."""
    motion, c = ps.evolve("dp", x=[-5, 5], m=[1, -1], shocks=True), 1 - np.exp(-10)
    assert motion.digits(5) is None and motion.digits(9) >= 10
    s = 1 / (9 - 5 / c + 1 / c)
    np.testing.assert_allclose(motion.shock_strengths([5, 9]), [[0, 0], [s, 0]], atol=1e-11)
    np.testing.assert_allclose(state(motion, 9), 0, atol=1e-11)
    np.testing.assert_allclose(motion.u([-1, 0, 2], 9), s * np.array([np.exp(-1), 0, -np.exp(-2)]))


@pytest.mark.parametrize("period", [None, 16])
def test_shockpeakons_follow_their_odes_and_keep_the_wave_when_they_merge(period):
    motion = ps.evolve("dp", x=[-6, -2, 2, 7], m=[2, 1, -1, -0.8], shocks=True, period=period)

    def present(time):
        rows = motion.positions(time), motion.amplitudes(time), motion.shock_strengths(time)
        return np.array(rows)[:, [0, 1, 3]].ravel()

    advance = exported("dp", 3, shocks=True, period=period and sympy.S(period))
    np.testing.assert_allclose(present(4), advance(present(2), 2), atol=1e-9)
    collisions, grid = [*motion._course.collisions(8)], np.arange(-7.3, 8)
    assert [collision.sites for collision in collisions][:2] == [((2, 3),), ((2, 4),)]
    for collision in collisions:
        before, after = motion.u(grid, [[collision.time - 1e-8], [collision.time + 1e-8]])
        np.testing.assert_allclose(before, after, atol=1e-7)
    assert motion.amplitudes(8).sum() == pytest.approx(1.2, abs=1e-10)


@pytest.mark.parametrize("period", [None, 9])
def test_given_shocks_follow_their_odes(period):
    """The sites are given out of order, and one of them is a shock with no peak."""
    motion = ps.evolve("dp", x=[3, -2, 0], m=[0.3, 1, 0], s=[0, 0.5, 0.2], period=period)
    advance = exported("dp", 3, shocks=True, period=period and sympy.S(period))
    for time in (-0.5, 0, 1):
        found = [*state(motion, time), *motion.shock_strengths(time)]
        expected = advance([-2, 0, 3, 1, 0, 0.3, 0.5, 0.2, 0], time)
        np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_lone_shock_decays_and_has_blown_up_in_the_past():
    motion, times = ps.evolve("dp", x=[1], m=[0.5], s=[2], alpha=3), np.array([-1, 0, 4])
    np.testing.assert_allclose(motion.shock_strengths(times)[:, 0], 1 / (times / 3 + 1 / 2))
    np.testing.assert_allclose(
        motion.u([0, 3, 6], 4), [0.5 + 6 / 11, 0.5, 0.5 - 6 / 11] * np.exp([-1, 0, -1])
    )
    with pytest.raises(UndecidedError, match=r"reaches t = -1\.49.*a shock is 500 times"):
        motion.positions(-2)


@pytest.mark.parametrize(("fraction", "time"), [(0.5, 9), (1, 9), (0.3, -9)])
def test_a_long_chain_of_dissipative_collisions_is_integrated(monkeypatch, fraction, time):
    data = {"x": [0, 1, 2, 3, 4.5], "m": np.sign(time) * np.array([2.5, -0.4, 0.3, 0, -1])}
    exact = ps.evolve("ch", dissipation=fraction, **data)
    monkeypatch.setattr(building, "_CHAIN_BUDGET", 16)  # two collisions of four peakons
    mixed = ps.evolve("ch", dissipation=fraction, **data)
    found, expected = ([*each._course.collisions(time)] for each in (mixed, exact))
    assert [each.sites for each in found] == [each.sites for each in expected]
    assert len(found) > 2 and exact.digits(time) is None
    assert not wrong_digits(
        [Decimal(c.digits) for c in found[2:]], [c.digits for c in expected[2:]]
    )
    assert mixed.digits((found[0].time + found[1].time) / 2) is None
    with pytest.warns(RuntimeWarning, match="after collision number 2 this motion is integrated"):
        assert not wrong_digits(flat(mixed, time), flat(exact, time))
    assert mixed.digits(time) >= 9
    sharp = building.make_course("ch", dissipation=fraction, digits=17, **data)
    assert sharp.is_certified(time)


def test_sites_merge_across_the_end_of_the_period():
    options = {"m": [-1, 0.3, 2], "period": 10, "shocks": True}
    across = ps.evolve("dp", x=[1, 5, 9], **options)
    within = ps.evolve("dp", x=[11, 5, 9], **options)
    assert across.first_collision(9).sites == ((3, 1),)
    np.testing.assert_allclose(across.u(range(10), 9), within.u(range(10), 9), atol=1e-10)
    assert np.ptp(across.positions(9)) == pytest.approx(10)


def test_a_typed_pde_is_integrated_unless_it_is_a_known_equation():
    x, m = [-2, 2], [1, 0.5]
    typed = ps.evolve("u_t - u_xxt/4 + 4*u*u_x = (3*u_x*u_xx + u*u_xxx)/4", x=x, m=m)
    assert typed.state(3) == ps.evolve("dp", x=x, m=m, alpha=0.5).state(3)
    near = ps.evolve(B_FAMILY.format("3 + 10^-14"), x=x, m=m, alpha=0.5)
    assert typed.digits(3) is None and near.digits(3) >= 10
    np.testing.assert_allclose(state(near, 3), state(typed, 3), atol=1e-11)


def test_the_time_of_a_blow_up_in_the_b_family():
    """For a symmetric pair m (1 − e^(−2x))^((b − 1)/2) is constant, and x' = −m (1 − e^(−2x))."""
    motion = ps.evolve(B_FAMILY.format(5), x=[-1, 1], m=[1, -1])
    exact = (1 - (1 - mpmath.exp(-2)) / 2) / (1 - mpmath.exp(-2)) ** 2
    collision = motion.first_collision(np.inf)
    assert collision.sites == ((1, 2),) and len(collision.digits) > 10
    assert not wrong_digits([Decimal(collision.digits)], [exact])
    with pytest.raises(UndecidedError, match="sites 1 and 2 collide"):
        motion.positions(2)


def test_a_hopeless_time_is_refused_early(monkeypatch):
    monkeypatch.setattr(run, "_TRIAL_STEPS", 50)
    motion = ps.evolve("ch", x=[0, 1], m=[1, 2], period=5)
    with pytest.raises(UndecidedError, match="too many steps"):
        motion.positions(1e9)
    assert motion.digits(1) >= 10


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        ("ch", {"period": 0}, "period must be positive"),
        ("ch", {"period": "-pi"}, "period must be positive"),
        ("ch", {"period": 2}, "entries 1 and 2 of x coincide modulo the period"),
        ("ch", {"alpha": -1}, "alpha must be positive"),
        ("ch", {"dissipation": 1.5}, "fraction from 0 to 1"),
        ("dp", {"dissipation": 1}, "only ch"),
        ("ch", {"shocks": True}, "only dp"),
        ("ch", {"s": [1, 0]}, "only dp"),
        ("dp", {"s": [1]}, "x has 2 entries, but s has 1"),
        ("dp", {"s": [1, -1]}, "entry 2 of s is negative"),
        ("dp", {"x": None, "m": None, "lam": [1], "a": [1], "s": [1]}, "no spectral data"),
        ("ch", {"dissipation": 1, "shocks": True}, "cannot be combined"),
        ("ch", {"x": None, "m": None, "lam": [1], "a": [1], "period": 3}, "no spectral data"),
        ("m_t + u*m_x + b*u_x*m", {}, "parameter b needs a value"),
        ("u_t - u_xxt/4 + u*m_x", {"alpha": 3}, "its own length scale"),
        ("ch", {"period": 9, "m": ["1e400", 1]}, "limits of an integration"),
    ],
)
def test_bad_settings_are_named(equation, options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.evolve(equation, **{"x": [0, 4], "m": [1, 2], **options})
