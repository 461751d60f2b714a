"""Random claims, decided by `check` from their text, and judged by mpmath from the same text."""

from collections import Counter
from dataclasses import replace

import pytest

import peakonsym as ps
from peakonsym.proof.verdict import Counterexample, Verdict
from tests.differential.claims import SETTINGS, random_file
from tests.differential.judge import System, UndefinedError
from tests.differential.reader import Reader

POINTS = 16


def outcomes(system, claim, points):
    """For each point at which the claim is defined, whether it fails there."""
    statement = Reader(claim).statement()
    for point in points:
        try:
            yield system.fails(statement, point)
        except UndefinedError:
            continue


def objection(system, points, claim, verdict):
    """What mpmath has against the verdict, or None."""
    if verdict.verdict == "proved" and any(outcomes(system, claim, points)):
        return "it is proved, but fails at a point"
    if verdict.verdict == "error" and len([*outcomes(system, claim, points)]) > POINTS // 2:
        return "it is an error, but has a value at most points"
    if "fault" in verdict.reason:
        return "the referee had to stop a proof"
    if verdict.verdict == "refuted" and (values := system.point_of(verdict.counterexample)):
        completed = [replace(point, values=point.values | values) for point in points]
        admitted = [point for point in completed if system.admits(point)]
        if not admitted and set(system.coordinates()) - {"t", "x"} <= set(values):
            return "its counterexample breaks an assumption"
        if (found := [*outcomes(system, claim, admitted)]) and not any(found):
            return "it holds at its counterexample"
    return None


def examine(seeds, pairs, folder):
    """The objections, and how many of the laws and of their twins got each verdict."""
    files = {folder / f"{seed}.claims": random_file(seed, pairs) for seed in seeds}
    for path, (header, laws, twins) in files.items():
        path.write_text("\n".join([header, *laws, *twins, ""]))
    # Each link of a chain has its own verdict, and the line counts as proved only if all do.
    links = sorted(ps.check(list(files)), key=lambda v: (not v, v.verdict == "refuted"))
    verdicts = {(v.location.file, v.location.line): v for v in links}
    objections, counts = [], Counter()
    for seed, (path, (header, laws, twins)) in zip(seeds, files.items(), strict=True):
        system = System(header)
        points = system.points(seed, POINTS)
        for at, claim in enumerate([*laws, *twins]):
            verdict = verdicts[str(path), header.count("\n") + 2 + at]
            counts["law" if at < pairs else "twin", verdict.verdict] += 1
            reason = objection(system, points, claim, verdict)
            if at < pairs and verdict.verdict == "refuted":
                reason = "it is a law, but is refuted"
            if reason:
                objections.append(f"{claim}\n{reason}\n{verdict}")
    return objections, counts


@pytest.mark.parametrize(
    ("seeds", "pairs"),
    [(range(len(SETTINGS)), 5)]
    + [
        pytest.param(range(start, start + 16), 16, marks=pytest.mark.slow)
        for start in range(16, 112, 16)
    ],
    ids=str,
)
def test_mpmath_agrees_with_every_verdict(seeds, pairs, tmp_path):
    objections, counts = examine(seeds, pairs, tmp_path)
    assert not objections, "\n\n".join(objections)
    assert counts["law", "proved"] >= 0.9 * len(seeds) * pairs, counts
    assert counts["twin", "refuted"] >= 0.5 * len(seeds) * pairs, counts


@pytest.fixture(scope="module")
def bounded():
    system = System(SETTINGS[1].header)
    return system, system.points(1, 2 * POINTS)


@pytest.mark.parametrize(
    ("claim", "outcome", "values"),
    [
        ("abs(b) = b", "proved", None),
        ("(1 - w)*p > 0", "proved", None),
        ("sign(w - 1)^2 = 1", "proved", None),
        ("[[b, 1], [0, w]]*[[1, 0], [p, 1]] = [[1, 0], [p, 1]]*[[b, 1], [0, w]]", "proved", None),
        ("dt(t^2*b) = 2*t*b", "error", None),
        ("abs(b) = -b", "refuted", {"b": "2", "w": "1", "p": "200"}),
        ("abs(b) = b", "refuted", {"b": "1/2", "w": "1", "p": "200"}),
    ],
)
def test_the_judge_objects_to_a_wrong_verdict(bounded, claim, outcome, values):
    example = values and Counterexample("the claim", None, values, "", "")
    verdict = Verdict(name="", equation=None, n=None, verdict=outcome, counterexample=example)
    assert objection(*bounded, claim, verdict)
