"""An author's own functions, ODEs, fields and sums, each with a false twin."""

from fractions import Fraction

import pytest
import sympy
from sympy import Abs, Function, Rational, cos, exp, log, sign, sin

import peakonsym as ps
from peakonsym._errors import InputError
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum
from peakonsym.equations.symbols import dt, dx, partial, t, x
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.fixed_n.rules.assumptions import scope_of
from peakonsym.proof.fixed_n.rules.goals import Identity
from peakonsym.proof.fixed_n.rules.models import Moments
from peakonsym.proof.fixed_n.rules.sign_cases import prove
from peakonsym.proof.identity import decide, decide_solves
from peakonsym.proof.system import Inequality, System

f, g, u, v, b = sympy.symbols("f g u v b", real=True)
S = Function("S")


def check(left, right, relation="=", **system):
    return decide(left, right, name="claim", relation=relation, system=System(**system))


def test_a_pendulum_keeps_its_energy():
    pendulum = {"functions": frozenset({f}), "odes": {dt(dt(f)): -sin(f)}}
    assert check(dt(dt(f) ** 2 / 2 - cos(f)), 0, **pendulum)
    example = check(dt(dt(f) ** 2 / 2 + cos(f)), 0, **pendulum).counterexample
    angle, speed = (Rational(example.values[name]) for name in ("f", "dt(f)"))
    assert float(example.left.removeprefix("≈ ")) == pytest.approx(float(-2 * speed * sin(angle)))


def test_the_derivatives_of_fields_commute_and_are_otherwise_independent():
    fields = {"fields": frozenset({u, v}), "functions": frozenset({f})}
    assert check(dt(dx(f * x * exp(u * v))), dx(dt(f * x * exp(u * v))), **fields)
    assert check(dx(f), 0, **fields)
    for left, right in [(dx(dt(u)), dx(dx(u))), (dt(u), 0), (dx(u * v), dx(u) * dx(v))]:
        assert check(left, right, **fields).verdict == "refuted"


def test_a_rule_for_one_derivative_of_a_field_gives_the_higher_ones():
    wave = {"fields": frozenset({u}), "odes": {dt(dx(u)): sin(u)}}
    assert check(dt(dx(u) ** 2 / 2), dx(-cos(u)), **wave)
    assert check(dx(dx(dt(u))), cos(u) * dx(u), **wave)
    assert check(dx(dx(dt(u))), cos(u) * dt(u), **wave).verdict == "refuted"


@pytest.mark.parametrize(
    ("odes", "message"),
    [
        ({dt(f): dt(g), dt(g): f + dt(f)}, "circular"),
        ({dt(f): g, dt(dt(f)): g}, "two ODEs"),
        ({dt(b): 1}, "can have no ODE"),
        ({dt(f): u}, "cannot depend on x"),
    ],
)
def test_odes_that_have_no_meaning_are_errors(odes, message):
    with pytest.raises(InputError, match=message):
        check(dt(f), dt(f), functions=frozenset({f, g}), fields=frozenset({u}), odes=odes)


def test_two_peakons_are_hamiltonian_with_abs_and_sign_on_the_diagonal():
    q, p = sympy.symbols("q1:3", real=True), sympy.symbols("p1:3", real=True)
    with sympy.evaluate(False):
        wave = [[p[j] * exp(-Abs(q[k] - q[j])) for j in (0, 1)] for k in (0, 1)]
        slopes = [sum(wave[k][j] * sign(q[k] - q[j]) for j in (0, 1)) for k in (0, 1)]
        energy = sum(p[k] * sum(wave[k]) for k in (0, 1)) / 2
        odes = {dt(q[k]): sum(wave[k]) for k in (0, 1)}
        odes |= {dt(p[k]): p[k] * slopes[k] for k in (0, 1)}
    system = {"functions": frozenset({*q, *p}), "odes": odes}
    assert check(dt(p[0] + p[1]), 0, **system).conditions == ()
    assert check(dt(energy), 0, **system).conditions[0].startswith("away from the peak")
    system["assumptions"] = (Inequality(q[0], "<", q[1], "in order"),)
    assert check(dt(energy), 0, **system).conditions == ("in order",)
    assert check(dt(p[0]), -partial(energy, q[0]), **system)
    assert check(dt(p[0]), partial(energy, q[0]), **system).verdict == "refuted"


def test_an_assumption_is_never_differentiated():
    both = (Inequality(f, "<=", g, "f <= g"), Inequality(g, "<=", f, "g <= f"))
    functions = frozenset({f, g})
    assert check(f, g, functions=functions, assumptions=both)
    assert check(dt(f), dt(g), functions=functions, assumptions=both).verdict == "undecided"
    assert check(dt(f), dt(g), "<=", functions=functions, assumptions=both[:1]).verdict == "refuted"


def measure(stem, count, rate):
    nodes = sympy.symbols(f"{stem}1:{count + 1}", positive=True)
    scales = sympy.symbols(f"c{stem}1:{count + 1}", positive=True)
    weights = zip(nodes, scales, strict=True)
    return Measure(nodes, tuple((c * exp(t * rate(z)),) for z, c in weights))


def sums_of(kernel, *measures):
    kinds = len(measures)

    class Sums(dict):
        def __call__(self, *numbers):
            self[S(*numbers)] = SubsetSum(kernel, measures, numbers[:kinds], numbers[kinds:])
            return S(*numbers)

    return Sums()


def holds_in_moments(left, right, sums, **system):
    """The exact prover alone, and with no other model to fall back on."""
    scope = scope_of([left, right], None, system=System(sums=sums, **system))
    try:
        prove(Identity(scope, "the claim", left, right), Moments)
    except OutsideError:
        return False
    return True


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_toda_equation_holds_in_moments_for_its_own_flow_only(k):
    for rate, is_toda in [(lambda z: z, True), (lambda z: z + z**2, False)]:
        tau = sums_of(Kernel.HANKEL, measure("z", 4, rate))
        sides = dt(dt(log(tau(k, 0)))), tau(k + 1, 0) * tau(k - 1, 0) / tau(k, 0) ** 2
        assert holds_in_moments(*sides, tau) == is_toda
        assert check(*sides, sums=tau).verdict == ("proved" if is_toda else "refuted")


@pytest.mark.parametrize("kernel", [Kernel.HANKEL, Kernel.PFAFFIAN])
def test_the_largest_sum_grows_at_the_sum_of_the_rates(kernel):
    def rate(z):
        return b * z**2 - 3 / z

    one = measure("z", 3, rate)
    total, rates = sums_of(kernel, one), [*map(rate, one.nodes)]
    assert holds_in_moments(dt(total(3, 1)), sum(rates) * total(3, 1), total)
    assert not holds_in_moments(dt(total(3, 1)), sum(rates[1:]) * total(3, 1), total)


def test_weights_with_different_laws_are_not_treated_as_moments():
    (y, z), weights = sympy.symbols("y z", positive=True), ((exp(t),), (exp(2 * t),))
    total = sums_of(Kernel.HANKEL, Measure((y, z), weights))
    assert not holds_in_moments(dt(total(1, 0)), total(1, 0), total)
    assert check(dt(total(2, 0)), 3 * total(2, 0), sums=total)


def test_drifting_nodes_add_to_the_flow():
    nodes, weights = sympy.symbols("z1:4", real=True), sympy.symbols("a1:4", real=True)
    total = sums_of(Kernel.HANKEL, Measure(nodes, tuple(zip(weights, strict=True))))
    system = {"functions": frozenset(nodes), "odes": {dt(z): b for z in nodes}}
    assert holds_in_moments(dt(total(2, 0)), sympy.S.Zero, total, **system)
    assert holds_in_moments(dt(total(1, 3)), 3 * b * total(1, 2), total, **system)
    assert not holds_in_moments(dt(total(2, 1)), sympy.S.Zero, total, **system)


@pytest.mark.parametrize("count", [2, 3])
def test_the_cauchy_toda_equation_holds_in_bimoments(count):
    for scale in (1, 2):
        measures = measure("y", 3, lambda y: y), measure("z", count, lambda z, c=scale: c * z)
        total = sums_of(Kernel.CAUCHY, *measures)
        ratio = total(2, 2, 0, 0) / total(1, 1, 0, 0)
        right = total(2, 1, 0, 0) * total(1, 2, 0, 0) / total(1, 1, 0, 0) ** 2
        assert holds_in_moments(dt(ratio), right, total) == (scale == 1)
        assert check(dt(ratio), right, sums=total).verdict == ("refuted", "proved")[scale == 1]


def test_bimoments_follow_two_different_flows():
    measures = measure("y", 2, lambda y: 1 / y), measure("z", 2, lambda z: 2 * z**2)
    total = sums_of(Kernel.CAUCHY, *measures)
    right = total(1, 1, -1, 0) + 2 * total(1, 1, 0, 2)
    assert holds_in_moments(dt(total(1, 1, 0, 0)), right, total)
    assert not holds_in_moments(dt(total(1, 1, 0, 0)), right - total(1, 1, 0, 2), total)


def test_a_sum_is_positive_only_if_its_nodes_are_distinct():
    one = measure("z", 2, lambda z: z)
    total, zero = sums_of(Kernel.HANKEL, one), sympy.S.Zero
    assert check(zero, total(2, 0), "<=", sums=total)
    values = check(zero, total(2, 0), "<", sums=total).counterexample.values
    assert Fraction(values["z1"]) == Fraction(values["z2"])
    order = (Inequality(one.nodes[0], "<", one.nodes[1], "z1 < z2"),)
    assert check(zero, total(2, 0), "<", sums=total, assumptions=order)


def test_sites_that_are_never_in_order_get_a_warning():
    p, q = sympy.symbols("p q", positive=True)
    for shift, is_warned in [(-1, True), (1, False)]:
        first = 2 * p * q * exp(-shift) * t
        verdict = decide_solves("mch", "uu", [first, first + shift], [p, q], name="pair")
        assert (verdict.verdict, "warning" in verdict.reason) == ("proved", is_warned)


@pytest.mark.slow
def test_a_candidate_may_have_trigonometric_functions():
    assert ps.verify_candidate("novikov", x=[t * (1 - cos(2 * b)) / 2], m=[sin(b)], t=t)
    assert ps.verify_candidate("novikov", x=[t * cos(b) ** 2], m=[sin(b)], t=t).verdict == "refuted"
