"""The checked files in derivations/, and the page that is generated from them."""

import runpy
from pathlib import Path

import pytest
import sympy

from peakonsym.equations import mechanics
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import delta
from peakonsym.inverse.collisions import Collision
from peakonsym.inverse.constants import constants_of_motion
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde
from peakonsym.proof.rational_checks import prove_equal

FOLDER = Path(__file__).parents[2] / "derivations"


def script(name):
    return runpy.run_path(str(FOLDER / f"{name}.py"))


@pytest.mark.parametrize(
    ("name", "count"), [("ch", 3), ("dp", 3), ("novikov", 3), ("gx", 2), ("mch", 1)]
)
def test_there_is_a_constant_of_motion_for_each_eigenvalue(name, count):
    assert len(constants_of_motion(make_train(name, 3))) == count
    assert script("constants_of_motion")["conservation"](name, 3)


def test_an_empty_list_of_identities_is_not_proved():
    assert prove_equal("nothing", iter([])).verdict == "undecided"
    assert prove_equal("something", iter([(1, 1)])).verdict == "proved"


def test_the_constants_of_one_equation_drift_under_another():
    odes, constant = derive_odes(read_pde("ch"), 2), constants_of_motion(make_train("dp", 2))[1]
    assert prove_equal("conservation", [(odes.rate_of(constant), 0)]).verdict == "refuted"


def test_the_constants_of_dp_are_not_in_involution_under_the_canonical_bracket():
    x, m = (sympy.symbols(f"{stem}_1:4", real=True) for stem in "xm")
    for name, outcome in (("ch", "proved"), ("dp", "refuted")):
        bracket = mechanics.poisson_bracket(*constants_of_motion(make_train(name, 3))[1:], x, m)
        assert prove_equal("involution", [(bracket, 0)]).verdict == outcome


def test_calogero_francoise_reduces_only_at_the_stated_values():
    x, m, i = sympy.symbols("x_1:4"), sympy.symbols("m_1:4"), sympy.I
    for mu_prime, outcome in ((i, "proved"), (-i, "refuted")):
        sides = (
            mechanics.calogero_francoise(x, m, 1, mu_prime, i),
            mechanics.peakon_hamiltonian(x, m),
        )
        assert prove_equal("(7.1)", [sides]).verdict == outcome


def test_a_series_agrees_with_the_symmetric_collision():
    """With λ = (−1, 1) and equal residues, m_2 = coth τ and exp(x_2 − x_1) = cosh² τ."""
    train = make_train("ch", 2)
    data = dict(zip(train.symbols, (-1, 1, 1, 1), strict=True))
    instant, (left, right) = Collision(train, delta(1, 1)), train.sites
    third = sympy.Rational(1, 3)
    assert [c.subs(data) for c in instant.series(right.amplitude, -1, 3)] == [1, 0, third]
    gap = instant.series(right.position / left.position, 0, 5)
    assert [c.subs(data) for c in gap] == [1, 0, 1, 0, third]
    with pytest.raises(ValueError, match="power"):
        instant.value(right.amplitude)


@pytest.mark.slow
def test_the_table_credits_only_what_is_proved(tmp_path):
    table, path = script("survey_table"), tmp_path / "some.claims"
    path.write_text(
        "equation: ch\nN: 1..2\n# (2.1)\nx[N] = ln(2*delta[1,0])  # (2.70), not (2.2)\n"
    )
    assert [*table["credits"](tmp_path)] == [((2, 70), "some.claims", n) for n in (1, 2)]
    path.write_text("equation: ch\nN: 2\nx[N] = ln(delta[1,0])  # (2.70)\n")
    with pytest.raises(SystemExit, match="refuted"):
        [*table["credits"](tmp_path)]


def test_the_table_accounts_for_every_equation():
    table = script("survey_table")
    with pytest.raises(SystemExit, match=r"neither proved nor.*\(2\.70\)"):
        table["render"]([], table["unproved"](FOLDER))


@pytest.mark.slow
def test_every_check_is_proved_and_the_page_is_not_stale():
    table = script("survey_table")
    page = table["render"](table["credits"](FOLDER), table["unproved"](FOLDER))
    assert table["PAGE"].read_text(encoding="utf-8") == page, "run survey_table.py --write"
