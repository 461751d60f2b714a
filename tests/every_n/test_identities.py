import random

import pytest
from sympy import Abs, Symbol, cosh, exp, log, sqrt

from peakonsym._errors import InputError
from peakonsym.equations.lemmas import NODES, amplitude, position
from peakonsym.equations.novikov.closed_form import W, Z
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import H, J, N, U, delta, dt, i, j, k, n, t
from peakonsym.proof.identity import decide
from tests.every_n.built_in import every_n

SITES, GAPS = {k: (1, N)}, {k: (1, N - 1)}
x, m, q = position, amplitude, Symbol("q", positive=True)
MINOR = delta(k, 0) * delta(k, 2) - delta(k, 1) ** 2
JACOBI = delta(k + 1, 0) * delta(k - 1, 2)
A, B = J(i, j, 0, 0), J(i - 1, j - 1, 1, 1)

TRUE = [
    ("ch", JACOBI, MINOR, {k: (-3, N + 3)}),
    ("ch", q * JACOBI, q * MINOR, SITES),
    ("ch", dt(JACOBI), dt(MINOR), SITES),
    ("ch", delta(k, 0) * delta(k, 2), delta(k, 1) ** 2, {k: (N, N)}),
    (
        "ch",
        delta(k + 1, n) * delta(k - 1, n + 2),
        MINOR.replace(delta, lambda a, b: delta(a, n + b)),
        {**SITES, n: (-N, N)},
    ),
    ("ch", x(N + 1 - k), log(2 * delta(k, 0) / delta(k - 1, 2)), SITES),
    ("ch", dt(x(N)), delta(1, -1) / delta(1, 0), {}),
    ("ch", 2 * cosh(x(k)), exp(x(k)) + exp(-x(k)), SITES),
    ("dp", exp(x(N + 1 - k)) - exp(x(N - k)), W(k) / (U(k, 1) * U(k - 1, 1)), GAPS),
    ("dp", Abs(W(k)), W(k), SITES),
    (
        "novikov",
        exp(2 * x(k + 1)) - exp(2 * x(k)),
        U(N - k, 0) ** 4 / (W(N - k - 1) * W(N - k)),
        GAPS,
    ),
    ("novikov", m(N + 1 - k), sqrt(Z(k) * W(k - 1)) / (U(k, 0) * U(k - 1, 0)), SITES),
    ("novikov", Z(k) * W(k) - Z(k + 1) * W(k - 1), U(k, 0) ** 4, {k: (0, N)}),
    (
        "mch",
        H(n, 1, k - 1) * H(n, 0, k) - H(n, 0, k - 1) * H(n, 1, k),
        m(N + 1 - k) ** 2 * H(n - 1, 1, k - 1) * H(n + 1, 0, k),
        {**SITES, n: (0, N)},
    ),
    ("gx", dt(A) * B - A * dt(B), J(i - 1, j, 2, -1) * J(i, j - 1, -1, 2), {i: (0, N), j: (0, N)}),
]


@pytest.mark.parametrize(("name", "left", "right", "ranges"), TRUE, ids=range(len(TRUE)))
def test_true_claims_and_their_broken_twins(name, left, right, ranges):
    verdict = every_n(name, left, right, ranges)
    assert verdict.verdict == "proved" and verdict.rests_on
    assert every_n(name, left, -right, ranges).verdict == "refuted"


@pytest.mark.parametrize(
    ("name", "left", "right", "ranges", "smallest"),
    [
        ("ch", JACOBI, -MINOR, {k: (7, N)}, 8),
        ("ch", MINOR, 0 * MINOR, {k: (9, N)}, 10),
        ("ch", JACOBI + delta(k + 3, 1) * delta(k - 3, 1), MINOR, SITES, 6),
        ("ch", JACOBI + delta(k + 3, 1) * delta(k - 3, 1), MINOR, {k: (N - 3, N)}, 6),
        ("ch", delta(k + 1, 0) * delta(k - 1, 3), MINOR, {k: (6, N)}, 7),
        ("dp", W(k), U(k, 0) * U(k, 1), {k: (5, N - 2)}, 7),
        ("gx", dt(A) * B, A * dt(B), {i: (3, N), j: (4, N)}, 9),
    ],
)
def test_bilinear_claims_are_refuted_at_the_smallest_n(name, left, right, ranges, smallest):
    example = every_n(name, left, right, ranges).counterexample
    assert example.n == smallest and example.left != example.right


@pytest.mark.parametrize(
    ("left", "right", "ranges", "smallest"),
    [
        (delta(6, 0), 0 * k, {}, 6),
        (delta(k, 0) ** 3 * delta(9, 0), 0 * k, SITES, 9),
        (dt(t * delta(k, 0)), t * dt(delta(k, 0)), SITES, 1),
        (Abs(delta(k, 0) - 1), delta(k, 0) - 1, SITES, 1),
    ],
    ids=str,
)
def test_other_false_claims_are_refuted_too(left, right, ranges, smallest):
    assert every_n("ch", left, right, ranges).counterexample.n == smallest


def test_random_bilinear_claims_against_each_n():
    rng, outcomes = random.Random(5), set()
    for _ in range(12):
        name, f = rng.choice([("ch", delta), ("dp", U)])
        a, b = rng.randint(0, 3), rng.randint(0, 1)
        left, right = f(k + a, b) * f(k - a, 1), f(k + a, 1) * f(k - a, b)
        low, high = rng.choice([(0, N), (2, N), (N - 1, N), (N, N), (0, 1)])
        verdict = every_n(name, left, right, {k: (low, high)})

        def fails(size, name=name, sides=(left, right), bounds=(low, high)):
            first, last = (int((N - N + bound).subs(N, size)) for bound in bounds)
            trials = ([side.subs(k, level) for side in sides] for level in range(first, last + 1))
            train = make_train(name, size)
            return any(decide(*two, train, name="", sampled=True).counterexample for two in trials)

        smallest = next(filter(fails, range(1, 8)), None)
        assert verdict.verdict == ("refuted" if smallest else "proved")
        assert smallest is None or verdict.counterexample.n == smallest
        outcomes.add(verdict.verdict)
    assert outcomes == {"proved", "refuted"}


@pytest.mark.parametrize(
    ("left", "right", "ranges", "message"),
    [
        (delta(40, 0), 0 * k, {}, "does not follow"),
        (MINOR / delta(k + 1, 0), delta(k - 1, 2), SITES, "denominator"),
        (x(k + 1), x(k + 1), SITES, "not between 1 and N"),
        (sqrt((delta(k, 0) - 1) ** 2), Abs(delta(k, 0) - 1), SITES, "sign"),
        (NODES[0](k), NODES[0](k), SITES, "single node"),
        (log(-delta(k, 0)), log(-delta(k, 0)), SITES, "negative"),
        (q * MINOR, Symbol("q", positive=True, integer=True) * MINOR, SITES, "one name"),
        (MINOR, 0 * k, {k: (500, N)}, "holds for N < 501"),
    ],
    ids=str,
)
def test_what_stays_undecided(left, right, ranges, message):
    verdict = every_n("ch", left, right, ranges)
    assert verdict.verdict == "undecided" and message in verdict.reason


def test_a_range_that_is_always_empty_is_an_error():
    with pytest.raises(InputError, match="empty"):
        every_n("ch", JACOBI, MINOR, {k: (N + 1, N)})
