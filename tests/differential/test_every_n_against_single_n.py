"""Random claims for every N, compared with the verdicts at single N and with the referee."""

from collections import Counter

import pytest

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.running import refereeing
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.referee.examination import Opinion, examine
from tests.differential.general import random_claims

SIZES = range(1, 8)


def objections_to(claim, is_law, counts):
    """The provers decide without the referee, so that its veto hides none of their faults."""
    general, opinion = decide_claim(claim, "all").verdict, examine(claim, "all")
    counts["law" if is_law else "twin", general.verdict] += 1
    if is_law and (opinion.objects or general.verdict == "refuted"):
        yield f"it is a law, but {general}, and the referee says {opinion}"
    if general and opinion.objects:
        yield f"it is proved, but the referee says {opinion}"
    if general.verdict == "refuted" and general.counterexample.n in opinion.sizes:
        yield f"the referee missed that {general}"
    for n in SIZES[: 4 if claim.setting.equation else None] if general else ():
        if (single := decide_claim(claim, n, sampled=True).verdict).verdict in ("refuted", "error"):
            yield f"it is proved for every N, but {single}"


@pytest.mark.parametrize(
    ("seeds", "pairs"),
    [
        (range(1), 4),
        *(pytest.param(range(at, at + 8), 8, marks=pytest.mark.slow) for at in (4, 12)),
    ],
    ids=str,
)
def test_every_n_never_proves_what_one_n_refutes_or_rejects(seeds, pairs, monkeypatch):
    monkeypatch.setattr(refereeing, "examine", lambda *_: Opinion("held"))
    objections, counts = [], Counter()
    for seed in seeds:
        document = read_claims(random_claims(seed, pairs))
        assert not document.errors and len(document.claims) == 2 * pairs
        for at, claim in enumerate(document.claims):
            found = objections_to(claim, at < pairs, counts)
            objections += [f"seed {seed}: {claim.name}\n{each}" for each in found]
    assert not objections, "\n\n".join(objections)
    assert counts["law", "proved"] >= len(seeds) * pairs / 2, counts
    assert counts["twin", "proved"] <= len(seeds) * pairs / 2, counts
