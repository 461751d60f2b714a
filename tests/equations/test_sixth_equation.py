"""Add an equation to a copy of the package, by the steps in docs/architecture.md.

The new equation is Camassa–Holm at half the speed, so its solution is known: at time t it is that
of Camassa–Holm at t/2.
"""

import runpy
import shutil
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import sympy

import peakonsym as ps
from peakonsym.equations import EQUATIONS
from peakonsym.equations.symbols import m, u
from peakonsym.equations.validation import validate

HALF_SPEED = {
    "__init__.py": {
        'name="ch"': 'name="slow"',
        'title="Camassa–Holm"': 'title="half-speed Camassa–Holm"',
        "velocity=u, growth=-m * u_x": "velocity=u / 2, growth=-m * u_x / 2",
    },
    "lax.py": {
        "dt(m) + dx(u * m) + u_x * m": "dt(m) + dx(u * m / 2) + u_x * m / 2",
        "-(1 / z + u)]])": "-(1 / z + u)]]) / 2",
    },
    "closed_form.py": {
        "    power=1,": "    power=1,\n    rate=Fraction(1, 2),",
        "from peakonsym.algebra": "from fractions import Fraction\nfrom peakonsym.algebra",
    },
}
SPECTRUM = {"lam": [1.0, 2.5], "a": [0.5, 2.0]}


def edit(path, changes):
    text = path.read_text("utf-8")
    for old, new in changes.items():
        assert old in text, (path.name, old)
        text = text.replace(old, new)
    path.write_text(text, "utf-8")


@pytest.fixture
def with_sixth(cli, tmp_path):
    """Copy ch/ to slow/, change it, register it, and give the command line of that package."""

    def install(changes):
        package = tmp_path / "copy" / "peakonsym"
        shutil.copytree(Path(ps.__file__).parent, package)
        folder = shutil.copytree(package / "equations/ch", package / "equations/slow")
        for path in folder.glob("*.py"):
            text = path.read_text("utf-8").replace("equations.ch.", "equations.slow.")
            path.write_text(text, "utf-8")
            edit(path, changes.get(path.name, {}))
        edit(package / "equations/__init__.py", {'"mch"]': '"mch", "slow"]'})
        return partial(cli, PYTHONPATH=str(package.parent))

    return install


@pytest.mark.slow
def test_every_command_works_on_a_sixth_equation(with_sixth, tmp_path):
    run = with_sixth(HALF_SPEED)
    (tmp_path / "peakonsym.toml").write_text('version = 1\n[[export]]\nequation = "slow"\nn = 2\n')
    (tmp_path / "own.claims").write_text("equation: slow\nN: all\ndt(sum(m[k], k = 1..N)) = 0\n")
    for command in (
        "odes slow -n 2",
        "lax slow",
        "verify slow -n 1..3 --method expand",
        "verify slow -n all",
        "verify slow -n 8 --sampled",
        "verify slow --characteristics",
        "derive slow -n 2 --out derived",
        "export slow -n N -o general.tex",
        "export slow -n 2 --plain -o plain.py",
        "export slow -n 2 -o slow.c",
        "export slow -n 2 -o slow.m",
        "generate",
        "check generated derived general.tex own.claims",
        "plot slow --x -5,3 --m 1,0.7 --t 0:20 -o figure.png --dpi 30",
    ):
        result = run(*command.split())
        assert result.returncode == 0, (command, result.stdout, result.stderr)

    usual = ps.evolve("ch", **SPECTRUM)
    for path in ("generated/slow_2.py", "plain.py"):
        module = runpy.run_path(str(tmp_path / path))
        np.testing.assert_allclose(module["positions"](6.0, **SPECTRUM), usual.positions(3.0))
    for options in ("", "--period 20"):
        data = f"--x -5,3 --m 1,0.7 --digits 8 {options}".split()
        slow, fast = run("solve", "slow", "--t", 24, *data), run("solve", "ch", "--t", 12, *data)
        rows = [np.array(each.stdout.splitlines()[1].split(","), float) for each in (slow, fast)]
        np.testing.assert_allclose(rows[0][1:], rows[1][1:], rtol=1e-6)


@pytest.mark.parametrize(
    ("changes", "code", "cause"),
    [
        pytest.param({"closed_form.py": {}}, 1, "refuted", id="the old rate"),
        pytest.param({"lax.py": {}}, 1, "refuted", id="ODEs that are not the PDE's"),
        pytest.param(
            {"lax.py": {**HALF_SPEED["lax.py"], "pairs=(PAIR,)": "pairs=(PAIR,), offset=4 * u"}},
            2,
            "m = u − u_xx",
            id="another operator",
        ),
    ],
)
@pytest.mark.slow
def test_a_wrong_sixth_equation_is_not_exported(with_sixth, tmp_path, changes, code, cause):
    run = with_sixth(HALF_SPEED | changes)
    for command in ("export slow -n 2 -o out/slow.py", "export slow -n N -o out/slow.tex"):
        result = run(*command.split())
        assert result.returncode == code and cause in result.stderr, result.stderr
    assert run("derive", "slow", "-n", 2, "--out", "out").returncode == code
    assert not (tmp_path / "out").exists()


def with_form(**changes):
    return {"closed_form": replace(EQUATIONS["ch"].closed_form, **changes)}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"name": "other"}, "name must be that of its package"),
        ({"odes": {"v": EQUATIONS["ch"].odes["u"]}}, "component u"),
        ({"odes": EQUATIONS["gx"].odes}, "same components"),
        ({"odes": {"u": replace(EQUATIONS["ch"].odes["u"], growth=m * sympy.Symbol("b"))}}, "only"),
        ({"lax": replace(EQUATIONS["ch"].lax, offset=4 * u)}, "m = u − u_xx"),
        (with_form(power=3), "`power`"),
        (with_form(rate=0.5), "`rate`"),
        (with_form(rate=0), "`rate`"),
        (with_form(poles=(1, 1)), "`poles`"),
        (with_form(position=0.5 * EQUATIONS["ch"].closed_form.position), "exact"),
    ],
)
def test_a_record_that_cannot_be_honoured_is_refused(changes, cause):
    validate(replace(EQUATIONS["ch"], **with_form(rate=Fraction(1, 2))), "ch")
    with pytest.raises(ps.InputError, match=cause):
        validate(replace(EQUATIONS["ch"], **changes), "ch")
