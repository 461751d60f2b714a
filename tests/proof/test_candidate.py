import pickle

import pytest
import sympy
from sympy import Rational, cosh, exp, log, sqrt, tanh

from peakonsym import InputError, verify_candidate
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import t as time
from peakonsym.proof.candidate import _decide

c, t = sympy.symbols("c t")
ALMOST_ONE = 1 + Rational(1, 10**30)
SLOW = pytest.mark.slow


def explicit(name, n):
    train = make_train(name, n)
    later = train.advanced()
    return (
        [train.written_out(formula).xreplace(later) for formula in formulas]
        for formulas in (train.positions, train.amplitudes)
    )


@pytest.mark.parametrize(
    ("name", "n"),
    [
        ("novikov", 3),
        *(pytest.param(name, 3, marks=SLOW) for name in ("ch", "dp", "gx", "mch")),
        *(pytest.param(name, 4, marks=SLOW) for name in ("ch", "dp", "novikov", "gx", "mch")),
    ],
)
def test_the_closed_form_is_proved_until_an_amplitude_is_scaled(name, n):
    x, m = explicit(name, n)
    assert verify_candidate(name, x=x, m=m, t=time).verdict == "proved"
    m[1] *= ALMOST_ONE
    example = verify_candidate(name, x=x, m=m, t=time).counterexample
    assert example.left != example.right


@SLOW
def test_a_solution_with_the_closed_form_s_symbols_need_not_be_it():
    x, m = explicit("ch", 4)
    assert verify_candidate("ch", x=[position + 1 for position in x], m=m)
    assert verify_candidate("ch", x=[x[0] + 1, *x[1:]], m=m).verdict == "refuted"


def test_plain_symbols_are_real_and_the_conditions_say_so():
    x, m = [-log(cosh(c * t)), log(cosh(c * t))], [-c / tanh(c * t), c / tanh(c * t)]
    assert "c, t are real" in verify_candidate("CH", x=x, m=m).conditions


def test_a_plain_symbol_is_not_taken_to_be_positive():
    example = verify_candidate("ch", x=[c * t], m=[sqrt(c**2)], t=t).counterexample
    assert Rational(example.values["c"]) < 0
    assert "positive=True" in example.remark


def test_a_sign_under_a_root_becomes_a_condition():
    verdict = verify_candidate("novikov", x=[c * t], m=[sqrt(c)], t=t)
    assert verdict
    assert "c, under a logarithm or root, is positive" in verdict.conditions


@SLOW
def test_a_ghost_a_layout_and_a_symmetric_pair():
    assert verify_candidate("ch", x=[c * t, log(exp(c * t) + 1)], m=[c, 0], t=t)
    assert verify_candidate("gx", x=[0, 1], m=[c, 2], t=t, layout="vv")
    assert verify_candidate("gx", x=[0, 1], m=[c, 2], t=t, layout="uv").verdict == "refuted"
    size = c / (1 - exp(2 * c * t))
    assert verify_candidate("dp", x=[c * t, -c * t], m=[size, -size], t=t)


@SLOW
def test_what_cannot_be_decided_is_undecided():
    assert "float" in verify_candidate("ch", x=[t], m=[1 + 1e-30], t=t).reason
    assert "f(t)" in verify_candidate("ch", x=[sympy.Function("f")(t)], m=[c], t=t).reason
    nothing = sympy.Add(c, -c, evaluate=False)
    with pytest.raises(InputError, match="identically zero"):
        verify_candidate("ch", x=[t], m=[sympy.Mul(nothing, 1 / nothing, evaluate=False)], t=t)


def test_a_time_limit_ends_in_undecided():
    verdict = verify_candidate("ch", x=[c * t], m=[c], t=t, timeout=0.001)
    assert (verdict.verdict, verdict.conditions) == ("undecided", ())
    assert "time limit" in verdict.reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": ["c*t"]}, r"x\[0\]: expected a SymPy expression"),
        ({"x": c * t}, "x must be a list"),
        ({"x": [], "m": []}, "x is empty"),
        ({"m": [c, c]}, "x has 1 entries but m has 2"),
        ({"m": [c / 0]}, "identically zero"),
        ({"t": "t"}, "t must be a SymPy symbol"),
        ({"t": time}, "two different symbols are called t"),
        ({"x": [c], "t": None}, "no symbol is called t"),
        ({"layout": "u"}, "only gx"),
        ({"timeout": -1}, "timeout must be a positive number"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        verify_candidate("ch", **{"x": [c * t], "m": [c], "t": t, **arguments})


def decided_here(x, m, equation="ch"):
    """`verify_candidate` without the worker process."""
    given = pickle.dumps([sympy.S(formula) for formula in (*x, *m)])
    return _decide(make_train(equation, len(x)), given, t)


def test_a_sign_that_is_ruled_out_becomes_a_condition():
    """Each of these is real for c < 0 too, and there it is no solution."""
    q = sympy.Symbol("q", positive=True)
    for x, m in [
        (abs(c) * t + sqrt(c) * sqrt(c**3), c),
        (abs(c) * t, sqrt(c**3) / sqrt(c)),
        ((abs(c) + c) ** q * t, (2 * abs(c)) ** q),
    ]:
        verdict = decided_here([x], [m])
        assert verdict and any(line.endswith("root, is positive") for line in verdict.conditions)


def test_sites_that_are_out_of_order_are_pointed_out():
    x, m = [-log(cosh(c * t)), log(cosh(c * t))], [-c / tanh(c * t), c / tanh(c * t)]
    assert decided_here(x, m).reason == ""
    assert "not in order" in decided_here(x[::-1], m[::-1]).counterexample.remark
    assert "not in order" not in decided_here(x, m[::-1]).counterexample.remark
    vacuous = decided_here([c * t, c * t], [c, 0])
    assert vacuous and "out of order at every point" in vacuous.reason


@pytest.mark.parametrize(
    "unknown",
    [
        sympy.Function("dt")(c),
        sympy.Function("delta")(-1, 0),
        sympy.Derivative(t**2, (t, sympy.Symbol("n", integer=True))),
        (-1) ** sympy.Symbol("n", integer=True),
    ],
    ids=str,
)
def test_what_the_prover_cannot_read_is_undecided(unknown):
    assert decided_here([c * t], [c + unknown]).verdict == "undecided"
