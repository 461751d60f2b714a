"""A length scale, another rate and several antiresonant pairs, in every format."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import peakonsym as ps
from peakonsym._errors import RefutedError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.lemmas import Lemmas
from peakonsym.equations.record import SiteODE
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import dt, m, u
from peakonsym.export.checks import checked_in_general
from peakonsym.export.request import Presentation, checked_text
from tests.export.languages import compiled, exported, in_c, in_octave
from tests.export_python.support import run

TIMES, GRID = [-0.5, 0, 0.75], [-1.0, 0.25]
DATA = {
    "ch": {"lam": [1, 3], "a": [2, 1]},
    "novikov": {"lam": [1, 3], "a": [2, 1]},
    "mch": {"lam": [1], "a": [2], "m": [1, 2]},
}


def table(module, parameters):
    t = np.array(TIMES)
    sites = [function(t, **parameters) for function in (module.positions, module.amplitudes)]
    return np.hstack([*sites, module.u(GRID, t[:, None], **parameters)])


def in_every_language(write, parameters, folder):
    """x, m and u from each kind of code, where `write` gives the text of one."""
    yield table(run(write("python", plain=False)), parameters)
    yield table(run(write("python", plain=True)), parameters)
    library = compiled(write("c", stem="two"), folder, "two")
    yield in_c(library, "two", 2, "u", TIMES, parameters, GRID)
    (folder / "two.m").write_text(write("matlab", stem="two"))
    yield in_octave(folder, "two", "u", TIMES, parameters, GRID)


@pytest.mark.parametrize("name", DATA)
def test_with_a_length_scale_the_sites_obey_the_scaled_odes(name, tmp_path, require_tool):
    require_tool("gcc")
    require_tool("octave")
    parameters, step = DATA[name], 1e-5
    module = run(exported(name, "python", n=2, alpha="2/3"))
    x, m = module.positions(0.5, **parameters), module.amplitudes(0.5, **parameters)
    peakons = m * np.exp(-1.5 * abs(x[:, None] - x))
    height, slope = peakons.sum(axis=1), 1.5 * (np.sign(x - x[:, None]) * peakons).sum(axis=1)
    velocity = {"ch": height, "novikov": height**2, "mch": height**2 - (slope / 1.5) ** 2 - m**2}
    before, after = module.positions([0.5 - step, 0.5 + step], **parameters)
    np.testing.assert_allclose((after - before) / (2 * step), velocity[name], rtol=1e-8)
    np.testing.assert_allclose(module.u(x, 0.5, **parameters), height, rtol=1e-13)
    np.testing.assert_allclose(module.u_x(x, 0.5, **parameters), slope, rtol=1e-12)
    assert ("alpha**2 * u_x**2" in module.__doc__) == (name == "mch")

    def write(form, **choices):
        return exported(name, form, n=2, alpha="2/3", **choices)

    for found in in_every_language(write, parameters, tmp_path):
        np.testing.assert_allclose(found, table(module, parameters), rtol=1e-13)


def slower(equation, rate):
    """The equation in the time t / rate. Its closed form is the old one with that rate."""
    ode, pde = equation.odes["u"], equation.lax.pde["u"]
    return replace(
        equation,
        odes={"u": SiteODE(rate * ode.velocity, rate * ode.growth)},
        lax=replace(equation.lax, pde={"u": dt(m) + rate * (pde - dt(m))}),
        closed_form=replace(equation.closed_form, rate=rate),
        lemmas=Lemmas(),
    )


def test_a_rate_that_is_a_fraction(tmp_path, require_tool):
    require_tool("gcc")
    require_tool("octave")
    train = make_train(slower(EQUATIONS["ch"], Fraction(1, 2)), 2)
    usual, t = run(ps.solution("ch", 2).to_python()), np.array(TIMES) / 2
    sites = [function(t, **DATA["ch"]) for function in (usual.positions, usual.amplitudes)]
    expected = np.hstack([*sites, usual.u(GRID, t[:, None], **DATA["ch"])])

    def write(form, **choices):
        return checked_text(train, Presentation(format=form, **choices))

    for found in in_every_language(write, DATA["ch"], tmp_path):
        np.testing.assert_allclose(found, expected, rtol=1e-13)
    assert r"e^{t/(2\lambda_i)}" in write("latex")


def test_formulas_that_solve_the_odes_of_another_pde_are_not_exported():
    ch = EQUATIONS["ch"]
    other = replace(ch, lax=EQUATIONS["dp"].lax)
    with pytest.raises(RefutedError, match="are those of the PDE"):
        checked_text(make_train(other, 2), Presentation(format="python"))
    with pytest.raises(RefutedError, match="are those of the PDE"):
        checked_in_general(other, False, False)
    with pytest.raises(ps.InputError, match="the momentum must be"):
        checked_text(make_train(replace(ch, lax=replace(ch.lax, offset=4 * u)), 2), Presentation())


@pytest.mark.slow
def test_two_antiresonant_pairs():
    motion = ps.evolve("dp", x=[-6, -2, 2, 6], m=[2, 1, -1, -2])
    solution = ps.solution("dp", 4, antiresonant=2)
    for plain in (False, True):
        found = run(solution.to_python(plain=plain)).positions(TIMES, **motion.spectrum)
        np.testing.assert_allclose(found, motion.positions(TIMES), rtol=1e-9)
    assert r"$-\lambda_2$. Its residue is~$0$, and the real constant" in solution.to_latex()
