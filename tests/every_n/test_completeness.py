"""Identities that nobody chose: how many are proved, and that no false twin is."""

import pytest

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.identities import decide_claim
from tests.every_n.direct_values import holds_at
from tests.every_n.null_spaces import false_twins, identity, true_claim


def _proved(kernel, seeds, twins):
    """How many of the identities are proved. The twins of the first few are tried as well."""
    found = [identity(kernel, seed) for seed in seeds]
    for one in found[:twins]:
        for name, twin in false_twins(one).items():
            assert not decide_claim(twin, name=name), twin
    return sum(bool(decide_claim(true_claim(one), name="identity")) for one in found)


@pytest.mark.parametrize(
    ("kernel", "seeds", "twins"),
    [(Kernel.HANKEL, (2, 4, 6, 7), 2), (Kernel.PFAFFIAN, (1, 3, 8), 1), (Kernel.CAUCHY, (1, 3), 0)],
    ids=lambda one: getattr(one, "name", ""),
)
def test_a_few_identities(kernel, seeds, twins):
    assert _proved(kernel, seeds, twins) == len(seeds)


def test_the_identities_are_true_and_the_twins_fail_where_they_say():
    found = identity(Kernel.HANKEL, 4)
    assert all(holds_at(true_claim(found), n) for n in (1, 4))
    twins = false_twins(found)
    late = twins.pop("it holds for N up to 6")
    assert holds_at(late, 6) and not holds_at(late, 7)
    assert not any(holds_at(twin, 4) for twin in twins.values())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kernel", "count", "twins"),
    [(Kernel.HANKEL, 27, 9), (Kernel.PFAFFIAN, 27, 9), (Kernel.CAUCHY, 9, 2)],
    ids=lambda one: getattr(one, "name", ""),
)
def test_at_least_95_percent_are_proved(kernel, count, twins):
    """`make bench` measures this on more identities."""
    assert _proved(kernel, range(9, 9 + count), twins) >= 0.95 * count
