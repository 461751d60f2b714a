"""`peakonsym check` reads each export back and proves it. That is the proof of the printer."""

import re
from collections import defaultdict

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.claims.running.checker import check_paths
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.equations import EQUATIONS
from peakonsym.equations.selection import make_train
from peakonsym.export.latex import LatexOptions, general_to_latex, to_latex
from peakonsym.export.latex.notation import read_renames
from peakonsym.language.printing import show
from peakonsym.proof.verdict import Verdict

UNCHECKED = Verdict(name="test", equation=None, n=None, verdict="proved")
RENAMES = {
    "ch": "lambda:zeta,a:r,delta:D,x:q,m:p",
    "dp": "lambda:a,a:lambda,U:T,W:Omega",
    "novikov": "lambda:k,a:i,Z:W,W:Z",
    "gx": "a:b,b:a,mu:nu,J:K,sigma:s,n:w",
    "mch": "a:g,H:Delta,F:A,m:h",
}
SMALL = [
    *(make_train(name, 3) for name in EQUATIONS),
    make_train("gx", layout="vvu"),
    make_train("gx", layout="uu"),
    make_train("dp", multiplicities=(2,)),
    make_train("dp", 2, antiresonant=True),
]
LARGE = [
    *(make_train(e, n) for e in EQUATIONS.values() for n in (1, 2, 4, 5) if n >= e.smallest_n),
    *(make_train("gx", layout=word) for word in ("uuvuv", "vvuu", "uvvvu")),
    *(make_train(e, multiplicities=d) for e in ("dp", "novikov") for d in ((2,), (2, 1), (3,))),
    *(make_train("dp", n, antiresonant=True) for n in (3, 4)),
]


def export(train, fancy):
    curves = train.equation.closed_form.characteristic is not None
    rename = read_renames(RENAMES[train.equation.name])
    options = LatexOptions(
        expand=True, columns=2, standalone=True, characteristics=curves, rename=rename
    )
    return to_latex(train, UNCHECKED, options if fancy else LatexOptions())


def read_back(text):
    """The verdict on each claim, decided in this process."""
    document = read_latex(text)
    assert not document.errors
    return [
        decide_claim(claim, n).verdict for claim in document.claims for n in claim.setting.sizes
    ]


def all_proved(verdicts, at_least):
    assert [str(verdict) for verdict in verdicts if not verdict] == []
    assert len(verdicts) >= at_least


@pytest.mark.parametrize("fancy", [False, True], ids=["compact", "expanded-and-renamed"])
@pytest.mark.parametrize(
    "train",
    [*SMALL, *(pytest.param(train, marks=pytest.mark.slow) for train in LARGE)],
    ids=lambda train: train.name,
)
def test_an_export_is_proved(train, fancy):
    all_proved(read_back(export(train, fancy)), at_least=train.n)


@pytest.mark.parametrize("train", SMALL, ids=lambda train: train.name)
def test_one_wrong_sign_is_refuted(train):
    """The last sign between two terms is flipped. Only the claims that this changes are decided."""
    text = to_latex(train, UNCHECKED, LatexOptions(expand=True, columns=2))
    before, sign, after = re.fullmatch(r"(?s)(.*) ([+-]) (.*)", text).groups()
    broken = f"{before} {'-' if sign == '+' else '+'} {after}"
    right, wrong = (read_latex(each).claims for each in (text, broken))
    changed = [b for a, b in zip(right, wrong, strict=True) if reading(a) != reading(b)]
    assert "refuted" in {decide_claim(claim, train.n).verdict.verdict for claim in changed}


def reading(claim):
    return show(claim.statement), [definition.text for definition in claim.definitions]


@pytest.mark.slow
def test_check_accepts_a_whole_file_with_its_own_names(tmp_path):
    """Unlike `read_back`, this also finds a definition that no claim uses."""
    paths = [tmp_path / "mch.tex", tmp_path / "gx.tex"]
    for path, train in zip(paths, (SMALL[4], make_train("gx", layout="uuvvu")), strict=True):
        path.write_text(to_latex(train, UNCHECKED, LatexOptions(columns=2)), encoding="ascii")
    all_proved(check_paths(paths), at_least=13)


def general(name, fancy=False):
    equation = EQUATIONS[name.split()[0]]
    rename = read_renames(RENAMES[equation.name])
    curves = equation.has_characteristics
    options = LatexOptions(columns=2, characteristics=curves, rename=rename)
    return general_to_latex(equation, UNCHECKED, options if fancy else LatexOptions(), " " in name)


SMALL_N = {1, 2, 3, 4, 5}
REACH = {
    **dict.fromkeys(("ch", "dp", "novikov", "gx"), frozenset({"all"})),
    "mch": SMALL_N,
    "gx all": SMALL_N - {1},
}


@pytest.mark.parametrize(
    ("name", "fancy"),
    [
        pytest.param(name, fancy, marks=[pytest.mark.slow] * (fancy or name != "ch"))
        for name in REACH
        for fancy in (False, True)
    ],
)
def test_a_general_export_is_proved(name, fancy, tmp_path):
    (path := tmp_path / "general.tex").write_text(text := general(name, fancy), encoding="ascii")
    all_proved(verdicts := check_paths([path]), at_least=7)
    sizes = defaultdict(set)
    for verdict in verdicts:
        sizes[verdict.location.label.partition(":")[2]].add(verdict.n)
    assert sizes["solution"] == sizes["subsets"] == REACH[name]
    assert sizes["time"] >= SMALL_N - {1}
    assert bool(sizes["characteristics"]) == (":characteristics}" in text)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("ch", r"{\delta_{k-1}^2}", r"{\delta_{k-1}^1}"),
        ("ch", r"(\lambda_i - \lambda_j)^2", r"(\lambda_i + \lambda_j)^2"),
        ("ch", r"e^{t/", r"e^{2t/"),
        ("dp", r"{\lambda_i + \lambda_j}", r"{\lambda_i \lambda_j}"),
        ("novikov", r"- U_{k+1}^{(-1)}", r"+ U_{k+1}^{(-1)}"),
        ("mch", r"+ \frac{c", r"- \frac{c"),
        ("mch", r"m_{N+1-j}^2)}", r"m_j^2)}"),
        ("gx", r"+ \sigma_1 J_{N-3}", r"+ \tau_1 J_{N-3}"),
        ("gx", r"{\lambda_p + \mu_q}", r"{\lambda_p + 2 \mu_q}"),
        ("gx", r"J_j^{10} \quad \text{for odd }", r"J_j^{11} \quad \text{for odd }"),
        ("gx all", r"\sigma_{p,j-1} \tau", r"\sigma_{p,j} \tau"),
        ("gx all", r"\mu_q^s b_q", r"\mu_q^r b_q"),
    ],
)
def test_a_misprint_in_a_general_export_is_refuted(name, right, wrong):
    text = general(name)
    assert right in text
    true, false = (read_latex(each).claims for each in (text, text.replace(right, wrong)))
    changed = [b for a, b in zip(true, false, strict=True) if reading(a) != reading(b)]
    verdicts = (decide_claim(claim, n).verdict for claim in changed for n in claim.setting.sizes)
    assert any(verdict.verdict == "refuted" for verdict in verdicts)


@pytest.mark.parametrize("n", range(2, 9))
def test_a_constant_means_the_same_for_every_n_as_at_one(n):
    train = make_train("gx", n)
    for (name, index), value in train.equation.closed_form.end_constants.items():
        assert train.resolve(value) == train.parameters[name][index - 1]
