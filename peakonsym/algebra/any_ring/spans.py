"""The span of some vectors over any exact field, grown one vector at a time."""

from collections.abc import Iterable, Sequence
from typing import Any


class LinearSpan:
    """`basis` has the vectors that were independent of those before them.

    >>> from fractions import Fraction
    >>> span = LinearSpan([[Fraction(1), Fraction(1)], [Fraction(0), Fraction(2)]])
    >>> [*map(str, span.coordinates([Fraction(1), Fraction(0)]))]
    ['1', '-1/2']
    """

    def __init__(self, vectors: Iterable[Sequence[Any]] = ()) -> None:
        self.basis: list[Sequence[Any]] = []
        self._echelon: list[tuple[int, list[Any], list[Any]]] = []  # pivot, row, its coordinates
        for vector in vectors:
            self.add(vector)

    def add(self, vector: Sequence[Any]) -> bool:
        """Add a vector to the basis if it is independent, and say whether it was."""
        rest, coordinates = self._reduced(vector)
        pivot = next((at for at, entry in enumerate(rest) if entry), None)
        if pivot is None:
            return False
        scale = 1 / rest[pivot]
        origin = [-entry * scale for entry in coordinates] + [scale]
        self._echelon.append((pivot, [entry * scale for entry in rest], origin))
        self.basis.append(vector)
        return True

    def coordinates(self, vector: Sequence[Any]) -> list[Any] | None:
        """The multiples of the basis that add up to a vector; None if it is outside the span."""
        rest, coordinates = self._reduced(vector)
        return None if any(rest) else coordinates

    def _reduced(self, vector: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        rest = list(vector)
        coordinates = [rest[0] * 0 for _ in self.basis]
        for pivot, row, origin in self._echelon:
            if multiple := rest[pivot]:
                rest = [a - multiple * b if b else a for a, b in zip(rest, row, strict=True)]
                for at, entry in enumerate(origin):
                    coordinates[at] += multiple * entry
        return rest, coordinates


def relations_among(vectors: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """A basis of the combinations of the vectors that are zero."""
    span, kept, relations = LinearSpan(), list[int](), []
    for at, vector in enumerate(vectors):
        if span.add(vector):
            kept.append(at)
            continue
        multiples = dict(zip(kept, span.coordinates(vector) or (), strict=True)) | {at: -1}
        relations.append([-multiples.get(place, 0) for place in range(len(vectors))])
    return relations
