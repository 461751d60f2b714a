"""Certified roots of a real polynomial whose coefficients are balls, however they cluster.

Aberth's iteration finds them. It closes in on a tight cluster only linearly, so each cluster is
restarted from the Newton polygon at its centre, as in Bini and Fiorentino's MPSolve.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from peakonsym.algebra.numeric.balls import (
    Ball,
    Imprecise,
    complex_ball,
    complex_polynomial,
    current_precision,
    precision,
    real,
)

_SWEEPS = 6  # between two looks for clusters
_ROUGH_BITS = 60  # enough for the distances between the points


class RootFinder:
    """Call it with one squarefree polynomial at rising precisions. It resumes where it stopped."""

    def __init__(self) -> None:
        self._points: list[Ball] = []

    def __call__(self, coefficients: Sequence[Ball]) -> list[Ball]:
        """Disjoint balls with one root each. Real roots are real balls, and conjugates adjacent."""
        polynomial = complex_polynomial(list(coefficients))
        if not (all(term.is_finite() for term in coefficients) and coefficients[-1] != 0):
            raise Imprecise
        if len(coefficients) < 3:
            return [-coefficients[0] / last for last in coefficients[1:]]
        self._points = self._points or _polygon(coefficients, complex_ball(0))
        moving = set(range(len(self._points)))
        for sweep in range(1, 200 + 4 * len(self._points)):
            if not (moving := self._sweep(polynomial, moving)):
                break
            if sweep % _SWEEPS == 0:
                for cluster in _clusters(self._boxes(polynomial)):
                    if len(cluster) > 1 and moving & set(cluster):
                        self._restart(polynomial, cluster)
                        moving.update(cluster)
        return _classified(self._boxes(polynomial))

    def _sweep(self, polynomial: Any, moving: set[int]) -> set[int]:
        """Improve the listed points, and return those that may improve further."""
        points, derivative, moved = self._points, polynomial.derivative(), set()
        resolution = real(2) ** (4 - current_precision())
        for at in sorted(moving):
            point = points[at]
            if (value := polynomial(point)).mid().abs_upper() <= 2 * value.rad():
                continue
            with precision(_ROUGH_BITS):
                repulsion = sum(1 / (point - other) for other in points[:at] + points[at + 1 :])
            better = (point - 1 / (derivative(point) / value.mid() - repulsion).mid()).mid()
            if better.is_finite() and abs(better - point) > resolution * abs(point):
                points[at] = better
                moved.add(at)
        return moved

    def _boxes(self, polynomial: Any) -> list[Ball]:
        """Boxes around Gershgorin's discs: k of them that meet no other hold exactly k roots."""
        points, boxes = self._points, []
        for at, point in enumerate(points):
            distances = (abs(point - other) for other in points[:at] + points[at + 1 :])
            with precision(_ROUGH_BITS):
                slope = math.prod(distances, start=abs(polynomial[len(points)]))
            error = real(0, (len(points) * polynomial(point).abs_upper() / slope).abs_upper())
            boxes.append(point + complex_ball(error, error))
        return boxes

    def _restart(self, polynomial: Any, cluster: list[int]) -> None:
        """A cluster of k roots has a simple root of the (k − 1)-th derivative at its centre."""
        members = [self._points[at] for at in cluster]
        centre = mean = (sum(members[1:], members[0]) / len(members)).mid()
        spread = max((member - mean).abs_upper() for member in members)
        target = polynomial
        for _ in members[1:]:
            target = target.derivative()
        slope = target.derivative()
        for _ in range(current_precision().bit_length()):
            centre = (centre - target(centre) / slope(centre)).mid()
        if not abs(centre - mean) < spread:
            return
        shifted = polynomial(complex_polynomial([centre, 1])).coeffs()[: len(members) + 1]
        fresh = _polygon(shifted, centre)
        if all(8 * abs(point - centre) < spread for point in fresh):
            for at, point in zip(cluster, fresh, strict=True):
                self._points[at] = point


def _polygon(coefficients: Sequence[Ball], centre: Ball) -> list[Ball]:
    """Points on the circles where the Newton polygon expects the roots, around the centre."""
    degree = len(coefficients) - 1
    sizes = [term.abs_upper() for term in coefficients]
    sizes[0] += sizes[-1] * (centre.abs_upper() / 2 ** (current_precision() - 8)) ** degree
    hull: list[tuple[int, float]] = []
    for at, height in ((at, float(size.log())) for at, size in enumerate(sizes) if size > 0):
        while len(hull) > 1:
            (first, low), (second, high) = hull[-2:]
            if (high - low) * (at - first) > (height - low) * (second - first):
                break
            hull.pop()
        hull.append((at, height))
    points = []
    for (first, low), (second, high) in pairwise(hull):
        radius = real((low - high) / (second - first)).exp()
        for step in range(second - first):
            angle = math.tau * (step / (second - first) + first / degree) + 0.7
            points.append((centre + radius * complex_ball(cmath.rect(1, angle))).mid())
    return points


def _clusters(boxes: list[Ball]) -> list[list[int]]:
    """The connected sets of boxes."""
    clusters, left = [], list(range(len(boxes)))
    while left:
        cluster = [left.pop()]
        for member in cluster:
            near = [at for at in left if boxes[at].overlaps(boxes[member])]
            left = [at for at in left if at not in near]
            cluster += near
        clusters.append(cluster)
    return clusters


def _classified(boxes: list[Ball]) -> list[Ball]:
    """A root's conjugate is a root. It is the same root if no other box could hold it."""
    if len(_clusters(boxes)) < len(boxes) or not all(box.is_finite() for box in boxes):
        raise Imprecise
    roots = []
    for box in boxes:
        mirror = box.conjugate()
        if sum(mirror.overlaps(other) for other in boxes) != 1:
            raise Imprecise
        if mirror.overlaps(box):
            roots.append(box.real)
        elif box.imag > 0:
            roots += [box, mirror]
    return roots
