"""Camassa–Holm sites k and k + 1 near a collision, in the time τ since it.

    x_(k+1) − x_k = K_0 τ² + O(τ³)
    m_k     = −1/τ + K_2 + s/2 + o(1)
    m_(k+1) =  1/τ + K_2 − s/2 + o(1)

Here s is the slope of the other peakons at the point of collision. The survey's (2.89) lacks it.
"""

from collections.abc import Iterator
from dataclasses import replace

from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import delta
from peakonsym.inverse.collisions import CollisionSeries
from peakonsym.proof.identity import decide
from peakonsym.proof.verdict import Verdict, exit_code


def checks() -> Iterator[Verdict]:
    for n in range(2, 5):
        for k in range(1, n):
            yield from (replace(verdict, n=n) for verdict in collide(n, k))


def collide(n: int, k: int) -> Iterator[Verdict]:
    train, level = make_train("ch", n), n - k
    collision = CollisionSeries(train, delta(level, 1))
    left, right = train.sites[k - 1 : k + 1]

    # exp(x_(k+1) − x_k) − 1 begins as the gap does. K_0 is a square over positive sums.
    gap = collision.series(right.position / left.position - 1, 0, 3)
    (speed,) = collision.series(delta(level, 1), 1, 1)
    expected = speed**2 / collision.value(delta(level + 1, 0) * delta(level - 1, 2))
    claim = f"(2.88): sites {k} and {k + 1} meet with contact of the first order"
    for pair in zip(gap, (0, 0, expected), strict=True):
        yield decide(*pair, name=claim)

    # The other peakons add up to behind exp(−x) + ahead exp(x) there.
    behind, ahead = train.equation.closed_form.tails
    slope = collision.value(
        train.at_level(ahead, level - 1) * left.position
        - train.at_level(behind, level + 1) / left.position
    )
    first, second = (collision.series(site.amplitude, -1, 2) for site in (left, right))
    claim = f"(2.89): at sites {k} and {k + 1}, K_1 = 1 and the constant terms differ by s"
    for pair in ((first[0], -1), (second[0], 1), (first[1] - second[1], slope)):
        yield decide(*pair, name=claim)


if __name__ == "__main__":
    verdicts = [*checks()]
    print(*verdicts, sep="\n")
    raise SystemExit(exit_code(verdicts))
