from fractions import Fraction

import pytest
import sympy
from sympy import Abs, E, Rational, asinh, cosh, exp, log, pi, sign, sinh, sqrt, tanh

from peakonsym._errors import InputError
from peakonsym.equations.novikov.closed_form import V, W, Z
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import H, U, delta, dt, t
from peakonsym.proof.identity import decide, decide_solves
from peakonsym.proof.verdict import ODE_CONDITIONS

a, b, c = sympy.symbols("a b c", positive=True)
TINY, THIRD = Rational(1, 10**200), Rational(1, 3)

# Unevaluated, so that the prover does the work and not SymPy.
with sympy.evaluate(False):
    TRUE = [
        (sqrt(a**2), a),
        (sqrt((a - b) ** 2), Abs(b - a)),
        (log((a - b) ** 2), 2 * log(Abs(a - b))),
        (log(6 * a), log(2) + log(3 * a)),
        (log(a, 2) * log(2), log(a) * log(E)),
        (sqrt(8) * sqrt(a), 2 * sqrt(2 * a)),
        (sqrt(a) * a**THIRD, a ** Rational(5, 6)),
        (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
        (log(sqrt(a + 1) + sqrt(a)), -log(sqrt(a + 1) - sqrt(a))),
        (Abs(a**2 - a * b + b**2), a**2 - a * b + b**2),
        (Abs(3 - pi), pi - 3),
        (sign(a + b) * a, a),
        (a / (Abs(a - b) + a - b), a / (2 * (a - b))),
        (cosh(2 * t), 2 * cosh(t) ** 2 - 1),
        (tanh(t / 2), sinh(t) / (1 + cosh(t))),
        (sqrt(cosh(t) ** 2 - 1), Abs(sinh(t))),
        (log(sinh(a)), log(2 * sinh(a / 2)) + log(cosh(a / 2))),
        (log(exp(t) + 1) - t, log(1 + exp(-t))),
        (exp(t / a) * exp(t / b), exp(t * (a + b) / (a * b))),
        ((a * b) ** c, a**c * b**c),
        (dt(a**t), log(a) * a**t),
        (dt(dt(sqrt(1 + t**2))), (1 + t**2) ** Rational(-3, 2)),
        (dt(asinh(t)), 1 / sqrt(1 + t**2)),
        (dt(Abs(t)), t / Abs(t)),
    ]
    FALSE = [
        (sqrt((a - b) ** 2), a - b),
        (sqrt((a - b) ** 2), b - a),
        (sqrt(cosh(t) ** 2 - 1), sinh(t)),
        (Abs(a - 100000), 100000 - a),
        (sign((a - b) ** 2), 1),
        (exp(a + TINY), exp(a)),
        (dt(dt(t**3 * exp(t))), 0),
    ]
    NOT_DECIDED = [
        (log((a - b) ** 2), 2 * log(a - b), "could not be shown to be positive"),
        (sqrt(a - b) ** 2, a - b, "could not be shown to be positive"),
        (sign((a - pi * b) ** 2), 1, "could not be reduced"),
        (sympy.gamma(a + 1), a * sympy.gamma(a), "outside"),
        (sympy.Float(1) * a, a, "float"),
        (sympy.Integer(9) ** sympy.Integer(9) ** 9, 1, "past the limit"),
    ]
    UNDEFINED = [
        log(-a),
        log(a - a),
        sqrt(-((a - b) ** 2)),
        0 * (a / ((a + b) ** 2 - a**2 - 2 * a * b - b**2)),
        1 / (cosh(t) ** 2 - sinh(t) ** 2 - 1),
        sympy.zoo * a,
    ]


def check(left, right, train=None, **options):
    return decide(left, right, train, name="claim", **options)


@pytest.mark.parametrize(("left", "right"), TRUE, ids=str)
def test_a_true_identity_is_proved_and_its_neighbour_refuted(left, right):
    assert check(left, right).verdict == "proved"
    assert check(left, right + Rational(1, 10**30)).verdict == "refuted"


@pytest.mark.parametrize(("left", "right"), FALSE, ids=range(len(FALSE)))
def test_a_counterexample_can_be_recomputed(left, right):
    example = check(left, right).counterexample
    point = {symbol: Rational(example.values.get(symbol.name, 1)) for symbol in (a, b, t)}
    for side, shown in ((left, example.left), (right, example.right)):
        value = sympy.S(side).replace(dt, lambda f: f.doit().diff(t)).subs(point).evalf(250)
        assert abs(value - Rational(shown.rpartition("≈ ")[2])) < 1e-12
    assert example.left != example.right


@pytest.mark.parametrize(("left", "right", "reason"), NOT_DECIDED, ids=range(len(NOT_DECIDED)))
def test_what_is_not_established_is_undecided(left, right, reason):
    verdict = check(left, right)
    assert verdict.verdict == "undecided"
    assert reason in verdict.reason


@pytest.mark.parametrize("side", UNDEFINED, ids=range(len(UNDEFINED)))
def test_a_claim_that_is_defined_nowhere_is_an_error(side):
    with pytest.raises(InputError, match=r"identically zero|never positive"):
        check(side, side)


def test_a_denominator_that_is_zero_only_for_the_train_is_an_error():
    train = make_train("ch", 3)
    zero = sum(train.amplitudes) - sum(1 / lam for lam in train.parameters["lam"])
    for side in (1 / zero, 1 / delta(4, 0)):
        with pytest.raises(InputError, match="identically zero"):
            check(side, side, train)


def test_namesakes_text_and_levels_out_of_range_are_errors():
    with pytest.raises(InputError, match="two different symbols are called t"):
        check(dt(sympy.Symbol("t")), 0)
    with pytest.raises(InputError, match="two different symbols are called a_1"):
        check(sympy.Symbol("a_1"), delta(1, 0), make_train("ch", 1))
    with pytest.raises(InputError, match="not str"):
        check("a", a)
    with pytest.raises(InputError, match="level"):
        check(H(1, 0, 3), 1, make_train("mch", 2))


@pytest.mark.parametrize(
    ("left", "remark"),
    [
        (-log(a + b), "the left side is minus the right side"),
        (3 * log(a + b) / 2, "a constant multiple of the right side, 3/2 times"),
        (log(2 * (a + b)), "the constant ln(2)"),
    ],
)
def test_a_refutation_points_out_a_constant(left, remark):
    assert remark in check(left, log(a + b)).counterexample.remark


def test_no_constant_is_claimed_where_there_is_none():
    assert check(Abs(t), t).counterexample.remark == ""
    assert check(a + b, a * b).counterexample.remark == ""


def test_residues_are_stated_at_time_zero_where_time_matters():
    train = make_train("ch", 1)
    lam, residue = train.symbols
    start = train.advanced(-t)[residue]
    assert check(delta(1, 0), start * exp(t / lam), train)
    example = check(delta(1, 0), start * exp(2 * t / lam), train).counterexample
    values = {name: Rational(value) for name, value in example.values.items()}
    expected = values["a_1(0)"] * exp(values["t"] / values["lambda_1"])
    assert float(example.left.removeprefix("≈ ")) == pytest.approx(float(expected))


@pytest.mark.parametrize(("name", "n"), [("ch", 5), ("dp", 5)])
def test_the_total_momentum_is_the_sum_of_the_speeds(name, n):
    train = make_train(name, n)
    speeds = [1 / lam for lam in train.parameters["lam"]]
    assert check(sum(train.amplitudes), sum(speeds), train)
    assert check(sum(train.amplitudes), sum(speeds[1:]), train).verdict == "refuted"


@pytest.mark.parametrize("name", ["ch", "dp", "novikov", "gx"])
def test_the_order_of_the_sites_is_established(name):
    train = make_train(name, 4)
    first, *_, last = train.positions
    distance = Abs(first - last, evaluate=False)
    assert check(exp(-distance), exp(first - last), train)
    assert check(distance, first - last, train).verdict == "refuted"


def test_the_order_of_the_modified_equation_is_a_stated_condition():
    first, second = (train := make_train("mch", 2)).positions
    distance = Abs(first - second, evaluate=False)
    assert check(distance, second - first, train).conditions == ODE_CONDITIONS[:1]
    assert check(distance, first - second, train).verdict == "refuted"
    assert check(first - second, -(second - first), train).conditions == ()


def test_the_odes_hold_with_their_absolute_values():
    train = make_train("ch", 3)
    x, m = train.positions, train.amplitudes
    with sympy.evaluate(False):
        terms = [m[j] * sign(x[1] - x[j]) * exp(-Abs(x[1] - x[j])) for j in range(3)]
    assert check(dt(m[1]), m[1] * sum(terms), train)
    assert check(dt(m[1]), -m[1] * sum(terms), train).verdict == "refuted"


def test_the_constraints_of_a_layout_are_used_and_reported():
    train = make_train("gx", layout="uuvv")
    size = Abs(train.amplitudes[0], evaluate=False)
    assert "sigma_1 < sigma_2" in check(size, train.amplitudes[0], train).conditions
    values = check(size, -train.amplitudes[0], train).counterexample.values
    assert all(Fraction(values[str(p)]) < Fraction(values[str(q)]) for p, q in train.constraints)


@pytest.mark.parametrize("options", [{"n": 3}, {"n": 4}, {"multiplicities": (2, 1)}], ids=str)
def test_the_roots_of_w_and_z_are_real(options):
    train = make_train("novikov", **options)
    stated = sqrt(Z(2) * W(1)) / (U(2, 0) * U(1, 0))
    for right in (stated, train.written_out(stated)):
        assert check(train.amplitudes[-2], right, train)
    assert check(Abs(W(2)), W(2), train)
    assert check(Abs(W(2) - U(2, 0) * V(2)), W(2) - U(2, 0) * V(2), train).verdict == "refuted"


def test_the_survey_s_two_novikov_peakons():
    """(4.17), with the root that it simplifies."""
    train = make_train("novikov", 2)
    p, q, r, s = train.symbols
    w = p * r**2 + q * s**2 + 4 * p * q / (p + q) * r * s
    z = (p - q) ** 4 * r**2 * s**2 / ((p + q) ** 2 * p * q)
    assert check(train.positions[0], log(z / w) / 2, train)
    assert check(
        train.amplitudes[0], sqrt(z * w) / ((p - q) ** 2 / (p + q) * r * s * (r + s)), train
    )
    assert check(train.amplitudes[0], sqrt(w) / (sqrt(p * q) * (r + s)), train)
    assert check(train.amplitudes[0], sqrt(w) / (p * q * (r + s)), train).verdict == "refuted"


def test_the_survey_s_two_modified_peakons():
    train = make_train("mch", 2)
    lam, residue, first, second = train.symbols
    share = residue / (1 + lam * second**2)
    assert check(train.positions[0], log(share / (lam * first)), train)
    assert check(train.positions[1], log(share * second), train)
    assert check(train.positions[1], log(share * first), train).verdict == "refuted"


def test_a_formula_that_needs_no_relation_between_sums_is_proved_at_a_large_n():
    train = make_train("ch", 12)
    assert check(train.positions[3], log(2 * delta(9, 0)) - log(delta(8, 2)), train)
    assert check(train.positions[3], log(2 * delta(9, 0) / delta(8, 1)), train).verdict == "refuted"


def test_sampling_is_never_called_proof():
    train = make_train("ch", 30)
    top, total = exp(train.positions[-1]), sum(train.parameters["a"])
    verdict = check(top, 2 * total, train, sampled=True, seed=1)
    assert (verdict.verdict, bool(verdict)) == ("sampled", False)
    assert verdict.sampling.error_bound_log2 < -100
    assert check(top, total, train, sampled=True, seed=1).verdict == "refuted"


def test_no_constant_is_zero_in_the_field_by_construction():
    prime = int(check(a, a, sampled=True, seed=1).sampling.prime)
    assert check(a + prime, a, sampled=True, seed=2).verdict == "refuted"


def test_a_solution_in_other_parameters():
    x, m = [-log(cosh(c * t)), log(cosh(c * t))], [-c / tanh(c * t), c / tanh(c * t)]
    assert decide_solves("ch", "uu", x, m, name="pair")
    assert decide_solves("dp", "uu", x, m, name="pair").verdict == "refuted"
