from pathlib import Path

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running.checker import report_on
from peakonsym.claims.running.deciding import decide_claim

collect_ignore = ["data"]  # many of those claims are false on purpose


def decide_here(document):
    """What `check` finds, without the cost of starting a worker."""
    results = [[decide_claim(claim, n) for n in claim.setting.sizes] for claim in document.claims]
    return list(report_on(document, results).verdicts)


@pytest.fixture(scope="session")
def check_claims():
    return lambda text: decide_here(read_claims(text))


@pytest.fixture(scope="session")
def check_latex():
    return lambda text, path=Path("paper.tex"): decide_here(read_latex(text, path))
