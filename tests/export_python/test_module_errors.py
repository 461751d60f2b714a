"""What a generated module refuses, and what it says."""

import numpy as np
import pytest

import peakonsym as ps
from tests.export_python.support import module_of

GOOD = {
    "ch 2": {"lam": [1, 2], "a": [1, 1]},
    "dp 2": {"lam": [1, 2], "a": [1, 1]},
    "novikov 2": {"lam": [1 + 1j, 1 - 1j], "a": [2j, -2j]},
    "novikov 2,1": {"lam": [1, 2], "a": [0, 1, 1]},
    "dp 3 antiresonant": {"lam": [0.25, 3], "a": [8, 0.5], "c": 0.25},
    "mch 3": {"lam": [1], "a": [1], "m": [1, 2, 3], "c": 1},
    "gx 3": {"lam": [1], "a": [1], "mu": [2], "b": [1], "sigma": [1], "tau": [1]},
    "gx uuv": {"lam": [1], "a": [1], "mu": [], "sigma": [1, 2], "tau": [1, 3]},
}


@pytest.mark.parametrize(
    ("words", "change", "message"),
    [
        ("ch 2", {"lam": [1, 2, 3]}, "lam must have length 2, not length 3"),
        ("ch 2", {"a": 1}, "a must have length 2, not length 1"),
        ("ch 2", {"a": [[1, 1]]}, r"a must have length 2, not shape \(1, 2\)"),
        ("ch 2", {"a": [1, [1]]}, "a must consist of numbers"),
        ("ch 2", {"a": "one"}, "a must consist of numbers"),
        ("ch 2", {"a": [1, np.nan]}, "a must be finite"),
        ("ch 2", {"lam": [1, np.inf]}, "lam must be finite"),
        ("ch 2", {"lam": [0, 1]}, "lam must not contain 0"),
        ("ch 2", {"a": [0, 1]}, "a must not contain 0"),
        ("ch 2", {"lam": [2, 2]}, r"repeated eigenvalue lam\[0\] = lam\[1\] = 2"),
        ("ch 2", {"a": [1, -1]}, "out of order"),
        ("ch 2", {"lam": [1 + 1j, 1 - 1j]}, "out of order or not real"),
        ("dp 2", {"lam": [2, -2]}, r"lam\[0\] \+ lam\[1\] = 0.*antiresonance"),
        ("novikov 2", {"lam": [1j, -1j]}, "antiresonance"),
        ("novikov 2", {"lam": [1 + 1j, 2]}, r"not real: lam\[0\]"),
        ("novikov 2", {"a": [2j, 2j]}, r"not real: lam\[0\]"),
        ("novikov 2,1", {"a": [1, 0, 1]}, r"a\[1\] must not be 0"),
        ("novikov 2,1", {"lam": [1, 1]}, "repeated eigenvalue"),
        ("novikov 2,1", {"lam": [1 + 1j, 1 - 1j]}, "not real"),
        ("dp 3 antiresonant", {"c": 0}, "c must not be 0"),
        ("dp 3 antiresonant", {"a": [1, 0]}, r"a\[1\] must not be 0"),
        ("dp 3 antiresonant", {"lam": [3, -3]}, "antiresonance"),
        ("mch 3", {"m": [1, 2]}, "m must have length 3"),
        ("mch 3", {"m": [1, 2, 3j]}, "m must be real"),
        ("mch 3", {"c": [1, 2]}, "c must have length 1"),
        ("mch 3", {"m": [0.1, 0.1, 0.1]}, "out of order"),
        ("gx 3", {"mu": [-1]}, r"lam\[0\] \+ mu\[0\] = 0"),
        ("gx 3", {"tau": [-1]}, "tau must be positive"),
        ("gx uuv", {"mu": [1]}, "mu must have length 0"),
        ("gx uuv", {"sigma": [2, 2]}, r"sigma\[0\] < sigma\[1\] must hold"),
        ("gx uuv", {"tau": [1, 2]}, r"sigma\[1\] < tau\[1\] must hold"),
    ],
)
def test_bad_parameters(words, change, message):
    module = module_of(words)
    assert np.isfinite(module.positions(0.25, **GOOD[words])).all()
    for function in (module.positions, module.amplitudes, lambda t, **p: module.u(0, t, **p)):
        with pytest.raises(ValueError, match=message):
            function(0.25, **GOOD[words] | change)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("positions", ([0, np.nan],), "t must be finite"),
        ("amplitudes", (1j,), "t must be real"),
        ("u", (np.inf, 0), "x must be finite"),
        ("u_x", ([1, 2], [1, 2, 3]), "broadcast"),
        ("characteristic", (0, 3, 1), "k must be an integer from 0 to 2, not 3"),
        ("characteristic", (0, 1.5, 1), "k must be an integer"),
        ("characteristic", (0, 1, 0), "theta must be positive"),
    ],
)
def test_bad_arguments(name, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(module_of("ch 2"), name)(*arguments, **GOOD["ch 2"])


def test_the_first_time_after_a_collision_is_named():
    module, parameters = module_of("dp 2"), {"lam": [1, -2], "a": [1, 1]}
    assert np.diff(module.positions(-1, **parameters)) > 0
    with pytest.raises(ValueError, match=r"at t = -0\.5 the sites are out of order: x_1 > x_2"):
        module.positions([-2, -1, -0.5, 0], **parameters)


def test_the_callers_floating_point_settings_do_not_matter():
    with np.errstate(all="raise"):
        assert module_of("gx 3").amplitudes(1e6, **GOOD["gx 3"]).max() == np.inf
        assert module_of("gx 3").u(0, 1e6, **GOOD["gx 3"]) >= 0
        assert module_of("novikov 2").amplitudes(1e6, **GOOD["novikov 2"]).shape == (2,)


def test_one_component_takes_antipeakons():
    spectrum = ps.evolve("gx", x=[-1, 0], m=[2, -0.5], layout="vv").spectrum
    np.testing.assert_allclose(module_of("gx vv").amplitudes(3, **spectrum), [2, -0.5])
