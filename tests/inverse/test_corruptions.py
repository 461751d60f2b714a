"""A derivation must fail, at the right step, when anything that it starts from is wrong."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy
from sympy import ImmutableMatrix

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.selection import make_train
from peakonsym.equations.spectral import ReducedSystem, alpha, bimoment, m_1, x_1
from peakonsym.equations.symbols import G, N, g, i, j, k, p, z
from peakonsym.inverse import derivation
from peakonsym.inverse.derivation import derive_train

each_equation = pytest.mark.parametrize("name", EQUATIONS)


@pytest.fixture(autouse=True)
def own_checks_only(monkeypatch):
    """The proofs from the Lax pair and the ODEs would catch some of these, so they are left out."""
    monkeypatch.setattr(derivation, "find_rate", lambda equation: equation.closed_form.rate)
    monkeypatch.setattr(derivation, "check_train", lambda train: pytest.fail("it was derived"))


def slow(value):
    return pytest.param(value, marks=pytest.mark.slow)


def with_spectral(name, **changes):
    return replace(EQUATIONS[name], spectral=replace(EQUATIONS[name].spectral, **changes))


def with_problem(name, **changes):
    *others, last = EQUATIONS[name].spectral.approximations
    return with_spectral(name, approximations=(*others, replace(last, **changes)))


def with_form(name, **changes):
    return replace(EQUATIONS[name], closed_form=replace(EQUATIONS[name].closed_form, **changes))


def fails(equation, n, pattern):
    with pytest.raises(RefutedError, match=pattern) as failure:
        derive_train(make_train(equation, n))
    return str(failure.value)


@each_equation
@pytest.mark.parametrize("change", [{g: -g}, {z: z**2}, slow({g: 2 * g}), slow({g: 0})], ids=str)
def test_a_corrupt_site_matrix(name, change):
    sites = EQUATIONS[name].spectral.sites
    wrong = sites["u"].xreplace(change)
    if wrong == sites["u"]:  # λ is in the gaps
        wrong = wrong + z * ImmutableMatrix.diag(0, 1, 0)
    fails(with_spectral(name, sites={**sites, "u": wrong}), 3, r"^step \d \(.*\) fails: ")


@pytest.mark.parametrize("name", ["ch", "dp", "novikov", "gx"])
def test_a_corrupt_gap_matrix(name):
    gap = EQUATIONS[name].spectral.gap
    wrong = 2 * gap - sympy.eye(gap.rows)
    fails(with_spectral(name, gap=ImmutableMatrix(wrong)), 3, r"^step 2 \(the Weyl functions\)")


@pytest.mark.parametrize(
    ("name", "place"),
    [("ch", 0), *((name, at) for name in ("dp", "novikov", "gx") for at in range(3))],
)
@pytest.mark.parametrize("shift", [-1, 1], ids=["stronger", "weaker"])
def test_a_corrupt_order_condition(name, place, shift):
    orders = list(EQUATIONS[name].spectral.approximations[-1].orders)
    orders[place] = (orders[place][0], orders[place][1] + shift)
    message = fails(with_problem(name, orders=tuple(orders)), 4, r"^step 3 \(the approximation")
    assert ("has order" in message) == (shift < 0)


@pytest.mark.parametrize("change", ["point", "sign", "dropped"])
def test_a_corrupt_interpolation_condition(change):
    ((form, point),) = EQUATIONS["mch"].spectral.approximations[-1].vanishing
    wrong = {
        "point": ((form, 2 * point),),
        "sign": ((form - 2 * sympy.Symbol("E"), point),),
        "dropped": (),
    }
    fails(with_problem("mch", vanishing=wrong[change]), 3, r"^step 3 .*(is not 0 at|0 equations)")


@each_equation
def test_a_corrupt_degree_or_normalisation(name):
    first, second, *rest = EQUATIONS[name].spectral.approximations[-1].entries
    higher, doubled = replace(first, degree=first.degree + 1), replace(second, at_zero=2)
    fails(with_problem(name, entries=(higher, second, *rest)), 3, "^step 3 .* has degree")
    fails(with_problem(name, entries=(first, doubled, *rest)), 3, r"^step 3 .*\(0\) is not 2")


def test_the_misprint_in_3_28():
    printed = ReducedSystem(bimoment(i, j), alpha(i))
    fails(with_problem("dp", system=printed), 1, r"^step 3 .* r = 1.* \[I\(0, 0\)\] = alpha\(0\)")


def test_dp_needs_the_level_past_n():
    fails(with_problem("dp", levels=(1, N, 1)), 2, "^step 4 .* has no level 3")


@each_equation
def test_a_corrupt_reading(name):
    readings = EQUATIONS[name].spectral.readings
    wrong = {**readings, g: 2 * readings[g]}
    fails(with_spectral(name, readings=wrong), 3, "^step 4 .* do not give g_3")


@pytest.mark.parametrize("name", ["dp", "novikov", "gx"])
def test_a_corrupt_symmetry_relation(name):
    spectral = EQUATIONS[name].spectral
    wrong = spectral.symmetry - 2 * spectral.companions[0](z)
    fails(with_spectral(name, symmetry=wrong), 3, "^step 2 .* is not 0")


def test_a_quantity_that_is_not_conserved():
    wrong = replace(EQUATIONS["gx"].spectral.leftmost, constant=m_1 * sympy.exp(-x_1))
    fails(with_spectral("gx", leftmost=wrong), 3, "^step 4 .* is not a constant of motion")


@each_equation
@pytest.mark.parametrize("part", ["position", slow("amplitude")])
def test_a_corrupt_closed_form_is_refuted_with_values(name, part):
    factor = 1 + sympy.Rational(1, 10**30)
    wrong = with_form(name, **{part: factor * getattr(EQUATIONS[name].closed_form, part)})
    message = fails(wrong, 2, r"^step 4 \(the solution\) fails: at lambda_1 = 2, ")
    found, claimed = map(Fraction, re.findall(r"(?:= |gives )(-?[\d/]+)(?=, but|$)", message))
    assert claimed / found == factor


@each_equation
@pytest.mark.parametrize("end", ["left", "right"])
@pytest.mark.parametrize("part", ["position", "amplitude"])
@pytest.mark.slow
def test_an_error_at_one_end_that_vanishes_at_the_first_point_tried(name, end, part):
    """Only the identity in free moments can notice this, and then a second point refutes it."""
    form, level, last = EQUATIONS[name].closed_form, *((p, G) if name == "gx" else (k, N))
    train = make_train(name, 3)
    total = min(train.unfold(train.sites[-1].position).atoms(*form.sums), key=str)
    value = train.written_out(total).xreplace(derivation.prime_values(train))
    at_end = sympy.KroneckerDelta(level, last if end == "left" else 1)
    wrong = with_form(name, **{part: getattr(form, part) * (1 + at_end * (total - value))})
    fails(wrong, 3, "^step 4 .* fails: at lambda_1 = 7919, ")


def test_an_error_that_vanishes_at_the_first_point_tried():
    form = EQUATIONS["ch"].closed_form
    (delta,) = form.sums
    wrong = with_form("ch", amplitude=form.amplitude * (delta(1, 0) - 11))  # a = (5, 7) there
    fails(wrong, 2, "^step 4 .* fails: at lambda_1 = 7919, ")


def test_a_formula_that_is_true_only_for_this_n_is_not_refuted():
    form = EQUATIONS["ch"].closed_form
    (delta,) = form.sums
    one = delta(1, 0) * delta(1, 2) / delta(1, 1) ** 2  # for one eigenvalue
    with pytest.raises(UndecidedError, match="site 1"):
        derive_train(make_train(with_form("ch", position=form.position * one), 1))


@each_equation
def test_a_wrong_rate_is_caught_by_the_lax_pair(monkeypatch, name):
    monkeypatch.undo()
    fails(with_form(name, rate=3), 2, r"^step 2 \(the Weyl functions\)")
