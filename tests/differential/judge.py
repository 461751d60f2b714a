"""Give a claim file its meaning in mpmath, with no code of the product.

Derivatives are central differences along the ODEs, at 250 digits. An unknown function that has no
ODE, and a field, is a random polynomial in x and t.
"""

import itertools
import math
import random
from dataclasses import dataclass, replace
from fractions import Fraction

import mpmath

from tests.differential.reader import Reader

mp = mpmath.mp.clone()
mp.dps = 250
STEP, TINY, HUGE = mp.mpf(10) ** -55, mp.mpf(10) ** -40, mp.mpf(10) ** 20
KINDS = ("symbols", "reals", "functions", "fields")
SMOOTH = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")

# The survey's (2.70) and (2.71), in place of the built-in names.
CAMASSA_HOLM = """
symbols: lambda[1..N]
functions: a[1..N]
assume: a[i] > 0 for i = 1..N
dt(a[i]) := a[i]/lambda[i]
delta[k,n] := sum(prod(lambda[i]^n*a[i], i in I)*prod((lambda[i] - lambda[j])^2, i < j in I), \
I in subsets(1..N, k))
x[k] := ln(2*delta[N+1-k,0]/delta[N-k,2])
m[k] := delta[N+1-k,0]*delta[N-k,2]/(delta[N+1-k,1]*delta[N-k,1])
"""


class UndefinedError(Exception):
    """The formula has no value at this point, or none that these digits can be trusted for."""


@dataclass(frozen=True)
class Point:
    """`values` has x, t, the constants and the functions with ODEs, under names such as q_1."""

    values: dict
    seed: int = 0
    in_derivative: bool = False


class System:
    """The declarations, definitions, ODEs and assumptions of one file with a single N."""

    def __init__(self, header):
        self.n, self.kinds, self.definitions, self.odes, self.assumptions = 0, {}, {}, {}, []
        self.largest = 0
        lines = header.splitlines()
        if "equation: ch" in lines:
            lines[2:2] = CAMASSA_HOLM.splitlines()
        for line in filter(None, lines):
            self.read(line)

    def read(self, line):
        key, _, rest = line.partition(": ")
        if key == "N":
            self.n = int(rest)
        elif key in KINDS:
            for name in rest.split(", "):
                stem, is_family, _ = name.partition("[")
                names = [f"{stem}_{at + 1}" for at in range(self.n)] if is_family else [stem]
                self.kinds |= dict.fromkeys(names, key)
        elif key == "assume":
            self.assumptions.append(Reader(rest).statement())
        elif key != "equation":
            (head, body), _, _ = Reader(line).statement()
            order = 0
            while head[0] == "call":
                head, order = head[2][0], order + 1
            table = self.odes if order else self.definitions
            table[head[1]] = ([index[1] for index in head[2]], body, order)

    def order(self, name):
        return self.odes.get(name.partition("_")[0], (0, 0, 0))[2]

    def coordinates(self):
        """The names that a point gives values to. A velocity is named with a prime."""
        names = [n for n, kind in self.kinds.items() if kind in KINDS[:2] or self.order(n)]
        return ["t", "x", *names, *(f"{name}'" for name in names if self.order(name) == 2)]

    def points(self, seed, count):
        """Points that satisfy the assumptions: small integers with many ties, and all sizes."""
        chance, found = random.Random(seed), []
        for trial in range(400 * count):
            spread = (0, 0, 1, 3)[(len(found) + trial // 500) % 4]
            values = {}
            for name in self.coordinates():
                size = mp.mpf(chance.choice((0, 1, 1, 2, 3, 12)))
                if spread:
                    size = mp.mpf(10) ** chance.uniform(-spread, spread)
                is_positive = self.kinds.get(name) == "symbols"
                values[name] = (size or mp.one) if is_positive else size * chance.choice((1, -1))
            if self.admits(point := Point(values, trial)):
                found.append(point)
            if len(found) == count:
                return found
        raise AssertionError("too few points satisfy the assumptions")

    def admits(self, point):
        try:
            return not any(self.fails(each, point) for each in self.assumptions)
        except UndefinedError:
            return False

    def fails(self, statement, point):
        """Whether some link of the statement is false at the point, in some case of its ranges."""
        sides, signs, ranges = statement
        for bound in self.cases(ranges, {}, point):
            self.largest = 0
            values = [self.value(side, bound, point) for side in sides]
            for sign, (left, right) in zip(signs, itertools.pairwise(values), strict=True):
                gaps = [right - left] if not is_matrix(left) else list(right - left)
                if any(self.violates(sign, gap) for gap in gaps):
                    return True
        return False

    def violates(self, sign, gap):
        if abs(gap) > TINY:
            return sign == "=" or (gap > 0) != (sign[0] == "<")
        if sign in ("<", ">") and not self.is_exact_zero(gap):
            raise UndefinedError
        return sign in ("<", ">")

    def is_exact_zero(self, value):
        """Among moderate numbers, nothing but an exact cancellation leaves so little."""
        return abs(value) < mp.mpf(10) ** -90 and self.largest < 40

    def cases(self, ranges, bound, point):
        if not ranges:
            yield bound
            return
        (kind, index, *parts), *rest = ranges
        if kind == "members":
            choices = itertools.combinations(bound[parts[0]], len(index))
            added = [dict(zip(index, choice, strict=True)) for choice in choices]
        else:
            low, high, last = (part and int(self.value(part, bound, point)) for part in parts)
            pool = range(low, high + 1)
            if kind == "subsets":
                chosen = itertools.combinations(pool, last) if last >= 0 else ()
            else:
                chosen = (at for at in pool if at != last)
            added = [{index: each} for each in chosen]
        for each in added:
            yield from self.cases(rest, bound | each, point)

    def value(self, tree, bound, point):
        result = self.compute(tree, bound, point)
        if not is_matrix(result):
            self.largest = max(self.largest, abs(result))
            if abs(result) > HUGE:
                raise UndefinedError
        return result

    def compute(self, tree, bound, point):
        match tree:
            case ("number", text):
                return mp.mpf(text)
            case ("name", name, indices):
                at = [int(self.value(index, bound, point)) for index in indices]
                return self.named(name, at, bound, point)
            case ("rows", rows):
                return mp.matrix([[self.value(e, bound, point) for e in row] for row in rows])
            case ("over", operator, body, ranges):
                parts = [self.value(body, b, point) for b in self.cases(ranges, bound, point)]
                return combined(operator, parts, len([*self.cases(ranges[:1], bound, point)]))
            case ("call", "dt" | "dx" as name, (body,)):
                ahead, behind = (self.moved(point, name, step) for step in (STEP, -STEP))
                return (self.value(body, bound, ahead) - self.value(body, bound, behind)) / STEP / 2
            case ("call", "at", (body, time)):
                later = {**point.values, "t": self.value(time, bound, point)}
                return self.value(body, bound, replace(point, values=later))
            case ("call", name, (argument,)):
                return self.applied(name, self.value(argument, bound, point), point)
        operator, left, right = tree
        return arithmetic(operator, self.value(left, bound, point), self.value(right, bound, point))

    def named(self, name, at, bound, point):
        constants = {"N": self.n, "pi": +mp.pi, **bound}
        if not at and name in constants:
            return mp.mpf(constants[name])
        if name in self.definitions:
            variables, body, _ = self.definitions[name]
            return self.value(body, dict(zip(variables, at, strict=True)), point)
        if (name := "_".join([name, *map(str, at)])) in point.values:
            return point.values[name]
        chance, t, x = random.Random(f"{name} {point.seed}"), point.values["t"], point.values["x"]
        powers = itertools.product(range(4), range(4 if self.kinds[name] == "fields" else 1))
        return sum(mp.mpf(chance.randint(-9, 9)) / 7 * t**i * x**j for i, j in powers)

    def moved(self, point, direction, step):
        rates = {"x" if direction == "dx" else "t": 1}
        for name in filter(self.order, self.kinds if direction == "dt" else ()):
            stem, *at = name.split("_")
            variables, body, order = self.odes[stem]
            rate = self.value(body, dict(zip(variables, map(int, at), strict=True)), point)
            rates |= (
                {name: rate} if order == 1 else {name: point.values[f"{name}'"], f"{name}'": rate}
            )
        values = {name: value + step * rates.get(name, 0) for name, value in point.values.items()}
        return Point(values, point.seed, in_derivative=True)

    def applied(self, name, value, point):
        if is_matrix(value):
            if name == "det":
                return determinant(value.tolist())
            return value.T if name == "transpose" else sum(value[k, k] for k in range(value.rows))
        if name in SMOOTH:
            if abs(value) > 1000 or (name == "tan" and abs(mp.cos(value)) < TINY):
                raise UndefinedError
            return getattr(mp, name)(value)
        if abs(value) < TINY and name != "atanh":
            is_zero = not value or (self.is_exact_zero(value) and not point.in_derivative)
            if name == "ln" or not is_zero:
                raise UndefinedError
            return mp.zero
        if (name in ("ln", "sqrt") and value < 0) or (name == "atanh" and abs(value) > 1 - TINY):
            raise UndefinedError
        return abs(value) if name == "abs" else getattr(mp, name)(value)

    def point_of(self, counterexample):
        """The product's counterexample, or None if it gives a name that a point here does not."""
        names = self.coordinates()
        if not set(counterexample.values) <= set(names):
            return None
        exact = {name: Fraction(text) for name, text in counterexample.values.items()}
        return {name: mp.mpf(each.numerator) / each.denominator for name, each in exact.items()}


def is_matrix(value):
    return isinstance(value, mp.matrix)


def arithmetic(operator, left, right):
    if operator in "+-*":
        return (
            left * right if operator == "*" else left + right if operator == "+" else left - right
        )
    if operator == "/":
        return left * arithmetic("^", right, -mp.one)
    if is_matrix(left):
        if right < 0 and abs(determinant(left.tolist())) < TINY:
            raise UndefinedError
        return left ** int(right)
    is_whole = right == int(right)
    if (abs(left) < TINY and (right <= 0 or not is_whole)) or (left < 0 and not is_whole):
        raise UndefinedError
    return left**right


def combined(operator, parts, rows):
    if operator == "sum":
        return sum(parts[1:], parts[0]) if parts else mp.zero
    if operator == "prod":
        return math.prod(parts[1:], start=parts[0]) if parts else mp.one
    table = [
        parts[row * len(parts) // rows : (row + 1) * len(parts) // rows] for row in range(rows)
    ]
    return mp.matrix(table) if operator == "matrix" else determinant(table)


def determinant(rows):
    minors = (
        (-1) ** at * entry * determinant([row[:at] + row[at + 1 :] for row in rows[1:]])
        for at, entry in enumerate(rows[0] if rows else ())
    )
    return sum(minors) if rows else mp.one
