"""The error bound 10^-12 (1 + |t| / min |λ|), against the stated formulas in mpmath."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.export_python.support import Reference, errors, module_of, train_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

magnitudes = st.floats(-6, 6).map(lambda exponent: 10**exponent)
times = st.floats(-3, 3) | st.floats(-1e6, 1e6) | st.sampled_from([-1e6, 0.0, 1e6])


@st.composite
def distinct(draw, count):
    """Positive numbers over twelve orders of magnitude, some of them very close."""
    values = []
    while len(values) < count:
        gap = draw(st.none() | st.floats(-15, -1)) if values else None
        value = draw(magnitudes) if gap is None else values[-1] * (1 + 10**gap)
        while value in values:
            value *= 1.5
        values.append(value)
    return values


@st.composite
def positive_data(draw, words):
    train, parameters = train_of(words), {}
    for name, symbols in train.parameters.items():
        scalar = not isinstance(symbols, tuple)
        parameters[name] = draw(magnitudes if scalar else distinct(len(symbols)))
    if train.constraints:
        constants = sorted(draw(distinct(len(parameters["sigma"]) + len(parameters["tau"]))))
        parameters["tau"] = constants[len(parameters["sigma"]) :]
        parameters["sigma"] = constants[: len(parameters["sigma"])]
    return parameters


def check_positive_data(words, data, t):
    parameters = data.draw(positive_data(words))
    exact = Reference(words, t, parameters)
    assume(exact.in_order or not words.startswith("mch"))
    assert max(errors(words, t, parameters, exact)) < 1


@pytest.mark.parametrize(
    "words", ["ch 4", "dp 4", "novikov 4", "gx 2", "gx 5", "gx uuuvvu", "mch 3", "mch 4"]
)
@settings(max_examples=15)
@given(data=st.data(), t=times)
def test_positive_data(words, data, t):
    check_positive_data(words, data, t)


@pytest.mark.slow
@pytest.mark.parametrize(
    "words", ["ch 8", "dp 6", "novikov 7", "gx 9", "gx vvuvvvuuu", "mch 5", "novikov 2,2"]
)
@settings(max_examples=100)
@given(data=st.data(), t=times)
def test_positive_data_in_longer_trains(words, data, t):
    check_positive_data(words, data, t)


@pytest.mark.parametrize("words", ["ch 3", "dp 3", "novikov 3"])
@settings(max_examples=15)
@given(data=st.data(), t=times, theta=magnitudes, k=st.integers(0, 3))
def test_waves_and_characteristics(words, data, t, theta, k):
    parameters, module = data.draw(positive_data(words)), module_of(words)
    exact, bound = Reference(words, t, parameters), 1e-12 * (1 + abs(t) / min(parameters["lam"]))
    x = module.characteristic(t, k, theta, **parameters)
    assert abs(x - exact.characteristic(k, theta)) < bound
    assert module.u(x, t, **parameters) == pytest.approx(
        float(exact.wave(x)), rel=bound, abs=1e-300
    )


@pytest.mark.parametrize(("words", "signed"), [("ch 4", "lam"), ("novikov 4", "a")])
@given(data=st.data(), t=times, signs=st.tuples(*[st.sampled_from([-1, 1])] * 4))
def test_antipeakons(words, signed, data, t, signs):
    parameters = data.draw(positive_data(words))
    parameters[signed] = np.multiply(parameters[signed], signs)
    assume(abs(t) > 1e-30)  # round numbers collide at t = 0
    assert max(errors(words, t, parameters)) < 1


@given(data=st.data(), t=times, slope=st.floats(-10, 2), phase=st.floats(0.1, 6))
def test_conjugate_pairs(data, t, slope, phase):
    lam, a = data.draw(distinct(3)), data.draw(distinct(3))
    node, residue = lam.pop() * (1 + 1j * 10**slope), a.pop() * np.exp(1j * phase)
    parameters = {"lam": [node, *lam, np.conj(node)], "a": [residue, *a, np.conj(residue)]}
    assert max(errors("novikov 4", t, parameters)) < 1


@pytest.mark.parametrize("words", ["novikov 3,", "novikov 2,1"])
@settings(max_examples=10)
@given(data=st.data(), t=times)
def test_repeated_eigenvalues(words, data, t):
    parameters = data.draw(positive_data(words))
    assume(abs(t) > 1e-30)
    assert max(errors(words, t, parameters)) < 1


@pytest.mark.parametrize("gap", [1e-3, 1e-8, 1e-14])
def test_nearly_repeated_eigenvalues_need_and_get_more_digits(gap, monkeypatch):
    parameters = {"lam": [1, 1 + gap, 3], "a": [1 / gap, -1 / gap, 1]}
    assert max(errors("novikov 3", 2.0, parameters)) < 1
    monkeypatch.setattr(module_of("novikov 3"), "_MAX_LOSS", np.inf)
    try:
        doubles_suffice = max(errors("novikov 3", 2.0, parameters)) < 1
    except ValueError:
        doubles_suffice = False
    assert not doubles_suffice


@pytest.mark.parametrize(
    ("words", "parameters"),
    [
        ("dp 3", {"lam": [1e-6, 1, 1e6], "a": [1, 1, 1]}),
        ("novikov 3", {"lam": [1e-6, 1, 1e6], "a": [1, 1, 1]}),
        (
            "gx uuuv",
            {"lam": [1], "a": [1], "sigma": [1, 1 + 1e-9, 1 + 2e-9], "tau": [1e-6, 1e6, 2]},
        ),
    ],
)
def test_positive_data_need_doubles_only(words, parameters, monkeypatch):
    monkeypatch.delattr(module_of(words), "_rounded")
    assert max(errors(words, 1e-6, parameters)) < 1


@pytest.mark.parametrize("words", ["ch 3", "dp 3", "novikov 3"])
@pytest.mark.parametrize("t", [-1e6, 1e6])
def test_exponents_past_the_integers_of_a_double(words, t):
    parameters = {"lam": [1e-13, 3e-7, 1], "a": [1e-200, 1, 1e250]}
    found = module_of(words).amplitudes(t, **parameters)
    np.testing.assert_allclose(found, np.array(Reference(words, t, parameters).m, float), 1e-12)


def test_geng_xue_amplitudes_leave_the_range_of_a_double_quietly():
    module = module_of("gx 4")
    parameters = {"lam": [1, 2], "a": [1, 1], "mu": [5], "b": [1], "sigma": [1], "tau": [1]}
    t = np.array([-1e6, -1e4, 1e4, 1e6])
    assert set(module.amplitudes(t, **parameters).flat) == {0, np.inf}
    x = module.positions(t, **parameters)[..., None] + [-1, 0, 1]
    for wave in (module.u, module.u_x, module.v, module.v_x):
        assert not np.isnan(wave(x, t[:, None, None], **parameters)).any()


def test_sites_closer_than_rounding_raise_no_alarm():
    parameters = {"lam": [1, 3], "a": [1, 1], "mu": [2], "b": [1]}
    parameters |= {"sigma": [0.5, 1, 2, 1], "tau": [1, 0.3, 3, 2]}
    gaps = np.diff(module_of("gx uvvvuuv").positions(np.linspace(-300, 300, 5001), **parameters))
    assert gaps.min() == 0


OFFSETS = [sign * 10.0**-power for power in (1, 3, 5, 8, 11, 16, 30) for sign in (1, -1)]


@pytest.mark.parametrize(
    ("words", "parameters", "place"),
    [
        ("ch 2", {"lam": [1, -1], "a": [0.25, 0.25]}, 0),
        ("ch 2", {"lam": [1, -3], "a": [3, 1]}, 0),
        ("ch 3", {"lam": [-1, 1, 2], "a": [3, 1, 1]}, 1),
        ("novikov 2", {"lam": [1, 2], "a": [1, -1]}, 0),
    ],
)
def test_u_near_and_at_a_collision(words, parameters, place):
    """Each of these pairs collides at t = 0 exactly."""
    module = module_of(words)
    assert np.isinf(module.amplitudes(0, **parameters)[place : place + 2]).all()
    for t in [*OFFSETS, 0]:
        pair = module.positions(t, **parameters)[place : place + 2]
        x = np.array([*pair, pair.mean(), *np.nextafter(pair, 9), pair[0] - 1e-7, -2, 3])
        exact = Reference(words, t or 1e-40, parameters)
        expected = [float(exact.wave(point)) for point in x]
        np.testing.assert_allclose(module.u(x, t, **parameters), expected, rtol=0, atol=1e-13)
        slopes = [float(exact.wave(point, slope=True)) for point in x[-3:]]
        np.testing.assert_allclose(module.u_x(x[-3:], t, **parameters), slopes, 1e-11, 1e-13)
        assert np.isfinite(module.u_x(x, t, **parameters)).all()
