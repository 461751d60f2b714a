"""The checked files in derivations/, and the page that is generated from them."""

import runpy
from pathlib import Path

import pytest
import sympy

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import delta
from tests.survey.collision_series import CollisionSeries

FOLDER = Path(__file__).parents[2] / "derivations"


def script(name):
    return runpy.run_path(str(FOLDER / f"{name}.py"))


# A file, a piece of it, and what that piece is replaced with in its broken twin.
TWINS = [
    ("own_systems/b_family", "(b - 1)*m[k]", "b*m[k]"),
    ("own_systems/calogero_francoise", "sin(nu*abs(d)/2)", "sin(nu*d/2)"),
    ("own_systems/ch_in_moments", "exp(t/z[i])", "exp(t*z[i])"),
    ("own_systems/hunter_saxton", "2/(t + s[j])", "1/(t + s[j])"),
    ("own_systems/lax_matrix", "S[N+1-k]", "S[k]"),
    ("own_systems/lax_pair", "U*V - V*U", "V*U - U*V"),
    ("own_systems/nonisospectral_ch", "dt(z[i]) := r", "dt(z[i]) := -r"),
    ("own_systems/periodic_peakon", "coth(L/2)", "tanh(L/2)"),
    ("own_systems/toda", "(z[i] - z[j])^2", "(z[i] - z[j])^4"),
    ("own_systems/two_component_mch", "exp(2*t/z[i])", "exp(t/z[i])"),
    ("constants_of_motion", "X[i,j] := e[min(i, j), max(i, j)]", "X[i,j] := e[i,j]"),
    ("pde_forms", "3*u*ux = ", "4*u*ux = "),
]


def outcomes(text, n):
    """The verdict on each claim, at n sites unless its file names one other number."""
    document = read_claims(text)
    assert not document.errors
    for claim in document.claims:
        sizes = claim.setting.sizes
        yield decide_claim(claim, n if n in sizes or "all" in sizes else sizes[0]).verdict.verdict


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [pytest.param(*twin, marks=[pytest.mark.slow] * ("constants" in twin[0])) for twin in TWINS],
)
def test_a_file_is_proved_and_its_twin_refuted(name, right, wrong):
    text = (FOLDER / f"{name}.claims").read_text(encoding="utf-8")
    assert set(outcomes(text, 3)) == {"proved"}
    assert "refuted" in outcomes(text.replace(right, wrong), 3)


def test_a_series_agrees_with_the_symmetric_collision():
    """With λ = (−1, 1) and equal residues, m_2 = coth τ and exp(x_2 − x_1) = cosh² τ."""
    train = make_train("ch", 2)
    data = dict(zip(train.symbols, (-1, 1, 1, 1), strict=True))
    instant, (left, right) = CollisionSeries(train, delta(1, 1)), train.sites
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
