"""Expansion and sampling of the closed forms, and of seeded mutants of them and of the ODEs."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy
from sympy.core.function import AppliedUndef
from sympy.utilities.iterables import partitions

from peakonsym._errors import InputError
from peakonsym.algebra.exact.rational import Field
from peakonsym.equations import EQUATIONS
from peakonsym.equations.record import SiteODE
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import N, delta, k, t, theta
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.expand import prove_by_expansion, prove_characteristics_by_expansion
from peakonsym.proof.fixed_n.rules.goals import closed_form_solves
from peakonsym.proof.fixed_n.rules.models import Moments, Parameters
from peakonsym.proof.fixed_n.rules.sign_cases import prove
from peakonsym.proof.fixed_n.search.finite_field import Sizes
from peakonsym.proof.sampling import find_counterexample, sample_solution, undefined_site

SLOW = pytest.mark.slow


def with_form(name, **changes):
    equation = EQUATIONS[name]
    return replace(equation, closed_form=replace(equation.closed_form, **changes))


def mutant(name, seed):
    """An equation with one index, label, sign or constant changed, in its closed form or an ODE."""
    rng, equation = random.Random(seed), EQUATIONS[name]
    part = rng.choice(["position", "amplitude"])
    formula = getattr(equation.closed_form, part)
    if seed % 3 == 0:
        ode, scale = equation.odes["u"], rng.choice([-1, 2])
        changed = [
            SiteODE(scale * ode.velocity, ode.growth),
            SiteODE(ode.velocity, scale * ode.growth),
        ]
        return replace(
            equation, odes={**equation.odes, "u": changed[seed % 2 if ode.growth else 0]}
        )
    if seed % 3 == 1:
        return with_form(name, amplitude=rng.choice([3, 2]) * equation.closed_form.amplitude)
    atom = rng.choice(sorted(formula.atoms(AppliedUndef), key=str))
    arguments, at = list(atom.args), rng.randrange(len(atom.args))
    arguments[at] -= 1
    return with_form(name, **{part: formula.xreplace({atom: atom.func(*arguments)})})


def reduces_to_zero(train, model):
    """The exact prover alone, with no search for a counterexample to stop it."""
    try:
        prove(closed_form_solves(train), model)
    except (OutsideError, InputError):
        return False
    return True


def families(n):
    shapes = [[size for size, count in p.items() for _ in range(count)] for p in partitions(n)]
    pairs = itertools.product(("dp", "novikov"), shapes)
    yield from (make_train(name, multiplicities=shape) for name, shape in pairs)
    yield make_train("dp", n, antiresonant=True)


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize("n", [2, 3, 4, pytest.param(5, marks=SLOW), pytest.param(6, marks=SLOW)])
def test_the_closed_form_solves_the_odes(name, n):
    verdict = prove_by_expansion(make_train(name, n))
    assert verdict.verdict == "proved"
    assert "no denominator vanishes" in verdict.conditions


@pytest.mark.parametrize("n", [2, pytest.param(3, marks=SLOW), pytest.param(4, marks=SLOW)])
def test_repeated_and_antiresonant_eigenvalues(n):
    for train in families(n):
        assert prove_by_expansion(train), train.name
        assert sample_solution(train).verdict == "sampled", train.name


@pytest.mark.parametrize("n", [1, 2, 3, pytest.param(5, marks=SLOW)])
def test_every_layout(n):
    for letters in itertools.product("uv", repeat=n):
        train = make_train("gx", layout="".join(letters))
        assert prove_by_expansion(train), train.name
        assert sample_solution(train).verdict == "sampled", train.name


def test_seven_interlacing_sites_are_proved_in_bimoments():
    assert reduces_to_zero(make_train("gx", layout="vuvuvuv"), Moments)


@pytest.mark.parametrize("name", ["ch", "dp", "novikov"])
def test_the_characteristics_move_with_the_wave(name):
    assert prove_characteristics_by_expansion(make_train(name, 3))
    drifting = EQUATIONS[name].closed_form.characteristic.xreplace({theta: theta + t**2})
    broken = make_train(with_form(name, characteristic=drifting), 3)
    assert prove_characteristics_by_expansion(broken).verdict == "refuted"


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 12), marks=SLOW)], ids=str)
def test_no_method_passes_a_mutant(name, seeds):
    # A layout with groups, so that every branch of the closed form is used.
    shape = {"layout": "uuvvuu"} if EQUATIONS[name].has_layouts else {"n": 3}
    for seed in seeds:
        train = make_train(mutant(name, seed), **shape)
        verdicts = {prove_by_expansion(train).verdict, sample_solution(train, seed).verdict}
        assert verdicts in ({"refuted"}, {"undecided"}), seed
        assert verdicts == {"refuted"} or seed % 3 == 2  # a shifted index can divide by zero
        if undefined_site(train) is None:
            assert not reduces_to_zero(train, Parameters), seed
            for model in (Moments,):
                if model.serve(closed_form_solves(train).scope):
                    assert not reduces_to_zero(train, model), seed


@pytest.mark.parametrize("options", [{"multiplicities": (2, 1)}, {"n": 3, "antiresonant": True}])
def test_moments_are_not_trusted_for_a_family_with_another_flow(options):
    train = make_train("dp", **options)
    assert reduces_to_zero(train, Moments)
    first = train.parameters["a"][0]
    train.flow[first] *= 2
    assert not reduces_to_zero(train, Moments)
    assert prove_by_expansion(train).verdict == "refuted"


def test_a_closed_form_that_divides_by_an_empty_sum_is_refuted():
    train = make_train(with_form("ch", position=2 * delta(k, 0) / delta(k - 2, 2)), 8)
    for method in (prove_by_expansion, sample_solution):
        example = method(train).counterexample
        assert (example.n, example.left) == (1, "undefined")


def test_a_counterexample_can_be_recomputed():
    equation = with_form("ch", amplitude=2 * EQUATIONS["ch"].closed_form.amplitude)
    example = prove_by_expansion(make_train(equation, 8)).counterexample
    speed = 1 / Fraction(example.values["lambda_1"])
    assert (example.n, Fraction(example.left), Fraction(example.right)) == (1, speed, 2 * speed)


@pytest.mark.parametrize("end", [pytest.param(k - 1, marks=SLOW), N - k], ids=["right", "left"])
def test_a_mutant_that_fails_late_and_at_one_end_is_found_at_its_first_n(end):
    is_wrong = sympy.Eq(end, 0) & (N > 5)
    scale = sympy.Piecewise((2, is_wrong), (1, True))
    equation = with_form("dp", amplitude=scale * EQUATIONS["dp"].closed_form.amplitude)
    assert find_counterexample(equation, up_to=5) is None
    assert find_counterexample(equation).n == 6
    assert sample_solution(make_train(equation, 9)).counterexample.n == 6
    assert prove_by_expansion(make_train(equation, 8)).counterexample.n == 6


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize("n", [9, pytest.param(100, marks=SLOW)])
def test_sampling_states_its_seed_and_a_small_bound(name, n):
    sampling = sample_solution(make_train(name, n)).sampling
    assert sampling.error_bound_log2 < -100
    assert Fraction(sampling.degree_bound, int(sampling.prime)) < Fraction(2) ** -100


def test_the_seed_decides_the_prime():
    train = make_train("ch", 2)
    first = sample_solution(train).sampling
    assert sample_solution(train, first.seed).sampling == first
    assert sample_solution(train, first.seed + 1).sampling.prime != first.prime
    with pytest.raises(InputError, match="seed"):
        sample_solution(train, -1)


@pytest.mark.parametrize(
    ("name", "options"),
    [(name, {"n": 3}) for name in EQUATIONS] + [("dp", {"multiplicities": (2, 1)})],
    ids=str,
)
def test_the_bound_on_each_sum_is_true(name, options):
    train = make_train(name, **options)
    scope = closed_form_solves(train).scope
    for atom in scope.atoms:
        bound = Sizes(scope)(atom).bound
        value = Field(train.symbols)(train.written_out(atom))
        for sign, constant in zip((1, -1), value.constant.as_integer_ratio(), strict=True):
            part = constant * value.field.expand({at: sign * n for at, n in value.powers.items()})
            assert part.total_degree() <= bound
            assert sum(map(abs, part.coeffs())) <= 2**bound
