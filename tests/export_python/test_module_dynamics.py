"""The generated modules against an integrator, with the ODEs typed from the survey."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.export_python.support import module_of, train_of

TWINS = {"lam": [1, 2.5], "a": [2, 0.5], "mu": [1.5], "b": [0.8]}
CASES = [
    ("ch 1", {"lam": [2], "a": [3]}),
    ("ch 4", {"lam": [3, 0.5, 1, 7], "a": [1, 2, 0.3, 0.7]}),
    ("ch 3", {"lam": [1, -2, 3], "a": [5, 0.1, 2]}),
    ("dp 1", {"lam": [-2], "a": [3]}),
    ("dp 4", {"lam": [3, 0.5, 1, 7], "a": [1, 2, 0.3, 0.7]}),
    ("dp 2", {"lam": [1, -2], "a": [0.1, 1]}),
    ("dp 2,1", {"lam": [3, -0.5], "a": [5, -1, 0.5]}),
    ("dp 2,1,1", {"lam": [5, -0.5, -1], "a": [2, 1, 0.5, 1]}),
    ("dp 2 antiresonant", {"lam": [1], "a": [3], "c": 0.25}),
    ("dp 3 antiresonant", {"lam": [-3, -0.25], "a": [3, 0.25], "c": -0.25}),
    ("dp 4 antiresonant", {"lam": [0.25, -3, 1], "a": [5, -0.5, 0.25], "c": 1}),
    ("novikov 1", {"lam": [2], "a": [-3]}),
    ("novikov 4", {"lam": [3, 0.5, 1, 7], "a": [1, 2, 0.3, 0.7]}),
    ("novikov 3", {"lam": [1, 2, 5], "a": [4, -0.2, 1]}),
    ("novikov 3", {"lam": [2 + 1j, 1, 2 - 1j], "a": [1 + 0.5j, 2, 1 - 0.5j]}),
    ("novikov 3,", {"lam": [2], "a": [1, 0, 3]}),
    ("novikov 1,2", {"lam": [1, 3], "a": [2, 1, -0.5]}),
    ("novikov 2,2", {"lam": [2 + 1j, 2 - 1j], "a": [3 + 1j, 0.5, 3 - 1j, 0.5]}),
    ("gx 2", {"lam": [2], "a": [3], "sigma": [0.5], "tau": [2]}),
    ("gx 3", {"lam": [2], "a": [3], "mu": [1], "b": [2], "sigma": [3], "tau": [2]}),
    ("gx 4", TWINS | {"sigma": [0.5], "tau": [2]}),
    ("gx 4", {"lam": [-8, 2], "a": [8, -0.25], "mu": [3], "b": [-2], "sigma": [5], "tau": [1]}),
    ("gx vuuvu", TWINS | {"sigma": [0.5, 3], "tau": [1, 2]}),
    ("gx uuuvv", {"lam": [2], "a": [3], "sigma": [1, 2, 3, 1], "tau": [1, 2, 4, 3]}),
    ("gx uvvvuuv", TWINS | {"sigma": [0.5, 1, 2, 1], "tau": [1, 0.3, 3, 2]}),
    ("gx uuv", {"lam": [-23.0], "a": [7.4], "sigma": [0.012, 0.068], "tau": [-18.0, 3.7]}),
    ("mch 1", {"m": [2], "c": 3}),
    ("mch 2", {"lam": [3], "a": [2], "m": [1, 2]}),
    ("mch 3", {"lam": [1], "a": [3], "m": [3, 5, 1], "c": 4}),
    ("mch 4", {"lam": [1, 2], "a": [1, 1], "m": [1, 2, 1, 3]}),
    ("mch 5", {"lam": [0.5, 3], "a": [8, 2], "m": [8, 0.25, 1, 1, 3], "c": 0.25}),
]
TIMES = np.linspace(0, 0.4, 5)


def waves(at, x, m, layout):
    """u, u_x, v and v_x at the given points. sign(0) = 0 averages the slopes at a site."""
    distance = np.subtract.outer(at, x)
    for component in "uv":
        peakons = np.exp(-abs(distance)) * m * [letter == component for letter in layout]
        yield peakons.sum(axis=-1)
        yield -(np.sign(distance) * peakons).sum(axis=-1)


def rates(name, layout, x, m):
    u, u_x, v, v_x = waves(x, x, m, layout)
    in_u = np.array(list(layout)) == "u"
    return {
        "ch": (u, -m * u_x),  # (1.12)
        "dp": (u, -2 * m * u_x),  # (1.17)
        "novikov": (u**2, -m * u * u_x),  # (1.20)
        "gx": (u * v, m * np.where(in_u, u * v_x - 2 * u_x * v, u_x * v - 2 * u * v_x)),  # (5.5)
        "mch": (u**2 - ((u_x - m) ** 2 + (u_x + m) ** 2) / 2, 0 * m),  # (6.6), (6.7)
    }[name]


def integrated(name, layout, x, m):
    def right_side(_, y):
        return np.concatenate(rates(name, layout, *np.split(y, 2)))

    span, start = (TIMES[0], TIMES[-1]), [*x, *m]
    result = solve_ivp(right_side, span, start, "DOP853", TIMES, rtol=1e-12, atol=1e-13)
    return np.split(result.y.T, 2, axis=1)


@pytest.mark.parametrize(("words", "parameters"), CASES)
def test_the_sites_follow_the_odes(words, parameters):
    module, train = module_of(words), train_of(words)
    x, m = module.positions(TIMES, **parameters), module.amplitudes(TIMES, **parameters)
    expected_x, expected_m = integrated(train.equation.name, train.layout, x[0], m[0])
    assert x.dtype == m.dtype == np.float64
    np.testing.assert_allclose(x, expected_x, atol=1e-8, rtol=0)
    np.testing.assert_allclose(m, expected_m, rtol=1e-7)


@pytest.mark.parametrize(("words", "parameters"), CASES)
def test_the_waves_are_sums_of_peakons(words, parameters):
    module, layout = module_of(words), train_of(words).layout
    x, m = module.positions(0.3, **parameters), module.amplitudes(0.3, **parameters)
    at = np.concatenate([x, (x[1:] + x[:-1]) / 2, np.linspace(-9.1, 9, 7)])
    names = ["u", "u_x", "v", "v_x"] if "gx" in words else ["u", "u_x"]
    for name, expected in zip(names, waves(at, x, m, layout), strict=False):
        found = getattr(module, name)(at, 0.3, **parameters)
        np.testing.assert_allclose(found, expected, atol=1e-12 * abs(m).max(), rtol=1e-11)


@pytest.mark.parametrize(
    ("words", "parameters"), [case for case in CASES if case[0][:2] not in ("gx", "mc")]
)
def test_characteristics_are_ghostpeakons(words, parameters):
    module, train = module_of(words), train_of(words)
    x, m = module.positions(0, **parameters), module.amplitudes(0, **parameters)
    for k in range(train.n + 1):
        place = train.n - k
        curve = module.characteristic(TIMES, k, 0.7, **parameters)
        assert np.searchsorted(x, curve[0]) == place
        with_ghost = np.insert(x, place, curve[0]), np.insert(m, place, 0)
        expected, _ = integrated(train.equation.name, train.layout + "u", *with_ghost)
        np.testing.assert_allclose(curve, expected[:, place], atol=1e-8, rtol=0)


def test_one_component_stands_still():
    module, parameters = module_of("gx vv"), {"sigma": [1, 2], "tau": [3, 4]}
    for function in (module.positions, module.amplitudes):
        early, late = function([-1e6, 1e6], **parameters)
        assert (early == late).all()
    assert module.u(0.5, 1, **parameters) == 0 < module.v(0.5, 1, **parameters)
    assert "stands still" in " ".join(module.__doc__.split())


def test_the_symmetric_dp_pair_is_1_18():
    module, parameters = module_of("dp 2 antiresonant"), {"lam": [-1], "a": [1], "c": -0.25}
    x, t = np.linspace(-4, 4, 17), np.array([[-30], [-2], [-0.1], [-1e-6]])
    printed = (np.exp(-abs(x - t)) - np.exp(-abs(x + t))) / -np.expm1(2 * t)
    np.testing.assert_allclose(module.u(x, t, **parameters), printed, rtol=1e-9, atol=1e-16)
    with pytest.raises(ValueError, match=r"at t = 0\.0 two sites collide"):
        module.u(0, [-1, 0], **parameters)
    with pytest.raises(ValueError, match=r"at t = 0\.001 the sites are out of order"):
        module.u(0, [-1, 0.001], **parameters)


def test_both_residues_of_an_antiresonant_pair_can_vanish():
    module, parameters = module_of("dp 3 antiresonant"), {"lam": [2, 1], "a": [0, 1], "c": 7 / 128}
    x, m = module.positions(0, **parameters), module.amplitudes(0, **parameters)
    np.testing.assert_allclose([np.exp(x), m], [[3 / 4, 7 / 8, 1], [7, -14, 8]], rtol=1e-14)


def test_shapes_follow_the_arguments():
    module, parameters = module_of("ch 3"), {"lam": (1, 2, 3), "a": np.ones(3)}
    for shape in [(), (0,), (1,), (4, 2), (3, 0)]:
        t = np.ones(shape)
        assert module.positions(t, **parameters).shape == (*shape, 3)
        assert module.amplitudes(t, **parameters).shape == (*shape, 3)
        assert module.characteristic(t, 1, 2, **parameters).shape == shape
        assert module.u(0, t, **parameters).shape == module.u_x(t, 0, **parameters).shape == shape
    assert isinstance(module.u(0, 0, **parameters), float)
    assert module.characteristic([[0], [1]], 2, [1, 2, 3], **parameters).shape == (2, 3)


def test_long_arrays_agree_with_single_points():
    module, parameters = module_of("dp 3"), {"lam": [1, 2, 3], "a": [1, 1, 1]}
    x, t = np.array([[-1.0], [2.0]]), np.linspace(9, -9, 20001)
    grid, sites = module.u(x, t, **parameters), module.positions(t, **parameters)
    for at in (0, 8191, 8192, 16384, 20000):
        np.testing.assert_allclose(grid[:, at], module.u(x[:, 0], t[at], **parameters), rtol=1e-14)
        np.testing.assert_allclose(sites[at], module.positions(t[at], **parameters), rtol=1e-14)
