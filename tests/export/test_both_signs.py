"""MATLAB and C for peakons with antipeakons, against `solve`, up to the instant of a collision."""

import random

import numpy as np
import pytest

import peakonsym as ps
from peakonsym.export.numeric import files
from tests.export.languages import (
    GCC,
    TIMES,
    certified,
    compiled,
    error,
    exactly,
    exported,
    in_c,
    in_octave,
    near_the_sites,
)

QUICK = {
    "a symmetric pair": ("ch", "-5,5", "1,-1", {}),
    "an antiresonant pair": ("dp", "-5,5", "1,-1", {}),
}
SLOW = {
    "a pair that forms a shock": ("dp", "-5,5", "2,-1", {}),
    "two antiresonant pairs": ("dp", "-6,-2,2,6", "2,1,-1,-2", {}),
    "nearly antiresonant": ("dp", "-40,40", "1,-1.000000000000000000000001", {}),
    "complex eigenvalues": ("novikov", "-1,0,2", "1,-1,1", {}),
    "six sites and a length scale": (
        "ch",
        "800,801,803,804,806,809",
        "2,-1,1,-3,1,-1",
        {"alpha": "1/3"},
    ),
    "two waves": ("gx", "-4,0,1,5", "1,2,-1,1", {}),
    "groups": ("gx", "-4,-3,0,1,5", "1,-2,1,1,3", {"layout": "uuvvu"}),
    "constant amplitudes": ("mch", "0,1,2", "3,-1,2", {}),
}
CASES = [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)]


def comparisons(equation, x, m, choices):
    """The usual times, and those near the first collisions, with a grid and the true values."""
    motion, near = ps.evolve(equation, x, m, **choices), []
    continues, waves = equation in ("ch", "novikov"), "uv" if equation == "gx" else "u"
    for way in (1, -1):
        if collision := motion.first_collision(way * 1000):
            shares = (1e-3, 1e-9, 1e-15, *[-1e-15, -1e-6] * continues)
            near += [collision.time - way * share * max(1, abs(collision.time)) for share in shares]
    for times in filter(
        None, ([t for t in TIMES if continues or not motion.first_collision(t)], near)
    ):
        grid = (
            near_the_sites(motion, times) + motion.positions(exactly(times[2:3])).ravel().tolist()
        )
        yield waves, times, grid, certified(motion, waves, times, grid)


def error_in_c(folder, equation, x, m, choices, compiler=GCC):
    text = exported(equation, "c", x=x, m=m, stem="given", **choices)
    library, n = compiled(text, folder, "given", compiler), x.count(",") + 1
    return max(
        error(in_c(library, "given", n, waves, times, {}, grid), expected)
        for waves, times, grid, expected in comparisons(equation, x, m, choices)
    )


@pytest.mark.parametrize("case", CASES)
def test_c_keeps_its_digits_up_to_a_collision(case, tmp_path, require_tool):
    require_tool("gcc")
    assert error_in_c(tmp_path, *(QUICK | SLOW)[case]) < 1e-12


@pytest.mark.parametrize(
    "case", [CASES[0], pytest.param(CASES[1], marks=pytest.mark.slow), *CASES[2:]]
)
def test_matlab_keeps_its_digits_up_to_a_collision(case, tmp_path, require_tool):
    require_tool("octave")
    equation, x, m, choices = (QUICK | SLOW)[case]
    text = exported(equation, "matlab", x=x, m=m, stem="given", **choices)
    (tmp_path / "given.m").write_text(text)
    for waves, times, grid, expected in comparisons(equation, x, m, choices):
        assert error(in_octave(tmp_path, "given", waves, times, {}, grid), expected) < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_random_data_under_an_optimiser_that_fuses_operations(seed, tmp_path, require_tool):
    require_tool("gcc")
    rng, equation = random.Random(seed), ("ch", "dp", "novikov", "gx", "mch")[seed % 5]
    x = [place / 10 for place in rng.sample(range(-80, 80), rng.randint(3, 5))]
    m = [rng.randint(2, 30) / 10 * sign for sign in (1, -1, -1, 1, 1)[: len(x)]]
    data = (",".join(map(str, part)) for part in (sorted(x), m))
    compiler = ["gcc", "-O2", "-march=native", "-ffp-contract=fast"]
    assert error_in_c(tmp_path, equation, *data, {}, compiler) < 1e-12


def test_the_comparison_sees_the_digits_that_doubles_lose(tmp_path, require_tool, monkeypatch):
    require_tool("gcc")
    monkeypatch.setattr(files, "has_both_signs", lambda *_: False)
    assert error_in_c(tmp_path, "ch", "-5,5", "2,-1", {}) > 1e-6


def test_parameters_as_arguments_lose_a_digit_for_each_factor_of_ten(tmp_path, require_tool):
    require_tool("gcc")
    parameters = {"lam": [0.5, -1.25], "a": [1, 3]}
    motion = ps.evolve("ch", **parameters)
    library, end = compiled(exported("ch", "c", n=2), tmp_path, "ch_2"), motion.first_collision(9)
    for distance in (1e-1, 1e-4, 1e-7, 1e-10):
        times, grid = [end.time - distance, end.time + distance], [-1.0, 2.0]
        found = in_c(library, "ch_2", 2, "u", times, parameters, grid)
        expected = certified(motion, "u", times, grid)
        assert error(found[:, :2], expected[:, :2]) < 1e-12
        assert error(found, expected) < 1e-14 / distance


@pytest.mark.slow
def test_data_that_cancel_too_far_are_refused(tmp_path, require_tool):
    """The sums of a pair that starts a small gap apart cancel by the root of that gap."""
    require_tool("gcc")
    with pytest.raises(ps.InputError, match=r"at t = 0 .* cancel by 20 digits.*format python"):
        exported("ch", "c", x="0,1e-40", m="1e20,-1e20")
    library = compiled(exported("ch", "c", x="0,1e-30", m="1e15,-1e15"), tmp_path, "ch_2")
    assert error(in_c(library, "ch_2", 2, "", [0], {}, []), np.array([[0, 0, 1e15, -1e15]])) < 1e-12
