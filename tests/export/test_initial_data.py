"""Initial data that are built into a file, against `solve`."""

import re
from decimal import Decimal

import numpy as np
import pytest

import peakonsym as ps
from peakonsym._api import initial_data
from peakonsym._errors import UndecidedError
from tests.export.languages import (
    TIMES,
    certified,
    compiled,
    error,
    exported,
    in_c,
    in_octave,
    near_the_sites,
)
from tests.export_python.support import run

PURE = {
    "close eigenvalues": ("ch", "-30,30", "1,1", {}),
    "far sites": ("dp", "800,803", "1,0.7", {}),
}
MORE = {
    "eigenvalues that agree to 130 digits": ("ch", "-300,300", "1,1", {}),
    "far to the left": ("novikov", "-20000,-19950,-19949", "1,1,2", {}),
    "six sites": ("dp", "-90,-60,-1,0,30,60", "1,1,2,0.5,1,1", {}),
    "antipeakons only": ("novikov", "-25,0,25", "-1,-1,-3", {}),
    "a length scale": ("ch", "-5,3", "1,0.7", {"alpha": "1/3"}),
    "an irrational length scale": ("novikov", "-5,3", "1,0.7", {"alpha": "sqrt(2)"}),
    "groups": ("gx", "-40,-39,0,1,30", "1,2,1,1,3", {"layout": "uuvvu"}),
    "one sign for each wave": ("gx", "-4,0,1,5", "1,-2,1,-1", {}),
    "a solution that ends": ("mch", "0,1,2", "3,1,2", {}),
}
MIXED = {
    "a collision that is passed": ("ch", "-30,-5,5", "1,1,-1", {}),
    "complex eigenvalues": ("novikov", "-1,0,2", "1,-1,1", {}),
    "two antiresonant pairs": ("dp", "-6,-2,2,6", "2,1,-1,-2", {}),
}


def slow(cases):
    return [pytest.param(name, marks=pytest.mark.slow) for name in cases]


def reference(equation, x, m, choices):
    motion = ps.evolve(equation, x, m, **choices)
    times = [t for t in TIMES if equation in ("ch", "novikov") or not motion.first_collision(t)]
    waves, grid = "uv" if equation == "gx" else "u", near_the_sites(motion, times)
    return times, waves, grid, certified(motion, waves, times, grid)


@pytest.mark.parametrize("case", [*PURE, next(iter(MIXED)), *slow(MORE), *slow([*MIXED][1:])])
def test_python_agrees_with_solve(case):
    equation, x, m, choices = (PURE | MORE | MIXED)[case]
    times, waves, grid, expected = reference(equation, x, m, choices)
    module, t = run(exported(equation, "python", x=x, m=m, **choices)), np.array(times)
    columns = [getattr(module, wave)(grid, t[:, None]) for wave in waves]
    assert error(np.hstack([module.positions(t), module.amplitudes(t), *columns]), expected) < 1e-12


@pytest.mark.parametrize("case", [*PURE, *slow(MORE)])
def test_matlab_and_c_agree_with_solve(case, tmp_path, require_tool):
    require_tool("gcc")
    require_tool("octave")
    equation, x, m, choices = (PURE | MORE)[case]
    times, waves, grid, expected = reference(equation, x, m, choices)
    choices = {"x": x, "m": m, "stem": "given", **choices}
    library = compiled(exported(equation, "c", **choices), tmp_path, "given")
    found = in_c(library, "given", x.count(",") + 1, waves, times, {}, grid)
    assert error(found, expected) < 1e-12
    (tmp_path / "given.m").write_text(exported(equation, "matlab", **choices))
    assert error(in_octave(tmp_path, "given", waves, times, {}, grid), expected) < 1e-12


def test_the_same_parameters_as_doubles_miss_the_initial_data():
    """This is the error that building the data in avoids."""
    with pytest.warns(match="peakonsym export"):
        spectrum = ps.evolve("ch", [-30, 30], [1, 1]).spectrum
    assert abs(run(exported("ch", "python", n=2)).positions(0, **spectrum)[0] + 30) > 1e-6


def test_too_few_digits_are_noticed(monkeypatch):
    monkeypatch.setattr(initial_data, "_shared_digits", lambda *_: 0)
    monkeypatch.setattr(initial_data, "MAX_DIGITS", 32)
    with pytest.raises(UndecidedError, match="need more than the limit of 32 digits"):
        exported("ch", "python", x="-60,60", m="1,1")


def test_a_time_past_the_end_of_the_solution_is_refused(tmp_path, require_tool):
    require_tool("gcc")
    end = ps.evolve("mch", [0, 1, 2], [3, 1, 2]).first_collision(np.inf).time
    module = run(exported("mch", "python", x="0,1,2", m="3,1,2"))
    assert np.isfinite(module.positions(end - 1e-6)).all()
    with pytest.raises(ValueError, match="the solution does not exist"):
        module.positions([0, end + 50])
    library = compiled(exported("mch", "c", x="0,1,2", m="3,1,2"), tmp_path, "ends")
    before, after = in_c(library, "mch_3", 3, "", [end - 1e-6, end + 50], {}, [])
    assert np.isfinite(before).all()
    assert np.isnan(after).all()


@pytest.mark.parametrize(
    ("form", "choices", "cause"),
    [
        ("python", {"x": "-5,5", "m": "1,0"}, "ghostpeakons are not built into a file"),
        ("python", {"x": "-5,5", "m": "1,1", "n": 3}, "N is 3, but the data have 2 sites"),
        ("python", {"x": "-5,5", "m": "1,1", "plain": True}, "leave out plain"),
        ("python", {"x": "-5,5"}, "both the positions x and the amplitudes m"),
        ("python", {"x": "0,1", "m": "1,1", "alpha": "0"}, "alpha"),
    ],
)
def test_what_cannot_be_right_is_refused(form, choices, cause):
    with pytest.raises(ps.InputError, match=cause):
        exported("ch", form, **choices)


@pytest.mark.slow
def test_a_table_with_an_awkward_name(cli, tmp_path):
    (tmp_path / 'a "%*.csv').write_text("x,m\n800,1\n803,0.7\n")
    assert cli("export", "ch", "--data", 'a "%*.csv', "-o", "far.py").returncode == 0
    module = run((tmp_path / "far.py").read_text())
    np.testing.assert_allclose(module.positions(0), [800, 803], rtol=1e-14)
    assert """--data 'a "%*.csv' --format python""" in module.__doc__


@pytest.mark.parametrize(("x", "digits"), [("-1,0", 16), ("-60,60", 41)])
def test_latex_rounds_the_parameters_alike_and_tells_them_apart(x, digits):
    text = exported("ch", "latex", x=x, m="1,1")
    block = text.partition(f"rounded to {digits} significant digits")[2].partition("align*}")[2]
    rows = re.sub(r"\\phantom{.*?[}.]}|\\[,\\]|[&\s]", "", block).split(r"\approx")[1:]
    shown = [re.match(r"(\d\.\d+)(?:\\cdot10\^{(.*?)})?", row).groups("0") for row in rows]
    assert [len(mantissa) - 1 for mantissa, _ in shown] == [digits] * 4
    values = [Decimal("e".join(parts)) for parts in shown]
    again = ps.evolve("ch", lam=values[:2], a=values[2:])
    np.testing.assert_allclose(again.positions(0), [*map(float, x.split(","))], atol=1e-13, rtol=0)
