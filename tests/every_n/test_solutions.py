from dataclasses import replace

import pytest
from sympy import Eq, Lambda, Mod, Piecewise, Symbol, floor

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations import EQUATIONS
from peakonsym.equations.mch.closed_form import mass
from peakonsym.equations.record import SiteODE, SumFamily
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import G, H, J, N, U, delta, i, j, k, n, p, t, theta, z
from peakonsym.proof.every_n import prove_characteristics, prove_every_layout, prove_every_n
from peakonsym.proof.every_n.prover import with_tails
from peakonsym.proof.expand import prove_by_expansion, prove_characteristics_by_expansion
from peakonsym.proof.identity import decide
from peakonsym.proof.sampling import find_counterexample, sample_solution
from tests.every_n.mutants import mutate, with_form

CH, DP, NOVIKOV, GX, MCH = (EQUATIONS[name] for name in ("ch", "dp", "novikov", "gx", "mch"))


@pytest.mark.parametrize("name", EQUATIONS)
def test_every_n_is_proved_and_the_other_methods_agree(name):
    verdict = prove_every_n(EQUATIONS[name])
    assert (verdict.verdict, verdict.n) == ("proved", "all")
    assert any(line.startswith("lemma") for line in verdict.rests_on)
    text = "\n".join(verdict.explanation)
    assert all(words in text for words in ("small cases", "gives", "left end", "right end"))
    assert prove_by_expansion(make_train(name, 3)).verdict == "proved"


@pytest.mark.parametrize("equation", [CH, DP, NOVIKOV], ids=lambda one: one.name)
def test_no_lemma_or_tail_has_to_be_stated(equation):
    bare = with_form(equation, tails=None)
    verdict = prove_every_n(bare)
    assert verdict.verdict == "proved" and any("left: " in line for line in verdict.explanation)
    train = make_train(equation, 3)
    for found, stated in zip(
        with_tails(bare).closed_form.tails, equation.closed_form.tails, strict=True
    ):
        assert decide(train.at_level(found, 2), train.at_level(stated, 2), train, name="tails")
    assert not prove_every_n(with_form(bare, amplitude=2 * bare.closed_form.amplitude))
    assert "none are found" in prove_every_n(with_form(bare, position=delta(k, 0) + U(k, 0))).reason


@pytest.mark.parametrize("equation", [CH, DP, NOVIKOV], ids=lambda one: one.name)
def test_characteristics(equation):
    assert prove_characteristics(equation).verdict == "proved"
    for seed in range(3):
        mutant = mutate(equation, "characteristic", seed)
        if prove_characteristics(mutant):  # theta may have been rescaled
            assert prove_characteristics_by_expansion(make_train(mutant, 3))
    for wrong in (Eq(k, 0), Eq(k, N), N > 5):
        curve = equation.closed_form.characteristic * Piecewise((2, wrong), (1, True))
        assert (
            prove_characteristics(with_form(equation, characteristic=curve)).verdict == "undecided"
        )


def test_characteristics_need_true_tails_and_a_statement():
    assert not prove_characteristics(with_form(CH, amplitude=2 * CH.closed_form.amplitude))
    assert "no characteristics" in prove_characteristics(MCH).reason


@pytest.mark.slow
def test_every_layout():
    assert prove_every_layout(GX).verdict == "proved"
    assert sample_solution(make_train(GX, layout="vvvuuvuuuuvv"), seed=1).verdict == "sampled"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wrong", "layout"),
    [
        ((i > 2) & (i < n), "uuuuv"),
        (Eq(p, 1) & Eq(i, n) & (n > 1), "uvv"),
        (Eq(p, G) & Eq(i, 1) & (n > 1), "uuv"),
    ],
)
def test_a_fault_inside_groups_escapes_only_the_interlacing_proof(wrong, layout):
    mutant = with_form(GX, amplitude=GX.closed_form.amplitude * Piecewise((2, wrong), (1, True)))
    assert sample_solution(make_train(mutant, layout=layout), seed=1).verdict == "refuted"
    assert prove_every_n(mutant).verdict == "proved"
    assert prove_every_layout(mutant).verdict == "undecided"


def _check_mutant(name, part, seed):
    """Return whether the proof rejected it. One that is proved must be true by expansion too."""
    mutant = mutate(EQUATIONS[name], part, seed)
    verdict = prove_every_n(mutant)
    if verdict:
        assert all(prove_by_expansion(make_train(mutant, size)) for size in (2, 3, 4))
        assert find_counterexample(mutant, 7) is None
        if mutant.has_layouts and (verdict := prove_every_layout(mutant)):
            trains = (make_train(mutant, layout=word) for word in ("uuuvvvuuu", "vvvuuuvuuu"))
            assert all(sample_solution(train, seed=1).verdict == "sampled" for train in trains)
    if not verdict:
        assert verdict.verdict == "undecided" and verdict.reason
    return not verdict


def _parts(name):
    parts = ["position", "amplitude", "ode", "tail"]
    return parts if name == "ch" else [*parts, "definition"]


@pytest.mark.parametrize("name", ["ch", "dp", "novikov", "mch"])
def test_seeded_mutants(name):
    assert all(_check_mutant(name, part, seed=0) for part in _parts(name))


@pytest.mark.slow
@pytest.mark.parametrize("name", EQUATIONS)
def test_many_seeded_mutants(name):
    seeds = range(1, 5 if name == "gx" else 11)
    rejected = [_check_mutant(name, part, seed) for part in _parts(name) for seed in seeds]
    assert sum(rejected) > 0.7 * len(rejected)  # the rest were shown to be true


SIX_NODES = {"ch": delta(6, 0), "dp": U(6, 0), "novikov": U(6, 0)}
SIX_NODES |= {"gx": J(3, 0, 0, 0), "mch": H(3, 0, 0)}


def _cases(conditions):
    marks = {"gx": pytest.mark.slow}
    return [
        pytest.param(name, one, marks=marks.get(name, ()), id=f"{name}-{one}")
        for name in EQUATIONS
        for one in conditions
    ]


@pytest.mark.parametrize(("name", "how"), _cases(["sum", "condition"]))
def test_mutants_that_are_right_up_to_five_sites(name, how):
    equation = EQUATIONS[name]
    factor = 1 + SIX_NODES[name] if how == "sum" else Piecewise((2, N > 5), (1, True))
    mutant = with_form(equation, amplitude=equation.closed_form.amplitude * factor)
    assert find_counterexample(mutant, 6).n == 6
    assert prove_every_n(mutant).verdict == "undecided"


@pytest.mark.parametrize(("name", "where"), _cases([Eq(k, 1), Eq(k, N), Eq(N, 2)]))
def test_mutants_that_are_wrong_at_one_end(name, where):
    equation = EQUATIONS[name]
    factor = Piecewise((2, where), (1, True))
    mutant = with_form(equation, amplitude=equation.closed_form.amplitude * factor)
    assert prove_by_expansion(make_train(mutant, 2)).verdict == "refuted"
    assert prove_every_n(mutant).verdict == "undecided"


@pytest.mark.parametrize("equation", [CH, NOVIKOV, MCH], ids=lambda one: one.name)
def test_one_pole_too_many_fails_only_at_the_left_end(equation):
    mutant = with_form(equation, poles=(equation.closed_form.poles[0] + 1,))
    assert prove_by_expansion(make_train(mutant, 2)).verdict == "refuted"
    assert "left tail starts from 0" in prove_every_n(mutant).reason


def test_a_level_that_is_off_by_one_fails_only_at_the_right_end():
    form, shift = CH.closed_form, {k: k + 1}
    mutant = with_form(
        CH,
        position=form.position.xreplace(shift),
        amplitude=form.amplitude.xreplace(shift),
        tails=tuple(tail.xreplace(shift) for tail in form.tails),
        poles=(N + 1,),
    )
    assert prove_by_expansion(make_train(mutant, 2)).verdict == "refuted"
    assert "right tail starts from 0" in prove_every_n(mutant).reason


def _hidden_one(atom):
    """1 wherever the atom is not 0, in a form that SymPy does not cancel."""
    return (atom**2 + atom * delta(k, 0)) / (atom * (atom + delta(k, 0)))


@pytest.mark.parametrize(
    "factor",
    [
        _hidden_one(delta(k + 1, 0)),
        _hidden_one(delta(k - 2, 0)),
        _hidden_one(delta(6, 0)),
        _hidden_one(
            delta(k + 1, 0) * delta(k - 1, 2) - delta(k, 0) * delta(k, 2) + delta(k, 1) ** 2
        ),
        Piecewise((1, N < 50)),
        Piecewise((1, t > 0), (2, True)),
        Piecewise((2, Eq(Mod(k, 7), 0)), (1, True)),
        Piecewise((2, Eq(N, 3 * k + 20)), (1, True)),
        Piecewise((2, N > 10**6), (1, True)),
        1 + floor(k / 9),
        Symbol("a_1", positive=True),
        (-1) ** (k * (k + 1) * (k + 2) * (k + 3) / 24),
    ],
    ids=str,
)
def test_gaps_never_end_in_proved(factor):
    assert not prove_every_n(with_form(CH, amplitude=CH.closed_form.amplitude * factor))


def test_harmless_restatements_are_still_proved():
    factor = _hidden_one(delta(k - 1, 5)) * Piecewise((1 + delta(k + 1, 0), Eq(k, N)), (1, True))
    assert prove_every_n(with_form(CH, amplitude=CH.closed_form.amplitude * factor))


@pytest.mark.parametrize(
    "mutant",
    [
        with_form(CH, rate=2),
        with_form(CH, power=3),
        with_form(CH, poles=(N - 1,)),
        with_form(CH, sums={delta: SumFamily(Kernel.PFAFFIAN)}),
        with_form(DP, sums={U: SumFamily(Kernel.HANKEL)}),
        with_form(MCH, sums={H: SumFamily(Kernel.HANKEL, Lambda((z, j), 1 + z * mass(j)))}),
        with_form(MCH, sums={H: SumFamily(Kernel.HANKEL, Lambda((z, j), 1 - z * mass(j) ** 2))}),
        replace(CH, odes={"u": SiteODE(CH.odes["u"].velocity + t, CH.odes["u"].growth)}),
    ],
)
def test_the_rest_of_the_statement_is_read(mutant):
    assert prove_every_n(mutant).verdict == "undecided"


@pytest.mark.parametrize("equation", [CH, DP, MCH], ids=lambda one: one.name)
@pytest.mark.parametrize(("where", "size"), [(N > 0, 1), (N > 5, 6)], ids=str)
def test_a_negative_exponential_is_no_position(equation, where, size):
    """−X obeys the same rational ODEs as X."""
    form, sign = equation.closed_form, Piecewise((-1, where), (1, True))
    tails = tuple(sign * tail for tail in form.tails)
    mutant = with_form(equation, position=sign * form.position, tails=tails)
    assert "may be negative" in prove_every_n(mutant).reason
    for method in (prove_by_expansion, sample_solution):
        assert method(make_train(mutant, 6)).counterexample.n == size


def test_a_characteristic_with_the_wrong_sign_of_theta():
    curve = NOVIKOV.closed_form.characteristic.xreplace({theta: -theta})
    assert "negative" in prove_characteristics(with_form(NOVIKOV, characteristic=curve)).reason


@pytest.mark.parametrize("parity", [0, 1])
@pytest.mark.parametrize("index", [N, k], ids=str)
def test_mutants_that_are_wrong_at_one_parity_of_large_trains(index, parity):
    factor = Piecewise((2, Eq(Mod(index, 2), parity) & (index > 5)), (1, True))
    mutant = with_form(MCH, position=MCH.closed_form.position * factor)
    assert prove_every_n(mutant).verdict == "undecided"
