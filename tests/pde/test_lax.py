"""The Lax pairs: every link is proved, and a wrong statement in any link is caught."""

import json
from dataclasses import replace

import pytest
import sympy
from sympy import ImmutableMatrix, Rational

from peakonsym._errors import RefutedError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.hunter_saxton import SMOOTH_ONLY
from peakonsym.equations.symbols import g, l, m, u, u_x, z
from peakonsym.pde.odes import prove_stated_odes
from peakonsym.proof.lax import prove_lax, prove_smooth, residue_rate
from peakonsym.proof.lax.site import jump_matrix, prove_site, working_conventions
from peakonsym.proof.lax.string import end_flow
from peakonsym.proof.rational_checks import Mismatch, require_equal

STATEMENTS = {name: equation.lax for name, equation in EQUATIONS.items()} | SMOOTH_ONLY
CH, MCH = EQUATIONS["ch"], EQUATIONS["mch"]


def outcomes(equation):
    return [verdict.verdict for verdict in prove_lax(equation)]


def with_one_wrong_sign(matrix):
    for place, entry in enumerate(matrix):
        for term in sympy.Add.make_args(sympy.expand(entry)) if entry else ():
            entries = [*matrix]
            entries[place] = entry - 2 * term
            yield ImmutableMatrix(*matrix.shape, entries)


def is_rescaling(wrong, pair):
    first, *others = (wrong.time - pair.time).expand()
    return pair.time.rows == 1 and first.free_symbols == {z} and not any(others)


@pytest.mark.parametrize(
    ("name", "rate"), [("ch", 1), ("dp", 1), ("novikov", 1), ("gx", 1), ("mch", 2)]
)
def test_every_link_is_proved(name, rate):
    assert set(outcomes(EQUATIONS[name])) == {"proved"}
    assert prove_stated_odes(EQUATIONS[name])
    assert residue_rate(EQUATIONS[name]) == rate


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in ("gx", "novikov")))
        for name in STATEMENTS
    ],
)
def test_each_single_wrong_sign_in_a_pair_is_refuted(name):
    statement = STATEMENTS[name]
    for pair in statement.pairs:
        assert prove_smooth(name, statement, pair)
        broken = [replace(pair, space=space) for space in with_one_wrong_sign(pair.space)]
        broken += [replace(pair, time=time) for time in with_one_wrong_sign(pair.time)]
        # Adding a constant multiple of ψ to ψ_t only rescales ψ, so that sign is free.
        broken = [wrong for wrong in broken if not is_rescaling(wrong, pair)]
        assert len(broken) >= 5
        for wrong in broken:
            verdict = prove_smooth(name, statement, wrong)
            assert verdict.verdict == "refuted"
            assert verdict.counterexample.left != verdict.counterexample.right


def test_a_pair_is_refuted_for_another_equation():
    assert prove_smooth("dp", EQUATIONS["dp"].lax, CH.lax.pairs[0]).verdict == "refuted"
    without_mu = replace(SMOOTH_ONLY["mu-hs"], pde=SMOOTH_ONLY["hs"].pde)
    assert prove_smooth("mu-hs", without_mu, without_mu.pairs[0]).verdict == "refuted"


def test_a_pair_that_is_always_compatible_is_not_proved():
    zero = ImmutableMatrix.zeros(2)
    empty = replace(CH.lax.pairs[0], space=zero, time=zero)
    assert prove_smooth("ch", CH.lax, empty).verdict == "undecided"


def test_a_wrong_pair_stops_the_rate():
    pair = CH.lax.pairs[0]
    wrong = replace(pair, time=next(with_one_wrong_sign(pair.time)))
    broken = replace(CH, lax=replace(CH.lax, pairs=(wrong,)))
    assert outcomes(broken)[0] == "refuted"
    assert outcomes(broken)[3] == "undecided"
    with pytest.raises(RefutedError, match="fails with"):
        residue_rate(broken)


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize("part", ["velocity", "growth"])
def test_wrong_odes_are_refuted_twice(name, part):
    equation = EQUATIONS[name]
    component, ode = [*equation.odes.items()][-1]
    wrong = replace(ode, **{part: getattr(ode, part) + m**2})
    broken = replace(equation, odes={**equation.odes, component: wrong})
    assert prove_stated_odes(broken).verdict == "refuted"
    with pytest.raises(Mismatch):
        prove_site(broken, broken.lax.pairs[0], broken.lax.pairs[0].left_share)


@pytest.mark.parametrize(
    "change",
    [
        {"masses": {g: m}},
        {"gap": ImmutableMatrix([[1, 2 * l], [0, 1]])},
        {"gap": ImmutableMatrix([[1, l + l**2], [0, 1]])},
        {"sites": {"u": ImmutableMatrix([[1, 0], [z * g, 1]])}},
    ],
)
def test_a_wrong_transfer_matrix_is_refuted(change):
    broken = replace(CH, spectral=replace(CH.spectral, **change))
    assert outcomes(broken) == ["proved", "proved", "refuted", "undecided"]


def test_a_wrong_rate_or_boundary_condition_is_refuted():
    assert outcomes(replace(CH, closed_form=replace(CH.closed_form, rate=2)))[3] == "refuted"
    assert outcomes(replace(CH, spectral=replace(CH.spectral, start=(1, 0))))[3] == "refuted"


def test_the_twin_problem_swaps_the_components():
    gx = EQUATIONS["gx"]
    unswapped = replace(gx.lax, pairs=(replace(gx.lax.pairs[1], twin=False),))
    assert outcomes(replace(gx, lax=unswapped))[2] == "refuted"


def test_the_conventions_are_the_surveys():
    novikov = EQUATIONS["novikov"]
    assert working_conventions(MCH, MCH.lax.pairs[0]) == [0, 1]
    assert working_conventions(novikov, novikov.lax.pairs[0]) == [Rational(1, 2)]
    with pytest.raises(Mismatch):
        prove_site(MCH, MCH.lax.pairs[0], Rational(1, 2))


def test_the_weak_odes_of_mch_are_not_compatible():
    weak = replace(MCH.odes["u"], velocity=u**2 - u_x**2 - m**2 / 3)
    assert outcomes(replace(MCH, odes={"u": weak}))[1] == "refuted"


def test_the_jump_of_dp_and_the_motion_of_mch_are_as_printed():
    jump = jump_matrix(EQUATIONS["dp"].lax.pairs[0], "u", Rational(1, 2))
    assert jump == ImmutableMatrix([[1, 0, 0], [0, 1, 0], [-2 * z * m, 0, 1]])
    pair, total = MCH.lax.pairs[0], sympy.Symbol("tail_u")
    expected = ImmutableMatrix([[2, -2 * total], [0, 0]]) / pair.eigenvalue  # (6.25)
    assert end_flow(MCH, pair) == expected


def test_a_counterexample_can_be_recomputed():
    left, right = (u + m) ** 2 / (u - m), u + m
    with pytest.raises(Mismatch) as caught:
        require_equal(left, right, "a false claim")
    example = caught.value.counterexample
    point = {symbol: Rational(example.values[symbol.name]) for symbol in (u, m)}
    assert (str(left.subs(point)), str(right.subs(point))) == (example.left, example.right)


@pytest.mark.slow
def test_the_command_proves_everything(cli):
    result = cli("lax", "--json")
    results = json.loads(result.stdout)["results"]
    assert result.returncode == 0
    assert {entry["equation"] for entry in results} == set(STATEMENTS)
    assert all(entry["verdict"] == "proved" and entry["rests_on"] for entry in results)
    assert any("(0, 1) or (1, 0)" in entry["name"] for entry in results)


def test_the_command_takes_a_name(cli):
    (result,) = json.loads(cli("lax", "Hunter-Saxton", "--json").stdout)["results"]
    assert (result["equation"], result["verdict"]) == ("hs", "proved")
    unknown = cli("lax", "kdv")
    assert unknown.returncode == 2
    assert "mu-hs" in unknown.stderr
