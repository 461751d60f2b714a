"""One fault in a binder or a prover is not enough for a false "proved"."""

import pytest

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running import refereeing
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.referee.examination import Opinion
from tests.referee.faults import FAULTS, seeded

QUICK = "an exclusion is ignored"


def decided(text):
    document = read_claims(text.replace("; ", "\n"))
    assert not document.errors
    (claim,) = document.claims
    return decide_claim(claim, claim.setting.sizes[0]).verdict


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name != QUICK)) for name in FAULTS]
)
def test_a_seeded_fault_does_not_reach_proved(name, monkeypatch):
    fault = FAULTS[name]
    assert decided(fault.claim).verdict in ("refuted", "error")
    with seeded(fault):
        with monkeypatch.context() as patch:
            patch.setattr(refereeing, "examine", lambda *_: Opinion("held"))
            assert decided(fault.claim).verdict == "proved", "the fault alone proves nothing"
        verdict = decided(fault.claim)
    # Where the fault is in the proof for every N alone, the prover for one N gives the refutation.
    assert verdict.is_fault or (verdict.n == "all" and verdict.verdict == "refuted"), str(verdict)
    assert not verdict
