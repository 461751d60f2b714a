import subprocess

import pytest

from peakonsym._errors import UndecidedError
from peakonsym.equations import EQUATIONS
from peakonsym.proof.every_n import certificate
from tests.every_n.mutants import with_form

CH_RATES = "  [(M*X + X^2*right_u + left_u)/X, -{}(X^2*right_u - left_u)/X]"


@pytest.fixture
def replay(require_tool, tmp_path):
    require_tool("maxima")

    def run(script):
        (tmp_path / "proof.mac").write_text(script, encoding="ascii")
        command = ["maxima", "--very-quiet", "--batch=proof.mac"]
        return subprocess.run(
            command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )

    return run


@pytest.mark.parametrize(
    "name", [pytest.param(one, marks=[pytest.mark.slow] * (one == "gx")) for one in EQUATIONS]
)
def test_maxima_replays_the_proof(replay, name):
    result = replay(certificate([EQUATIONS[name]]))
    assert result.returncode == 0 and "CERTIFICATE VERIFIED" in result.stdout, result.stdout


@pytest.mark.slow
def test_maxima_replays_all_equations_and_layouts_in_one_file(replay):
    result = replay(certificate(EQUATIONS.values(), every_layout=True))
    assert result.returncode == 0 and "CERTIFICATE VERIFIED" in result.stdout, result.stdout


@pytest.mark.parametrize(
    ("name", "old", "new", "place"),
    [
        ("ch", "position() := 2*", "position() := 3*", "left tail"),
        (
            "ch",
            '[-1, "product", [k, r], [k, r + 2]]',
            '[1, "product", [k, r], [k, r + 2]]',
            "lemma",
        ),
        ("ch", "[k, r], [k, r + 2]]", "[k, r], [k, r + 3]]", "balance"),
        ("ch", "[u, -m*u_x]", "[u, -2*m*u_x]", "rate of M"),
        ("ch", "poles() := [N]", "poles() := [N + 1]", "left end"),
        ("dp", '["pfaffian"', '["hankel"', "lemma"),
        ("dp", "V(j) := U(j, 1)", "V(j) := U(j, 2)", "site k"),
        ("mch", "rate: 2", "rate: 1", "lemma"),
        ("ch", "position() := 2*", "position() := (2*", "an error"),
        ("ch", "\nconclude()$", "", "no end"),
        # Another ODE, restated consistently: DP's.
        (
            "ch",
            "[u, -m*u_x],\n" + CH_RATES.format(""),
            "[u, -2*m*u_x],\n" + CH_RATES.format("2*"),
            "amplitude",
        ),
        ("ch", "check_goals()$\n\nconclude", "conclude", "left open"),
        ("ch", "start_case()$  /* left end", "/* left end", "no case was started"),
        ("ch", 'claim("every N")$', 'claim("characteristics")$', "not known"),
        ("mch", "split_by_remainder(n1, 2)", "split_by_remainder(n1, 0)", "no parts"),
    ],
)
def test_a_tampered_certificate_fails(replay, name, old, new, place):
    script = certificate([EQUATIONS[name]])
    assert old in script
    result = replay(script.replace(old, new))
    assert result.returncode == 1 and "VERIFIED" not in result.stdout
    assert place in result.stdout.split("FAILED")[1]


def test_a_certificate_must_cover_every_region(replay):
    cases = certificate([EQUATIONS["mch"]]).split("\n\n")
    for at in (-2, next(at for at, case in enumerate(cases) if case.startswith("start_case()$"))):
        result = replay("\n\n".join(cases[:at] + cases[at + 1 :]))
        assert result.returncode == 1 and "VERIFIED" not in result.stdout


def test_there_is_no_certificate_without_a_proof():
    with pytest.raises(UndecidedError, match="no certificate for ch"):
        certificate([with_form(EQUATIONS["ch"], rate=3)])
