from pathlib import Path

import pytest

from peakonsym.claims.checker import conclude
from peakonsym.claims.claim_file import read_claims
from peakonsym.claims.deciding import decide_claim
from peakonsym.claims.latex.manuscript import read_latex


def decide_here(document):
    """What `check` finds, without the cost of starting a worker."""
    results = [[decide_claim(claim, n) for n in claim.setting.sizes] for claim in document.claims]
    return conclude(document, results)


@pytest.fixture(scope="session")
def check_claims():
    return lambda text: decide_here(read_claims(text))


@pytest.fixture(scope="session")
def check_latex():
    return lambda text, path=Path("paper.tex"): decide_here(read_latex(text, path))
