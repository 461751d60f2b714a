"""`--plain`, against the default module and the stated formulas at 300 digits."""

import subprocess
import sys
from functools import cache

import mpmath
import numpy as np
import pytest

import peakonsym as ps
from peakonsym.export.python.plain import to_plain
from peakonsym.export.request import Export
from peakonsym.export.subject import Subject
from tests.export_python.support import VERDICT, Reference, module_of, run, train_of

DATA = {
    "ch 2": {"lam": [1, 3], "a": [2, 1]},
    "dp 3": {"lam": [1, 2, 7], "a": [1, 3, 1]},
    "novikov 3": {"lam": [1, 2, 7], "a": [1, -3, 1]},
    "novikov 2,1": {"lam": [1, 2], "a": [3, 1, 1]},
    "dp 3 antiresonant": {"lam": [0.25, 3], "a": [8, 0.5], "c": 0.25},
    "mch 1": {"m": [2], "c": 3},
    "mch 3": {"lam": [1], "a": [1], "m": [1, 2, 3], "c": 1},
    "gx uuv": {"lam": [1], "a": [1], "sigma": [1, 2], "tau": [1, 3]},
    "gx vv": {"sigma": [1, 2], "tau": [3, 4]},
}


@cache
def text_of(words):
    return to_plain(Subject(train_of(words), VERDICT, "peakonsym export"))


@pytest.mark.parametrize("words", DATA)
def test_floats_and_arrays_give_what_the_default_module_does(words):
    plain, default, parameters = run(text_of(words)), module_of(words), DATA[words]
    for t in (0.25, np.array([[0.2, 0.25, 0.3]])):
        for name in ("positions", "amplitudes"):
            found, expected = (getattr(each, name)(t, **parameters) for each in (plain, default))
            np.testing.assert_allclose(found, expected, rtol=1e-12, strict=True)
        for name in train_of(words).equation.components:
            x = np.array([[-2.0], [1.5]])
            found, expected = (getattr(each, name)(x, t, **parameters) for each in (plain, default))
            np.testing.assert_allclose(found, expected, rtol=1e-12, strict=True)


@pytest.mark.parametrize("words", DATA)
def test_one_mpmath_number_gives_its_precision_to_all(words):
    plain, parameters = run(text_of(words)), DATA[words]
    exact = Reference(words, 0.25, parameters)
    with mpmath.workdps(60):
        t, (name, values) = mpmath.mpf(0.25), next(iter(parameters.items()))
        last = {name: [*values[:-1], mpmath.mpf(values[-1])]}
        assert abs(plain.positions(t, **parameters) - exact.x).max() < 1e-55
        assert abs(plain.amplitudes([0.25], **parameters | last) - exact.m).max() < 1e-55
        assert abs(plain.u(t, 0.25, **parameters) - exact.wave(t)) < 1e-55


def test_the_files_are_short_and_say_where_they_overflow():
    two, three = (ps.solution(*choice).to_python(plain=True) for choice in (("ch", 2), ("dp", 3)))
    assert len(two.splitlines()) <= 50
    assert len(three.splitlines()) <= 110
    assert "U_2_0 = (\n        (lam1 - lam2) ** 2 / (lam1 + lam2) * a1 * a2\n" in three
    module = run(two)
    assert "overflow from about |t| = 233 min|lam|. The default" in " ".join(module.__doc__.split())
    with np.errstate(all="ignore"):
        early, late = module.amplitudes([230, 250], lam=[1, 1.001], a=[1, 1])
    assert np.isfinite(early).all()
    assert not np.isfinite(late).all()
    assert mpmath.isfinite(module.u(0, mpmath.mpf(10**6), lam=[1, 2], a=[1, 1]))


def test_the_files_are_clean_under_ruff(tmp_path):
    for words in [*DATA, "gx 6"]:
        (tmp_path / f"{train_of(words).name}.py").write_text(text_of(words), encoding="ascii")
    for command in (["check"], ["check", "--select", "E501"], ["format", "--diff"]):
        arguments = [sys.executable, "-m", "ruff", *command, "--no-cache", "--isolated", tmp_path]
        result = subprocess.run(arguments, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout + result.stderr


def test_what_cannot_be_plain_is_refused():
    with pytest.raises(ps.InputError, match="past the limit of 6 for plain"):
        Export(equation="ch", n=7, format="python", plain=True)
    with pytest.raises(ps.InputError, match="only to the format python"):
        Export(equation="ch", n=2, format="c", plain=True)
