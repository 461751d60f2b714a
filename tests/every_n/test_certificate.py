"""The Maxima checker, on the built-in equations and on claims about a system of sums."""

import re
from functools import cache

import pytest
from sympy import Eq, Function, Piecewise, S, Sum, Symbol, cosh, exp, floor, log, sqrt

from peakonsym._errors import UndecidedError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.lemmas import amplitude, position
from peakonsym.equations.symbols import N, dt
from peakonsym.proof.every_n.maxima import certificate, replay_command
from peakonsym.proof.every_n.maxima.printer import TreePrinter, comment
from peakonsym.proof.every_n.maxima.script import claim_section, script
from peakonsym.proof.every_n.prover import proof_of_claim
from peakonsym.proof.every_n.rules.proofs import GeneralClaim
from peakonsym.proof.every_n.rules.sums.sum_system import system_of
from tests.every_n import own_systems
from tests.every_n.mutants import with_form
from tests.every_n.replay import failure, run_command, tampered, verified
from tests.every_n.test_signs import GAPS, HANKEL, PAIRS, SITES, assuming, f, h, j, k, q

slow = pytest.mark.slow
CH_RATES = "  [(M*X + X^2*right_u + left_u)/X, -{}(X^2*right_u - left_u)/X]"
CH_POSITION = '"position", 2*'


@pytest.fixture
def folder(require_tool, tmp_path):
    require_tool("maxima")
    return tmp_path


@cache
def of_equation(name):
    return certificate([EQUATIONS[name]])


def of_claims(*claims):
    proofs = enumerate(map(proof_of_claim, claims))
    return script([claim_section(f"claim {at}", proof, TreePrinter()) for at, proof in proofs])


@pytest.mark.parametrize("name", ["ch", "dp", "novikov", "mch", pytest.param("gx", marks=slow)])
def test_maxima_replays_the_proof(folder, name):
    shown = verified(of_equation(name), folder)
    assert f"{name}, every N" in shown and ("order and signs" in shown) == (name != "mch")


@slow
def test_maxima_replays_all_equations_and_layouts_in_one_file(folder):
    shown = verified(certificate(EQUATIONS.values(), every_layout=True), folder)
    assert "gx, every layout; gx, order and signs in every layout" in shown


@pytest.mark.parametrize(
    ("name", "old", "new", "place"),
    [
        ("ch", CH_POSITION, '"position", 3*', "left tail"),
        ("ch", CH_POSITION, '"position", -2*', "not shown to be positive"),
        ("ch", CH_POSITION, '"position", (2*', "an error"),
        ("ch", "[-1, [0, 0], [1, 0], [1, 0]]", "[1, [0, 0], [1, 0], [1, 0]]", "lemma 1"),
        ("ch", "[-1, [0, 0], [1, 0], [1, 0]]", "[-1, [0, 0], [1, 0], [1, 1]]", "balance"),
        ("ch", "[u, -m*u_x]", "[u, -2*m*u_x]", "rate of M"),
        ("ch", "poles: [N]", "poles: [N + 1]", "left end"),
        ("ch", "poles: [N]", "poles: [N - 1]", "varies|positive|divisor"),
        ("ch", "\nconclude()$", "", "no end"),
        ("ch", '"amplitude", ', '"amplitude", zero_times(1/delta(k + 1, 0)) + ', "divisor"),
        ("ch", "check_goals()$\n\nconclude", "conclude", "left open"),
        ("ch", 'claim_of_equation("every N")', 'claim_of_equation("characteristics")', "not known"),
        ("ch", 'subset_sum("delta", [n1 + 1, 1], [0, 0])^(2)', "0", "rewriting"),
        ("ch", "use_rewriting(", "ignored(", "not shown to be in order"),
        ("dp", "check_bimoments()$", "", "not proved"),
        ("mch", "flow: [2,", "flow: [1,", "position"),
        *(
            pytest.param(*row, marks=slow)
            for row in [
                ("ch", "start_case()$  /* left end", "/* left end", "no case was started"),
                (  # another ODE, restated consistently
                    "ch",
                    "[u, -m*u_x],\n" + CH_RATES.format(""),
                    "[u, -2*m*u_x],\n" + CH_RATES.format("2*"),
                    "amplitude",
                ),
                ("dp", '"U", "pfaffian"', '"U", "hankel"', "not proved"),
                ("dp", "V(j), U(j, 1)", "V(j), U(j, 2)", "site k"),
                ("dp", "use_rewriting(", "ignored(", "divisor|positive"),
                ("mch", "split_by_remainder(n1, 2)", "split_by_remainder(n1, 0)", "no parts"),
                ("mch", "mass_(j)^2 + 1", "mass_(j)^2 + 2", "level"),
                ("gx", 'state("constraint", ', 'state("unused", ', "in order"),
                ("gx", "[-1, [0, 0], [1, 0, 0, -1],", "[-2, [0, 0], [1, 0, 0, -1],", "lemma"),
            ]
        ),
    ],
)
@pytest.mark.slow
def test_a_tampered_certificate_fails(folder, name, old, new, place):
    assert re.search(place, failure(tampered(of_equation(name), old, new), folder))


def test_a_certificate_must_cover_every_region(folder):
    cases = of_equation("mch").split("\n\n")
    for at in (-2, next(at for at, case in enumerate(cases) if case.startswith("start_case()$"))):
        failure("\n\n".join(cases[:at] + cases[at + 1 :]), folder)


def test_there_is_no_certificate_without_a_proof():
    with pytest.raises(UndecidedError, match="no certificate for ch"):
        certificate([with_form(EQUATIONS["ch"], rate=3)])


def test_the_printed_command_quotes_its_path_and_fails_without_a_certificate(folder):
    path = folder / "it's a $HOME; proof.mac"
    assert run_command(replay_command(path), folder).returncode == 1
    path.write_text("")
    assert run_command(replay_command(path), folder).returncode == 1
    path.write_text(of_equation("ch"))
    assert run_command(replay_command(path), folder).returncode == 0


@slow
@pytest.mark.parametrize("claims", own_systems.SYSTEMS, ids=lambda one: one.__name__)
def test_maxima_follows_flows_derivatives_and_found_tails(folder, claims):
    assert verified(of_claims(*claims()), folder).count("claim") == len(claims())


def test_maxima_follows_each_rule_for_signs(folder):
    below_one, novikov = assuming((h, "<", 1)), system_of(EQUATIONS["novikov"])
    claims = [
        GeneralClaim(HANKEL, q(j), "<", q(k), PAIRS),
        GeneralClaim(HANKEL, S.Zero, "<", dt(q(k)), SITES),
        GeneralClaim(HANKEL, S.One, "<=", cosh(q(k)), SITES),
        GeneralClaim(HANKEL, S.Zero, "<", (-1) ** k * (-2) ** k * f(k, 0), ((k, floor(N / 2), N),)),
        GeneralClaim(below_one, h * f(k, 1) ** 2, "<", f(k, 0) * f(k, 2), SITES),
        GeneralClaim(below_one, log(h), "<", 1 - sqrt(h)),
        GeneralClaim(novikov, exp(position(k)), "<", exp(position(k + 1)), GAPS),
        GeneralClaim(novikov, S.Zero, "<", amplitude(k), SITES),
    ]
    assert verified(of_claims(*claims), folder).count("claim") == len(claims)


GAP = f(k, 0) * f(k, 2) - f(k, 1) ** 2
SHARES = Sum(f(j, 1) ** 2 / (f(j, 2) * f(j - 1, 2)), (j, 1, k))
TOTAL = GeneralClaim(HANKEL, SHARES, "=", f(1, 0) - f(k + 1, 0) / f(k, 2), SITES)


@pytest.mark.parametrize(
    ("claim", "old", "new", "place"),
    [
        (GeneralClaim(HANKEL, S.Zero, "<=", GAP, SITES), '"<="', '"<"', "inequality"),
        (
            GeneralClaim(HANKEL, q(j), "<", q(k), PAIRS),
            "(k), 1, 0, 1)",
            "(k), 1, 0, -1)",
            "order of q",
        ),
        (
            GeneralClaim(HANKEL, q(j), "<", q(k), PAIRS),
            "[j, 1, k - 1]",
            "[j, 1, k]",
            "not empty",
        ),
        (
            GeneralClaim(assuming((h, "<", 1)), h, "<", S(2)),
            '(h, "<", 1)',
            '(h, "<", 3)',
            "inequality",
        ),
        (
            GeneralClaim(HANKEL, S.Zero, "<", h * f(k, 0), SITES),
            '"positive"',
            '"real"',
            "inequality",
        ),
        (TOTAL, "claim(sum_of(f(j, 1)^2", "claim(sum_of(f(j, 1)*f(j, 2)", "differ"),
        (TOTAL, "j, 1, k),", "j, 2, k),", "differ"),
        (TOTAL, "-f(j + 1, 0)/f(j, 2)", "n2 - f(j + 1, 0)/f(j, 2)", "variable of the regions"),
    ],
)
def test_a_tampered_claim_fails(folder, claim, old, new, place):
    assert re.search(place, failure(tampered(of_claims(claim), old, new), folder))


def test_a_claim_that_is_wrong_only_at_large_n_fails(folder):
    text, wrong = TreePrinter(), Piecewise((2, Eq(N, 40)), (1, True))
    assert "varies" in failure(
        tampered(of_claims(TOTAL), "claim(", f"claim({text(wrong)}*"), folder
    )


def test_names_and_texts_cannot_become_code():
    text = TreePrinter()
    things = [Symbol(name) for name in ("N", "n1", "λ", "a-b", "flow", "quit", "1x")]
    names = [text.name(thing) for thing in (N, *things, Function("quit"))]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"[A-Za-z]\w*_", name, re.ASCII) for name in names[1:])
    assert comment("a */ quit()$ /* λ\n") == "/* a * / quit()$ / * u3bbua */"
